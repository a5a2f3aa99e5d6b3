"""Stopping long work from outside, however deep it is: it calls `poll` every few milliseconds."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Future

T = TypeVar("T")

_limit: ContextVar[tuple[float, Callable[[], bool]]] = ContextVar("limit", default=(math.inf, lambda: False))


class _Stopped(Exception):
    pass


@contextmanager
def until(deadline: float, cancelled: Callable[[], bool]) -> Iterator[None]:
    """Leave the block at the first `poll` that finds `time.monotonic` past the deadline, or the work cancelled."""
    token = _limit.set((deadline, cancelled))
    try:
        yield
    except _Stopped:
        pass
    finally:
        _limit.reset(token)


def poll() -> None:
    """Leave the innermost `until` block if its time is up or its work is cancelled."""
    deadline, cancelled = _limit.get()
    if time.monotonic() >= deadline or cancelled():
        raise _Stopped


@contextmanager
def alongside(work: Callable[[], T]) -> Iterator["Future[T]"]:
    """On a thread of its own, where it is stopped at its next `poll` once the block is left."""
    from concurrent.futures import ThreadPoolExecutor

    is_over = False

    def run() -> T:
        _limit.set((math.inf, lambda: is_over))
        return work()

    with ThreadPoolExecutor(1) as thread:
        try:
            yield thread.submit(run)
        finally:
            is_over = True


def seconds_left() -> float:
    """To the deadline of the innermost `until` block; infinite outside any."""
    return _limit.get()[0] - time.monotonic()
