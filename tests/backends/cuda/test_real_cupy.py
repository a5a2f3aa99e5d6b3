"""What the real CuPy and NVRTC can tell without a device."""

import ast
import inspect
import re
from functools import reduce
from pathlib import Path
from types import SimpleNamespace

import pytest
from benchmarks import nvrtc
from support import emulator

from codequest_gpu.backends.cuda import device, source
from codequest_gpu.backends.cuda.source import (
    SIEVE_PROGRAM,
    WITNESS_PROGRAM,
    clusters_program,
    products_program,
    settle_program,
)
from codequest_gpu.machine.examination import PROGRAMS

cupy = pytest.importorskip("cupy", reason="CuPy is not installed; the `nvrtc` extra brings it")
# The oldest has the fewest features, so it is the one for every run.
OLDEST, *NEWER = nvrtc.ARCHITECTURES
each_architecture = pytest.mark.parametrize(
    "architecture", [OLDEST, *(pytest.param(number, marks=pytest.mark.ci) for number in NEWER)]
)


def compiled(program, architecture):
    result = nvrtc.compile_program(program, architecture)
    assert result.cubin.startswith(b"\x7fELF") and "warning" not in result.log, result.log
    return result.kernels


@each_architecture
def test_products_compile_without_spills_up_to_256_qubits(architecture):
    for planes in (1, 2):
        for words in (1, 2, 3, 4):
            assert compiled(products_program(planes, words), architecture)["search_products"].spilled_bytes == 0
    assert "search_products" in compiled(products_program(2, 40), architecture)


@each_architecture
def test_the_searches_of_whole_warps_compile(architecture):
    for words in (16, 256):
        assert "walk_clusters" in compiled(clusters_program(words), architecture)
    assert compiled(source.SPARSE_PROGRAM, architecture)["walk_sparse"].spilled_bytes == 0
    assert set(compiled(WITNESS_PROGRAM, architecture)) == {"search_witnesses", "merge_witnesses"}


@each_architecture
def test_the_trellis_compiles_without_spills(architecture):
    assert [own.spilled_bytes for own in compiled(source.TRELLIS_PROGRAM, architecture).values()] == [0, 0]


@each_architecture
def test_the_sieve_compiles(architecture):
    assert len(compiled(SIEVE_PROGRAM, architecture)) == 6
    for words in (1, source.SETTLE_WORDS[-1]):
        assert "settle_systems" in compiled(settle_program(words), architecture)


@each_architecture
def test_the_sieve_for_patterns_compiles(architecture):
    assert len(compiled(source.PATTERN_PROGRAM, architecture)) == 5


def test_the_source_is_whole_and_its_bounds_match_the_launches():
    for program in PROGRAMS:
        assert '#include "' not in program.source and program.source.isascii()
        assert set(re.findall(r"__launch_bounds__\((\d+)", program.source)) == {str(source.BLOCK)}


def test_cupy_adds_the_options_that_these_tests_add():
    assert all(f"'{option}'" in inspect.getsource(cupy.cuda.compiler) for option in nvrtc.CUPY_OPTIONS)


def names(namespace, prefix=()):
    for name, value in vars(namespace).items():
        yield from names(value, (*prefix, name)) if isinstance(value, SimpleNamespace) else [(*prefix, name)]


def test_every_name_that_the_emulator_offers_is_cupys():
    """The backend runs on the emulator, so it uses no name but these."""
    offered = list(names(emulator.module(emulator.Gpus(None))))
    assert len(offered) > 10 and all(reduce(getattr, path, cupy) for path in offered)
    for owner, method in (
        (cupy.ndarray, "get"),
        (cupy.ndarray, "__getitem__"),
        (cupy.RawModule, "get_function"),
        (cupy.cuda.Stream, "synchronize"),
        (cupy.cuda.Stream, "__enter__"),
        (cupy.cuda.MemoryPool, "free_bytes"),
        (cupy.cuda.MemoryPool, "free_all_blocks"),
    ):
        assert callable(getattr(owner, method))
    assert cupy.cuda.runtime.CUDARuntimeError(35).status == 35
    statuses = (device._INSUFFICIENT_DRIVER, device._NO_DEVICE, device._STUB_LIBRARY)
    texts = [str(cupy.cuda.runtime.CUDARuntimeError(status)).split(":")[0] for status in statuses]
    assert texts == ["cudaErrorInsufficientDriver", "cudaErrorNoDevice", "cudaErrorStubLibrary"]
    binary = Path(inspect.getfile(inspect.getmodule(cupy.cuda.runtime.getDeviceProperties))).read_bytes()
    assert all(
        key.encode() in binary
        for key in ("multiProcessorCount", "maxThreadsPerMultiProcessor", "totalGlobalMem", "major")
    )


def test_every_keyword_that_the_backend_passes_is_cupys():
    targets = {
        "RawModule": cupy.RawModule.__doc__.splitlines()[0],
        "function": cupy.RawKernel.__call__.__doc__,
        "Stream": str(inspect.signature(cupy.cuda.Stream.__init__)),
        "empty": str(inspect.signature(cupy.empty)),
        "zeros": str(inspect.signature(cupy.zeros)),
    }
    calls = [node for node in ast.walk(ast.parse(inspect.getsource(device))) if isinstance(node, ast.Call)]
    used = {(ast.unparse(call.func).split(".")[-1], keyword.arg) for call in calls for keyword in call.keywords}
    assert {function for function, _ in used} == set(targets)
    assert all(re.search(rf"\b{keyword}\b\s*[:=]", targets[function]) for function, keyword in used)


def test_the_real_cupy_either_finds_a_device_or_says_why_not():
    try:
        outcome = device.find_devices(None)[0].name
    except device.UnavailableError as error:
        outcome = str(error)
        assert "driver" in outcome
    assert outcome
