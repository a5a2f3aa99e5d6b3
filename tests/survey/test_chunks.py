"""Where the planner is slower than the sieve, a task keeps the part of a slice that it has solved."""

from dataclasses import replace

import pytest

import codequest_gpu
from codequest_gpu.api.arguments import Geometry
from codequest_gpu.api.scan_question import ScanQuestion
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.survey import chunks
from codequest_gpu.survey.chunks import Task, Worker


@pytest.fixture
def undecided(monkeypatch):
    """The sieve leaves to the planner every labeling that needs a search."""
    sieve = CpuBackend.sieve
    monkeypatch.setattr(CpuBackend, "sieve", lambda self, space: sieve(self, space, node_budget=0))


@pytest.mark.parametrize("sample", [None, 300])
def test_tasks_that_run_out_of_time_add_up_to_the_whole_scan(monkeypatch, request, sample):
    expected = codequest_gpu.scan("kagome", 2, sample=sample, backend="cpu").scans
    request.getfixturevalue("undecided")
    monkeypatch.setattr(chunks, "_OVERTIME_SECONDS", -100)
    cuts, count = [], Worker._count_orbits
    monkeypatch.setattr(Worker, "_count_orbits", lambda *arguments: cuts.append(1) or count(*arguments))
    assert codequest_gpu.scan("kagome", 2, sample=sample, backend="cpu").scans == expected  # which checks the orbits
    assert len(cuts) > 2


def test_a_cancelled_task_keeps_what_it_has_solved(monkeypatch, undecided):
    (spec,) = ScanQuestion(Geometry("kagome", radius=2)).specs(None)
    task, solved, solve = Task((spec,), SearchOptions(), 100, 0, spec.size), [], Worker._solve
    whole = Worker(CpuBackend(1)).run(task)
    monkeypatch.setattr(Worker, "_solve", lambda *arguments: (solve(*arguments), solved.append(1))[0])
    first = Worker(CpuBackend(1), cancelled=lambda: len(solved) >= 5).run(task)
    rest = Worker(CpuBackend(1)).run(replace(task, start=first.stop))
    assert first.codes and rest.codes and first.codes + rest.codes == whole.codes
