"""The subsystem code that a list of measurements implements (Theorem 1 of the paper)."""

from collections.abc import Sequence
from dataclasses import dataclass

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.pauli import Paulis

Pair = tuple[int, int]


@dataclass(frozen=True)
class Code:
    """Independent operators, of which only the two members of a pair anticommute.

    The stabilizers and gauge pairs generate the same group as the measurements. With the logical
    pairs they generate the centralizer of the stabilizers.
    """

    qubits: int
    stabilizers: tuple[int, ...]
    gauge_pairs: tuple[Pair, ...]
    logical_pairs: tuple[Pair, ...]


def construct(measurements: Paulis) -> Code:
    """The code of any measurements, dependent or non-commuting."""
    qubits = measurements.qubits
    generators = gf2.independent(measurements.rows)
    stabilizers, gauge_pairs = symplectic_basis(generators, qubits)
    logical_pairs: list[Pair] = []
    if len(stabilizers) + len(gauge_pairs) < qubits:
        known = gf2.Span(stabilizers)
        centralizer = gf2.dependencies(pauli.commutator_table(generators, qubits))
        _, logical_pairs = symplectic_basis([row for row in centralizer if known.add(row)], qubits)
    return Code(qubits, tuple(stabilizers), tuple(gauge_pairs), tuple(logical_pairs))


def symplectic_basis(operators: Sequence[int], qubits: int) -> tuple[list[int], list[Pair]]:
    """Symplectic Gram–Schmidt on independent operators: the centre of their group, and conjugate pairs.

    Each operator carries its row of the commutation matrix, so a step touches only the operators
    that it changes, and local measurements stay cheap on many thousands of qubits.
    """
    rows = list(operators)
    table = pauli.commutator_table(rows, qubits)
    clashes = [gf2.combine(table, row) for row in rows]
    centre, pairs = [], []
    paired = set()
    for i in range(len(rows)):
        if i in paired:
            continue
        if not clashes[i]:
            centre.append(rows[i])
            continue
        j = next(gf2.bits(clashes[i]))
        paired.add(j)
        pairs.append((rows[i], rows[j]))
        for fixer, clashing in ((i, clashes[j] ^ 1 << i), (j, clashes[i] ^ 1 << j)):
            row, clash = rows[fixer], clashes[fixer]
            for other in gf2.bits(clashing):
                rows[other] ^= row
                clashes[other] ^= clash
        clashes[i] = clashes[j] = 0
    return centre, pairs
