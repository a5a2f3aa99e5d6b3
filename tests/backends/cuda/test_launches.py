"""The launch code on the emulator: what goes to the device and what to the host, and how long a launch is."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from support import published
from support.contracts import Columns, Products, on_device, sift, torus_at, useful_codes
from support.emulator import LaunchError
from support.random_codes import STEANE

import codequest_gpu
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.cuda import labelings as sieve
from codequest_gpu.backends.cuda import searches, stages, witnesses
from codequest_gpu.backends.cuda.backend import CudaBackend
from codequest_gpu.backends.cuda.device import find_devices
from codequest_gpu.backends.cuda.launches import LAUNCH_SECONDS, WARP_INSTRUCTIONS, LaunchSize
from codequest_gpu.backends.cuda.sieves import FallbackSieve
from codequest_gpu.backends.cuda.source import SIEVE_PROGRAM
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.space import SETTLED, UNDECIDED
from codequest_gpu.backends.numpy import NumpyBackend
from codequest_gpu.errors import CheckFailedError
from codequest_gpu.lattice.labelings import Labelings
from codequest_gpu.machine import samples
from codequest_gpu.machine.choice import open_backend


def test_a_scan_on_two_gpus_reproduces_the_snub_quadrille_census(emulate):
    gpus = emulate(devices=2)
    result = codequest_gpu.scan("snub_quadrille", 2, backend="cuda", threads=2)
    (scan,) = result.scans
    assert result.backend == "cuda" and scan.complete and not gpus.held
    published.assert_census(
        "snub_quadrille", 2, scan.orbits, {c.labeling: (c.orbit_size, c.profile) for c in scan.codes}
    )
    assert {device for kernel, device, threads, _ in gpus.launches if kernel == "screen_systems" and threads > 128} == {
        0,
        1,
    }


def test_the_device_itself_settles_the_useful_labelings(emulate):
    emulate()
    labelings = Labelings(torus_at("hexadeltille", 2))
    _, survivors = sift(on_device().sieve(labelings.sieve_space(3)), 0, labelings.numbers)
    assert survivors["verdict"].tolist() == [SETTLED] * 12


def test_the_host_takes_over_what_outgrows_the_device(emulate, monkeypatch):
    emulate()
    monkeypatch.setattr(stages, "NODE_BUDGET", 3)
    torus = torus_at("hexadeltille", 3)
    for host, verdicts in ((NumpyBackend(), {SETTLED, UNDECIDED}), (CpuBackend(1), {SETTLED})):
        _, survivors = sift(on_device(host).sieve(Labelings(torus).sieve_space(3)), 0, 2744)
        assert verdicts >= set(survivors["verdict"].tolist()) >= verdicts - {SETTLED}
        published.assert_census("hexadeltille", 3, *useful_codes(on_device(host), torus))


def test_a_batch_ends_where_the_host_ran_out_of_time(emulate, monkeypatch):
    emulate()
    monkeypatch.setattr(stages, "NODE_BUDGET", 3)
    monkeypatch.setattr(sieve, "LAUNCH_SECONDS", 0)
    space = Labelings(torus_at("hexadeltille", 3)).sieve_space(3)
    hurried, start, orbits, numbers = on_device(CpuBackend(1)).sieve(space), 0, 0, []
    while start < 2744:
        start, met, survivors = hurried.sift_range(start, 2744, 0)
        assert len(survivors) < 4
        orbits, numbers = orbits + met, numbers + survivors["number"].tolist()
    expected = sift(CpuBackend(1).sieve(space), 0, 2744)
    assert (orbits, numbers) == (expected[0], expected[1]["number"].tolist())


def test_a_batch_with_too_many_survivors_is_cut_short(emulate, monkeypatch):
    gpus = emulate()
    torus = torus_at("truncated_quadrille", 1)
    roomy = useful_codes(on_device(), torus, min_distance=1)
    launches = gpus.count("collect_survivors")
    monkeypatch.setattr(sieve, "MAX_SURVIVORS", 7)
    assert useful_codes(on_device(), torus, min_distance=1) == roomy and len(roomy[1]) > 50
    assert gpus.count("collect_survivors") > 5 * launches


@pytest.mark.parametrize("host", [NumpyBackend(), CpuBackend(1)], ids=["alone", "with the host's second try"])
def test_survivors_keep_their_classes(emulate, monkeypatch, host):
    emulate()
    monkeypatch.setattr(stages, "NODE_BUDGET", 3)
    labelings = Labelings(torus_at("truncated_hextille", 1))
    space = labelings.sieve_space(1)
    _, ours = sift(on_device(host).sieve(space), 0, labelings.numbers)
    _, theirs = sift(CpuBackend(1).sieve(space), 0, labelings.numbers)
    profiles = dict(zip(theirs["number"].tolist(), map(bytes, theirs["stronger"]), strict=True))
    pairs = {(own, profiles.get(number)) for number, own in ours[["number", "class_id"]].tolist()}
    assert len(pairs) == len(set(ours["class_id"].tolist())) <= len(set(theirs["class_id"].tolist())) < len(ours)


def test_systems_whose_hashes_clash_are_not_taken_for_equal(emulate):
    emulate(edit=lambda source: source.replace("hash >>= 32;", "hash >>= 62;"))
    published.assert_census("truncated_quadrille", 2, *useful_codes(on_device(), torus_at("truncated_quadrille", 2)))


@pytest.mark.parametrize("settles", [True, False])
def test_a_torus_goes_to_the_host_when_most_of_a_batch_comes_back_undecided(emulate, monkeypatch, settles):
    emulate()
    monkeypatch.setattr(sieve, "FIRST_ORBITS", 20)
    labelings = Labelings(torus_at("truncated_hextille", 2))
    space, batches = labelings.sieve_space(3), []
    host = CpuBackend(1).sieve(space)
    on_gpu = sieve.CudaLabelingSieve(find_devices(None)[0], space, host, lambda program: settles, fills=False)
    turns = FallbackSieve(on_gpu, host, lambda: not batches.append(on_gpu.undecided_share))
    published.assert_census(
        "truncated_hextille", 2, *useful_codes(SimpleNamespace(sieve=lambda _: turns), labelings.torus)
    )
    assert (
        (len(batches) > 2 and max(batches) < 0.1 and turns.full_batch)
        if settles
        else (len(batches), turns.full_batch) == (1, 0)
    )


def test_a_batch_keeps_its_size_where_the_orbits_turn_dense(emulate):
    emulate()
    labelings = Labelings(torus_at("snub_hextille", 1))
    own, host = (backend.sieve(labelings.sieve_space(3)) for backend in (on_device(), CpuBackend(1)))
    empty = own.sift_range(labelings.numbers - 10**6, labelings.numbers, 1)
    wanted = own.full_batch
    dense = own.sift_range(0, labelings.numbers, 1)
    assert empty.orbits < 10 and wanted / 2 < dense.orbits == sift(host, 0, dense.reached)[0] <= 2 * wanted


def test_batches_grow_to_fill_a_device(emulate):
    gpus = emulate(resident=1 << 14)
    backend, labelings = on_device(CpuBackend(1)), Labelings(torus_at("snub_quadrille", 1))
    own = backend.sieve(labelings.sieve_space(3))
    first = own.sift_range(0, labelings.numbers, 1)
    assert own.full_batch >= gpus.resident < 2 * own.sift_range(first.reached, labelings.numbers, 1).orbits
    alone = backend.tuning.tasks
    emulate(devices=3, resident=1 << 14)
    assert on_device().tuning.tasks == 3 * alone >= 3 * gpus.resident // 32


@pytest.mark.parametrize("threads", [1, 98, 99, 1024])
def test_cluster_tasks_that_fill_a_device_go_there_however_many_threads_the_host_has(emulate, threads):
    gpus = emulate(resident=2048)
    backend = CudaBackend(find_devices(None), CpuBackend(threads))
    job, marks = Columns(7, 150, 30).cluster_job()
    backend.clusters(job, marks, clusters.new_tasks([0, 1], 6), 5)
    assert not gpus.launches
    backend.clusters(job, marks, clusters.new_tasks(np.arange(backend.tuning.tasks) % 150, 6), 5)
    assert gpus.count("walk_clusters")


def long_sieve(backend):
    labelings = samples.labelings_of("quadrille", 5)
    sift(backend.sieve(labelings.sieve_space(3)), 0, labelings.numbers)


def long_walks(backend):
    job, starts, weight, _ = samples.bicycle_walks(12, 12, 19)
    tasks = clusters.new_tasks(starts[:1], weight)
    expected, marks = tasks.copy(), np.zeros((len(job.sites), 1), dtype=np.uint64)
    backend.clusters(job, marks, tasks, 3000)
    CpuBackend(1).clusters(job, marks, expected, 3000)
    assert (tasks == expected).all()


def long_products(backend):
    case = Products(1, 64, 2, 40, 6, max_tails=200_000)
    case.limits[:] = 30
    assert case.search(backend, 0, 200) == case.search(CpuBackend(1), 0, 200)


def long_chain(backend):
    job, orders = samples.random_witnesses(1, 256, 128, 1)
    witnesses.find_witnesses(backend.devices[0], replace(job, rounds=100, limits=job.limits // 8), orders, 0, 1)


@pytest.mark.parametrize("work", [long_sieve, long_walks, long_products, long_chain])
def test_a_launch_is_short_however_long_the_work(emulate, monkeypatch, work):
    """Counted in the basic blocks that one thread runs, each of which is a few instructions."""
    gpus = emulate(resident=32, count_steps=True)
    work(on_device(CpuBackend(1)))
    bounded = gpus.most_steps
    for module in (stages, searches, witnesses):
        monkeypatch.setattr(module, "WARP_INSTRUCTIONS", 10**9)
    monkeypatch.setattr(stages, "NODE_BUDGET", 20 * stages.NODE_BUDGET)
    work(on_device(CpuBackend(1)))
    assert bounded < WARP_INSTRUCTIONS and gpus.most_steps > 2 * bounded


def test_launches_are_steered_by_their_measured_time():
    pace = LaunchSize(1000, 10**6)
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
    same_as_numpy(case, 0, case.job.heads)
    assert {device for _, device, *_ in gpus.launches} == {0, 1, 2}
    Columns(2, 18, 8).check_clusters(on_device(), 5, 3)


def test_small_work_stays_on_the_host(emulate):
    gpus = emulate()
    backend = open_backend("cuda", threads=2)
    assert codequest_gpu.solve(STEANE, engine="bz", backend="cuda").backend == "cuda"
    assert codequest_gpu.scan("hextille", 2, backend="cuda").scans[0].codes and not gpus.launches
    case = Products(1, 24, 2, 120, 16, max_tails=300)
    case.search(backend, 0, 150_000)
    assert gpus.launches


def same_as_numpy(case, start, stop):
    assert case.search(on_device(), start, stop) == case.search(NumpyBackend(), start, stop)


# These run in this process, so none may write out of bounds: with 64 queries any garbage mark is a real one.
BREAKS = {
    "no barrier": ("__syncthreads();", "", lambda: Products(1, 64, 2, 60, 2, 1, queries=64).check(on_device())),
    "32-bit rank": (
        "u64 rank = start",
        "u64 rank = (u32)start",
        lambda: same_as_numpy(Products(1, 24, 2, 120, 16, 300), 2**40, 2**40 + 99),
    ),
    "lost branch": (
        "if (!left.any()) return false;",
        "if (left.count() < 2) return false;",
        lambda: Columns(2, 18, 8).check_clusters(on_device(), 5, 99),
    ),
}


@pytest.mark.parametrize("name", BREAKS)
def test_a_kernel_broken_on_purpose_fails(emulate, name):
    right, wrong, check = BREAKS[name]
    emulate(edit=lambda source: source.replace(right, wrong))
    with pytest.raises((AssertionError, CheckFailedError)):
        check()


def test_the_emulator_refuses_what_cupy_would_pass_on(emulate):
    emulate()
    (device,) = find_devices(None)
    with device.active():
        words, count, ints = device.zeros(64, np.uint32), device.zeros(1, np.uint32), device.zeros(64, np.int32)
        good = [np.uint32(0), np.uint32(7), words, ints, words, ints, device.empty(28, np.int32), count]
        device.launch(SIEVE_PROGRAM, "collect_survivors", 7, good)
        assert device.download(count).tolist() == [7]
        for place, argument in ((1, 7), (1, np.uint64(7)), (3, words), (4, words[::2]), (2, np.zeros(9, np.uint32))):
            with pytest.raises(LaunchError, match=f"argument {place}"):
                device.launch(SIEVE_PROGRAM, "collect_survivors", 7, [*good[:place], argument, *good[place + 1 :]])
        for threads, arguments, shared in ((7, good[1:], 0), (0, good, 0), (7, good, 49 * 1024)):
            with pytest.raises(LaunchError):
                device.launch(SIEVE_PROGRAM, "collect_survivors", threads, arguments, shared)


@pytest.mark.ci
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
        " or rows_of_digits or other_letters or 40-2 or long_lists)) or too_many_survivors"
    )
    files = [here.parents[1] / "test_contracts.py", *here.parents[2].glob("*/test_rules.py"), here]
    command = [sys.executable, "-m", "pytest", "-q", "-s", "-k", chosen, *files]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")} | settings
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0 and " passed" in done.stdout, done.stdout[-3000:] + done.stderr[-3000:]


def test_tables_that_a_device_has_no_room_for_stay_on_the_host(emulate):
    gpus, (job, tables) = emulate(memory=200_000), samples.random_joins([(18, 0)], 0)
    expected = tables.copy()
    NumpyBackend().joins(job, expected, 0)
    on_device().joins(job, tables, 0)
    assert (tables == expected).all() and not gpus.launches
