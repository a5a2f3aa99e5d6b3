"""What every reader returns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import islice
from operator import or_

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.pauli import MAX_OPERATORS, MAX_QUBITS, Paulis
from codequest_gpu.errors import InputError
from codequest_gpu.formats.document import quoted

TOO_MANY_QUBITS = f"more qubits than the limit of {MAX_QUBITS:,}"
TOO_MANY_OPERATORS = f"more operators than the limit of {MAX_OPERATORS:,}"


@dataclass(frozen=True)
class Measurements:
    """Operators, the qubits' names if the input has any, and warnings for the caller to show."""

    paulis: Paulis
    labels: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()


def measurements(
    name: str, paulis: Paulis, notes: Iterable[str] = (), labels: tuple[str, ...] | None = None
) -> Measurements:
    """Check the limits, and warn of qubits that no operator touches."""
    qubits = paulis.qubits
    if qubits < 1:
        raise InputError(f"{name}: no operators found")
    if qubits > MAX_QUBITS:
        raise InputError(f"{name}: {TOO_MANY_QUBITS}")
    if len(paulis.rows) > MAX_OPERATORS:
        raise InputError(f"{name}: {TOO_MANY_OPERATORS}")
    idle = ~pauli.support(reduce(or_, paulis.rows, 0), qubits) & ((1 << qubits) - 1)
    if idle:
        count = idle.bit_count()
        listed = ", ".join(quoted(labels[q]) if labels else str(q) for q in islice(gf2.bits(idle), 8))
        listed += f" and {count - 8:,} more" if count > 8 else ""
        listed += "" if labels else " (counting from 0)"
        noun, subject = ("qubit", "it") if count == 1 else ("qubits", "each")
        warning = f"no operator touches {noun} {listed}, so {subject} is a logical qubit of distance 1"
        notes = [*notes, f"{name}: {warning}"]
    return Measurements(paulis, labels, tuple(notes))


def row_of(positions: Sequence[int]) -> int:
    """The row with a one at each position that is listed an odd number of times."""
    if len(positions) > 64:
        return gf2.from_bits((np.bincount(positions) & 1).astype(np.uint8)[None])[0]
    row = 0
    for position in positions:
        row ^= 1 << position
    return row


def operator_of(factors: Sequence[tuple[int, str]], qubits: int) -> int:
    """The product of (qubit, upper-case letter) factors."""
    x = [qubit for qubit, letter in factors if letter in "XY"]
    z = [qubits + qubit for qubit, letter in factors if letter in "YZ"]
    return row_of(x + z)
