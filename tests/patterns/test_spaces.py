"""A scan finds every useful profile that brute force finds, and each equivalence spares some work."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from support import brute_patterns as brute
from support import command
from support.known_patterns import KNOWN

import codequest_gpu
from codequest_gpu.api.arguments import Geometry
from codequest_gpu.api.scan_question import ScanQuestion
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.jobs.patterns import Target
from codequest_gpu.backends.numpy import patterns as numpy_patterns
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.lattice import tori
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.machine import samples
from codequest_gpu.patterns import planar, toroidal
from codequest_gpu.patterns.parsing import parse_pattern
from codequest_gpu.patterns.pattern import bare_lattice
from codequest_gpu.patterns.rules import Rules
from codequest_gpu.patterns.spans import by_elimination
from codequest_gpu.patterns.supports import Box, Supports
from codequest_gpu.survey.chunks import Task, Worker

slow = pytest.mark.slow
THRESHOLDS = [(1, 0), (2, 0), (3, 0), (2, Fraction(2, 3))]


def scanned(backend, question):
    """(torus, pattern, profile) for each code, by one worker."""
    found, worker = [], Worker(backend)
    for spec in question.specs(None):
        task = Task((spec,), SearchOptions(), 100, 0, spec.size)
        while task.start < task.stop:
            chunk = worker.run(task)
            found += [(spec.torus, text, tuple((d, k) for d, _, k in bounds)) for _, text, _, bounds, _ in chunk.codes]
            task = replace(task, start=chunk.stop)
    return found


def generators_of(text):
    pattern = parse_pattern(text)
    kinds = ([own for own in pattern.generators if own[0].letter == letter] for letter in "XZ")
    return [tuple(tuple(term[1:] for term in own) for own in kind) for kind in kinds]


@pytest.mark.parametrize(
    ("shape", "rules"),
    [
        ((3, 0, 3), Rules(4)),
        ((2, 1, 6), Rules(3)),
        ((3, 0, 3), Rules(2, generators=2)),
        ((2, 0, 3), Rules(3, 2)),
        ((1, 5, 18), Rules(4, window=(2, 3))),
        ((3, 1, 5), Rules(4, window=(4, 3), mirror=True)),
        ((3, 0, 3), Rules(4, 2, 1, (2, 2), True, True)),
        ((1, 1, 2), Rules(3, 2, window=(2, 2))),
        pytest.param((4, 0, 4), Rules(4), marks=slow),
        pytest.param((1, 4, 15), Rules(4), marks=slow),
        pytest.param((2, 0, 2), Rules(3, 3), marks=slow),
        pytest.param((3, 1, 5), Rules(4, window=(3, 3)), marks=slow),
        pytest.param((1, 2, 9), Rules(4, 2, window=(2, 2)), marks=slow),
        pytest.param((1, 2, 7), Rules(3, 2, 2, (2, 2), True), marks=slow),
        pytest.param((1, 2, 5), Rules(3, 3, 2, (2, 1), True, True), marks=slow),
        pytest.param((1, 2, 6), Rules(3, 3, 1, (2, 2), False, True), marks=slow),
    ],
    ids=lambda value: " ".join(value.notes) if isinstance(value, Rules) else str(value),
)
def test_the_useful_profiles_are_those_of_brute_force(backend, shape, rules):
    every, qubits = brute.profiles(shape, **vars(rules)), rules.sites * shape[0] * shape[2]
    geometry = Geometry(periods=(shape[0], shape[1], 0, shape[2]))
    for distance, merit in THRESHOLDS[backend.name == "numpy" :]:
        found = scanned(backend, ScanQuestion(geometry, None, rules, distance, merit))
        assert {own for *_, own in found} == {own for own in every if brute.is_useful(own, qubits, distance, merit)}
        for _, text, profile in found[:40]:
            kinds = generators_of(text)
            assert brute.profile(*(brute.on_torus(kind, rules.sites, shape) for kind in kinds), qubits) == profile
    assert any(max(own)[0] >= 2 for own in every if own) or rules.local_stabilizers


def test_a_found_pattern_keeps_the_rules_on_its_own_torus():
    rules = Rules(4, 2, 1, (3, 2), True, True)
    allowed = {(brute.in_corner(xs[0]), brute.in_corner(zs[0])) for xs, zs in brute.patterns((3, 2), 4, 2, mirror=True)}
    found = scanned(CpuBackend(1), ScanQuestion(Geometry(), 20, rules, 2))
    assert len(found) > 50
    for _, text, _ in found:
        xs, zs = generators_of(text)
        assert (xs[0], zs[0]) in allowed and brute.has_local_stabilizer(xs, zs, 2, 1)


@pytest.mark.parametrize(
    "rules", [Rules(3), Rules(2, 2), Rules(3, window=(3, 3)), Rules(3, window=(2, 3)), Rules(4, 2, 1, (2, 2), True)]
)
def test_equivalent_tori_and_patterns_are_judged_once_and_nothing_is_lost(rules):
    questions = [ScanQuestion(Geometry(), 12, rules, 2, symmetry=symmetry) for symmetry in (True, False)]
    few, many = (scanned(CpuBackend(1), question) for question in questions)
    assert {own for *_, own in few} == {own for *_, own in many}
    assert 0 < 4 * len(few) < len(many)
    assert len(questions[0].specs(None)) < len(questions[1].specs(None)) == len(list(tori.shapes(12 // rules.sites)))


def test_shifting_sites_spares_more_than_the_windows_own_symmetries(monkeypatch):
    def pairs():
        space = samples.patterns_of(Rules(3, 2, 1, (3, 3)), [1], 1)
        return CpuBackend(1).sieve(space).sift_range(0, space.numbers, 100).orbits

    with_shifts = pairs()
    monkeypatch.setattr(planar, "_SHIFTS", 1)
    assert 2 * with_shifts < pairs()


@pytest.mark.parametrize(("box", "weight"), [(Box(1, 7, 7, 0), 3), (Box(1, 2, 6, 1), 4), (Box(3, 1, 24, 5), 2)])
def test_generators_with_one_span_are_one(box, weight):
    terms = Supports(box, weight).terms
    spans = by_elimination(terms, box.sites, Target((box.across, box.twist, box.up), 0, 0))
    assert toroidal._spans(box, weight).tolist() == spans.tolist() and spans.max() + 1 < len(terms)
    generators = (tuple(zip(*(part.tolist() for part in box.split(row[row >= 0])), strict=True)) for row in terms)
    expected = [brute.on_torus([own], box.sites, (box.across, box.twist, box.up)) for own in generators]
    assert len(set(zip(expected, spans.tolist(), strict=True))) == len(set(expected)) == spans.max() + 1


def test_a_singular_commutation_matrix_is_not_yet_a_stabilizer():
    """Dependent generators make it singular too. Both sieves must tell the two apart, as linear algebra does."""
    rng, outcomes = random.Random(0), set()
    factors = ["1+x", "1+y", "x+y", "1+x*y", "1", "x", "0"]
    while len(outcomes) < 60:
        rows = [rng.choices(factors, k=2) for _ in range(4)]
        rows[1] = rng.choice([rows[1], rows[0]])
        if ["0", "0"] in rows:
            continue
        text = "; ".join(f"{letter}({', '.join(row)})" for letter, row in zip("XXZZ", rows, strict=True))
        space, row = samples.one_pattern(text, (2, 0, 2))
        space, kinds = replace(space, local_stabilizers=True), generators_of(text)
        expected = brute.has_local_stabilizer(*kinds, 2, 4)
        assert CpuBackend(1).sieve(space).sift_rows(row, 0, 1).orbits == expected
        assert numpy_patterns.has_local_stabilizer(space, *kinds) == expected
        outcomes.add((text, expected))
    assert 10 < sum(expected for _, expected in outcomes) < 50


def test_the_window_that_covers_a_torus_is_the_smallest():
    for shape in (shape for cells in range(2, 25) for shape in tori.shapes(cells)):
        torus = Torus(bare_lattice(1), ((shape[0], shape[1]), (0, shape[2])))
        covering = [
            (across, up)
            for across, up in product(range(1, 25), repeat=2)
            if across + up <= shape[0] + shape[2]
            and len({torus.qubit(0, *cell) for cell in np.ndindex(across, up)}) == torus.qubits
        ]
        window = Rules(3, local_stabilizers=True).on(torus).window
        assert window in covering and sum(window) == min(map(sum, covering))


def test_a_mirror_image_need_not_fit_the_torus_and_the_window_is_named():
    (scan,) = codequest_gpu.scan(weight=4, mirror=True, periods="3,0,0,8", min_merit=1).scans
    assert scan.to_json()["rules"]["window"] == [8, 8] and {3: 3} in [code.profile for code in scan.codes]
    assert "window 8x8" in command.run("scan", "--weight", 3, "--mirror", "--periods", "3,0,0,8").stdout


def in_the_atlas(known):
    weight = parse_pattern(known.pattern).weight
    if "," not in known.pattern:
        return pytest.param(known, {"weight": weight}, id=str(known))
    rules = {"weight": weight, "sites": 3, "generators": 2, "window": "3x3", "mirror": True, "local_stabilizers": True}
    return pytest.param(known, rules, id=str(known), marks=[slow] * (weight == 4))


@pytest.mark.parametrize(("known", "rules"), [in_the_atlas(known) for known in KNOWN if known.n <= 126])
def test_a_scan_finds_each_known_code_or_a_better_one(known, rules):
    wanted = {"min_distance": known.d, "min_merit": Fraction(known.k * known.d**2, known.n)}
    fits = "^3" not in known.pattern and known.source != "toric"
    where = {"periods": known.periods} if fits else {"qubits": known.n}
    scans = codequest_gpu.scan(**rules, **wanted, **where, backend="cpu").scans
    assert any(code.exact and code.qubits_from(known.d) >= known.k for scan in scans for code in scan.codes)
