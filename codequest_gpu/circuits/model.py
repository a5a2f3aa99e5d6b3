"""An error model: what each fault flips."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.sparse import Indices, Sparse, places_in
from codequest_gpu.distance.sweeps.base import checksum, digest


@dataclass(frozen=True, eq=False)
class Model:
    """`faults` has a row for each, of its *targets*: the detectors, and the observables, which are numbered after them.

    An *error* is a set of faults that flips no detector. It is *logical* if it flips an observable.
    """

    faults: Sparse
    detectors: int

    @classmethod
    def of_rows(cls, rows: list[int], detectors: int, targets: int) -> "Model":
        """Each fault as the bits of its targets."""
        return cls(Sparse.of_entries(*gf2.entries(rows), len(rows), targets), detectors)

    def __len__(self) -> int:
        return len(self.faults)

    @property
    def observables(self) -> int:
        return self.faults.width - self.detectors

    @cached_property
    def syndromes(self) -> Sparse:
        return self._between(0, self.detectors)

    @cached_property
    def actions(self) -> Sparse:
        return self._between(self.detectors, self.faults.width)

    @cached_property
    def action_rows(self) -> list[int]:
        return gf2.from_entries(self.actions.owners, self.actions.items, len(self))

    @cached_property
    def action_words(self) -> gf2.Words:
        return gf2.to_words(self.action_rows, gf2.words_for(self.observables))

    def _between(self, first: int, end: int) -> Sparse:
        kept = (first <= self.faults.items) & (self.faults.items < end)
        return Sparse(np.append(0, np.cumsum(kept))[self.faults.starts], self.faults.items[kept] - first, end - first)

    @cached_property
    def key(self) -> str:
        return digest(self.detectors, checksum(self.faults.starts, self.faults.items))

    def identity(self) -> tuple[str, str]:
        """For a checkpoint."""
        return "circuit", self.key

    def is_logical(self, faults: list[int]) -> bool:
        flipped = self.faults.sum(faults)
        return len(flipped) > 0 and bool(flipped[0] >= self.detectors)

    def light_error(self) -> list[int] | None:
        """A logical error of one fault if there is any; or else of two, if their hashes give one away."""
        if len(alone := np.flatnonzero((self.syndromes.sizes == 0) & (self.actions.sizes > 0))):
            return [int(alone[0])]
        twins = places_in(self.syndromes.hashes, self.syndromes.hashes)
        pairs = ([int(twins[i]), int(i)] for i in np.flatnonzero(self.faults.hashes != self.faults.hashes[twins]))
        return next(filter(self.is_logical, pairs), None)

    def detectors_around(self, first: Indices, most: int | None = None) -> Indices:
        """These, then those that share a fault with them, and so on, until there are `most` or no others."""
        seen, layers, count = np.zeros(self.detectors, dtype=bool), [first], len(first)
        while len(layers[-1]) and count < (most or self.detectors):
            seen[layers[-1]] = True
            near = self.syndromes.take(self.syndromes.transposed.take(layers[-1]).items).items
            layers.append(np.unique(near[~seen[near]]))
            count += len(layers[-1])
        return np.concatenate(layers)[:most]

    def image(self, detectors: Indices, observables: Indices | None = None) -> "Image":
        """Detector i is added to detector `detectors[i]`, or dropped for -1. Only these observables are kept."""
        kept = np.arange(self.observables) if observables is None else observables
        count, places = int(detectors.max(initial=-1)) + 1, np.full(self.observables, -1)
        places[kept] = count + np.arange(len(kept))
        faults = self.faults.mapped(np.concatenate([detectors, places]), count + len(kept))
        firsts, columns = faults.distinct()
        return Image(Model(faults.take(firsts), count), columns)

    def restricted(self, faults: Indices) -> "Model":
        """Only these faults, in this order, and the targets that they flip."""
        rows = self.faults.take(faults)
        used, items = np.unique(rows.items, return_inverse=True)
        return Model(Sparse(rows.starts, items, len(used)), int(np.searchsorted(used, self.detectors)))


class Image(NamedTuple):
    """A model after a linear map of its detectors, without empty and repeated faults.

    A logical error on the observables that are kept maps to one that is no heavier, so its distance is a lower bound.
    """

    model: Model
    columns: Indices  # for each fault of the source, the one that it has become, or -1 if it flips nothing
