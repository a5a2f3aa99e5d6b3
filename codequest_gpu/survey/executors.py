"""Where tasks run: the interface, and threads of this process, which also drive its GPUs."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from queue import PriorityQueue
from typing import Any, Protocol

from codequest_gpu.backends.protocol import Backend
from codequest_gpu.survey.chunks import Errand, Worker

TASKS_PER_WORKER = 2  # in flight, so that no worker waits for its next

# Takes what a task's `run` returned, or what it raised.
Deliver = Callable[[Any], None]


class Executor(Protocol):
    task_seconds: float  # how long a task should work before it reports

    def workers(self) -> int:
        """How many tasks can run at once just now. It raises if the executor has been lost."""

    def submit(self, task: Errand, deliver: Deliver) -> None:
        """`deliver` is called once, from any thread, unless `close` drops the task first."""

    def close(self) -> None:
        """Stop soon. Tasks that are under way may still deliver what they have."""


class ThreadExecutor:
    task_seconds = 0.2

    def __init__(self, backend: Backend) -> None:
        """A thread for each of its workers. When tasks are scarce, those that feed a GPU get them."""
        self._cancelled = threading.Event()
        self._idle: PriorityQueue[tuple[int, int, Worker]] = PriorityQueue()
        for place, own in enumerate(backend.workers()):
            self._idle.put((0, place, Worker(own, self._cancelled.is_set)))
        self._count = self._idle.qsize()
        self._pool = ThreadPoolExecutor(self._count, thread_name_prefix="scan")

    def workers(self) -> int:
        return self._count

    def submit(self, task: Errand, deliver: Deliver) -> None:
        self._pool.submit(self._run, task, deliver)

    def _run(self, task: Errand, deliver: Deliver) -> None:
        _, place, worker = self._idle.get()
        try:
            deliver(task.run(worker))
        except BaseException as error:
            deliver(error)
        finally:
            self._idle.put((-(worker.appetite or 0), place, worker))

    def close(self) -> None:
        self._cancelled.set()
        self._pool.shutdown(cancel_futures=True)
