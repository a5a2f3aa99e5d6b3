import gc
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from support import contracts, emulator

from codequest_gpu import background, native
from codequest_gpu.backends import cpu
from codequest_gpu.backends.numpy import NumpyBackend
from codequest_gpu.circuits import search
from codequest_gpu.codes import structure
from codequest_gpu.distance import steps
from codequest_gpu.distance.engines import cluster, packing
from codequest_gpu.errors import UnavailableError
from codequest_gpu.groups import gap
from codequest_gpu.machine import validation

BACKENDS = ["numpy", "portable", "avx2", "avx512", "emulated", pytest.param("gpu", marks=pytest.mark.gpu)]


def pytest_collection_finish():
    gc.freeze()  # or every full collection would walk all that the test modules have imported


def pytest_unconfigure():
    gc.unfreeze()


@pytest.fixture
def tmp_path(tmp_path_factory):
    """Pytest's own lists all earlier tests' folders to number the next."""
    return Path(tempfile.mkdtemp(dir=tmp_path_factory.getbasetemp()))


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """A default codequest.db lands in a folder of the test's own."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def eager(monkeypatch):
    """What waits for a long search is applied to short ones too."""
    for name in ("CLOSER_LOOK_SECONDS", "PACKING_MARGIN"):
        monkeypatch.setattr(steps, name, 0)
    for name in ("AUTOMORPHISM_SECONDS", "GENERATOR_SECONDS"):
        monkeypatch.setattr(structure, name, 0)
    monkeypatch.setattr(steps, "WITNESS_SHARE", 5)
    monkeypatch.setattr(cluster, "THOROUGH_SECONDS", 0)
    monkeypatch.setattr(packing, "_ROUNDS", 12)
    monkeypatch.setattr(packing, "_STEPS", 60)


@pytest.fixture
def folding(monkeypatch):
    """Small error models are folded too, whatever that costs."""
    for name, value in ("ROUNDS_SECONDS", 0), ("FOLD_SHARE", 0.9), ("FOLD_MARGIN", 1e9):
        monkeypatch.setattr(search, name, value)


@pytest.fixture
def without_gap(monkeypatch):
    monkeypatch.setattr(gap, "is_installed", lambda: False)
    gap.generators.cache_clear()


@pytest.fixture(scope="session")
def kernel_cache(tmp_path_factory):
    """Shared by the processes of one run."""
    base = tmp_path_factory.getbasetemp()
    folder = Path(base.parent if "PYTEST_XDIST_WORKER" in os.environ else base, "emulated")
    folder.mkdir(exist_ok=True)
    return folder


@pytest.fixture
def emulate(monkeypatch, kernel_cache):
    """Call it to put emulated GPUs behind `import cupy`."""
    if not shutil.which("g++"):
        pytest.skip("the CUDA emulator needs g++")

    def install(**settings):
        gpus = emulator.Gpus(kernel_cache, **settings)
        monkeypatch.setitem(sys.modules, "cupy", emulator.module(gpus))
        monkeypatch.setattr(validation, "_verdicts", {})
        return gpus

    yield install
    background.wait()


@pytest.fixture(params=BACKENDS)
def backend(request):
    """Every backend. On the CUDA ones all work goes to the device, and NumPy is their host."""
    if request.param == "numpy":
        return NumpyBackend()
    if request.param in ("emulated", "gpu"):
        if request.param == "emulated":
            request.getfixturevalue("emulate")()
        try:
            return contracts.on_device()
        except UnavailableError as error:
            pytest.skip(f"no CUDA device: {error}")
    if request.param not in native.builds():
        pytest.skip(f"this processor cannot run the {request.param} build")
    return cpu.CpuBackend(2, request.param)
