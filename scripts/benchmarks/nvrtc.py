"""Compile the CUDA kernels without a GPU, as CuPy would, and read what the compiler reports."""

import re
from typing import NamedTuple

from codequest_gpu.backends.cuda.source import Program

ARCHITECTURES = (75, 80, 90, 120)
# What CuPy adds to the options that it is given.
CUPY_OPTIONS = ("-ftz=true", "--device-as-default-execution-space")


class Usage(NamedTuple):
    registers: int
    stack_bytes: int
    spilled_bytes: int


class Compiled(NamedTuple):
    cubin: bytes
    kernels: dict[str, Usage]
    log: str


def compile_program(program: Program, architecture: int) -> Compiled:
    from cupy.cuda import nvrtc

    handle = nvrtc.createProgram(program.source, f"{program.name}.cu", (), ())
    try:
        options = [*program.options, *CUPY_OPTIONS, f"-arch=sm_{architecture}", "--ptxas-options=-v", "--no-cache"]
        try:
            nvrtc.compileProgram(handle, options)
        except nvrtc.NVRTCError as error:
            raise RuntimeError(nvrtc.getProgramLog(handle)) from error
        cubin, log = nvrtc.getCUBIN(handle), nvrtc.getProgramLog(handle)
    finally:
        nvrtc.destroyProgram(handle)
    report = (
        r"entry function '(\w+)'.*?(\d+) bytes stack frame, (\d+) bytes spill stores, (\d+) bytes spill loads"
        r".*?Used (\d+) registers"
    )
    kernels = {
        name: Usage(int(registers), int(stack), int(stores) + int(loads))
        for name, stack, stores, loads, registers in re.findall(report, log, flags=re.DOTALL)
    }
    return Compiled(cubin, kernels, log)
