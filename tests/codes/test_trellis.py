"""The trellis as an engine, for codes and for error models."""

import json
import random
import signal
import time
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from benchmarks import codes
from support import brute, command, error_models, random_codes
from support.random_codes import KINDS, random_code
from support.trellises import use_random_trees

import codequest_gpu
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.codes.solver import Solver
from codequest_gpu.distance.bound import LowerBound, Reason
from codequest_gpu.distance.options import Reductions, SearchOptions
from codequest_gpu.distance.trellis import cosets, narrowing

NO_WITNESSES = Reductions(random_witnesses=False)
STEANE, FIVE_QUBIT = codes.STEANE, codes.FIVE_QUBIT
true_profile = cache(brute.profile)


@pytest.fixture
def reasons(monkeypatch):
    given, rise = set(), LowerBound.rise
    monkeypatch.setattr(LowerBound, "rise", lambda own, weight, reason: given.add(reason) or rise(own, weight, reason))
    return given


@pytest.fixture
def tables(monkeypatch):
    """The bytes of the tables of each call on the host."""
    sizes, joins = [], CpuBackend.joins
    monkeypatch.setattr(CpuBackend, "joins", lambda own, *job: sizes.append(job[1].nbytes) or joins(own, *job))
    return sizes


def solver_of(rows, backend=None, **options):
    return Solver(Paulis.from_strings(rows), backend or CpuBackend(2), SearchOptions(**options))


def solved(rows, backend=None, **options):
    (solver := solver_of(rows, backend, **options)).run()
    return solver.result()


@pytest.mark.parametrize("seed", range(4))
def test_profiles_match_brute_force_on_any_tree(backend, monkeypatch, reasons, seed):
    use_random_trees(monkeypatch, seed)
    stronger = random_codes.mixed(codes.surface(4, 4), random.Random(seed)), codes.dense(15, 2, seed, gauge=seed % 2)
    for rows in (*(random_code(kind, seed, 11) for kind in KINDS), *stronger):
        result = solved(rows, backend, engine="trellis", reductions=replace(NO_WITNESSES, even_weights=False))
        assert result.profile == true_profile(tuple(rows))
        brute.assert_valid(result, rows)
    assert reasons - {Reason.EQUAL_SYNDROMES, Reason.CHECKPOINT} == {Reason.TRELLIS}


@pytest.mark.parametrize("seed", range(4))
def test_larger_profiles_match_another_engine_on_any_tree(backend, monkeypatch, seed):
    use_random_trees(monkeypatch, seed)
    for rows in (codes.dense(18, 4, seed, gauge=seed), random_codes.css(34, 4, random.Random(seed), gauge=seed)):
        ours = solved(rows, backend, engine="trellis", reductions=NO_WITNESSES)
        assert ours.profile == solved(rows, engine="bz").profile and max(ours.profile) > 2


@pytest.mark.parametrize(
    ("rows", "distance"),
    [
        (codes.colour(31), 31),
        (random_codes.rotated(codes.colour(21), random.Random(0)), 21),
        (codes.concatenated(STEANE, STEANE, STEANE), 27),
        (codes.concatenated(FIVE_QUBIT, FIVE_QUBIT, FIVE_QUBIT), 27),
        (codes.concatenated(codes.colour(7), FIVE_QUBIT), 21),
    ],
    ids=["colour", "rotated colour", "Steane", "five-qubit", "colour on five-qubit"],
)
def test_the_planner_takes_it_for_thin_codes(reasons, rows, distance):
    rows = codes.shuffled(rows, 0)
    assert solved(rows).profile == {distance: 1} and Reason.TRELLIS in reasons


def test_it_finds_the_light_checks_of_a_mere_basis(reasons):
    assert solved(random_codes.mixed(codes.colour(23), random.Random(0))).profile == {23: 1}
    assert Reason.TRELLIS in reasons


def test_it_settles_both_types_of_error():
    result = solved(codes.concatenated(codes.surface(3, 5), STEANE), engine="trellis", xz=True)
    assert {result.x_distance.distance, result.z_distance.distance} == {9, 15}


def test_the_planner_leaves_it_alone_where_it_cannot_win(tables):
    assert solved(codes.bivariate_bicycle(*codes.BICYCLES[288, 12, 18])).profile == {18: 12} and not tables


def test_a_distance_beyond_a_byte_is_left_to_the_other_engines(reasons):
    """Against X errors it is the repetition code."""
    rows = [codes.on("Z", (i, i + 1), 260) for i in range(259)]
    result = solved(rows, engine="trellis", xz=True, reductions=Reductions(even_weights=False))
    assert result.x_distance.distance == 260 and {Reason.TRELLIS, Reason.CLUSTER} <= reasons


@pytest.mark.parametrize("engine", ["auto", "trellis"])
def test_under_a_memory_cap_no_table_is_larger_and_another_engine_steps_in(reasons, tables, engine):
    assert solved(codes.colour(13), engine=engine, memory_limit=2000).profile == {13: 1}
    assert not tables and Reason.CLUSTER in reasons
    heavy = random_codes.permuted(codes.colour(27), random.Random(0))  # so that the first logical operators are heavy
    result = solved(heavy, engine=engine, memory_limit=300_000, reductions=NO_WITNESSES)
    assert result.profile == {27: 1} and max(tables) <= 300_000 and len(set(tables)) > 2  # by halving


def test_memory_that_is_refused_leads_to_another_engine(monkeypatch, reasons):
    def refuse(*arguments):
        raise MemoryError

    monkeypatch.setattr(cosets.Trellis, "_tables", refuse)
    assert solved(codes.colour(11), engine="trellis").profile == {11: 1} and Reason.TRELLIS not in reasons


def test_a_pass_that_the_time_limit_has_no_room_for_is_not_begun(tables):
    result = solved(codes.colour(53), time_limit=1)
    assert 3 < result.logical_qubits[0].lower_bound < 53 and not tables


def test_a_checkpoint_keeps_the_passes_that_are_done(tables):
    rows = codes.dense(20, 4, 1)
    expected, everything = solved(rows, engine="trellis", reductions=NO_WITNESSES), len(tables)
    tables.clear()
    first, second = (solver_of(rows, engine="trellis", reductions=NO_WITNESSES) for _ in range(2))
    first.run(cancelled=lambda: len(tables) > everything // 2)
    assert not first.result().exact
    second.restore(first.save())
    second.run()
    assert second.result().profile == expected.profile and len(tables) <= everything + 1


def test_ctrl_c_and_the_time_limit_end_a_long_search():
    Path("colour.txt").write_text("\n".join(codes.colour(55)))
    arguments = "solve", "colour.txt", "--json", "--engine", "trellis", "--any-stabilizers", "--threads", 1
    assert not command.run_json(*arguments, "--time-limit", 1, status=3)["exact"]
    process = command.start(*arguments)
    assert "backend" in process.stderr.readline()
    time.sleep(2)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert process.returncode == 130 and "only bounds" in err and not json.loads(out)["exact"]


@pytest.mark.parametrize("family", error_models.FAMILIES)
def test_error_models_match_brute_force(reasons, family):
    for seed in range(4):
        faults = error_models.seeded(family, seed)
        assert error_models.solved(faults, engine="trellis", reductions=NO_WITNESSES) == error_models.distance(faults)
    assert Reason.TRELLIS in reasons


@pytest.mark.parametrize("seed", range(4))
def test_error_models_match_brute_force_on_any_tree(backend, monkeypatch, reasons, seed):
    use_random_trees(monkeypatch, seed)
    rng = random.Random(seed)
    faults = [rng.getrandbits(14) << error_models.OBSERVABLES | rng.getrandbits(2) for _ in range(24)]
    found = error_models.solved(faults, backend, engine="trellis", reductions=NO_WITNESSES)
    assert found == error_models.distance(faults) and Reason.TRELLIS in reasons


def test_the_planner_takes_it_for_a_thin_error_model(reasons, monkeypatch):
    rows = [row for row in codes.colour(25) if "Z" in row]
    faults = [error_models.detectors(*(i for i, row in enumerate(rows) if row[q] == "Z")) | 1 for q in range(469)]
    Path("colour.dem").write_text(error_models.text_of(faults))
    assert codequest_gpu.circuit_distance(Path("colour.dem")).distance == 25 and Reason.TRELLIS in reasons
    monkeypatch.setattr(narrowing, "MOST_SITES", 468)
    assert codequest_gpu.circuit_distance(Path("colour.dem"), time_limit=0.5).distance is None
