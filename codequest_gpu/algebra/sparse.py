"""Matrices over GF(2) in memory that grows with their ones."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]
Hashes = NDArray[np.uint64]
Flags = NDArray[np.bool_]


def scrambled(numbers: NDArray[np.integer[Any]]) -> Hashes:
    """A hash of each number, the same on every machine."""
    mixed = (numbers.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(factor)
    return mixed ^ mixed >> np.uint64(31)


def ranges(starts: Indices, sizes: Indices) -> Indices:
    """For each start so many consecutive numbers, one range after another."""
    return np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def places_in(keys: NDArray[Any], wanted: NDArray[Any]) -> Indices:
    """For each wanted value the first place of an equal key, or -1."""
    if not len(keys):
        return np.full(len(wanted), -1)
    order = np.argsort(keys)
    asked = order if wanted is keys else np.argsort(wanted)  # a search in ascending order stays in the cache
    keys, wanted = keys[order], wanted[asked]
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    nearest, places = np.minimum(np.searchsorted(keys[starts], wanted), len(starts) - 1), np.empty_like(asked)
    places[asked] = np.where(keys[starts[nearest]] == wanted, np.minimum.reduceat(order, starts)[nearest], -1)
    return places


@dataclass(frozen=True, eq=False)
class Sparse:
    """Row i has its ones at `items[starts[i] : starts[i + 1]]`, in ascending order and below `width`.

    Hashes only propose equal rows; every method that reports one has compared the rows themselves.
    """

    starts: Indices
    items: Indices
    width: int

    @classmethod
    def of_entries(cls, rows: Indices, items: Indices, count: int, width: int) -> "Sparse":
        """`count` rows with ones at these places. A place given twice cancels."""
        keys = np.sort(rows * width + items)
        if not (fresh := keys[1:] != keys[:-1]).all():
            firsts = np.flatnonzero(np.append(True, fresh))
            keys = keys[firsts[np.diff(firsts, append=len(keys)) % 2 == 1]]
        starts = np.searchsorted(keys, np.arange(count + 1) * width)
        return cls(starts, keys % max(1, width), width)

    @classmethod
    def of_lists(cls, rows: Sequence[Iterable[int]], width: int) -> "Sparse":
        lists = list(map(list, rows))
        owners = np.repeat(np.arange(len(lists)), list(map(len, lists)))
        return cls.of_entries(owners, np.fromiter(chain.from_iterable(lists), np.intp), len(lists), width)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, row: int) -> Indices:
        return self.items[self.starts[row] : self.starts[row + 1]]

    def lists(self) -> list[list[int]]:
        items, starts = self.items.tolist(), self.starts.tolist()
        return [items[starts[i] : starts[i + 1]] for i in range(len(self))]

    @property
    def sizes(self) -> Indices:
        return np.diff(self.starts)

    @property
    def owners(self) -> Indices:
        """The row of each item."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def transposed(self) -> "Sparse":
        return Sparse.of_entries(self.items, self.owners, self.width, len(self))

    @cached_property
    def hashes(self) -> Hashes:
        """Linear: that of a sum of rows is the XOR of theirs."""
        running = np.zeros(len(self.items) + 1, np.uint64)
        np.bitwise_xor.accumulate(scrambled(np.arange(self.width))[self.items], out=running[1:])
        return running[self.starts[1:]] ^ running[self.starts[:-1]]

    def take(self, rows: Indices) -> "Sparse":
        sizes = self.starts[rows + 1] - self.starts[rows]
        return Sparse(np.append(0, np.cumsum(sizes)), self.items[ranges(self.starts[rows], sizes)], self.width)

    def mapped(self, places: Indices, width: int) -> "Sparse":
        """The linear image in which item i is added to item `places[i]`, or dropped where that is -1."""
        images = places[self.items]
        return Sparse.of_entries(self.owners[images >= 0], images[images >= 0], len(self), width)

    def sum(self, rows: Sequence[int] | Indices) -> Indices:
        items, counts = np.unique(self.take(np.asarray(rows, dtype=np.intp)).items, return_counts=True)
        return items[counts % 2 == 1]

    def find(self, rows: "Sparse") -> Indices:
        """For each of those rows, the first equal one here, or -1. A clash of hashes can only give a false -1."""
        places = places_in(self.hashes, rows.hashes)
        found = np.flatnonzero(places >= 0)
        found = found[self.sizes[places[found]] == rows.sizes[found]]
        theirs = rows.take(found)
        found = np.delete(found, theirs.owners[theirs.items != self.take(places[found]).items])
        equal = np.full(len(rows), -1)
        equal[found] = places[found]
        return equal

    def distinct(self) -> tuple[Indices, Indices]:
        """The first of each set of equal rows that are not empty; and for each row its place among those, or -1."""
        own, leaders = np.arange(len(self)), self.find(self)
        leaders = np.where(leaders < 0, own, leaders)
        first = (leaders == own) & (self.sizes > 0)
        return np.flatnonzero(first), np.where(first, np.cumsum(first) - 1, -1)[leaders]

    def pairs(self) -> tuple[Indices, Indices, Indices]:
        """Every two items of a row: the row, the lesser and the greater."""
        owners, own = self.owners, np.arange(len(self.items))
        later = self.starts[owners + 1] - own - 1
        return np.repeat(owners, later), np.repeat(self.items, later), self.items[ranges(own + 1, later)]
