"""The scan loop: hand out tasks, take chunks back, and commit them."""

import math
import time
from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from queue import Empty, SimpleQueue
from typing import Protocol

from codequest_gpu import interrupts
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.errors import CheckFailedError
from codequest_gpu.parallel.executors import TASKS_PER_WORKER, Executor
from codequest_gpu.survey import ranges
from codequest_gpu.survey.chunks import Chunk, Task
from codequest_gpu.survey.ranges import Shard
from codequest_gpu.survey.spec import StoredScan

_COMMIT_SECONDS = 0.25
# Labelings times qubits: a task with less is not worth its trip through Python.
_LEAST_WORK = 100_000
# The tori of one job have so many cells at most, which bounds its tables and the work on one pattern.
_MOST_CELLS = 30_000
# The candidates in the first task of an endless search, and in the later ones.
_FIRST_TURN, _TURN = 1 << 12, 1 << 15


@dataclass(frozen=True)
class ScanProgress:
    """The orbits of labelings, the numbered patterns or the draws of this run, as `unit` says. The total of a resumed
    scan or a shard is an estimate. Of all the run's `tori`, so many are `finished`.
    """

    title: str
    done: int
    total: int
    unit: str = "orbits"
    finished: int = 0
    tori: int = 1
    places: str = "tori"  # or what else those are


class Journal(Protocol):
    """What the loop needs of a store."""

    def unsettled(self, scan: StoredScan, time_limit: float) -> list[tuple[str, int]]: ...

    def record(self, chunks: Sequence[tuple[Sequence[StoredScan], Chunk]]) -> None: ...


class Job:
    """What this run has left to do of one scan, or of several that share a sieve and have got equally far."""

    def __init__(self, store: Journal, scans: list[StoredScan], options: SearchOptions, shard: Shard | None) -> None:
        self.scans, self.specs, self._options = scans, tuple(scan.spec for scan in scans), options
        first, limit = scans[0], math.inf if options.time_limit is None else options.time_limit
        self.title = first.spec.title if len(scans) == 1 else f"{first.spec.series}, {len(scans):,} tori"
        self.todo = deque(ranges.difference(shard.ranges(first.size) if shard else [(0, first.size)], list(first.done)))
        self._retries = [(place, *code) for place, scan in enumerate(scans) for code in store.unsettled(scan, limit)]
        self._unassigned = self.unfinished = ranges.total(self.todo)
        self.space, self._counted = first.spec.space, self.unfinished == first.size and first.orbits is not None
        self.orbits = self.unfinished  # or whatever the space's unit is
        if self.unfinished and not first.spec.sample:
            self.orbits = (self._counted and first.orbits) or self.space.units_in(self.todo)
        self._orbits_seen = 0
        self._shortest = _LEAST_WORK // sum(spec.torus.qubits for spec in self.specs) + 1
        self._full_batch, self._takes_bulk = 0, True
        self.is_endless, self._turn = first.spec.is_endless, min(_TURN, max(_FIRST_TURN, first.tried))

    def next_task(self, seconds: float, in_flight: int) -> Task | None:
        """Ranges shrink as the scan nears its end, unless that would leave a GPU half empty.

        One that is too long comes back unfinished after `seconds`.
        """
        if self._retries:
            return Task(self.specs, self._options, seconds, retry=self._retries.pop())
        if not self.todo:
            return None
        start, stop = self.todo.popleft()
        share = max(self._unassigned // (2 * in_flight), self._shortest)
        if self.is_endless:  # in order, so that a longer search has all that a shorter one has
            share, seconds, self._turn = max(self._turn, 64 * self._full_batch), math.inf, min(_TURN, 2 * self._turn)
        length = max(share, self._full_batch * self._takes_bulk)
        if start + length < stop:
            self.todo.appendleft((start + length, stop))
            stop = start + length
        self._unassigned -= stop - start
        return Task(self.specs, self._options, seconds, start, stop, bulk=stop - start > share)

    def accept(self, task: Task, chunk: Chunk) -> None:
        if chunk.stop < task.stop:
            self.todo.appendleft((chunk.stop, task.stop))
            self._unassigned += task.stop - chunk.stop
        self._takes_bulk &= not chunk.declined
        if chunk.full_batch is not None:
            self._full_batch = chunk.full_batch
        self.unfinished -= chunk.stop - chunk.start
        self._orbits_seen += chunk.orbits if self.space.has_orbits else chunk.stop - chunk.start
        if self._counted and not self.unfinished and self._orbits_seen != self.orbits:
            raise CheckFailedError(
                f"{self.title}: the sieve met {self._orbits_seen:,} orbits, but there are {self.orbits:,}"
            )

    def progress(self, finished: int, tori: int) -> ScanProgress:
        total = max(self.orbits, self._orbits_seen + 1) if self.unfinished else self._orbits_seen
        return ScanProgress(self.title, self._orbits_seen, total, self.space.unit, finished, tori, self.space.places)


def plan_jobs(store: Journal, scans: Sequence[StoredScan], options: SearchOptions, shard: Shard | None) -> list[Job]:
    """What is left of these scans, or of their part in the shard."""
    groups: dict[Hashable, list[StoredScan]] = {}
    cells = Counter[Hashable]()
    for scan in scans:
        key = scan.spec.space.numbering, scan.spec.min_distance, scan.spec.sample, scan.done
        groups.setdefault((key, cells[key] // _MOST_CELLS), []).append(scan)
        cells[key] += scan.spec.torus.qubits // scan.spec.torus.base.sites
    return [Job(store, group, options, shard) for group in groups.values()]


class Agenda:
    """The jobs of a run, which are asked for only when the earlier ones have nothing to hand out.

    Endless searches take turns after all others, for `search_seconds`. `tori` counts the scans of all jobs.
    """

    def __init__(
        self, jobs: Iterable[Job], tori: int, deadline: float = math.inf, search_seconds: float = math.inf
    ) -> None:
        self._waiting, self._tori, self._deadline, self._search_seconds = iter(jobs), tori, deadline, search_seconds
        self._open, self._endless, self._finished = list[Job](), deque[Job](), 0
        self._tried, self._began = 0, math.inf  # of the endless searches

    @property
    def deadline(self) -> float:
        return min(self._deadline, self._began + self._search_seconds)

    def next_task(self, seconds: float, in_flight: int) -> tuple[Job, Task] | None:
        for job in chain(self._open, self._opened()):
            if task := job.next_task(seconds, in_flight):
                return job, task
        if not self._endless:
            return None
        job, self._began = self._endless[0], min(self._began, time.monotonic())
        self._endless.rotate(-1)
        return (job, task) if (task := job.next_task(seconds, in_flight)) else None

    def _opened(self) -> Iterator[Job]:
        self._open = [job for job in self._open if job.unfinished]
        for job in self._waiting:
            self._finished += len(job.scans) * (not job.unfinished)
            (self._endless if job.is_endless else self._open).append(job)
            if not job.is_endless:
                yield job

    def accept(self, job: Job, task: Task, chunk: Chunk) -> ScanProgress:
        job.accept(task, chunk)
        self._finished += len(job.scans) * (chunk.start < chunk.stop and not job.unfinished)
        progress = job.progress(self._finished, self._tori)
        if not job.is_endless:
            return progress
        self._tried += chunk.stop - chunk.start
        share = (time.monotonic() - self._began + 1e-6) / max(1e-6, self.deadline - self._began)
        title = job.title if len(self._endless) == 1 else job.specs[0].series
        return replace(progress, title=title, done=self._tried, total=max(self._tried + 1, round(self._tried / share)))


@interrupts.heard_once()
def run_jobs(agenda: Agenda, store: Journal, executor: Executor, progress: Callable[[ScanProgress], None]) -> set[str]:
    """Returns the names of the backends that took part. However it ends, chunks that came back are committed."""
    outcomes: SimpleQueue[tuple[Job, Task, Chunk | BaseException]] = SimpleQueue()
    uncommitted: list[tuple[Sequence[StoredScan], Chunk]] = []
    backends = set[str]()

    def deliver(job: Job, task: Task, outcome: Chunk | BaseException) -> None:
        outcomes.put((job, task, outcome))

    def take(wait: float) -> ScanProgress:
        job, task, outcome = outcomes.get(timeout=wait)
        if isinstance(outcome, BaseException):
            raise outcome
        state = agenda.accept(job, task, outcome)
        uncommitted.append((job.scans, outcome))
        backends.add(outcome.backend)
        return state

    def commit() -> None:
        store.record(uncommitted)
        uncommitted.clear()

    def commit_the_rest() -> None:
        for _ in range(outcomes.qsize()):
            with suppress(Exception):  # the first failure is the one reported
                take(0)
        commit()

    in_flight, next_commit = 0, time.monotonic() + _COMMIT_SECONDS
    try:
        while True:
            limit = TASKS_PER_WORKER * executor.workers()
            while in_flight < limit and (work := agenda.next_task(executor.task_seconds, limit)):
                executor.submit(work[1], partial(deliver, *work))
                in_flight += 1
            if not in_flight or time.monotonic() >= agenda.deadline:
                return backends
            if time.monotonic() >= next_commit:
                commit()
                next_commit = time.monotonic() + _COMMIT_SECONDS
            with suppress(Empty):
                progress(take(_COMMIT_SECONDS))
                in_flight -= 1
    finally:
        try:
            commit_the_rest()  # first, as a worker may be slow to stop
        finally:
            executor.close()
        commit_the_rest()
