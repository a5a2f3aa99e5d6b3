"""Which of an image's lightest errors come from an error of the same weight.

An error that weighs as much as the image's distance loses nothing on its way there: it is one preimage of each fault of
a lightest error of the image. So if none of those *lifts*, the distance is greater.
"""

from collections.abc import Iterator

import numpy as np

from codequest_gpu.algebra.sparse import Indices, Sparse
from codequest_gpu.backends.jobs.sparse import SparseJob
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.circuits.exchanges import conflicts_of
from codequest_gpu.circuits.model import Image, Model
from codequest_gpu.circuits.sweeping import sweep_of
from codequest_gpu.circuits.tree import Tree, narrowest_checks
from codequest_gpu.distance.sweeps.clusters import SparseSpace
from codequest_gpu.stopping import poll

_RIVALS = 24  # how many of the later preimages of a fault each one bans
_SETUP_SECONDS, _FAULT_SECONDS = 6e-4, 2e-6


class Lifts:
    """From an image of `source`, as `tree` numbers it. `times` orders the detectors of the source."""

    def __init__(self, source: Model, image: Image, tree: Tree, times: Indices, backend: Backend) -> None:
        self._source, self._tree, self._backend = source, tree, backend
        self._by_time = np.argsort(times[source.syndromes.items[source.syndromes.starts[:-1]]], kind="stable")
        kept = np.flatnonzero(image.columns[self._by_time] >= 0)
        columns = tree.places[image.columns[self._by_time[kept]]]
        self._preimages = Sparse.of_entries(columns, kept, len(tree.model), len(source))
        self._quadruples = quadruples = tree.neutrals.quadruples
        self._holding = Sparse(4 * np.arange(len(quadruples) + 1), quadruples.ravel(), len(tree.model)).transposed

    def class_of(self, error: list[int]) -> Iterator[frozenset[int]]:
        """The lightest errors that the tree's symmetries and exchanges make of one, which is the first."""
        members, seen = [frozenset(error)], {frozenset(error)}
        for member in members:
            poll()
            yield member
            faults = np.array(sorted(member))
            others = [frozenset(symmetry[faults].tolist()) for symmetry in self._tree.symmetries]
            met, held = np.unique(self._holding.take(faults).items, return_counts=True)
            rows = self._quadruples[met[held == 2]].tolist()
            for other in (*others, *map(member.symmetric_difference, rows)):
                if other not in seen:
                    seen.add(other)
                    members.append(other)

    def exact(self, error: frozenset[int]) -> tuple[list[int] | None, float]:
        """A logical error of the source that is no heavier, or None if this one does not lift; and the nominal time."""
        preimages = self._preimages.take(np.array(sorted(error)))
        faults, owners = self._by_time[preimages.items], preimages.owners
        model, pairs = self._source.restricted(faults), [np.zeros((0, 2), dtype=np.intp)]
        for step in range(1, min(_RIVALS + 1, int(preimages.sizes.max()))):
            alike = np.flatnonzero(owners[step:] == owners[:-step])
            pairs.append(np.column_stack([alike, alike + step]))
        conflicts = conflicts_of(np.concatenate(pairs), len(model))
        job = SparseJob.build(model.syndromes, conflicts, narrowest_checks(model.syndromes))
        found: list[list[int]] = []
        spent = _SETUP_SECONDS + _FAULT_SECONDS * len(model)
        space = SparseSpace(job, list(range(preimages.sizes[0])), len(error))
        for seconds in sweep_of(model, space, self._backend, found.append).alone():
            poll()
            spent += seconds
            if found:
                return faults[found[0]].tolist(), spent
        return None, spent
