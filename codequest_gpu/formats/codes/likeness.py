"""How much operators look like a code. Where an input allows two readings, these choose one or raise a warning."""

from functools import reduce
from operator import or_

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.formats.codes.parts import Matrix

# A quadratic test looks at this many rows of one side. Its answer never enters a distance.
_SAMPLE = 200


def orthogonal(first: tuple[int, ...], second: tuple[int, ...]) -> bool:
    return not any((a & b).bit_count() & 1 for a in first[:: len(first) // _SAMPLE + 1] for b in second)


def commute(first: Paulis, second: Paulis | None = None) -> bool:
    return orthogonal(first.rows, tuple(pauli.swapped(row, first.qubits) for row in (second or first).rows))


def see_every_error(paulis: Paulis) -> bool:
    """Whether each one-qubit error anticommutes with some operator, as in any code of distance 2 or more."""
    halves = [pauli.halves(row, paulis.qubits) for row in paulis.rows]
    seen = [0, 0, 0]
    for x, z in halves:
        seen = [seen[0] | x, seen[1] | z, seen[2] | x ^ z]
    return all(mask.bit_count() == paulis.qubits for mask in seen)


def is_stabilizer_code(paulis: Paulis) -> bool:
    return see_every_error(paulis) and commute(paulis)


def fills_its_columns(matrix: Matrix) -> bool:
    return reduce(or_, matrix.rows, 0).bit_count() == matrix.columns


def css_halves(paulis: Paulis) -> tuple[list[int], list[int]] | None:
    """Bases of the X operators and the Z operators in the group, or None unless they generate it."""
    x = gf2.independent(row & ((1 << paulis.qubits) - 1) for row in paulis.rows)
    z = gf2.independent(row >> paulis.qubits for row in paulis.rows)
    return (x, z) if len(x) + len(z) == len(gf2.Span(paulis.rows)) else None


def looks_like_hx(matrix: Matrix) -> bool:
    """Whether a matrix of even width makes more sense as the checks of one type than as (X|Z)."""
    if not fills_its_columns(matrix):
        return False
    paulis = matrix.symplectic()
    if not see_every_error(paulis):
        return True
    if commute(paulis) and not orthogonal(matrix.rows, matrix.rows):
        return False
    return any(all(pauli.halves(row, paulis.qubits)) for row in paulis.rows) and css_halves(paulis) is None
