"""Sharing work among the GPUs and the host."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import prod
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.cuda.device import Device
from codequest_gpu.backends.cuda.searches import Searcher, program_for
from codequest_gpu.backends.cuda.sieve import CudaSieve
from codequest_gpu.backends.cuda.source import Program
from codequest_gpu.backends.jobs.clusters import ClusterJob, Tasks
from codequest_gpu.backends.jobs.collisions import CollisionJob
from codequest_gpu.backends.jobs.products import ProductJob
from codequest_gpu.backends.jobs.space import SieveSpace
from codequest_gpu.backends.jobs.witnesses import WitnessJob
from codequest_gpu.backends.protocol import Backend, Sieve
from codequest_gpu.errors import CheckFailedError

T = TypeVar("T")

# What stays on the host. These, like the tuning below, are assumptions and not measurements.
_HOST_SECONDS = 2e-3  # a batch that the host finishes this soon
_THREAD_NODE_SECONDS = 2e-5  # cluster tasks too few for GPU threads this slow to beat the host's
_DEVICE_WORDS = 64  # wider sets of columns, several of which lie on the stack of every resident thread
_HOST_LABELINGS = 50_000  # a space this small
_DEVICE_QUBITS = 700  # a larger torus, on which many labelings outgrow a GPU thread's scratch
# While one stream's thread handles survivors, the other's launch keeps the device busy.
_STREAMS_PER_DEVICE = 2


class CudaBackend:
    name = "cuda"

    def __init__(self, devices: Sequence[Device], host: Backend, small_work_on_host: bool = True) -> None:
        """`host` runs collisions, witnesses, what is too small to repay a launch, and a check of each new kernel."""
        self.devices, self.host, self._small_work_on_host = devices, host, small_work_on_host
        self.threads = host.threads
        self.tuning = replace(host.tuning, candidate_seconds=5e-12, node_seconds=2e-9, tasks=32_768)
        self._searchers = [Searcher(device) for device in devices]
        self._confirmed: set[Program] = set()

    @property
    def detail(self) -> str:
        return ", ".join(f"device {device.index}: {device.name}" for device in self.devices)

    def _each(self, work: Callable[[int, Searcher], T]) -> list[T]:
        if len(self._searchers) == 1:
            return [work(0, self._searchers[0])]
        with ThreadPoolExecutor(len(self._searchers)) as pool:
            return list(pool.map(work, range(len(self._searchers)), self._searchers))

    def _confirm(self, program: Program, probe: Callable[[Searcher | None], NDArray[np.integer]]) -> None:
        """The first time that a kernel is specialised, a little of its job runs on the host (None) as well."""
        if program not in self._confirmed:
            expected = probe(None)
            if not all(self._each(lambda _, searcher: np.array_equal(probe(searcher), expected))):
                raise CheckFailedError(f"the CUDA kernel {program.name} disagrees with the host; use --backend cpu")
            self._confirmed.add(program)

    def products(self, job: ProductJob, marks: Words, limits: NDArray[np.int32], start: int, stop: int) -> Words:
        cost = job.cost(start, stop)
        if self._small_work_on_host and cost * self.host.tuning.candidate_seconds < _HOST_SECONDS * self.threads:
            return self.host.products(job, marks, limits, start, stop)

        def probe(searcher: Searcher | None) -> Words:
            end, any_weight = min(stop, job.batch_end(start, 2000)), np.full_like(limits, 2**15)
            if searcher is None:
                return self.host.products(job, marks, any_weight, start, end)
            return searcher.products(job, marks, any_weight, start, start, end)

        self._confirm(program_for(job), probe)
        cuts = [start]
        for _ in self._searchers[1:]:
            cuts.append(min(stop, job.batch_end(cuts[-1], cost / len(self._searchers))))
        cuts.append(stop)
        keys = self._each(lambda i, searcher: searcher.products(job, marks, limits, start, cuts[i], cuts[i + 1]))
        best: Words = np.minimum.reduce(keys)
        return best

    def clusters(self, job: ClusterJob, marks: Words, tasks: Tasks, budget: int) -> None:
        few = len(tasks) * self.host.tuning.node_seconds < _THREAD_NODE_SECONDS * self.threads
        if self._small_work_on_host and (few or job.checks.shape[1] > _DEVICE_WORDS):
            self.host.clusters(job, marks, tasks, budget)
            return

        def probe(searcher: Searcher | None) -> Tasks:
            some = tasks[:16].copy()
            (searcher or self.host).clusters(job, marks, some, 200)
            return some

        self._confirm(program_for(job), probe)
        parts = np.array_split(tasks, len(self._searchers))
        self._each(lambda i, searcher: searcher.clusters(job, marks, parts[i], budget))

    def collisions(self, job: CollisionJob, marks: Words, start: int, stop: int) -> NDArray[np.int32] | None:
        return self.host.collisions(job, marks, start, stop)

    def witnesses(self, job: WitnessJob, orders: NDArray[np.int32], seed: int) -> Words:
        return self.host.witnesses(job, orders, seed)

    def sieve(self, space: SieveSpace) -> Sieve:
        if self.host.name != "cpu":
            return CudaSieve(self.devices[0], space, None)
        small = prod(map(len, space.letters)) < _HOST_LABELINGS
        wide = space.sites * len(space.group.elements) > _DEVICE_QUBITS
        if self._small_work_on_host and (small or wide):
            return self.host.sieve(space)
        return CudaSieve(self.devices[0], space, self.host.sieve(space))

    def workers(self) -> list[Backend]:
        """A thread for each stream. The cores that those leave free scan on their own."""
        hosts = self.host.workers()
        streams: list[Backend] = [
            CudaBackend([device.another_stream()], hosts[0], self._small_work_on_host)
            for _ in range(_STREAMS_PER_DEVICE)
            for device in self.devices
        ]
        return streams + hosts[len(streams) :]
