"""Small codes side by side, each in a process of one thread, as their time goes to Python.

The processes are started afresh and import nothing of the caller's, so a script needs no `__main__` guard. One gives a
code about a second. If that is not enough it hands back the state of the search, for all cores to go on with.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import IO, NamedTuple

from codequest_gpu.api.searching import Listeners, Question, Search, Venue
from codequest_gpu.distance.engines.base import Saved
from codequest_gpu.distance.result import SolveResult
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
        self._children: list[subprocess.Popen[bytes]] = []

    def submit(self, code: Code | CodeQuestError) -> Future[Outcome]:
        future: Future[Outcome] = Future()
        if isinstance(code, CodeQuestError):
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
        with suppress(OSError, EOFError, pickle.UnpicklingError), self._start() as child:
            assert child.stdin and child.stdout
            try:
                _send(child.stdin, self._setup)
                started = pickle.load(child.stdout)
                while jobs := deque(self._next_jobs()):
                    _send(child.stdin, [code for code, _ in jobs])
                    while jobs:
                        outcome = pickle.load(child.stdout)
                        jobs.popleft()[1].set_result(outcome)
            finally:
                child.kill()
        if jobs:
            jobs.popleft()[1].set_result(CodeQuestError("the process that was solving it died, perhaps out of memory"))
            with self._change:
                self._waiting.extendleft(reversed(jobs))
                self._change.notify_all()
        return started

    def _start(self) -> "subprocess.Popen[bytes]":
        path = os.pathsep.join(entry or os.curdir for entry in sys.path)
        with self._change:
            child = subprocess.Popen(
                [sys.executable or "python", "-P", "-c", f"import {__name__} as pool; pool.serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is for the caller
            )
            self._children.append(child)
            if self._closed:
                child.kill()
        return child


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve() -> None:
    """A process's whole life. It ends with its pipes."""
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    question, backend, seconds = pickle.load(requests)
    venue = Venue(open_backend(backend, 1))
    _send(replies, True)
    with suppress(EOFError, BrokenPipeError):
        while True:
            for code in pickle.load(requests):
                try:
                    outcome = _try(code, question, venue, seconds)
                except CodeQuestError as error:
                    outcome = error
                except Exception:  # the caller meets it again, with its traceback
                    outcome = Unfinished(code)
                _send(replies, outcome)


class _TrialIsOver(Exception):
    pass


def _try(code: Code, question: Question, venue: Venue, seconds: float) -> Outcome:
    given = code.read() if isinstance(code, Unread) else code
    if given.paulis.qubits > _MAX_QUBITS:
        return Unfinished(given)
    began = time.monotonic()

    def watch(_: object) -> None:
        if time.monotonic() > began + seconds:
            raise _TrialIsOver

    search = Search(given.paulis, question, venue)
    try:
        return Solved(search.run(Listeners(watch)), given.notes)
    except _TrialIsOver:
        return Unfinished(given, search.solver.save(), time.monotonic() - began)
