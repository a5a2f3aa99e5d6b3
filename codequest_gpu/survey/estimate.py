"""How much of a scan is left, and about how long that will take."""

import time
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from codequest_gpu.backends.numpy.sieve import orbit_sizes
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.survey import ranges
from codequest_gpu.survey.chunks import Worker
from codequest_gpu.survey.ranges import Range
from codequest_gpu.survey.store import StoredScan

_POINTS = 4096
_PROBES = 24
_PROBE_SECONDS = 0.015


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


def forecast(scan: StoredScan, todo: Sequence[Range], orbits: int, worker: Worker, workers: int) -> str:
    """A sentence on the size of the space, and the time that `workers` such workers need for `orbits` of it."""
    space = f" has {rounded(scan.labelings)} labelings in {rounded(scan.orbits)} orbits" if scan.orbits else ""
    rest = "" if orbits == scan.orbits else f"; {rounded(orbits)} to go"
    each = _seconds_per_orbit(scan, todo, worker)
    length = f"about {_duration(each * orbits / workers)}" if each else "an unknown time"
    return f"{scan.spec.title}{space}{rest}: expect {length} on {workers} worker thread{'s' * (workers > 1)}."


def rounded(count: int | None) -> str:
    """A count for a person to read: in full, unless it is astronomical."""
    return "uncounted" if count is None else f"{count:,}" if count < 10**15 else f"{Decimal(count):.2e}"


def _seconds_per_orbit(scan: StoredScan, todo: Sequence[Range], worker: Worker) -> float | None:
    """For one worker, from short runs of the sieve across the space. Codes left to the host are not counted."""
    spec, options = scan.spec, SearchOptions()
    worker.sift(spec, options, 0, 1, 0)  # builds the tables
    orbits, began = 0, time.monotonic()
    for start in _spread(todo, _PROBES):
        stop = min(scan.size, start + scan.size // _PROBES + 1)
        orbits += worker.sift(spec, options, start, stop, _PROBE_SECONDS)[0].orbits
    return (time.monotonic() - began) / orbits if orbits else None


def _duration(seconds: float) -> str:
    units = (("years", 365.25 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60))
    unit, length = next((entry for entry in units if seconds >= 2 * entry[1]), ("seconds", 1))
    return f"{max(2, round(float(f'{seconds / length:.2g}'))):,} {unit}"


def _spread(todo: Sequence[Range], count: int) -> list[int]:
    """Numbers from the ranges, in golden-ratio steps, which no radix of the numbering falls in step with."""
    lengths = np.array([stop - start for start, stop in todo], dtype=np.int64)
    ends = np.cumsum(lengths)
    offsets = np.array([int(ends[-1]) * (i * 0x9E3779B97F4A7C15 % 2**64) >> 64 for i in range(1, count + 1)])
    which = np.searchsorted(ends, offsets, side="right")
    numbers: list[int] = (np.array([stop for _, stop in todo])[which] - (ends[which] - offsets)).tolist()
    return numbers
