"""Many small codes in one process."""

import random
import tempfile
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from statistics import median

import codequest_gpu
from benchmarks import codes
from benchmarks.timing import command, print_table, spread, timed, verdict
from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.pauli import Paulis

CODES, DISTANCE, REPEATS, TARGET_SECONDS = 1000, 8, 5, 0.5
_TORI = [(w, h) for w in range(3, 25) for h in range(3, w + 1) if 36 <= w * h <= 72 and w * h % 3 == 0]


def candidates(seed: int) -> Iterator[list[str]]:
    """Random bicycle codes of weight 6 on 72 to 144 qubits. Those without a logical qubit are too easy to count."""
    rng = random.Random(seed)
    while True:
        width, height = rng.choice(_TORI)
        cells = [(x, y) for x in range(width) for y in range(height)]
        rows = codes.bivariate_bicycle(width, height, rng.sample(cells, 3), rng.sample(cells, 3))
        if len(gf2.independent(Paulis.from_strings(rows).rows)) < len(rows):
            yield rows


def run() -> None:
    chosen = list(islice(candidates(0), CODES))
    verdicts: Counter[bool] = Counter()

    def screen(**options: int) -> None:
        verdicts.clear()
        verdicts.update(own.at_least.holds for own in codequest_gpu.solve_many(chosen, at_least=DISTANCE, **options))

    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{i}.txt") for i in range(CODES)]
        for file, rows in zip(files, chosen, strict=True):
            file.write_text("\n".join(rows) + "\n")
        together = Path(folder, "all.txt")
        together.write_text("\n".join(f"# code {file.stem}\n{file.read_text()}" for file in files))
        asked = ("--at-least", DISTANCE, "--json")
        ways = {
            "`solve_many`": lambda: timed(screen)[0],
            "`solve FILES --json`, whole process": lambda: command("solve", *files, *asked)[0],
            "`solve FILE --each --json`, whole process": lambda: command("solve", together, "--each", *asked)[0],
            "`solve_many` on one thread": lambda: timed(lambda: screen(threads=1))[0],
        }
        times = {name: [way() for _ in range(REPEATS)] for name, way in ways.items()}
    rows = (
        (name, spread(own, " s"), *(("", "") if "one thread" in name else _against_target(own)))
        for name, own in times.items()
    )
    print_table((f"{CODES:,} codes, of which {verdicts[True]} pass", "measured", "target", ""), rows)


def _against_target(seconds: list[float]) -> tuple[str, str]:
    return f"{TARGET_SECONDS} s", verdict(median(seconds) < TARGET_SECONDS)
