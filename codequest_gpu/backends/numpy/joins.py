"""Joins by looking up every pair of entries, some thousands at a time."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.jobs.joins import HEAVY, Join, JoinJob, Tables, all_places
from codequest_gpu.stopping import poll

_BLOCK_BITS = 14
_RESIDUE = np.uint64(2**32 - 1)


def join_tables(job: JoinJob, tables: Tables, modulus: int) -> None:
    for join in job.rows:
        _join(join, job.maps_of(join), tables, modulus)


def _join(join: Join, maps: Words, tables: Tables, modulus: int) -> None:
    outputs = min(join.bits, _BLOCK_BITS)
    terms = join.bits + min(join.term_bits, _BLOCK_BITS - outputs)
    block = all_places(np.concatenate([maps[:outputs], maps[join.bits : terms]])).reshape(2, -1, 1 << outputs)
    left, right = tables[join.left :], tables[join.right :]
    for i, first in enumerate(_each_place(maps[outputs : join.bits])):
        out = tables[join.out + (i << outputs) :][: 1 << outputs]
        for turn, other in enumerate(_each_place(maps[terms:])):
            poll()
            at = first ^ other ^ (join.left_origin, join.right_origin)
            a, b = left.take(block[0] ^ at[0]), right.take(block[1] ^ at[1])
            if modulus:
                products = ((a >> 32) + (b >> 32)) << 32 | (a & _RESIDUE) * (b & _RESIDUE) % modulus
                out[:] = _lightest(np.vstack([products, out]) if turn else products, modulus)
            else:
                least = (np.minimum(a, HEAVY - b) + b).min(axis=0)
                out[:] = np.minimum(least, out) if turn else least


def _each_place(maps: Words) -> Iterator[NDArray[np.intp]]:
    """`all_places`, without holding them all."""
    lower = all_places(maps[:_BLOCK_BITS]).T
    for upper in _each_place(maps[_BLOCK_BITS:]) if len(maps) > _BLOCK_BITS else [0]:
        yield from lower ^ upper


def _lightest(tallies: Words, modulus: int) -> Words:
    weights = tallies >> 32
    least = weights.min(axis=0)
    return least << 32 | (tallies & _RESIDUE).sum(axis=0, where=weights == least) % modulus
