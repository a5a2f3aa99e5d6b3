"""Pauli operators without phases.

An operator on n qubits is an int of 2n bits: bit q is its X part on qubit q, bit n + q its Z part.
The product of two operators is their XOR.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from operator import xor

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.permutations import Permutation
from codequest_gpu.stopping import poll

MAX_QUBITS = 20_000
MAX_OPERATORS = 100_000
LETTERS = "XZY"  # in the order that one-qubit operators are numbered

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
        qubits, rows = len(strings[0]), list[int]()
        for start in range(0, len(strings), _SLAB):
            letters = np.frombuffer("".join(strings[start : start + _SLAB]).encode(), np.uint8).reshape(-1, qubits)
            rows += gf2.from_bits(np.hstack([(letters == ord("X")) | (letters == ord("Y")), letters >= ord("Y")]))
        return cls(qubits, tuple(rows))

    def strings(self) -> list[str]:
        return to_strings(self.rows, self.qubits)

    def identity(self) -> tuple[int, list[int]]:
        """The same for all lists that generate the same group."""
        return self.qubits, gf2.Span(self.rows).reduced()


def from_string(text: str) -> int:
    """The operator of a string over IXYZ, qubit 0 first."""
    return int((text.translate(_X_PART) + text.translate(_Z_PART))[::-1], 2)


def to_string(operator: int, qubits: int) -> str:
    """The string over IXYZ, qubit 0 first."""
    return to_strings([operator], qubits)[0]


def to_strings(operators: Sequence[int], qubits: int) -> list[str]:
    """`to_string` for each, in far less time."""
    strings = []
    for start in range(0, len(operators), _SLAB):
        parts = gf2.to_bits(operators[start : start + _SLAB], 2 * qubits)
        text = (parts[:, :qubits] + 2 * parts[:, qubits:]).tobytes().translate(_LETTERS).decode()
        strings += [text[i : i + qubits] for i in range(0, len(text), qubits)]
    return strings


def to_supports(operators: Sequence[int], qubits: int) -> list[str]:
    """Each by its factors, such as `X3 Z17`, with the qubits counted from 0. The identity is `I0`."""
    owners, numbers = singles(operators, qubits)
    factors = [f"{LETTERS[number % 3]}{number // 3}" for number in numbers.tolist()]
    starts = np.searchsorted(owners, np.arange(len(operators) + 1)).tolist()
    return [" ".join(factors[start:stop]) or "I0" for start, stop in pairwise(starts)]


def is_by_support(text: str) -> bool:
    """Whether `to_supports` wrote it, and not `to_string`."""
    return text[-1:].isdigit()


def from_text(text: str, qubits: int) -> int:
    """The operator of what either of those wrote."""
    if not is_by_support(text):
        return from_string(text)
    return reduce(xor, (single(factor[0], int(factor[1:]), qubits) for factor in text.split()))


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


def is_pure(operator: int, qubits: int) -> bool:
    """Whether it is made of Xs alone or of Zs alone."""
    return not all(halves(operator, qubits))


def pure_parts(operators: Iterable[int], qubits: int) -> list[int]:
    """The X part and then the Z part of each, as operators, without identities."""
    xs = (1 << qubits) - 1
    return [part for operator in operators for part in (operator & xs, operator & ~xs) if part]


def pure_halves(operators: Sequence[int], qubits: int) -> tuple[list[int], list[int]]:
    """The distinct X parts and the distinct Z parts, as sets of qubits."""
    x, z = (gf2.distinct(halves(operator, qubits)[side] for operator in operators) for side in (0, 1))
    return x, z


def interleaving(qubits: int) -> NDArray[np.intp]:
    """The order of an operator's bits that puts each qubit's two side by side."""
    return np.arange(2 * qubits).reshape(2, qubits).T.ravel()


def support(operator: int, qubits: int) -> int:
    """The qubits that it touches, as bits."""
    x, z = halves(operator, qubits)
    return x | z


def weight(operator: int, qubits: int) -> int:
    """How many qubits it touches."""
    return support(operator, qubits).bit_count()


def swapped(operator: int, qubits: int) -> int:
    """X and Z exchanged, so that a plain dot product with the result is the commutator."""
    x, z = halves(operator, qubits)
    return z | x << qubits


def anticommute(a: int, b: int, qubits: int) -> bool:
    """Whether the symplectic product is 1."""
    return bool((a & swapped(b, qubits)).bit_count() & 1)


def commutator_table(operators: Sequence[int], qubits: int) -> list[int]:
    """For each of the 2n bits of an operator, the set of `operators` that it anticommutes with.

    `gf2.combine(table, operator)` is then that operator's vector of commutators.
    """
    columns = gf2.transpose(operators, 2 * qubits)
    return gf2.Table(columns[qubits:] + columns[:qubits])


def singles(operators: Sequence[int], qubits: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """For every factor of the operators: whose it is, and its number, 3 * qubit + its letter's place in LETTERS."""
    owners, bit = gf2.entries(operators)
    plane, qubit = np.divmod(bit, qubits)
    # The two bits of a Y lie side by side once sorted.
    keys = np.sort((owners * qubits + qubit) * 2 + plane)
    is_y = np.append(keys[:-1] | 1 == keys[1:], False)[: len(keys)]
    first = ~np.roll(is_y, 1)
    owners, qubit = np.divmod(keys[first] >> 1, qubits)
    return owners, 3 * qubit + np.where(is_y, 2, keys & 1)[first]


def permute(operators: Sequence[int], permutation: Permutation) -> list[int]:
    """The images of the operators under a permutation of the numbered one-qubit operators."""
    qubits = len(permutation) // 3
    (qubit, from_x), from_z = np.divmod(permutation[::3], 3), permutation[1::3] % 3
    # Each bit of an image is that of the X part of some qubit, of its Z part, or the sum of the two.
    source = np.argsort(qubit)
    of_x, of_z = (np.append(letters[source] != 1, letters[source] != 0) for letters in (from_x, from_z))
    source, sums = np.tile(source, 2), np.flatnonzero(of_x & of_z)
    images = []
    for start in range(0, len(operators), _SLAB):
        poll()
        bits = gf2.to_bits(operators[start : start + _SLAB], 2 * qubits)
        moved = bits.take(source + qubits * ~of_x, axis=1)
        moved[:, sums] ^= bits.take(source[sums] + qubits, axis=1)
        images += gf2.from_bits(moved)
    return images
