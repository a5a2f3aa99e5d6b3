"""Symmetries of a block: permutations of its qubits, with one-qubit Cliffords, that keep the gauge group."""

from collections.abc import Sequence

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.distance.ledger import Ledger, Symmetry
from codequest_gpu.distance.reductions.blocks import Block
from codequest_gpu.distance.sector import Sector


def from_permutations(block: Block, permutations: Sequence[Sequence[int]]) -> list[Symmetry]:
    """Generators of those products of the permutations that keep the block in place (Schreier's lemma)."""
    moves = [np.array(permutation) for permutation in permutations]
    home = np.array(block.positions)
    reached = {int(home.min()): home}  # each image of the block: where its qubits go
    waiting = [home]
    returns: dict[bytes, list[int]] = {}
    while waiting:
        places = waiting.pop()
        for move in moves:
            moved = move[places]
            known = reached.setdefault(int(moved.min()), moved)
            if known is moved:
                waiting.append(moved)
            elif not np.array_equal(known, moved) and np.array_equal(np.sort(known), np.sort(moved)):
                order = np.argsort(known)
                local = order[np.searchsorted(known[order], moved)]
                returns[local.tobytes()] = local.tolist()
    return [[1 << qubit + plane for plane in (0, block.qubits) for qubit in local] for local in returns.values()]


def automorphisms(block: Block) -> list[Symmetry]:
    """Generators of the symmetries that permute the measurements; none if igraph is not installed."""
    try:
        import igraph
    except ImportError:
        return []
    n = block.qubits
    # The graph's vertices: the qubits, the measurements, then the (qubit, letter) pairs in use.
    first_node = n + len(block.measurements)
    nodes: dict[tuple[int, str], int] = {}
    edges = [
        (n + i, nodes.setdefault(factor, first_node + len(nodes)))
        for i, row in enumerate(block.measurements)
        for factor in pauli.factors(row, n)
    ]
    edges += [(qubit, node) for (qubit, _), node in nodes.items()]
    colours = [0] * n + [1] * len(block.measurements) + [2] * len(nodes)
    letters = [letter for _, letter in nodes]
    symmetries = []
    for image in igraph.Graph(len(colours), edges).automorphism_group(color=colours):
        symmetry = [0] * (2 * n)
        for qubit in range(n):
            renamed = {p: letters[image[nodes[qubit, p]] - first_node] for p in "XYZ" if (qubit, p) in nodes}
            free = [p for p in "XYZ" if p not in renamed.values()]
            renamed |= zip([p for p in "XYZ" if p not in renamed], free, strict=True)
            symmetry[qubit], symmetry[n + qubit] = (pauli.single(renamed[p], image[qubit], n) for p in "XZ")
        symmetries.append(symmetry)
    return symmetries


def apply_symmetries(symmetries: Sequence[Symmetry], ledger: Ledger, sectors: list[Sector]) -> None:
    """Close the ledger under the symmetries, merge the orbits of columns, and drop a sector that mirrors another.

    A symmetry is used only if it is seen to keep C(G) and to map each sector onto a sector.
    """
    block = ledger.block
    generators = [*block.checks, *block.logicals]
    centralizer = gf2.Span(generators)
    place = {
        syndrome: (which, column)
        for which, sector in enumerate(sectors)
        for column, syndrome in enumerate(sector.distinct.syndromes)
    }
    usable = []
    links = [1 << first * len(sectors) + which for which, s in enumerate(sectors) for first in s.orbit_of]
    mirrored = False
    for symmetry in symmetries:
        if not all(gf2.combine(symmetry, row) in centralizer for row in generators):
            continue
        images = [
            [place.get(gf2.combine(block.syndrome_table, gf2.combine(symmetry, row))) for row in s.distinct.operators]
            for s in sectors
        ]
        targets = [{image[0] if image else -1 for image in own} for own in images]
        if any(len(target) > 1 or -1 in target for target in targets):
            continue
        usable.append(symmetry)
        mirrored |= targets[0] == {1}
        for i, image in enumerate(image for own in images for image in own if image):
            links[i] |= 1 << sectors[image[0]].orbit_of[image[1]] * len(sectors) + image[0]
    ledger.add_symmetries(usable)

    leaders = [0] * len(links)
    for group in gf2.overlapping_groups(links):
        for i in group:
            leaders[i] = group[0]
    start = 0
    for sector in sectors:
        own = leaders[start : start + len(sector.orbit_of)]
        firsts: dict[int, int] = {}
        sector.orbit_of = [firsts.setdefault(leader, column) for column, leader in enumerate(own)]
        start += len(own)
    if mirrored:
        sectors[0].exhausted = max(sector.exhausted for sector in sectors)
        sectors[1].mirrored = True
