"""Jobs for each kernel that need no solver, for self-tests and for measuring speed. They are the same in every run."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.sparse import Sparse
from codequest_gpu.backends.jobs.clusters import AnyJob, ClusterJob, Indices
from codequest_gpu.backends.jobs.joins import CHUNK, Join, JoinJob, Tables
from codequest_gpu.backends.jobs.patterns import NO_TERM, Generators, PatternSpace, Target
from codequest_gpu.backends.jobs.products import ProductJob
from codequest_gpu.backends.jobs.sparse import SparseJob
from codequest_gpu.backends.jobs.translations import Periods
from codequest_gpu.backends.jobs.witnesses import Effort, WitnessJob
from codequest_gpu.circuits.exchanges import conflicts_of
from codequest_gpu.circuits.tree import narrowest_checks
from codequest_gpu.lattice import tori
from codequest_gpu.lattice.labelings import Labelings
from codequest_gpu.lattice.tilings import find_tiling
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.patterns.motions import TURNS
from codequest_gpu.patterns.parsing import parse_pattern
from codequest_gpu.patterns.rules import Rules
from codequest_gpu.patterns.space import Numbering, Patterns
from codequest_gpu.patterns.supports import Box


def _noise(*shape: int) -> gf2.Words:
    """A bit generator's own stream is the one that NumPy keeps from release to release."""
    return np.random.PCG64(sum(shape)).random_raw(shape)


def random_products(planes: int, words: int, generators: int, radius: int, max_tails: int) -> ProductJob:
    rows = _noise(generators, planes, planes * words)
    if planes == 2:
        rows = np.concatenate([rows, rows[:, :1] ^ rows[:, 1:]], axis=1)
    return ProductJob.build(rows.reshape(-1, planes * words), [2 * planes - 1] * generators, planes, radius, max_tails)


def random_witnesses(planes: int, sites: int, rows: int, chains: int) -> tuple[WitnessJob, NDArray[np.int32]]:
    """A job of one round with four queries, and its orders."""
    words = gf2.words_for(planes * sites)
    matrix = _noise(rows, words) & gf2.to_words([(1 << planes * sites) - 1], words)
    limits, effort = np.full(4, sites, dtype=np.int32), Effort(chains, 1, rows // 2, 0)
    job = WitnessJob.marked(matrix, planes, _noise(rows, 1) % np.uint64(16), limits, effort)
    return job, _noise(chains, sites).argsort().astype(np.int32)


class Walks(NamedTuple):
    job: AnyJob
    starts: list[int]
    weight: int
    budget: int = 0


def bicycle_walks(width: int, height: int, weight: int, columns: int = 0) -> Walks:
    """One sector of the bivariate bicycle code of x^3 + y + y^2 and y^3 + x + x^2, spread over so many columns."""
    cells = np.arange(width * height).reshape(width, height)

    def block(shifts: list[tuple[int, int]], sign: int) -> Indices:
        return np.column_stack([np.roll(cells, (sign * dx, sign * dy), (0, 1)).ravel() for dx, dy in shifts])

    a, b = [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]
    checks = np.hstack([block(a, 1), cells.size + block(b, 1)])
    neutrals = np.hstack([block(b, -1), cells.size + block(a, -1)])
    moved = block(list(np.ndindex(width, height)), 1).T
    return _spread(checks, neutrals, np.hstack([moved, cells.size + moved]), 1, [0, cells.size], weight, columns)


def _ring_walks(size: int, span: int, checks: int, width: int, weight: int, columns: int) -> Walks:
    """Three columns at each site of a ring. The turns of a few rows, within `span` sites, are checks or neutral."""
    turns = (np.arange(3 * size) + 3 * np.arange(size)[:, None]) % (3 * size)
    rows = _noise(checks + 2, 3 * span).argsort()
    own, neutrals = turns[:, rows[:checks, :width]].reshape(-1, width), turns[:, rows[checks:, :4]].reshape(-1, 4)
    return _spread(own, neutrals, turns, 3, [0, 1, 2], weight, columns)


def _spread(
    checks: Indices, neutrals: Indices, group: Indices, per_site: int, starts: list[int], weight: int, columns: int
) -> Walks:
    """The columns between those given flip no check, and so are never chosen."""
    count = group.shape[1]
    columns = max(columns, count)
    places = np.arange(count) * (columns - 1) // (count - 1)
    sites, elements = np.arange(columns), np.tile(np.arange(columns), (len(group), 1))
    sites[places], elements[:, places] = places[np.arange(count) // per_site * per_site], places[group]
    sets = ([sum(1 << column for column in row) for row in places[own].tolist()] for own in (checks, neutrals))
    return Walks(ClusterJob.build(next(sets), sites.tolist(), next(sets), elements), places[starts].tolist(), weight)


def cluster_jobs(columns: int) -> Iterator[Walks]:
    """Between them they make every rule fire, and have lists that are longer than a warp."""
    yield bicycle_walks(6, 6, 8, columns)._replace(budget=20)
    yield _ring_walks(12, 4, 2, 5, 9, columns)._replace(budget=15)
    yield _ring_walks(10, 5, 3, 6, 6, columns)._replace(budget=15)
    yield _ring_walks(20, 20, 9, 12, 4, columns)._replace(budget=3)


def sparse_jobs() -> Iterator[Walks]:
    """Likewise for the search on lists."""
    yield _sparse_walks(90, 40, 4, 2, 7)._replace(budget=20)
    yield _sparse_walks(300, 20, 4, 50, 4)._replace(budget=15)
    yield _sparse_walks(60, 90, 60, 1, 4)._replace(budget=3)


def _sparse_walks(count: int, checks: int, flips: int, bans: int, weight: int) -> Walks:
    """Each column flips up to so many checks, and has about `bans` conflicts and nogoods, which stand for no rule."""
    sizes = flips // 2 + np.arange(count) % (flips - flips // 2 + 1)
    rows = _noise(count, checks).argsort().tolist()
    columns = Sparse.of_lists([sorted(row[:size]) for row, size in zip(rows, sizes, strict=True)], checks)
    first_checks = narrowest_checks(columns)
    drawn = (_noise(count * bans, 4) % np.array([count, count, 3, 3], dtype=np.uint64)).astype(np.intp)
    checks_of_starts = columns.transposed.take(first_checks[:3])
    drawn[:, 3] = checks_of_starts.items[checks_of_starts.starts[drawn[:, 2]] + drawn[:, 3]]
    nogoods = drawn[np.unique(drawn[:, :3], axis=0, return_index=True)[1]]
    job = SparseJob.build(columns, conflicts_of(drawn[::2, :2], count), first_checks, nogoods)
    return Walks(job, [0, 1, 2], weight)


def labelings_of(tiling: str, radius: int, optional_edges: bool = False) -> Labelings:
    lattice = find_tiling(tiling).lattice
    return Labelings(Torus(lattice, Torus.periods_at(lattice, radius)), optional_edges)


def patterns_of(rules: Rules, cells: Iterable[int], min_distance: int = 3) -> PatternSpace:
    """Those of a window, on every torus of so many cells."""
    shapes = [shape for count in cells for shape in tori.distinct_shapes(count, TURNS)]
    return Patterns(Numbering.of(rules, shapes[0], True), [(shape, 0) for shape in shapes], min_distance).sieve_space


def one_pattern(text: str, shape: Periods, min_distance: int = 1) -> tuple[PatternSpace, NDArray[np.int32]]:
    """A space of the generators of this pattern, which lists its X generators first; and the row of the pattern."""
    pattern = parse_pattern(text)
    cells = np.array([(term.x, term.y) for own in pattern.generators for term in own])
    box = Box(pattern.sites, *(cells.max(axis=0) + 1).tolist())
    terms = np.full((count := len(pattern.generators), pattern.weight), NO_TERM, dtype=np.int32)
    for row, generator in zip(terms, pattern.generators, strict=True):
        row[: len(generator)] = box.place(*np.array([term[1:] for term in generator]).T)
    generators, window = Generators(terms, np.empty((0, count), dtype=np.int32), ()), (box.across, box.up)
    space = PatternSpace(box.sites, count // 2, window, generators, False, (Target(shape, 0, 0),), min_distance)
    return space, np.array([[0, *range(count)]], dtype=np.int32)


def random_joins(shapes: Sequence[tuple[int, int]], modulus: int, seed: int = 0) -> tuple[JoinJob, Tables]:
    """A join for each (bits, term bits), of the same two random tables. Few of their weights are light."""
    random, sizes = np.random.default_rng(seed), (15, 5)
    rows, first_map, end = [], 0, sum(1 << bits for bits in sizes)
    for bits, term_bits in shapes:
        origin = random.integers(1 << np.array(sizes)).tolist()
        rows.append(Join(0, 1 << sizes[0], end, *sizes, bits, term_bits, first_map, *origin))
        first_map, end = first_map + bits + term_bits, end + max(CHUNK, 1 << bits)
    maps = random.integers(1 << np.array(sizes), size=(first_map, 2)).astype(np.uint64)
    weights = random.integers(256, size=(2, end), dtype=np.uint64).max(axis=0)
    tables = weights // 64 << 32 | random.integers(modulus, size=end, dtype=np.uint64) if modulus else weights
    return JoinJob(rows, maps), tables.astype(np.uint64 if modulus else np.uint8)
