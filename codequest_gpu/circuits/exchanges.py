"""Sets of three or four faults that add up to nothing, and the pairs that they rule out of a lightest error.

Two faults of such a triple can be replaced by the third, so no lightest error holds both. Two of a quadruple can be
exchanged for the other two, which keeps the weight. Of the errors that such exchanges connect, only the best need be
met: that with the most faults of rank 0, then of rank 1, and so on. It holds no pair that has a better one to go to.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from codequest_gpu.algebra.sparse import Indices, Sparse, places_in, scrambled
from codequest_gpu.circuits.model import Model
from codequest_gpu.stopping import poll

_PAIR_BYTES = 200  # about the most memory that is in use for each pair
_EQUAL_PAIRS = 6  # how many others with its sum a pair is matched with
_SPLITS = (0, 1, 2, 3), (0, 2, 1, 3), (0, 3, 1, 2)


class NeutralSets(NamedTuple):
    """A row for each, of distinct faults in ascending order."""

    triples: Indices
    quadruples: Indices

    def conflicts(self, ranks: Indices) -> Sparse:
        """For each fault, those that the best errors do not hold with it. `ranks` ascend, one for each fault."""
        count, pairs = len(ranks), [self.triples[:, pair] for pair in ((0, 1), (0, 2), (1, 2))]
        for split in _SPLITS:
            one, other = np.hsplit(self.quadruples[:, split], 2)
            excess = (ranks[one] - ranks[other]) @ [count, 1]
            pairs += [one[excess > 0], other[excess < 0]]
        return conflicts_of(np.concatenate(pairs), count)


def conflicts_of(pairs: Indices, count: int) -> Sparse:
    """Each of so many faults with those that it is paired with."""
    keys = _distinct(np.append(pairs @ [count, 1], pairs @ [1, count]))
    return Sparse(np.searchsorted(keys, np.arange(count + 1) * count), keys % count, count)


def neutral_sets(model: Model, detectors: Indices, memory_limit: int) -> NeutralSets:
    """Those made of pairs that meet at one of the detectors, as many of the first as fit in so many bytes."""
    checks, count, hashes = model.syndromes.transposed.take(detectors), len(model), model.faults.hashes
    affordable = np.cumsum(checks.sizes**2) <= 2 * memory_limit / _PAIR_BYTES
    _, firsts, seconds = checks.take(np.flatnonzero(affordable)).pairs()
    firsts, seconds = np.divmod(_distinct(firsts * count + seconds), count)
    poll()
    order = np.argsort(sums := hashes[firsts] ^ hashes[seconds], kind="stable")
    pairs, sums = np.column_stack([firsts[order], seconds[order]]), sums[order]
    poll()
    thirds = places_in(hashes, sums)
    triples = np.column_stack([pairs[thirds >= 0], thirds[thirds >= 0]])
    pairs, sums, quadruples = pairs[thirds < 0], sums[thirds < 0], []
    for step in range(1, _EQUAL_PAIRS + 1):
        equal = np.flatnonzero(sums[step:] == sums[:-step])
        quadruples.append(np.hstack([pairs[equal], pairs[equal + step]]))
    return NeutralSets(_checked(model, triples), _checked(model, np.concatenate(quadruples)))


def _distinct(keys: Indices) -> Indices:
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) != 0]


def _checked(model: Model, sets: Indices) -> Indices:
    """Without repeats, and without those that only their hashes make neutral."""
    poll()
    sets = np.sort(sets, axis=1)
    hashes = reduce(np.bitwise_xor, scrambled(np.arange(len(model)))[sets.T])
    order = np.argsort(hashes)
    sets = sets[order[np.diff(hashes[order], prepend=np.uint64(0)) != 0]]
    sets = sets[reduce(np.logical_and, sets.T[1:] > sets.T[:-1])]
    terms = model.faults.take(sets.ravel())
    sums = Sparse.of_entries(terms.owners // sets.shape[1], terms.items, len(sets), terms.width)
    return sets[sums.sizes == 0]
