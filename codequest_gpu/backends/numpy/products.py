"""Pseudo-product batches in NumPy."""

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.jobs.products import KEY_HEAD_BITS, KEY_TAIL_BITS, NO_HIT, ProductJob

_BLOCK_WORDS = 1 << 17


def search_products(job: ProductJob, marks: Words, limits: NDArray[np.int32], start: int, stop: int) -> Words:
    best = np.full(len(limits), NO_HIT)
    tail_marks = np.bitwise_xor.reduce(marks[job.tail_factors], axis=1)
    words = len(job.tails) // job.planes
    first = start
    while first < stop:
        # The heads of one block share their top factor, and so their tails.
        top = job.top_factor(first)
        tails = job.tails[:, : job.tail_counts[top]]
        end = min(stop, job.head_starts[top + 1], first + _BLOCK_WORDS // tails.size + 1)
        factors = job.head_factors(np.arange(first, end, dtype=np.uint64))
        heads = np.bitwise_xor.reduce(job.factors[factors], axis=1)
        touched = heads.T[:, :, None] ^ tails[:, None, :]
        if job.planes == 2:
            touched = touched[:words] | touched[words:]
        weights = np.bitwise_count(touched).sum(axis=0, dtype=np.uint16)
        head, tail = np.nonzero(weights < limits.max())
        if len(head):
            found = np.bitwise_xor.reduce(marks[factors], axis=1)[head] ^ tail_marks[tail]
            marked = found.any(axis=1)
            head, tail, found = head[marked], tail[marked], found[marked]
            weight = weights[head, tail].astype(np.uint64)
            rank = (head + (first - start) << KEY_TAIL_BITS | tail).astype(np.uint64)
            keys = weight << np.uint64(KEY_HEAD_BITS + KEY_TAIL_BITS) | rank
            for query, limit in enumerate(limits.tolist()):
                hits = (found[:, query // 64] >> np.uint64(query % 64) & np.uint64(1) == 1) & (weight < limit)
                best[query] = keys[hits].min(initial=best[query])
        first = end
    return best
