"""The report of `doctor` on a machine with GPUs."""

import json

import pytest
from typer.testing import CliRunner

from codequest_gpu.backends.cuda import source
from codequest_gpu.cli import app
from codequest_gpu.machine import examination

RATES = [
    "candidates_per_second",
    "nodes_per_second",
    "witness_rounds_per_second",
    "pairs_per_second",
    "orbits_per_second",
]


@pytest.fixture(autouse=True)
def _briefly(monkeypatch):
    monkeypatch.setattr(examination, "PROGRAMS", (source.products_program(2, 1), source.clusters_program(16)))
    monkeypatch.setattr(examination, "_SECONDS", 0.01)


def test_one_report_has_each_device_its_self_tests_and_its_rates_beside_the_hosts(emulate):
    gpus = emulate(devices=3, capabilities=[70, 80, 80], busy=[2])
    done = CliRunner().invoke(app, ["doctor", "--json"])
    report = json.loads(done.stdout)
    cuda, cpu, _ = report["backends"]
    old, good, busy = report["devices"]
    assert done.exit_code == 0 and not gpus.held and report["software"]["nvrtc"] == "13.0"
    assert not old["usable"] and "cuda12" in old["detail"] and not busy["usable"] and "opened" in busy["detail"]
    assert (good["usable"], good["name"], good["compute_capability"]) == (True, "Emulator", "8.0")
    assert [test["passed"] for test in good["self_tests"]] == [True, True] and cuda["known_answers"] == 12
    assert good["rates"] == {key: {"gpu": cuda[key], "host": cpu[key]} for key in RATES}
    assert all(cuda[key] > 0 < cpu[key] for key in RATES)
    assert {"search_products", "walk_clusters", "search_witnesses", "settle_systems"} < {
        own[0] for own in gpus.launches
    }


def test_a_failed_self_test_is_named_and_sets_the_exit_status(emulate):
    emulate(edit=lambda text: text.replace("if (++rank == end) ", ""))
    done = CliRunner().invoke(app, ["doctor"])
    assert done.exit_code == 1 and "1 of 2 self-tests passed" in done.stdout
    assert "cuda   not usable: device 0 (Emulator) failed its self-test of the bz search on up to 64" in done.stdout
