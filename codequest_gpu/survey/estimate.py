"""How much of a scan is left."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from codequest_gpu.backends.numpy.sieve import orbit_sizes
from codequest_gpu.survey import ranges
from codequest_gpu.survey.ranges import Range
from codequest_gpu.survey.store import StoredScan

_POINTS = 4096


def orbits_in(scan: StoredScan, todo: Sequence[Range]) -> int:
    """Exact for a whole scan, and for patterns and draws, whose numbers count; otherwise from evenly spread numbers."""
    numbers = ranges.total(todo)
    if scan.spec.sample or scan.spec.rules or not numbers:
        return numbers
    if numbers == scan.size and scan.orbits is not None:
        return scan.orbits
    space = scan.spec.labelings.sieve_space(scan.spec.min_distance)
    points = np.array(spread(todo, _POINTS), dtype=np.uint64)
    return max(1, round(numbers * float((orbit_sizes(space, space.digits(points)) > 0).mean())))


def rounded(count: int | None) -> str:
    """A count for a person to read: in full, unless it is astronomical."""
    return "uncounted" if count is None else f"{count:,}" if count < 10**15 else f"{Decimal(count):.2e}"


def spread(todo: Sequence[Range], count: int) -> list[int]:
    """Numbers from the ranges, in golden-ratio steps, which no radix of the numbering falls in step with."""
    lengths = np.array([stop - start for start, stop in todo], dtype=np.int64)
    ends = np.cumsum(lengths)
    offsets = np.array([int(ends[-1]) * (i * 0x9E3779B97F4A7C15 % 2**64) >> 64 for i in range(1, count + 1)])
    which = np.searchsorted(ends, offsets, side="right")
    numbers: list[int] = (np.array([stop for _, stop in todo])[which] - (ends[which] - offsets)).tolist()
    return numbers
