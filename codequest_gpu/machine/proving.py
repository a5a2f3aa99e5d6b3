"""A kernel passes its self-test on a device, once in each process, before it is trusted with anything there."""

import math
import threading
from collections.abc import Callable

from codequest_gpu import stopping
from codequest_gpu.backends.cuda.device import Device
from codequest_gpu.backends.cuda.source import Program
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.errors import SelfTestError

_verdicts: dict[tuple[int, Program], str] = {}  # why it failed; empty if it passed
_proving = threading.Lock()


def prove(host: Backend, notify: Callable[[str], None], device: Device, program: Program) -> None:
    """Raises SelfTestError unless the program compiles and gives the right answers."""
    key = device.index, program
    if key not in _verdicts:
        with _proving:
            if key not in _verdicts:
                notify(f"Compiling and self-testing {program.title} on {device}.")
                _verdicts[key] = _failure(host, device.another_stream(), program)
    if _verdicts[key]:
        raise SelfTestError(f"{device} failed its self-test of {program.title}: {_verdicts[key]}")


def _failure(host: Backend, device: Device, program: Program) -> str:
    from codequest_gpu.machine.self_tests import run_self_test

    failure = ""
    with stopping.until(math.inf, lambda: False):  # a job's time limit must not pass for a verdict
        try:
            run_self_test(device, program, host)
        except Exception as error:  # a missing CUDA library, for one, is a plain RuntimeError
            failure = str(error) or type(error).__name__
    device.release()
    return failure
