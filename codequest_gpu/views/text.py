"""How far a search or a scan has come, in words."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from codequest_gpu.circuits.result import CircuitProgress
from codequest_gpu.codes.result import SearchProgress, distance_words, profile_words
from codequest_gpu.notices import duration
from codequest_gpu.table import plural

if TYPE_CHECKING:
    from codequest_gpu.memories.result import ScheduleProgress
    from codequest_gpu.survey.spec import StoredScan

_MOST_WARNINGS = 10  # for one series


def status_words(state: "SearchProgress | CircuitProgress | ScheduleProgress") -> str:
    """The time comes first, as a narrow terminal cuts the line."""
    if not isinstance(state, SearchProgress | CircuitProgress):
        return f"Schedule so far: {state.period} ticks, and no error found below {state.weight} faults"
    left = "" if state.seconds_left is None else f", about {duration(state.seconds_left)} left"
    if isinstance(state, CircuitProgress):
        return (
            f"Weight {state.lower_bound}{left}. Bounds so far: {distance_words(state.lower_bound, state.upper_bound)}"
        )
    return f"Weight {state.weight}{left}. Bounds so far: {profile_words(state.bounds)}"


def status(*scans: "StoredScan", joint: bool = False) -> str:
    """Whether a scan is complete, a sample or unfinished; or `joint`ly, the scans of one series."""
    if scans[0].spec.space.has_classes and not any(scan.tried for scan in scans):
        return "not begun"
    if all(scan.spec.is_endless for scan in scans):
        return f"a search of {plural(sum(scan.tried for scan in scans), 'candidate')}, not the whole space"
    if all(scan.finished for scan in scans):
        return "complete" if scans[0].complete else "a sample, not the whole space"
    share = min(99.9, math.floor(1000 * (sum(scan.fraction_done for scan in scans) / len(scans))) / 10)  # never 100
    if joint:
        finished = f"{sum(scan.finished for scan in scans):,} of the {scans[0].spec.space.places}"
        return f"incomplete ({share}%, with {finished} finished)"
    return f"incomplete ({share}% of {'the sample' if scans[0].spec.sample else f'{scans[0].spec.space.noun}s'})"


def shortfalls(scans: Sequence["StoredScan"]) -> Iterator[str]:
    """A line for each scan that is not complete, or for each series with many such."""
    series: dict[str, list[StoredScan]] = {}
    for scan in scans:
        series.setdefault(scan.spec.series, []).append(scan)
    for title, own in series.items():
        if len(short := [scan for scan in own if not scan.complete]) > _MOST_WARNINGS:
            yield f"{title}, on {len(own):,} {own[0].spec.space.places}, is {status(*own, joint=True)}"
        else:
            yield from (f"{scan.spec.title} is {status(scan)}" for scan in short)
