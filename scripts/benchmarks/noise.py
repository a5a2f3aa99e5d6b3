"""Memory circuits: the distances that the search over schedules reaches, and the rates under noise."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import codequest_gpu
from benchmarks import codes
from benchmarks.timing import print_table, timed, verdict
from codequest_gpu.codes.result import distance_words, least_bounds
from codequest_gpu.notices import quiet
from codequest_gpu.simulation.surface import qubits_at

COUNTS = Path(__file__).parents[2] / "docs" / "atlas" / "memories.csv"
DEFAULT_SECONDS, LONG_SECONDS, SEARCH_SECONDS, MAX_SHOTS = 60, 400, 60, 200_000


def _placed(periods: str, pattern: str) -> dict[str, Any]:
    return {"pattern": pattern, "periods": periods}


def _hypercubes(dimensions: int) -> dict[str, Any]:
    """Nakai and Goto's: XXXX and ZZZZ on every line of a 4 x 4 x ... array."""
    total, strides = 4**dimensions, [4**axis for axis in range(dimensions)]
    lines = [range(first, first + 4 * s, s) for s in strides for first in range(total) if first // s % 4 == 0]
    return {"operators": [codes.on(letter, line, total) for letter, line in product("XZ", lines)]}


CODES = {
    **{f"surface code, d = {d}": {"operators": codes.surface(d, d)} for d in (3, 5, 7)},
    **{f"[[{n},{k},{d}]]": {"operators": codes.bivariate_bicycle(*own)} for (n, k, d), own in codes.BICYCLES.items()},
    "[[108,20,6]]": _placed(
        "6,0,0,6", "X(1+y^2, 0, 1+y^2); X(y, y+x*y^2, x^2); Z(0, 1+x^2, 1+x^2); Z(x+x^2*y, x, y^2)"
    ),
    "[[108,6,9]]": _placed("6,3,0,6", "X(x+x^2, x^2, 1); X(0, 1+y, x^2+x*y); Z(1, 1+x, x^2); Z(x^2+x^2*y, 0, 1+x*y)"),
    "[[54,8,5]]": _placed("3,3,0,6", "X(1+x, y, x); X(1+x*y^2, y^2, 1); Z(x*y, 1+x, 1); Z(x*y^2, x+y^2, x)"),
    "[[75,19,5]]": _placed("5,0,0,15", "X(1+y+y^3+y^7); Z(1+x^3+x*y^5+x^2*y^5)"),
    "[[80,36,4]]": _placed("1,7,0,40", "X(y+x^2, 1+x*y^2); Z(y^2+x^2*y, x+x^2*y^2)"),
    "[[40,13,4]]": _placed("2,0,0,10", "X(1+y^3, 1+y^2); Z(x+y^3, 1+y^2)"),
    "[[108,12,6]]": _placed(
        "0,9,4,1", "X(y^2, x^2, 1+x^2*y^2); X(1+x^3*y, y^2+x*y, 0); Z(x^2, 1+x^2*y^2, y^2); Z(1+x*y^3, 0, x^2+x*y)"
    ),
    "[[64,8,8]]": _hypercubes(3),
    "[[16,4,4]]": _hypercubes(2),
    "[[49,9,4]]": _placed("7,0,0,7", "X(1+x^2+x^3); Z(1+y^2+y^3)"),
    "[[26,2,5]]": _placed("3,2,-2,3", "X(1+x, 1+y); Z(1+y^-1, 1+x^-1)"),
}
_DISTANCES = {"[[72,12,6]]": 6, "[[144,12,12]]": 10, "[[108,20,6]]": 6, "[[108,6,9]]": 7}
GOALS = {name: (CODES[name], d) for name, d in ({f"surface code, d = {d}": d for d in (3, 5, 7)} | _DISTANCES).items()}
RATED = (
    *("[[108,20,6]]", "[[108,12,6]]", "[[64,8,8]]", "[[54,8,5]]", "[[49,9,4]]", "[[75,19,5]]", "[[40,13,4]]"),
    *("[[80,36,4]]", "[[16,4,4]]", "[[26,2,5]]", "[[72,12,6]]", "[[108,6,9]]"),
)
# What is changed, one thing at a time, in the memory of the first of those.
CHANGES = {
    "`--order XZ`": {"order": "XZ"},
    "`--time-limit 0`": {"time_limit": 0},
    "`--order XXZZ`": {"order": "XXZZ"},
    "`--shared-ancillas`": {"shared_ancillas": True},
    "`--decoder bposd`": {"decoder": "bposd"},
    "`--decoder lsd`": {"decoder": "lsd"},
    "`--rounds 18`": {"rounds": 18},
    "`--noise 0.003`": {"noise": 0.003},
    "`--noise-model si1000`": {"noise_model": "si1000"},
}


def _distance(memory: codequest_gpu.Memory) -> str:
    """In the worse basis."""
    return distance_words(*least_bounds((memory.circuit_distance, memory.other_basis_distance))).removeprefix("d=")


def run_schedules() -> None:
    def built(code: dict[str, Any], **more: Any) -> tuple[float, int, tuple[object, ...]]:
        seconds, memory = timed(partial(codequest_gpu.build_memory, **code, **more, backend="cpu", notify=quiet))
        proven, _ = least_bounds((memory.circuit_distance, memory.other_basis_distance))
        return seconds, proven, (_distance(memory), memory.ceiling, memory.schedule["period"], f"{seconds:.1f}")

    def rows() -> Iterator[tuple[object, ...]]:
        for name, (code, goal) in GOALS.items():
            seconds, proven, figures = built(code)
            yield name, *figures, verdict(proven >= goal and seconds < DEFAULT_SECONDS)
        _, _, figures = built(CODES["[[144,12,12]]"], time_limit=LONG_SECONDS)
        yield f"[[144,12,12]], `--time-limit {LONG_SECONDS}`", *figures, ""

    print_table(("Code", "Circuit distance", "Ceiling in turn", "Ticks", "Seconds", "Goal"), rows())


def _rate(point: codequest_gpu.Point) -> str:
    return (
        f"{point.rate:.1e} ({point.rate_low:.1e} to {point.rate_high:.1e})"
        if point.rate
        else f"≤ {point.rate_high:.1e}"
    )


def _simulated(name: str, **changes: Any) -> tuple[object, ...]:
    asked = {"decoder": "tesseract", "time_limit": SEARCH_SECONDS, "max_shots": MAX_SHOTS, "output": COUNTS} | changes
    result = codequest_gpu.simulate(**CODES[name], **asked, backend="cpu", notify=quiet)
    same = {"schedule": result.schedule, "rounds": result.rounds, "noise_model": result.noise_model}
    memory, (total,) = codequest_gpu.build_memory(**CODES[name], **same, backend="cpu", notify=quiet), result.totals
    each = f"{round(result.qubits / result.logical_qubits, 1):g}"
    return each, _distance(memory), result.schedule["period"], total.errors, _rate(total)


def _surface_code() -> Iterator[tuple[object, ...]]:
    for changes in ({}, {"correlated": True}, {"noise": 0.003}, {"noise_model": "si1000"}):
        asked = {"compare": True, "max_shots": 10**7, "max_errors": 500, "output": COUNTS, "notify": quiet} | changes
        result = codequest_gpu.simulate(**CODES["surface code, d = 5"], **asked)
        yield "ours, d = 5", changes, result.qubits, result.totals[0].errors, _rate(result.totals[0])
        for d, own in result.surface_code[0].rates.items():
            yield f"Stim's, d = {d}", changes, qubits_at(d), own.errors, _rate(own)


def run_rates() -> None:
    """The counts are kept, so that it samples only what is missing. Delete the file to measure afresh."""
    headings = "Qubits each", "Circuit distance", "Ticks", "Failures", "Rate"
    print_table(("Surface code", "Options", "Qubits each", "Failures", "Rate"), _surface_code())
    print_table(("Code", *headings), ((name, *_simulated(name)) for name in RATED))
    print_table((RATED[0], *headings), ((words, *_simulated(RATED[0], **own)) for words, own in CHANGES.items()))
