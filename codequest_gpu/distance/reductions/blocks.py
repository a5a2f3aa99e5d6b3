"""Independent blocks: sets of qubits on which the code is a tensor factor."""

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.construction import Code, Pair, symplectic_basis


@dataclass(frozen=True)
class Block:
    """A code on the qubits at `positions`, renumbered from 0, out of `total`."""

    positions: list[int]
    total: int
    measurements: list[int]
    stabilizers: list[int]
    logical_pairs: Sequence[Pair]

    @property
    def qubits(self) -> int:
        return len(self.positions)

    @cached_property
    def logicals(self) -> list[int]:
        return [row for pair in self.logical_pairs for row in pair]

    @cached_property
    def checks(self) -> list[int]:
        """Generators of the stabilizer group.

        Every measurement that lies in it is one, redundant or not: those are usually the lightest.
        """
        group = gf2.Span(self.stabilizers)
        measured = [row for row in self.measurements if row in group]
        spanned = gf2.Span(measured)
        return measured + [row for row in self.stabilizers if spanned.add(row)]

    @cached_property
    def syndrome_table(self) -> list[int]:
        return pauli.commutator_table(self.checks, self.qubits)

    @cached_property
    def action_table(self) -> list[int]:
        return pauli.commutator_table(self.logicals, self.qubits)

    def embed(self, row: int) -> int:
        """The same operator on all the physical qubits."""
        if self.qubits == self.total:
            return row
        bits = np.zeros((2, self.total), dtype=np.uint8)
        bits[:, self.positions] = gf2.to_bits([row], 2 * self.qubits).reshape(2, -1)
        return gf2.from_bits(bits.reshape(1, -1))[0]


def whole(code: Code, measurements: Sequence[int]) -> Block:
    positions = list(range(code.qubits))
    return Block(positions, code.qubits, _distinct(measurements), list(code.stabilizers), code.logical_pairs)


def split_blocks(code: Code, measurements: Sequence[int]) -> list[Block]:
    """The finest blocks that hold logical qubits, however the measurements mix them.

    A reduced echelon basis of C(G) never straddles two factors, so its overlaps give the blocks.
    """
    total = code.qubits
    rows = gf2.Span([*code.stabilizers, *(row for pair in code.logical_pairs for row in pair)]).reduced()
    supports = [pauli.support(row, total) for row in rows]
    groups = gf2.overlapping_groups(supports)
    positions = [list(gf2.bits(reduce(operator.or_, (supports[i] for i in group)))) for group in groups]
    if len(positions[0]) == total:
        return [whole(code, measurements)]
    owner = {qubit: i for i, own in enumerate(positions) for qubit in own}

    def by_block(operators: Sequence[int]) -> list[list[int]]:
        lists: list[list[int]] = [[] for _ in groups]
        for row in operators:
            for i in {owner[qubit] for qubit in gf2.bits(pauli.support(row, total)) if qubit in owner}:
                lists[i].append(row)
        return lists

    blocks = []
    parts = zip(groups, positions, by_block(measurements), by_block(code.stabilizers), strict=True)
    for group, own, measured, stabilizers in parts:
        _, pairs = symplectic_basis(_restrict([rows[i] for i in group], own, total), len(own))
        if pairs:
            blocks.append(Block(own, total, _restrict(measured, own, total), _restrict(stabilizers, own, total), pairs))
    return blocks


def _restrict(rows: Sequence[int], positions: list[int], total: int) -> list[int]:
    return _distinct(gf2.select(rows, 2 * total, [*positions, *(total + position for position in positions)]))


def _distinct(rows: Iterable[int]) -> list[int]:
    return [row for row in dict.fromkeys(rows) if row]
