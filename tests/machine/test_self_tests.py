"""Each program's self-test: it passes, it fails for every planted fault, and a job runs only those that it needs."""

import pytest
from support import slips
from support.contracts import Products, on_device, solved_profile
from support.random_codes import STEANE

import codequest_gpu
from codequest_gpu import stopping
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.cuda import source
from codequest_gpu.backends.cuda.device import find_devices
from codequest_gpu.backends.numpy import NumpyBackend
from codequest_gpu.errors import SelfTestError, UnavailableError
from codequest_gpu.machine import samples
from codequest_gpu.machine.choice import open_backend
from codequest_gpu.machine.examination import PROGRAMS
from codequest_gpu.machine.self_tests import SETTLED_LABELINGS, SETTLED_PATTERNS
from codequest_gpu.machine.validation import validate

A100_THREADS = 108 * 2048
slow = pytest.mark.slow


def self_test(program, host=None):
    validate(host or CpuBackend(1), lambda message: None, find_devices(None)[0], program)


@pytest.mark.gpu
@pytest.mark.parametrize("program", [*PROGRAMS, source.products_program(2, 5)], ids=lambda program: program.title)
def test_a_real_device_passes(program):
    try:
        find_devices(None)
    except UnavailableError as error:
        pytest.skip(f"no CUDA device: {error}")
    self_test(program)


@pytest.mark.parametrize("capability", [80, pytest.param(75, marks=slow)])
def test_the_emulator_passes_with_numpy_as_the_host(emulate, capability):
    gpus = emulate(capabilities=[capability])
    first = source.products_program(2, 1), source.clusters_program(16), source.SPARSE_PROGRAM, source.settle_program(1)
    for program in (
        *first,
        source.WITNESS_PROGRAM,
        source.TRELLIS_PROGRAM,
        source.SIEVE_PROGRAM,
        source.PATTERN_PROGRAM,
    ):
        self_test(program, NumpyBackend())
    assert len({kernel for kernel, *_ in gpus.launches}) == 19


def test_the_known_profiles_are_the_planners():
    assert tuple(SETTLED_LABELINGS) == source.SETTLE_WORDS
    for tiling, radius, labeling, profile in (case for cases in SETTLED_LABELINGS.values() for case in cases):
        assert solved_profile(samples.labelings_of(tiling, radius).torus, labeling) == profile
    for pattern, (width, twist, height), profile in SETTLED_PATTERNS:
        assert codequest_gpu.solve(pattern=pattern, periods=(width, twist, 0, height)).profile == profile


def faults(planted, quick, others=()):
    return [
        pytest.param(planted, program, name, id=f"{program.title}: {name}", marks=() if program in quick else slow)
        for program in (*quick, *others)
        for name in (None, *planted)
    ]


@pytest.mark.parametrize(
    ("planted", "program", "name"),
    [
        *faults(slips.PRODUCTS, [source.products_program(2, 2)], [source.products_program(1, 1)]),
        *faults(slips.RULES, [source.clusters_program(16)], [source.clusters_program(256)]),
        *faults(slips.CLUSTERS, [source.clusters_program(32)], list(map(source.clusters_program, (16, 64, 256)))),
        *faults(slips.SPARSE_RULES, [source.SPARSE_PROGRAM]),
        *faults(slips.SPARSE, [source.SPARSE_PROGRAM]),
        *faults(slips.TRELLIS, [source.TRELLIS_PROGRAM]),
        *faults(slips.WITNESSES, [source.WITNESS_PROGRAM]),
        *faults(slips.FIRST_STAGES, [source.SIEVE_PROGRAM]),
        *faults(slips.LAST_STAGE, [source.settle_program(3)], list(map(source.settle_program, (1, 2, 4, 7)))),
        *faults(slips.PATTERNS, [source.PATTERN_PROGRAM]),
    ],
)
def test_a_planted_fault_fails_on_a_device_of_full_size(emulate, planted, program, name):
    settings = slips.settings(planted, name)
    edit = settings.pop("edit")
    emulate(resident=A100_THREADS, edit=lambda text: edit(text) if text == program.source else text, **settings)
    if name is None:
        self_test(program)
    else:
        with pytest.raises(SelfTestError, match=f"failed its self-test of {program.title}") as caught:
            self_test(program)
        assert "error:" not in str(caught.value)  # it did compile


def test_the_contract_tests_step_through_heads_on_a_device_of_full_size(emulate):
    emulate(resident=A100_THREADS, **slips.settings(slips.PRODUCTS, "the head never steps"))
    with pytest.raises(AssertionError):
        Products(68, 65, 2, 10, 3, 1, queries=70).check(on_device())


def test_a_job_compiles_only_what_it_needs_and_says_so(emulate):
    gpus, said = emulate(), []
    assert codequest_gpu.solve(STEANE, backend="cuda", notify=said.append).backend == "cuda"
    assert not gpus.compiled and said == ["The host did all the work, as none of it was of a size or kind for a GPU."]

    said.clear()
    backend, case = open_backend("cuda", 2, notify=said.append), Products(1, 24, 2, 120, 16, max_tails=300)
    for _ in range(2):
        case.search(backend, 0, 150_000)
    assert set(gpus.compiled) == {source.products_program(2, 1).options}
    assert said == ["Compiling and self-testing the bz search on up to 64 qubits on device 0 (Emulator)."]
    assert backend.account == "CUDA device 0 (Emulator) worked on the bz search; the host did the rest."


def test_a_device_that_fails_does_no_work(emulate):
    emulate(**slips.settings(slips.PRODUCTS, "the head never steps"))
    backend = open_backend("cuda", 2)
    with pytest.raises(SelfTestError, match="failed its self-test"):
        Products(1, 100, 2, 120, 16, max_tails=300).search(backend, 0, 150_000)
    assert "host did all" in backend.account


def test_a_time_limit_does_not_cut_a_self_test_short(emulate):
    emulate(**slips.settings(slips.PRODUCTS, "the head never steps"))
    with pytest.raises(SelfTestError, match="other products"), stopping.until(0, lambda: False):
        self_test(source.products_program(2, 2))
