"""Whole searches of seeded small models against brute force, through every reduction."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from support.error_models import FAMILIES, NO_WITNESSES, OBSERVABLES, distance, seeded, solved, solver_of, total

import codequest_gpu
from codequest_gpu.algebra import sparse
from codequest_gpu.circuits import exchanges, rounds, search, sectors
from codequest_gpu.distance.bound import LowerBound
from codequest_gpu.distance.options import Reductions

each_family = pytest.mark.parametrize("family", FAMILIES)
SWITCHES = "css", "cycles", "symmetry", "folds"
# Who must raise a bound in each family, and for which reason.
EXPECTED = {
    "unstructured": {"ClusterEngine CLUSTER"},
    "graph": {"PathEngine CYCLES"},
    "symmetric": {"ClusterEngine CLUSTER"},
    "memory": {"FoldEngine CLUSTER", "PathEngine CYCLES"},
    "loose fold": {"FoldEngine CLUSTER", "ModelSearch NO_LIFT", "ClusterEngine CLUSTER"},
    "odd round": {"FoldEngine CLUSTER", "ModelSearch NO_LIFT"},
    "two bases": {"PathEngine CYCLES", "ClusterEngine CLUSTER"},
    "coupled bases": {"ClusterEngine CLUSTER"},
    "loose basis": {"ClusterEngine CLUSTER"},
}


@pytest.fixture
def proofs(monkeypatch):
    counts, rise = Counter(), LowerBound.rise

    def counting(bound, weight, reason):
        before = bound.value
        rise(bound, weight, reason)
        counts[f"{type(bound._findings).__name__} {reason.name}"] += bound.value > before

    monkeypatch.setattr(LowerBound, "rise", counting)
    return counts


def test_the_brute_force_agrees_with_trying_every_set():
    found = set()
    for faults in (seeded("unstructured", seed)[:14] for seed in range(60)):
        weights = (w for w in range(1, 15) for own in combinations(faults, w) if 0 < total(own) < 1 << OBSERVABLES)
        assert distance(faults) == next(weights, None)
        found.add(distance(faults))
    assert {None, 1, 2, 3, 4, 5} <= found


@each_family
def test_the_distance_is_that_of_brute_force(folding, proofs, family):
    for faults in (seeded(family, seed) for seed in range(30)):
        assert solved(faults, reductions=NO_WITNESSES) == distance(faults), faults
    assert EXPECTED[family] <= set(+proofs)


@each_family
def test_witnesses_and_switches_change_no_distance(folding, monkeypatch, family):
    monkeypatch.setattr(search, "WITNESS_SHARE", 5)
    for seed in range(4):
        faults, off = seeded(family, seed), replace(NO_WITNESSES, **{SWITCHES[seed]: False})
        assert solved(faults, seed=seed) == solved(faults, reductions=off) == distance(faults), faults


@pytest.mark.slow
@each_family
def test_thousands_of_models_agree(folding, family):
    for seed in range(30, 530):
        faults, rng = seeded(family, seed), random.Random(seed)
        some = Reductions(**{name: rng.random() < 0.6 for name in (*SWITCHES, "random_witnesses")})
        assert solved(faults, reductions=NO_WITNESSES) == solved(faults, reductions=some) == distance(faults), seed


@pytest.mark.parametrize("family", ["symmetric", "loose fold", "loose basis"])
def test_every_backend_agrees(folding, backend, family):
    for faults in (seeded(family, seed) for seed in range(3)):
        assert solved(faults, backend, reductions=NO_WITNESSES) == distance(faults)


@each_family
def test_at_least_is_answered_rightly_and_with_sound_bounds(folding, family):
    for faults in filter(distance, (seeded(family, seed) for seed in range(4))):
        for asked in range(max(1, distance(faults) - 1), distance(faults) + 3):
            solver = solver_of(faults, at_least=asked, reductions=NO_WITNESSES)
            solver.run(math.inf)
            assert solver.bound.value <= distance(faults) <= len(solver.witness)
            assert solver.bound.value >= asked if distance(faults) >= asked else len(solver.witness) < asked


def test_a_loose_basis_hands_over_to_the_whole_model():
    loose = 0
    for faults in (seeded("loose basis", seed) for seed in range(20)):
        solver = solver_of(faults, reductions=NO_WITNESSES)
        solver.run(math.inf)
        assert solver.bound.value == distance(faults)
        loose += any(len(part.search.error) < distance(faults) for part in solver._parts)
    assert loose > 3


@each_family
def test_wrong_guesses_at_the_bases_and_the_rounds_cost_only_time(folding, monkeypatch, family):
    rng = np.random.default_rng(0)

    def any_groups(model):
        return rng.integers(2, size=model.detectors).cumsum() % min(2, model.detectors), np.zeros(0, dtype=np.intp)

    def some_groups(model, right=sectors._detector_groups):
        groups, basic = right(model)
        return np.where(rng.random(len(groups)) < 0.15, np.arange(len(groups)), groups), basic[::3]

    def any_rounds(model):
        order, shift, step = rng.permutation(model.detectors), np.full(model.detectors, -1), rng.integers(2, 8)
        shift[order[:-step]] = order[step:]
        return rounds._chains(shift)

    monkeypatch.setattr(search, "find_rounds", any_rounds)
    for seed in range(10):
        monkeypatch.setattr(sectors, "_detector_groups", some_groups if seed % 3 else any_groups)
        assert solved(seeded(family, seed), reductions=NO_WITNESSES) == distance(seeded(family, seed))


@each_family
def test_hashes_that_clash_cost_only_time(folding, monkeypatch, family):
    def weak(values, strong=sparse.scrambled):
        return strong(values) >> np.uint64(58)

    cases = [seeded(family, seed) for seed in range(8 if family in ("unstructured", "symmetric", "loose basis") else 3)]
    for module in sparse, exchanges:
        monkeypatch.setattr(module, "scrambled", weak)
    assert [solved(faults, reductions=NO_WITNESSES) for faults in cases] == list(map(distance, cases))


def test_more_observables_than_a_word_holds():
    """A ring of each length from 74 down to 5, with an observable of its own."""
    for third in "", " D9999":
        lines = [
            f"error(0.1) D{100 * ring + i} D{100 * ring + (i + 1) % (74 - ring)}"
            + f" L{ring}" * (i == 0)
            + third * (i < 2)
            for ring in range(70)
            for i in range(74 - ring)
        ]
        result = codequest_gpu.circuit_distance("\n".join(lines), reductions=NO_WITNESSES)
        assert result.distance == 5 and {own for fault in result.witness for own in fault.observables} == {69}
