"""The scan loop: hand out tasks, take chunks back, and commit them."""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue

from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.errors import CheckFailedError
from codequest_gpu.survey import estimate, ranges
from codequest_gpu.survey.chunks import Chunk, Task
from codequest_gpu.survey.executors import TASKS_PER_WORKER, Executor
from codequest_gpu.survey.ranges import Shard
from codequest_gpu.survey.store import Store, StoredScan

_COMMIT_SECONDS = 0.25
# Labelings times qubits: a task with less is not worth its trip through Python.
_LEAST_WORK = 100_000


@dataclass(frozen=True)
class ScanProgress:
    """Orbits, or draws of a sample, in this run. The total of a resumed scan or a shard is an estimate."""

    title: str
    done: int
    total: int


class Job:
    """What this run has left to do of one scan."""

    def __init__(self, store: Store, scan: StoredScan, options: SearchOptions, shard: Shard | None) -> None:
        self.scan, self._options = scan, options
        self.todo = deque(ranges.difference(shard.ranges(scan.size) if shard else [(0, scan.size)], list(scan.done)))
        self._retries = store.unsettled(scan, math.inf if options.time_limit is None else options.time_limit)
        self.orbits = estimate.orbits_in(scan, self.todo)
        self._numbers = self._unassigned = self._unfinished = ranges.total(self.todo)
        self._orbits_seen = 0
        self._shortest = _LEAST_WORK // scan.spec.torus.qubits + 1
        self._appetite, self._takes_bulk = 0, True

    def next_task(self, seconds: float, in_flight: int) -> Task | None:
        """Ranges shrink as the scan nears its end, unless that would leave a GPU half empty.

        One that is too long comes back unfinished after `seconds`.
        """
        if self._retries:
            return Task(self.scan.spec, self._options, seconds, retry=self._retries.pop())
        if not self.todo:
            return None
        start, stop = self.todo.popleft()
        share = max(self._unassigned // (2 * in_flight), self._shortest)
        length = max(share, self._appetite * self._takes_bulk)
        if start + length < stop:
            self.todo.appendleft((start + length, stop))
            stop = start + length
        self._unassigned -= stop - start
        return Task(self.scan.spec, self._options, seconds, start, stop, bulk=stop - start > share)

    def accept(self, task: Task, chunk: Chunk) -> None:
        if chunk.stop < task.stop:
            self.todo.appendleft((chunk.stop, task.stop))
            self._unassigned += task.stop - chunk.stop
        self._takes_bulk &= not chunk.declined
        if chunk.appetite is not None:
            self._appetite = chunk.appetite
        self._unfinished -= chunk.stop - chunk.start
        self._orbits_seen += chunk.orbits
        known = self._numbers == self.scan.size and self.scan.orbits is not None
        if known and not self._unfinished and self._orbits_seen != self.orbits:
            raise CheckFailedError(
                f"{self.scan.spec.title}: the sieve met {self._orbits_seen:,} orbits, but there are {self.orbits:,}"
            )

    def progress(self) -> ScanProgress:
        total = max(self.orbits, self._orbits_seen + 1) if self._unfinished else self._orbits_seen
        return ScanProgress(self.scan.spec.title, self._orbits_seen, total)


def run_jobs(
    jobs: Sequence[Job], store: Store, executor: Executor, progress: Callable[[ScanProgress], None]
) -> set[str]:
    """Returns the names of the backends that took part. However it ends, chunks that came back are committed."""
    outcomes: SimpleQueue[tuple[Job, Task, Chunk | BaseException]] = SimpleQueue()
    uncommitted: list[tuple[StoredScan, Chunk]] = []
    backends = set()

    def deliver(job: Job, task: Task, outcome: Chunk | BaseException) -> None:
        outcomes.put((job, task, outcome))

    def take(wait: float) -> None:
        job, task, outcome = outcomes.get(timeout=wait)
        if isinstance(outcome, BaseException):
            raise outcome
        job.accept(task, outcome)
        uncommitted.append((job.scan, outcome))
        backends.add(outcome.backend)
        progress(job.progress())

    in_flight, next_commit = 0, time.monotonic() + _COMMIT_SECONDS
    try:
        while True:
            limit = TASKS_PER_WORKER * executor.workers()
            for job in jobs:
                while in_flight < limit and (task := job.next_task(executor.task_seconds, limit)):
                    executor.submit(task, partial(deliver, job, task))
                    in_flight += 1
            if not in_flight:
                return backends
            if time.monotonic() >= next_commit:
                store.record(uncommitted)
                uncommitted.clear()
                next_commit = time.monotonic() + _COMMIT_SECONDS
            with suppress(Empty):
                take(_COMMIT_SECONDS)
                in_flight -= 1
    finally:
        executor.close()
        while not outcomes.empty():
            with suppress(Exception):  # the first failure is the one reported
                take(0)
        store.record(uncommitted)
