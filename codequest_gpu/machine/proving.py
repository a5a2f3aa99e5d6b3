"""A kernel passes its self-test on a device, once in each process, before it is trusted with anything there."""

import math
import threading

from codequest_gpu import stopping
from codequest_gpu.backends.cuda.device import Device
from codequest_gpu.backends.cuda.source import Program
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.errors import CheckFailedError, SelfTestError
from codequest_gpu.notices import Notify

_verdicts: dict[tuple[int, Program], str] = {}  # why it failed; empty if it passed
_proving = threading.Lock()


def prove(host: Backend, notify: Notify, device: Device, program: Program) -> None:
    """Raises SelfTestError unless the program compiles and gives the right answers."""
    key = device.index, program
    try:
        if key not in _verdicts:
            with _proving:
                if key not in _verdicts:
                    notify(f"Compiling and self-testing {program.title} on {device}.")
                    _verdicts[key] = _verdict(host, device.another_stream(), program)
        failure = _verdicts[key]
    except _NoVerdict as error:
        failure = str(error)
    if failure:
        raise SelfTestError(f"{device} failed its self-test of {program.title}: {failure}")


class _NoVerdict(Exception):
    """The test did not run to its end, perhaps for want of memory, so a later job may try again."""


def _verdict(host: Backend, device: Device, program: Program) -> str:
    from codequest_gpu.machine.self_tests import run_self_test

    try:
        with stopping.until(math.inf, lambda: False):  # a job's time limit must not pass for a verdict
            run_self_test(device, program, host)
    except CheckFailedError as error:
        return str(error)
    except Exception as error:  # a missing CUDA library, for one, is a plain RuntimeError
        raise _NoVerdict(str(error) or type(error).__name__) from error
    finally:
        device.release()
    return ""
