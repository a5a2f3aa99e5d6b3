"""The distance of circuits: beside dist-m4ri, and as they grow."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import stim

import codequest_gpu
from benchmarks import codes, memories, peers
from benchmarks.timing import command, print_table, timed, verdict
from codequest_gpu.circuits.sectors import sectors
from codequest_gpu.codes.result import distance_words
from codequest_gpu.formats.circuits.models import error_model
from codequest_gpu.formats.circuits.reading import read_circuit

REPEATS, REPEATED_SECONDS, TIME_LIMIT, TARGET_RATIO = 5, 10, 3600, 20
# Seconds on one thread, by the name of the file. The gross code's two bases share 10.
TARGETS = {"bb-72-Z": 1, "bb-144-X": 5, "bb-144-Z": 5, "superdense-9": 60, "bb-288-Z": TIME_LIMIT}


def _ours(file: Path) -> tuple[float, codequest_gpu.CircuitResult]:
    search = partial(codequest_gpu.circuit_distance, file, backend="cpu", threads=1, time_limit=TIME_LIMIT)
    seconds, result = timed(search)
    more = [timed(search)[0] for _ in range(REPEATS - 1) if seconds < REPEATED_SECONDS]
    return median([seconds, *more]), result


def _write_one_basis(file: Path, target: Path) -> None:
    """The peer does not drop the other basis, and would be far slower with it."""
    given = error_model(*read_circuit(file)).model
    model = sectors(given.restricted(given.faults.distinct()[0]))[0].image.model
    names = [*(f"D{i}" for i in range(model.detectors)), *(f"L{i}" for i in range(model.observables))]
    target.write_text("".join(f"error(0.001) {' '.join(names[i] for i in row)}\n" for row in model.faults.lists()))


def _beside_dist_m4ri(file: Path, timeout: float) -> tuple[str, ...]:
    with tempfile.TemporaryDirectory() as folder:
        _write_one_basis(file, model := Path(folder, "basis.dem"))
        ours, result = _ours(model)
        if not shutil.which("dist_m4ri"):
            return f"{ours:.2f}", "", "", ""
        try:
            theirs, distance = peers.dist_m4ri_on_model(model, timeout)
        except subprocess.TimeoutExpired:
            met = verdict(True) if timeout >= TARGET_RATIO * ours else ""
            return f"{ours:.2f}", f"> {timeout:g}", f"> {timeout / ours:.0f}" if timeout > ours else "", met
    if distance != result.distance:
        sys.exit(f"{file}: dist-m4ri gives {distance}, and we give {result}")
    return (
        f"{ours:.2f}",
        f"{theirs:.2f}",
        f"{theirs / ours:.1f}",
        verdict(theirs >= TARGET_RATIO * ours) * (theirs >= 1),
    )


def run(folder: Path, peer_timeout: float) -> None:
    def row(file: Path) -> tuple[object, ...]:
        name, (seconds, result) = file.name.partition(".")[0], _ours(file)
        target = f"{TARGETS[name]}: {verdict(result.exact and seconds <= TARGETS[name])}" if name in TARGETS else ""
        distance = result.distance or distance_words(result.lower_bound, result.upper_bound)
        return name, f"{result.faults:,}", distance, f"{seconds:.2f}", target, *_beside_dist_m4ri(file, peer_timeout)

    codequest_gpu.circuit_distance(memories.bicycle(*codes.BICYCLES[72, 12, 6], 3), backend="cpu")  # imports
    headings = "circuit", "faults", "distance", "ours", "target", "ours, one basis", "dist-m4ri", "dist-m4ri / ours"
    print_table((*headings, f"target {TARGET_RATIO}"), map(row, sorted(folder.iterdir())))


def _long_circuits() -> Iterator[tuple[str, int, stim.Circuit]]:
    families = {
        "gross code": (partial(memories.bicycle, *codes.BICYCLES[144, 12, 12]), (12, 120, 700)),
        "surface code, d = 25": (partial(memories.generated, "surface_code:rotated_memory_x", 25), (17, 170)),
        "Stim's colour code, d = 9": (partial(memories.generated, "color_code:memory_xyz", 9), (9, 90)),
    }
    return ((name, rounds, build(rounds)) for name, (build, counts) in families.items() for rounds in counts)


def run_rounds() -> None:
    """Each is a whole process, which must reach the exact distance."""

    def row(name: str, rounds: int, circuit: stim.Circuit, file: Path) -> tuple[object, ...]:
        circuit.to_file(file)
        seconds, peak = command("circuit", "distance", file, "--backend", "cpu", "--threads", 1)
        faults = circuit.detector_error_model().num_errors
        return name, rounds, f"{faults:,}", f"{circuit.num_detectors:,}", f"{seconds:.1f}", f"{peak:,.0f}"

    with tempfile.TemporaryDirectory() as folder:
        rows = (row(*case, Path(folder, "memory.stim")) for case in _long_circuits())
        print_table(("circuit", "rounds", "faults", "detectors", "seconds", "peak MB"), rows)
