"""Every lightest error of a problem, by the engines that otherwise stop at the first of each action.

No error with an action may be lighter, and the weight is 3 or more. So the columns with one syndrome have one action,
and an error is listed as a set of the distinct columns.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.jobs.rules import Rule
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.bound import Proof
from codequest_gpu.distance.engines.bz import BrouwerZimmermann
from codequest_gpu.distance.engines.cluster import ClusterSearch, lay_out
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.problem import Problem, Queries
from codequest_gpu.distance.sweeps.clusters import ClusterSpace
from codequest_gpu.distance.sweeps.products import EveryProduct
from codequest_gpu.distance.sweeps.sweep import Runner, Sweep
from codequest_gpu.errors import CheckFailedError

ERROR_SECONDS = 1e-5  # the nominal time to take one in
_ERROR_BYTES, _IMAGES_AT_ONCE = 100, 4096


class _Products(BrouwerZimmermann):
    space_type = EveryProduct


class Listing:
    """`errors` is complete once either search has ended. Each yields nominal times, or raises MemoryError at the limit.

    To an engine it is `Findings` that never stop wanting any action.
    """

    version = 0

    def __init__(self, problem: Problem, weight: int, backend: Backend, options: SearchOptions, runner: Runner) -> None:
        self.problem, self.errors, self.ceiling = problem, set[int](), weight + 1
        self._weight, self._backend, self._options, self._runner = weight, backend, options, runner
        self.most_errors = options.memory_limit // 2 // (_ERROR_BYTES + len(problem.columns) // 8)

    def queries(self, lightest: int) -> Queries:
        count = max(self.problem.columns.actions).bit_length() or 1
        return Queries(np.full(count, self.ceiling, dtype=np.int32), [1 << i for i in range(count)])

    def offer(self, labels: Sequence[int], wanted: bool = False) -> None:
        columns = self.problem.distinct
        sound = all(gf2.multiply(labels, columns.actions)) and not any(gf2.multiply(labels, columns.syndromes))
        if not sound or any(error.bit_count() != self._weight for error in labels):
            raise CheckFailedError("counting met an error that the host's own check does not confirm")
        self.errors.update(labels)
        if len(self.errors) > self.most_errors:
            raise MemoryError

    def by_clusters(self) -> Iterator[float]:
        """Without the rule that drops one of two equally light errors, the search meets an image of each."""
        problem = self.problem
        if self._weight > len(problem.distinct):
            return
        if not ClusterSearch.takes(problem):
            raise MemoryError
        layout = lay_out(problem, True, self._options.rules & ~Rule.EXCHANGE)
        place = {syndrome: 1 << i for i, syndrome in enumerate(problem.firsts)}
        columns = replace(layout.columns, labels=gf2.Table(place[own] for own in layout.columns.syndromes))
        space, known = ClusterSpace(layout.tree, layout.starts, self._weight), 0
        for seconds in self._runner(
            Sweep(space, self, self._backend, self._weight, columns.actions, columns.labels_of)
        ):
            yield seconds + ERROR_SECONDS * (len(self.errors) - known)
            known = len(self.errors)
        fresh = list(self.errors)
        while fresh:
            some, fresh[-_IMAGES_AT_ONCE:] = fresh[-_IMAGES_AT_ONCE:], []
            for symmetry in problem.symmetries:
                images = list(set(gf2.select(some, len(symmetry), symmetry)) - self.errors)
                self.offer(images)
                fresh += images
                yield ERROR_SECONDS * (len(images) + len(some) / 10)

    @cached_property
    def _products(self) -> _Products:
        """Its label of a column is the bits of a site's planes, so that labels add up as errors do."""
        problem, letters = self.problem, 2 * self.problem.planes - 1
        labels = [1 + i % letters << i // letters * problem.planes for i in range(len(problem.columns))]
        own = Problem(replace(problem.columns, labels=labels), problem.planes, list)
        return _Products(own, _ByPlanes(self), self._backend, replace(self._options, engine="bz"), self._runner)

    @property
    def products_seconds(self) -> float:
        return self._products.cost(self._weight)

    def by_products(self) -> Iterator[float]:
        """Brouwer–Zimmermann meets every error up to its bound."""
        for outcome in self._products.exhaust(self._weight):
            if not isinstance(outcome, Proof):
                yield outcome
            elif outcome.weight < self._weight:
                raise CheckFailedError("a part of the search was left undone")


class _ByPlanes:
    """The same findings, for errors that are given by the bits of their sites."""

    def __init__(self, listing: Listing) -> None:
        self._listing, self.version, self.ceiling, self.queries = listing, 0, listing.ceiling, listing.queries

    def offer(self, labels: Sequence[int], wanted: bool = False) -> None:
        problem = self._listing.problem
        bits = gf2.to_bits(labels, problem.sites * problem.planes).reshape(len(labels), problem.sites, problem.planes)
        letters = (bits @ (1 << np.arange(problem.planes)))[:, :, None] == np.arange(1, 2 * problem.planes)
        self._listing.offer(problem.as_distinct(gf2.from_bits(letters.reshape(len(labels), -1))))
