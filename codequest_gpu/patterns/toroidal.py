"""The generators that may reach across a torus, and the symmetries of the torus's group of translations.

Only the span of a generator's translates matters, so the lightest generator of each span stands for all.
"""

from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.backends.jobs.patterns import Generators, Target
from codequest_gpu.patterns.motions import TURNS, Motion
from codequest_gpu.patterns.spans import number_spans, with_symmetries
from codequest_gpu.patterns.supports import Box, Supports

# So many automorphisms nearly always generate them all. Any that is missed costs only time.
_AUTOMORPHISMS = 12


def count(box: Box, weight: int, symmetry: bool) -> int:
    return int(_spans(box, weight).max()) + 1 if symmetry else len(Supports(box, weight).terms)


def generators(box: Box, weight: int, symmetry: bool, entries: int) -> Generators:
    """The table of the symmetries has so many `entries` at most."""
    table = Supports(box, weight)
    if not symmetry:
        return Generators.plain(table.terms)
    spans = _spans(box, weight)
    terms = table.terms[np.unique(spans, return_index=True)[1]]
    return with_symmetries(
        terms, [spans[table.moved(terms, move.apply)] for move in _moves(box)], entries // len(terms)
    )


@lru_cache(maxsize=512)
def _spans(box: Box, weight: int) -> NDArray[Any]:
    spans = number_spans(Supports(box, weight).terms, box.sites, Target((box.across, box.twist or 0, box.up), 0, 0))
    return spans.astype(np.min_scalar_type(spans.max()))


def _moves(box: Box) -> Iterator[Motion]:
    """Generators of the group of automorphisms, permutations of the sites and shifts of one site."""
    sites = tuple(range(box.sites))
    if box.sites > 1:
        yield Motion.of(TURNS[0], (1, 0, *sites[2:]))
        yield Motion.of(TURNS[0], (*sites[1:], 0))
    for a, b, c, d in islice(_automorphisms(box), _AUTOMORPHISMS):
        yield Motion.of((a, b, c, d), sites)
    for step in ((1, 0), (0, 1)) if box.sites > 1 else ():
        yield Motion.of(TURNS[0], sites, (step, *[(0, 0)] * (box.sites - 1)))


def _automorphisms(box: Box) -> Iterator[list[int]]:
    """In a scattered order, the matrices that keep the periods and permute the cells."""
    cell = partial(Box(1, box.across, box.up, box.twist).place, 0)
    x, y = np.divmod(np.arange(box.across * box.up), box.up)
    a, c, b, d = x[:, None], y[:, None], x[None], y[None]
    kept = [cell(a * p + b * q, c * p + d * q) == 0 for p, q in ((box.across, box.twist or 0), (0, box.up))]
    pairs = np.argwhere(kept[0] & kept[1])
    for first, second in pairs[np.argsort(np.arange(1, len(pairs) + 1) * 0x9E3779B1 % 2**32)]:
        a, b, c, d = x[first], x[second], y[first], y[second]
        if np.count_nonzero(cell(a * x + b * y, c * x + d * y) == 0) == 1:
            yield [int(a), int(b), int(c), int(d)]
