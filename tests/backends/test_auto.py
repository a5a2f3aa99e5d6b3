"""`auto` with an emulated GPU. The clock is a false one, on which the host and the GPU are as slow as a test says."""

import subprocess
import sys
import threading
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from benchmarks import codes
from support import published
from support.contracts import Products, torus_at, useful_codes
from support.emulator import CUDARuntimeError
from support.random_codes import STEANE

import codequest_gpu
from codequest_gpu import background
from codequest_gpu.backends.auto import backend as auto
from codequest_gpu.backends.auto import calls, dispatch
from codequest_gpu.backends.cpu import CpuBackend, CpuSieve
from codequest_gpu.backends.cuda import backend as cuda
from codequest_gpu.backends.cuda import sieves
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.products import ProductJob
from codequest_gpu.backends.numpy import NumpyBackend
from codequest_gpu.distance.options import Reductions
from codequest_gpu.distance.sweeps.clusters import ClusterSpace
from codequest_gpu.machine import samples
from codequest_gpu.machine.choice import open_backend, working
from codequest_gpu.patterns.rules import Rules


@pytest.fixture
def machine(emulate, monkeypatch):
    """Gives the GPUs. Each thread's clock moves by `host` for a call on the host, and by `launch` for a launch."""

    def install(host, launch, **settings):
        gpus, own = emulate(**settings), threading.local()
        gpus.launch_seconds = launch

        def now():
            return getattr(own, "now", 0.0)

        def charging(function, seconds):
            def call(*arguments):
                own.now = now() + seconds()
                return function(*arguments)

            return call

        for module in (auto, calls, sieves):
            monkeypatch.setattr(module, "time", SimpleNamespace(perf_counter=now))
        for name in ("products", "clusters", "witnesses", "joins"):
            monkeypatch.setattr(CpuBackend, name, charging(getattr(CpuBackend, name), lambda: host))
        monkeypatch.setattr(CpuSieve, "sift_range", charging(in_small_steps, lambda: host))
        monkeypatch.setattr(gpus, "launch", charging(gpus.launch, lambda: gpus.launch_seconds))
        gpus.now = now
        return gpus

    return install


def in_small_steps(sieve, start, stop, seconds, sift_range=CpuSieve.sift_range):
    sifted = sift_range(sieve, start, min(stop, start + 100), seconds)
    if threading.current_thread().name != "background":
        background.wait()
    return sifted


CASE = Products(1, 24, 2, 120, 16, max_tails=300)


def batches(backend, count):
    """The background has all the time that it needs between them."""
    for _ in range(count):
        assert CASE.search(backend, 0, 5000) == EXPECTED
        background.wait()


EXPECTED = CASE.search(CpuBackend(1), 0, 5000)


@pytest.fixture(autouse=True)
def _short_trials(monkeypatch):
    """On the false clock a trial is never too long, so the job must end."""
    batch_end = ProductJob.batch_end
    monkeypatch.setattr(
        ProductJob, "batch_end", lambda job, start, size: min(batch_end(job, start, size), start + 20_000)
    )


def test_a_short_job_opens_no_gpu_and_says_what_did_the_work(emulate):
    gpus, said = emulate(), []
    assert codequest_gpu.solve(STEANE, notify=said.append).backend == "cpu"
    assert codequest_gpu.scan("kagome", 2).backend == "cpu" and not gpus.opened
    assert "a GPU for any long work that it does faster" in said[0] and said[1:] == ["The host did all the work."]


def test_a_fast_gpu_takes_over_and_gets_longer_batches(machine):
    gpus, said = machine(host=0.3, launch=0.001), []
    with working(open_backend(notify=said.append), said.append) as backend:
        batches(backend, 4)
        assert not gpus.opened and backend.name == "cpu" and backend.tuning == CpuBackend.tuning
        batches(backend, 10)
        assert gpus.now() < 7 * 0.3 and backend.name == "cuda"
        assert backend.tuning.candidate_seconds < CpuBackend.tuning.candidate_seconds / 10
    assert said[1].startswith("Compiling and self-testing the bz search") and "worked on the bz search" in said[2]
    assert not gpus.held


def test_a_slow_gpu_costs_the_job_nothing_and_is_tried_ever_less_often(machine, monkeypatch):
    gpus, trials = machine(host=0.25, launch=5), []
    decide = dispatch.Dispatch.decide
    monkeypatch.setattr(dispatch.Dispatch, "decide", lambda own, done: (trials.append(done), decide(own, done)))
    backend = open_backend()
    batches(backend, 80)
    assert gpus.now() == 80 * 0.25 and backend.name == "cpu" and backend.tuning == CpuBackend.tuning
    assert [len(done) for done in trials] == [1] * 4


def test_a_gpu_that_slows_down_loses_the_work(machine):
    gpus = machine(host=0.3, launch=0.001)
    batches(backend := open_backend(), 10)
    gpus.launch_seconds, before = 2, gpus.now()
    batches(backend, 1)
    slow_batch = gpus.now()
    batches(backend, 9)
    assert slow_batch - before > 1.9 and gpus.now() - slow_batch == pytest.approx(9 * 0.3)
    assert backend.tuning == CpuBackend.tuning


def test_the_host_works_while_a_kernel_compiles(machine):
    compiling, finish = threading.Event(), threading.Event()
    gpus = machine(host=0.3, launch=0.001, edit=lambda text: (compiling.set(), finish.wait(60), text)[-1])
    backend = open_backend()
    for _ in range(20):
        assert CASE.search(backend, 0, 5000) == EXPECTED
    assert compiling.wait(60) and not gpus.launches
    finish.set()
    batches(backend, 4)
    assert backend.name == "cuda"


@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        ({"edit": lambda text: text.replace("if (++rank == end) ", "")}, "failed its self-test"),
        ({"busy": [0]}, "cannot be opened"),
        ({"capabilities": [61]}, "cuda12"),
    ],
)
def test_the_host_goes_on_if_the_gpu_is_of_no_use(machine, trouble, message):
    machine(host=0.3, launch=0.001, **trouble)
    batches(backend := open_backend(notify=(said := []).append), 12)
    assert backend.name == "cpu" and [message in line for line in said if "goes on alone" in line] == [True]


def run_and_fail(launch, *arguments):
    launch(*arguments)
    raise CUDARuntimeError(702)


def test_tasks_come_to_no_harm_when_a_gpu_fails_in_the_middle_of_a_batch(machine):
    gpus, said = machine(host=0.3, launch=1e-4), []
    backend, (job, starts, weight, _) = open_backend(notify=said.append), samples.bicycle_walks(12, 6, 12)
    marks, tasks = np.zeros((len(job.sites), 1), np.uint64), clusters.new_tasks(starts * 4, weight)
    expected = tasks.copy()
    for batch in range(9):
        if batch == 8:
            assert backend.tuning.tasks == cuda.WAVES * gpus.resident // 32 and backend.name == "cuda"
            gpus.launch = partial(run_and_fail, gpus.launch)
        backend.clusters(job, marks, tasks, 10)
        CpuBackend(1).clusters(job, marks, expected, 10)
        background.wait()
        assert (tasks == expected).all()
    assert "goes on alone: CUDA device 0 failed" in said[-1] and backend.tuning == CpuBackend.tuning


def test_whole_searches_stay_right_when_a_gpu_joins_on_the_way(machine, eager, monkeypatch):
    machine(host=2, launch=1e-4)
    monkeypatch.setattr(ClusterSpace, "first_seconds", 0)
    run = auto.AutoBackend._run
    monkeypatch.setattr(auto.AutoBackend, "_run", lambda *arguments: (run(*arguments), background.wait())[0])
    rows, said = codes.bivariate_bicycle(*codes.BICYCLES[90, 8, 10]), []
    only_clusters = {"engine": "cluster", "reductions": Reductions(symmetry=False), "light_stabilizers": False}
    result = codequest_gpu.solve(rows, notify=said.append, **only_clusters)
    assert result.profile == {10: 8} and result.backend == "cuda"
    assert "worked on the cluster search" in said[-1]


def test_a_fast_gpu_takes_over_the_trellis_and_a_failure_spoils_no_table(machine):
    gpus, said, launches = machine(host=2, launch=1e-4), [], []
    backend, (job, tables) = open_backend(notify=said.append), samples.random_joins([(16, 2), (15, 0)], 0)
    job = replace(job, rows=[job.rows[0], job.rows[1]._replace(left=job.rows[0].out, out=0)])  # over its own input
    for batch in range(5):
        if batch == 4:
            assert backend.tuning.pair_seconds < CpuBackend.tuning.pair_seconds and "the trellis" in backend.account
            launches.extend([gpus.launch, partial(run_and_fail, gpus.launch)])
            gpus.launch = lambda *arguments: launches.pop(0)(*arguments)
        ours, expected = tables.copy(), tables.copy()
        backend.joins(job, ours, 0)
        NumpyBackend().joins(job, expected, 0)
        background.wait()
        assert (ours == expected).all()
    assert "goes on alone" in said[-1]


def test_a_fast_gpu_takes_over_the_witness_search_too(machine):
    gpus = machine(host=2, launch=1e-4)
    backend, (job, orders) = open_backend(), samples.random_witnesses(1, 70, 10, 4)
    for _ in range(4):
        assert len(backend.witnesses(job, orders, 0))
        background.wait()
    assert gpus.now() < 7 and "worked on the witness search" in backend.account


@pytest.mark.parametrize(("launch", "wins"), [(1e-4, True), (0.1, False)])
def test_a_gpu_sifts_for_as_long_as_it_is_faster(machine, monkeypatch, launch, wins):
    monkeypatch.setattr(sieves, "_HOST_CANDIDATES", 0)
    monkeypatch.setattr("codequest_gpu.backends.cuda.labelings.FIRST_ORBITS", 8)
    gpus = machine(host=0.25, launch=launch)
    first, _, third = open_backend(threads=3).workers()
    torus = torus_at("truncated_hextille", 2)
    published.assert_census("truncated_hextille", 2, *useful_codes(first, torus))
    host_alone = 0.25 * 5**6 / 100
    assert first.name == "cuda" and (gpus.now() < host_alone / 5 if wins else gpus.now() < 1.05 * host_alone)
    launches = len(gpus.launches)
    published.assert_census("truncated_hextille", 2, *useful_codes(third, torus))
    assert len(gpus.launches) == launches  # one GPU has two streams


def test_a_fast_gpu_sifts_patterns_too(machine):
    def sift(backend):
        sieve, start, kept = backend.sieve(space), 0, b""
        while start < space.numbers:
            start, _, survivors = sieve.sift_range(start, min(space.numbers, start + 1000), 1)
            kept += survivors.tobytes()
            background.wait()
        return kept

    space = samples.patterns_of(Rules(4, 2, 1, (2, 2)), [9], 2)
    expected, gpus = sift(CpuBackend(1)), machine(host=0.25, launch=1e-4)
    first = open_backend(threads=1).workers()[0]
    assert sift(first) == expected and "the sieve for patterns" in first.account and gpus.count("screen_pairs")


@pytest.mark.parametrize(("ending", "output", "status"), [("", "waited\n", 0), ("background.abandon(3)", "", 3)])
def test_a_program_waits_for_the_background_and_a_command_does_not(ending, output, status):
    program = "from codequest_gpu import background\nimport time\n"
    program += f"background.start(lambda: (time.sleep({60 if ending else 0.2}), print('waited')))\n{ending}"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.returncode) == (output, status)
