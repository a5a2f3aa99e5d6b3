"""Which detector is the same check one round later, found from the faults alone.

Two detectors that look alike are matched, and the matching spreads to the neighbours that its pairs agree on most.
Of a few such attempts, that which takes the most faults to faults wins. All of it is a guess, which decides how tight
a fold is and never whether it is sound.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra.sparse import Flags, Hashes, Indices, Sparse, places_in, ranges, scrambled
from codequest_gpu.circuits.model import Model
from codequest_gpu.stopping import poll

_MAX_PAIRS = 30_000_000  # of detectors within a fault
_ANCHORS, _PARTNERS = 4, 2
_LEAST_SHARE = 0.3  # of the faults, that a shift in time must take to faults


@dataclass(frozen=True)
class Rounds:
    """For each detector: the first of its check, how many of that check come before it, and the next one or -1."""

    checks: Indices
    times: Indices
    shift: Indices

    @property
    def count(self) -> int:
        return int(self.times.max()) + 1

    def folded(self, period: int) -> Indices:
        """The map that adds up the detectors of each check whose times are equal modulo `period`."""
        return np.unique(self.checks * period + self.times % period, return_inverse=True)[1]

    def ends(self, model: Model) -> list[Indices]:
        """The faults that have no copy one round later, and those that have none one round earlier.

        An error without one of the first can be moved a round on, with its weight and its action, and time is finite.
        So some lightest logical error holds one; and likewise for the second.
        """
        back = places_in(self.shift, np.arange(model.detectors))
        return [np.flatnonzero(~_has_copy(model, shift)) for shift in (self.shift, back)]


def find_rounds(model: Model) -> Rounds | None:
    """None if the model does not seem to repeat."""
    if not 0 < np.square(model.syndromes.sizes).sum() <= 2 * _MAX_PAIRS:
        return None
    graph, best, most = _Graph(model), None, _LEAST_SHARE * len(model)
    for first, second in graph.seeds():
        if best is None or second not in (best[first], *np.flatnonzero(best == first)):
            shift = _without_cycles(graph.spread(np.array([first]), np.array([second])))
            if (kept := int(_has_copy(model, shift).sum())) > most:
                best, most = shift, kept
    if best is None:
        return None
    # The first matches were made on little evidence, so those that take few faults to faults are made again.
    syndromes = model.syndromes
    copied = np.bincount(syndromes.items, _has_copy(model, best)[syndromes.owners], model.detectors)
    sure = np.flatnonzero(4 * copied > np.bincount(syndromes.items, minlength=model.detectors))
    if 0 < len(sure) < (best >= 0).sum():
        shift = _without_cycles(graph.spread(sure, best[sure]))
        best = shift if _has_copy(model, shift).sum() > most else best
    return _chains(best)


def _without_cycles(shift: Indices) -> Indices:
    """Time never comes back, as a translation of a torus does."""
    ahead = np.append(shift, -1)
    for _ in range(len(shift).bit_length()):
        ahead = ahead[ahead]
    return np.where(ahead[:-1] < 0, shift, -1)


def _has_copy(model: Model, shift: Indices) -> Flags:
    """For each fault, whether the shift takes it to another with the same observables."""
    places = np.concatenate([shift, np.arange(model.detectors, model.faults.width)])
    images = model.faults.mapped(places, model.faults.width)
    return (images.sizes == model.faults.sizes) & (model.faults.find(images) >= 0)


def _chains(shift: Indices) -> Rounds:
    moved, firsts = np.flatnonzero(shift >= 0), np.arange(len(shift))
    times = np.zeros(len(shift), dtype=np.intp)
    firsts[shift[moved]], times[shift[moved]] = moved, 1
    while times[firsts].any():
        firsts, times = firsts[firsts], times + times[firsts]
    return Rounds(firsts, times, shift)


def _sums(owners: Indices, hashes: Hashes, count: int) -> Hashes:
    totals = np.zeros(count, dtype=np.uint64)
    np.add.at(totals, owners, hashes)
    return totals


class _Graph:
    """Detectors are neighbours if they share a fault. An arc's label stands for the kinds of those that they share."""

    def __init__(self, model: Model) -> None:
        syndromes, count = model.syndromes, model.detectors
        kinds = scrambled(model.actions.hashes + syndromes.sizes.astype(np.uint64))
        faults, lesser, greater = syndromes.pairs()
        self._arcs, arc = np.unique(np.append(lesser * count + greater, greater * count + lesser), return_inverse=True)
        self._labels = _sums(arc, np.tile(kinds[faults], 2), len(self._arcs))
        tails, heads = np.divmod(self._arcs, count)
        self._near = Sparse(np.searchsorted(tails, np.arange(count + 1)), heads, count)
        # A detector's own faults, and then those of its neighbours too.
        own = _sums(syndromes.items, kinds[syndromes.owners], count)
        self._colours = own, own + _sums(tails, scrambled(own[heads] + self._labels), count)
        pairs = syndromes.take(np.flatnonzero((syndromes.sizes == 2) & (model.actions.sizes == 0))).items.reshape(-1, 2)
        alike = own[pairs[:, 0]] == own[pairs[:, 1]]
        self._outcome_flips = pairs[alike] if alike.any() else pairs  # or what looks like them

    def seeds(self) -> Iterator[tuple[int, int]]:
        """Nearby detectors of one colour, and then the two that an outcome flips.

        Most colours are those of one check, in the rounds far from both ends.
        """
        for colours in reversed(self._colours):
            _, firsts, sizes = np.unique(colours, return_index=True, return_counts=True)
            order = np.lexsort((sizes, -np.bincount(sizes)[sizes] * np.sqrt(sizes - 1)))
            order = order[sizes[order] > 1]
            of_each_size = order[np.sort(np.unique(sizes[order], return_index=True)[1])]
            for first in firsts[of_each_size[: _ANCHORS // 2]].tolist():
                yield from ((first, second) for second in self._nearest(first, colours == colours[first]))
        yield from self._outcome_flips[len(self._outcome_flips) // 2 :][:1].tolist()

    def _nearest(self, start: int, wanted: Flags) -> list[int]:
        seen, layer, found = np.arange(len(wanted)) == start, np.array([start]), list[int]()
        while len(layer) and not found:
            layer = np.unique(self._near.take(layer).items)
            layer = layer[~seen[layer]]
            seen[layer], found = True, layer[wanted[layer]].tolist()
        return found[:_PARTNERS]

    def spread(self, sources: Indices, images: Indices) -> Indices:
        """For each detector its match, or -1, given these."""
        count = len(self._near)
        shift, taken = np.full(count, -1), np.zeros(count, dtype=bool)
        pairs = np.zeros(0, dtype=np.intp)
        votes: NDArray[Any] = np.zeros(0)
        while True:
            poll()
            shift[sources], taken[images] = images, True
            new = self._proposed(sources, images, shift < 0, ~taken)
            waiting = (shift[pairs // count] < 0) & ~taken[pairs % count]
            pairs, which = np.unique(np.append(pairs[waiting], new), return_inverse=True)
            if not len(pairs):
                return shift
            votes = np.bincount(which, np.append(votes[waiting], np.ones(len(new))))
            sources, images = np.divmod(pairs, count)
            alike = sum(colours[sources] == colours[images] for colours in self._colours)
            adjacent = self._arcs[np.minimum(np.searchsorted(self._arcs, pairs), len(self._arcs) - 1)] == pairs
            scores = 8 * votes + 2 * alike + adjacent
            sure = _is_sole_best(sources, scores) & _is_sole_best(images, scores) & (2 * votes > votes.max())
            chosen = np.flatnonzero(sure) if sure.any() else [scores.argmax()]
            sources, images = sources[chosen], images[chosen]

    def _proposed(self, sources: Indices, images: Indices, unmatched: Flags, untaken: Flags) -> Indices:
        """For each pair, every neighbour of its source with every one of its image whose arc has the same label."""
        sides = []
        for own, free in ((sources, unmatched), (images, untaken)):
            sizes = self._near.starts[own + 1] - self._near.starts[own]
            arcs = ranges(self._near.starts[own], sizes)
            keys, heads = self._labels[arcs] + np.repeat(scrambled(sources), sizes), self._near.items[arcs]
            order = np.argsort(keys[free[heads]])
            sides.append((keys[free[heads]][order], heads[free[heads]][order]))
        (keys, heads), (their_keys, their_heads) = sides
        firsts, ends = (np.searchsorted(their_keys, keys, side) for side in ("left", "right"))
        heads, their_heads = np.repeat(heads, ends - firsts), their_heads[ranges(firsts, ends - firsts)]
        return (heads * len(unmatched) + their_heads)[heads != their_heads]


def _is_sole_best(owners: Indices, scores: NDArray[np.float64]) -> Flags:
    _, owners = np.unique(owners, return_inverse=True)
    best = np.zeros(owners.max() + 1)
    np.maximum.at(best, owners, scores)
    top = scores == best[owners]
    return top & (np.bincount(owners, top)[owners] == 1)
