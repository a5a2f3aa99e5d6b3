import math
import random
from collections import Counter
from functools import reduce
from operator import xor

import numpy as np
import pytest
from benchmarks import codes
from support.trellises import random_tree, use_random_trees

from codequest_gpu import native
from codequest_gpu.algebra import gf2
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.jobs.joins import HEAVY
from codequest_gpu.distance.trellis import cosets, residues, trees
from codequest_gpu.distance.trellis.cosets import Trellis, finished
from codequest_gpu.distance.trellis.narrowing import Narrowing
from codequest_gpu.distance.trellis.plan import LinearCode
from codequest_gpu.errors import CheckFailedError


def random_linear_code(rng, sites, planes, dimension):
    """Some of its columns are zero, and some are equal."""
    checks = max(0, sites * planes - dimension)
    pool = [0, *(rng.getrandbits(checks) for _ in range(8 * sites * planes))]
    return LinearCode(rng.choices(pool, k=sites * planes), planes)


def weights(code, offset):
    """Of every word in the coset, whose number is checked against the rank."""
    words = [offset]
    for generator in code.generators:
        assert not gf2.combine(code.syndromes, generator)
        words += [word ^ generator for word in words]
    assert len(set(words)) == 1 << len(code.syndromes) - len(gf2.Span(code.syndromes))
    bits = gf2.to_bits(words, len(code.syndromes)).reshape(len(words), code.sites, code.planes)
    return dict(zip(words, bits.any(axis=2).sum(axis=1).tolist(), strict=True))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("planes", [1, 2])
def test_a_coset_agrees_with_brute_force_on_any_tree(backend, monkeypatch, planes, seed):
    use_random_trees(monkeypatch, seed)
    rng = random.Random(f"{planes} {seed}")
    for sites in (1, 2, 5, 24 // planes):
        code = random_linear_code(rng, sites, planes, rng.randint(sites // 3, 13))
        tree, offset = random_tree(sites, rng, seed % 2), rng.getrandbits(sites * planes)
        expected = weights(code, offset)
        least, count = min(Counter(expected.values()).items())
        finding, counting = (Trellis(code, tree, backend, 1 << 24, tallies) for tallies in (False, True))
        weight, word = finished(finding.lightest(offset, HEAVY))
        assert weight == least == expected[word]
        assert finished(finding.lightest(offset, least)) == (least, None)
        assert finished(counting.count(offset, least)) == count
        assert not least or finished(counting.count(offset, least - 1)) == 0
        counts = np.bincount(list(weights(code, 0).values()), minlength=sites + 1)
        assert finished(counting.enumerator()) == counts.tolist()


def test_long_joins_are_done_in_parts(backend, monkeypatch):
    rng = random.Random(0)
    code, offset = random_linear_code(rng, 44, 1, 17), rng.getrandbits(44)
    trellis = Trellis(code, random_tree(44, rng, line=True), backend, 1 << 24)
    monkeypatch.setattr(cosets, "BATCH_SECONDS", 2**14 * backend.tuning.pair_seconds)
    batches = list(trellis.plan.job.batches(False, lambda: 2**14, 12))
    assert any(job.rows[0].left_origin for job in batches) and len(batches) > len(trellis.plan.job.rows)
    assert finished(trellis.lightest(offset, HEAVY))[0] == min(weights(code, offset).values())


def test_the_plan_knows_its_work_and_its_memory(monkeypatch):
    rng, backend = random.Random(1), CpuBackend(1)
    code = random_linear_code(rng, 40, 1, 20)
    trellis = Trellis(code, random_tree(40, rng, line=True), backend, 1 << 21)
    monkeypatch.setattr(cosets, "BATCH_SECONDS", trellis.seconds / 4)
    sizes, joins = [], backend.joins
    monkeypatch.setattr(backend, "joins", lambda *job: sizes.append(job[1].nbytes) or joins(*job))
    assert sum(trellis.lightest(1, 0)) == pytest.approx(trellis.seconds, rel=0.01) and set(sizes) == {trellis.bytes}
    assert 2**trellis.plan.width < trellis.bytes < 3.1 * 2**trellis.plan.width
    sizes.clear()
    with pytest.raises(MemoryError):
        finished(Trellis(code, trellis.tree, backend, trellis.bytes - 1).lightest(1, 0))
    monkeypatch.setattr(cosets, "usable_bytes", lambda: trellis.bytes - 1)
    assert not trellis.fits and not sizes


@pytest.mark.parametrize("seed", range(5))
def test_a_table_has_the_rank_across_its_cut(seed):
    rng = random.Random(seed)
    code, order = random_linear_code(rng, 30, 1, 12), rng.sample(range(30), 30)

    def rank(sites):
        return len(gf2.Span(code.syndromes[site] for site in sites))

    across = max(rank(order[:i]) + rank(order[i:]) - rank(order) for i in range(30))
    assert Trellis(code, trees.line([[site] for site in order]), CpuBackend(1), 1).plan.width == across


@pytest.mark.parametrize("seed", range(20))
def test_halves_keep_every_cut_and_are_even(seed):
    def cuts(tree):
        stack, found = [], set()
        for item in tree:
            stack.append(stack.pop() | stack.pop() if item == trees.JOIN else 1 << item)
            found.add(min(stack[-1], stack[-1] ^ (1 << sites) - 1))
        assert len(stack) == 1
        return found

    rng = random.Random(seed)
    tree = random_tree(sites := 2 + seed * 3, rng, line=seed % 3 == 0)
    assert cuts(trees.line(halves := trees.halves(tree))) == cuts(tree)
    assert min(len(half) + 1 for half in halves) / 2 >= sites / 3


def test_weights_beyond_a_byte_are_not_mistaken(backend):
    """The repetition code on 600 sites, whose cosets weigh up to 300."""
    code = LinearCode([3 << i >> 1 & (1 << 599) - 1 for i in range(600)], 1)
    trellis = Trellis(code, trees.line([[site] for site in range(600)]), backend, 1 << 20)
    assert finished(trellis.lightest((1 << 346) - 1, 600)) == (254, (1 << 600) - (1 << 346))
    assert finished(trellis.lightest((1 << 300) - 1, 600)) == (HEAVY, None)


def test_counts_beyond_any_word_are_exact():
    """Words of even weight."""
    trellis = Trellis(LinearCode([1] * 150, 1), random_tree(150, random.Random(0)), CpuBackend(1), 1 << 20, True)
    assert finished(trellis.enumerator()) == [math.comb(150, w) * (1 - w % 2) for w in range(151)]
    sets = LinearCode([1 << site // 3 for site in range(300)], 1)
    offset = reduce(xor, (1 << site for site in range(0, 300, 3)))
    counting = Trellis(sets, trees.line([[site] for site in range(300)]), CpuBackend(1), 1 << 20, True)
    assert finished(counting.count(offset, 100)) == 3**100


def test_the_primes_are_primes_and_enough():
    primes = residues.primes_beyond(2**200)
    assert math.prod(primes[:-1]) <= 2**200 < math.prod(primes) and len(set(primes)) == len(primes)
    assert all(2**30 < prime < 2**31 and (prime % np.arange(2, 50_000)).all() for prime in primes)


@pytest.mark.parametrize("slip", [-1, 1])
def test_a_wrong_table_fails_the_hosts_check(monkeypatch, slip):
    rng, backend = random.Random(2), CpuBackend(1)
    code, joins = random_linear_code(rng, 20, 1, 8), backend.joins

    def wrong(job, tables, modulus):
        joins(job, tables, modulus)
        tables[job.rows[-1].out] = int(tables[job.rows[-1].out]) + slip

    monkeypatch.setattr(backend, "joins", wrong)
    with pytest.raises(CheckFailedError):
        finished(Trellis(code, random_tree(20, rng), backend, 1 << 20).lightest(rng.getrandbits(20), HEAVY))
    with pytest.raises(CheckFailedError):
        finished(Trellis(code, random_tree(20, rng), backend, 1 << 20, True).enumerator())


def narrowed(rows, stake=math.inf):
    checks = [int(row.translate(str.maketrans("IZ", "01")), 2) for row in codes.shuffled(rows, 0) if "Z" in row]
    narrowing = Narrowing(LinearCode(gf2.transpose(checks, len(rows[0])), 1), checks, CpuBackend(1), 1 << 30)
    narrowing.go_on(stake, 1)
    return narrowing.best


def test_narrow_trees_come_from_shuffled_checks_alone():
    assert narrowed(codes.concatenated(*[codes.STEANE] * 3)).plan.width <= 4
    assert narrowed(codes.colour(37)).plan.width <= 22 < narrowed(codes.colour(37), stake=0).plan.width
    assert narrowed(codes.colour(55)).plan.width <= 30
    assert narrowed(codes.bivariate_bicycle(*codes.BICYCLES[360, 12, 24])) is None


def test_every_build_anneals_alike_and_none_is_needed(monkeypatch):
    found = set()
    for build in native.builds():
        monkeypatch.setattr(native, "best", lambda build=build: native.load(build))
        found.add(tuple(narrowed(codes.colour(35)).tree))
    monkeypatch.setattr(native, "best", lambda: None)
    assert len(found) == 1 and tuple(narrowed(codes.colour(35)).tree) not in found


@pytest.mark.parametrize("seed", range(30))
def test_every_proposed_tree_holds_each_site_once(seed):
    """With sites that touch no check, and in several parts."""
    rng = random.Random(seed)
    touched = [gf2.row_of(rng.sample(range(3 + seed), rng.randrange(3))) for _ in range(1 + seed)]
    for start in (trees.greedy(touched, 99), trees.in_thirds(touched, 99)):
        for tree in (start, trees.annealed(start, touched, 5, 20, (0.5, 2))):
            heights = np.cumsum([-1 if item == trees.JOIN else 1 for item in tree])
            assert sorted(tree) == [trees.JOIN] * seed + list(range(1 + seed)) and heights.min() == heights[-1] == 1
