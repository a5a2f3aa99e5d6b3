"""What the search for light stabilizers adds to a `solve`."""

from functools import partial
from statistics import median

import codequest_gpu
from benchmarks import codes
from benchmarks.timing import print_table, timed

REPEATS = 7
_RUBY = {"tiling": "ruby", "labeling": "XXYZ-XXYZ-XXYZ-XYYZ-XYZX-XYZX"}


def run() -> None:
    cases = {
        "Bacon-Shor 6x6": {"operators": codes.bacon_shor(6, 6)},
        "dense 30": {"operators": codes.dense(30, 4, 1)},
        "dense 90": {"operators": codes.dense(90, 4, 1)},
        "bicycle 144": {"operators": codes.bivariate_bicycle(*codes.BICYCLES[144, 12, 12])},
        "bicycle 360": {"operators": codes.bivariate_bicycle(*codes.BICYCLES[360, 12, 24])},
        "ruby, 162 qubits": {"radius": 3, **_RUBY},
        "ruby, 1,800 qubits": {"radius": 10, **_RUBY},
    }
    headings = ("code", "seconds added", "heaviest as constructed", "heaviest listed", "proven least")
    print_table(headings, (_row(name, given) for name, given in cases.items()))


def _row(name: str, given: dict[str, object]) -> tuple[object, ...]:
    solve = partial(codequest_gpu.solve, optimize=False, backend="cpu", **given)
    runs = [(timed(partial(solve, light_stabilizers=False)), timed(solve)) for _ in range(REPEATS)]
    (_, plain), (_, light) = runs[0]
    added = median(after[0] - before[0] for before, after in runs)
    heaviest = (max(own.stabilizer_weights) for own in (plain, light))
    return name, f"{added:.3f}", *heaviest, "yes" if light.stabilizer_weights_exact else "no"
