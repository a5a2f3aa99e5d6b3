"""Pauli operators without phases.

An operator on n qubits is an int of 2n bits: bit q is its X part on qubit q, bit n + q its Z part.
The product of two operators is their XOR.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from codequest_gpu.algebra import gf2

MAX_QUBITS = 20_000
MAX_OPERATORS = 100_000

_SLAB = 256  # operators unpacked at once
_LETTERS = bytes.maketrans(bytes(range(4)), b"IXZY")
_X_PART = str.maketrans("IXYZ", "0110")
_Z_PART = str.maketrans("IXYZ", "0011")


@dataclass(frozen=True)
class Paulis:
    """A list of operators on the same qubits."""

    qubits: int
    rows: tuple[int, ...]

    @classmethod
    def from_strings(cls, strings: Iterable[str]) -> "Paulis":
        """From strings over IXYZ of one length. Anything a user typed goes through `formats`."""
        strings = list(strings)
        return cls(len(strings[0]), tuple(map(from_string, strings)))

    def strings(self) -> list[str]:
        return to_strings(self.rows, self.qubits)


def from_string(text: str) -> int:
    """The operator of a string over IXYZ, qubit 0 first."""
    return int((text.translate(_X_PART) + text.translate(_Z_PART))[::-1], 2)


def to_string(operator: int, qubits: int) -> str:
    """The string over IXYZ, qubit 0 first."""
    return to_strings([operator], qubits)[0]


def to_strings(operators: Sequence[int], qubits: int) -> list[str]:
    strings = []
    for start in range(0, len(operators), _SLAB):
        parts = gf2.to_bits(operators[start : start + _SLAB], 2 * qubits)
        text = (parts[:, :qubits] + 2 * parts[:, qubits:]).tobytes().translate(_LETTERS).decode()
        strings += [text[i : i + qubits] for i in range(0, len(text), qubits)]
    return strings


def single(letter: str, qubit: int, qubits: int) -> int:
    """The operator that is `letter`, one of IXYZ, on one qubit."""
    return ((letter in "XY") | (letter in "YZ") << qubits) << qubit


def factors(operator: int, qubits: int) -> list[tuple[int, str]]:
    """The qubits that the operator touches, each with its letter."""
    x, z = halves(operator, qubits)
    return [(qubit, "IXZY"[(x >> qubit & 1) + 2 * (z >> qubit & 1)]) for qubit in gf2.bits(x | z)]


def halves(operator: int, qubits: int) -> tuple[int, int]:
    """The X part and the Z part."""
    return operator & ((1 << qubits) - 1), operator >> qubits


def support(operator: int, qubits: int) -> int:
    x, z = halves(operator, qubits)
    return x | z


def weight(operator: int, qubits: int) -> int:
    return support(operator, qubits).bit_count()


def swapped(operator: int, qubits: int) -> int:
    """X and Z exchanged, so that a plain dot product with the result is the commutator."""
    x, z = halves(operator, qubits)
    return z | x << qubits


def anticommute(a: int, b: int, qubits: int) -> bool:
    return bool((a & swapped(b, qubits)).bit_count() & 1)


def commutator_table(operators: Sequence[int], qubits: int) -> list[int]:
    """For each of the 2n bits of an operator, the set of `operators` that it anticommutes with.

    `gf2.combine(table, operator)` is then that operator's vector of commutators.
    """
    columns = gf2.transpose(operators, 2 * qubits)
    return columns[qubits:] + columns[:qubits]
