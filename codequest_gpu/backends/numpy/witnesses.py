"""The witness search in plain Python: a new elimination each round, and the sums of up to two rows."""

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.jobs.witnesses import WitnessJob, weights_of
from codequest_gpu.stopping import poll


def find_witnesses(job: WitnessJob, orders: NDArray[np.int32], seed: int) -> Words:
    random = np.random.default_rng(seed)
    rows, width, limits = gf2.from_words(job.rows), 64 * job.words, job.limits.tolist()
    columns = (1 << width) - 1
    kept: list[tuple[int, int]] = []
    for order in orders:
        for _ in range(job.rounds):
            poll()
            first = (job.planes * order[:, None] + np.arange(job.planes)).ravel()
            rows = list(gf2.reduced_on(rows, np.append(first, np.arange(len(first), 64 * job.rows.shape[1]))).values())
            some = [rows[i] for i in random.permutation(len(rows))[: 2 * job.half]]
            sums = rows + [a ^ b for i, a in enumerate(some) for b in some[:i]]
            weighed = zip(weights_of([word & columns for word in sums], job.planes), sums, strict=True)
            kept = sorted({*kept, *(entry for entry in weighed if entry[0] < limits[-1])})
            if job.keep:
                kept = kept[: job.keep]
            else:
                kept = [(w, word) for w, word in kept if word >> width and w < limits[word.bit_length() - width - 1]]
                kept = [kept[i] for i in gf2.independent_places([word >> width for _, word in kept])]
            order = random.permutation(order)
    return gf2.to_words([word & columns for _, word in kept], job.words)
