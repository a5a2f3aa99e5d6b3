"""The sets of qubits that one generator can act on, up to translation, in a window or on a torus."""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.backends.jobs.patterns import NO_TERM
from codequest_gpu.backends.jobs.translations import Ints

_BLOCK = 1 << 16


@dataclass(frozen=True)
class Box:
    """Cells in which site s of the cell (x, y) is the place (x * up + y) * sites + s.

    With a `twist` it is the torus with the periods (across, twist) and (0, up), and otherwise a window.
    """

    sites: int
    across: int
    up: int
    twist: int | None = None

    @property
    def places(self) -> int:
        return self.across * self.up * self.sites

    @property
    def leading(self) -> int:
        """Every support has a translate that holds one of the first so many places."""
        return self.sites * (self.up if self.twist is None else 1)

    def listed(self, weight: int) -> int:
        """How many sets are looked at to find the supports of up to this weight."""
        return sum(comb(self.places, own) - comb(self.places - self.leading, own) for own in range(2, weight + 1))

    def split(self, places: Ints) -> tuple[Ints, Ints, Ints]:
        cell, site = np.divmod(places, self.sites)
        return site, *np.divmod(cell, self.up)

    def place(self, site: Ints | int, x: Ints, y: Ints) -> Ints:
        if self.twist is not None:
            x, y = x % self.across, (y - x // self.across * self.twist) % self.up
        places: Any = (x * self.up + y) * self.sites + site
        return places

    def translated(self, site: Ints, x: Ints, y: Ints, term: int) -> Ints:
        """The places of sets, each moved so that this one of its terms is in the first cell."""
        return self.place(site, x - x[:, [term]], y - y[:, [term]])


class Supports:
    """`terms` has a row of places for each, the lighter ones first, and in a window then the more compact ones."""

    def __init__(self, box: Box, weight: int) -> None:
        self.box = box
        weights = range(2, min(weight, box.places) + 1)
        binomials = [[comb(place, i) for place in range(box.places)] for i in range(1, weights[-1] + 1)]
        self._binomials = np.array(binomials, dtype=np.int64)
        self._lookup: dict[int, tuple[NDArray[np.int64], Ints]] = {}  # by weight: ascending keys, and their numbers
        parts, count = [], 0
        for own in weights:
            sets = _sets(box, own)
            blocks = (sets[start : start + _BLOCK] for start in range(0, len(sets), _BLOCK))
            sets = np.concatenate([block[self._keys(block) == self._least_keys(*box.split(block))] for block in blocks])
            keys = self._keys(sets)
            order = np.lexsort((keys, self._spread(sets)))
            self._lookup[own] = np.sort(keys), (count + np.argsort(keys[order])).astype(np.int32)
            parts.append(np.pad(sets[order], ((0, 0), (0, weight - own)), constant_values=NO_TERM))
            count += len(sets)
        self.terms: Ints = np.concatenate(parts)

    def moved(self, terms: Ints, motion: Callable[[Ints, Ints, Ints], tuple[Ints, Ints, Ints]]) -> Ints:
        """For each of some rows of `terms`, the number of its image, or -1 if that does not fit the window."""
        numbers = np.full(len(terms), -1, dtype=np.int32)
        weights = (terms != NO_TERM).sum(axis=1)
        for weight, (keys, own) in self._lookup.items():
            rows = np.flatnonzero(weights == weight)
            found = self._least_keys(*motion(*self.box.split(terms[rows, :weight])))
            numbers[rows[found >= 0]] = own[np.searchsorted(keys, found[found >= 0])]
        return numbers

    def _keys(self, places: Ints) -> NDArray[np.int64]:
        """Each set's rank among all of its size."""
        return self._binomials[np.arange(places.shape[1]), np.sort(places, axis=1)].sum(axis=1)

    def _least_keys(self, site: Ints, x: Ints, y: Ints) -> NDArray[np.int64]:
        """The key of the translate that stands for each set, or -1."""
        box = self.box
        if box.twist is not None:
            return np.minimum.reduce([self._keys(box.translated(site, x, y, i)) for i in range(site.shape[1])])
        x, y = x - x.min(axis=1, keepdims=True), y - y.min(axis=1, keepdims=True)
        fits = (x.max(axis=1) < box.across) & (y.max(axis=1) < box.up)
        return np.where(fits, self._keys(box.place(site, x, y) * fits[:, None]), -1)

    def _spread(self, sets: Ints) -> Ints:
        _, x, y = self.box.split(sets)
        spread = np.zeros(len(sets), dtype=np.int32)
        for i in range(sets.shape[1] if self.box.twist is None else 0):
            spread += ((x - x[:, [i]]) ** 2 + (y - y[:, [i]]) ** 2).sum(axis=1, dtype=np.int32)
        return spread


def _sets(box: Box, weight: int) -> Ints:
    """All sets of so many places that hold a leading one."""
    sets = np.arange(min(box.leading, box.places - weight + 1), dtype=np.int32)[:, None]
    for size in range(1, weight):
        counts = box.places - weight + size - sets[:, -1]
        sets = np.repeat(sets, counts, axis=0)
        steps = np.arange(len(sets)) - np.repeat(np.cumsum(counts) - counts, counts) + 1
        sets = np.column_stack([sets, (sets[:, -1] + steps).astype(np.int32)])
    return sets
