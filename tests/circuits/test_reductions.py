"""Each reduction of an error model on its own: what it finds, and that it is sound."""

import random

import numpy as np
import pytest
from benchmarks import codes, memories
from support.error_models import (
    FAMILIES,
    OBSERVABLES,
    detectors,
    distance,
    faults_of,
    lightest_errors,
    model_of,
    seeded,
    total,
)

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.circuits.elimination import Elimination
from codequest_gpu.circuits.engines import Means
from codequest_gpu.circuits.exchanges import neutral_sets
from codequest_gpu.circuits.lifting import Lifts
from codequest_gpu.circuits.rounds import find_rounds
from codequest_gpu.circuits.sectors import sectors
from codequest_gpu.circuits.symmetry import automorphisms
from codequest_gpu.circuits.tree import pose
from codequest_gpu.circuits.witnesses import Witnesses
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.formats.circuits.models import error_model

BICYCLE = codes.BICYCLES[72, 12, 6]


def plain_models(family, count):
    """Without repeated faults, and with a distance of 3 or more."""
    given = [model_of(faults) for seed in range(count) if (distance(faults := seeded(family, seed)) or 0) > 2]
    return [model.restricted(model.faults.distinct()[0]) for model in given]


def shuffled_model(circuit):
    model, rng = error_model(circuit, "it").model, np.random.default_rng(0)
    model = model.image(rng.permutation(model.detectors)).model
    return model.restricted(rng.permutation(len(model)))


@pytest.mark.parametrize("family", FAMILIES)
def test_any_image_is_the_linear_map_and_has_no_greater_distance(family):
    rng = np.random.default_rng(0)
    for model in plain_models(family, 6):
        places = rng.integers(-1, model.detectors, size=model.detectors)
        image, faults = model.image(places), faults_of(model)
        mapped = [
            detectors(*(int(places[i]) for i in gf2.bits(fault >> OBSERVABLES) if places[i] >= 0)) | fault % 64
            for fault in faults
        ]
        columns = [*faults_of(image.model), 0]
        assert [columns[i] for i in image.columns] == mapped and len(set(columns)) == len(columns)
        assert distance(columns) <= distance(faults)


@pytest.mark.parametrize("family", FAMILIES)
def test_elimination_gives_errors_with_every_action(family):
    for model in plain_models(family, 8):
        faults, elimination = faults_of(model), Elimination(model, model.detectors // 2)
        found = list(elimination.logical_errors())
        assert all(total(faults[i] for i in elimination.error(closing)) == action for action, closing in found)
        rank = len(gf2.Span(faults)) - len(gf2.Span(fault >> OBSERVABLES for fault in faults))
        assert len(gf2.Span(action for action, _ in found)) == len(found) == rank


def test_the_other_basis_is_found_without_coordinates():
    model = shuffled_model(memories.bicycle(*BICYCLE, 4))
    (sector,) = sectors(model)
    assert (model.detectors, sector.image.model.detectors) == (8 * 36, 5 * 36)
    assert (sector.pure >= 0).all() and 5 * len(sector.image.model) < len(model)


def test_each_basis_is_a_sector_and_coupled_ones_stay_together():
    assert any(len(sectors(model)) > 1 for model in plain_models("two bases", 6))
    (sector,) = sectors(model := shuffled_model(memories.generated("color_code:memory_xyz", 5, 6)))
    assert sector.image.model.detectors == model.detectors


@pytest.mark.parametrize(("checks", "count"), [(36, 3), (36, 5), (36, 6), (12, 6)])
def test_rounds_are_found_without_coordinates(checks, count):
    """The last measurement of the data is one round more."""
    surface = memories.generated("surface_code:rotated_memory_x", 5, count)
    model = sectors(shuffled_model(memories.bicycle(*BICYCLE, count) if checks == 36 else surface))[0].image.model
    rounds = find_rounds(model)
    assert rounds.count == count + 1 and count * len(model.image(rounds.folded(1)).model) < len(model)
    assert [rounds.folded(period).max() + 1 for period in (1, 2, 3)] == [checks, 2 * checks, 3 * checks]


def test_a_model_that_does_not_repeat_has_no_rounds():
    rng = random.Random(0)
    assert find_rounds(model_of([detectors(*rng.sample(range(60), 3)) for _ in range(200)])) is None


@pytest.mark.parametrize("family", ["memory", "loose fold", "odd round"])
def test_some_lightest_error_meets_each_end_of_time(family):
    fired = 0
    for model in plain_models(family, 12):
        for end in rounds.ends(model) if (rounds := find_rounds(model)) else ():
            assert any(error & set(end.tolist()) for error in lightest_errors(faults_of(model)))
            fired += 2 * len(end) < len(model)
    assert fired


def test_a_symmetry_keeps_the_logical_errors_and_one_that_would_not_is_dropped():
    kept = 0
    for model in plain_models("symmetric", 20):
        lightest = lightest_errors(faults_of(model))
        for symmetry in automorphisms(model):
            assert {frozenset(symmetry[list(error)].tolist()) for error in lightest} == lightest
            kept += 1
    assert kept > 5
    # Two equal triangles, of which one is logical.
    triangles = [detectors(first + i, first + (i + 1) % 3) for first in (0, 3) for i in range(3)]
    symmetries = automorphisms(model_of([triangles[0] | 1, *triangles[1:]]))
    assert symmetries and all(symmetry[:3].max() < 3 for symmetry in symmetries)


def test_neutral_sets_add_up_to_nothing_and_keep_to_the_memory_limit():
    model = sectors(shuffled_model(memories.bicycle(*BICYCLE, 2)))[0].image.model
    everywhere = np.arange(model.detectors)
    plenty, few = (neutral_sets(model, everywhere, limit) for limit in (1 << 30, 1 << 20))
    for sets, fewer in zip(plenty, few, strict=True):
        assert 0 < len(fewer) < len(sets) and not any(len(model.faults.sum(own)) for own in sets[::7].tolist())


def test_an_error_of_a_fold_lifts_exactly_if_one_of_its_weight_maps_onto_it():
    outcomes = set()
    for model in plain_models("memory", 12) + plain_models("loose fold", 16):
        if not (rounds := find_rounds(model)) or (image := model.image(rounds.folded(1))).model.light_error():
            continue
        tree = pose(image.model, [], [], SearchOptions())
        lifts, faults = Lifts(model, image, tree, rounds.times, CpuBackend(1)), faults_of(model)
        images = {frozenset(image.columns[list(error)].tolist()) for error in lightest_errors(faults)}
        for error in sorted(lightest_errors(faults_of(tree.model)), key=sorted)[:6]:
            lifted, _ = lifts.exact(error)
            expected = len(error) == distance(faults) and frozenset(tree.order[list(error)].tolist()) in images
            assert bool(lifted) == expected and (not lifted or (model.is_logical(lifted) and len(lifted) == len(error)))
            outcomes.add(expected)
    assert outcomes == {True, False}


def test_windows_lifts_and_information_sets_each_find_light_errors():
    model = sectors(shuffled_model(memories.bicycle(*BICYCLE, 6)))[0].image.model
    elimination = Elimination(model)
    heavy = max((elimination.error(closing) for _, closing in list(elimination.logical_errors())), key=len)
    witnesses, rounds = Witnesses(model, Means(CpuBackend(1), SearchOptions())), find_rounds(model)
    window, lift, _, _, _, whole = (witnesses.attempt(0.02, heavy, rounds) for _ in range(6))
    assert len(heavy) > 8 and all(map(model.is_logical, window + lift + whole))
    assert [min(map(len, errors)) for errors in (window, lift, whole)] == [6, 6, 6]
