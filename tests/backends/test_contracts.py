"""The same tests for NumPy, each native build, the emulated CUDA kernels and, with `-m gpu`, a real device."""

import random

import numpy as np
import pytest
from benchmarks import codes
from support import contracts, published
from support.contracts import Columns, Products, torus_at, useful_codes

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.collisions import CollisionJob, Join
from codequest_gpu.backends.jobs.joins import JoinJob
from codequest_gpu.backends.jobs.witnesses import Effort, WitnessJob
from codequest_gpu.backends.numpy import NumpyBackend
from codequest_gpu.codes.solver import Solver
from codequest_gpu.distance.options import Reductions, SearchOptions
from codequest_gpu.lattice.labelings import Labelings
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.machine import samples
from codequest_gpu.machine.known_answers import check_known_answers


@pytest.mark.parametrize(
    ("qubits", "planes"), [(20, 1), (64, 1), (65, 1), (63, 2), (64, 2), (65, 2), (129, 2), (300, 2)]
)
@pytest.mark.parametrize(("radius", "max_tails"), [(1, 40), (3, 1), (4, 300)])
def test_products_finds_the_lightest_candidate_of_each_query(backend, qubits, planes, radius, max_tails):
    Products(qubits + radius, qubits, planes, 10, radius, max_tails, queries=70).check(backend)


def test_products_of_all_the_generators(backend):
    Products(3, 40, 2, 6, 6, queries=20).check(backend, pieces=1)


@pytest.mark.parametrize("start", [0, 2**32 - 100, 2**40 + 12345, 2**62])
def test_products_break_ties_alike_at_any_rank(backend, start):
    case = Products(1, 24, 2, 120, 16, max_tails=300)
    assert case.job.heads > 2**64
    keys = case.search(backend, start, start + 333)
    assert keys == case.search(NumpyBackend(), start, start + 333)
    weights = [case.weight(case.job.factors_of(key, start)) for key in keys if key < 2**64 - 1]
    assert weights and weights == [key >> 48 for key in keys if key < 2**64 - 1]


def test_products_with_more_generators_than_shared_memory_holds(backend):
    Products(5, 300, 2, 320, 1, queries=3).check(backend)


@pytest.mark.parametrize("stride", [1, 25, 40, 100])
@pytest.mark.parametrize("budget", [3, 10**6])
def test_clusters_meet_every_minimal_error_once(backend, stride, budget):
    Columns(stride, 18, 8).check_clusters(backend, 5, budget, stride)


def test_clusters_walk_the_same_tree(backend):
    job, marks = Columns(7, 150, 30).cluster_job()
    ours, reference = (clusters.new_tasks(range(150), 6) for _ in range(2))
    backend.clusters(job, marks, ours, 50)
    NumpyBackend().clusters(job, marks, reference, 50)
    assert (ours == reference).all()
    assert len(set(ours[:, clusters.STATUS].tolist())) > 1


def test_clusters_may_fill_a_neutral_set_with_other_letters_alone(backend):
    """X, Z and Y on four qubits, with XX neutral. The only error is ZZZZ, on which no member of that set is chosen."""
    x, z, y = (sum(1 << 3 * qubit + letter for qubit in range(4)) for letter in range(3))
    checks = [(z | y) & 63 << 3 * qubit for qubit in range(3)] + [(x | y) & mask for mask in (63, 7 << 6, 7 << 9)]
    job = clusters.ClusterJob.build(checks, [column // 3 for column in range(12)], [x & 63])
    # Whole blocks of threads, so that under a sanitizer no spare scratch lies behind the last walk's.
    tasks = clusters.new_tasks([1] * 128, 4)
    backend.clusters(job, np.ones((12, 1), dtype=np.uint64) << np.arange(12, dtype=np.uint64)[:, None], tasks, 100)
    assert {tuple(clusters.hit_columns(task)) for task in tasks} == {(1, 4, 7, 10)}


def all_sums(rows):
    sums = [0]
    for row in rows:
        sums += [other ^ row for other in sums]
    return sums[1:]


@pytest.mark.parametrize(("sites", "planes"), [(30, 1), (70, 1), (20, 2), (40, 2)])
def test_witnesses_find_a_lightest_basis_of_the_wanted_words_and_the_lightest_words(backend, sites, planes):
    rng = random.Random(sites)
    rows, effort = [rng.getrandbits(sites * planes) for _ in range(12)], Effort(3, 80, 6, 0)
    marks = dict(zip(all_sums(rows), all_sums([rng.getrandbits(5) for _ in rows]), strict=True))
    weights = {word: len({bit // planes for bit in gf2.bits(word)}) for word in marks}
    ranked = sorted(marks, key=weights.get)
    limits = np.array([weights[ranked[place]] for place in (0, 5, 30, 60, 60)], dtype=np.int32)
    orders = np.array([rng.sample(range(sites), sites) for _ in range(3)], dtype=np.int32)

    def basis_weights(words):
        wanted = [w for w in words if marks[w] and weights[w] < limits[marks[w].bit_length() - 1]]
        known = [(limit, 1 << query) for query, limit in enumerate(limits.tolist())]
        span = gf2.Span()
        return [weight for weight, own in sorted(known + [(weights[w], marks[w]) for w in wanted]) if span.add(own)]

    words, own_marks = gf2.to_words(rows, gf2.words_of(rows)), gf2.to_words([marks[row] for row in rows], 1)
    found = gf2.from_words(backend.witnesses(WitnessJob.marked(words, planes, own_marks, limits, effort), orders, 1))
    assert all(marks[word] and weights[word] < limits[-1] for word in found)
    assert basis_weights(found) == basis_weights(ranked) != limits.tolist()

    job = WitnessJob.lightest(rows, sites, planes, limits[-1], 6, effort)
    found = sorted(weights[word] for word in set(gf2.from_words(backend.witnesses(job, orders, 2))))
    assert found[:6] == [weights[word] for word in ranked[:6]] and len(found) <= 18


@pytest.mark.parametrize(("weight", "pass_bits"), [(3, 0), (4, 2), (5, 3)])
@pytest.mark.parametrize("key_bits", [64, 3])
def test_collisions_span_the_errors_even_when_keys_clash(backend, weight, pass_bits, key_bits):
    case = Columns(weight, 21, 8, spread=10, per_qubit=3)
    salts = np.random.default_rng(0).integers(2**key_bits, size=84, dtype=np.uint64).tolist()
    keys = np.array([gf2.combine(salts, syndrome) for syndrome in case.syndromes], dtype=np.uint64)
    qubits = np.array(case.qubits, dtype=np.int32)
    joins = (Join.build(keys, qubits, [0, 21], size, pass_bits) for size in (weight // 2, weight - weight // 2))
    job = CollisionJob(gf2.to_words(case.syndromes, 2), *joins, pass_bits, 1 << 20)
    errors = [[c for c in row if c >= 0] for row in backend.collisions(job, case.marks, 0, 2**pass_bits).tolist()]
    assert not any(contracts.total(case.syndromes, error) for error in errors)
    found = gf2.Span(contracts.total([1 << c for c in range(21)], error) for error in errors)
    wanted = [error for error in case.errors(weight) if error.bit_count() == weight]
    assert wanted and all(error in found for error in wanted)


def test_collisions_say_when_the_table_is_too_small(backend):
    case = Columns(0, 60, 30)
    keys = np.random.default_rng(0).integers(2**64, size=60, dtype=np.uint64)
    join = Join.build(keys, np.arange(60, dtype=np.int32), [0, 60], 2, 0)
    assert (
        backend.collisions(CollisionJob(gf2.to_words(case.syndromes, 1), join, join, 0, 64), case.marks, 0, 1) is None
    )


@pytest.mark.parametrize(
    ("tiling", "radius"),
    [("truncated_quadrille", 2), ("truncated_quadrille", 3), ("hextille", 5), ("hexadeltille", 2), ("deltille", 6)],
)
def test_sieve_reproduces_the_census_of_small_tilings(backend, tiling, radius):
    published.assert_census(tiling, radius, *useful_codes(backend, torus_at(tiling, radius)))


@pytest.mark.parametrize("min_distance", [1, 2, 4])
def test_sieve_agrees_with_solving_every_labeling(backend, min_distance):
    torus = Torus(torus_at("hextille", 1).base, ((4, 2), (-2, 4)))
    labelings = Labelings(torus)
    texts = labelings.texts(labelings.sieve_space(1).digits(np.arange(25, dtype=np.uint64)))
    profiles = {text: contracts.solved_profile(torus, text) for text in texts}
    expected = {text: (1, profile) for text, profile in profiles.items() if max(profile, default=0) >= min_distance}
    assert expected and useful_codes(backend, torus, min_distance, symmetry=False) == (25, expected)


def test_sieve_numbers_labelings_past_32_bits(backend):
    torus, start = torus_at("snub_hextille", 1), 41**6 - 41**4 * 30
    assert start > 2**32
    orbits, found = useful_codes(backend, torus, 1, start, start + 301, symmetry=False)
    labelings = Labelings(torus)
    texts = labelings.texts(labelings.sieve_space(1).digits(np.arange(start, start + 301, dtype=np.uint64)))
    profiles = {text: contracts.solved_profile(torus, text) for text in texts}
    assert orbits == 301 and found and found == {text: (1, profile) for text, profile in profiles.items() if profile}


def test_sieve_takes_rows_of_digits_and_optional_edges(backend):
    torus = torus_at("hexadeltille", 1)
    labelings = Labelings(torus, optional_edges=True)
    rows = labelings.sample(0, 0, 150)
    sieve, start, numbers = backend.sieve(labelings.sieve_space(2)), 1000, []
    while start < 1150:
        start, _, survivors = sieve.sift_rows(rows[start - 1000 :], start, 1.0)
        numbers += survivors["number"].tolist()
    profiles = [contracts.solved_profile(torus, text) for text in labelings.texts(rows)]
    assert numbers and numbers == [1000 + i for i, profile in enumerate(profiles) if max(profile, default=0) >= 2]


@pytest.mark.parametrize("engine", ["bz", "cluster"])
def test_whole_searches_give_the_known_profile(backend, engine):
    options = SearchOptions(engine, reductions=Reductions(random_witnesses=False))
    solver = Solver(Paulis.from_strings(codes.surface(5, 5)), backend, options)
    solver.run()
    assert solver.result().profile == {5: 1}


def test_known_answers(backend):
    assert check_known_answers(backend) == 12


@pytest.mark.parametrize("modulus", [0, 7, 2**31 - 1])
@pytest.mark.parametrize("shape", [(0, 0), (0, 9), (3, 2), (5, 4), (6, 0), (9, 1), (13, 0), (2, 13)])
@pytest.mark.parametrize("chunked", [False, True])
def test_joins_combine_every_term_of_every_entry(backend, modulus, shape, chunked):
    """With `chunked` the right table is one chunk, and a chunk's lanes come from one of the left."""
    job, tables = samples.random_joins([shape], modulus, seed=sum(shape))
    (join,) = job.rows
    if chunked:
        job.maps[:, 1] %= 16
        job.maps[:4, 0] %= 16
        job = JoinJob([join := join._replace(right_bits=4, right_origin=join.right_origin % 16)], job.maps)
    places, entries, expected = [(join.left_origin, join.right_origin)], tables.tolist(), tables.copy()
    for left, right in job.maps.tolist():
        places += [(a ^ left, b ^ right) for a, b in places]
    for state in range(1 << join.bits):
        pairs = [(entries[join.left + a], entries[join.right + b]) for a, b in places[state :: 1 << join.bits]]
        if modulus:
            least = min((a >> 32) + (b >> 32) for a, b in pairs)
            total = sum(a % 2**32 * (b % 2**32) for a, b in pairs if (a >> 32) + (b >> 32) == least)
            expected[join.out + state] = least << 32 | total % modulus
        else:
            expected[join.out + state] = min(255, *map(sum, pairs))
    backend.joins(job, tables, modulus)
    assert (tables == expected).all()


@pytest.mark.parametrize("modulus", [0, 2**31 - 1])
def test_large_joins_are_numpys(backend, modulus):
    job, tables = samples.random_joins([(17, 1), (14, 5)], modulus)
    job.maps[:4] %= 16
    expected = tables.copy()
    NumpyBackend().joins(job, expected, modulus)
    backend.joins(job, tables, modulus)
    assert (tables == expected).all()
