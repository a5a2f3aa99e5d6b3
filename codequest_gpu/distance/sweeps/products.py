"""The products of so many pseudo-generators. Work is ranges of heads, and a unit is a candidate."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.jobs.products import NO_HIT, ProductJob
from codequest_gpu.backends.protocol import Backend, Tuning
from codequest_gpu.distance.sweeps.base import BATCH_SECONDS, Step, Wanted, Work
from codequest_gpu.distance.sweeps.ranges import RangeSpace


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
