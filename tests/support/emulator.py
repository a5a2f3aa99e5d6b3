"""A stand-in for CuPy that builds the real kernels for the host, and checks what CuPy leaves unchecked.

It offers only what the backend uses. test_real_cupy.py holds each name here against the real package.
"""

import ctypes
import hashlib
import os
import re
import subprocess
import tempfile
import threading
import weakref
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import numpy as np

SUPPORT = Path(__file__).parent
SANITIZE = os.environ.get("CODEQUEST_SANITIZE") == "1"
_FLAGS = ["-fPIC", "-fvisibility=hidden", "-fno-strict-aliasing"]
_FLAGS += ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] * SANITIZE
_COUNTING = ("-fsanitize-coverage=trace-pc",)
_building = threading.Lock()


class LaunchError(AssertionError):
    """A launch that a GPU would refuse, or run with garbage."""


class CUDARuntimeError(RuntimeError):
    def __init__(self, status):
        super().__init__(f"CUDA error {status}")
        self.status = status


class OutOfMemoryError(MemoryError):
    pass


class Array:
    """Device memory: the host can only slice it, or copy it back."""

    def __init__(self, data, device):
        self._data, self._device = data, device

    def __getitem__(self, part):
        return Array(self._data[part], self._device)

    def get(self):
        if not self._data.flags.c_contiguous:
            raise LaunchError("copying a strided array back would need one of CuPy's own kernels")
        return self._data.copy()


def build(source, options, folder):
    names = re.findall(r'extern "C" __global__ void __launch_bounds__\((\d+)[^)]*\) (\w+)\(', source)
    source = re.sub(r"extern __shared__ (\w+) (\w+)\[\];", r"\1* \2 = (\1*)emulator::shared_memory;", source)
    text = '#include "emulator.h"\n' + source + "".join(f"\nEXPORT_KERNEL({name})" for _, name in names)
    flags = [option.replace("--std", "-std") for option in options]
    with _building:
        scheduler = _compiled((SUPPORT / "scheduler.cpp").read_text(), ["-O3", "-std=c++17", "-c"], folder)
        library = _compiled(text, ["-O1", "-shared", *flags, scheduler], folder)
    return ctypes.CDLL(library), {name: int(bound) for bound, name in names}


def _compiled(text, arguments, folder):
    output = folder / hashlib.sha256(repr((text, _FLAGS, arguments)).encode()).hexdigest()[:24]
    if not output.exists():
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            command = ["g++", f"-I{SUPPORT}", *_FLAGS, "-xc++", "-", "-xnone", *arguments, "-o", f"{scratch}/output"]
            done = subprocess.run(command, input=text, text=True, capture_output=True, env=_plain_environment())
            assert done.returncode == 0, done.stderr
            os.replace(f"{scratch}/output", output)
    return str(output)


def _plain_environment():
    return {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}


class Gpus:
    """The machine behind the module. `edit` changes the source before it is built, to break a kernel."""

    def __init__(self, folder, devices=1, memory=1 << 28, resident=256, edit=lambda text: text, **other):
        self.folder, self.devices, self.memory, self.resident, self.edit = folder, devices, memory, resident, edit
        self.claimed_memory = other.pop("claimed_memory", memory)
        self.capabilities = other.pop("capabilities", [80] * devices)
        self.busy = other.pop("busy", ())  # devices that refuse to be opened
        self.slip = other.pop("slip", 0)  # see slips.py
        self.flags = _COUNTING if other.pop("count_steps", False) else ()
        assert not other
        self.most_steps = 0  # if they are counted: the basic blocks that one thread has run in one launch
        self.status, self.driver = 0, 13000
        self.opened, self.compiled = set(), []  # devices, and the options of each module
        self.used, self.reserved = Counter(), Counter()  # by stream; as CuPy's pool does, it keeps what was freed
        self.peak = self.refusals = 0
        self.launches = []  # (kernel, device, threads, shared bytes)
        self.current = threading.local()

    @property
    def held(self):
        return sum(list(self.reserved.values()))

    def select(self, device):
        if device in self.busy:
            raise CUDARuntimeError(46)
        self.opened.add(device)
        self.current.device = device

    def context(self):
        device, stream = getattr(self.current, "device", None), getattr(self.current, "stream", None)
        if device is None or stream is None or stream.device != device:
            raise LaunchError("a call outside the device's and its stream's context")
        return device

    def allocate(self, data):
        device, stream = self.context(), self.current.stream
        if sum(list(self.used.values())) + data.nbytes > self.memory:
            self.refusals += 1
            raise OutOfMemoryError(f"out of memory allocating {data.nbytes} bytes")
        self.used[stream] += data.nbytes
        self.reserved[stream] = max(self.reserved[stream], self.used[stream])
        self.peak = max(self.peak, self.held)
        weakref.finalize(data, self.used.subtract, {stream: data.nbytes})
        return Array(data, device)

    def give_back(self, stream):
        self.reserved[stream] = self.used[stream]

    def launch(self, library, name, bound, grid, block, args, shared_mem):
        device = self.context()
        if not (type(grid) is type(block) is type(args) is tuple and len(grid) == len(block) == 1):
            raise LaunchError("the grid, the block and the arguments must be tuples")
        if not (1 <= grid[0] < 2**31 and 1 <= block[0] <= min(1024, bound) and 0 <= shared_mem <= 48 * 1024):
            raise LaunchError(f"{name}: invalid launch of {grid} x {block} with {shared_mem} shared bytes")
        signature, launch = getattr(library, f"signature_{name}"), getattr(library, f"launch_{name}")
        signature.restype = launch.restype = ctypes.c_char_p
        parameters = signature().decode().split()
        if len(parameters) != len(args):
            raise LaunchError(f"{name} takes {len(parameters)} arguments, not {len(args)}")
        slots = []
        for i, (parameter, argument) in enumerate(zip(parameters, args, strict=True)):
            if isinstance(argument, Array):
                data = argument._data
                if not data.flags.c_contiguous or argument._device != device:
                    raise LaunchError(f"{name}: argument {i} is strided, or on another device")
                given, value = f"*{data.dtype.str[1:]}", data.ctypes.data
            else:
                given = argument.dtype.str[1:] if isinstance(argument, np.generic) else type(argument).__name__
                value = int(argument) % 2**64 if isinstance(argument, np.generic) else 0
            if given != parameter:
                raise LaunchError(f"{name}: argument {i} must be {parameter}, not {given}")
            slots.append(value)
        self.launches.append((name, device, grid[0] * block[0], shared_mem))
        values = (ctypes.c_uint64 * len(slots))(*slots)
        steps, shared = ctypes.c_uint64(), ctypes.c_size_t(shared_mem)
        if failure := launch(grid[0], block[0], shared, len(self.launches), self.slip, values, ctypes.byref(steps)):
            raise LaunchError(f"{name}: {failure.decode()}")
        self.most_steps = max(self.most_steps, steps.value)

    def count(self, kernel):
        return sum(launch[0] == kernel for launch in self.launches)


def module(gpus):
    """What `import cupy` is to give."""

    class Stream:
        def __init__(self, *, non_blocking):
            self.device = gpus.current.device

        def __enter__(self):
            gpus.current.outer = [*getattr(gpus.current, "outer", ()), getattr(gpus.current, "stream", None)]
            gpus.current.stream = self

        def __exit__(self, *exception):
            gpus.current.stream = gpus.current.outer.pop()

        def synchronize(self):
            gpus.context()

    class RawModule:
        def __init__(self, *, code, options):
            assert type(options) is tuple
            gpus.compiled.append(options)
            architecture = f"-D__CUDA_ARCH__={10 * gpus.capabilities[gpus.context()]}"
            self.library, self.bounds = build(gpus.edit(code), (*options, architecture, *gpus.flags), gpus.folder)

        def get_function(self, name):
            def kernel(grid, block, args, *, shared_mem):
                gpus.launch(self.library, name, self.bounds[name], grid, block, args, shared_mem)

            return kernel

    def empty(shape, *, dtype):
        data = np.empty(shape, dtype)
        data.view(np.uint8)[:] = 0xA5  # as good as what an earlier launch left there
        return gpus.allocate(data)

    def device_count():
        if gpus.status:
            raise CUDARuntimeError(gpus.status)
        return gpus.devices

    def properties(device):
        major, minor = divmod(gpus.capabilities[device], 10)
        size = {"multiProcessorCount": 2, "maxThreadsPerMultiProcessor": gpus.resident // 2}
        return {"name": b"Emulator", "major": major, "minor": minor, "totalGlobalMem": gpus.claimed_memory, **size}

    runtime = SimpleNamespace(
        CUDARuntimeError=CUDARuntimeError,
        getDeviceCount=device_count,
        driverGetVersion=lambda: gpus.driver,
        getDeviceProperties=properties,
        getDevice=lambda: getattr(gpus.current, "device", 0),
        setDevice=gpus.select,
        memGetInfo=lambda: (gpus.claimed_memory - gpus.held, gpus.claimed_memory),
    )
    pool = SimpleNamespace(
        free_bytes=lambda: gpus.held - sum(list(gpus.used.values())),
        free_all_blocks=gpus.give_back,
    )
    return SimpleNamespace(
        __version__="14.0.0",
        asarray=lambda a: gpus.allocate(a.copy(order="K")),
        empty=empty,
        zeros=lambda shape, *, dtype: gpus.allocate(np.zeros(shape, dtype)),
        get_default_memory_pool=lambda: pool,
        RawModule=RawModule,
        cuda=SimpleNamespace(
            Stream=Stream,
            runtime=runtime,
            nvrtc=SimpleNamespace(getVersion=lambda: (13, 0), getSupportedArchs=lambda: (75, 80, 90)),
            driver=SimpleNamespace(
                CUDADriverError=type("CUDADriverError", (RuntimeError,), {}),
                ctxGetCurrent=lambda: int(hasattr(gpus.current, "device")),
            ),
            compiler=SimpleNamespace(CompileException=type("CompileException", (Exception,), {})),
            memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError),
        ),
    )
