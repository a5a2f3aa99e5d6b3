"""The search for patterns: pairs of a pattern and a torus a second, and memory."""

import tempfile
import time
from pathlib import Path
from statistics import median
from unittest import mock

import codequest_gpu
from benchmarks.timing import command, print_table, spread, timed, verdict
from codequest_gpu.api.arguments import Geometry
from codequest_gpu.api.scan_question import ScanQuestion
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.notices import quiet
from codequest_gpu.patterns.rules import Rules
from codequest_gpu.survey import forecast
from codequest_gpu.survey.chunks import Task, Worker
from codequest_gpu.survey.ranges import Shard

REPEATS, PARTS, TARGET = 7, 200, 200_000
SPACE = "--weight 4 --sites 3 --generators 2 --window 3x3 --mirror --local-stabilizers --qubits 1-126 --min-merit 3"
_MIRRORED = {"weight": 4, "window": "3x3", "mirror": True, "qubits": "1-126"}
FORECASTS = [
    _MIRRORED | {"sites": 3, "generators": 2, "local_stabilizers": True, "min_merit": 3, "shard": "7/80"},
    _MIRRORED | {"sites": 2, "min_merit": 1, "shard": "1/6"},
    {"weight": 4, "generators": 2, "qubits": 36, "min_merit": 1, "shard": "1/12"},
    {"weight": 3, "generators": 2, "group": "Z12xZ12", "min_distance": 6, "min_merit": 2},
]


def run() -> None:
    rates = pair_rates()
    with tempfile.TemporaryDirectory(dir=".") as folder:
        small, large = (
            command("scan", *SPACE.split(), "--shard", f"1/{parts}", "--db", Path(folder, f"{parts}.db"))[1]
            for parts in (100, 10)
        )
        finding = ("scan", "--weight", 4, "--qubits", 75, "--min-merit", 6, "--db")
        seconds = [command(*finding, Path(folder, f"finding-{i}.db"))[0] for i in range(REPEATS)]
    speed = f"{median(rates):,.0f} ({min(rates):,.0f} to {max(rates):,.0f})"
    rows = [
        ("pairs a second, one thread", speed, f"{TARGET:,}", verdict(median(rates) >= TARGET)),
        ("peak memory on 1/100 and 1/10", f"{small:.0f} MB, {large:.0f} MB", "flat", verdict(large < 1.15 * small)),
        ("`scan --weight 4 --qubits 75 --min-merit 6`, whole process", spread(seconds, " s"), "", ""),
    ]
    print_table(("what", "measured", "target", ""), rows)


def run_forecasts() -> None:
    """Of shards that take some seconds, against the time from the forecast to the end."""
    rows, seen = [], list[tuple[float, float]]()

    def expectation(seconds: float, workers: object) -> str:
        seen.append((seconds, time.monotonic()))
        return ""

    for options in FORECASTS:
        with mock.patch.multiple(forecast, _is_long=lambda jobs: any(j.todo for j in jobs), _expectation=expectation):
            codequest_gpu.scan(**options, backend="cpu", notify=quiet)
        expected, taken = sum(seconds for seconds, _ in seen), time.monotonic() - seen[-1][1]
        flags = " ".join(f"--{name.replace('_', '-')}" + f" {own}" * (own is not True) for name, own in options.items())
        rows.append((f"`{flags}`", f"{expected:.1f} s", f"{taken:.1f} s", verdict(0.5 <= expected / taken <= 2)))
        seen.clear()
    print_table(("`scan`", "forecast", "taken", "within 2"), rows)


def pair_rates() -> list[float]:
    """On different shards. The time has all that a worker does, and the count only the pairs that reach a torus."""
    specs = tuple(ScanQuestion(Geometry(), "1-126", Rules(4, 3, 2, (3, 3), True, True), min_merit=3).specs(None))
    worker = Worker(CpuBackend(1))
    worker.prepare(specs, SearchOptions())

    def pairs(part: int) -> int:
        count = 0
        for start, stop in Shard(part, PARTS).ranges(specs[0].size):
            while start < stop:
                chunk = worker.run(Task(specs, SearchOptions(), 0.2, start, stop))
                start, count = chunk.stop, count + chunk.orbits
        return count

    return [
        count / seconds for seconds, count in (timed(lambda part=part: pairs(part)) for part in range(1, REPEATS + 1))
    ]
