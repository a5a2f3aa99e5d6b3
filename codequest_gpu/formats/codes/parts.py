"""What a reader finds in its input, before `assembly` makes one code of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.pauli import MAX_OPERATORS, MAX_QUBITS, Paulis
from codequest_gpu.formats.document import quoted
from codequest_gpu.formats.sections.names import Role

MAX_COLUMNS = 2 * MAX_QUBITS
TOO_MANY_QUBITS = f"more qubits than the limit of {MAX_QUBITS:,}"
TOO_MANY_OPERATORS = f"more operators than the limit of {MAX_OPERATORS:,}"


@dataclass(frozen=True)
class Operators:
    """`open_ended` ones do not say how many qubits follow the last that they touch."""

    paulis: Paulis
    labels: tuple[str, ...] | None = None
    open_ended: bool = False
    numbered: bool = False  # they name their qubits by number


@dataclass(frozen=True)
class Matrix:
    """Bit j of a row is column j.

    `layout` is the order of the columns where the source itself shows that it holds X and Z parts.
    `ambiguous` marks a format in which neither order is the custom.
    """

    columns: int
    rows: tuple[int, ...]
    layout: str | None = None
    ambiguous: bool = False

    def symplectic(self, layout: str | None = None) -> Paulis:
        """One operator a row, with an X and a Z column for each qubit."""
        rows = self.rows
        if (layout or self.layout) == "interleaved":
            digits = (f"{row:0{self.columns}b}" for row in rows)
            rows = tuple(int(text[::2] + text[1::2], 2) for text in digits)
        return Paulis(self.columns // 2, rows)


Content = Operators | Matrix


class Part(NamedTuple):
    content: Content
    name: str = ""  # as the input has it
    role: Role = Role()


@dataclass
class Reading:
    name: str
    parts: list[Part]
    notes: list[str] = field(default_factory=list)
    qubits: int | None = None  # if the input states their number


def left_out(names: Sequence[str]) -> str:
    return f"left out {listed(names)}: logical operators are not measurements"


def read_in_doubt(names: Sequence[str]) -> str:
    return f"read {listed(names)} as measurements; if they are logical operators, name them so, as in X_L"


def listed(names: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(map(quoted, distinct[:6])) + (f" and {len(distinct) - 6} more" if len(distinct) > 6 else "")


def css_operators(hx: Matrix, hz: Matrix) -> Paulis:
    """An X operator for each row of the one, and a Z operator for each row of the other."""
    return Paulis(hx.columns, hx.rows + tuple(row << hx.columns for row in hz.rows))


def padded(paulis: Paulis, qubits: int) -> Paulis:
    """With identities on further qubits."""
    if qubits == paulis.qubits:
        return paulis
    halves = (pauli.halves(row, paulis.qubits) for row in paulis.rows)
    return Paulis(qubits, tuple(x | z << qubits for x, z in halves))


def operator_of(factors: Sequence[tuple[int, str]], qubits: int) -> int:
    """The product of (qubit, upper-case letter) factors."""
    x = [qubit for qubit, letter in factors if letter in "XY"]
    z = [qubits + qubit for qubit, letter in factors if letter in "YZ"]
    return gf2.row_of(x + z)
