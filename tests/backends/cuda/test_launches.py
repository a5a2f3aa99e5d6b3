"""The launch code on the emulator: memory, overflow, several devices, and what happens without one."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import published
from support.contracts import Columns, Products, sift, torus_at, useful_codes
from support.emulator import LaunchError
from support.random_codes import STEANE

import codequest_gpu
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.cuda import sieve
from codequest_gpu.backends.cuda.backend import CudaBackend
from codequest_gpu.backends.cuda.device import LAUNCH_SECONDS, Pace, find_devices
from codequest_gpu.backends.cuda.source import SIEVE_PROGRAM
from codequest_gpu.backends.jobs.space import SETTLED, UNDECIDED
from codequest_gpu.backends.numpy import NumpyBackend
from codequest_gpu.errors import CheckFailedError, CodeQuestError, UnavailableError
from codequest_gpu.lattice.labelings import Labelings
from codequest_gpu.machine.choice import open_backend


def on_device(host=None):
    return CudaBackend(find_devices(None), host or NumpyBackend(), small_work_on_host=False)


def test_scan_uses_the_gpu_unasked_and_reproduces_the_snub_quadrille_census(emulate):
    gpus = emulate(devices=2)
    open_backend()
    gpus.launches.clear()  # those of the self-test
    result = codequest_gpu.scan("snub_quadrille", 2, threads=2)
    (scan,) = result.scans
    assert result.backend == "cuda" and scan.complete
    published.assert_census(
        "snub_quadrille", 2, scan.orbits, {c.labeling: (c.orbit_size, c.profile) for c in scan.codes}
    )
    assert {device for kernel, device, *_ in gpus.launches if kernel == "sift_labelings"} == {0, 1}


def test_the_device_itself_settles_the_useful_labelings(emulate):
    emulate()
    labelings = Labelings(torus_at("hexadeltille", 2))
    _, survivors = sift(on_device().sieve(labelings.sieve_space(3)), 0, labelings.numbers)
    assert survivors["verdict"].tolist() == [SETTLED] * 12


def test_the_host_takes_over_what_outgrows_the_device(emulate, monkeypatch):
    emulate()
    monkeypatch.setattr(sieve, "NODE_BUDGET", 3)
    torus = torus_at("hexadeltille", 3)
    for host, verdicts in ((NumpyBackend(), {SETTLED, UNDECIDED}), (CpuBackend(1), {SETTLED})):
        _, survivors = sift(on_device(host).sieve(Labelings(torus).sieve_space(3)), 0, 2744)
        assert verdicts >= set(survivors["verdict"].tolist()) >= verdicts - {SETTLED}
        published.assert_census("hexadeltille", 3, *useful_codes(on_device(host), torus))


def test_a_batch_ends_where_the_host_ran_out_of_time(emulate, monkeypatch):
    emulate()
    monkeypatch.setattr(sieve, "NODE_BUDGET", 3)
    monkeypatch.setattr(sieve, "LAUNCH_SECONDS", 0)
    space = Labelings(torus_at("hexadeltille", 3)).sieve_space(3)
    hurried, start, orbits, numbers = on_device(CpuBackend(1)).sieve(space), 0, 0, []
    while start < 2744:
        start, met, survivors = hurried.sift_range(start, 2744, 0)
        assert len(survivors) < 4
        orbits, numbers = orbits + met, numbers + survivors["number"].tolist()
    expected = sift(CpuBackend(1).sieve(space), 0, 2744)
    assert (orbits, numbers) == (expected[0], expected[1]["number"].tolist())


def test_a_full_output_buffer_is_seen_and_the_range_rerun(emulate, monkeypatch):
    gpus = emulate()
    torus = torus_at("truncated_quadrille", 1)
    roomy = useful_codes(on_device(), torus, min_distance=1)
    launches = gpus.count("sift_labelings")
    monkeypatch.setattr(sieve, "FIRST_CAPACITY", 1)
    assert useful_codes(on_device(), torus, min_distance=1) == roomy and len(roomy[1]) > 50
    assert gpus.count("sift_labelings") > 2 * launches


def test_batches_are_halved_when_memory_runs_out(emulate):
    gpus = emulate(memory=6 << 20, claimed_memory=1 << 32, resident=4096)
    published.assert_census("hexadeltille", 2, *useful_codes(on_device(), torus_at("hexadeltille", 2)))
    assert gpus.refusals >= 3


def test_batches_follow_the_free_memory(emulate):
    gpus = emulate(memory=20 << 20, resident=4096)
    useful_codes(on_device(), torus_at("hexadeltille", 2))
    assert gpus.refusals == 0 and max(threads for _, _, threads, _ in gpus.launches) < 1024


def test_a_device_with_no_memory_at_all_is_a_clear_error(emulate):
    emulate(memory=100)
    with pytest.raises(CodeQuestError, match="device 0 failed: out of memory"):
        Products(0, 20, 1, 10, 2).check(on_device())


def test_launches_are_steered_by_their_measured_time():
    pace = Pace(1000, 10**6)
    pace.update(1000, LAUNCH_SECONDS / 100)
    assert pace.size == 4000
    pace.update(10, LAUNCH_SECONDS / 2)
    assert pace.size == 4000
    pace.update(4000, 8 * LAUNCH_SECONDS)
    assert pace.size == 500


def test_generators_go_to_shared_memory_only_when_they_fit(emulate):
    gpus = emulate()
    Products(5, 300, 2, 10, 1).check(on_device())
    assert all(shared for *_, shared in gpus.launches)
    gpus.launches.clear()
    Products(5, 300, 2, 320, 1, queries=3).check(on_device())
    assert not any(shared for *_, shared in gpus.launches)


def test_several_devices_share_a_search_and_break_ties_as_one_does(emulate):
    gpus = emulate(devices=3)
    case = Products(2, 20, 2, 14, 5)
    assert case.search(on_device(), 0, case.job.heads) == case.search(NumpyBackend(), 0, case.job.heads)
    assert {device for _, device, *_ in gpus.launches[3:]} == {0, 1, 2}
    Columns(2, 18, 8).check_clusters(on_device(), 5, 3)


def test_small_work_stays_on_the_host(emulate):
    gpus = emulate()
    backend = open_backend("cuda", threads=2)
    gpus.launches.clear()
    assert codequest_gpu.solve(STEANE, engine="bz").backend == "cuda"
    assert codequest_gpu.scan("hextille", 2).scans[0].codes and not gpus.launches
    case = Products(1, 24, 2, 120, 16, max_tails=300)
    case.search(backend, 0, 150_000)
    assert gpus.launches


def test_device_picks_gpus(emulate):
    emulate(devices=3)
    assert [device.index for device in open_backend(devices=[2, 0]).devices] == [2, 0]
    with pytest.raises(UnavailableError, match="no CUDA device 3"):
        open_backend(devices=[3])


@pytest.mark.parametrize(
    ("status", "driver", "message"),
    [
        (None, 0, "CuPy is not installed"),
        (35, 0, "no NVIDIA driver"),
        (35, 11040, "CUDA 11.4"),
        (100, 13000, "no CUDA device"),
    ],
)
def test_each_missing_piece_has_its_own_message(emulate, monkeypatch, status, driver, message):
    gpus = emulate()
    gpus.status, gpus.driver = status, driver
    if status is None:
        monkeypatch.setitem(sys.modules, "cupy", None)
    with pytest.raises(UnavailableError, match=message):
        open_backend("cuda")
    said = []
    assert open_backend(notify=said.append).name == "cpu" and message in said[0]


LOST_BRANCH = ("if (!left.any()) return false;", "if (left.count() < 2) return false;")
# These run in this process, so none may write out of bounds: with 64 queries any garbage mark is a real one.
BREAKS = {
    "no barrier": ("__syncthreads();", "", lambda: Products(1, 64, 2, 60, 2, 1, queries=64).check(on_device())),
    "32-bit rank": (
        "u64 rank = start",
        "u64 rank = (u32)start",
        lambda: Products(1, 24, 2, 120, 16, 300).search(on_device(), 2**40, 2**40 + 99),
    ),
    "ragged block": (
        "if (first + lane < count) {",
        "{",
        lambda: published.assert_census("hextille", 4, *useful_codes(on_device(), torus_at("hextille", 4))),
    ),
    "lost branch": (*LOST_BRANCH, lambda: Columns(2, 18, 8).check_clusters(on_device(), 5, 99)),
}


@pytest.mark.parametrize("name", BREAKS)
def test_a_kernel_broken_on_purpose_fails(emulate, name):
    right, wrong, check = BREAKS[name]
    emulate(edit=lambda source: source.replace(right, wrong))
    with pytest.raises((AssertionError, CheckFailedError)):
        check()


def test_a_device_that_gives_wrong_answers_is_never_used(emulate):
    emulate(edit=lambda source: source.replace(*LOST_BRANCH))
    with pytest.raises(UnavailableError, match="failed its self-test"):
        open_backend("cuda")
    assert open_backend().name == "cpu"


def test_the_emulator_refuses_what_cupy_would_pass_on(emulate):
    emulate()
    (device,) = find_devices(None)
    with device.active():
        table = device.upload(Labelings(torus_at("hextille", 1)).sieve_space(3).pack(1, 1).table)
        ints, numbers = device.empty(1024, np.int32), device.empty(64, np.uint64)
        good = [
            table,
            np.uint64(0),
            np.uint32(25),
            ints,
            numbers,
            device.empty(64, np.int32),
            device.upload(np.zeros(1, np.uint32)),
        ]
        device.launch(SIEVE_PROGRAM, "select_labelings", 25, good)
        assert device.download(good[-1]).tolist() == [7]
        for place, argument in (
            (2, 25),
            (2, np.uint64(25)),
            (3, numbers),
            (4, numbers[::2]),
            (0, np.zeros(9, np.int32)),
        ):
            with pytest.raises(LaunchError, match=f"argument {place}"):
                device.launch(SIEVE_PROGRAM, "select_labelings", 25, [*good[:place], argument, *good[place + 1 :]])
        for threads, arguments, shared in ((25, good[1:], 0), (0, good, 0), (25, good, 49 * 1024)):
            with pytest.raises(LaunchError):
                device.launch(SIEVE_PROGRAM, "select_labelings", threads, arguments, shared)


def test_the_kernels_are_clean_under_address_and_undefined_behaviour_sanitizers(emulate):
    libraries = [
        subprocess.run(["g++", f"-print-file-name={name}"], capture_output=True, text=True).stdout.strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    if not Path(libraries[0]).is_absolute():
        pytest.skip("g++ has no AddressSanitizer here")
    settings = {"LD_PRELOAD": " ".join(libraries), "ASAN_OPTIONS": "detect_leaks=0", "CODEQUEST_SANITIZE": "1"}
    here = Path(__file__)
    chosen = (
        "(emulated and (65-2 or any_rank or shared_memory or (cut_up and non-CSS) or hexadeltille or 32_bits"
        " or rows_of_digits or other_letters)) or full_output_buffer"
    )
    files = [here.parents[1] / "test_contracts.py", here.parents[2] / "distance" / "test_rules.py", here]
    command = [sys.executable, "-m", "pytest", "-q", "-s", "-k", chosen, *files]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")} | settings
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0 and " passed" in done.stdout, done.stdout[-3000:] + done.stderr[-3000:]
