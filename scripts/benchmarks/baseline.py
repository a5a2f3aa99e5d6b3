"""This checkout against another installation of the package, taking turns so that both meet the same load."""

import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from benchmarks import distances
from benchmarks.timing import print_table, verdict

REPEATS = 21
NOISE = 1.15
SCANS = (("snub_quadrille", None), ("rhombihexadeltille", 3), ("isosnub_quadrille", 8), ("truncated_hextille", 6))
_SERVER = """
import json, sys, time, codequest_gpu
for line in sys.stdin:
    name, arguments = json.loads(line)
    began = time.perf_counter()
    getattr(codequest_gpu, name)(*arguments, backend="cpu")
    print(time.perf_counter() - began, flush=True)
"""


def run(python: Path, files: Sequence[Path]) -> None:
    calls = {name: ("solve", [rows]) for name, rows in distances.problems(files).items()}
    calls |= {f"scan {name} {radius or ''}": ("scan", [name, radius]) for name, radius in SCANS}
    with ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        servers = [
            stack.enter_context(subprocess.Popen([own, "-I", "-c", _SERVER], **pipes))
            for own in (sys.executable, python)
        ]

        def seconds(call: object) -> Iterator[float]:
            for server in servers:
                print(json.dumps(call), file=server.stdin, flush=True)
                yield float(server.stdout.readline())

        def row(name: str) -> tuple[str, ...]:
            ours, theirs = map(median, zip(*(list(seconds(calls[name])) for _ in range(REPEATS)), strict=True))
            return name, f"{ours:.3f}", f"{theirs:.3f}", f"{theirs / ours:.2f}", verdict(ours <= NOISE * theirs)

        print_table(("what", "ours", "baseline", "baseline / ours", "no slower"), map(row, calls))
