"""Binary matrices, and the two ways in which they stand for operators."""

from dataclasses import dataclass

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.pauli import MAX_QUBITS, Paulis
from codequest_gpu.errors import InputError
from codequest_gpu.formats.measurements import Measurements, measurements

LAYOUTS = ("blocks", "interleaved")
MAX_COLUMNS = 2 * MAX_QUBITS


@dataclass(frozen=True)
class Matrix:
    """Bit j of a row is column j.

    `layout` is the order of the columns where the source itself shows that it holds X and Z parts.
    `ambiguous` marks a format in which neither order is the custom.
    """

    name: str
    columns: int
    rows: tuple[int, ...]
    notes: tuple[str, ...] = ()
    layout: str | None = None
    ambiguous: bool = False


def symplectic(matrix: Matrix, layout: str | None) -> Measurements:
    """One operator a row, with an X and a Z column for each qubit."""
    name, rows = matrix.name, matrix.rows
    if matrix.columns % 2:
        raise InputError(
            f"{name}: an (X|Z) matrix has an even number of columns, and this one has {matrix.columns}; "
            "give the two matrices of a CSS code as --hx and --hz"
        )
    if layout and matrix.layout and layout != matrix.layout:
        raise InputError(f"{name}: the file shows that its layout is {matrix.layout}, not {layout}")
    layout = layout or matrix.layout
    if layout is None and matrix.ambiguous:
        raise InputError(
            f"{name}: the file does not say what its columns are. Give --layout blocks for (X|Z), "
            "--layout interleaved for x1 z1 x2 z2 ..., or --hx and --hz for the two matrices of a CSS code"
        )
    qubits = matrix.columns // 2
    if layout == "interleaved":
        digits = (f"{row:0{matrix.columns}b}" for row in rows)
        rows = tuple(int(text[::2] + text[1::2], 2) for text in digits)
    return measurements(name, Paulis(qubits, rows), matrix.notes)


def css(hx: Matrix, hz: Matrix) -> Measurements:
    """X operators from one matrix and Z operators from the other. They need not commute."""
    for matrix in hx, hz:
        if matrix.layout:
            raise InputError(f"{matrix.name} holds both X and Z parts; give it alone, not as --hx or --hz")
    if hx.columns != hz.columns:
        raise InputError(f"{hx.name} has {hx.columns} columns and {hz.name} has {hz.columns}; each needs one a qubit")
    rows = hx.rows + tuple(row << hx.columns for row in hz.rows)
    return measurements(f"{hx.name} with {hz.name}", Paulis(hx.columns, rows), hx.notes + hz.notes)


def css_halves(paulis: Paulis) -> tuple[list[int], list[int]] | None:
    """Bases of the X operators and the Z operators in the group, or None unless they generate it."""
    x = gf2.independent(row & ((1 << paulis.qubits) - 1) for row in paulis.rows)
    z = gf2.independent(row >> paulis.qubits for row in paulis.rows)
    return (x, z) if len(x) + len(z) == len(gf2.Span(paulis.rows)) else None
