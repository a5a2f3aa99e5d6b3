"""The drawing of one code, be it a labeling or a pattern: its limits, its title, and the operator on top."""

from typing import TYPE_CHECKING

from codequest_gpu.codes.result import SolveResult, distance_words
from codequest_gpu.errors import InputError
from codequest_gpu.lattice.letters import parse_labeling
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.options.viewing import OVERLAYS
from codequest_gpu.patterns.pattern import Pattern
from codequest_gpu.survey.spec import ScanSpec
from codequest_gpu.table import plural
from codequest_gpu.views import drawing, pattern_drawing
from codequest_gpu.views.code import shown_logicals

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_QUBITS, MAX_GENERATORS = 2000, 16


def check(torus: Torus, pattern: Pattern, labeling: str | None, show: str | None) -> None:
    """Fail before any work is done."""
    if show not in (None, *OVERLAYS):
        raise InputError(f"cannot show {show!r}; choose {', '.join(OVERLAYS)}")
    if torus.qubits > MAX_QUBITS:
        raise InputError(f"{torus.qubits:,} qubits are too many to draw; the limit is {MAX_QUBITS:,}")
    if labeling is None and (count := len(pattern.generators)) > MAX_GENERATORS:
        raise InputError(f"{count:,} generators are too many to draw; the limit is {MAX_GENERATORS}")


def draw(
    torus: Torus, pattern: Pattern, labeling: str | None, operator: str | None = None, caption: str = ""
) -> "Figure":
    """The `labeling` if there is one, and otherwise the `pattern`."""
    size, caption = f"{torus.qubits} qubits", caption and f"\n{caption}"
    if labeling is None:
        return pattern_drawing.draw(torus, pattern, f"periods {torus.periods_text}: {size}{caption}", operator)
    letters = parse_labeling(labeling, torus.lattice)
    return drawing.draw(torus, letters, f"{ScanSpec(torus).title}: {size}\n{'-'.join(letters)}{caption}", operator)


def overlay(result: SolveResult, show: str, index: int) -> tuple[str, str]:
    """The operator that `show` and `index` ask for, and its caption."""
    result = result.spelled_out()
    noun = "stabilizer" if show == "stabilizer" else "logical qubit"
    count = len(result.stabilizers if show == "stabilizer" else result.logical_qubits)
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
