"""Searches of circuits that are cut, killed and resumed, against undisturbed ones."""

import json
import math
import random
import shutil
import signal
import time
from contextlib import suppress
from itertools import count, cycle
from pathlib import Path

import pytest
from benchmarks import codes, memories
from support import command
from support.error_models import FAMILIES, NO_WITNESSES, distance, model_of, seeded
from support.random_codes import STEANE
from support.slow_motion import SlowMotion, unlike_backends

import codequest_gpu as cq
from codequest_gpu import stopping
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.circuits import folds, solver
from codequest_gpu.circuits.engines import Means
from codequest_gpu.distance.checkpoint import Checkpoint
from codequest_gpu.distance.options import SearchOptions

FILE = Path("search.checkpoint")
BICYCLE = memories.bicycle(*codes.BICYCLES[72, 12, 6], 3)


class Cut(Exception):
    pass


@pytest.fixture(autouse=True)
def _report_every_batch(monkeypatch):
    monkeypatch.setattr(solver, "_PROGRESS_SECONDS", 0)


def after(calls):
    left = iter(range(calls))

    def count_down():
        if next(left, None) is None:
            raise Cut

    return count_down


def until_poll(number, until=stopping.until):
    polls = count()
    return lambda deadline, _: until(deadline, lambda: next(polls) >= number)


def stint(faults, backend, report=None, reductions=NO_WITNESSES, **options):
    """Resume from the file until `report` cuts the search. The bounds must hold then too."""
    model, options = model_of(faults), SearchOptions(resumable=True, reductions=reductions, **options)
    kept, search = Checkpoint(FILE, model), solver.CircuitSolver(model, Means(backend, options))
    if kept.saved:
        search.restore(kept.saved)
    with suppress(Cut):
        search.run(math.inf, report)
    kept.write(search.save())
    assert search.bound.value <= distance(faults) <= len(search.witness)
    return search.bound.value, len(search.witness)


def with_a_distance(family, seeds):
    return filter(distance, (seeded(family, seed) for seed in seeds))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_search_cut_at_every_batch_and_moved_between_backends_ends_the_same(folding, family):
    for faults in with_a_distance(family, range(2)):
        FILE.unlink(missing_ok=True)
        bounds, backends = [], cycle(unlike_backends())
        while bounds[-1:] != [(distance(faults),) * 2]:
            bounds.append(stint(faults, next(backends), after(1)))
            assert len(bounds) < 500, "it makes no progress"
        assert [lower for lower, _ in bounds] == sorted(lower for lower, _ in bounds)


@pytest.mark.parametrize("family", ["graph", "memory", "loose fold", "loose basis"])
def test_a_search_may_stop_at_any_poll_and_go_on_with_other_settings(folding, monkeypatch, family):
    rng = random.Random(0)
    for faults in with_a_distance(family, range(6)):
        FILE.unlink(missing_ok=True)
        for _ in range(4):
            switches = cq.Reductions(**{name: rng.random() < 0.8 for name in ("css", "cycles", "symmetry", "folds")})
            question = {"at_least": rng.choice([None, 3, 4, 5]), "memory_limit": rng.choice([10**4, 10**9])}
            with monkeypatch.context() as patch:
                patch.setattr(stopping, "until", until_poll(rng.randrange(60)))
                stint(faults, SlowMotion(CpuBackend(1)), None, switches, **question)
        assert stint(faults, CpuBackend(1)) == (distance(faults),) * 2


def test_errors_that_wait_for_their_lifts_are_kept_and_patience_runs_out_across_stints(folding, monkeypatch):
    """Each stint ends after one lift, so it never gets through a class."""
    monkeypatch.setattr(folds, "BATCH_SECONDS", 0)
    monkeypatch.setattr(folds.FoldEngine, "_patience", property(lambda _: lambda _: 0.003, lambda *_: None), False)
    waited = 0
    for faults in with_a_distance("loose fold", range(8)):
        FILE.unlink(missing_ok=True)
        for _ in range(100):
            if len(set(stint(faults, CpuBackend(1), after(0)))) == 1:
                break
            (saved,) = Checkpoint(FILE, model_of(faults)).saved
            waited += any(((own["fold"] or {}).get("lifts") or {}).get("waiting") for own in saved["sectors"])
        else:
            pytest.fail("it makes no progress")
    assert waited > 5


def test_the_stints_meet_each_node_of_the_tree_once():
    faults, whole, parts = (
        max((seeded("symmetric", seed) for seed in range(12)), key=lambda f: distance(f) or 0),
        {},
        {},
    )
    question = {
        "at_least": distance(faults),
        "reductions": cq.Reductions(random_witnesses=False, folds=False, trellis=False),
    }
    stint(faults, SlowMotion(CpuBackend(1), whole), **question)
    FILE.unlink()
    backends, stints = cycle(unlike_backends(parts)), 1
    while stint(faults, next(backends), after(1), **question)[0] < distance(faults):
        stints += 1
    assert parts == whole and stints > 5


def test_a_stored_file_resumes_in_the_middle_of_its_tree(folding):
    """If the count of nodes changes, so has the tree, and TREE_VERSION must be raised."""
    shutil.copy(Path(__file__).with_name("format-1.checkpoint"), FILE)
    nodes = {}
    assert stint(seeded("loose fold", 3), SlowMotion(CpuBackend(1), nodes)) == (5, 5)
    assert nodes[3] == 8  # of 16


def test_a_narrow_question_is_taken_further_and_a_finished_search_is_not_repeated():
    assert cq.circuit_distance(BICYCLE, at_least=4, checkpoint=FILE).lower_bound == 4
    assert cq.circuit_distance(BICYCLE.detector_error_model(), time_limit=0, checkpoint=FILE).lower_bound == 4
    assert cq.circuit_distance(BICYCLE, checkpoint=FILE).distance == 6
    assert cq.circuit_distance(BICYCLE, time_limit=0, checkpoint=FILE).distance == 6


def test_the_checkpoint_of_another_circuit_or_of_a_code_is_refused_and_left_untouched():
    for write in (
        lambda: cq.solve(STEANE, checkpoint=FILE),
        lambda: cq.circuit_distance("error(1) L0", checkpoint=FILE),
    ):
        FILE.unlink(missing_ok=True)
        write()
        before = FILE.read_bytes()
        with pytest.raises(cq.InputError, match="another code or circuit"):
            cq.circuit_distance(BICYCLE, checkpoint=FILE)
        assert FILE.read_bytes() == before


def test_ctrl_c_keeps_the_bounds_and_saves_the_search():
    seen = []

    def interrupt(bounds):
        if bounds[0] >= 4:
            raise KeyboardInterrupt

    with pytest.raises(cq.Interrupted) as stop:
        cq.circuit_distance(BICYCLE, checkpoint=FILE, progress=interrupt, status=seen.append)
    result = stop.value.result
    assert result.lower_bound == 4 and result.distance is None and all(fault.location for fault in result.witness)
    assert cq.circuit_distance(BICYCLE, checkpoint=FILE, time_limit=0) == result
    assert seen and all(own.lower_bound < 4 < own.upper_bound for own in seen)


def test_after_sigkill_at_random_moments_the_result_is_that_of_an_undisturbed_run():
    memories.bicycle(*codes.BICYCLES[144, 12, 12], 4).to_file("memory.stim")
    rng, line = random.Random(0), ("circuit", "distance", "memory.stim", "--checkpoint", FILE, "--json", "--threads", 1)
    for kills in count():
        before = FILE.exists() and FILE.stat().st_mtime_ns
        process = command.start(*line)
        command.wait_until(lambda before=before: FILE.exists() and FILE.stat().st_mtime_ns != before)
        time.sleep(rng.uniform(0.02, 0.1 + 0.8 * kills))
        if process.poll() is None:
            process.send_signal(signal.SIGKILL)
        out, err = process.communicate(timeout=60)
        if process.returncode != -signal.SIGKILL:
            break
    assert process.returncode == 0 and kills and "Resuming" in err and json.loads(out)["distance"] == 10, err
