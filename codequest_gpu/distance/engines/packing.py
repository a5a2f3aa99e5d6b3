"""A lower bound from many light representatives of each query.

A query plus any check is the same query on errors, so an error on which it is 1 has a column in
every such representative. If no column lies in more than t of some m
representatives, the error has at least m / t columns. This is the argument for the distance of the
compass code. It settles many lattice codes with long stabilizers, which no enumeration can.
"""

from collections import Counter
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.distance.engines.base import Saved
from codequest_gpu.distance.problem import Findings, Problem
from codequest_gpu.stopping import poll

_ROUNDS = 400
_POOL = 300  # representatives kept of one query
_STEPS = 2000
_MAX_QUERIES = 8  # each needs a packing of its own, or to be an image of one


class PackingBound:
    def __init__(self, problem: Problem, findings: Findings, random: np.random.Generator) -> None:
        self._problem, self._findings, self._random = problem, findings, random
        # Representatives, as sets of distinct columns, each with a proven least weight of the errors that it meets.
        self._proven: list[tuple[int, int]] = []
        self._tried: list[list[int]] = []

    @property
    def seconds(self) -> float:
        return _ROUNDS * (1e-3 + 4e-7 * len(self._problem.check_span) ** 2) + _STEPS * 2e-4

    def save(self) -> Saved:
        rows, bounds = [row for row, _ in self._proven], [bound for _, bound in self._proven]
        return {"rows": gf2.packed(rows), "bounds": bounds, "tried": [gf2.packed(own) for own in self._tried]}

    def restore(self, saved: Saved) -> None:
        self._proven = list(zip(gf2.from_words(saved["rows"]), saved["bounds"], strict=True))
        self._tried = list(map(gf2.from_words, saved["tried"]))

    def _queries(self, weight: int) -> list[int]:
        """The queries that matter at this weight, as sets of columns that are independent modulo the checks."""
        queries = self._findings.queries(weight)
        rows = gf2.transpose(queries.of(self._problem.distinct.actions), len(queries.limits))
        return gf2.extension(self._problem.given_checks, rows)

    def rules_out(self, weight: int) -> bool:
        """Whether the bounds found so far show that no wanted error is this light."""
        safe = [row for row, bound in self._proven if bound > weight]
        span = gf2.Span([*self._problem.given_checks, *safe]) if safe else None
        return span is not None and all(row in span for row in self._queries(weight))

    def search(self, weight: int) -> Iterator[None]:
        """Look for packings, unless that was done for these same queries."""
        problem, queries = self._problem, self._queries(weight)
        span, many = gf2.Span([*problem.given_checks, *queries]), len(queries) > _MAX_QUERIES
        if many and not problem.symmetries:
            return
        if any(len(old) == len(queries) and all(row in span for row in old) for old in self._tried):
            return
        asked = queries
        if many:  # the images of one may span them all
            pools = yield from self._pools(queries, 1 + _ROUNDS // 10)
            queries = [min((pool[0] for pool in pools), key=int.bit_count)]
        columns, pools = len(problem.distinct), (yield from self._pools(queries, _ROUNDS))
        # No packing beats the number of columns over the size of the lightest representative.
        hopeful = [pool for pool in pools if len(pool) > weight and columns > weight * pool[0].bit_count()]
        for pool in sorted(hopeful, key=lambda pool: pool[0].bit_count())[: len(queries) + 2]:
            bound = pack(pool, columns)
            self._proven += [(row, bound) for row in self._images(pool[0])]
            yield
        self._tried.append(asked)

    def _pools(self, queries: list[int], rounds: int) -> Generator[None, None, list[list[int]]]:
        pools = Pools(self._problem.check_span, queries, len(self._problem.distinct))
        for _ in range(rounds):
            pools.draw(self._random)
            yield
        return pools.lightest()

    def _images(self, row: int) -> list[int]:
        """Images under the symmetries, which have the same bound, that span all of them modulo the checks."""
        problem, images = self._problem, [row]
        span = gf2.Span([*problem.given_checks, row])
        for image in images:
            poll()
            moved = (gf2.select([image], len(symmetry), symmetry)[0] for symmetry in problem.symmetries)
            images += filter(span.add, moved)
        return images


class Pools:
    """For sums of the queries, their lightest representatives among the rows of random echelon forms."""

    def __init__(self, checks: gf2.Span, queries: list[int], columns: int) -> None:
        self._columns, self._tags = columns, len(queries)
        # Below its columns each row says which sum it represents.
        self._rows = [row << self._tags for row in checks.reduced()]
        self._rows += [row << self._tags | 1 << i for i, row in enumerate(queries)]
        self._pools: dict[int, set[int]] = {}

    def draw(self, random: np.random.Generator) -> None:
        tags = self._tags
        order = np.append(tags + random.permutation(self._columns), np.arange(tags))
        for row in gf2.reduced_on(self._rows, order).values():
            self._pools.setdefault(row % (1 << tags), set()).add(row >> tags)

    def lightest(self) -> list[list[int]]:
        return [
            sorted(pool, key=lambda row: (row.bit_count(), row))[:_POOL] for tag, pool in self._pools.items() if tag
        ]


class Packing(NamedTuple):
    """Representatives, each taken so many times, of which no column is in more than `load`."""

    rows: list[int]
    counts: list[int]
    load: int

    @property
    def bound(self) -> int:
        return -(-sum(self.counts) // self.load)


def pack(representatives: list[int], columns: int) -> int:
    """The best m / t that is found, rounded up."""
    return best_packing(representatives, columns).bound


def best_packing(representatives: list[int], columns: int) -> Packing:
    """The best along a sequence that always takes the least crowded representative.

    Floating point only steers the choice; the bound is a count.
    """
    members = gf2.to_bits(representatives, columns)
    costs = members.astype(np.float32)
    load, counts = np.zeros(columns, dtype=np.int64), Counter[int]()
    best, most = Packing([], [], 1), 0
    for taken in gf2.polled(range(1, _STEPS + 1)):
        crowding = np.maximum(load - most, -100).astype(np.float32)  # smaller exponents would be slow denormals
        chosen = int(np.argmin(costs @ np.exp(crowding / 4)))
        load += members[chosen]
        counts[representatives[chosen]] += 1
        most = int(load.max())
        if taken > best.bound * most:
            best = Packing(list(counts), list(counts.values()), most)
    return best
