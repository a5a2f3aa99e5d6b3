"""Disjoint pseudo-generators of the errors, and the enumeration of their products."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.jobs.products import NO_HIT, ProductJob, count_products
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.engines.base import BATCH_SECONDS, MAX_COUNT, elimination_seconds
from codequest_gpu.distance.problem import Findings, Problem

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


class ErrorSpace:
    """A problem's errors as rows: the first columns of the sites, padded to whole words, and then the second ones."""

    def __init__(self, problem: Problem, findings: Findings, backend: Backend) -> None:
        self.problem, self.findings, self.backend = problem, findings, backend
        self.sites, self.planes = problem.sites, problem.planes
        self.words = gf2.words_for(self.sites)

    @cached_property
    def dimension(self) -> int:
        return self.planes * self.sites - len(self.problem.check_span)

    def _by_bit(self, values: list[int]) -> list[int]:
        padding = [0] * (64 * self.words - self.sites)
        return [value for plane in range(self.planes) for value in values[plane :: 2 * self.planes - 1] + padding]

    @cached_property
    def _basis(self) -> list[int]:
        solutions = gf2.dependencies(self._by_bit(self.problem.columns.syndromes))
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

    def search(self, information_set: InformationSet, radius: int) -> Iterator[float]:
        """Offer every wanted product of `radius` pseudo-generators; yields each batch's time."""
        problem, findings, sizes = self.problem, self.findings, information_set.sizes
        rows = [row for generator in information_set.generators for row in generator]
        actions = gf2.multiply(rows, self._by_bit(problem.columns.actions))
        total = count_products(sizes, radius)[radius]
        factors = gf2.to_words(rows, self.words * self.planes)
        job = ProductJob.build(factors, sizes, self.planes, radius, self._max_tails(total))
        seconds = BATCH_SECONDS / 64
        start, version = 0, -1
        while start < job.heads:
            if version != findings.version:
                version, queries = findings.version, findings.queries(problem.exhausted + 1)
                marks = queries.marks(actions)
            each = self.backend.tuning.candidate_seconds * self.words
            stop = job.batch_end(start, seconds / each)
            keys = set(self.backend.products(job, marks, queries.limits, start, stop).tolist()) - {int(NO_HIT)}
            spent = _JOB_SECONDS + min(seconds, min(total, MAX_COUNT) * each)
            # One hit per query need not span the batch's errors, so it is repeated until it has none.
            if keys:
                errors = [gf2.combine(rows, sum(1 << i for i in job.factors_of(key, start))) for key in sorted(keys)]
                findings.offer(gf2.multiply(errors, self._by_bit(problem.columns.labels)), wanted=True)
            else:
                start, seconds = stop, min(BATCH_SECONDS, 2 * seconds)
            yield spent
