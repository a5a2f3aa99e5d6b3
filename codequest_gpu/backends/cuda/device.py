"""One GPU and one stream on it. Every use of CuPy is in this file."""

import importlib
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from codequest_gpu.backends.cuda.source import BLOCK, Program
from codequest_gpu.errors import CodeQuestError, UnavailableError

DeviceArray = Any
T = TypeVar("T")

# Every device gives a block this much without being asked.
SHARED_BYTES = 48 * 1024
LAUNCH_SECONDS = 0.1
# The part of the free memory that one stream's scratch may take.
_MEMORY_SHARE = 0.3
_INSUFFICIENT_DRIVER, _NO_DEVICE, _STUB_LIBRARY = 35, 100, 34


def find_devices(wanted: Sequence[int] | None) -> "list[Device]":
    """Raises UnavailableError, saying whether CuPy, the driver or the device is missing."""
    try:
        cupy = importlib.import_module("cupy")
    except Exception as error:  # a broken installation fails in many ways
        if isinstance(error, ModuleNotFoundError) and error.name == "cupy":
            raise UnavailableError("CuPy is not installed; install the `cuda12` or `cuda13` extra") from None
        raise UnavailableError(f"CuPy is installed but cannot be imported: {_gist(error)}") from None
    runtime = cupy.cuda.runtime
    try:
        count = runtime.getDeviceCount()
    except runtime.CUDARuntimeError as error:
        if error.status in (_INSUFFICIENT_DRIVER, _STUB_LIBRARY):
            if not (version := runtime.driverGetVersion()):
                raise UnavailableError("no NVIDIA driver was found") from None
            raise UnavailableError(
                f"the NVIDIA driver supports CUDA {version // 1000}.{version % 1000 // 10}, which is too old for "
                "this CuPy; update the driver or install the matching extra"
            ) from None
        if error.status != _NO_DEVICE:
            raise UnavailableError(f"CUDA does not start: {_gist(error)}") from None
        count = 0
    if not count:
        raise UnavailableError("the driver reports no CUDA device; check CUDA_VISIBLE_DEVICES")
    for index in wanted or ():
        if not 0 <= index < count:
            raise UnavailableError(f"there is no CUDA device {index}; the devices are numbered 0 to {count - 1}")
    return [Device(cupy, index) for index in dict.fromkeys(wanted or range(count))]


def _gist(error: BaseException) -> str:
    lines = [line.strip() for line in str(error).splitlines() if line.strip(" =")]
    return " ".join(lines[:3])[:400] or type(error).__name__


class Device:
    """Use it from one thread at a time, inside `active`."""

    def __init__(self, cupy: Any, index: int) -> None:
        self._cupy, self.index = cupy, index
        self._stream: Any = None
        self._modules: dict[Program, Any] = {}
        with self._explaining_failures():
            properties = cupy.cuda.runtime.getDeviceProperties(index)
        self.name: str = properties["name"].decode()
        self.resident_threads: int = properties["multiProcessorCount"] * properties["maxThreadsPerMultiProcessor"]

    def another_stream(self) -> "Device":
        return Device(self._cupy, self.index)

    @contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        cuda = self._cupy.cuda
        try:
            yield
        except (
            cuda.runtime.CUDARuntimeError,
            cuda.driver.CUDADriverError,
            cuda.compiler.CompileException,
            cuda.memory.OutOfMemoryError,
        ) as error:
            raise CodeQuestError(f"CUDA device {self.index} failed: {_gist(error)}; try --backend cpu") from error

    @contextmanager
    def active(self) -> Iterator[None]:
        with self._explaining_failures(), self._cupy.cuda.Device(self.index):
            if self._stream is None:
                self._stream = self._cupy.cuda.Stream(non_blocking=True)
            with self._stream:
                yield

    def upload(self, array: NDArray[Any]) -> DeviceArray:
        return self._cupy.asarray(np.ascontiguousarray(array))

    def empty(self, size: int, dtype: DTypeLike) -> DeviceArray:
        return self._cupy.empty(size, dtype=dtype)

    def download(self, array: DeviceArray) -> NDArray[Any]:
        host: NDArray[Any] = array.get()
        return host

    def threads_that_fit(self, bytes_each: int, wanted: int) -> int:
        """Whole blocks of threads, as many as are wanted and their scratch has room for."""
        free = self._cupy.cuda.runtime.memGetInfo()[0] + self._cupy.get_default_memory_pool().free_bytes()
        return BLOCK * max(1, min(-(-wanted // BLOCK), int(free * _MEMORY_SHARE) // (bytes_each * BLOCK)))

    def halving(self, size: int, least: int, allocate: Callable[[int], T]) -> tuple[int, T]:
        """Allocate for `size`, a multiple of `least`, or for half as much each time memory runs out."""
        while True:
            try:
                return size, allocate(size)
            except self._cupy.cuda.memory.OutOfMemoryError:
                if size <= least:
                    raise
                size = max(1, size // least // 2) * least

    def launch(self, program: Program, kernel: str, threads: int, arguments: Sequence[Any], shared: int = 0) -> float:
        """Run to the end and return the seconds taken. Scalars must be NumPy's, of the parameter's own width."""
        if program not in self._modules:
            self._modules[program] = self._cupy.RawModule(code=program.source, options=program.options)
        function = self._modules[program].get_function(kernel)
        began = time.perf_counter()
        function((-(-threads // BLOCK),), (BLOCK,), tuple(arguments), shared_mem=shared)
        self._stream.synchronize()
        return time.perf_counter() - began


class Pace:
    """The size of a launch, steered by measured times towards LAUNCH_SECONDS."""

    def __init__(self, first: int, most: int) -> None:
        self.size, self._most = min(first, most), most

    def update(self, size: int, seconds: float) -> None:
        """A launch of `size` took so long. A short last launch of a range says little, unless it was slow."""
        if size >= self.size / 2 or seconds > LAUNCH_SECONDS:
            self.size = max(1, min(self._most, 4 * size, int(size * LAUNCH_SECONDS / max(seconds, 1e-6))))
