"""Launching pseudo-product batches and cluster tasks on one device."""

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.cuda.device import SHARED_BYTES, Device, DeviceArray, Pace
from codequest_gpu.backends.cuda.source import BLOCK, Program, clusters_program, products_program
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.clusters import ClusterJob, Tasks
from codequest_gpu.backends.jobs.products import NO_HIT, ProductJob

# Waves of resident threads in a launch: more even out the threads' lengths, fewer unrank less.
_WAVES = 4


def program_for(job: ProductJob | ClusterJob) -> Program:
    if isinstance(job, ProductJob):
        return products_program(job.planes, job.factors.shape[1] // job.planes)
    return clusters_program(job.checks.shape[1])


class Searcher:
    """Keeps the arrays of the last job on the device."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self._job: object = None
        self._arrays: list[DeviceArray] = []
        self._paces: dict[Program, Pace] = {}

    def _resident(self, job: object, arrays: tuple[NDArray[np.integer], ...]) -> list[DeviceArray]:
        if job is not self._job:
            self._job, self._arrays = None, []
            self._job, self._arrays = job, [self.device.upload(array) for array in arrays]
        return self._arrays

    def products(
        self, job: ProductJob, marks: Words, limits: NDArray[np.int32], origin: int, start: int, stop: int
    ) -> Words:
        """Search the heads in [start, stop), with keys that count from `origin`."""
        device, program = self.device, program_for(job)
        pace = self._paces.setdefault(program, Pace(10**8, 10**13))
        shared = job.factors.nbytes + marks.nbytes
        shared *= shared <= SHARED_BYTES
        shape = (
            len(job.factors),
            job.tails.shape[1],
            len(job.counts),
            job.tail_factors.shape[1],
            marks.shape[1],
        )
        with device.active():
            tables = (
                job.factors,
                job.tails,
                job.counts,
                job.below,
                job.above,
                job.tail_counts,
                job.tail_factors,
            )
            factors, tails, *others = self._resident(job, tables)
            fixed = [factors, tails, device.upload(marks), *others, device.upload(limits)]
            fixed += [*map(np.int32, shape), np.int32(limits.max()), np.uint64(origin)]
            best = device.upload(np.full(len(limits), NO_HIT))
            while start < stop:
                end = min(stop, job.batch_end(start, pace.size))
                run = -(-(end - start) // (_WAVES * device.resident_threads))
                arguments = [
                    *fixed,
                    np.uint64(start),
                    np.uint64(end),
                    np.int32(run),
                    np.int32(shared > 0),
                    best,
                ]
                seconds = device.launch(program, "search_products", -(-(end - start) // run), arguments, shared)
                pace.update(job.cost(start, end), seconds)
                start = end
            return device.download(best)

    def clusters(self, job: ClusterJob, marks: Words, tasks: Tasks, budget: int) -> None:
        """The budget is spent over as many launches as keep each one short."""
        device, program, weight = self.device, program_for(job), clusters.weight_of(tasks)
        pace = self._paces.setdefault(program, Pace(64, 2**30))
        words, ints = job.scratch(weight)
        with device.active():
            fixed = [*self._resident(job, (job.checks, job.table)), device.upload(marks)]
            fixed += map(np.int32, (marks.shape[1], weight))
            threads, scratch = device.halving(
                device.threads_that_fit(8 * words + 4 * (ints + tasks.shape[1]), len(tasks)),
                BLOCK,
                lambda size: (device.empty(size * words, np.uint64), device.empty(size * ints, np.int32)),
            )
            for first in range(0, len(tasks), threads):
                part = tasks[first : first + threads]
                states, spent = device.upload(part), 0
                while spent < budget and (not spent or (part[:, clusters.STATUS] == clusters.OPEN).any()):
                    step = min(pace.size, budget - spent)
                    arguments = [
                        *fixed,
                        states,
                        np.uint32(len(part)),
                        np.int32(step),
                        np.int32(spent > 0),
                        *scratch,
                    ]
                    seconds = device.launch(program, "walk_clusters", len(part), arguments)
                    part[:] = device.download(states)
                    if (part[:, clusters.STATUS] == clusters.OPEN).any():  # else the time was not the budget's
                        pace.update(step, seconds)
                    spent += step
