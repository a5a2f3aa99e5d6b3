"""Sharing work among the GPUs and the host."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.cuda import joins, searches, sieves, witnesses
from codequest_gpu.backends.cuda.device import Device
from codequest_gpu.backends.cuda.launches import STREAMS_PER_DEVICE, WAVES
from codequest_gpu.backends.cuda.pool import DevicePool
from codequest_gpu.backends.cuda.searches import Searcher, program_for
from codequest_gpu.backends.cuda.sieves import FallbackSieve
from codequest_gpu.backends.cuda.source import TRELLIS_PROGRAM, WITNESS_PROGRAM, Program
from codequest_gpu.backends.jobs.clusters import AnyJob, Tasks
from codequest_gpu.backends.jobs.joins import JoinJob, Tables
from codequest_gpu.backends.jobs.products import ProductJob
from codequest_gpu.backends.jobs.witnesses import WitnessJob
from codequest_gpu.backends.protocol import Backend, Sieve, Space

T = TypeVar("T")

# These costs are assumptions and not measurements. They are for one device with so many resident threads.
_CANDIDATE_SECONDS, _NODE_SECONDS, _PAIR_SECONDS, _RESIDENT_THREADS = 5e-12, 2e-9, 3e-12, 200_000
_LAUNCH_SECONDS = 5e-5  # with the copies around it
# What stays on the host.
_HOST_SECONDS = 2e-3  # a batch that the host finishes this soon
_WARP_NODE_SECONDS = 1.5e-6  # cluster tasks too few for warps this slow to beat the host's threads
# A task is walked again down to where it stood, so it should then go on for a while.
LEAST_NODES = 200


class CudaBackend:
    """The `host` runs collisions, what fits no kernel, and what is too small to repay a launch."""

    name = "cuda"

    def __init__(
        self, devices: Sequence[Device], host: Backend, small_work_on_host: bool = True, pool: DevicePool | None = None
    ) -> None:
        self.devices, self.host, self._small_work_on_host = devices, host, small_work_on_host
        self.threads, self.pool = host.threads, pool or DevicePool(devices)
        self.collisions = host.collisions
        self._warps = sum(device.resident_warps for device in devices)
        size = max(len(devices), sum(device.resident_threads for device in devices) / _RESIDENT_THREADS)
        self.tuning = replace(
            host.tuning,
            candidate_seconds=_CANDIDATE_SECONDS / size,
            node_seconds=_NODE_SECONDS / size,
            pair_seconds=_PAIR_SECONDS,
            part_bits=(4 * devices[0].resident_threads).bit_length(),
            tasks=WAVES * self._warps,
            least_nodes=LEAST_NODES,
        )
        self._searchers = [Searcher(device) for device in devices]

    @property
    def detail(self) -> str:
        return ", ".join(f"device {device.index}: {device.name}" for device in self.devices)

    @property
    def account(self) -> str:
        return self.pool.account or "The host did all the work, as none of it was of a size or kind for a GPU."

    def _admitted(self, program: Program, small: bool) -> list[Searcher]:
        """Those that are to do some work, which is the host's if there are none."""
        if small and self._small_work_on_host:
            return []
        return [searcher for searcher in self._searchers if self.pool.admits(searcher.device, program)]

    def _each(self, program: Program, searchers: list[Searcher], work: Callable[[int, Searcher], T]) -> list[T]:
        for searcher in searchers:
            self.pool.accept(searcher.device, program)
        if len(searchers) == 1:
            return [work(0, searchers[0])]
        with ThreadPoolExecutor(len(searchers)) as threads:
            futures = [threads.submit(copy_context().run, partial(work, i, own)) for i, own in enumerate(searchers)]
            return [future.result() for future in futures]

    def products(self, job: ProductJob, marks: Words, limits: NDArray[np.int32], start: int, stop: int) -> Words:
        cost, program = job.cost(start, stop), program_for(job)
        small = cost * self.host.tuning.candidate_seconds < _HOST_SECONDS * self.threads
        if not (searchers := self._admitted(program, small)):
            return self.host.products(job, marks, limits, start, stop)
        cuts = [start]
        for share in _shares(searchers)[:-1]:
            cuts.append(min(stop, job.batch_end(cuts[-1], cost * share)))
        cuts.append(stop)
        keys = self._each(program, searchers, lambda i, own: own.products(job, marks, limits, start, *cuts[i : i + 2]))
        return np.minimum.reduce(keys)

    def clusters(self, job: AnyJob, marks: Words, tasks: Tasks, budget: int) -> None:
        # However many threads the host has, tasks that fill the devices are theirs.
        few = len(tasks) < min(self._warps, self.threads * _WARP_NODE_SECONDS / self.host.tuning.node_seconds)
        if not searches.fits_device(job) or not (searchers := self._admitted(program_for(job), few)):
            self.host.clusters(job, marks, tasks, budget)
            return
        parts = np.split(tasks, (np.cumsum(_shares(searchers))[:-1] * len(tasks)).astype(np.intp))
        self._each(program_for(job), searchers, lambda i, own: own.clusters(job, marks, parts[i], budget))

    def witnesses(self, job: WitnessJob, orders: NDArray[np.int32], seed: int) -> Words:
        small = len(orders) * job.steps * self.host.tuning.sum_seconds < _HOST_SECONDS
        if not witnesses.fits_device(job, orders.shape[1]) or not (searchers := self._admitted(WITNESS_PROGRAM, small)):
            return self.host.witnesses(job, orders, seed)

        def search(i: int, own: Searcher) -> Words:
            chains = witnesses.chains_for(own.device, len(orders))
            return witnesses.find_witnesses(own.device, job, orders, seed + (i << 56), chains)

        return np.concatenate(self._each(WITNESS_PROGRAM, searchers, search))

    def joins(self, job: JoinJob, tables: Tables, modulus: int) -> None:
        """On the first device that has room."""
        seconds = job.work(modulus > 0) * self.host.tuning.pair_seconds / self.threads
        small = seconds < _HOST_SECONDS + _LAUNCH_SECONDS * len(job.rows)
        for searcher in self._admitted(TRELLIS_PROGRAM, small) if joins.fits_kernel(job) else ():
            if joins.has_room(searcher.device, job, tables):
                self.pool.accept(searcher.device, TRELLIS_PROGRAM)
                joins.join_tables(searcher.device, job, tables, modulus)
                return
        self.host.joins(job, tables, modulus)

    def sieve(self, space: Space) -> Sieve:
        program = sieves.first_program(space)
        if not program or not (searchers := self._admitted(program, sieves.is_small(space, self.host))):
            return self.host.sieve(space)
        device, host = searchers[0].device, self.host.sieve(space)
        ready, accept = partial(self.pool.admits, device), partial(self.pool.accept, device, program)
        retries = self.host.name == "cpu"  # NumPy's sieve is no match for the planner, let alone for the device
        few = sieves.FEW_SYSTEMS if retries and self._small_work_on_host else 0
        own = sieves.open_sieve(device, space, host if retries else None, ready, few, fills=True)
        return FallbackSieve(own, host, accept, hands_over=retries and self._small_work_on_host)

    def workers(self) -> list[Backend]:
        """A thread for each stream. The cores that those leave free scan on their own."""
        hosts = self.host.workers()
        streams = map(self.pool.another_stream, [*self.devices] * STREAMS_PER_DEVICE)
        own = [CudaBackend([stream], hosts[0], self._small_work_on_host, self.pool) for stream in streams]
        return [*own, *hosts[len(own) :]]

    def release(self) -> None:
        self.pool.release()


def _shares(searchers: list[Searcher]) -> NDArray[np.float64]:
    sizes = np.array([searcher.device.resident_threads for searcher in searchers])
    return sizes / sizes.sum()
