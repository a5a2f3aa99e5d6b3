"""The numbers of labelings and of orbits, by Burnside's lemma."""

from collections import Counter
from collections.abc import Sequence

from codequest_gpu.lattice.lattice import Lattice
from codequest_gpu.lattice.letters import site_options, turned_digits
from codequest_gpu.lattice.symmetry import RayMap

_MAX_STATES = 50_000


def count_orbits(lattice: Lattice, group: Sequence[RayMap], optional: bool) -> tuple[int, int] | None:
    """(labelings, orbits); None for a graph with optional edges that is too wide to sum over."""
    fixed = []
    for symmetry in group:
        if (count := _count_fixed(lattice, symmetry, optional)) is None:
            return None
        fixed.append(count)
    return fixed[0], sum(fixed) // len(group)


def _count_fixed(lattice: Lattice, symmetry: RayMap, optional: bool) -> int | None:
    """One site of each cycle is free, as long as going round the cycle gives its letters back.

    With optional edges the cycles must also agree on which orbits of edges are left out. A state is
    the set of those, as a bit mask, among the orbits that some later cycle still touches.
    """
    orbit_of = _edge_orbits(lattice, symmetry) if optional else {}
    cycles = []
    visited: set[int] = set()
    for first in range(lattice.sites):
        site, targets = first, tuple(range(len(lattice.rays[first])))
        if first in visited:
            continue
        while site not in visited:
            visited.add(site)
            site, moves = symmetry[site]
            targets = tuple(moves[target] for target in targets)
        turned = turned_digits(targets, optional)
        kept = [string for string, digit in site_options(len(targets), optional).items() if turned[digit] == digit]
        bits = [orbit_of.get((first, ray), 0) for ray in range(len(targets))]
        weights: Counter[int] = Counter()
        for string in kept:
            absent, present = ({bit for bit, p in zip(bits, string, strict=True) if (p == "I") == i} for i in (1, 0))
            if not absent & present:
                weights[sum(absent)] += 1
        cycles.append((sum(set(bits)), weights))

    needed_later = [0]
    for touched, _ in reversed(cycles):
        needed_later.append(needed_later[-1] | touched)
    needed_later.pop()
    states, decided = Counter({0: 1}), 0
    for touched, weights in cycles:
        needed, shared = needed_later.pop(), touched & decided
        following: Counter[int] = Counter()
        for state, count in states.items():
            for absent_edges, weight in weights.items():
                if not (state ^ absent_edges) & shared:
                    following[(state | absent_edges) & needed] += count * weight
        states, decided = following, decided | touched
        if len(states) > _MAX_STATES:
            return None
    return states[0]


def _edge_orbits(lattice: Lattice, symmetry: RayMap) -> dict[tuple[int, int], int]:
    """For each (site, ray), one bit for the orbit of its edge."""
    orbit_of: dict[tuple[int, int], int] = {}
    for i, edge in enumerate(lattice.edges()):
        for site, ray in ((edge.a, edge.ray_a), (edge.b, edge.ray_b)):
            while (site, ray) not in orbit_of:
                orbit_of[site, ray] = 1 << i
                site, ray = symmetry[site][0], symmetry[site][1][ray]
    return orbit_of
