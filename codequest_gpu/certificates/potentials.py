"""The proof of a part in which no column flips more than two checks: distances in the double cover of its graph."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.sparse import Indices
from codequest_gpu.certificates.parts import Part, line


def applies(part: Part) -> bool:
    return bool(part.model.syndromes.sizes.max(initial=0) <= 2)


def _ends(part: Part) -> Indices:
    """Those of each column. The boundary is the vertex after the checks."""
    syndromes = part.model.syndromes
    ends = np.full((len(part), 2), len(part.checks))
    ends[syndromes.owners, np.arange(len(syndromes.items)) - syndromes.starts[syndromes.owners]] = syndromes.items
    return ends


def with_few_roots(part: Part) -> Part:
    """Add checks to each action until no edge of a spanning forest flips it. That of a planar code needs one root."""
    boundary, actions = len(part.checks), part.model.action_rows
    edges: list[list[tuple[int, int]]] = [[] for _ in part.checks]
    for column, (u, v) in enumerate(_ends(part).tolist()):
        if v != boundary:
            edges[u].append((v, actions[column]))
            edges[v].append((u, actions[column]))
    sides: dict[int, int] = {}  # for each check, the actions that it is added to
    for first in range(boundary):
        reached = [] if first in sides else [first]
        sides.setdefault(first, 0)
        for u in reached:
            for v, action in edges[u]:
                if v not in sides:
                    sides[v] = sides[u] ^ action
                    reached.append(v)
    added = gf2.transpose([sides[check] for check in range(boundary)], len(part.actions))
    shifted = [action ^ gf2.combine(part.checks, own) for action, own in zip(part.actions, added, strict=True)]
    return Part(part.faults, part.checks, shifted)


def write(part: Part, bound: int, emit: Callable[[str], object]) -> bool:
    """The proof of the part, unless it has a logical error below the bound."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    emit("graph\n")
    ends, copies = _ends(part), 2 * (len(part.checks) + 1)
    for action, columns in enumerate(part.model.actions.transposed.lists()):
        odd, present = np.isin(np.arange(len(part)), columns), np.ones(len(part), dtype=bool)
        while (odd & present).any():
            ((root, _),) = Counter(ends[odd & present].ravel().tolist()).most_common(1)
            tails, heads = 2 * ends[present, 0], 2 * ends[present, 1] + odd[present]
            arcs = np.append(tails, tails ^ 1).astype(np.int32), np.append(heads, heads ^ 1).astype(np.int32)
            cover = coo_array((np.ones(2 * len(tails)), arcs), shape=(copies, copies)).tocsr()
            heights = dijkstra(cover, directed=False, indices=2 * root, unweighted=True, limit=bound)
            if heights[2 * root + 1] < bound:
                return False
            emit(line("potential", [action, root, *np.minimum(heights, bound).astype(int).tolist()]))
            present &= (ends != root).all(axis=1)
    return True
