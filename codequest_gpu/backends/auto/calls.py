"""A call of a search kernel as a value, which can be run on any backend, or copied at another size for a trial.

Its `size` is how much there is to do side by side. `run` returns the result and the work done, and leaves what
it reads as it was. `resized` gives a like call of about that size, or of the greatest that a search would give the
backend.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.cuda.backend import LEAST_NODES
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.clusters import AnyJob, Tasks
from codequest_gpu.backends.jobs.joins import CHUNK, JoinJob, Tables
from codequest_gpu.backends.jobs.products import ProductJob
from codequest_gpu.backends.jobs.witnesses import WitnessJob
from codequest_gpu.backends.protocol import Backend


@dataclass(frozen=True)
class Products:
    """Its size and its work are in candidates."""

    job: ProductJob
    marks: Words
    limits: NDArray[np.int32]
    start: int
    stop: int
    least_size: ClassVar[int] = 1 << 18

    @property
    def size(self) -> int:
        return self.job.cost(self.start, self.stop)

    def run(self, backend: Backend) -> tuple[Words, float]:
        return backend.products(self.job, self.marks, self.limits, self.start, self.stop), self.size

    def resized(self, size: int, backend: Backend) -> "Products":
        start = min(self.start, self.job.heads // 2)
        return replace(self, start=start, stop=self.job.batch_end(start, size))


@dataclass(frozen=True)
class Clusters:
    """Its size is in tasks, and its work in nodes."""

    job: AnyJob
    marks: Words
    tasks: Tasks
    budget: int
    least_size: ClassVar[int] = 4

    @property
    def size(self) -> int:
        return len(self.tasks)

    def run(self, backend: Backend) -> tuple[Tasks, float]:
        tasks = self.tasks.copy()
        backend.clusters(self.job, self.marks, tasks, self.budget)
        return tasks, int(tasks[:, clusters.NODES].sum())

    def resized(self, size: int, backend: Backend) -> "Clusters":
        size = min(size, max(self.least_size, backend.tuning.tasks))
        return replace(self, tasks=self.tasks[np.arange(size) * len(self.tasks) // size], budget=LEAST_NODES)


@dataclass(frozen=True)
class Witnesses:
    """Its size is in orders, and its work in the steps that the host would take. A GPU takes more."""

    job: WitnessJob
    orders: NDArray[np.int32]
    seed: int
    least_size: ClassVar[int] = 1

    @property
    def size(self) -> int:
        return len(self.orders)

    def run(self, backend: Backend) -> tuple[Words, float]:
        return backend.witnesses(self.job, self.orders, self.seed), self.size * self.job.steps

    def resized(self, size: int, backend: Backend) -> "Witnesses":
        return replace(self, orders=self.orders[:size])


@dataclass(frozen=True)
class Joins:
    """Its size and its work are the job's. It is run in place, so a copy is a part of one join, on blank tables."""

    job: JoinJob
    tables: Tables
    modulus: int
    least_size: ClassVar[int] = 1 << 22

    @property
    def size(self) -> int:
        return self.job.work(self.modulus > 0)

    def run(self, backend: Backend) -> tuple[Tables, float]:
        backend.joins(self.job, self.tables, self.modulus)
        return self.tables, self.size

    def resized(self, size: int, backend: Backend) -> "Joins":
        join = max(self.job.rows, key=lambda own: own.work(self.modulus > 0))
        part = self.job.part(join, max(0, join.bits - (join.work(self.modulus > 0) // size).bit_length()), 0)
        out = max(CHUNK, 1 << join.left_bits, 1 << join.right_bits)
        job = replace(part, rows=[part.rows[0]._replace(left=0, right=0, out=out)])
        return replace(self, job=job, tables=np.zeros(out + CHUNK + (1 << job.rows[0].bits), self.tables.dtype))


Call = Products | Clusters | Witnesses | Joins


class Trial(NamedTuple):
    size: int
    rate: float  # work per second


def trials(call: Call, backend: Backend, seconds: float) -> Iterator[Trial]:
    """Copies of the call, each four times the last, until one takes so long. The first also warms the backend up."""
    size, done = call.least_size, 0
    while (copy := call.resized(size, backend)).size > done:
        began = time.perf_counter()
        work = copy.run(backend)[1]
        took = max(1e-6, time.perf_counter() - began)
        yield Trial(copy.size, work / took)
        if took > seconds:
            return
        size, done = 4 * copy.size, copy.size
