"""Messages and progress, which go to standard error."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from codequest_gpu.distance.result import Bounds
    from codequest_gpu.survey.driver import ScanProgress

# Where standard error is a log file, progress is a line this often.
_LOG_SECONDS = 10


def say(message: str) -> None:
    from codequest_gpu.views.text import printable

    try:
        print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)
    except BrokenPipeError:  # that nobody reads the messages is no reason to lose the work
        discard(sys.stderr.fileno())


def discard(descriptor: int) -> None:
    """Whatever is written to it from now on goes nowhere."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def _log_now_and_then() -> Callable[[Callable[[], str]], None]:
    due = time.monotonic() + _LOG_SECONDS

    def log(line: Callable[[], str]) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_SECONDS
            say(line())

    return log


@contextmanager
def bounds_display() -> Iterator[Callable[["Bounds"], None]]:
    from codequest_gpu.views.text import profile_words

    if not sys.stderr.isatty():
        log = _log_now_and_then()
        yield lambda bounds: log(lambda: f"Bounds so far: {profile_words(bounds)}")
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        task = display.add_task("Searching", total=None)
        yield lambda bounds: display.update(task, description=f"Bounds so far: {profile_words(bounds)}")


@contextmanager
def scan_display() -> Iterator[Callable[["ScanProgress"], None]]:
    """A bar for each torus under way, with its rate and the time left."""
    from codequest_gpu.views.text import printable

    first_seen: dict[str, tuple[float, int]] = {}

    def pace(state: "ScanProgress") -> str:
        began, done = first_seen.setdefault(state.title, (time.monotonic(), state.done))
        if state.done == done:
            return ""
        rate = (state.done - done) / (time.monotonic() - began)
        minutes, seconds = divmod(round((state.total - state.done) / rate), 60)
        return f"{rate:,.0f} orbits/s, {minutes // 60}:{minutes % 60:02}:{seconds:02} left"

    if not sys.stderr.isatty():
        log = _log_now_and_then()

        def log_state(state: "ScanProgress") -> None:
            words = pace(state)
            log(lambda: f"{state.title}: {state.done / max(1, state.total):.1%} {words}")

        yield log_state
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn

    title, rate = (TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[pace]}"))
    columns = (title, BarColumn(), TaskProgressColumn(), rate)
    bars: dict[str, TaskID] = {}
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as display:

        def show(state: "ScanProgress") -> None:
            if state.title not in bars:
                bars[state.title] = display.add_task(printable(state.title), pace="")
            unfinished = state.done < state.total
            display.update(
                bars[state.title],
                completed=state.done,
                total=state.total,
                pace=pace(state),
                visible=unfinished,
            )

        yield show
