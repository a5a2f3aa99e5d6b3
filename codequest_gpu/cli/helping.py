"""What --help adds to the commands' own descriptions: the words that they use, and examples."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

_LABELING = (
    "A labeling gives each site one Pauli letter for each of its edges, and an edge measures the letters at its ends."
)
_ORBIT = "Labelings that a symmetry of the lattice maps to each other form an orbit, and give the same code."
_RADIUS = "The radius scales the torus: the number of qubits grows as its square."
_PATTERN = (
    "A pattern is a few generators, each a Pauli letter with one polynomial in x and y for each site of the cell, "
    "and all their translates."
)

TERMS = {
    "scan": f"{_LABELING} {_ORBIT} {_RADIUS} {_PATTERN}",
    "tilings": f"{_LABELING} {_ORBIT} {_RADIUS}",
    "draw": f"{_LABELING} {_PATTERN}",
}
_EXAMPLES = {
    "": ("solve code.txt", "scan --tiling kagome", "circuit distance memory.stim", "solve --help"),
    "solve": (
        "solve code.txt",
        "solve --hx hx.txt --hz hz.txt --distance-only",
        "solve code.txt --time-limit 60 --output code.json",
        "solve candidates.txt --each --at-least 8 --json",
        "solve code.txt --xz --checkpoint code.checkpoint",
        "solve code.txt --distance-only --certificate code.cert",
        "solve --tiling honeycomb --radius 3 --labeling XXY-XYZ",
        "solve --pattern 'X(1+x+x^3); Z(1+y+y^3)' --periods 7,0,0,7",
        "solve --group Z6xZ6xZ2 --pattern 'X(1+x^4*z+x^5); Z(1+x^2*y+x*y^2)' --structure",
    ),
    "scan": (
        "scan --tiling kagome",
        "scan --tiling 4.8.8 --radius 2-3 --min-distance 4",
        "scan --graph device.json --sample 100000",
        "scan --weight 4 --qubits 20-75 --min-merit 3",
        "scan --weight 4 --group Z4xZ4xZ4 --generators 3 --min-distance 6 --time-limit 60",
        "scan --weight 3 --qubits 72 --groups",
    ),
    "circuit": (
        "circuit build code.txt --output memory.stim",
        "circuit distance memory.stim",
        "circuit simulate code.txt",
    ),
    "build": (
        "circuit build code.txt --output memory.stim",
        "circuit build code.txt --basis X --rounds 10 --noise-model si1000 --time-limit 600 --json",
        "circuit build --pattern 'X(1+x+x^3); Z(1+y+y^3)' --periods 7,0,0,7 --order XXZZ",
    ),
    "simulate": (
        "circuit simulate code.txt --decoder tesseract --compare",
        "circuit simulate code.txt --noise 0.001,0.002 --output counts.csv --plot rates.pdf",
        "circuit simulate memory.stim --max-errors 1000",
    ),
    "distance": (
        "circuit distance memory.stim",
        "circuit distance model.dem.gz --at-least 10 --json",
        "circuit distance memory.stim --certificate memory.cert",
        "circuit distance memory.stim --time-limit 600 --checkpoint memory.checkpoint",
    ),
    "tilings": ("tilings --json",),
    "atlas": ("atlas --tiling kagome --radius 2-3", "atlas --frontier --weight 4"),
    "results": ("results --rank kd2/n --limit 5", "results --frontier", "results --tiling kagome --codes --csv"),
    "merge": ("merge shard-1.db shard-2.db --db all.db",),
    "verify": ("verify code.cert code.txt", "verify memory.cert --json", "verify code.json code.txt"),
    "compare": ("compare ours.json theirs.txt",),
    "plot": ("plot --tiling kagome --output kagome.pdf",),
    "draw": ("draw --tiling honeycomb --radius 3 --labeling XXY-XYZ",),
    "report": ("report --output report.html",),
    "doctor": ("doctor --json",),
}


class _Helping:
    """For a command or the group of them all: plain flags in the help, and examples at its end."""

    def get_params(self, ctx: Any) -> list[Any]:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""  # Typer would show Python's name for its type
        return parameters

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """The examples are no part of the epilog, whose lines Typer joins or wraps, depending on its version."""
        super().format_help(ctx, formatter)  # type: ignore[misc]
        examples = _EXAMPLES[ctx.command.name if ctx.parent else ""]
        lines = [" Examples:", *(f"   codequest-gpu {example}" for example in examples)]
        if formatter.getvalue():
            formatter.write("\n".join(["", *lines]))
        else:  # Rich has printed the rest already
            print(*lines, sep="\n")


class Command(_Helping, TyperCommand):
    pass


class Group(_Helping, TyperGroup):
    pass
