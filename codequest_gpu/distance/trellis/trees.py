"""Trees of cuts, and the search for a narrow one. A tree only sets the cost: any tree gives the same answers.

A tree is a list in postfix order: a site, or JOIN for the two subtrees before it. An order of the sites is the tree
that joins one site at a time. The search counts the checks that cross a cut, of which the rank is at most as large.
"""

from collections.abc import Sequence
from functools import reduce
from heapq import heapify, heappop, heappush
from operator import or_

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


def in_thirds(touched: Sequence[int], most_bits: int) -> Tree | None:
    """Greedy trees of the regions around three sites that lie far apart.

    Three short cuts that meet suit a planar patch, and annealing seldom gets there from one long cut.
    """
    near = [0] * len(touched)
    for members in gf2.polled(gf2.transpose(touched, max(touched).bit_length())):
        for site in gf2.bits(members):
            near[site] |= members

    def grown(seeds: list[int]) -> tuple[list[int], int]:
        """The regions, and the site that is reached last. What is never reached goes to the first."""
        fronts, last = [1 << seed for seed in seeds], seeds[0]
        regions, left = list(fronts), (1 << len(touched)) - 1 & ~sum(fronts)
        while any(fronts):
            poll()
            for i, front in enumerate(fronts):
                fronts[i] = left & reduce(or_, (near[site] for site in gf2.bits(front)), 0)
                regions[i], left = regions[i] | fronts[i], left ^ fronts[i]
                last = fronts[i].bit_length() - 1 if fronts[i] else last
        return [regions[0] | left, *regions[1:]], last

    seeds = [grown([0])[1]]
    while len(seeds) < 3 and (farthest := grown(seeds)[1]) not in seeds:
        seeds.append(farthest)
    parts = []
    for sites in (list(gf2.bits(region)) for region in grown(seeds)[0]):
        if not (part := greedy([touched[site] for site in sites], most_bits)):
            return None
        parts.append([JOIN if item == JOIN else sites[item] for item in part])
    return line(parts)


def annealed(tree: Tree, touched: Sequence[int], table_bits: int, rounds: int, coldness: tuple[float, float]) -> Tree:
    """After so many tries at a rotation of each join, which shun tables of more than `table_bits`.

    `coldness` has the first and the last inverse temperature. It needs the native module.
    """
    items = np.array(tree, dtype=np.int32)
    native.best().anneal(items, gf2.packed(touched), table_bits, rounds, *coldness, rounds, poll)
    return items.tolist()
