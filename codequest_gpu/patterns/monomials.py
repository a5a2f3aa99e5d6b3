"""What the letters of a polynomial stand for: steps on the plane, or the elements of a group."""

from collections.abc import Mapping
from typing import Protocol

from codequest_gpu.groups.group import Group

# The x and y of a `Term`: two exponents on the plane, and on a group a right and a left factor. (0, 0) is 1.
Monomial = tuple[int, int]


class Monomials(Protocol):
    """A group of monomials, with the `names` of its generators."""

    @property
    def names(self) -> Mapping[str, Monomial]: ...

    @property
    def listed(self) -> str:
        """The names, for a message."""

    @property
    def indexed(self) -> str:
        """The letter that names a generator together with its number, as in x1; or none."""

    @property
    def commute(self) -> bool: ...

    def times(self, first: Monomial, second: Monomial) -> Monomial: ...

    def inverse(self, monomial: Monomial) -> Monomial: ...

    def on_the_left(self, monomial: Monomial) -> Monomial:
        """The one that multiplies from the other side."""


class Plane:
    """x and y."""

    listed, indexed, commute = "x and y", "", True

    def __init__(self) -> None:
        self.names = {"x": (1, 0), "y": (0, 1), "ȳ": (0, -1)}

    def times(self, first: Monomial, second: Monomial) -> Monomial:
        return first[0] + second[0], first[1] + second[1]

    def inverse(self, monomial: Monomial) -> Monomial:
        return -monomial[0], -monomial[1]

    def on_the_left(self, monomial: Monomial) -> Monomial:
        return monomial


class Words:
    """Those in a group's generators, which also go by number: x1, x2, … in a product, and otherwise f1, f2, …"""

    def __init__(self, group: Group) -> None:
        elements = self._elements = group.elements
        self.indexed, self.commute = "x" if group.factors else "f", elements.is_abelian
        generators = [(own, 0) for own in elements.steps[:, 0].tolist()]
        self.names = {f"{self.indexed}{i}": own for i, own in enumerate(generators, start=1)}
        self.names |= dict(zip(elements.names, generators, strict=True))
        self.listed = ", ".join(elements.names)
        if group.name.startswith("SmallGroup"):
            self.listed = ", ".join(list(self.names)[: len(generators)])

    def times(self, first: Monomial, second: Monomial) -> Monomial:
        return int(self._elements.times(second[0])[first[0]]), int(self._elements.times(second[1])[first[1]])

    def inverse(self, monomial: Monomial) -> Monomial:
        return self._elements.inverse(monomial[0]), self._elements.inverse(monomial[1])

    def on_the_left(self, monomial: Monomial) -> Monomial:
        return monomial if self.commute else (monomial[1], monomial[0])
