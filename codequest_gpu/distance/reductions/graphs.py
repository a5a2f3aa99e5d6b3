"""Finding a basis of checks in which every column flips at most two: Tutte's test for graphic matroids.

The columns are then the edges of a graph, the checks its vertices, and undetectable errors its cycles.
"""

import operator
from collections.abc import Sequence
from functools import reduce

from codequest_gpu.algebra import gf2
from codequest_gpu.stopping import poll

# Bounds the recursion, which goes at most one level per check.
_MAX_CHECKS = 400


def is_graph(checks: Sequence[int]) -> bool:
    """Whether no column is in more than two of them."""
    return not _in_three(checks)


def realize(checks: Sequence[int]) -> list[int] | None:
    """The vertices of such a graph, each as the set of its edges; None if there is none or it is too large."""
    span = gf2.Span(checks)
    if len(span) > _MAX_CHECKS:
        return None
    rows = span.reduced()
    vertices = []
    for group in gf2.overlapping_groups(rows):
        found = _realize_connected([rows[i] for i in group])
        if found is None:
            return None
        vertices += found
    same_span = all(vertex in span for vertex in vertices) and len(gf2.Span(vertices)) == len(span)
    return vertices if same_span and is_graph(vertices) else None


def _in_three(checks: Sequence[int]) -> int:
    """The columns that flip three checks or more."""
    once = twice = thrice = 0
    for check in checks:
        thrice |= twice & check
        twice |= once & check
        once |= check
    return thrice


def _realize_connected(rows: list[int]) -> list[int] | None:
    """`rows` are in reduced echelon form, so each is the cut of one edge of a spanning tree."""
    poll()
    crowded = _in_three(rows)
    if not crowded:
        return [*rows, reduce(operator.xor, rows)]
    # An edge in three cuts spans a tree path of three edges, whose middle cut has edges on both sides.
    for cut in [row for row in rows if row & crowded & -crowded][:3]:
        others = [row for row in rows if row != cut]
        groups = gf2.overlapping_groups([row & ~cut for row in others])
        if len(groups) == 1:
            continue
        bridges = []
        for group in groups:
            vertices = _realize_connected([cut, *(others[i] for i in group)])
            if vertices is None or cut not in vertices:
                return None
            vertices.remove(cut)
            bridges.append(vertices)
        return _glue(cut, bridges)
    return None


def _glue(cut: int, bridges: list[list[int]]) -> list[int] | None:
    """Put each bridge, a piece that the cut leaves connected, on one side of the cut."""
    ends = [{vertex & cut for vertex in bridge} - {0} for bridge in bridges]
    side_of: dict[int, int] = {}
    for first in range(len(bridges)):
        waiting = [] if first in side_of else [first]
        side_of.setdefault(first, 0)
        while waiting:
            i = waiting.pop()
            for j in range(len(bridges)):
                if j not in side_of and not any(a | b == cut for a in ends[i] for b in ends[j]):
                    side_of[j] = 1 - side_of[i]
                    waiting.append(j)

    # Seen from one edge of the cut, the bridges of a side nest; each hangs on a vertex of the outer ones.
    roots = [next(vertex for vertex in bridge if vertex & cut & -cut) for bridge in bridges]
    sides = [[cut], [cut]]
    for i in sorted(range(len(bridges)), key=lambda i: ((roots[i] & cut).bit_count(), len(ends[i]))):
        side = sides[side_of[i]]
        place = next((k for k, vertex in enumerate(side) if (vertex | roots[i]) & cut == cut), None)
        if place is None:
            return None
        side[place] ^= roots[i] ^ cut
        side += [vertex for vertex in bridges[i] if vertex != roots[i]]
    return sides[0] + sides[1]
