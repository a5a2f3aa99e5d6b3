"""Messages and progress, which go to standard error."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from codequest_gpu.errors import with_flags

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn

    from codequest_gpu.circuits.result import CircuitProgress
    from codequest_gpu.codes.result import SearchProgress
    from codequest_gpu.memories.result import ScheduleProgress
    from codequest_gpu.simulation.result import SimulationProgress
    from codequest_gpu.survey.driver import ScanProgress

# Where standard error is a log file, progress is a line this often.
_LOG_SECONDS = 10


def say(message: str) -> None:
    from codequest_gpu.table import printable

    try:
        print("\n".join(map(printable, with_flags(message).split("\n"))), file=sys.stderr, flush=True)
    except BrokenPipeError:  # that nobody reads the messages is no reason to lose the work
        discard(sys.stderr.fileno())


def prompt(files: list[str]) -> None:
    if "-" in files and sys.stdin and sys.stdin.isatty():
        say("Type one operator a line, then Ctrl-D.")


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


class Display:
    """How a search is getting on: on a live `line` of a terminal, or else now and then in a log."""

    def __init__(self, line: "Progress | None" = None) -> None:
        self._line, self._log = line, _log_now_and_then()

    def status(self, state: "SearchProgress | CircuitProgress | ScheduleProgress") -> None:
        from codequest_gpu.views.text import status_words

        (self._show if self._line else self._log)(lambda: status_words(state))

    def finished(self, codes: int) -> None:
        """Call it before printing the last of so many results."""
        if self._line and sys.stdout.isatty():  # the results show the progress, and the line would garble them
            self._line.live.stop()
        else:
            self._show(lambda: f"{codes:,} done")

    def _show(self, words: Callable[[], str]) -> None:
        if self._line:
            self._line.update(self._line.task_ids[0], description=words())
            self._line.live.start()


def _live(*columns: "ProgressColumn") -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)


@contextmanager
def search_display() -> Iterator[Display]:
    if not sys.stderr.isatty():
        yield Display()
        return
    from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

    with _live(SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)) as line:
        line.add_task("Searching", total=None)
        yield Display(line)


@contextmanager
def scan_display() -> Iterator[Callable[["ScanProgress"], None]]:
    """A bar for each torus under way, with its rate and the time left."""
    from codequest_gpu.table import printable

    first_seen: dict[str, tuple[float, int]] = {}

    def pace(state: "ScanProgress") -> str:
        began, done = first_seen.setdefault(state.title, (time.monotonic(), state.done))
        if state.done == done or not (elapsed := time.monotonic() - began):
            return ""
        rate = (state.done - done) / elapsed
        minutes, seconds = divmod(round((state.total - state.done) / rate), 60)
        return f"{rate:,.0f} {state.unit}/s, {minutes // 60}:{minutes % 60:02}:{seconds:02} left"

    def tori(state: "ScanProgress") -> str:
        return f" ({state.finished:,} of {state.tori:,} {state.places} done)" if state.finished else ""

    if not sys.stderr.isatty():
        log = _log_now_and_then()

        def log_state(state: "ScanProgress") -> None:
            words = pace(state)
            log(lambda: f"{state.title}: {state.done / max(1, state.total):.1%} {words}{tori(state)}")

        yield log_state
        return
    from rich.progress import BarColumn, TaskID, TaskProgressColumn, TextColumn

    title, rate = (TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[pace]}"))
    bars: dict[str, TaskID] = {}
    with _live(title, BarColumn(), TaskProgressColumn(), rate) as display:

        def show(state: "ScanProgress") -> None:
            if state.title not in bars:
                bars[state.title] = display.add_task(printable(state.title), pace="")
            display.update(bars[state.title], completed=state.done, total=state.total, pace=pace(state) + tori(state))
            if state.done >= state.total:
                display.remove_task(bars.pop(state.title))

        yield show


@contextmanager
def simulation_display() -> Iterator[tuple[Display, Callable[["SimulationProgress"], None]]]:
    """The display of the search for a schedule, and then a bar."""

    def words(state: "SimulationProgress") -> str:
        return f"{state.shots:,} shots, {state.errors:,} failures"

    with ExitStack() as stack:
        display = stack.enter_context(search_display())
        if not sys.stderr.isatty():
            log = _log_now_and_then()
            yield display, lambda state: log(lambda: f"Simulating: {state.done:.1%}, {words(state)}")
            return
        from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeRemainingColumn

        bar = _live(BarColumn(), TaskProgressColumn(), TimeRemainingColumn(), TextColumn("{task.description}"))
        task = bar.add_task("", total=1)

        def show(state: "SimulationProgress") -> None:
            if not bar.live.is_started:
                stack.close()
                stack.enter_context(bar)
            bar.update(task, completed=state.done, description=words(state))

        yield display, show
