"""The kernel's verdicts on tori too large for brute force, against the planner; and each of its rules at work."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from support import contracts
from support.known_patterns import KNOWN

import codequest_gpu
from codequest_gpu import stopping
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.cuda import patterns as on_device
from codequest_gpu.backends.jobs.patterns import Target
from codequest_gpu.backends.jobs.space import SETTLED, UNDECIDED, distance_counts
from codequest_gpu.lattice import tori
from codequest_gpu.lattice.torus import normal_form
from codequest_gpu.machine import samples
from codequest_gpu.patterns.rules import Rules


def verdict(backend, text, shape, min_distance=1, least_product=0):
    """The profile; None if the pattern is dismissed, and "undecided"."""
    space, row = samples.one_pattern(text, shape, min_distance)
    survivors = backend.sieve(replace(space, targets=(Target(shape, 0, least_product),))).sift_rows(row, 0, 9).survivors
    return next(
        (distance_counts(own["stronger"]) if own["verdict"] == SETTLED else "undecided" for own in survivors), None
    )


def sift(sieve, start, stop, seconds=100):
    pairs, parts = 0, []
    while start < stop:
        start, met, survivors = sieve.sift_range(start, stop, seconds)
        pairs, parts = pairs + met, [*parts, survivors]
    return pairs, np.concatenate(parts)


def random_cases(seed, count, most_cells):
    """Known patterns on other tori, where they have mixed profiles; some with idle sites or a term more."""
    rng = random.Random(seed)
    for _ in range(count):
        text = rng.choice(KNOWN).pattern
        if rng.random() < 0.3:
            text = text.replace(")", ", 0)")
        if rng.random() < 0.3:
            text = text.replace(")", rng.choice(["+x^4)", "+y^5)"]), 1)
        width = rng.randint(1, 6)
        height = rng.randint(2, most_cells // width)
        yield text, (width, rng.randrange(height), height)


@pytest.mark.parametrize(("count", "most_cells"), [(25, 24), pytest.param(150, 60, marks=pytest.mark.slow)])
def test_it_keeps_a_code_at_its_own_merit_and_no_higher(backend, count, most_cells):
    settled = 0
    for text, shape in random_cases(most_cells, count, most_cells):
        profile = codequest_gpu.solve(pattern=text, periods=(*shape[:2], 0, shape[2]), backend="cpu").profile
        best = max((sum(k for e, k in profile.items() if e >= d) * d * d for d in profile if d > 1), default=0)
        assert verdict(backend, text, shape) in ([profile, "undecided"] if profile else [None])
        assert verdict(backend, text, shape, 2, best) in ([profile, "undecided"] if best else [None, "undecided"])
        assert verdict(backend, text, shape, 2, best + 1) in (None, "undecided")
        settled += best and verdict(backend, text, shape, 2, best) == profile
    assert settled > count / 10 or backend.name != "cpu"


def test_errors_from_the_quick_pass_do_not_hide_their_translates():
    text = "X(y^2, x^2, 1+x^2*y^2, 0); X(1+x^3*y, y^2+x*y, 0, 0); Z(x^2, 1+x^2*y^2, y^2, 0); Z(1+x*y^3, 0, x^2+x*y, 0)"
    for shape in tori.shapes(12):
        profile = codequest_gpu.solve(pattern=text, periods=(*shape[:2], 0, shape[2]), backend="cpu").profile
        assert verdict(CpuBackend(1), text, shape) == profile


def test_the_host_settles_known_codes_and_wide_ones():
    for known in (own for own in KNOWN if own.d <= 6):
        a, b, c, d = map(int, known.periods.split(","))
        profile = verdict(CpuBackend(1), known.pattern, normal_form(((a, b), (c, d))))
        assert (sum(profile.values()), min(profile)) == (known.k, known.d)
    wide = "X(1+x, 0, 0, 0, 0, 0); Z(1+y, 0, 0, 0, 0, 0)"
    assert verdict(CpuBackend(1), wide, (4, 0, 42)) == {1: 840, 4: 1}
    space, row = samples.one_pattern(wide, (4, 0, 42))
    assert CpuBackend(1).sieve(space, max_words=4).sift_rows(row, 0, 9).survivors["verdict"].tolist() == [UNDECIDED]


def test_a_pattern_whose_sites_are_all_exposed_meets_no_torus():
    def pairs(text, min_distance):
        space, row = samples.one_pattern(text, (3, 0, 3), min_distance)
        return CpuBackend(1).sieve(space).sift_rows(row, 0, 9).orbits

    exposed = "X(1+x, 0, y); Z(0, 1+y, 1+x)"
    assert codequest_gpu.solve(pattern=exposed, radius=3).profile.keys() == {1}
    assert (pairs(exposed, 1), pairs(exposed, 2)) == (1, 0)


def test_sites_that_one_kind_misses_do_not_hide_a_code():
    text = "X(1+y, 0, 0); X(0, 0, 1+x); Z(0, 1+x, 0); Z(0, 0, 1+y)"
    expected = codequest_gpu.solve(pattern=text, radius=3).profile
    assert expected == {1: 6, 3: 1} == verdict(CpuBackend(1), text, (3, 0, 3), 3)
    # Too few variables for all the sites, and yet the shared one alone dismisses it.
    space, row = samples.one_pattern("X(1+x, 0, 0, 1+x); Z(0, 1+x, 1+y, 1+y)", (3, 0, 20), 4)
    assert not len(CpuBackend(1).sieve(space, max_words=1).sift_rows(row, 0, 9).survivors)
    assert len(CpuBackend(1).sieve(replace(space, min_distance=1), max_words=1).sift_rows(row, 0, 9).survivors)


def test_information_sets_dismiss_without_a_search():
    space, row = samples.one_pattern(KNOWN[2].pattern, (5, 0, 5), 3)
    for product, verdicts in ((250, [UNDECIDED]), (400, [])):
        sieve = CpuBackend(1).sieve(replace(space, targets=(Target((5, 0, 5), 0, product),)), node_budget=0)
        assert sieve.sift_rows(row, 0, 9).survivors["verdict"].tolist() == verdicts


def test_one_pattern_on_many_tori_can_be_stopped():
    space, row = samples.one_pattern(KNOWN[-2].pattern, (1, 16, 39))
    sieve, finished = CpuBackend(1).sieve(replace(space, targets=space.targets * 5000)), []
    with stopping.until(math.inf, lambda: True):
        finished.append(sieve.sift_rows(row, 0, 0))
    assert not finished


def test_ranges_add_up_wherever_they_are_cut():
    space = samples.patterns_of(Rules(3, 2, 2, (2, 2), True), [6, 7], 2)
    sieve = CpuBackend(1).sieve(space)
    pairs, whole = sift(sieve, 0, space.numbers)
    cuts = [0, *sorted(random.Random(0).sample(range(1, space.numbers), 200)), space.numbers]
    parts = [sift(sieve, a, b, 0) for a, b in pairwise(cuts)]
    assert sum(met for met, _ in parts) == pairs and len(whole) > 100
    assert np.concatenate([own for _, own in parts]).tobytes() == whole.tobytes()


@pytest.mark.parametrize("most_survivors", [100_000, 5])
def test_the_host_finishes_what_a_device_leaves_undecided(emulate, monkeypatch, most_survivors):
    emulate()
    monkeypatch.setattr(on_device, "MAX_SURVIVORS", most_survivors)
    monkeypatch.setattr(on_device, "LAUNCH_SECONDS", 0)
    space = samples.patterns_of(Rules(4, 2, 1, (2, 2), True), [9, 16])
    pairs, expected = sift(CpuBackend(1).sieve(space), 0, space.numbers)
    assert UNDECIDED in sift(contracts.on_device().sieve(space), 0, space.numbers)[1]["verdict"]
    met, found = sift(contracts.on_device(CpuBackend(1)).sieve(space), 0, space.numbers, 0)
    assert met == pairs and found.tobytes() == expected.tobytes() and len(found) > 10
