"""A real Dask scheduler and workers, each a process, on loopback."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from benchmarks import codes, memories
from support import command, forked
from support.random_codes import side_by_side
from support.stores import RUBY, fraction_done, ruby_scans

import codequest_gpu

distributed = pytest.importorskip("distributed")
HARD = side_by_side(*[codes.bivariate_bicycle(*codes.BICYCLES[360, 12, 24])] * 2)
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
WITHOUT_THE_PACKAGE = """import sys
sys.modules.update({name: None for name in ['codequest_gpu', *sys.modules] if name.startswith('codequest_gpu')})
"""


class Cluster:
    def __init__(self):
        """The scheduler cannot import the package."""
        Path("bare.py").write_text(WITHOUT_THE_PACKAGE)
        self.processes = []
        self.scheduler = self.start("scheduler", "--port", "0", "--preload", "bare.py")
        command.wait_until(lambda: Path("scheduler.json").exists() and Path("scheduler.json").read_text().endswith("}"))
        self.address = json.loads(Path("scheduler.json").read_text())["address"]
        self.client = distributed.Client(self.address, timeout=60, set_as_default=False)

    def start(self, role, *arguments):
        line = [role, "--scheduler-file", "scheduler.json", *LOOPBACK, *arguments]
        self.processes.append(forked.Process("dask", *line, quiet=True))
        return self.processes[-1]

    def add_workers(self, *names, extra=()):
        before = len(self.client.nthreads())
        options = ("--nthreads", "1", "--no-nanny", "--local-directory", "scratch", *extra)
        workers = [self.start("worker", "--name", name, *options) for name in names]
        self.client.wait_for_workers(before + len(names), timeout=120)
        return workers

    def tasks(self):
        return sum(map(len, self.client.processing().values()))


@pytest.fixture
def cluster():
    own = Cluster()
    yield own
    own.client.close(timeout=5)
    for process in own.processes:
        process.kill()
        process.wait()


def test_patterns_on_many_tori_are_scanned_as_on_one_machine(cluster):
    cluster.add_workers("a", "b")
    options = {"weight": 4, "sites": 2, "window": "2x2", "qubits": "16-24"}
    scans = codequest_gpu.scan(**options, client=cluster.client).scans
    assert scans == codequest_gpu.scan(**options).scans and any(scan.codes for scan in scans)


def test_groups_are_finished_and_searched_as_on_one_machine(cluster, without_gap):
    cluster.add_workers("a", "b")
    for options in ({"qubits": 16, "groups": True}, {"group": "Z4:Z4(3)", "sites": 2, "sample": 20_000}):
        scans = codequest_gpu.scan(weight=4, **options, client=cluster.client).scans
        assert scans == codequest_gpu.scan(weight=4, **options).scans and any(scan.codes for scan in scans)


def test_a_worker_killed_mid_scan_loses_nothing(cluster):
    doomed, _ = cluster.add_workers("doomed", "survivor")
    process = command.start(*RUBY, "--scheduler", "scheduler.json", "--json")
    in_flight = command.wait_until(lambda: fraction_done() and cluster.tasks())
    doomed.kill()
    assert fraction_done() < 1 and in_flight <= 4
    out, err = process.communicate(timeout=200)
    assert process.returncode == 0, err
    assert json.loads(out) == {"backend": "cpu", "scans": ruby_scans()}

    # The same cluster through Python, which leaves the caller's client open.
    result = codequest_gpu.scan("kagome", "2-3", client=cluster.client, backend="numpy")
    assert result.backend == "numpy" and result.scans == codequest_gpu.scan("kagome", "2-3").scans
    assert cluster.client.status == "running"


def test_a_worker_killed_mid_proof_changes_no_distance(cluster):
    doomed, _ = cluster.add_workers("doomed", "survivor")
    Path("code.txt").write_text("\n".join(HARD))
    process = command.start("solve", "code.txt", "--scheduler", "scheduler.json", "--checkpoint", "kept", "--json")
    command.wait_until(lambda: all(cluster.client.processing().values()))
    doomed.kill()
    out, err = process.communicate(timeout=200)
    assert process.returncode == 0, err
    assert json.loads(out)["profile"] == command.run_json("solve", "code.txt")["profile"]
    assert command.run("verify", "-", "code.txt", stdin=out).returncode == 0

    assert codequest_gpu.solve(HARD, client=cluster.client, at_least=10).at_least.holds
    assert cluster.client.status == "running"


def test_a_circuit_is_proved_on_the_workers_even_if_one_is_killed(cluster):
    doomed, _ = cluster.add_workers("doomed", "survivor")
    memories.bicycle(*codes.BICYCLES[288, 12, 18], 5).to_file("memory.stim")
    line = ("circuit", "distance", "memory.stim", "--at-least", 14, "--scheduler", "scheduler.json", "--json")
    process = command.start(*line)
    command.wait_until(cluster.tasks)
    doomed.kill()
    out, err = process.communicate(timeout=200)
    assert process.returncode == 0 and json.loads(out)["at_least"] == {"distance": 14, "holds": True}, err


@pytest.mark.slow
def test_losing_the_scheduler_keeps_the_bounds_and_the_proof_resumes(cluster):
    cluster.add_workers("only")
    Path("code.txt").write_text("\n".join(HARD))
    line = ("solve", "code.txt", "--checkpoint", "kept")
    process = command.start(*line, "--scheduler", cluster.address, "--json")
    command.wait_until(cluster.tasks)
    cluster.client.close()
    cluster.scheduler.kill()
    out, err = process.communicate(timeout=120)
    assert process.returncode == 1 and "lost the Dask scheduler" in err and "Traceback" not in err, err
    assert json.loads(out)["bounds"][0]["lower_bound"] > 10
    assert command.run_json(*line)["profile"] == {"24": 24}


def test_workers_on_one_machine_know_their_turn_at_its_gpus(cluster):
    def turn():
        from codequest_gpu.parallel import remote

        with ThreadPoolExecutor(1) as background:
            return background.submit(remote._placement(distributed.get_worker()).others_before).result()

    cluster.add_workers("one", "two")
    turns = [cluster.client.submit(turn, workers=[name], pure=False).result(60) for name in ("one", "two")]
    assert sorted(turns) == [0, 1]


def test_a_worker_with_another_version_is_named_and_refused(cluster):
    Path("stale.py").write_text("import codequest_gpu\ncodequest_gpu.__version__ = '0.0.1'\n")
    early = command.start(*RUBY, "--scheduler", cluster.address)
    assert any("waiting" in line for line in early.stderr)
    cluster.add_workers("stale", extra=("--preload", "stale.py"))
    (address,) = cluster.client.nthreads()
    late = command.run(*RUBY, "--scheduler", cluster.address)
    for status, message in ((late.returncode, late.stderr), (early.wait(60), early.communicate()[1])):
        assert status == 2 and address in message and "0.0.1" in message
    assert fraction_done() == 0


def test_a_worker_without_the_package_is_named(cluster):
    cluster.add_workers("bare", extra=("--preload", "bare.py"))
    (address,) = cluster.client.nthreads()
    done = command.run(*RUBY, "--scheduler", cluster.address)
    assert done.returncode == 2 and f"{address} cannot import codequest-gpu" in done.stderr


@pytest.mark.slow
def test_losing_the_scheduler_is_a_clear_error_and_the_scan_resumes(cluster):
    cluster.add_workers("only")
    process = command.start(*RUBY, "--scheduler", cluster.address, "--backend", "numpy")
    command.wait_until(fraction_done)
    cluster.client.close()
    cluster.scheduler.kill()
    _, err = process.communicate(timeout=120)
    assert process.returncode == 1 and "lost the Dask scheduler" in err and "Traceback" not in err, err
    assert command.run_json(*RUBY)["scans"] == ruby_scans()


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("codequest_gpu.parallel.dask.CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = command.run(*RUBY, "--scheduler", address)
    assert done.returncode == 2 and f"cannot reach a Dask scheduler at {address}" in done.stderr
    assert "scheduler file" in command.run(*RUBY, "--scheduler", "missing.json").stderr
