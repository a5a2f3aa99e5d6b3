"""Whole searches: against brute force, against each other, and cut off at any point."""

import random
from dataclasses import fields

import pytest
from benchmarks import codes
from support import brute, random_codes
from support.random_codes import FIVE_QUBIT, KINDS, SHOR, STEANE, random_code

from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.numpy import NumpyBackend
from codequest_gpu.distance import planner
from codequest_gpu.distance.engines import witnesses
from codequest_gpu.distance.options import ENGINES, Reductions, SearchOptions
from codequest_gpu.distance.solver import Solver

NAMES = [field.name for field in fields(Reductions)]
NONE = dict.fromkeys(NAMES, False)
SWITCHES = [{}, NONE, *({name: False} for name in NAMES), *(NONE | {name: True} for name in NAMES)]


@pytest.fixture
def eager(monkeypatch):
    """Reductions that wait for a long search are applied to short ones too."""
    monkeypatch.setattr(planner, "AUTOMORPHISM_SECONDS", 0)
    monkeypatch.setattr(planner, "PACKING_MARGIN", 0)
    monkeypatch.setattr(planner.SectorSearch, "repays_closer_look", lambda self, at_stake: True)
    monkeypatch.setattr("codequest_gpu.distance.engines.packing._ROUNDS", 12)
    monkeypatch.setattr("codequest_gpu.distance.engines.packing._STEPS", 60)
    monkeypatch.setattr(witnesses, "_SHARE", 5)


def solve(rows, engine="auto", backend=None, cancelled=lambda: False, memory_limit=1 << 30, **switches):
    options = SearchOptions(engine, memory_limit=memory_limit, reductions=Reductions(**switches))
    solver = Solver(Paulis.from_strings(rows), backend or CpuBackend(2), options)
    solver.run(cancelled=cancelled)
    return solver.result()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_profiles_and_operators_match_brute_force(kind, seed):
    rows = random_code(kind, seed, 8 + seed % 4)
    expected = brute.profile(rows)
    for engine in ENGINES:
        result = solve(rows, engine, random_witnesses=False)
        assert result.profile == expected
        brute.assert_valid(result, rows)
        assert brute.distances_of(result) == [qubit.distance for qubit in result.logical_qubits]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))])
def test_every_engine_and_reduction_gives_the_same_profile(eager, kind, seed):
    rows = random_code(kind, seed, 19 + seed + 6 * ("css" in kind))
    expected = solve(rows, "bz", NumpyBackend(), **NONE).profile
    for engine in ENGINES:
        assert solve(rows, engine, NumpyBackend()).profile == expected
        for switches in SWITCHES:
            assert solve(rows, engine, **switches).profile == expected, (engine, switches)


@pytest.mark.parametrize("qubits", [64, 65, 128, 129, *(pytest.param(n, marks=pytest.mark.slow) for n in (63, 127))])
def test_disguise_changes_no_profile_on_either_side_of_a_word(qubits):
    rng = random.Random(qubits)
    rows = codes.dense(qubits, qubits - 26, qubits, gauge=8)
    result = solve(rows)
    brute.assert_valid(result, rows)
    assert max(result.profile) >= 3
    for change in (random_codes.mixed, random_codes.permuted, random_codes.rotated):
        assert solve(change(rows, rng)).profile == result.profile
    assert solve(rows, "bz", **NONE).profile == solve(rows, "cluster").profile == result.profile
    assert solve(rows, backend=NumpyBackend()).profile == result.profile


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kind", ["stabilizer", "disguised css", "mixed", "bicycle"])
def test_bounds_at_any_cut_off_contain_the_true_distances(eager, engine, kind):
    rows = random_code(kind, 5, 22)
    truth = [qubit.distance for qubit in solve(rows).logical_qubits]
    inexact = 0
    for batches in (0, 1, 2, 3, 5, 8, 13, 21, 34):
        calls = iter(range(batches))
        result = solve(rows, engine, cancelled=lambda calls=calls: next(calls, None) is None)
        brute.assert_valid(result, rows)
        assert all(low <= d for low, d in zip(sorted(q.lower_bound for q in result.logical_qubits), truth, strict=True))
        assert all(d <= up for up, d in zip(sorted(q.upper_bound for q in result.logical_qubits), truth, strict=True))
        assert all((q.distance is None) == (q.lower_bound < q.upper_bound) for q in result.logical_qubits)
        inexact += result.profile is None
    assert inexact or max(truth) <= 3


@pytest.mark.parametrize(
    ("rows", "profile"),
    [(FIVE_QUBIT, {3: 1}), (STEANE, {3: 1}), (SHOR, {3: 1}), (codes.bacon_shor(6, 6), {6: 1})],
)
@pytest.mark.parametrize("engine", ENGINES)
def test_each_engine_alone_solves_the_textbook_codes(rows, profile, engine):
    assert solve(rows, engine).profile == profile


@pytest.mark.parametrize("parameters", [(72, 12, 6), (90, 8, 10), (144, 12, 12)])
def test_bivariate_bicycle_codes(eager, parameters):
    _, k, d = parameters
    assert solve(codes.bivariate_bicycle(*codes.BICYCLES[parameters]), random_witnesses=False).profile == {d: k}


@pytest.mark.slow
def test_the_288_qubit_bicycle_code():
    assert solve(codes.bivariate_bicycle(*codes.BICYCLES[288, 12, 18])).profile == {18: 12}


def test_large_lattice_codes_are_shortest_cycles_even_in_disguise():
    rng = random.Random(0)
    assert solve(codes.bacon_shor(32, 32, periodic=True)).profile == {32: 1}
    assert solve(random_codes.rotated(codes.surface(25, 21), rng)).profile == {21: 1}
    assert solve(random_codes.disguised(codes.surface(15, 15), rng)).profile == {15: 1}


def test_blocks_keep_their_own_distances():
    rows = random_codes.side_by_side(FIVE_QUBIT, ["XXXX", "ZZZZ"], codes.surface(5, 5), ["I"], ["X", "Z"])
    rows = random_codes.disguised(rows, random.Random(1))
    result = solve(rows)
    assert result.profile == {1: 1, 2: 2, 3: 1, 5: 1}
    brute.assert_valid(result, rows)


@pytest.mark.parametrize("memory_limit", [1, 400_000, 1_000_000])
def test_the_syndrome_engine_goes_on_within_any_memory_limit(memory_limit):
    rows = codes.dense(26, 2, 0)
    assert solve(rows, "syndrome", memory_limit=memory_limit).profile == solve(rows, "bz").profile


@pytest.mark.parametrize("engine", ENGINES)
def test_the_operators_do_not_depend_on_the_threads(engine):
    rows = codes.dense(24, 4, 1)
    assert solve(rows, engine, CpuBackend(1)) == solve(rows, engine, CpuBackend(5))
