"""How much of a scan is left, and about how long that will take."""

import time
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from codequest_gpu.backends.numpy.sieve import orbit_sizes
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.notices import duration
from codequest_gpu.survey import ranges
from codequest_gpu.survey.chunks import Worker
from codequest_gpu.survey.ranges import Range
from codequest_gpu.survey.store import StoredScan

_POINTS = 4096
_PROBES = 24
_PROBE_SECONDS = 0.015
# A GPU finishes the batch that it has begun, so the probes are also limited in all.
_PROBED_SHARE, _PROBING_SECONDS = 0.02, 1.5


def orbits_in(scan: StoredScan, todo: Sequence[Range]) -> int:
    """Exact for a whole scan or a sample; otherwise from evenly spread numbers."""
    numbers = ranges.total(todo)
    if scan.spec.sample or not numbers:
        return numbers
    if numbers == scan.size and scan.orbits is not None:
        return scan.orbits
    space = scan.spec.labelings.sieve_space(scan.spec.min_distance)
    points = np.array(_spread(todo, _POINTS), dtype=np.uint64)
    return max(1, round(numbers * float((orbit_sizes(space, space.digits(points)) > 0).mean())))


def is_long(scan: StoredScan, orbits: int) -> bool:
    return orbits > 1_000_000 or orbits * scan.spec.torus.qubits**2 > 1e11


def forecast(scan: StoredScan, todo: Sequence[Range], orbits: int, workers: Sequence[Backend]) -> str:
    """A sentence on the size of the space, and the time that these workers need for `orbits` of it."""
    space = f" has {rounded(scan.labelings)} labelings in {rounded(scan.orbits)} orbits" if scan.orbits else ""
    rest = "" if orbits == scan.orbits else f"; {rounded(orbits)} to go"
    # The streams of one GPU share its speed, and the other threads have a core each.
    gpus = {worker.detail: worker for worker in workers if worker.name == "cuda"}
    cores = [worker for worker in workers if worker.name != "cuda"]
    rate = sum(_orbits_per_second(scan, todo, Worker(gpu)) for gpu in gpus.values())
    rate += len(cores) * _orbits_per_second(scan, todo, Worker(cores[0])) if cores else 0
    length = f"about {duration(orbits / rate)}" if rate else "an unknown time"
    counts = ((len(gpus), "GPU"), (len(cores), "worker thread"))
    machines = " and ".join(f"{count} {noun}{'s' * (count > 1)}" for count, noun in counts if count)
    return f"{scan.spec.title}{space}{rest}: expect {length} on {machines}."


def rounded(count: int | None) -> str:
    """A count for a person to read: in full, unless it is astronomical."""
    return "uncounted" if count is None else f"{count:,}" if count < 10**15 else f"{Decimal(count):.2e}"


def _orbits_per_second(scan: StoredScan, todo: Sequence[Range], worker: Worker) -> float:
    """From short runs of the sieve across the space. Codes left to the host are not counted."""
    spec, options, starts = scan.spec, SearchOptions(), _spread(todo, _PROBES)
    length = int(ranges.total(todo) * _PROBED_SHARE / _PROBES) + 1
    worker.sift(spec, options, min(starts), min(scan.size, min(starts) + length), _PROBE_SECONDS)  # builds and compiles
    orbits, began = 0, time.monotonic()
    for start in starts:
        orbits += worker.sift(spec, options, start, min(scan.size, start + length), _PROBE_SECONDS)[0].orbits
        if orbits and time.monotonic() > began + _PROBING_SECONDS:
            break
    return orbits / max(1e-6, time.monotonic() - began)


def _spread(todo: Sequence[Range], count: int) -> list[int]:
    """Numbers from the ranges, in golden-ratio steps, which no radix of the numbering falls in step with."""
    lengths = np.array([stop - start for start, stop in todo], dtype=np.int64)
    ends = np.cumsum(lengths)
    offsets = np.array([int(ends[-1]) * (i * 0x9E3779B97F4A7C15 % 2**64) >> 64 for i in range(1, count + 1)])
    which = np.searchsorted(ends, offsets, side="right")
    numbers: list[int] = (np.array([stop for _, stop in todo])[which] - (ends[which] - offsets)).tolist()
    return numbers
