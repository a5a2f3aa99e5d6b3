"""Generators by the span of their translates, which is all that matters of them, and the symmetries of those spans."""

from collections.abc import Sequence

import numpy as np

from codequest_gpu import native
from codequest_gpu.algebra import gf2, permutations
from codequest_gpu.backends.jobs.patterns import NO_TERM, Generators, PatternSpace, Symmetries, Target
from codequest_gpu.backends.jobs.translations import Ints
from codequest_gpu.stopping import poll


def number_spans(terms: Ints, sites: int, target: Target, min_distance: int = 0) -> Ints:
    """For each row the number of its span, counted in the order in which they first appear.

    It is -1 where the span is too large for any code of the target's kd² and this distance.
    """
    if not (module := native.best()):
        return by_elimination(terms, sites, target, min_distance)
    space = PatternSpace(sites, 1, target.window, Generators.plain(terms), False, (target,), min_distance)
    spans = np.empty(len(terms), dtype=np.int32)
    module.number_spans(space.pack().table, spans, poll)
    return spans


def by_elimination(terms: Ints, sites: int, target: Target, min_distance: int = 0) -> Ints:
    """What the native module does faster."""
    known, spans = dict[tuple[int, ...], int](), []
    products = target.products(target.window)
    for row in terms:
        poll()
        cells, own = np.divmod(row[row != NO_TERM], sites)
        span = gf2.Span(map(gf2.row_of, (products[:, cells] * sites + own).tolist()))
        left = target.cells * sites - len(span)
        has_room = any((left + 1 - d) * d * d >= target.least_product for d in range(min_distance, left + 1))
        spans.append(known.setdefault(tuple(sorted(span.reduced())), len(known)) if has_room else -1)
    return np.array(spans, dtype=np.int32)


def with_symmetries(terms: Ints, moves: Sequence[Ints], most: int) -> Generators:
    """Each of the `moves` permutes the generators. Up to `most` of their products are listed."""
    steps = [move.astype(np.intp) for move in moves]
    images = permutations.subgroup(steps, len(terms), max(1, most)).astype(np.int32)
    least = permutations.orbits(steps, np.arange(len(terms))).astype(np.int32)
    return Generators.plain(terms, Symmetries(images, np.zeros(len(images), dtype=np.int32), least, 0))
