"""A clock may give the same reading twice. This one never moves."""

import time

import pytest
from benchmarks import codes
from support import command

import codequest_gpu
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.cli import terminal
from codequest_gpu.codes import solver
from codequest_gpu.machine import samples, throughput


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    now = [1.0]
    for name in ("monotonic", "perf_counter"):
        monkeypatch.setattr(time, name, lambda: now[0])
    return now


def test_a_scan_shows_no_rate_until_the_clock_has_moved(clock, monkeypatch, capsys):
    monkeypatch.setattr(terminal, "_LOG_SECONDS", 0)
    with terminal.scan_display() as show:
        for done, clock[0] in ((0, 1), (10, 1), (20, 3)):
            show(codequest_gpu.ScanProgress("torus", done, 100))
    lines = [line.strip() for line in capsys.readouterr().err.splitlines()]
    assert lines == ["torus: 0.0%", "torus: 10.0%", "torus: 20.0% 10 orbits/s, 0:00:08 left"]


@pytest.mark.parametrize("name", ["auto", "cuda"])
def test_a_scan_and_a_search_end_as_ever(emulate, monkeypatch, name):
    emulate()
    monkeypatch.setattr(solver, "_PROGRESS_SECONDS", 0)
    (scan,) = command.run_json("scan", "--tiling", "kagome", "--radius", 2, "--backend", name)["scans"]
    assert scan["complete"] and scan == codequest_gpu.scan("kagome", 2, backend="cpu").to_json()["scans"][0]
    rows, states = codes.bivariate_bicycle(*codes.BICYCLES[108, 8, 10]), []
    assert codequest_gpu.solve(rows, backend=name, status=states.append).profile == {10: 8} and states


def test_the_sieve_has_a_rate_although_it_took_no_time(monkeypatch):
    small = samples.labelings_of("snub_quadrille", 2)
    monkeypatch.setattr(samples, "labelings_of", lambda *_: small)
    assert 0 < throughput.orbits_per_second(CpuBackend(1), 0.1) < float("inf")
