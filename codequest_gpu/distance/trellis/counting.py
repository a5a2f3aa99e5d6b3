"""Counting the lightest errors of a problem on a trellis.

Each error with an action has a first query that it meets. Those that meet query j and none before are a coset.
"""

import math
from collections.abc import Iterator
from functools import cached_property

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.problem import Problem
from codequest_gpu.distance.trellis.cosets import Timed, Trellis
from codequest_gpu.distance.trellis.narrowing import MOST_SITES, Narrowing
from codequest_gpu.distance.trellis.plan import LinearCode
from codequest_gpu.distance.trellis.residues import PRIME_BITS


class TrellisCount:
    """No error with an action may be lighter than `weight`. `stake` is the nominal time of counting in another way."""

    def __init__(self, problem: Problem, weight: int, backend: Backend, memory_limit: int, stake: float) -> None:
        self._weight, self._stake = weight, stake
        self._errors = LinearCode(problem.by_planes(problem.columns.syndromes), problem.planes)
        actions = problem.by_planes(problem.columns.actions)
        queries = gf2.transpose(actions, max(actions).bit_length())
        self._queries = [queries[i] for i in gf2.independent_places(gf2.multiply(queries, self._errors.dual.syndromes))]
        self._best = None
        if problem.sites <= MOST_SITES:
            code = self._errors.with_checks(self._queries[: len(self._queries) // 2 + 1])
            narrowing = Narrowing(code, problem.light_check_sites, backend, memory_limit, tallies=True)
            if narrowing.best:
                narrowing.go_on(stake, len(self._queries) * self._passes(narrowing.best))
            self._best = narrowing.best

    def _passes(self, trellis: Trellis) -> int:
        return trellis.most_words(self._weight).bit_length() // PRIME_BITS + 1

    def _trellises(self, best: Trellis) -> Iterator[Trellis]:
        return (best.of(self._errors.with_checks(self._queries[: j + 1])) for j in range(len(self._queries)))

    @cached_property
    def seconds(self) -> float:
        """Infinite if a table does not fit, or if it is more than the stake."""
        if not self._best or not self._best.fits or self._best.seconds_of(len(self._queries)) > 4 * self._stake:
            return math.inf
        total = 0.0
        for trellis in self._trellises(self._best):
            total += trellis.seconds * (self._passes(trellis) - 1) + trellis.seconds_of(1)
            if not trellis.fits or total > self._stake:
                return math.inf
        return total

    def run(self) -> Timed[int]:
        """Raises MemoryError if a table does not fit."""
        trellises = list(self._trellises(self._best)) if self._best else []
        if not self._best or not all(trellis.fits for trellis in trellises):
            raise MemoryError
        total = 0
        for j, trellis in enumerate(trellises):
            offset = self._errors.with_checks(self._queries[:j]).word_that_meets(self._queries[j])
            total += yield from trellis.count(offset, self._weight)
        return total
