"""The command line. Nothing is imported before Ctrl-C can be caught, and a command imports what it needs."""

import _thread
import sys


def main() -> None:
    interruptions: list[int] = []
    try:
        _hear_signals(interruptions)
        from codequest_gpu.cli.application import run

        run()
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception:
        if not interruptions:
            raise
        sys.exit(130)  # a compiled module whose import is interrupted reports an error of its own


def _hear_signals(interruptions: list[int]) -> None:
    import signal

    def interrupt(number: int, _: object) -> None:
        interruptions.append(number)
        raise KeyboardInterrupt

    # A batch queue's SIGTERM ends a run as cleanly as Ctrl-C does.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupt)

    def repeat_if_lost(lost: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception that is raised in a finalizer, and every import runs one."""
        if lost.exc_type is KeyboardInterrupt:
            _thread.start_new_thread(_thread.interrupt_main, ())
        else:
            sys.__unraisablehook__(lost)

    sys.unraisablehook = repeat_if_lost


def __getattr__(name: str) -> object:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from codequest_gpu.cli.application import app

    return app
