"""The sites of a cell on every element of a group: their qubits, and the measurements of a pattern."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import ClassVar

from codequest_gpu.algebra import pauli
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.errors import InputError
from codequest_gpu.groups.group import Group
from codequest_gpu.lattice.lattice import Generator, Lattice

# What a store and the JSON have in place of a tiling's name.
NAME = "groups"
TRIVIAL = Group.of_factors([(1,)])


@dataclass(frozen=True)
class Lift:
    """It stands wherever a `Torus` does, which is the lift by its translations. A graph is lifted by `TRIVIAL`.

    Site s of the element g is the qubit g * sites + s. The translate by g of a term is on the element y·g·x, where
    `y` is the identity unless the pattern multiplies from the left.
    """

    base: Lattice
    group: Group

    radius: ClassVar[None] = None
    cell: ClassVar[tuple[int, int]] = (1, 1)

    def __post_init__(self) -> None:
        if self.qubits > pauli.MAX_QUBITS:
            raise InputError(f"this pattern has {self.qubits:,} qubits on its group; the limit is {pauli.MAX_QUBITS:,}")

    @classmethod
    def bare(cls, sites: int, group: Group) -> "Lift":
        """With no edges."""
        return cls(Lattice(NAME, ((),) * sites, periodic=False), group)

    @property
    def qubits(self) -> int:
        return self.base.sites * self.group.order

    def translates(self, generators: Sequence[Generator]) -> Paulis:
        """Element by element, and each once. Terms that land on one qubit are multiplied."""
        n, elements = self.qubits, self.group.elements
        if (count := elements.order * len(generators)) > pauli.MAX_OPERATORS:
            raise InputError(f"this pattern has {count:,} measurements; the limit is {pauli.MAX_OPERATORS:,}")
        rows, left_times = [0] * count, cache(elements.left_times)
        for number, generator in enumerate(generators):
            for letter, site, right, left in generator:
                images, first = elements.times(right)[left_times(left)], pauli.single(letter, site, n)
                for element, image in enumerate(images.tolist()):
                    rows[element * len(generators) + number] ^= first << image * self.base.sites
        return Paulis(n, tuple(dict.fromkeys(rows)))

    def translations(self) -> list[list[int]]:
        """Those by the generators, as permutations of the qubits."""
        elements, sites = self.group.elements, self.base.sites
        moves = (elements.left_times(own).tolist() for own in elements.steps[:, 0].tolist() if own)
        return [[image * sites + site for image in move for site in range(sites)] for move in moves]
