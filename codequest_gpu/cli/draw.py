"""`codequest-gpu draw`: a picture of a labeling."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from codequest_gpu.cli import options
from codequest_gpu.cli.terminal import say, search_display
from codequest_gpu.errors import InputError

if TYPE_CHECKING:
    from codequest_gpu.distance.result import SolveResult

_OVERLAYS = ("stabilizer", "logical-x", "logical-z", "error")


def draw(
    tiling: options.Tiling = None,
    lattice: options.LatticeFile = None,
    graph: options.GraphFile = None,
    radius: options.Radius = None,
    periods: options.Periods = None,
    cell: options.Cell = None,
    labeling: options.Labeling = None,
    show: Annotated[str | None, Option(metavar="WHAT", help=f"Put one on top: {', '.join(_OVERLAYS)}.")] = None,
    index: Annotated[
        int, Option(metavar="N", min=1, help="Which stabilizer or logical qubit, as solve numbers them.")
    ] = 1,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For the search behind --show.")] = 60.0,
    output: options.Picture = Path("drawing.png"),
) -> None:
    """Draw a labeled torus or graph, and optionally a stabilizer, a logical operator or a lightest error."""
    from codequest_gpu.api.arguments import Geometry
    from codequest_gpu.api.machines import Machines
    from codequest_gpu.api.searching import Listeners, Question, Search, opened
    from codequest_gpu.distance.options import SearchOptions
    from codequest_gpu.lattice.letters import parse_labeling
    from codequest_gpu.notices import quiet
    from codequest_gpu.survey.spec import ScanSpec
    from codequest_gpu.views import canvas, drawing

    torus = Geometry(tiling, lattice, graph, radius, periods, cell).torus(say)
    if labeling is None:
        raise InputError("say what to draw with --labeling; `scan` and `atlas` print some")
    if show not in (None, *_OVERLAYS):
        raise InputError(f"cannot show {show!r}; choose {', '.join(_OVERLAYS)}")
    letters = parse_labeling(labeling, torus.lattice)
    drawing.check_size(torus)
    canvas.check_destination(output)

    title = f"{ScanSpec(torus).title}: {torus.qubits} qubits\n{'-'.join(letters)}"
    operator, exact = None, True
    if show:
        optimize = show != "stabilizer"
        with search_display() as display, opened(Machines(), quiet) as venue:
            question = Question(SearchOptions(time_limit=time_limit), optimize, light_stabilizers=not optimize)
            search = Search(torus.measurements(letters), question, venue, torus.translations())
            result = search.run(Listeners(status=display.status))
        operator, caption = _overlay(result, show, index)
        title, exact = f"{title}\n{caption}", result.exact or not optimize
    canvas.save(drawing.draw(torus, letters, title, operator), output)
    say(f"Wrote {output}" + ("" if exact else ". The time limit was reached: some distances are only bounds."))
    raise typer.Exit(0 if exact else 3)


def _overlay(result: "SolveResult", show: str, index: int) -> tuple[str, str]:
    """The operator and its caption."""
    from codequest_gpu.views.code import shown_logicals
    from codequest_gpu.views.text import distance_words, plural

    noun, count = (
        ("stabilizer", len(result.stabilizers))
        if show == "stabilizer"
        else ("logical qubit", len(result.logical_qubits))
    )
    if index > count:
        raise InputError(f"there is no {noun} {index}: this code has {plural(count, noun)}")
    if show == "stabilizer":
        return result.stabilizers[index - 1], f"stabilizer {index} of {count}"
    qubit, (xs, zs) = result.logical_qubits[index - 1], shown_logicals(result)
    operator, what = {
        "logical-x": (xs[index - 1], "X of"),
        "logical-z": (zs[index - 1], "Z of"),
        "error": (qubit.error, "a lightest error on" if qubit.distance else "the lightest error found on"),
    }[show]
    return operator, f"{what} {noun} {index} of {count}, {distance_words(qubit.lower_bound, qubit.upper_bound)}"
