"""Other distance programs, where installed. Each gives the distance, and its seconds without Python's start-up."""

import importlib.util
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import timed
from codequest_gpu import SolveResult


class Problem(NamedTuple):
    rows: Sequence[str]
    ours: SolveResult
    folder: Path
    threads: int

    @property
    def is_css(self) -> bool:
        return all(set(row) <= set("IX") or set(row) <= set("IZ") for row in self.rows)


# (seconds, distance); None if the peer does not take this kind of code. It raises TimeoutExpired.
Peer = Callable[[Problem, float], tuple[float, int] | None]


def _run(line: Sequence[object], timeout: float, stdin: str = "") -> tuple[float, str]:
    arguments = list(map(str, line))
    seconds, done = timed(
        lambda: subprocess.run(arguments, input=stdin, capture_output=True, text=True, timeout=timeout)
    )
    return seconds, done.stdout


def _dist_m4ri(method: int) -> Peer:
    def run(problem: Problem, timeout: float) -> tuple[float, int] | None:
        if not problem.is_css or problem.ours.gauge_qubits:
            return None
        for letter in "XZ":
            rows = [row for row in problem.rows if letter in row]
            ones = [f"{i} {j} 1\n" for i, row in enumerate(rows, 1) for j, p in enumerate(row, 1) if p == letter]
            header = f"%%MatrixMarket matrix coordinate integer general\n{len(rows)} {len(rows[0])} {len(ones)}\n"
            (problem.folder / f"{letter}.mtx").write_text(header + "".join(ones))
        distance, spent = problem.ours.qubits, 0.0
        for checks, others in ("XZ", "ZX"):
            files = (f"finH={problem.folder / checks}.mtx", f"finG={problem.folder / others}.mtx")
            options = (
                f"method={method}",
                "smax=0",
                f"wmax={min(distance, 40)}",
                "timeout=9999",
                f"threads={problem.threads}",
            )
            seconds, out = _run(["dist_m4ri", "debug=0", *options, *files], timeout - spent)
            lower, upper, _ = map(int, out.split()[-3:])
            if lower != upper and lower < distance:
                raise subprocess.TimeoutExpired("dist_m4ri", timeout)  # it gave up with bounds
            distance, spent = min(distance, lower), spent + seconds
        return spent, distance

    return run


def dist_m4ri_on_model(file: Path, timeout: float) -> tuple[float, int]:
    options = "debug=0", "method=2", "smax=0", "wmax=40", "timeout=99999", "threads=1"
    seconds, out = _run(["dist_m4ri", *options, f"fdem={file}"], timeout)
    lower, upper, _ = map(int, out.split()[-3:])
    if lower != upper:
        raise subprocess.TimeoutExpired("dist_m4ri", timeout)
    return seconds, lower


def _codequest(problem: Problem, timeout: float) -> tuple[float, int] | None:
    seconds, out = _run(["codequest", "-o"], timeout, "\n".join(problem.rows).replace("I", ".") + "\n")
    distances = re.findall(r"Distance: (\d+)", out)
    return (seconds, min(map(int, distances))) if distances else None


@cache
def _server(package: str) -> subprocess.Popen[str]:
    line = [sys.executable, Path(__file__).with_name("peer_server.py"), package]
    return subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)


def _python_peer(package: str) -> Peer:
    def run(problem: Problem, timeout: float) -> tuple[float, int] | None:
        server = _server(package)
        print(timeout, *problem.rows, file=server.stdin, flush=True)
        words = server.stdout.readline().split()
        if words == ["timeout"]:
            raise subprocess.TimeoutExpired(package, timeout)
        return (float(words[1]), int(words[0])) if words else None

    return run


def installed() -> dict[str, Peer]:
    peers = {
        "dist-m4ri 2": (shutil.which("dist_m4ri"), _dist_m4ri(2)),
        "dist-m4ri 3": (shutil.which("dist_m4ri"), _dist_m4ri(3)),
        "qLDPC": (importlib.util.find_spec("qldpc"), _python_peer("qldpc")),
        "Qubitserf": (importlib.util.find_spec("qubitserf"), _python_peer("qubitserf.distfind")),
        "CodeQuest": (shutil.which("codequest"), _codequest),
    }
    return {name: peer for name, (found, peer) in peers.items() if found}
