"""Joins of the trellis's tables.

A table has 2**bits entries, and all tables lie in one array. A join has a *map* for each bit of the new table's index,
and one for each of its `term_bits`. A map is a place in the left table and one in the right, and maps add up by XOR.
Entry s of the new table combines, for every term t, the two entries at the join's origin plus the maps of the
bits of s and t.

- Without a modulus an entry is a weight of one byte, and the new one is the least sum of two, or HEAVY if that is less.
- With one, which is below 2**31, an entry is a *tally*: a weight in the upper half of a word, and a residue in the
  lower. The new weight is the least sum of two, and the new residue adds up the products of the terms that reach it.

Every table has room for at least CHUNK entries, and the one that a join writes overlaps neither that it reads.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.gf2 import Words

Tables = NDArray[np.unsignedinteger[Any]]  # of bytes or of words

HEAVY = 255
CHUNK_BITS = 4
CHUNK = 1 << CHUNK_BITS
# Work is counted in pairs of weights whose lanes the host's vectors take from one chunk of each table.
TALLY_WORK, JOIN_WORK = 40, 1 << 14  # of a pair of tallies; of any join


class Join(NamedTuple):
    """A row of `JoinJob.joins`. The first three are where the tables start."""

    left: int
    right: int
    out: int
    left_bits: int
    right_bits: int
    bits: int
    term_bits: int
    first_map: int
    left_origin: int = 0
    right_origin: int = 0
    keeps_parts: int = 1  # whether the two tables are read again
    passes: int = CHUNK  # from how many pairs of chunks the entries of one chunk come, which only tells the work

    def work(self, tallies: bool) -> int:
        return JOIN_WORK + ((TALLY_WORK if tallies else self.passes) << self.bits + self.term_bits)


@dataclass(frozen=True, eq=False)
class JoinJob:
    """Joins to be done in order. `maps` has a row for each map."""

    rows: Sequence[Join]
    maps: Words

    @cached_property
    def joins(self) -> NDArray[np.int64]:
        return np.array(self.rows, dtype=np.int64)

    def maps_of(self, join: Join) -> Words:
        return self.maps[join.first_map : join.first_map + join.bits + join.term_bits]

    def work(self, tallies: bool) -> int:
        return sum(join.work(tallies) for join in self.rows)

    def part(self, join: Join, bits: int, first: int) -> "JoinJob":
        """The 2**bits entries of one join from `first` on, which is a multiple of that."""
        maps = self.maps_of(join)
        left, right = places_of(maps, first).tolist()
        row = join._replace(out=join.out + first, bits=bits, first_map=0, keeps_parts=1)
        row = row._replace(left_origin=join.left_origin ^ left, right_origin=join.right_origin ^ right)
        return JoinJob([row], np.concatenate([maps[:bits], maps[join.bits :]]))

    def batches(self, tallies: bool, most_work: Callable[[], float], least_bits: int) -> Iterator["JoinJob"]:
        """The same in jobs of about so much work. A longer join is cut into parts of no fewer bits than given."""
        start = 0
        while start < len(self.rows):
            join, stop = self.rows[start], start + 1
            room, first = most_work() - join.work(tallies), 0
            while room >= 0 and stop < len(self.rows) and (room := room - self.rows[stop].work(tallies)) >= 0:
                stop += 1
            if stop > start + 1 or room >= 0 or join.bits <= least_bits:
                yield self if stop - start == len(self.rows) else JoinJob(self.rows[start:stop], self.maps)
                first = 1 << join.bits
            while first < 1 << join.bits:
                bits = max(least_bits, join.bits - int(join.work(tallies) / most_work()).bit_length())
                bits = min(bits, next(gf2.bits(first), bits))
                yield self.part(join, bits, first)
                first += 1 << bits
            start = stop


def places_of(maps: Words, subset: int) -> NDArray[np.intp]:
    """The sum of one subset of some maps: a left place and a right place."""
    places: Words = np.bitwise_xor.reduce(maps[list(gf2.bits(subset))], initial=0)
    return places.astype(np.intp)


def all_places(maps: Words) -> NDArray[np.intp]:
    """The sums of all subsets of some maps: a row of left places and one of right places."""
    sums = np.zeros((2, 1 << len(maps)), dtype=np.intp)
    for bit, own in enumerate(maps.astype(np.intp)):
        np.bitwise_xor(sums[:, : 1 << bit], own[:, None], out=sums[:, 1 << bit : 2 << bit])
    return sums
