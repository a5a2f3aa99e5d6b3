"""Shortest cycles, where the columns are the edges of a graph.

A cycle through a root is the sum of the cycles that its edges close in a breadth-first tree from that
root, and none of those is longer than it. So they span V_w for every w at once.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from codequest_gpu import native
from codequest_gpu.algebra import gf2
from codequest_gpu.distance.bound import Proof, Reason
from codequest_gpu.distance.engines.base import Engine, Saved
from codequest_gpu.distance.problem import Findings
from codequest_gpu.distance.reductions import graphs
from codequest_gpu.distance.sweeps.base import digest
from codequest_gpu.stopping import poll

_EDGE_SECONDS, _NATIVE_EDGE_SECONDS = 4e-7, 2e-8
_MAX_CYCLES, _BATCH_EDGES = 1000, 1_000_000

Ends = list[tuple[int, int]]
# By vertex, for each of its edges: the other end, the edge and its marks.
Neighbours = dict[int, list[tuple[int, int, int]]]


class Graph:
    """Edges with their ends and actions. A cycle with an action has an edge with one, and so one of `roots`."""

    def __init__(self, ends: Ends, actions: Sequence[int]) -> None:
        self.ends, self._actions, roots = ends, actions, set[int]()
        for (a, b), action in zip(ends, actions, strict=True):
            if action and a not in roots:
                roots.add(b)
        self.roots = sorted(roots)
        self.root_seconds = len(ends) * (_NATIVE_EDGE_SECONDS if native.best() else _EDGE_SECONDS)

    def offer_cycles(
        self, findings: Findings, weight: int, labels: Callable[[Sequence[int]], list[int]], taken: int = 0
    ) -> Iterator[int]:
        """Through the roots after the first `taken`; it yields how many are done. None below `weight` is wanted."""
        module, version, ends = native.best(), -1, np.array(self.ends, dtype=np.int32)
        while taken < len(self.roots):
            if version != findings.version:
                version, queries = findings.version, findings.queries(weight)
                if not (limits := queries.limits.tolist()):
                    return
                marks: Any = (
                    queries.marks(self._actions) if module else _neighbours(self.ends, queries.of(self._actions))
                )
            # Ever more roots go between two offers, since those grow rare and each takes time.
            roots, most = self.roots[taken:][: min(taken, _BATCH_EDGES // len(ends)) + 1], _MAX_CYCLES + 2 * len(limits)
            if module:
                done, cycles = module.shortest_cycles(ends, marks, limits, roots, most, poll)
            else:
                done, cycles = _shortest_cycles(marks, limits, roots, most)
            if cycles:
                findings.offer(labels(list(map(gf2.row_of, cycles))), wanted=True)
            yield (taken := taken + done)


class CycleSearch(Engine):
    works_ahead = True
    _graph: Graph | None = None
    _taken: tuple[str, int] = ("", 0)  # of which graph's roots, and how many are done

    def save(self) -> Saved:
        return {"taken": list(self._taken)}

    def restore(self, saved: Saved) -> None:
        self._taken = tuple(saved["taken"])

    def look_for_graph(self, thoroughly: bool) -> None:
        """Try the checks at hand, or with `thoroughly` every basis."""
        problem = self.problem
        if self._graph:
            return
        vertices = problem.given_checks if graphs.is_graph(problem.given_checks) else None
        if vertices is None and thoroughly:
            light = problem.light_checks
            vertices = light if graphs.is_graph(light) else graphs.realize(light)
        if vertices is not None:
            # An edge that flips one check ends at one more vertex, the boundary.
            flipped = ([*gf2.bits(edge), len(vertices)] for edge in gf2.transpose(vertices, len(problem.distinct)))
            self._graph = Graph([(ends[0], ends[1]) for ends in flipped], problem.distinct.actions)

    def cost(self, weight: int) -> float:
        # Counted at a fraction, since one run settles all weights.
        return len(self._graph.roots) * self._graph.root_seconds / 16 if self._graph else math.inf

    def exhaust(self, weight: int) -> Iterator[float | Proof]:
        graph = self._graph
        assert graph
        key = digest(np.array(graph.ends), graph.roots)
        first = self._taken[1] if self._taken[0] == key else 0
        for taken in graph.offer_cycles(self.findings, weight, self.problem.distinct.labels_of, first):
            self._taken, seconds, first = (key, taken), (taken - first) * graph.root_seconds, taken
            yield seconds
        yield Proof(self.problem.sites, Reason.CYCLES)


def _neighbours(ends: Ends, marks: list[int]) -> Neighbours:
    neighbours: Neighbours = {}
    for edge, ((a, b), own) in enumerate(zip(ends, marks, strict=True)):
        neighbours.setdefault(a, []).append((b, edge, own))
        neighbours.setdefault(b, []).append((a, edge, own))
    return neighbours


def _shortest_cycles(
    neighbours: Neighbours, limits: list[int], roots: list[int], most: int
) -> tuple[int, list[list[int]]]:
    """How many of the roots are done before there are more cycles than `most`, and those cycles."""
    done, cycles = 0, dict[int, list[int]]()
    while done < len(roots) and len(cycles) <= most:
        poll()
        _add_cycles(roots[done], neighbours, limits, cycles)
        done += 1
    return done, list(cycles.values())


def _add_cycles(root: int, neighbours: Neighbours, limits: list[int], cycles: dict[int, list[int]]) -> None:
    """Keep, by their marks, the shortest wanted cycles that an edge closes in the tree from this root."""
    tree = {root: (0, 0, root, -1)}  # per vertex: depth, marks, parent, edge to it
    order = [root]
    for vertex in order:
        depth, marks, _, _ = tree[vertex]
        if 2 * depth + 1 >= limits[-1]:
            break
        for other, edge, step in neighbours[vertex]:
            known = tree.get(other)
            if known is None:
                tree[other] = (depth + 1, marks ^ step, vertex, edge)
                order.append(other)
            elif (total := marks ^ step ^ known[1]) and depth + 1 + known[0] < (
                len(cycles[total]) if total in cycles else limits[total.bit_length() - 1]
            ):
                cycle = cycles[total] = [edge]
                for end in (vertex, other):
                    while end != root:
                        _, _, end, above = tree[end]
                        cycle.append(above)
