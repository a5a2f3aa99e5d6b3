"""Dropping the other basis: which detectors matter to which observables, found from the faults alone.

A Y fault is an X fault and a Z fault together. So a fault joins the detectors that it flips only if it is not a sum of
faults within the groups that lighter faults have made. This is a guess; every image is sound, and `Sector.pure` says
whether this one loses nothing.
"""

from typing import NamedTuple

import numpy as np

from codequest_gpu.algebra.permutations import joined
from codequest_gpu.algebra.sparse import Flags, Indices, Sparse, places_in
from codequest_gpu.circuits.model import Image, Model
from codequest_gpu.stopping import poll

_SECTORS, _ENTRIES = 4, 2_000_000


class Sector(NamedTuple):
    """The image for some observables. A logical error is one in at least one sector."""

    image: Image
    # For each fault of the image one of the model that has just its detectors, or -1. If none is missing, every
    # logical error of the image is one of the model.
    pure: Indices
    detectors: Flags  # which of the model's it keeps

    @classmethod
    def whole(cls, model: Model) -> "Sector":
        return cls(Image(model, np.arange(len(model))), np.arange(len(model)), np.ones(model.detectors, bool))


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
    return Sector(image, pure, kept)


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
        twins = places_in(syndromes.hashes, Sparse.of_entries(part_of, rows.items, len(keys), rows.width).hashes)
        rest = model.faults.hashes[faults]
        np.bitwise_xor.at(rest, owners, model.faults.hashes[twins])
        whole = (rest != 0) | (np.bincount(owners) == 1) | (np.bincount(owners, twins < 0) > 0)
        rows = syndromes.take(faults[whole])
        leaders = joined(leaders, rows.items, np.repeat(rows.items[rows.starts[:-1]], size))
        basic.append(faults[whole])
    return leaders, np.concatenate(basic)
