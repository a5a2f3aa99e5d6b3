"""The search for patterns: pairs of a pattern and a torus a second, and memory."""

import tempfile
from pathlib import Path
from statistics import median

from benchmarks.timing import command, print_table, spread, timed, verdict
from codequest_gpu.api.arguments import Geometry
from codequest_gpu.api.scan_question import ScanQuestion
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.patterns.rules import Rules
from codequest_gpu.survey.chunks import Task, Worker
from codequest_gpu.survey.ranges import Shard

REPEATS, PARTS, TARGET = 7, 200, 200_000
SPACE = "--weight 4 --sites 3 --generators 2 --window 3x3 --mirror --local-stabilizers --qubits 1-126 --min-merit 3"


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
