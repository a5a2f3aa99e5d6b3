"""Small codes side by side, each in a process of one thread, as their time goes to Python.

A process gives a code about a second. If that is not enough it hands back the state of the search, for all cores to go
on with.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, NamedTuple

from codequest_gpu.api.searching import Callbacks, Question, Resources, Search
from codequest_gpu.children import Child
from codequest_gpu.codes.result import SolveResult
from codequest_gpu.distance.engines.base import Saved
from codequest_gpu.errors import CodeQuestError
from codequest_gpu.formats.codes.assembly import Measurements
from codequest_gpu.formats.codes.many import Unread
from codequest_gpu.machine.choice import open_backend

TRIAL_SECONDS = 1.0
_MAX_QUBITS = 2000  # beyond this the set-up alone outlasts the trial
_MOST_AT_ONCE = 8

Code = Measurements | Unread


class Solved(NamedTuple):
    result: SolveResult
    notes: tuple[str, ...]

    @classmethod
    def of(cls, given: Measurements, result: SolveResult) -> "Solved":
        result = replace(result, _placed=given.placed) if given.placed else result
        return cls(result, (*given.warnings, *(given.stated.check_result(result) if given.stated else ())))


class Unfinished(NamedTuple):
    code: Code
    saved: list[Saved] | None = None
    seconds: float = 0.0  # that it has had


Outcome = Solved | Unfinished | CodeQuestError


class Pool:
    def __init__(self, processes: int, question: Question, backend: str) -> None:
        self._processes, self._setup = processes, (question, backend, TRIAL_SECONDS)
        self._waiting: deque[tuple[Code, Future[Outcome]]] = deque()
        self._change = threading.Condition()
        self._paused = self._closed = False
        self._threads: list[threading.Thread] = []
        self._children: list[Child] = []

    def submit(self, code: Code | Solved | CodeQuestError) -> Future[Outcome]:
        future: Future[Outcome] = Future()
        if isinstance(code, Solved | CodeQuestError):
            future.set_result(code)
            return future
        with self._change:
            self._waiting.append((code, future))
            self._change.notify()
        if len(self._threads) < self._processes:
            self._threads.append(threading.Thread(target=self._feed, name="pool", daemon=True))
            self._threads[-1].start()
        return future

    @contextmanager
    def paused(self) -> Iterator[None]:
        """While the caller needs the cores."""
        self._paused = True
        try:
            yield
        finally:
            with self._change:
                self._paused = False
                self._change.notify_all()

    def close(self) -> None:
        with self._change:
            self._closed = True
            self._change.notify_all()
            for child in self._children:
                child.kill()
        for thread in self._threads:
            thread.join()

    def _next_jobs(self) -> list[tuple[Code, Future[Outcome]]]:
        with self._change:
            self._change.wait_for(lambda: self._closed or (self._waiting and not self._paused))
            count = min(_MOST_AT_ONCE, 1 + len(self._waiting) // (8 * self._processes))
            return [] if self._closed else [self._waiting.popleft() for _ in range(count)]

    def _feed(self) -> None:
        while not self._closed:
            if not self._feed_one_process():  # none can be started, so the caller does the work
                while jobs := self._next_jobs():
                    for code, future in jobs:
                        future.set_result(Unfinished(code))

    def _feed_one_process(self) -> bool:
        """Until the pool is closed or the process dies. Says whether it ever came up."""
        jobs, started = deque[tuple[Code, Future[Outcome]]](), False
        with suppress(CodeQuestError), self._start() as child:
            child.send(self._setup)
            started = child.receive()
            while jobs := deque(self._next_jobs()):
                child.send([code for code, _ in jobs])
                while jobs:
                    outcome = child.receive()
                    jobs.popleft()[1].set_result(outcome)
        if jobs:
            jobs.popleft()[1].set_result(CodeQuestError("the process that was solving it died, perhaps out of memory"))
            with self._change:
                self._waiting.extendleft(reversed(jobs))
                self._change.notify_all()
        return started

    def _start(self) -> Child:
        with self._change:
            self._children.append(child := Child(__name__))
            if self._closed:
                child.kill()
        return child


def serve(requests: Iterator[Any]) -> Iterator[Outcome | bool]:
    """In a child process."""
    question, backend, seconds = next(requests)
    resources = Resources(open_backend(backend, 1))
    yield True
    for codes in requests:
        for code in codes:
            try:
                yield _try(code, question, resources, seconds)
            except CodeQuestError as error:
                yield error
            except Exception:  # the caller meets it again, with its traceback
                yield Unfinished(code)


class _TrialIsOver(Exception):
    pass


def _try(code: Code, question: Question, resources: Resources, seconds: float) -> Outcome:
    given = code.read() if isinstance(code, Unread) else code
    if given.paulis.qubits > _MAX_QUBITS:
        return Unfinished(given)
    began = time.monotonic()

    def watch(_: object) -> None:
        if time.monotonic() > began + seconds:
            raise _TrialIsOver

    search = Search(given.paulis, question, resources, given.translations)
    try:
        return Solved.of(given, search.run(Callbacks(watch)))
    except _TrialIsOver:
        return Unfinished(given, search.solver.save(), time.monotonic() - began)
