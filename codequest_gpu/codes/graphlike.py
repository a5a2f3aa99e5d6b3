"""Large CSS stabilizer codes in which a qubit is in at most two checks of each type, with no dense matrix.

The qubits are the edges of two graphs, whose vertices are the checks of one type and a boundary. Take a spanning forest
of the first, and one of the second among the other edges. Each edge that is in neither closes a cycle in both, and
those two cycles share only that edge. They are a logical qubit's X and Z.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.construction import Code
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.codes.blocks import Block
from codequest_gpu.codes.logical_errors import LogicalErrors, OneKind, OwnCeiling
from codequest_gpu.codes.search import BlockSearch
from codequest_gpu.distance.bound import LowerBound, Reason
from codequest_gpu.distance.engines.cycles import Ends, Graph
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.problem import Findings

# A smaller code is quick enough with dense matrices. One with more logical qubits may be better split into blocks.
MIN_QUBITS, _MAX_LOGICAL_QUBITS = 8000, 64


class Graphlike(NamedTuple):
    """`ends` has for X errors, and for Z errors, the two measurements that each flips, or `boundary` for none."""

    code: Code
    ends: list[Ends]
    boundary: int


def graphlike(measurements: Paulis, options: SearchOptions) -> Graphlike | None:
    """None for any other code, and for a search that is not left to `auto` or that keeps a checkpoint."""
    n, rows, reductions = measurements.qubits, measurements.rows, options.reductions
    if n < MIN_QUBITS or options.engine != "auto" or options.resumable or not (reductions.css and reductions.cycles):
        return None
    if sum(map(int.bit_count, rows)) > 4 * n:
        return None
    owners, bits = gf2.entries(rows)
    is_z = np.bincount(owners[bits >= n], minlength=len(rows)) > 0
    if (is_z[owners] != (bits >= n)).any() or np.bincount(bits).max(initial=0) > 2:
        return None
    ends, order = np.full((2 * n, 2), len(rows)), np.argsort(bits, kind="stable")
    ends[bits[order], (np.diff(bits[order], prepend=-1) == 0).astype(int)] = owners[order]
    x, z = np.broadcast_arrays(ends[:n, :, None], ends[n:, None, :])
    if (np.unique((x * len(rows) + z)[np.maximum(x, z) < len(rows)], return_counts=True)[1] % 2).any():
        return None

    # Of checks whose product is the identity the heaviest is left out, which is the root of its tree.
    weights = np.bincount(owners, minlength=len(rows))
    heaviest = np.argsort(weights, kind="stable")[::-1]
    both: list[Ends] = [list(map(tuple, own.tolist())) for own in (ends[n:], ends[:n])]
    first = _forest(both[0], range(n), [len(rows), *heaviest[is_z[heaviest]].tolist()])
    others = sorted(set(range(n)).difference(first.values()))
    second = _forest(both[1], others, [len(rows), *heaviest[~is_z[heaviest]].tolist()])
    if len(left := sorted(set(others).difference(second.values()))) > _MAX_LOGICAL_QUBITS:
        return None
    stabilizers = tuple(row for i, row in enumerate(rows) if i in first or i in second)
    pairs = tuple((_cycle(both[0], first, edge), _cycle(both[1], second, edge) << n) for edge in left)
    return Graphlike(Code(n, stabilizers, (), pairs, css=True), both, len(rows))


def _forest(ends: Ends, edges: Sequence[int], roots: list[int]) -> dict[int, int]:
    """Breadth first from each of these that is not yet reached: for every other vertex, the edge to its parent."""
    touching: dict[int, list[int]] = {}
    for edge in edges:
        for end in ends[edge]:
            touching.setdefault(end, []).append(edge)
    above, reached = {}, set[int]()
    for root in roots:
        order = [] if root in reached else [root]
        reached.add(root)
        for vertex in order:
            for edge in touching.get(vertex, ()):
                if (other := sum(ends[edge]) - vertex) not in reached:
                    reached.add(other)
                    above[other] = edge
                    order.append(other)
    return above


def _cycle(ends: Ends, above: dict[int, int], edge: int) -> int:
    edges = [edge]
    for vertex in ends[edge]:
        while vertex in above:
            edges.append(above[vertex])
            vertex = sum(ends[above[vertex]]) - vertex
    return gf2.row_of(edges)


class _Syndromes(Sequence[int]):
    """Those of the one-qubit errors, each made when it is asked for."""

    def __init__(self, graphs: Graphlike) -> None:
        self._ends, self._boundary = [*graphs.ends[0], *graphs.ends[1]], graphs.boundary

    def __len__(self) -> int:
        return len(self._ends)

    def __getitem__(self, bit: Any) -> Any:
        return sum(1 << check for check in self._ends[bit] if check != self._boundary)


class _Lightest(OwnCeiling):
    """The findings, for as long as only the errors of weights 1 and 2 are wanted."""

    ceiling = 3


class GraphSearch(BlockSearch):
    """Of all the qubits as one block, by shortest cycles. It has no planner, and is never saved."""

    def __init__(self, block: Block, graphs: Graphlike, options: SearchOptions) -> None:
        """Settles weights 1 and 2."""
        self.block, self.basis = block, LogicalErrors(block, syndromes=_Syndromes(graphs))
        self._sectors, self._options, self.planner, self.kind_caps = None, options, None, [0, 0]
        n, actions = block.qubits, block.action_table
        self._graphs = [Graph(ends, actions[kind * n :][:n]) for kind, ends in enumerate(graphs.ends)]
        self._findings: list[Findings] = [OneKind(self.basis, kind) if options.xz else self.basis for kind in (0, 1)]
        self._bounds = list(map(LowerBound, self._findings))
        for kind, bound in enumerate(self._bounds):
            list(self._offer_cycles(kind, _Lightest(self.basis), 1))
            bound.rise(2, Reason.EQUAL_SYNDROMES)

    @property
    def lower_bounds(self) -> list[int]:
        return [bound.value for bound in self._bounds]

    def _offer_cycles(self, kind: int, findings: Findings, weight: int) -> Iterator[int]:
        shift = kind * self.block.qubits
        return self._graphs[kind].offer_cycles(findings, weight, lambda cycles: [own << shift for own in cycles])

    def advance(self) -> Iterator[None]:
        """All the weights of one kind."""
        weights = self._open_weights()
        if weight := min(filter(None, weights), default=None):
            kind = weights.index(weight)
            for _ in self._offer_cycles(kind, self._findings[kind], weight):
                yield
            self._bounds[kind].rise(self.block.qubits, Reason.CYCLES)
