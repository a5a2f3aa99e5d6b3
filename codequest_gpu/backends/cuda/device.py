"""Finding GPUs, and one stream on one of them. Every use of CuPy is in this file."""

import ctypes
import importlib
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from codequest_gpu.backends.cuda.source import BLOCK, WARP, Program
from codequest_gpu.errors import CodeQuestError, UnavailableError
from codequest_gpu.notices import Notify, quiet

DeviceArray = Any

# Every device gives a block this much without being asked.
SHARED_BYTES = 48 * 1024
# The most scratch that one launch takes: so many bytes, and this part of the free memory.
SCRATCH_BYTES, _MEMORY_SHARE = 384 << 20, 0.2
_CONSTANTS = 16
_INSUFFICIENT_DRIVER, _NO_DEVICE, _STUB_LIBRARY = 35, 100, 34
_NO_CUPY = "CuPy is not installed; install the `cuda12` or `cuda13` extra"
_NO_DRIVER = "no NVIDIA driver was found"
# Either CuPy takes the compiler and the headers of CUDA 13 while they are installed, and both own the same files.
_TAKE_CUDA_12 = (
    "install the `cuda12` extra in a new environment, or in this one after "
    "`pip uninstall cupy-cuda12x cupy-cuda13x nvidia-cuda-nvrtc nvidia-cuda-runtime`"
)


class DeviceError(CodeQuestError):
    """A GPU refused or failed some work."""


def check_installation() -> None:
    """Raises UnavailableError for what can be seen to be missing without importing CuPy, which takes a while."""
    if "cupy" in sys.modules:
        count_devices()
        return
    if not _has_driver():
        raise UnavailableError(_NO_DRIVER)
    if find_spec("cupy") is None:
        raise UnavailableError(_NO_CUPY)


def _has_driver() -> bool:
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


def _import_cupy() -> Any:
    try:
        return importlib.import_module("cupy")
    except Exception as error:  # a broken installation fails in many ways
        if isinstance(error, ModuleNotFoundError) and error.name == "cupy":
            raise UnavailableError(_NO_CUPY if _has_driver() else f"{_NO_DRIVER}, and CuPy is not installed") from None
        raise UnavailableError(f"CuPy is installed but cannot be imported: {_gist(error)}") from None


def count_devices() -> int:
    """Opens none. Raises UnavailableError, saying whether CuPy, the driver or a device is missing."""
    runtime = _import_cupy().cuda.runtime
    try:
        count: int = runtime.getDeviceCount()
    except runtime.CUDARuntimeError as error:
        if error.status in (_INSUFFICIENT_DRIVER, _STUB_LIBRARY):
            if not (version := runtime.driverGetVersion()):
                raise UnavailableError(_NO_DRIVER) from None
            raise _old_driver(version, "this CuPy") from None
        if error.status != _NO_DEVICE:
            raise UnavailableError(f"CUDA does not start: {_gist(error)}") from None
        count = 0
    if not count:
        raise UnavailableError("the driver reports no CUDA device; check CUDA_VISIBLE_DEVICES")
    return count


def _old_driver(version: int, software: str) -> UnavailableError:
    return UnavailableError(
        f"the NVIDIA driver supports CUDA {_cuda_version(version)}, which is too old for {software}; update the driver"
        + (f", or {_TAKE_CUDA_12}" if version // 1000 == 12 else "")
    )


def find_devices(wanted: Sequence[int] | None, notify: Notify = quiet) -> "list[Device]":
    """Open the wanted devices and no other. Without a list, open all that can be used, and say why others cannot."""
    count = count_devices()
    for index in wanted or ():
        if not 0 <= index < count:
            raise UnavailableError(f"there is no CUDA device {index}; the devices are numbered 0 to {count - 1}")
    devices, reasons = [], []
    for index in dict.fromkeys(wanted or range(count)):
        try:
            (device := Device(_import_cupy(), index)).open()
            devices.append(device)
        except UnavailableError as error:
            reasons.append(str(error))
    if not devices or (wanted and reasons):
        raise UnavailableError("; ".join(reasons))
    for reason in reasons:
        notify(f"Leaving out a GPU: {reason}.")
    return devices


def software_versions() -> dict[str, str]:
    """Of CuPy, and of the CUDA that the driver and the compiler support, as far as they are there."""
    versions = {}
    with suppress(Exception):
        cupy = _import_cupy()
        versions["cupy"] = str(cupy.__version__)
        if driver := cupy.cuda.runtime.driverGetVersion():
            versions["driver"] = _cuda_version(driver)
        versions["nvrtc"] = ".".join(map(str, cupy.cuda.nvrtc.getVersion()))
    return versions


def _cuda_version(number: int) -> str:
    return f"{number // 1000}.{number % 1000 // 10}"


def _gist(error: BaseException) -> str:
    lines = [line.strip() for line in str(error).splitlines() if line.strip(" =")]
    return " ".join(lines[:3])[:400] or type(error).__name__


class Device:
    """Use it from one thread at a time, inside `active`."""

    def __init__(self, cupy: Any, index: int) -> None:
        self._cupy, self.index = cupy, index
        self._stream: Any = None
        self._modules: dict[Program, Any] = {}
        self._constants: dict[int, tuple[NDArray[Any], DeviceArray]] = {}
        try:
            properties = cupy.cuda.runtime.getDeviceProperties(index)
        except cupy.cuda.runtime.CUDARuntimeError as error:
            raise UnavailableError(f"CUDA device {index} does not answer: {_gist(error)}") from None
        self.name: str = properties["name"].decode()
        self.capability: int = 10 * properties["major"] + properties["minor"]
        self.memory: int = properties["totalGlobalMem"]
        self.multiprocessors: int = properties["multiProcessorCount"]
        self.resident_threads: int = self.multiprocessors * properties["maxThreadsPerMultiProcessor"]
        self.resident_warps = self.resident_threads // WARP

    def __str__(self) -> str:
        return f"device {self.index} ({self.name})"

    def another_stream(self) -> "Device":
        return Device(self._cupy, self.index)

    def open(self) -> None:
        """Raises UnavailableError if no kernel could run here."""
        try:
            nvrtc = self._cupy.cuda.nvrtc
            version, oldest = nvrtc.getVersion()[0], min(nvrtc.getSupportedArchs())
        except Exception as error:  # a missing library is reported in many ways
            raise UnavailableError(f"CuPy cannot load NVRTC, its compiler: {_gist(error)}") from None
        if self.capability < oldest:
            advice = f"; {_TAKE_CUDA_12}" if version > 12 and self.capability >= 50 else ""
            raise UnavailableError(
                f"{self} has compute capability {self.capability / 10}, and CUDA {version} compiles only for "
                f"{oldest / 10} and later{advice}"
            )
        if (driver := self._cupy.cuda.runtime.driverGetVersion()) // 1000 < version:
            raise _old_driver(driver, f"NVRTC {version}, the compiler that CuPy has found")
        try:
            with self.active():
                pass
        except DeviceError as error:
            raise UnavailableError(f"{self} cannot be opened: {_gist(error.__cause__ or error)}") from None

    @contextmanager
    def active(self) -> Iterator[None]:
        cuda = self._cupy.cuda
        try:
            # To select a device is to open it. So only a thread that was using another one is switched back.
            before = cuda.runtime.getDevice() if cuda.driver.ctxGetCurrent() else self.index
            cuda.runtime.setDevice(self.index)
            try:
                if self._stream is None:
                    self._stream = cuda.Stream(non_blocking=True)
                with self._stream:
                    yield
            finally:
                if before != self.index:
                    cuda.runtime.setDevice(before)
        except (
            cuda.runtime.CUDARuntimeError,
            cuda.driver.CUDADriverError,
            cuda.compiler.CompileException,
            cuda.memory.OutOfMemoryError,
        ) as error:
            raise DeviceError(f"CUDA device {self.index} failed: {_gist(error)}; try `backend='cpu'`") from error

    def upload(self, array: NDArray[Any]) -> DeviceArray:
        return self._cupy.asarray(np.ascontiguousarray(array))

    def constant(self, array: NDArray[Any], arrange: Callable[[Any], NDArray[Any]] = np.asarray) -> DeviceArray:
        """`arrange(array)` on the device, for an array that never changes. The latest few stay there."""
        held = self._constants.pop(id(array), None) or (array, self.upload(arrange(array)))
        self._constants[id(array)] = held
        if len(self._constants) > _CONSTANTS:
            del self._constants[next(iter(self._constants))]
        return held[1]

    def empty(self, size: int, dtype: DTypeLike) -> DeviceArray:
        return self._cupy.empty(size, dtype=dtype)

    def zeros(self, size: int, dtype: DTypeLike) -> DeviceArray:
        return self._cupy.zeros(size, dtype=dtype)

    def download(self, array: DeviceArray) -> NDArray[Any]:
        return array.get()

    def free_bytes(self) -> int:
        pool = self._cupy.get_default_memory_pool()
        # The pool keeps what was freed, and blocks of ever new sizes would pile up there.
        if pool.free_bytes() > 2 * SCRATCH_BYTES:
            pool.free_all_blocks(self._stream)
        return self._cupy.cuda.runtime.memGetInfo()[0] + pool.free_bytes()

    def room_for(self, bytes_each: int) -> int:
        """How many jobs of one launch may have so much scratch."""
        return max(1, min(SCRATCH_BYTES, int(self.free_bytes() * _MEMORY_SHARE)) // bytes_each)

    def scratch(self, jobs: int, unit: int, *each: tuple[int, DTypeLike]) -> tuple[int, list[DeviceArray]]:
        """For how many jobs there is room, a multiple of `unit`, and an array for each (length per job, type)."""
        room = self.room_for(sum(length * np.dtype(dtype).itemsize for length, dtype in each))
        jobs = unit * max(1, min(-(-jobs // unit), room // unit))
        while True:
            try:
                return jobs, [self.empty(jobs * length, dtype) for length, dtype in each]
            except self._cupy.cuda.memory.OutOfMemoryError:
                if jobs == unit:
                    raise
                jobs = jobs // unit // 2 * unit

    def release(self) -> None:
        """Give this stream's memory back to the driver. Call it outside `active`."""
        self._constants.clear()
        if self._stream is not None:
            with suppress(DeviceError), self.active():
                self._cupy.get_default_memory_pool().free_all_blocks(self._stream)

    def launch(self, program: Program, kernel: str, threads: int, arguments: Sequence[Any], shared: int = 0) -> float:
        """Run to the end and return the seconds taken. Scalars must be NumPy's, of the parameter's own width."""
        if program not in self._modules:
            self._modules[program] = self._cupy.RawModule(code=program.source, options=program.options)
        function = self._modules[program].get_function(kernel)
        began = time.perf_counter()
        function((-(-threads // BLOCK),), (BLOCK,), tuple(arguments), shared_mem=shared)
        self._stream.synchronize()
        return time.perf_counter() - began
