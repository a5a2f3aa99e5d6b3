"""Sending each call to the host or to the GPUs, by what was measured in this job."""

import time
from collections import defaultdict
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.auto.calls import Call, Clusters, Joins, Products, Witnesses
from codequest_gpu.backends.auto.dispatch import Dispatch
from codequest_gpu.backends.auto.sieve import AutoSieve
from codequest_gpu.backends.auto.warmup import Warmup
from codequest_gpu.backends.cuda import searches, sieves, witnesses
from codequest_gpu.backends.cuda.backend import CudaBackend
from codequest_gpu.backends.cuda.device import Device, DeviceError
from codequest_gpu.backends.cuda.launches import STREAMS_PER_DEVICE
from codequest_gpu.backends.cuda.source import TRELLIS_PROGRAM, WITNESS_PROGRAM, Program
from codequest_gpu.backends.jobs.clusters import AnyJob, Tasks
from codequest_gpu.backends.jobs.joins import JoinJob, Tables
from codequest_gpu.backends.jobs.products import ProductJob
from codequest_gpu.backends.jobs.translations import Ints
from codequest_gpu.backends.jobs.witnesses import WitnessJob
from codequest_gpu.backends.protocol import Backend, Sieve, Space, Tuning
from codequest_gpu.errors import SelfTestError


class AutoBackend:
    """Until a GPU has been measured to be faster, it does exactly what the host does."""

    def __init__(self, host: Backend, warmup: Warmup, placement: int | None = None) -> None:
        """The threads of a scan have a `placement` each, and the first few of them a stream on one GPU."""
        self._host, self._warmup, self._placement = host, warmup, placement
        self.detail, self.threads, self.collisions = host.detail, host.threads, host.collisions
        self._gpus: CudaBackend | None = None
        self._dispatches = defaultdict[Program, Dispatch](Dispatch)
        self._latest: dict[type[Call], Dispatch] = {}
        self._sieve: AutoSieve | None = None

    @property
    def name(self) -> str:
        return "cuda" if self._warmup.pool.account else self._host.name

    @property
    def account(self) -> str:
        return self._warmup.pool.account or "The host did all the work."

    @property
    def tuning(self) -> Tuning:
        """The host's, with costs cut by the measured gains, though never below what is assumed for a GPU."""
        tuning = self._host.tuning
        if self._gpus is None or self._warmup.failed:
            return tuning
        gpus = self._gpus.tuning
        if (dispatch := self._latest.get(Products)) and dispatch.uses_gpus:
            seconds = max(gpus.candidate_seconds, tuning.candidate_seconds / dispatch.speedup)
            tuning = replace(tuning, candidate_seconds=seconds)
        if (dispatch := self._latest.get(Clusters)) and dispatch.uses_gpus:
            seconds = max(gpus.node_seconds, tuning.node_seconds / dispatch.speedup)
            tuning = replace(tuning, node_seconds=seconds, tasks=gpus.tasks, least_nodes=gpus.least_nodes)
        if (dispatch := self._latest.get(Joins)) and dispatch.uses_gpus:
            seconds = max(gpus.pair_seconds, tuning.pair_seconds / dispatch.speedup)
            tuning = replace(tuning, pair_seconds=seconds, part_bits=gpus.part_bits)
        return tuning

    def _streams(self) -> list[Device] | None:
        """None until the GPUs have been looked for."""
        devices, placement, pool = self._warmup.devices, self._placement, self._warmup.pool
        if devices is None:
            return None
        if not devices or (placement or 0) >= STREAMS_PER_DEVICE * len(devices):
            return []
        if self._gpus is None:
            own = devices if placement is None else [devices[placement % len(devices)]]
            self._gpus = CudaBackend(list(map(pool.another_stream, own)), self._host, False, pool)
        return list(self._gpus.devices)

    def _run(self, program: Program, call: Call) -> NDArray[Any]:
        dispatch = self._latest[type(call)] = self._dispatches[program]
        if self._gpus and call.size >= dispatch.least_size and not self._warmup.failed:
            began = time.perf_counter()
            try:
                result, work = call.run(self._gpus)
                dispatch.gpu_took(work, time.perf_counter() - began)
                return result
            except (DeviceError, SelfTestError) as error:
                self._warmup.give_up(error)
        if dispatch.trial_is_due and self._streams() != [] and self._warmup.ready(program):
            self._warmup.time_devices(dispatch, call, self._streams() or [], self._host)
        began = time.perf_counter()
        result, work = call.run(self._host)
        dispatch.host_took(work, time.perf_counter() - began)
        return result

    def products(self, job: ProductJob, marks: Words, limits: Ints, start: int, stop: int) -> Words:
        return self._run(searches.program_for(job), Products(job, marks, limits, start, stop))

    def clusters(self, job: AnyJob, marks: Words, tasks: Tasks, budget: int) -> None:
        if searches.fits_device(job):
            tasks[:] = self._run(searches.program_for(job), Clusters(job, marks, tasks.copy(), budget))
        else:
            self._latest.pop(Clusters, None)
            self._host.clusters(job, marks, tasks, budget)

    def witnesses(self, job: WitnessJob, orders: Ints, seed: int) -> Words:
        if not witnesses.fits_device(job, orders.shape[1]):
            return self._host.witnesses(job, orders, seed)
        return self._run(WITNESS_PROGRAM, Witnesses(job, orders, seed))

    def joins(self, job: JoinJob, tables: Tables, modulus: int) -> None:
        self._run(TRELLIS_PROGRAM, Joins(job, tables, modulus))

    def sieve(self, space: Space) -> Sieve:
        if sieves.is_small(space, self._host) or not (program := sieves.first_program(space)) or self._streams() == []:
            return self._host.sieve(space)
        self._sieve = AutoSieve(space, program, self._host, self._warmup, self._streams, self._sieve)
        return self._sieve

    def workers(self) -> list[Backend]:
        return [AutoBackend(host, self._warmup, placement) for placement, host in enumerate(self._host.workers())]

    def release(self) -> None:
        self._warmup.cancel()
        self._warmup.pool.release()
