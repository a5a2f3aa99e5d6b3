"""The certificates that are written, against brute force; and the search behind them."""

import random
from collections import Counter

import numpy as np
import pytest
from benchmarks import codes, memories
from support import error_models, random_codes
from support.certificates import agreed_verdict, code_distance, keywords, lines_of, of_code, of_model
from support.structured import FAMILIES, structured

import codequest_gpu
from codequest_gpu import native
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.certificates import packings, potentials, trees, writing
from codequest_gpu.certificates.of_circuits import CircuitSubject
from codequest_gpu.certificates.of_codes import CodeSubject

SEEDS = pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 80), marks=pytest.mark.slow)], ids=str)


def parts_of(rows):
    subject = CodeSubject(Paulis.from_strings(rows), (), CpuBackend(1))
    return [own[0] for own in subject.parts(0) if not isinstance(own, writing.Mirror)]


def bicycle(*parameters):
    return codes.bivariate_bicycle(*codes.BICYCLES[parameters])


def steps_of(job, heaviest, search=trees.search):
    """None if there is a logical error."""
    lines = []
    return lines if search(job, heaviest, lines.append) else None


def plain(*arguments):
    return trees.PlainSearch(*arguments).run()


def nogood_sizes(lines):
    depth, sizes = 0, set()
    for word in " ".join(lines).split():
        sizes |= {depth} if word == "!" else set()
        depth += 1 if word.isdigit() else -1
    return sizes


def nodes(job, heaviest):
    return sum(word.isdigit() for line in steps_of(job, heaviest) for word in line.split())


@SEEDS
@pytest.mark.parametrize("kind", random_codes.KINDS)
def test_codes_get_the_distance_of_brute_force(kind, seeds):
    for seed in seeds:
        rows = random_codes.random_code(kind, seed, 8 + seed % 5)
        lines, distance = of_code(rows), code_distance(rows)
        assert (lines and agreed_verdict(lines)) == (distance and (distance, distance))


@SEEDS
@pytest.mark.parametrize("family", error_models.FAMILIES)
def test_models_get_the_distance_of_brute_force(family, seeds):
    for seed in seeds:
        faults = error_models.seeded(family, seed)
        lines, distance = of_model(faults), error_models.distance(faults)
        assert (lines and agreed_verdict(lines)) == (distance and (distance, distance))


def assert_is_sharp(part):
    """With every rule in use, the search finds an error at the distance and none below it, in Python step for step."""
    distance, job = error_models.distance(error_models.faults_of(part.model)), trees.Job.of(part)
    if distance:
        assert steps_of(job, distance) is None and steps_of(job, distance, plain) is None
        assert steps_of(job, distance - 1) == steps_of(job, distance - 1, plain) is not None
    return distance


@SEEDS
@pytest.mark.parametrize("family", FAMILIES)
def test_the_rules_keep_a_lightest_error_of_a_code(family, seeds, monkeypatch):
    monkeypatch.setattr(error_models, "OBSERVABLES", 40)
    for seed in seeds:
        rows = structured(family, seed, 14).rows
        distance = min(map(assert_is_sharp, parts_of(rows)))
        assert agreed_verdict(of_code(rows)) == (distance, distance)


@SEEDS
@pytest.mark.parametrize("family", ["symmetric", "memory", "loose fold"])
def test_the_rules_keep_a_lightest_error_of_every_fold(family, seeds):
    for seed in seeds:
        subject = CircuitSubject(error_models.model_of(error_models.seeded(family, seed)))
        for part in (part for choices in subject.parts(1 + bool(seed % 6)) for part in choices):
            assert_is_sharp(part)


def test_each_rule_saves_nodes():
    (part,) = parts_of(bicycle(144, 12, 12))
    job = trees.Job.of(part)
    assert nodes(job, 10) < nodes(job._replace(neutrals=[]), 10) < nodes(job._replace(symmetries=[]), 10)
    assert part.heaviest(12) == 10 and 2 * nodes(job, 10) < nodes(job, 11)
    assert nogood_sizes(steps_of(job, 10)) == {1, 2, 3, 4}


@pytest.mark.parametrize("build", native.builds())
def test_long_trees_are_the_same_in_python(build):
    job = trees.Job.of(*parts_of(bicycle(288, 12, 18)))
    lines = steps_of(job, 14, native.load(build).proof_tree)
    assert len(lines) > 1 and lines == steps_of(job, 14, plain)


def test_orbits_that_are_too_large_are_not_stored():
    """The group of all permutations, which is not the code's, makes them so."""
    job = trees.Job.of(*parts_of(bicycle(144, 12, 12)))
    job = job._replace(symmetries=[[1, 0, *range(2, 144)], [*range(1, 144), 0]])
    assert steps_of(job, 10) == steps_of(job, 10, plain) and nogood_sizes(steps_of(job, 10)) == {1, 2}


def test_without_the_compiled_module_the_file_is_the_same(monkeypatch):
    """With an engine named, as the native search for small codes would find another witness."""
    compiled = of_code(bicycle(72, 12, 6), engine="cluster")
    monkeypatch.setattr(native, "best", lambda: None)
    assert of_code(bicycle(72, 12, 6), engine="cluster") == compiled


def test_the_forecast_is_exact_for_small_trees_and_close_for_large_ones(monkeypatch):
    (part,) = parts_of(bicycle(288, 12, 18))
    count = nodes(trees.Job.of(part), 16) + 1
    assert trees.forecast(part, 18) == count and trees.forecast(part, 19) is None
    monkeypatch.setattr(trees, "_TRIAL_STEPS", 1000)
    assert count / 5 < trees.forecast(part, 18) < count * 5


@pytest.mark.parametrize(("parameters", "most"), [((144, 12, 12), 100e3), ((288, 12, 18), 5e6)])
def test_the_bicycle_codes_have_small_certificates(parameters, most):
    lines = of_code(bicycle(*parameters), distance_only=True)
    assert agreed_verdict(lines) == (parameters[2],) * 2 and sum(map(len, lines)) < most and "mirror" in keywords(lines)


def test_a_code_given_by_heavy_generators_gets_light_checks_and_its_symmetries():
    lines = of_code(random_codes.disguised(bicycle(72, 12, 6), random.Random(0)))
    assert agreed_verdict(lines) == (6, 6) and {"symmetry", "mirror"} <= set(keywords(lines))
    assert {len(line.split()) - 1 for line in lines if line.startswith("check")} == {6}


def test_blocks_are_proved_apart():
    rows = random_codes.side_by_side(codes.cyclic("XZZXI"), ["ZZ", "XX"], bicycle(72, 12, 6), codes.surface(4, 5))
    lines = of_code(random_codes.permuted(rows, random.Random(0)))
    assert agreed_verdict(lines) == (3, 3) and keywords(lines).count("part") == 5


@pytest.mark.parametrize("rows", [codes.surface(9, 11), codes.bacon_shor(9, 9)], ids=["surface", "compass"])
def test_a_planar_code_has_one_potential_in_each_sector(rows):
    lines = of_code(random_codes.disguised(rows, random.Random(1)))
    assert agreed_verdict(lines) == (9, 9) and keywords(lines).count("potential") == 2 and "tree" not in lines


def test_potentials_stop_at_the_distance():
    part = potentials.with_few_roots(parts_of(codes.bivariate_bicycle(5, 7, [(0, 0), (1, 0)], [(0, 0), (0, 1)]))[0])
    assert potentials.write(part, 5, len) and not potentials.write(part, 6, len)


def test_packings_stop_at_the_distance():
    rows = codequest_gpu.solve(tiling="kagome", radius=3, labeling="XYXY-XYXY-XYXY").generators.strings()
    parts = parts_of(rows)
    assert all(packings.find(part, 6, np.random.default_rng(0)) for part in parts)
    assert not all(packings.find(part, 7, np.random.default_rng(0)) for part in parts)


def test_the_images_of_one_packing_settle_many_logical_qubits(monkeypatch):
    monkeypatch.setattr(writing, "_FEW_NODES", 0)
    lines = of_code(None, pattern="X(1+x+x^3); Z(1+y+y^3)", periods=(7, 0, 0, 7))
    assert agreed_verdict(lines) == (4, 4) and keywords(lines).count("packing") == 9


@pytest.mark.parametrize(
    ("task", "distance", "proof"), [("surface_code:rotated_memory_z", 5, "graph"), ("color_code:memory_xyz", 3, "tree")]
)
def test_stims_circuits(task, distance, proof):
    result = codequest_gpu.circuit_distance(memories.generated(task, 5, 5), certificate="c.cert")
    lines = lines_of("c.cert")
    assert agreed_verdict(lines) == (distance, distance) == (result.distance,) * 2 and proof in lines


def test_a_fold_is_used_where_it_is_tight_and_passed_over_where_it_is_loose():
    tries = Counter()
    for seed in range(12):
        faults = error_models.seeded("loose fold", seed)
        if (distance := error_models.distance(faults)) and distance > 2:
            for choices in CircuitSubject(error_models.model_of(faults)).parts(distance):
                choices = list(choices)
                tight = next(i for i, part in enumerate(choices) if trees.forecast(part, distance))
                tries["loose"] += tight > 0
                tries["folded"] += any(check.bit_count() > 1 for check in choices[tight].checks)
    assert tries["loose"] and tries["folded"]
