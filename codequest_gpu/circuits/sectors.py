"""Dropping the other basis: which detectors matter to which observables, found from the faults alone.

A Y fault is an X fault and a Z fault together. So a fault joins the detectors that it flips only if it is not a sum of
faults within the groups that lighter faults have made. This is a guess; every image is sound, and `Sector.pure` says
whether this one loses nothing.
"""

from typing import NamedTuple

import numpy as np

from codequest_gpu.algebra.permutations import joined
from codequest_gpu.algebra.sparse import Flags, Hashes, Indices, Sparse, places_in
from codequest_gpu.circuits.model import Image, Model
from codequest_gpu.stopping import poll

_SECTORS, _ENTRIES, _MAX_PARTS = 4, 2_000_000, 6


class Sector(NamedTuple):
    """The image for some observables. A logical error is one in at least one sector."""

    image: Image
    # For each fault of the image one of the model that has just its detectors, or -1. If none is missing, every
    # logical error of the image is one of the model.
    pure: Indices
    detectors: Flags  # which of the model's it keeps
    observables: Indices  # the model's numbers of those that it keeps

    @classmethod
    def whole(cls, model: Model) -> "Sector":
        faults = np.arange(len(model))
        return cls(Image(model, faults), faults, np.ones(model.detectors, bool), np.arange(model.observables))


def sectors(model: Model) -> list[Sector]:
    """Of a model without empty or repeated faults, and in which each fault flips a detector."""
    groups, basic = _detector_groups(model)
    # An observable belongs with every group in which a basic fault flips it.
    actions, firsts = model.actions.take(basic), model.syndromes.items[model.syndromes.starts[basic]]
    leaders = np.concatenate([groups, np.arange(model.detectors, model.faults.width)])
    leaders = joined(leaders, firsts[actions.owners], model.detectors + actions.items)
    of_detectors, of_observables = np.split(leaders, [model.detectors])
    kinds = np.unique(of_observables)
    # Each sector is a pass over the model, so a great many are taken a few together.
    shares = np.array_split(kinds, min(len(kinds), max(_SECTORS, _ENTRIES // len(model.faults.items))))
    return [_sector(model, np.isin(of_detectors, own), np.flatnonzero(np.isin(of_observables, own))) for own in shares]


def _sector(model: Model, kept: Flags, observables: Indices) -> Sector:
    poll()
    image = model.image(np.where(kept, np.cumsum(kept) - 1, -1), observables)
    inside = image.columns >= 0
    inside[model.syndromes.owners[~kept[model.syndromes.items]]] = False
    pure = np.full(len(image.model), -1)
    pure[image.columns[inside]] = np.flatnonzero(inside)
    return Sector(image, pure, kept, observables)


def _detector_groups(model: Model) -> tuple[Indices, Indices]:
    """For each detector the least of its group, and the faults that are no sum of parts in several groups."""
    syndromes, leaders, basic = model.syndromes, np.arange(model.detectors), []
    sizes = syndromes.sizes
    for size in np.unique(sizes):
        poll()
        faults = np.flatnonzero(sizes == size)
        rows = syndromes.take(faults)
        keys, part_of = np.unique(rows.owners * model.detectors + leaders[rows.items], return_inverse=True)
        owners = keys // model.detectors
        parts = Sparse.of_entries(part_of, rows.items, len(keys), rows.width).hashes
        twins = places_in(syndromes.hashes, parts)
        rest = model.faults.hashes[faults]
        np.bitwise_xor.at(rest, owners, model.faults.hashes[twins])
        whole = (rest != 0) | (np.bincount(owners) == 1) | (np.bincount(owners, twins < 0) > 0)
        whole &= ~_are_two_faults(model, faults, np.where(whole, np.bincount(owners), 0), owners, parts)
        rows = syndromes.take(faults[whole])
        leaders = joined(leaders, rows.items, np.repeat(rows.items[rows.starts[:-1]], size))
        basic.append(faults[whole])
    return leaders, np.concatenate(basic)


def _are_two_faults(model: Model, faults: Indices, counts: Indices, owners: Indices, parts: Hashes) -> Flags:
    """Of those with three parts or more: whether some of the parts make one fault, and the others another.

    An X fault may lie in several groups that no fault has joined yet, without its part in each being a fault.
    """
    found, hashes = np.zeros(len(faults), dtype=bool), model.syndromes.hashes
    for count in range(3, min(_MAX_PARTS, counts.max()) + 1):
        if len(chosen := np.flatnonzero(counts == count)):
            sums = np.zeros((len(chosen), 1), dtype=np.uint64)
            for part in parts[counts[owners] == count].reshape(-1, count).T[1:]:
                sums = np.hstack([sums, sums ^ part[:, None]])
            halves = sums[:, 1:], sums[:, 1:] ^ hashes[faults[chosen], None]
            one, other = (places_in(hashes, own.ravel()).reshape(own.shape) for own in halves)
            fits = model.faults.hashes[one] ^ model.faults.hashes[other] == model.faults.hashes[faults[chosen], None]
            found[chosen] = (fits & (one >= 0) & (other >= 0)).any(axis=1)
    return found
