"""Light checks, which keep the cluster search narrow. A check here is the set of columns that flip it."""

from collections.abc import Sequence

import numpy as np

from codequest_gpu.algebra import gf2

_MAX_COMPARISONS = 2_000_000
_FEW_PAIRS = 1 << 18  # of words, which NumPy compares sooner than the loop below finds that it has nothing to do


def lighten(checks: Sequence[int], columns: int) -> list[int]:
    """Checks with the same span, by ascending weight. Redundant ones stay if they are light."""
    rows = _light_spanning_set(checks)
    comparisons = 0
    changed = len(rows) ** 2 * gf2.words_for(columns) > _FEW_PAIRS or _overlap_by_half(rows, columns)
    while changed and comparisons < _MAX_COMPARISONS:
        changed = False
        members = gf2.transpose(rows, columns)
        singles = sum(1 << i for i, row in enumerate(rows) if row.bit_count() == 1)
        for i, row in enumerate(gf2.polled(rows)):
            # Adding a check helps only if the two share more than half of its columns, and so two, or it has but one.
            once = twice = 0
            for column in gf2.bits(row):
                twice |= once & members[column]
                once |= members[column]
            neighbours = twice | once & singles
            comparisons += row.bit_count() + neighbours.bit_count()
            weight = row.bit_count()
            for j in gf2.bits(neighbours & ~(1 << i)):
                if (row ^ rows[j]).bit_count() < weight:
                    rows[i] = row = row ^ rows[j]
                    weight, changed = row.bit_count(), True
            if comparisons > _MAX_COMPARISONS:
                break
    return sorted(gf2.distinct(rows), key=int.bit_count)


def _overlap_by_half(rows: Sequence[int], columns: int) -> bool:
    """Whether some row holds more than half of another."""
    words = gf2.to_words(rows, gf2.words_for(columns)).T
    shared = sum(np.bitwise_count(own[:, None] & own).astype(np.int32) for own in words)
    return int(np.count_nonzero(2 * shared > np.diag(shared))) > len(rows)


def _light_spanning_set(checks: Sequence[int]) -> list[int]:
    rows = sorted(gf2.distinct(checks), key=int.bit_count)
    if not rows or rows[0].bit_count() == rows[-1].bit_count():
        return rows
    heaviest = gf2.independent(rows)[-1].bit_count()
    return [row for row in rows if row.bit_count() <= heaviest]
