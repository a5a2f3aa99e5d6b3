"""Backends run the kernels. They all give the same distances."""

import os
from collections.abc import Callable, Sequence

from codequest_gpu.backends.protocol import Backend
from codequest_gpu.errors import InputError, UnavailableError

# In the order that `auto` tries them.
BACKENDS = ("cpu", "numpy")
MAX_THREADS = 1024


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_name(name: str) -> None:
    if name not in ("auto", *BACKENDS):
        raise InputError(f"unknown backend {name!r}; choose auto, {', '.join(BACKENDS)}")


def open_backend(
    name: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    notify: Callable[[str], None] = lambda message: None,
) -> Backend:
    """The backend of that name, or for `auto` the first that works, which `notify` is told."""
    check_name(name)
    if threads is not None and not 1 <= threads <= MAX_THREADS:
        raise InputError(f"the number of threads must be between 1 and {MAX_THREADS}, not {threads}")
    threads = threads or available_cores()
    if name != "auto":
        try:
            return _open(name, threads)
        except UnavailableError as error:
            raise UnavailableError(f"the {name} backend is not available: {error}") from error
    try:
        backend = _open("cpu", threads)
        notify(f"Using the cpu backend ({backend.detail}).")
    except UnavailableError as error:
        backend = _open("numpy", threads)
        notify(f"Using the numpy backend (NumPy, much slower): {error}.")
    return backend


def _open(name: str, threads: int) -> Backend:
    if name == "cpu":
        from codequest_gpu.backends.cpu import CpuBackend

        return CpuBackend(threads)
    from codequest_gpu.backends.numpy import NumpyBackend

    return NumpyBackend()
