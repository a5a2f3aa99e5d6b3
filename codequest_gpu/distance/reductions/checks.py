"""Light checks, which keep the cluster search narrow. A check here is the set of columns that flip it."""

from collections.abc import Sequence

import numpy as np

from codequest_gpu.algebra import gf2

_MAX_COMPARISONS = 2_000_000
_PATIENCE = 6  # information sets in a row that find nothing lighter


def lighten(checks: Sequence[int], columns: int) -> list[int]:
    """Checks with the same span, by ascending weight. Redundant ones stay if they are light."""
    rows = _light_spanning_set(checks)
    comparisons = 0
    changed = True
    while changed and comparisons < _MAX_COMPARISONS:
        changed = False
        members = gf2.transpose(rows, columns)
        for i, row in enumerate(rows):
            # Adding a check helps only if the two share a column.
            neighbours = 0
            for column in gf2.bits(row):
                neighbours |= members[column]
            comparisons += row.bit_count() + neighbours.bit_count()
            weight = row.bit_count()
            for j in gf2.bits(neighbours & ~(1 << i)):
                if (row ^ rows[j]).bit_count() < weight:
                    rows[i] = row = row ^ rows[j]
                    weight, changed = row.bit_count(), True
            if comparisons > _MAX_COMPARISONS:
                break
    return sorted((row for row in dict.fromkeys(rows) if row), key=int.bit_count)


def hunt(checks: Sequence[int], columns: int, random: np.random.Generator, rounds: int) -> list[int]:
    """Look for lighter checks among the rows of random reduced echelon forms.

    This recovers a sparse code that was given by dense generators.
    """
    best = gf2.independent(sorted(checks, key=int.bit_count))
    improved = False
    stale = 0
    for _ in range(rounds):
        order = random.permutation(columns)
        echelon = gf2.Span(gf2.select(best, columns, order.tolist())).reduced()
        found = gf2.select(echelon, columns, np.argsort(order).tolist())
        lighter = gf2.independent(sorted(best + found, key=int.bit_count))
        stale += 1
        if sum(map(int.bit_count, lighter)) < sum(map(int.bit_count, best)):
            best, improved, stale = lighter, True, 0
        if stale == _PATIENCE:
            break
    return lighten([*checks, *best], columns) if improved else list(checks)


def _light_spanning_set(checks: Sequence[int]) -> list[int]:
    rows = sorted((row for row in dict.fromkeys(checks) if row), key=int.bit_count)
    heaviest = max(map(int.bit_count, gf2.independent(rows)), default=0)
    return [row for row in rows if row.bit_count() <= heaviest]
