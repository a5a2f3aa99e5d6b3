"""The products of so many pseudo-generators. Work is ranges of heads, and a unit is a candidate."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.jobs.products import KEY_HEAD_BITS, KEY_TAIL_BITS, NO_HIT, ProductJob
from codequest_gpu.backends.protocol import Backend, Tuning
from codequest_gpu.distance.sweeps.base import BATCH_SECONDS, Step, Wanted, Work
from codequest_gpu.distance.sweeps.ranges import RangeSpace
from codequest_gpu.stopping import poll

_RESUMED_CANDIDATES = 1e6


@dataclass(frozen=True, eq=False)
class ProductSpace(RangeSpace):
    factors: Words
    sizes: list[int]
    planes: int
    radius: int
    max_tails: int

    first_seconds = BATCH_SECONDS / 64

    @cached_property
    def _job(self) -> ProductJob:
        return ProductJob.build(self.factors, self.sizes, self.planes, self.radius, self.max_tails)

    def _identity(self) -> Iterable[object]:
        return self.factors, self.sizes, self.planes, self.radius, self._job.head_starts

    @property
    def _size(self) -> int:
        return self._job.heads

    def unit_seconds(self, tuning: Tuning) -> float:
        return tuning.candidate_seconds * self.factors.shape[1] / self.planes

    def step(self, backend: Backend, wanted: Wanted, work: Work, seconds: float, lean: bool = False) -> Step:
        job, (start, end) = self._job, work[0].tolist()
        stop = min(end, job.batch_end(start, seconds / self.unit_seconds(backend.tuning)))
        keys = set(backend.products(job, *wanted, start, stop).tolist()) - {int(NO_HIT)}
        errors = [gf2.row_of(job.factors_of(key, start)) for key in sorted(keys)]
        # One hit per query need not span the batch's errors, so it is repeated until it has none.
        return Step(work if errors else self._after(work, stop), job.cost(start, stop), errors)

    def units(self, backend: Backend, wanted: Wanted, work: Work, seconds: float) -> float:
        return sum(self._job.cost(start, stop) for start, stop in work.tolist())


@dataclass(frozen=True, eq=False)
class EveryProduct(ProductSpace):
    """It reports every wanted product, where they all weigh the same.

    The kernel then finds the first head that has one. The host goes through that head's tails, and the kernel goes on.
    """

    def step(self, backend: Backend, wanted: Wanted, work: Work, seconds: float, lean: bool = False) -> Step:
        job, (start, end), errors = self._job, work[0].tolist(), list[int]()
        head, candidates = start, seconds / self.unit_seconds(backend.tuning)
        stop = min(end, job.batch_end(start, candidates))
        while head < stop:
            reached = min(stop, job.batch_end(head, candidates))
            if (key := backend.products(job, *wanted, head, reached).min()) == NO_HIT:
                head, candidates = reached, 2 * candidates
            else:
                head += (int(key) >> KEY_TAIL_BITS) % 2**KEY_HEAD_BITS
                errors += self._of_head(head, wanted)
                head, candidates = head + 1, _RESUMED_CANDIDATES
                poll()
        return Step(self._after(work, stop), job.cost(start, stop), errors)

    def _of_head(self, head: int, wanted: Wanted) -> list[int]:
        job = self._job
        factors = job.head_factors(np.array([head], dtype=np.uint64))[0]
        rows = job.tails[:, : job.tail_counts[factors[0]]] ^ np.bitwise_xor.reduce(job.factors[factors])[:, None]
        weights = np.bitwise_count(np.bitwise_or.reduce(np.split(rows, self.planes))).sum(axis=0)
        light = (np.append(factors, own) for own in job.tail_factors[np.flatnonzero(weights < wanted.limits.max())])
        return [gf2.row_of(own.tolist()) for own in light if np.bitwise_xor.reduce(wanted.marks[own]).any()]
