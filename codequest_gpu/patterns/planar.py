"""The generators in a window, and the motions of the plane under which a pattern of them is judged only once."""

from functools import cache, lru_cache
from itertools import islice, product

import numpy as np

from codequest_gpu.backends.jobs.patterns import Generators, Symmetries
from codequest_gpu.backends.jobs.translations import Ints
from codequest_gpu.patterns import motions
from codequest_gpu.patterns.motions import Motion
from codequest_gpu.patterns.supports import Box, Supports

# How many shifts of the sites are looked at, and how many motions a mirror keeps. The rest would spare little.
_SHIFTS, _KEPT = 1000, 400


@lru_cache(maxsize=4)
def supports(box: Box, weight: int) -> Supports:
    return Supports(box, weight)


@lru_cache(maxsize=64)
def mirrors(box: Box, symmetry: bool) -> list[Motion]:
    """With symmetry, one of each set that the window's rigid motions turn into each other."""
    left = motions.mirrors(box.sites)
    if not symmetry:
        return left
    rigid = list(motions.rigid_motions((box.across, box.up), box.sites))
    inverses = [Motion.of((a, c, b, d), tuple(map(order.index, range(box.sites)))) for (a, b, c, d), order, _ in rigid]
    chosen = []
    while left:
        chosen.append(left[0])
        alike = {motion.after(left[0]).after(inverse) for motion, inverse in zip(rigid, inverses, strict=True)}
        left = [mirror for mirror in left if mirror not in alike]
    return chosen


def generators(box: Box, weight: int, mirror: bool, symmetry: bool, entries: int) -> Generators:
    """The tables of the symmetries have about so many `entries` at most."""
    table, all_shifts = supports(box, weight), list(islice(motions.site_shifts(box.sites), _SHIFTS))

    @cache
    def images(motion: Motion) -> Ints:
        return table.moved(table.terms, motion.apply)

    def symmetries(own: Motion | None, most: int) -> Symmetries:
        """A motion that commutes with the mirror takes its patterns to its patterns, where they still fit."""
        fits = np.append(images(own) >= 0 if own else np.ones(len(table.terms), dtype=bool), False)
        rigid, shifts = (
            [motion for motion in listed if not own or motion.after(own) == own.after(motion)]
            for listed in (motions.rigid_motions((box.across, box.up), box.sites), all_shifts)
        )
        rows, turns, least = [], [], np.arange(len(table.terms), dtype=np.int32)
        for shift, first in islice(product(shifts, rigid), most):
            row = images(shift)[images(first)]
            rows.append(np.where(fits[row], row, np.int32(-1)))
            turns.append(first.turn)
            if shift == shifts[0]:
                least = np.minimum(least, row)
        if own:  # the mirror itself only exchanges X and Z
            least = np.where(fits[:-1], np.minimum(least, least[images(own)]), least)
        return Symmetries(np.array(rows), np.array(turns, dtype=np.int32), least, own.turn if own else 0)

    used = mirrors(box, symmetry) if mirror else []
    most = max(1, min(_KEPT, entries // (max(1, len(used)) * len(table.terms))))
    mirrored = np.array([images(own) for own in used], dtype=np.int32).reshape(len(used), len(table.terms))
    kept = tuple(symmetries(own, most) for own in (used if mirror else [None])) if symmetry else ()
    return Generators(table.terms, mirrored, kept)
