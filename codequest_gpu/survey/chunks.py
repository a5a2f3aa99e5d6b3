"""One unit of a scan's work: sift a range of numbers, and solve what the sieve leaves undecided."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from codequest_gpu import stopping
from codequest_gpu.backends.jobs.space import SETTLED, Records, Sifted, distance_counts
from codequest_gpu.backends.jobs.translations import Ints
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.codes.result import Bound, Bounds
from codequest_gpu.codes.solver import Solver
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.parallel.executors import Slot
from codequest_gpu.patterns.stabilizers import Heaviest, heaviest_stabilizer
from codequest_gpu.survey.spaces.base import Candidate
from codequest_gpu.survey.spec import ScanSpec

# The longest that the sieve runs before a cancellation is noticed.
_SLICE_SECONDS = 0.1
# A task whose planner is still at work this long after its time reports what it has, at the price of sifting again.
_OVERTIME_SECONDS = 0.5
# A chunk ends early with this many codes, which bounds the memory that chunks in flight take.
_MAX_CODES = 20_000
_SAMPLE_DIGITS = 1 << 17
_MAX_REMEMBERED = 100_000


# Which of the task's scans it belongs to, its text, the size of its orbit or 0, its bounds, and its stabilizers.
Kept = tuple[int, str, int, Bounds, Heaviest | None]


@dataclass(frozen=True)
class Task:
    """Work on [start, stop) of some scans that share a sieve, for about `seconds`; or solve one stored code again."""

    specs: tuple[ScanSpec, ...]
    options: SearchOptions
    seconds: float
    start: int = 0
    stop: int = 0
    retry: Candidate | None = None
    bulk: bool = False  # made longer to fill a GPU, and so too long for one thread's planner

    def run(self, slot: Slot) -> "Chunk":
        chunk = (worker := slot.kept(Worker)).run(self)
        slot.priority = worker.full_batch or 0
        return chunk


@dataclass
class Chunk:
    """Everything about the numbers in [start, stop): their orbits, and a code for each useful one."""

    backend: str
    start: int
    stop: int
    time_limit: float  # given to each code whose bounds do not meet
    orbits: int = 0  # or pairs of a pattern and a torus
    codes: list[Kept] = field(default_factory=list)
    dismissed: list[Candidate] = field(default_factory=list)  # stored ones that proved useless after all
    classes: dict[str, str] = field(default_factory=dict)  # by the text of a code, where a scan keeps one of each
    full_batch: int | None = None  # how many numbers a task should hold for the GPU that took part
    declined: bool = False  # a bulk task that met a candidate for the planner, and ended before it


class Worker:
    """Runs tasks on one thread, keeping the sieve of the last scan that it saw."""

    def __init__(self, backend: Backend, cancelled: Callable[[], bool] = lambda: False) -> None:
        self.backend, self._cancelled = backend, cancelled
        self.full_batch: int | None = None  # as in Chunk
        self._current: tuple[tuple[ScanSpec, ...], SearchOptions] | None = None
        self._solved: dict[int, Bounds] = {}  # by class of survivors
        self._judged: dict[tuple[object, ...], tuple[Bounds, Heaviest | None]] = {}  # by class and question
        self._slice = _SLICE_SECONDS  # shorter while the planner cannot keep up with the sieve

    def run(self, task: Task) -> Chunk:
        limit = task.options.time_limit
        chunk = Chunk("", task.start, task.start, math.inf if limit is None else limit)
        if task.retry:
            self._solve_again(task, chunk, task.retry)
        else:
            with stopping.until(math.inf, self._cancelled):
                self._work_through(task, chunk)
        chunk.backend = self.backend.name  # known only now, as a GPU may have joined
        return chunk

    def _solve_again(self, task: Task, chunk: Chunk, candidate: Candidate) -> None:
        bounds = self._solve(task, candidate)
        if bounds is not None and task.specs[candidate[0]].may_want(bounds):
            chunk.codes.append((*candidate, bounds, None))
            if (space := task.specs[candidate[0]].space).has_classes:  # the store may have another text for it by now
                chunk.classes[candidate[1]] = space.class_of(candidate[1]) or ""
        elif bounds is not None:
            chunk.dismissed.append(candidate)

    def _work_through(self, task: Task, chunk: Chunk) -> None:
        self.prepare(task.specs, task.options)
        deadline = time.monotonic() + task.seconds
        while chunk.stop < task.stop and len(chunk.codes) < _MAX_CODES and not self._cancelled():
            seconds = min(self._slice, max(0, deadline - time.monotonic()))
            sifted, rows = self.sift(chunk.stop, task.stop, seconds)
            chunk.full_batch = self.full_batch
            whole = self._collect(task, chunk, sifted, rows, deadline + _OVERTIME_SECONDS)
            self._slice = min(_SLICE_SECONDS, 2 * self._slice) if whole or task.bulk else max(1e-4, self._slice / 8)
            if not whole or time.monotonic() >= deadline:
                break

    def prepare(self, specs: tuple[ScanSpec, ...], options: SearchOptions) -> None:
        """Call it before `sift`."""
        if self._current != (specs, options):
            self._space, self._sample = specs[0].space.candidates(specs), specs[0].sample
            self._sieve = self.backend.sieve(self._space.sieve_space)
            self._current, self._solved = (specs, options), {}

    def sift(self, start: int, stop: int, seconds: float) -> tuple[Sifted, Ints]:
        """One call of the sieve, and its survivors' digits."""
        space = self._space
        if space.sift:
            outcome, self.full_batch = space.sift(self._sieve, start, stop), self._sieve.full_batch
            return outcome
        if not (self._sample and space.sample):
            sifted = self._sieve.sift_range(start, stop, seconds)
            self.full_batch = (units := self._sieve.full_batch) and units * space.stride
            return sifted, space.sieve_space.digits(sifted.survivors["number"])
        stop = min(stop, start + max(_SAMPLE_DIGITS // space.sieve_space.sites, self._sieve.full_batch or 0))
        drawn = space.sample(self._sample.seed, start, stop)
        sifted = self._sieve.sift_rows(drawn, start, seconds)
        self.full_batch = self._sieve.full_batch
        return sifted, drawn[sifted.survivors["number"] - np.uint64(start)]

    def _collect(self, task: Task, chunk: Chunk, sifted: Sifted, rows: Ints, deadline: float) -> bool:
        """Add one call's outcome to the chunk, up to the first number that is left unfinished. True if none is."""
        numbers = sifted.survivors["number"].tolist()
        if self._space.sift:  # a search would have to be run again
            task, deadline = replace(task, bulk=False), math.inf
        found = self._judge(task, chunk, sifted.survivors, rows, deadline) if numbers else []
        whole = len(found) == len(numbers)
        if task.bulk and not whole:
            chunk.declined = True
            return False
        reached = sifted.reached if whole else numbers[len(found)]
        chunk.codes += [code for code, number in zip(found, numbers, strict=False) if code and number < reached]
        chunk.orbits += sifted.orbits if whole else self._count_orbits(chunk.stop, reached)
        chunk.stop = reached
        return whole

    def _judge(self, task: Task, chunk: Chunk, survivors: Records, rows: Ints, deadline: float) -> list[Kept | None]:
        """The first survivors, with None for a useless one. One number at least is solved, so that a task advances."""
        found: list[Kept | None] = []
        counts = np.ascontiguousarray(survivors["stronger"]).view(f"V{survivors.dtype['stronger'].itemsize}")
        class_ids = survivors["class_id"].tolist() if self._space.has_class_ids else [-1] * len(survivors)
        columns = survivors["number"].tolist(), survivors["verdict"].tolist(), class_ids, counts.ravel().tolist()
        slow_number, named = None, self._space.named(survivors, rows)
        with stopping.until(math.inf, self._cancelled):
            for candidate, number, verdict, class_id, stronger in zip(named, *columns, strict=True):
                spec = task.specs[candidate[0]]
                bounds = _settled_bounds(stronger) if verdict == SETTLED else self._solved.get(class_id)
                if bounds is None or spec.space.has_classes:
                    is_late = slow_number not in (None, number) and time.monotonic() >= deadline
                    if is_late or (task.bulk and bounds is None):
                        break
                    slow_number = number
                if spec.space.has_classes:
                    found.append(self._kept_of_class(task, chunk, candidate, bounds))
                    continue
                if bounds is None:
                    if (bounds := self._solve(task, candidate)) is None:
                        break
                    if self._space.has_class_ids:
                        _remember(self._solved, class_id, bounds)
                found.append(_kept(spec, candidate, bounds))
        return found

    def _kept_of_class(self, task: Task, chunk: Chunk, candidate: Candidate, bounds: Bounds | None) -> Kept | None:
        """Each class is solved and weighed once, whichever group it turns up on."""
        spec = task.specs[candidate[0]]
        stopping.poll()
        if (name := spec.space.class_of(candidate[1])) is None:
            return None
        if (key := (name, spec.min_distance, spec.least_product, task.options.time_limit)) not in self._judged:
            bounds = self._solve(task, candidate) if bounds is None else bounds
            stopping.poll()  # which leaves if that was cancelled
            kept = _kept(spec, candidate, bounds or ())
            _remember(self._judged, key, (bounds or (), kept and kept[-1]))
        bounds, heaviest = self._judged[key]
        if heaviest is None or not spec.space.allows(heaviest):
            return None
        chunk.classes[candidate[1]] = name
        return *candidate, bounds, heaviest

    def _count_orbits(self, start: int, stop: int) -> int:
        """For the driver's check of the total, which a cancelled scan never reaches."""
        orbits = 0
        while start < stop and not self._cancelled():
            sifted, _ = self.sift(start, stop, _SLICE_SECONDS)
            start, orbits = sifted.reached, orbits + sifted.orbits
        return orbits

    def _solve(self, task: Task, candidate: Candidate) -> Bounds | None:
        """None if cancelled: the search was then not given its time."""
        spec = task.specs[candidate[0]]
        with stopping.until(math.inf, self._cancelled):
            measurements = spec.space.measurements(candidate[1])
            solver = Solver(measurements, self.backend, task.options, spec.torus.translations())
            needed = math.isqrt(max(0, spec.least_product - 1) // max(1, len(solver.code.logical_pairs))) + 1
            solver.run(cancelled=self._cancelled, min_distance=max(spec.min_distance, needed))
            stopping.poll()
            return solver.bounds()
        return None


def _remember(memo: dict[Any, Any], key: object, value: object) -> None:
    if len(memo) == _MAX_REMEMBERED:
        memo.clear()
    memo[key] = value


def _kept(spec: ScanSpec, candidate: Candidate, bounds: Bounds) -> Kept | None:
    if not spec.may_want(bounds):
        return None
    if spec.space.has_orbits:
        return *candidate, bounds, None  # weighing its stabilizers would take far longer than finding it
    stopping.poll()
    return *candidate, bounds, heaviest_stabilizer(spec.space.pattern(candidate[1]), spec.torus)


@lru_cache(maxsize=4096)
def _settled_bounds(stronger: bytes) -> Bounds:
    counts = distance_counts(np.frombuffer(stronger, dtype=np.uint16))
    return tuple(Bound(distance, distance, count) for distance, count in counts.items())
