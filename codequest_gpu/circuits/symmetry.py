"""The automorphisms of a model: permutations of its faults that keep the errors, and which of them are logical."""

from itertools import islice

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.automorphisms import Graph
from codequest_gpu.algebra.permutations import Permutation
from codequest_gpu.algebra.sparse import Sparse
from codequest_gpu.circuits.elimination import Elimination
from codequest_gpu.circuits.model import Model
from codequest_gpu.stopping import poll

_MAX_ROUNDS, _MAX_GENERATORS = 1500, 16


def automorphisms(model: Model) -> list[Permutation]:
    """Generators of a group of them, the same in every run."""
    syndromes, count, found = model.syndromes, len(model), []
    kinds = np.repeat([0, 1], [count, model.detectors])
    graph = Graph(kinds, np.column_stack([syndromes.owners, count + syndromes.items]))
    for image in islice(graph.automorphisms(), _MAX_ROUNDS):
        poll()
        if image is not None and (image[:count] != np.arange(count)).any():
            found.append(image[:count])
    return _keeping_logical_errors(model, found[-_MAX_GENERATORS:]) if found else []


def _keeping_logical_errors(model: Model, candidates: list[Permutation]) -> list[Permutation]:
    """Each keeps the errors. It keeps the neutral ones too if an error's action decides that of its image."""
    width, faults = model.observables, model.faults
    copies = [model.actions.take(candidate) for candidate in candidates]
    owners = np.concatenate([faults.owners, *(copy.owners for copy in copies)])
    items = np.concatenate([faults.items, *(faults.width + i * width + copy.items for i, copy in enumerate(copies))])
    together = Model(Sparse.of_entries(owners, items, len(model), faults.width + len(copies) * width), model.detectors)
    actions, own = [action for action, _ in Elimination(together).logical_errors()], (1 << width) - 1

    def rank(observables: int) -> int:
        return len(gf2.Span(action & observables for action in actions))

    return [candidate for i, candidate in enumerate(candidates, 1) if rank(own | own << i * width) == rank(own)]
