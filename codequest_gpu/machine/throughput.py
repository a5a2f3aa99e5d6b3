"""How fast a backend's kernels run here, measured in a fraction of a second each."""

import time

import numpy as np

from codequest_gpu.backends.jobs.products import HEAD_COST, ProductJob
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.lattice.labelings import Labelings
from codequest_gpu.lattice.tilings import find_tiling
from codequest_gpu.lattice.torus import Torus


def candidates_per_second(backend: Backend, seconds: float) -> float:
    """Products of 9 out of 32 random pseudo-generators on 64 qubits, from the middle of the enumeration."""
    pairs = np.random.default_rng(0).integers(2**64, size=(32, 2, 2), dtype=np.uint64)
    factors = np.concatenate([pairs, pairs[:, :1] ^ pairs[:, 1:]], axis=1).reshape(-1, 2)
    job = ProductJob.build(factors, [3] * 32, 2, 9, 140_000)
    marks, limits = factors[:, :1].copy(), np.full(64, 12, dtype=np.int32)
    first = start = job.head_starts[3 * 18]
    size = 1e6
    backend.products(
        job, marks, limits, start, job.batch_end(start, 1e-3 / backend.tuning.candidate_seconds)
    )  # compiles
    began = time.perf_counter()
    while time.perf_counter() - began < seconds and start < job.heads:
        stop = job.batch_end(start, size)
        backend.products(job, marks, limits, start, stop)
        start, size = stop, min(2 * size, seconds / 4 / backend.tuning.candidate_seconds)
    return (job.cost(first, start) - HEAD_COST * (start - first)) / (time.perf_counter() - began)


def orbits_per_second(backend: Backend, seconds: float) -> float:
    """One scan thread on the ruby lattice at radius 2."""
    lattice = find_tiling("rhombihexadeltille").lattice
    labelings = Labelings(Torus(lattice, Torus.periods_at(lattice, 2)))
    sieve = backend.workers()[0].sieve(labelings.sieve_space(3))
    start, orbits = labelings.numbers // 14, 0
    began = time.perf_counter()
    while (elapsed := time.perf_counter() - began) < seconds and start < labelings.numbers:
        start, met, _ = sieve.sift_range(start, labelings.numbers, seconds - elapsed)
        orbits += met
    return orbits / (time.perf_counter() - began)
