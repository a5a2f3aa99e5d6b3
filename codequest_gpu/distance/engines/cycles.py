"""Shortest cycles, where the columns are the edges of a graph.

A cycle through a root is the sum of the cycles that its edges close in a breadth-first tree from that
root, and none of those is longer than it. So they span V_w for every w at once.
"""

import math
from collections.abc import Iterator

from codequest_gpu.algebra import gf2
from codequest_gpu.distance.engines.base import Engine
from codequest_gpu.distance.reductions import graphs

_EDGE_SECONDS = 4e-7


class CycleSearch(Engine):
    _ends: list[tuple[int, int]] | None = None

    def look_for_graph(self, thoroughly: bool) -> None:
        """Try the checks at hand, or with `thoroughly` every basis."""
        sector = self.sector
        if self._ends is not None:
            return
        vertices = sector.given_checks if graphs.is_graph(sector.given_checks) else None
        if vertices is None and thoroughly:
            light = sector.light_checks
            vertices = light if graphs.is_graph(light) else graphs.realize(light)
        if vertices is not None:
            # An edge that flips one check ends at one more vertex, the boundary.
            flipped = ([*gf2.bits(edge), len(vertices)] for edge in gf2.transpose(vertices, len(sector.distinct)))
            self._ends = [(ends[0], ends[1]) for ends in flipped]

    def _roots(self, ends: list[tuple[int, int]]) -> list[int]:
        """A cycle with an action has an edge with one, so it passes through one of these."""
        roots: set[int] = set()
        for (a, b), action in zip(ends, self.sector.distinct.actions, strict=True):
            if action and a not in roots:
                roots.add(b)
        return sorted(roots)

    def cost(self, weight: int) -> float:
        # Counted at a fraction, since one run settles all weights.
        return math.inf if self._ends is None else len(self._roots(self._ends)) * len(self._ends) * _EDGE_SECONDS / 16

    def exhaust(self, weight: int) -> Iterator[float]:
        assert self._ends is not None
        columns, ledger = self.sector.distinct, self.ledger
        neighbours: dict[int, list[tuple[int, int, int]]] = {}
        for edge, ((a, b), action) in enumerate(zip(self._ends, columns.actions, strict=True)):
            neighbours.setdefault(a, []).append((b, edge, action))
            neighbours.setdefault(b, []).append((a, edge, action))
        for root in self._roots(self._ends):
            ceiling = ledger.ceiling
            tree = {root: (0, 0, root, -1)}  # per vertex: depth, action, parent, edge to it
            order = [root]
            for vertex in order:
                depth, action, _, _ = tree[vertex]
                if 2 * depth + 1 >= ceiling:
                    break
                for other, edge, step in neighbours[vertex]:
                    known = tree.get(other)
                    if known is None:
                        tree[other] = (depth + 1, action ^ step, vertex, edge)
                        order.append(other)
                    elif (total := action ^ step ^ known[1]) and ledger.wants(total, depth + 1 + known[0]):
                        cycle = [edge]
                        for end in (vertex, other):
                            while end != root:
                                _, _, end, above = tree[end]
                                cycle.append(above)
                        ledger.offer(columns.product(cycle))
            yield len(self._ends) * _EDGE_SECONDS
        self.sector.exhausted = self.sector.qubits
