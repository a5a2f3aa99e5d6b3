"""Launching pseudo-product batches and cluster tasks on one device."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.cuda.device import SHARED_BYTES, Device
from codequest_gpu.backends.cuda.launches import WARP_INSTRUCTIONS, WAVES, LaunchSize
from codequest_gpu.backends.cuda.source import (
    CLUSTER_WORDS,
    SPARSE_PROGRAM,
    WARP,
    Program,
    clusters_program,
    products_program,
)
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.clusters import AnyJob, ClusterJob, Tasks
from codequest_gpu.backends.jobs.products import HEAD_COST, NO_HIT, TAIL_BLOCK, ProductJob
from codequest_gpu.backends.jobs.sparse import SparseJob
from codequest_gpu.stopping import poll

# A thread takes at least so many heads, which repays their unranking and runs all of the kernel on any job.
_LEAST_RUN = 4
_LEAST_SPAN = 4 * TAIL_BLOCK
_FEWEST_WARPS = 256


def program_for(job: ProductJob | AnyJob) -> Program:
    if isinstance(job, ProductJob):
        return products_program(job.planes, job.factors.shape[1] // job.planes)
    return SPARSE_PROGRAM if isinstance(job, SparseJob) else clusters_program(job.checks.shape[1])


def fits_device(job: AnyJob) -> bool:
    return isinstance(job, SparseJob) or job.checks.shape[1] <= CLUSTER_WORDS[-1]


class Searcher:
    """The `products` and `clusters` of a backend on one device, in launches that are sized by the clock."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self._sizes: dict[Program, LaunchSize] = {}

    def products(
        self, job: ProductJob, marks: Words, limits: NDArray[np.int32], origin: int, start: int, stop: int
    ) -> Words:
        """Search the heads in [start, stop), with keys that count from `origin`."""
        device, program = self.device, program_for(job)
        threads, each = WAVES * device.resident_threads, WARP_INSTRUCTIONS // (4 + 5 * job.factors.shape[1])
        batch = self._sizes.setdefault(program, LaunchSize(10**8, threads * each))
        shared = job.factors.nbytes + marks.nbytes
        shared *= shared <= SHARED_BYTES
        shape = len(job.factors), job.tails.shape[1], len(job.counts), job.tail_factors.shape[1], marks.shape[1]
        lists = job.below, job.above, job.tail_counts, job.tail_factors
        with device.active():
            fixed = [device.constant(job.factors), device.constant(job.tails), device.upload(marks)]
            fixed += [device.constant(job.counts), *map(device.constant, lists), device.upload(limits)]
            fixed += [*map(np.int32, shape), np.int32(limits.max()), np.uint64(origin)]
            best = device.upload(np.full(len(limits), NO_HIT))
            while start < stop:
                poll()
                end, run, span, spans = _tile(job, start, min(stop, job.batch_end(start, batch.size)), threads, each)
                span_threads = -(-(end - start) // (run * WARP)) * WARP
                tiling = np.uint64(start), np.uint64(end), np.int32(run), np.int32(span), np.uint32(span_threads)
                arguments = [*fixed, *tiling, np.int32(shared > 0), best]
                seconds = device.launch(program, "search_products", spans * span_threads, arguments, shared)
                batch.update(job.cost(start, end), seconds)
                start = end
            return device.download(best)

    def clusters(self, job: AnyJob, marks: Words, tasks: Tasks, budget: int) -> None:
        """The budget is spent over as many launches as keep each warp's share short."""
        device, program, weight = self.device, program_for(job), clusters.weight_of(tasks)
        warps = self._sizes.setdefault(program, LaunchSize(_FEWEST_WARPS, WAVES * device.resident_warps, _FEWEST_WARPS))
        if isinstance(job, SparseJob):
            kernel, size, instructions = "walk_sparse", job.scratch_ints(weight), _sparse_instructions(job, weight)
        else:
            kernel, size = "walk_clusters", 2 * weight * program.words + job.scratch_ints(weight)
            instructions = _node_instructions(job, weight, program.words)
        most_nodes = max(weight, WARP_INSTRUCTIONS // instructions)
        with device.active():
            fixed = (
                [] if isinstance(job, SparseJob) else [device.constant(job.checks, partial(_widened, program.words))]
            )
            fixed += [device.constant(job.table), device.upload(marks), *map(np.int32, (marks.shape[1], weight))]
            room, (scratch,) = device.scratch(len(tasks), 1, (size, np.uint32))
            while len(tasks):
                part, tasks = np.split(tasks, [min(room, warps.size)])
                states, longest = device.upload(part), 0.0
                for spent in range(0, budget, most_nodes):
                    poll()
                    steps = np.uint32(len(part)), np.int32(min(most_nodes, budget - spent)), np.int32(spent > 0)
                    arguments = [*fixed, states, *steps, scratch, np.int32(size)]
                    longest = max(longest, device.launch(program, kernel, WARP * len(part), arguments))
                    part[:] = device.download(states)
                    if not (part[:, clusters.STATUS] == clusters.OPEN).any():
                        break
                warps.update(len(part), longest)


def _widened(words: int, checks: Words) -> NDArray[np.uint32]:
    return np.pad(checks, ((0, 0), (0, words - checks.shape[1]))).view(np.uint32)


def _tile(job: ProductJob, start: int, stop: int, threads: int, each: int) -> tuple[int, int, int, int]:
    """Cut heads and tails into about `threads` tiles of at most `each` candidates.

    Returns where the heads of the launch end, the heads and the tails of a tile, and how many tiles a head has.
    """
    tails = int(job.tail_counts[job.top_factor(start)])
    if tails > _LEAST_SPAN:  # later heads have fewer tails, and would leave most tiles empty
        stop = min(stop, job.head_starts[np.count_nonzero(job.tail_counts > tails // 2)])
    least = min(tails, _LEAST_SPAN) + HEAD_COST
    run = max(_LEAST_RUN, min(-(-(stop - start) // threads), each // least))
    span = min(each // run, max(_LEAST_SPAN, -(-tails * (stop - start) // (run * threads))))
    span = -(-max(1, span) // TAIL_BLOCK) * TAIL_BLOCK
    return stop, run, span, -(-tails // span)


def _node_instructions(job: ClusterJob, weight: int, words: int) -> int:
    """A generous estimate: a node's loops go over the violated checks, and its repairs over a column's checks too."""
    violated = min(len(job.checks), weight * job.max_flips) // 2
    return 800 + violated * (60 + 4 * job.max_flips) * (1 + words // 64)


def _sparse_instructions(job: SparseJob, weight: int) -> int:
    """Likewise, where a node goes through the columns of each of those checks, a warp at a time."""
    sizes = job.sizes
    violated = min(sizes.checks, weight * sizes.max_flips) // 2
    return 800 + violated * (200 + 20 * sizes.max_flips) * (1 + sizes.max_width // WARP)
