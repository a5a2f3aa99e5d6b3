"""How fast a backend's kernels run here, measured in a fraction of a second each."""

import time
from dataclasses import replace

import numpy as np

from codequest_gpu.backends.auto.calls import Clusters, Joins, Products, Witnesses, trials
from codequest_gpu.backends.cuda.backend import CudaBackend
from codequest_gpu.backends.cuda.witnesses import chains_for
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.joins import Join, JoinJob
from codequest_gpu.backends.jobs.products import HEAD_COST
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.machine import samples
from codequest_gpu.machine.choice import open_host


def candidates_per_second(backend: Backend, seconds: float) -> float:
    """Products of 9 out of 32 random pseudo-generators on 64 qubits, from the middle of the enumeration."""
    job = samples.random_products(2, 1, 32, 9, 140_000)
    call = Products(job, job.factors[:, :1].copy(), np.full(64, 12, dtype=np.int32), job.head_starts[3 * 18], job.heads)
    best = max(trials(call, backend, seconds), key=lambda trial: trial.rate)
    return best.rate * (1 - HEAD_COST * (job.batch_end(call.start, best.size) - call.start) / best.size)


def nodes_per_second(backend: Backend, seconds: float) -> float:
    """The cluster search at weight 17 on a bivariate bicycle code of 288 qubits."""
    job, starts, weight, _ = samples.bicycle_walks(12, 12, 17)
    marks, tasks = np.zeros((job.columns, 1), dtype=np.uint64), clusters.new_tasks(starts, weight)
    host = open_host(1)
    while len(tasks) < 64:
        host.clusters(job, marks, tasks, 3)
        tasks = clusters.split(tasks[tasks[:, clusters.STATUS] != clusters.DONE])
    return max(trial.rate for trial in trials(Clusters(job, marks, tasks, 0), backend, seconds))


def witness_rounds_per_second(backend: Backend, seconds: float) -> float:
    """Chains of 10 rounds on a random binary code of length 256 and dimension 128."""
    job, orders = samples.random_witnesses(1, 256, 128, 64)
    job = replace(job, rounds=10, limits=job.limits // 8)

    def chains(size: int) -> int:
        return sum(chains_for(device, size) for device in backend.devices) if isinstance(backend, CudaBackend) else size

    done = trials(Witnesses(job, orders, 0), backend, seconds)
    return max(trial.rate / job.steps * job.rounds * chains(trial.size) / trial.size for trial in done)


def pairs_per_second(backend: Backend, seconds: float) -> float:
    """A join of the trellis that is a min-plus product of two matrices, with 2,048 rows, columns and terms."""
    rows, columns, terms = ([1 << bit for bit in range(first, first + 11)] for first in (0, 0, 11))
    maps = np.array([*((0, own) for own in columns), *((own, 0) for own in rows), *zip(terms, terms, strict=True)])
    job = JoinJob([Join(0, 0, 1 << 22, 22, 22, 22, 11, 0, passes=1)], maps.astype(np.uint64))
    return max(trial.rate for trial in trials(Joins(job, np.zeros(0, np.uint8), 0), backend, seconds))


def orbits_per_second(backend: Backend, seconds: float) -> float:
    """One scan thread on the ruby lattice at radius 2, in ranges that grow fourfold."""
    labelings = samples.labelings_of("rhombihexadeltille", 2)
    sieve = backend.workers()[0].sieve(labelings.sieve_space(3))
    start, length, orbits = labelings.numbers // 28, 4096, 0
    start = sieve.sift_range(start, start + 64, 0).reached  # builds the tables
    began = time.perf_counter()
    while ((elapsed := time.perf_counter() - began) < seconds or not orbits) and start < labelings.numbers:
        start, met, _ = sieve.sift_range(start, min(start + length, labelings.numbers), seconds - elapsed)
        orbits, length = orbits + met, min(4 * length, labelings.numbers)
    return orbits / max(1e-6, time.perf_counter() - began)


_MEASURED = candidates_per_second, nodes_per_second, witness_rounds_per_second, pairs_per_second, orbits_per_second
# By their keys in the report of `doctor`.
RATES = {rate.__name__: rate for rate in _MEASURED}
