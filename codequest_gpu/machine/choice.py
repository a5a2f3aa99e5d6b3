"""Opening a backend by name, or the first that works."""

import os
import threading
from collections.abc import Callable, Sequence

from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.cuda.device import Device, find_devices
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.errors import InputError, SelfTestError, UnavailableError

# In the order that `auto` tries them.
BACKENDS = ("cuda", "cpu", "numpy")
MAX_THREADS = 1024

_proven_devices: set[int] = set()
_proving = threading.Lock()


def thread_count(threads: int | None) -> int:
    """None means every core that this process may use."""
    if threads is not None and not 1 <= threads <= MAX_THREADS:
        raise InputError(f"the number of threads must be between 1 and {MAX_THREADS}, not {threads}")
    return threads or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def check_name(name: str) -> None:
    if name not in ("auto", *BACKENDS):
        raise InputError(f"unknown backend {name!r}; choose auto, {', '.join(BACKENDS)}")


def open_backend(
    name: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    notify: Callable[[str], None] = lambda message: None,
) -> Backend:
    """`auto` tells `notify` what it took and why. A backend or a device asked for by name never falls back."""
    check_name(name)
    if devices is not None and name not in ("auto", "cuda"):
        raise InputError(f"--device picks GPUs, which the {name} backend does not use")
    name = name if devices is None else "cuda"
    passed_over = []
    for candidate in BACKENDS if name == "auto" else (name,):
        try:
            backend = open_named(candidate, thread_count(threads), devices)
        except UnavailableError as error:
            passed_over.append(f"{candidate} is not available: {error}")
            continue
        if name == "auto":
            notify(". ".join([f"Using the {backend.name} backend ({backend.detail})", *passed_over]) + ".")
        return backend
    raise UnavailableError(f"the backend {passed_over[0]}")


def open_named(name: str, threads: int, devices: Sequence[int] | None = None) -> Backend:
    if name == "cpu":
        return CpuBackend(threads)
    if name == "numpy":
        from codequest_gpu.backends.numpy import NumpyBackend

        return NumpyBackend()
    found = find_devices(devices)
    from codequest_gpu.backends.cuda.backend import CudaBackend

    try:
        host = open_named("cpu", threads)
    except UnavailableError:
        host = open_named("numpy", threads)
    for device in found:
        _prove(device, host)
    return CudaBackend(found, host)


def _prove(device: Device, host: Backend) -> None:
    """A device must give the known answers, once in each process, before it is trusted with anything."""
    from codequest_gpu.backends.cuda.backend import CudaBackend
    from codequest_gpu.machine.known_answers import check_known_answers

    with _proving:
        if device.index not in _proven_devices:
            try:
                check_known_answers(CudaBackend([device], host, small_work_on_host=False))
            except Exception as error:  # a missing CUDA library, for one, is a plain RuntimeError
                raise SelfTestError(f"device {device.index} ({device.name}) failed its self-test: {error}") from error
            _proven_devices.add(device.index)
