"""Trees of cuts, and the search for a narrow one. A tree only sets the cost: any tree gives the same answers.

A tree is a list in postfix order: a site, or JOIN for the two subtrees before it. An order of the sites is the tree
that joins one site at a time. The search counts the checks that cross a cut, of which the rank is at most as large.
"""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush

import numpy as np

from codequest_gpu import native
from codequest_gpu.algebra import gf2
from codequest_gpu.stopping import poll

Tree = list[int]
JOIN = -1


def line(parts: Sequence[Tree]) -> Tree:
    """The first part, joined with each of the others in turn."""
    return parts[0] + [item for part in parts[1:] for item in (*part, JOIN)]


def halves(tree: Tree) -> tuple[Tree, Tree]:
    """The two sides of the cut that parts the sites most evenly, each with the cuts that it had. It needs two sites."""
    starts: list[int] = []  # of the subtree that ends at each place
    for place, item in enumerate(tree):
        starts.append(starts[starts[-1] - 1] if item == JOIN else place)
    inside, passed = range(len(tree)), list[Tree]()
    while len(inside) > 1:
        middle = starts[inside[-2]]
        less, more = sorted((range(inside.start, middle), range(middle, inside[-1])), key=len)
        if passed and len(more) + len(inside) <= len(tree):
            break
        passed.append(tree[less.start : less.stop])
        inside = more
    return tree[inside.start : inside.stop], line(passed)


def greedy(touched: Sequence[int], most_bits: int) -> Tree | None:
    """Again and again, join the subtrees of the check that leaves the fewest others open; None beyond `most_bits`.

    `touched` has the checks of each site.
    """
    trees, open_checks = {site: [site] for site in range(len(touched))}, list(touched)
    holders: dict[int, set[int]] = {}  # of each check that is still to be closed
    for site, check in zip(*(own.tolist() for own in gf2.entries(touched)), strict=True):
        holders.setdefault(check, set()).add(site)

    def reached(check: int) -> int:
        union = 0
        for holder in holders[check]:
            union |= open_checks[holder]
        return union

    waiting = [(reached(check).bit_count(), check) for check in holders]
    heapify(waiting)
    while waiting:
        poll()
        expected, check = heappop(waiting)
        if check not in holders:
            continue
        if (union := reached(check)).bit_count() > expected:
            heappush(waiting, (union.bit_count(), check))
            continue
        parts = sorted(holders[check], key=lambda part: (-open_checks[part].bit_count(), part))
        for other in gf2.bits(union):
            holders[other].difference_update(parts)
            if holders[other]:
                holders[other].add(parts[0])
            else:
                del holders[other]
                union ^= 1 << other
        if union.bit_count() > most_bits:
            return None
        open_checks[parts[0]] = union
        for part in parts[1:]:
            trees[parts[0]] += [*trees.pop(part), JOIN]
    return line(list(trees.values()))


def annealed(tree: Tree, touched: Sequence[int], table_bits: int, rounds: int, seed: int) -> Tree:
    """After so many tries at a rotation of each join, which shun tables of more than `table_bits`.

    Without the native module it is the same tree.
    """
    items = np.array(tree, dtype=np.int32)
    if module := native.best():
        module.anneal(items, gf2.packed(touched), table_bits, rounds, seed, poll)
    return items.tolist()
