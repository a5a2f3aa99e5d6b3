"""How a local search on a graph changes and scores generators, each on a connected set of vertices."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.backends.jobs.patterns import NO_TERM
from codequest_gpu.backends.jobs.space import Records
from codequest_gpu.backends.jobs.translations import Ints
from codequest_gpu.errors import InputError
from codequest_gpu.lattice.lattice import Lattice
from codequest_gpu.patterns.climbing import Floats, Patterns, Words, below, uniform

MAX_CONNECTED_SETS = 2_000_000
# A chain's steps for each vertex, and its slack.
STEPS, SLACK = 64, 0.08
# A proposal changes up to so many generators near each other, each further one with this chance.
CHANGES, GOES_ON = 4, 0.6
# The shares of changes that leave a vertex without a generator, and of those that the next one stays at.
EMPTY, STAYS = 0.25, 0.3
# What an error costs beside one that is lighter by 1; and a qubit that is left out, to which a search tends otherwise.
RARITY, LEFT_OUT = 0.2, 0.2


class GraphMoves:
    """Each vertex has one generator of each kind that acts on it, or none. Every span has such a basis.

    Nearly all patterns have distance 1 or 2. So a chain picks a number of logical qubits, and lessens their errors.
    """

    floor = 1

    def __init__(self, graph: Lattice, weight: int, min_distance: int) -> None:
        self.shape, self.sites, self.steps, self.slack = (
            (2, graph.sites, weight),
            graph.sites,
            STEPS * graph.sites,
            SLACK,
        )
        sets = connected_sets(graph, weight)
        rows, places = np.nonzero(sets != NO_TERM)
        keys = sets[rows, places] * (weight - 1) + (sets != NO_TERM).sum(axis=1)[rows] - 2
        # For each vertex and size, the sets of that size that hold it; and an empty one.
        self._sets = np.vstack([sets[rows[np.argsort(keys, kind="stable")]], np.full(weight, NO_TERM, dtype=np.int32)])
        self._starts = np.searchsorted(np.sort(keys), np.arange(graph.sites * (weight - 1) + 1))
        self._costs = RARITY ** np.arange(3) * (np.arange(1, 4) < min_distance)

    def least_products(self, scores: Floats) -> Floats:
        return np.zeros_like(scores)

    def scores(self, survivors: Records, chains: Words) -> Floats:
        wanted, errors = (1 + self.sites / 4) ** uniform(chains, 1)[0] ** 2 // 1, survivors["errors"]
        cost = np.sqrt(errors[:, :, 1:] @ self._costs) + LEFT_OUT * errors[:, :, 0]
        return (survivors["stronger"][:, 0] >= wanted) * np.exp(-cost.sum(axis=1))

    def propose(self, patterns: Patterns, is_new: NDArray[np.bool_], chains: Words, words: Words) -> None:
        rows, weight, (first, count) = np.arange(len(patterns)), self.shape[2], uniform(words, 2)
        vertices = below(self.sites, first)
        for change in range(CHANGES):
            kind, empty, size, place, stays, term = uniform(words + np.uint64(8 * change + 8), 6)
            keys = vertices * (weight - 1) + below(weight - 1, size)
            starts, counts = self._starts[keys], self._starts[keys + 1] - self._starts[keys]
            own = self._sets[np.where((empty < EMPTY) | (counts == 0), -1, starts + below(counts, place))]
            chosen = rows[count < GOES_ON**change]
            patterns[chosen, below(2, kind[chosen]), vertices[chosen]] = own[chosen]
            others = own[rows, below(weight, term)]
            vertices = np.where((others == NO_TERM) | (stays < STAYS), vertices, others)


@lru_cache(maxsize=4)
def connected_sets(graph: Lattice, weight: int) -> Ints:
    """Of 2 to so many vertices, the small ones first, as rows that end in NO_TERM."""
    neighbours = [{ray.site for ray in rays} for rays in graph.rays]
    layers = [{frozenset([vertex]) for vertex in range(graph.sites)}]
    while len(layers) < weight:
        layers.append(set())
        for own in layers[-2]:
            layers[-1].update(own | {other} for vertex in own for other in neighbours[vertex] - own)
            if len(layers[-1]) > MAX_CONNECTED_SETS:
                raise InputError(
                    f"{graph.name} has more than {MAX_CONNECTED_SETS:,} connected sets of {len(layers)} vertices; "
                    "give a lower `weight=`"
                )
    rows = [own + [NO_TERM] * (weight - len(own)) for layer in layers[1:] for own in sorted(map(sorted, layer))]
    return np.array(rows, dtype=np.int32)
