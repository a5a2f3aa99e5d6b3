"""The pseudo-product kernel on one core, against that core's limits."""

import subprocess
import tempfile
from pathlib import Path

from benchmarks.timing import print_table, verdict
from codequest_gpu import native
from codequest_gpu.backends import cpu
from codequest_gpu.backends.cuda.source import kernel_folder
from codequest_gpu.machine.throughput import candidates_per_second

_FLAGS = {"avx2": ["-mavx2"], "avx512": ["-mavx512bw"]}


def run() -> None:
    headings = (
        "build",
        "candidates/s",
        "clock",
        "per cycle",
        "of scalar POPCNT's rate",
        "of the vector popcount's",
        "target",
    )
    print_table(headings, map(_row, native.builds()))


def _row(build: str) -> tuple[str, ...]:
    rate = max(candidates_per_second(cpu.CpuBackend(1, build), 0.5) for _ in range(7))
    if build not in _FLAGS:
        return build, f"{rate:.3g}", "", "", "", "", ""
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(__file__).with_name("limits.cpp"), f"{folder}/limits"
        subprocess.run(
            ["c++", "-O2", "-std=c++17", *_FLAGS[build], f"-I{kernel_folder()}", source, "-o", program], check=True
        )
        clock, scalar, vector = map(float, subprocess.check_output(program).split())
    target = verdict(rate >= clock) if build == "avx512" else ""
    return (
        build,
        f"{rate:.3g}",
        f"{clock / 1e9:.2f} GHz",
        f"{rate / clock:.2f}",
        f"{rate / scalar:.0%}",
        f"{rate / vector:.0%}",
        target,
    )
