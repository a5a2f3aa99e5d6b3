"""Whole profiles of hard codes, the use of two threads, and inputs of thousands of qubits."""

import random
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import codequest_gpu
from benchmarks import codes
from benchmarks.long_proofs import BICYCLE_756
from benchmarks.timing import command, print_table, spread, timed, verdict

REPEATS = 5
Row = tuple[str, str, str, str]
solve = partial(codequest_gpu.solve, backend="cpu", notify=lambda message: None)


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = (row for part in (_bicycles, _large) for row in part(Path(folder, "code.txt")))
        print_table(("what", "measured", "target", ""), rows)


def run_sparse() -> None:
    def row(file: Path, side: int) -> Row:
        file.write_text("\n".join(codes.toric(side)))
        times, peaks = zip(*(command("solve", file, "--sparse", "--json") for _ in range(REPEATS)), strict=True)
        late = max(timed(partial(solve, file, sparse=True, time_limit=limit))[0] - limit for limit in (0, 0.1, 0.3))
        met = verdict(median(times) <= 5 and max(peaks) <= 300 and late <= 1)
        return f"{2 * side**2:,}", f"{spread(times, ' s')}, {max(peaks):.0f} MB", f"{late:.2f} s", met

    with tempfile.TemporaryDirectory() as folder:
        headings = "qubits of the toric code", "whole process", "most past a time limit", "target: 5 s, 300 MB, 1 s"
        print_table(headings, (row(Path(folder, "code.txt"), side) for side in (32, 60, 100)))


def _bicycles(file: Path) -> Iterator[Row]:
    def seconds() -> float:
        spent, result = timed(lambda: solve(file, threads=1))
        assert result.profile == {d: k}
        return spent

    for (n, k, d), target in (((288, 12, 18), 0.2), ((360, 12, 24), 10)):
        order = random.Random(0).sample(range(n), n)
        rows = codes.bivariate_bicycle(*codes.BICYCLES[n, k, d])
        file.write_text("\n".join("".join(row[qubit] for qubit in order) for row in rows))
        times = [seconds() for _ in range(REPEATS)]
        title = f"the profile of [[{n},{k},{d}]], shuffled, one thread"
        yield title, spread(times, " s"), f"{target} s", verdict(median(times) <= target)


def run_threads() -> None:
    def row(title: str, rows: list[str], at_least: int | None = None) -> Row:
        work = partial(solve, rows, at_least=at_least)
        pairs = [[timed(partial(work, threads=threads))[0] for threads in (1, 2)] for _ in range(REPEATS)]
        alone, ratios = median(one for one, _ in pairs), [one / two for one, two in pairs]
        return title, f"{alone:.1f} s", spread(ratios), verdict(median(ratios) >= 1.8) if alone >= 1 else ""

    proofs = (
        ("`cluster`, the profile of [[360,12,24]]", codes.bivariate_bicycle(*codes.BICYCLES[360, 12, 24])),
        ("`cluster`, [[756,16,34]], `--at-least 26`", codes.bivariate_bicycle(*BICYCLE_756), 26),
        ("`cluster`, [[756,16,34]], `--at-least 28`", codes.bivariate_bicycle(*BICYCLE_756), 28),
        ("`bz`, a dense [[68,2]] code, `--at-least 12`", codes.dense(68, 2, 0), 12),
        ("`trellis`, the colour code of distance 49", codes.colour(49)),
    )
    print_table(("proof", "one thread", "over two threads", "target: 1.8 from 1 s on"), (row(*own) for own in proofs))


def _large(file: Path) -> Iterator[Row]:
    generator = random.Random(0)
    supports = (generator.sample(range(10_000), 4) for _ in range(10_000))
    file.write_text("\n".join(" ".join(f"{generator.choice('XYZ')}{qubit}" for qubit in own) for own in supports))
    seconds, _ = timed(lambda: solve(file, optimize=False))
    title = "10,000 random weight-4 operators on 10,000 qubits"
    yield f"{title}, `--no-optimize`", f"{seconds:.1f} s", "20 s", verdict(seconds <= 20)
    seconds, _ = timed(lambda: solve(file, time_limit=0))
    yield "the same with weights 1 and 2 settled, for 4,999 logical qubits", f"{seconds:.1f} s", "", ""

    inputs = {
        "X and Z on 2,000 qubits": ["X" * 2000, "Z" * 2000],
        "a dense [[2000,1900]] code": codes.dense(2000, 1900, 0),
        "a bicycle code on 7,200 qubits": codes.bivariate_bicycle(60, 60, *codes.BICYCLES[144, 12, 12][2:]),
    }
    for title, rows in inputs.items():
        built = timed(partial(solve, rows, optimize=False, light_stabilizers=False))[0]
        seconds, result = timed(partial(solve, rows, time_limit=2))
        allowed = max(2, built) + 1
        outcome = f"{seconds:.1f} s, {'exact' if result.exact else 'bounds'}"
        yield f"`--time-limit 2`, {title}", outcome, f"{allowed:.1f} s", verdict(seconds <= allowed)
