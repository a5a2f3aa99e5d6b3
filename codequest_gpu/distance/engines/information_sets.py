"""Disjoint pseudo-generators of the errors, and the enumeration of their products."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import ClassVar

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.jobs.products import count_products
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.engines.base import MAX_COUNT, Engine, Saved, elimination_seconds
from codequest_gpu.distance.problem import Problem
from codequest_gpu.distance.sweeps.products import ProductSpace

_JOB_SECONDS = 4e-4
_TAIL_SECONDS = 3e-8


@dataclass(frozen=True)
class InformationSet:
    """Pseudo-generators, each the 1 or 3 non-zero sums of one or two rows.

    The first ones are disjoint: each has a site in `pivots` that a product touches whenever it
    includes that generator. The last `deficit` have none.
    """

    generators: list[list[int]]
    pivots: list[int]

    @property
    def deficit(self) -> int:
        return len(self.generators) - len(self.pivots)

    @property
    def sizes(self) -> list[int]:
        return [len(generator) for generator in self.generators]

    @property
    def rows(self) -> list[int]:
        return [row for generator in self.generators for row in generator]

    @cached_property
    def saved(self) -> Saved:
        return {"rows": gf2.packed(self.rows), "sizes": self.sizes, "pivots": self.pivots}

    @classmethod
    def restored(cls, saved: Saved) -> "InformationSet":
        rows = iter(gf2.from_words(saved["rows"]))
        return cls([list(islice(rows, size)) for size in saved["sizes"]], saved["pivots"])


class ErrorSpace:
    """A problem's errors as rows: the first columns of the sites, padded to whole words, and then the second ones."""

    def __init__(self, problem: Problem, backend: Backend) -> None:
        self.problem, self.backend = problem, backend
        self.sites, self.planes = problem.sites, problem.planes
        self.words = gf2.words_for(self.sites)

    @cached_property
    def dimension(self) -> int:
        return self.planes * self.sites - len(self.problem.check_span)

    def by_bit(self, values: list[int]) -> list[int]:
        padding = [0] * (64 * self.words - self.sites)
        return [value for plane in range(self.planes) for value in values[plane :: 2 * self.planes - 1] + padding]

    @cached_property
    def _basis(self) -> list[int]:
        solutions = gf2.dependencies(self.by_bit(self.problem.columns.syndromes))
        in_use = sum((1 << self.sites) - 1 << 64 * self.words * plane for plane in range(self.planes))
        return [row for row in solutions if row & in_use]

    @property
    def elimination_seconds(self) -> float:
        return self.planes * elimination_seconds(self.dimension, self.planes * self.sites)

    def information_set(self, sites: Sequence[int]) -> InformationSet:
        """Eliminate on these sites in order. Those that take two rows go first, as fewer generators are better."""
        width, order, late = 64 * self.words, list(sites), set[int]()
        for _ in range(4):
            order.sort(key=late.__contains__)
            allowed = (np.array(order)[:, None] + width * np.arange(self.planes)).ravel()
            others = np.flatnonzero(np.bincount(allowed, minlength=width * self.planes) == 0)
            rows = gf2.reduced_on(self._basis, np.append(allowed, others))
            ranks = Counter(pivot % width for pivot in rows)
            pivots = [site for site in order if site in ranks]
            short = {site for site in pivots[:-1] if ranks[site] < self.planes}
            if short <= late:
                break
            late |= short
        groups = [[rows.pop(bit) for bit in (site, site + width) if bit in rows] for site in pivots]
        free = list(rows.values())
        groups += [free[i : i + self.planes] for i in range(0, len(free), self.planes)]
        return InformationSet([[*g, g[0] ^ g[1]] if len(g) == 2 else g for g in groups], pivots)

    def costs(self, sizes: Sequence[int], radius: int) -> list[float]:
        """The time to enumerate the products of 0, 1, ... `radius` such pseudo-generators."""
        each = self.backend.tuning.candidate_seconds * self.words
        counts = (min(count, MAX_COUNT) for count in count_products(sizes, radius))
        return [_JOB_SECONDS + count * each + self._max_tails(count) * _TAIL_SECONDS for count in counts]

    def _max_tails(self, candidates: int) -> int:
        return min(self.backend.tuning.max_tails // self.words, candidates // 200 + 400)

    def products(
        self, information_set: InformationSet, radius: int, max_tails: int | None, kind: type[ProductSpace]
    ) -> ProductSpace:
        sizes = information_set.sizes
        max_tails = max_tails or self._max_tails(count_products(sizes, radius)[radius])
        factors = gf2.to_words(information_set.rows, self.words * self.planes)
        return kind(factors, sizes, self.planes, radius, max_tails)


class ProductEngine(Engine):
    """An engine that enumerates the products of pseudo-generators."""

    works_ahead = True
    space_type: ClassVar[type[ProductSpace]] = ProductSpace
    _sweep_seconds = math.inf

    @cached_property
    def _space(self) -> ErrorSpace:
        return ErrorSpace(self.problem, self.backend)

    def _search(self, information_set: InformationSet, radius: int, weight: int) -> Iterator[float]:
        """Offer every wanted product of `radius` pseudo-generators; yields each batch's time."""
        columns, rows, by_bit = self.problem.columns, information_set.rows, self._space.by_bit
        products = self._space.products(information_set, radius, self._resumed_with(radius), self.space_type)
        self._begun = [radius, products.max_tails]
        self._sweep_seconds = self._space.costs(information_set.sizes, radius)[radius]

        def labels(errors: Sequence[int]) -> list[int]:
            return gf2.multiply(gf2.multiply(errors, rows), by_bit(columns.labels))

        for seconds in self._go_through(products, weight, gf2.multiply(rows, by_bit(columns.actions)), labels):
            yield _JOB_SECONDS + seconds

    def sweeps_ahead(self, weight: int) -> float:
        return self.cost(weight) / self._sweep_seconds
