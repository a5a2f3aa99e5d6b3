"""Posing a model to the sparse cluster search: the order of its faults, the starts, the conflicts and the nogoods."""

from dataclasses import dataclass

import numpy as np

from codequest_gpu.algebra.permutations import Permutation, orbits, subgroup
from codequest_gpu.algebra.sparse import Indices, Sparse
from codequest_gpu.backends.jobs.rules import Rule
from codequest_gpu.backends.jobs.sparse import SparseJob
from codequest_gpu.circuits.exchanges import NeutralSets, neutral_sets
from codequest_gpu.circuits.model import Model
from codequest_gpu.distance.options import SearchOptions

# A start at the end of time has faults on one side only, and costs about this much less.
_END_GAIN = 4
_MAX_IMAGES = 1 << 23  # the nogoods use a subgroup with no more elements times faults


@dataclass(frozen=True, eq=False)
class Tree:
    """A search from every start meets a lightest logical error, if that is within its weight.

    More exactly it meets one of each class that the `symmetries` and the exchanges of `neutrals` make of those, unless
    it was given `ends`. All is numbered as `model` is, whose fault i is fault `order[i]` of the one that was posed.
    """

    model: Model
    order: Indices
    places: Indices  # its inverse
    starts: list[int]
    symmetries: list[Permutation]
    neutrals: NeutralSets
    job: SparseJob


def pose(model: Model, symmetries: list[Permutation], ends: list[Indices], options: SearchOptions) -> Tree:
    """Each of `ends` lists faults of which some lightest logical error holds one."""
    count, sizes, rules = len(model), model.syndromes.sizes, options.rules
    leaders = orbits(symmetries, np.arange(count))
    # Every logical error holds a fault that flips an observable.
    choices = [np.unique(leaders[own]) for own in (np.flatnonzero(model.actions.sizes), *ends)]
    costs = [len(own) * (1 if i else _END_GAIN) for i, own in enumerate(choices)]
    is_start = np.isin(leaders, choices[int(np.argmin(costs))])
    # An orbit is banned from all later starts, and those that flip the most detectors weaken the bound most.
    order = np.lexsort((-leaders, -sizes, ~is_start))
    places = np.argsort(order)
    model, ranks = Model(model.faults.take(order), model.detectors), places[leaders[order]]
    starts = np.flatnonzero((ranks == np.arange(count)) & is_start[order])
    symmetries = [places[symmetry[order]] for symmetry in symmetries]

    near = model.detectors_around(np.unique(model.syndromes.take(starts).items))
    neutrals = neutral_sets(model, near, options.memory_limit)
    if Rule.EXCHANGE not in rules:
        neutrals = neutrals._replace(quadruples=neutrals.quadruples[:0])
    if Rule.OVERLAP not in rules:
        neutrals = neutrals._replace(triples=neutrals.triples[:0])
    first_checks = narrowest_checks(model.syndromes)
    nogoods = _nogoods(model, starts, first_checks, symmetries) if symmetries and Rule.NOGOODS in rules else None
    job = SparseJob.build(model.syndromes, neutrals.conflicts(ranks), first_checks, nogoods, rules)
    return Tree(model, order, places, starts.tolist(), symmetries, neutrals, job)


def narrowest_checks(syndromes: Sparse) -> Indices:
    """For each fault, that one of its detectors which the fewest later faults flip."""
    checks = syndromes.transposed
    later = np.empty(len(checks.items), dtype=np.intp)
    later[np.argsort(syndromes.items, kind="stable")] = checks.starts[checks.owners + 1] - np.arange(len(later))
    return np.minimum.reduceat(later * syndromes.width + syndromes.items, syndromes.starts[:-1]) % syndromes.width


def _nogoods(model: Model, starts: Indices, first_checks: Indices, symmetries: list[Permutation]) -> Indices:
    """The images of each start with each of its branches, in both orders."""
    elements = subgroup(symmetries, len(model), _MAX_IMAGES // len(model))
    branches = model.syndromes.transposed.take(first_checks[starts])
    pairs = np.column_stack([starts[branches.owners], branches.items])
    pairs = pairs[pairs[:, 0] < pairs[:, 1]][: _MAX_IMAGES // 4 // len(elements)]
    images, sources = elements[:, pairs].reshape(-1, 2), np.tile(pairs, (2 * len(elements), 1))
    rows = np.hstack([np.concatenate([images, images[:, ::-1]]), sources])
    rows = rows[np.lexsort(rows.T[::-1])]
    return rows[np.diff(rows[:, :3], axis=0, prepend=-1).any(axis=1)]
