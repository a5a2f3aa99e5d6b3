"""The syndrome engine's passes in NumPy: sort the stored syndromes, then look the probes up."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.jobs.collisions import CollisionJob, Join

Sets = NDArray[np.int32]
_BLOCK_SETS = 1 << 18


def find_collisions(job: CollisionJob, marks: Words, start: int, stop: int) -> Sets | None:
    span = gf2.Span()
    errors: list[list[int]] = []

    def keep(first: Sets, second: Sets) -> None:
        pairs = np.hstack([first, second])
        found, rows = np.unique(_sums(marks, pairs), return_index=True)
        for mark, columns in zip(found, pairs[rows].tolist(), strict=True):
            if span.add(int.from_bytes(mark.tobytes(), "little")):
                errors.append(columns + [-1] * (job.weight - len(columns)))

    for number in range(start, stop):
        stored = np.concatenate(list(_sets(job.stored, number, job.pass_bits)))
        known, first, which = np.unique(_sums(job.syndromes, stored), return_index=True, return_inverse=True)
        if 2 * len(known) >= job.max_slots:
            return None
        if not len(known):
            continue
        repeats = first[which] != np.arange(len(stored))
        keep(stored[first[which[repeats]]], stored[repeats])
        for probes in _sets(job.probes, number, job.pass_bits):
            wanted = _sums(job.syndromes, probes)
            place = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
            match = known[place] == wanted
            keep(stored[first[place[match]]], probes[match])
    return np.array(errors, dtype=np.int32).reshape(-1, job.weight)


def _sums(rows: Words, sets: Sets) -> NDArray[Any]:
    """Each set's sum of rows, as one value that sorts and compares."""
    sums = np.zeros((len(sets), rows.shape[1]), dtype=np.uint64)
    for columns in sets.T:
        sums ^= rows[columns]
    return sums[:, 0] if rows.shape[1] == 1 else sums.view(f"V{8 * rows.shape[1]}")[:, 0]


def _sets(join: Join, number: int, pass_bits: int) -> Iterator[Sets]:
    """The sets of one pass, in at least one block."""
    buckets = join.head_buckets + ((join.head_keys ^ np.uint64(number)) % np.uint64(2**pass_bits)).astype(np.intp)
    firsts = join.bucket_starts[buckets]
    sizes = join.bucket_starts[buckets + 1] - firsts
    for block in np.array_split(np.arange(len(sizes)), int(sizes.sum()) // _BLOCK_SETS + 1):
        counts = sizes[block]
        heads = np.repeat(block, counts)
        tails = np.repeat(firsts[block] - np.cumsum(counts) + counts, counts) + np.arange(len(heads))
        ordered = join.tail_begins[tails] > join.head_ends[heads]
        yield np.hstack([join.head_columns[heads[ordered]], join.tail_columns[tails[ordered]]])
