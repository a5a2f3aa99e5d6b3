"""One unit of a scan's work: sift a range of numbers, and solve what the sieve leaves undecided."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from codequest_gpu import stopping
from codequest_gpu.backends.jobs.space import SETTLED, Sifted, distance_counts
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.result import Bound, Bounds
from codequest_gpu.distance.solver import Solver
from codequest_gpu.survey.spec import ScanSpec

# The longest that the sieve runs before a cancellation is noticed.
_SLICE_SECONDS = 0.1
# A task whose planner is still at work this long after its time reports what it has, at the price of sifting again.
_OVERTIME_SECONDS = 0.5
# A chunk ends early with this many codes, which bounds the memory that chunks in flight take.
_MAX_CODES = 20_000
_SAMPLE_DIGITS = 1 << 17
_MAX_REMEMBERED = 100_000


class Errand(Protocol):
    """What an executor runs: a scan's task, or a piece of one distance search."""

    def run(self, worker: "Worker") -> object: ...


@dataclass(frozen=True)
class Task:
    """Work on [start, stop) for about `seconds`; or solve one stored (labeling, orbit size) again."""

    spec: ScanSpec
    options: SearchOptions
    seconds: float
    start: int = 0
    stop: int = 0
    retry: tuple[str, int] | None = None
    bulk: bool = False  # made longer to fill a GPU, and so too long for one thread's planner

    def run(self, worker: "Worker") -> "Chunk":
        return worker.run(self)


@dataclass
class Chunk:
    """Everything about the numbers in [start, stop): their orbits, and a code for each useful one."""

    backend: str
    start: int
    stop: int
    time_limit: float  # given to each code whose bounds do not meet
    orbits: int = 0
    codes: list[tuple[str, int, Bounds]] = field(default_factory=list)  # labeling, orbit size, bounds
    dismissed: list[str] = field(default_factory=list)  # stored labelings that proved useless after all
    appetite: int | None = None  # how many numbers a task should hold for the GPU that took part
    declined: bool = False  # a bulk task that met a labeling for the planner, and ended before it


class Worker:
    """Runs tasks on one thread, keeping the sieve of the last scan that it saw."""

    def __init__(self, backend: Backend, cancelled: Callable[[], bool] = lambda: False) -> None:
        self.backend, self._cancelled = backend, cancelled
        self.appetite: int | None = None  # as in Chunk
        self._current: tuple[ScanSpec, SearchOptions] | None = None
        self._solved: dict[int, Bounds] = {}  # by twin
        self._slice = _SLICE_SECONDS  # shorter while the planner cannot keep up with the sieve

    def run(self, task: Task) -> Chunk:
        limit = task.options.time_limit
        chunk = Chunk("", task.start, task.start, math.inf if limit is None else limit)
        if task.retry:
            self._solve_again(task, chunk, *task.retry)
        else:
            self._work_through(task, chunk)
        chunk.backend = self.backend.name  # known only now, as a GPU may have joined
        return chunk

    def _solve_again(self, task: Task, chunk: Chunk, labeling: str, orbit_size: int) -> None:
        bounds = self._solve(task, labeling.split("-"))
        if bounds is not None and _is_useful(bounds, task.spec):
            chunk.codes.append((labeling, orbit_size, bounds))
        elif bounds is not None:
            chunk.dismissed.append(labeling)

    def _work_through(self, task: Task, chunk: Chunk) -> None:
        deadline = time.monotonic() + task.seconds
        while chunk.stop < task.stop and len(chunk.codes) < _MAX_CODES and not self._cancelled():
            seconds = min(self._slice, max(0, deadline - time.monotonic()))
            sifted, rows = self.sift(task.spec, task.options, chunk.stop, task.stop, seconds)
            chunk.appetite = self.appetite
            whole = self._collect(task, chunk, sifted, rows, deadline + _OVERTIME_SECONDS)
            self._slice = min(_SLICE_SECONDS, 2 * self._slice) if whole or task.bulk else max(1e-4, self._slice / 8)
            if not whole or time.monotonic() >= deadline:
                break

    def sift(
        self, spec: ScanSpec, options: SearchOptions, start: int, stop: int, seconds: float
    ) -> tuple[Sifted, NDArray[np.int32]]:
        """One call of the sieve, and its survivors' digits."""
        if self._current != (spec, options):
            self._space = spec.labelings.sieve_space(spec.min_distance)
            self._sieve = self.backend.sieve(self._space)
            self._current, self._solved = (spec, options), {}
        if not spec.sample:
            sifted = self._sieve.sift_range(start, stop, seconds)
            self.appetite = (orbits := self._sieve.appetite) and orbits * len(spec.labelings.group)
            return sifted, self._space.digits(sifted.survivors["number"])
        stop = min(stop, start + max(_SAMPLE_DIGITS // self._space.sites, self._sieve.appetite or 0))
        drawn = spec.labelings.sample(spec.sample.seed, start, stop)
        sifted = self._sieve.sift_rows(drawn, start, seconds)
        self.appetite = self._sieve.appetite
        rows = drawn[sifted.survivors["number"] - np.uint64(start)]
        rows, sifted.survivors["orbit_size"] = spec.labelings.representatives(rows)
        return sifted, rows

    def _collect(self, task: Task, chunk: Chunk, sifted: Sifted, rows: NDArray[np.int32], deadline: float) -> bool:
        """Add one call's outcome to the chunk, up to the first labeling that is left unsolved. True if none is."""
        survivors = sifted.survivors
        found = self._bounds(task, survivors, rows, deadline)
        whole = len(found) == len(survivors)
        if task.bulk and not whole:
            chunk.declined = True
            return False
        if found:
            texts = task.spec.labelings.texts(rows[: len(found)])
            codes = zip(texts, survivors["orbit_size"].tolist(), found, strict=False)
            chunk.codes += [code for code in codes if _is_useful(code[2], task.spec)]
        reached = sifted.reached if whole else int(survivors["number"][len(found)])
        chunk.orbits += sifted.orbits if whole else self._count_orbits(task, chunk.stop, reached)
        chunk.stop = reached
        return whole

    def _bounds(
        self, task: Task, survivors: NDArray[np.void], rows: NDArray[np.int32], deadline: float
    ) -> list[Bounds]:
        """Of the first survivors. The planner gets one at least, so that every task advances."""
        found: list[Bounds] = []
        counts = np.ascontiguousarray(survivors["stronger"]).view(f"V{survivors.dtype['stronger'].itemsize}")
        columns = (survivors["verdict"].tolist(), counts.ravel().tolist(), survivors["twin"].tolist())
        has_solved = False
        for i, (verdict, stronger, twin) in enumerate(zip(*columns, strict=True)):
            bounds = _settled_bounds(stronger) if verdict == SETTLED else self._solved.get(twin)
            if bounds is None:
                if task.bulk or (has_solved and time.monotonic() >= deadline):
                    break
                if (bounds := self._solve(task, task.spec.labelings.letters(rows[i]))) is None:
                    break
                if len(self._solved) == _MAX_REMEMBERED:
                    self._solved.clear()
                self._solved[twin], has_solved = bounds, True
            found.append(bounds)
        return found

    def _count_orbits(self, task: Task, start: int, stop: int) -> int:
        """For the driver's check of the total, which a cancelled scan never reaches."""
        orbits = 0
        while start < stop and not self._cancelled():
            sifted, _ = self.sift(task.spec, task.options, start, stop, _SLICE_SECONDS)
            start, orbits = sifted.reached, orbits + sifted.orbits
        return orbits

    def _solve(self, task: Task, letters: list[str]) -> Bounds | None:
        """None if cancelled: the search was then not given its time."""
        torus = task.spec.torus
        with stopping.until(math.inf, self._cancelled):
            solver = Solver(torus.measurements(letters), self.backend, task.options, torus.translations())
            solver.run(cancelled=self._cancelled, min_distance=task.spec.min_distance)
            stopping.poll()
            return solver.bounds()
        return None


def _is_useful(bounds: Bounds, spec: ScanSpec) -> bool:
    """True also while it is open whether a qubit reaches the threshold."""
    return any(bound.upper_bound >= spec.min_distance for bound in bounds)


@lru_cache(maxsize=4096)
def _settled_bounds(stronger: bytes) -> Bounds:
    counts = distance_counts(np.frombuffer(stronger, dtype=np.uint16))
    return tuple(Bound(distance, distance, count) for distance, count in counts.items())
