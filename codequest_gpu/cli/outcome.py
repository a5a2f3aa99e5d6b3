"""One search under a display of its progress, however it ends."""

from collections.abc import Callable
from os import PathLike
from typing import TypeVar, cast

from codequest_gpu.api.searching import Interrupted
from codequest_gpu.cli.terminal import say, search_display
from codequest_gpu.errors import CodeQuestError

Result = TypeVar("Result")


def outcome_of(
    search: Callable[..., Result], is_answered: Callable[[Result], bool]
) -> tuple[Result, int, CodeQuestError | None]:
    """The result, the exit status, and a failure to raise once the result is printed. `search` is given `status=`."""
    try:
        with search_display() as display:
            result = search(status=display.status)
        return result, 0 if is_answered(result) else 3, None
    except Interrupted as interruption:
        return interruption.result, 130, None
    except CodeQuestError as error:
        if error.result is None:
            raise
        return cast(Result, error.result), 0, error


def say_stopped(status: int, consequence: str, checkpoint: PathLike[str] | str | None) -> None:
    cause = "Interrupted" if status == 130 else "The time limit was reached"
    resuming = f" The same command resumes from {checkpoint}." if checkpoint else ""
    say(f"{cause}: {consequence}.{resuming}")
