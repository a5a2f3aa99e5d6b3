"""The trellis: thin codes of large distance, counts, its kernel against the memory, and how soon it stops."""

import json
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import codequest_gpu
from benchmarks import codes
from benchmarks.timing import command, print_table, spread, timed, verdict
from codequest_gpu import native
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.jobs.arrays import aligned_empty
from codequest_gpu.distance.trellis import trees
from codequest_gpu.distance.trellis.plan import LinearCode, make_plan
from codequest_gpu.machine.throughput import pairs_per_second
from codequest_gpu.notices import rounded

REPEATS, WIDTH = 5, 28
Row = tuple[object, ...]
solve = partial(codequest_gpu.solve, backend="cpu")
STEANE, FIVE_QUBIT = codes.STEANE, codes.FIVE_QUBIT


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "code.txt")
        print_table(("code", "whole process", "peak MB", "target", ""), _distances(file))
        print_table(("stopped in the middle of a join", "seconds late", "target", ""), _stops(file))
    print_table(("code", "asked", "lightest errors", "seconds"), _counts())
    headings = "build", "threads", "a line's joins, GB/s", "copying, GB/s", "share", "pairs/s of a wide join", "target"
    print_table(headings, (_kernel(build, threads) for build in native.builds() for threads in (1, 2)))


def _distances(file: Path) -> Iterator[Row]:
    for title, rows, distance, target in (
        *((f"colour code, d = {d}", codes.colour(d), d, t) for d, t in ((25, 5), (31, 60), (41, None), (51, None))),
        ("Steane's code, three levels", codes.concatenated(*[STEANE] * 3), 27, 2),
        ("five-qubit code, three levels", codes.concatenated(*[FIVE_QUBIT] * 3), 27, 2),
        ("Steane's code, four levels", codes.concatenated(*[STEANE] * 4), 81, None),
    ):
        runs = []
        for seed in range(REPEATS):
            file.write_text("\n".join(codes.shuffled(rows, seed)))
            runs.append(command("solve", file, "--sparse", "--output", saved := file.with_suffix(".json")))
            assert json.loads(saved.read_text())["distance"] == distance
        times, peak = [seconds for seconds, _ in runs], max(peak for _, peak in runs)
        against = (f"{target} s", verdict(max(times) <= target)) if target else ("", "")
        yield f"{title}, [[{len(rows[0])},1,{distance}]]", spread(times, " s"), f"{peak:.0f}", *against


def _stops(file: Path) -> Iterator[Row]:
    file.write_text("\n".join(codes.colour(55)))
    late = timed(partial(solve, file, engine="trellis", time_limit=20))[0] - 20
    yield "`--time-limit`", f"{late:.2f}", "1 s", verdict(late <= 1)
    line = [sys.executable, "-m", "codequest_gpu", "solve", str(file), "--engine", "trellis", "--sparse"]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        time.sleep(20)
        process.send_signal(signal.SIGINT)
        late, status = timed(process.wait)
    assert status == 130
    yield "Ctrl-C, to the end of the process", f"{late:.2f}", "1 s", verdict(late <= 1)


def _counts() -> Iterator[Row]:
    for title, rows, asked in (
        ("colour code, d = 31", codes.colour(31), "count"),
        ("surface code, d = 15", codes.surface(15, 15), "count"),
        ("[[144,12,12]]", codes.bivariate_bicycle(*codes.BICYCLES[144, 12, 12]), "count"),
        ("[[288,12,18]]", codes.bivariate_bicycle(*codes.BICYCLES[288, 12, 18]), "count"),
        ("a dense [[48,4]] code", codes.dense(48, 4, 0), "count"),
        ("colour code, d = 13", codes.colour(13), "enumerator"),
        ("Steane's code, three levels", codes.concatenated(*[STEANE] * 3), "enumerator"),
        ("a dense [[30,8]] code", codes.dense(30, 8, 0), "enumerator"),
    ):
        seconds, result = timed(partial(solve, rows, **{"count": True, asked: True}))
        yield title, f"`--{asked}`", rounded(result.lightest_errors), f"{seconds:.2f}"


def _kernel(build: str, threads: int) -> Row:
    """A random code taken site by site, whose tables are far larger than the caches. Each is read and written once."""
    generator, backend, sites = random.Random(0), CpuBackend(threads, build), 2 * WIDTH + 64
    code = LinearCode([generator.getrandbits(WIDTH) for _ in range(sites)], 1)
    plan = make_plan(code, trees.line([[site] for site in range(sites)]))
    assert plan
    tables, copies = aligned_empty(plan.entries, np.uint8), np.ones((2, threads, (1 << WIDTH) // threads), np.uint8)
    tables[:] = 1
    moved = sum((1 << join.left_bits) + (1 << join.right_bits) + (1 << join.bits) for join in plan.job.rows)
    ours, theirs = [], []
    with ThreadPoolExecutor(threads) as pool:
        for _ in range(1 if build == "portable" else 3):
            ours.append(moved / timed(partial(backend.joins, plan.job, tables, 0))[0] / 1e9)
            theirs.append(
                max(copies.nbytes / timed(lambda: [*pool.map(np.copyto, *copies)])[0] / 1e9 for _ in range(5))
            )
    share, pairs = median(ours) / median(theirs), f"{pairs_per_second(backend, 0.5):.2g}"
    target = "" if build == "portable" else verdict(share >= 0.5)
    return build, threads, f"{median(ours):.1f}", f"{median(theirs):.1f}", f"{share:.0%}", pairs, target
