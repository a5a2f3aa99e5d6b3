"""Shortest paths, where each fault flips at most two detectors and so is an edge. One with a single detector ends at
one more vertex, the boundary.

A cycle through a root is the sum of those that its edges close in a breadth-first tree from that root, and none of
those is longer. So one of them is logical if it is. A root that is done is taken out of the graph.
"""

import numpy as np

from codequest_gpu.algebra.sparse import Sparse
from codequest_gpu.circuits.model import Model
from codequest_gpu.stopping import poll

_UNSEEN, _REMOVED = -1, -2
_LAYER_SECONDS, _ARC_SECONDS = 8e-5, 6e-8


def is_graphlike(model: Model) -> bool:
    """Whether no fault flips more than two detectors."""
    return bool(model.syndromes.sizes.max(initial=0) <= 2)


class ShortestCycles:
    """Of a graphlike model in which every fault flips a detector. Each logical error passes through one of `roots`."""

    def __init__(self, model: Model) -> None:
        syndromes, boundary, count = model.syndromes, model.detectors, len(model)
        firsts = syndromes.items[syndromes.starts[:-1]]
        seconds = np.where(syndromes.sizes == 2, syndromes.items[syndromes.starts[1:] - 1], boundary)
        self._both_ends = firsts + seconds
        self._edges = Sparse(
            2 * np.arange(count + 1), np.column_stack([firsts, seconds]).ravel(), boundary + 1
        ).transposed
        self._actions = model.action_words
        self.roots: list[int] = [
            boundary,
            *np.unique(firsts[(model.actions.sizes > 0) & (seconds < boundary)]).tolist(),
        ]
        self.seconds = 0.0  # nominal, so far
        self._depths, self._parents = np.full((2, boundary + 1), _UNSEEN)
        self._sums = np.zeros((boundary + 1, self._actions.shape[1]), dtype=np.uint64)

    def root_seconds(self, limit: int) -> float:
        """A guess at the nominal time of one root."""
        return min(limit, 50) * _LAYER_SECONDS / 2 + len(self._edges.items) * _ARC_SECONDS / 2

    def remove(self, roots: list[int]) -> None:
        self._depths[roots] = _REMOVED

    def through(self, root: int, limit: int) -> list[int] | None:
        """A logical error of fewer than `limit` faults, no heavier than any through the root; or None if none is."""
        depths, parents, sums, layers = self._depths, self._parents, self._sums, [np.array([root])]
        depths[root] = sums[root] = 0
        try:
            while len(layers[-1]) and 2 * len(layers) - 1 < limit:
                poll()
                arcs = self._edges.take(layers[-1])
                self.seconds += _LAYER_SECONDS + len(arcs.items) * _ARC_SECONDS
                edges, tails = arcs.items, layers[-1][arcs.owners]
                heads = self._both_ends[edges] - tails
                new = np.flatnonzero(depths[heads] == _UNSEEN)
                parents[heads[new]] = edges[new]
                new = new[parents[heads[new]] == edges[new]]
                layers.append(heads[new])
                depths[heads[new]], sums[heads[new]] = len(layers) - 1, sums[tails[new]] ^ self._actions[edges[new]]
                flipped = (sums[tails] ^ sums[heads] ^ self._actions[edges]).any(axis=1)
                if len(closing := np.flatnonzero(flipped & (depths[heads] >= 0))):
                    best = closing[depths[heads[closing]].argmin()]
                    cycle = self._path(tails[best]) ^ self._path(heads[best]) ^ {int(edges[best])}
                    return sorted(cycle) if len(cycle) < limit else None
            return None
        finally:
            depths[np.concatenate(layers)] = _UNSEEN

    def _path(self, vertex: int) -> set[int]:
        edges = set()
        while self._depths[vertex]:
            edges.add(edge := int(self._parents[vertex]))
            vertex = self._both_ends[edge] - vertex
        return edges
