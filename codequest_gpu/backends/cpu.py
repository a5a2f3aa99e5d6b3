"""The native backend: the shared kernels, compiled at install time for several instruction sets."""

import threading
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codequest_gpu import native
from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.jobs.clusters import AnyJob, Tasks
from codequest_gpu.backends.jobs.collisions import CollisionJob
from codequest_gpu.backends.jobs.joins import JoinJob, Tables
from codequest_gpu.backends.jobs.patterns import PAIR, PatternSpace
from codequest_gpu.backends.jobs.products import NO_HIT, ProductJob
from codequest_gpu.backends.jobs.space import SURVIVOR, WORD_COUNTS, Records, Sifted
from codequest_gpu.backends.jobs.sparse import SparseJob
from codequest_gpu.backends.jobs.witnesses import WitnessJob
from codequest_gpu.backends.protocol import Backend, Space, Tuning
from codequest_gpu.stopping import poll

# A longer search for one candidate is left to the host's planner, which has better engines for it.
NODE_BUDGET, PATTERN_NODE_BUDGET = 4_000_000, 1_000_000
MEMO_BYTES = 48 << 20
_SHARED_SPACES = 2


class CpuBackend:
    """A `Backend` on one of `native.builds()`, by default the best. Raises UnavailableError if none was built."""

    name = "cpu"
    account = ""
    tuning = Tuning(
        candidate_seconds=0.25e-9,
        node_seconds=1e-7,
        sum_seconds=8e-9,
        entry_seconds=8e-9,
        pair_seconds=7e-11,
        max_tails=120_000,
        tasks=1024,
        pass_entries=12_000,
    )

    def __init__(self, threads: int, build: str | None = None) -> None:
        self.threads = threads
        self.build = build or native.builds()[0]
        self._module = native.load(self.build)
        # The tables and the memo of the latest spaces, which the sieves of all threads share.
        self._shared = dict[object, tuple[Any, ...]]()
        self._sharing = threading.Lock()

    @property
    def detail(self) -> str:
        return f"{self.build}, {self.threads} thread{'s' * (self.threads > 1)}"

    def products(self, job: ProductJob, marks: Words, limits: NDArray[np.int32], start: int, stop: int) -> Words:
        best = np.full(len(limits), NO_HIT)
        self._module.products(job, marks, limits, start, stop, best, self.threads, poll)
        return best

    def clusters(self, job: AnyJob, marks: Words, tasks: Tasks, budget: int) -> None:
        walk = self._module.sparse_clusters if isinstance(job, SparseJob) else self._module.clusters
        walk(job, marks, tasks, budget, self.threads, poll)

    def collisions(self, job: CollisionJob, marks: Words, start: int, stop: int) -> NDArray[np.int32] | None:
        errors = self._module.collisions(job, marks, start, stop, self.threads, poll)
        return None if errors is None else np.frombuffer(errors, dtype=np.int32).reshape(-1, job.weight)

    def witnesses(self, job: WitnessJob, orders: NDArray[np.int32], seed: int) -> Words:
        found = self._module.witnesses(job, orders, seed, self.threads, poll)
        return np.frombuffer(found, dtype=np.uint64).reshape(-1, job.words)

    def joins(self, job: JoinJob, tables: Tables, modulus: int) -> None:
        join = self._module.join_tallies if modulus else self._module.join_weights
        join(job, tables, modulus, self.threads, poll)

    def sieve(self, space: Space, max_words: int = WORD_COUNTS[-1], node_budget: int = NODE_BUDGET) -> "CpuSieve":
        with self._sharing:
            if (key := (space, max_words, node_budget)) not in self._shared:
                if len(self._shared) == _SHARED_SPACES:  # first, so that the new memo can take the old one's memory
                    del self._shared[next(iter(self._shared))]
                self._shared[key] = _tables(self._module, *key)
            tables = self._shared[key]
        if isinstance(space, PatternSpace):
            return CpuSieve(self._module.PatternSieve(*tables), PAIR)
        return CpuSieve(self._module.LabelingSieve(*tables), SURVIVOR)

    def workers(self) -> list[Backend]:
        return [CpuBackend(1, self.build)] * self.threads

    def release(self) -> None:
        pass


def _tables(module: Any, space: Space, max_words: int, node_budget: int) -> tuple[Any, ...]:
    if isinstance(space, PatternSpace):
        return (space.pack(max_words, min(node_budget, PATTERN_NODE_BUDGET)).table,)
    memo = module.Memo(space.sites, min(MEMO_BYTES, 16 * prod(map(len, space.letters))))
    return space.pack(max_words, node_budget).table, memo


class CpuSieve:
    full_batch = None

    def __init__(self, compiled: Any, survivor: np.dtype[np.void]) -> None:
        self._compiled, self._survivor = compiled, survivor

    def sift_range(self, start: int, stop: int, seconds: float) -> Sifted:
        return self._sifted(*self._compiled.sift_range(start, stop, seconds, poll))

    def sift_rows(self, rows: NDArray[np.int32], start: int, seconds: float) -> Sifted:
        return self._sifted(*self._compiled.sift_rows(rows, start, seconds, poll))

    def sift_pairs(self, rows: NDArray[np.int32], pairs: Records, seconds: float) -> Sifted:
        """Of patterns: judge each row on the torus of its pair, whose number it keeps. `reached` counts the rows."""
        targets, numbers = (np.ascontiguousarray(pairs[name]) for name in ("torus", "number"))
        return self._sifted(*self._compiled.sift_pairs(rows, targets, numbers, seconds, poll))

    def _sifted(self, reached: int, orbits: int, survivors: bytes) -> Sifted:
        return Sifted(reached, orbits, np.frombuffer(bytearray(survivors), dtype=self._survivor))
