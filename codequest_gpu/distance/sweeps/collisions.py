"""The syndrome engine's matches at one weight. Work is ranges of passes, and a unit is a set of columns or a head."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.jobs.collisions import CollisionJob, Join
from codequest_gpu.backends.protocol import Backend, Tuning
from codequest_gpu.distance.sweeps.base import BATCH_SECONDS, Step, Wanted, Work
from codequest_gpu.distance.sweeps.ranges import RangeSpace


@dataclass(frozen=True, eq=False)
class CollisionSpace(RangeSpace):
    syndromes: Words
    keys: Words
    sites: NDArray[np.int32]
    stored: tuple[list[int], int]  # the cuts between regions, and the size of a set
    probes: tuple[list[int], int]
    pass_bits: int
    max_slots: int
    pass_units: float

    first_seconds = BATCH_SECONDS / 16
    reports_only_wanted = False

    @cached_property
    def _job(self) -> CollisionJob:
        stored, probes = (Join.build(self.keys, self.sites, *own, self.pass_bits) for own in (self.stored, self.probes))
        return CollisionJob(self.syndromes, stored, probes, self.pass_bits, self.max_slots)

    def _identity(self) -> Iterable[object]:
        return self.syndromes, self.keys, self.sites, *self.stored, *self.probes, self.pass_bits

    @property
    def _size(self) -> int:
        return 1 << self.pass_bits

    def unit_seconds(self, tuning: Tuning) -> float:
        return tuning.entry_seconds

    def step(self, backend: Backend, wanted: Wanted, work: Work, seconds: float, lean: bool = False) -> Step:
        (start, end), threads = work[0].tolist(), backend.threads
        passes = seconds / (self.pass_units * backend.tuning.entry_seconds)
        stop = min(end, start + threads * math.ceil(passes / threads))
        found = backend.collisions(self._job, wanted.marks, start, stop)
        if found is None:
            return Step(work, 0, fits=False)
        errors = [gf2.row_of([column for column in row if column >= 0]) for row in found.tolist()]
        return Step(self._after(work, stop), (stop - start) * self.pass_units, errors)

    def units(self, backend: Backend, wanted: Wanted, work: Work, seconds: float) -> float:
        return int(np.diff(work).sum()) * self.pass_units
