"""A block's lightest logical errors, and the logical qubits that stand up best to them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.permutations import Permutation
from codequest_gpu.codes.blocks import Block
from codequest_gpu.codes.optimizer import Choice, optimize
from codequest_gpu.distance.basis import Error, ErrorBasis
from codequest_gpu.distance.problem import Queries


class Witnessed(NamedTuple):
    """A logical qubit, and an undetectable error of this weight that anticommutes with x."""

    x: int
    z: int
    error: int
    weight: int


class LogicalErrors(ErrorBasis):
    """A label is a Pauli operator, and a symmetry permutes the one-qubit errors as `pauli.permute` takes it.

    In a CSS code an error's X part and Z part are errors too, and no heavier. They are kept in its place, which makes
    each logical operator of one type.
    """

    def __init__(self, block: Block, errors: Sequence[int] = (), syndromes: Sequence[int] = ()) -> None:
        """`syndromes` may stand for the block's table of them."""
        self.block = block
        # A logical operator's action is the bit of its partner.
        bare = [Error(pauli.weight(row, block.qubits), 1 << (i ^ 1), row) for i, row in enumerate(block.logicals)]
        super().__init__(syndromes or block.syndrome_table, block.action_table, errors, bare)

    def _weighed(self, labels: Sequence[int]) -> tuple[Sequence[int], list[int]]:
        operators = pauli.pure_parts(labels, self.block.qubits) if self.block.css else labels
        return operators, [pauli.weight(operator, self.block.qubits) for operator in operators]

    def _permuted(self, labels: Sequence[int], symmetry: Permutation) -> list[int]:
        return pauli.permute(labels, symmetry)

    def _derive(self, errors: list[Error]) -> list[Choice]:
        return optimize([error.action for error in errors])

    @property
    def heaviest(self) -> int:
        return self._kept.errors[self._kept.derived[-1].error].weight

    def lightest_of(self, kind: int) -> Error:
        """In a CSS code: of X type for 0, and of Z type for 1."""
        return next(error for error in self.errors if bool(error.label >> self.block.qubits) == kind)

    def qubits(self) -> list[Witnessed]:
        """The best logical qubits against the kept errors, by ascending upper bound."""
        choices, errors = self._kept.derived, self.errors
        operators = iter(gf2.multiply([row for choice in choices for row in choice[:2]], self.block.logicals))
        witnesses = (errors[choice.error] for choice in choices)
        return [Witnessed(next(operators), next(operators), error.label, error.weight) for error in witnesses]

    def upper_bounds(self) -> list[int]:
        return [self.errors[choice.error].weight for choice in self._kept.derived]


class OwnCeiling(ABC):
    """The findings of a basis, for a search that wants the errors below another weight than the basis does."""

    def __init__(self, basis: LogicalErrors) -> None:
        self._basis, self.offer = basis, basis.offer

    @property
    def version(self) -> int:
        return self._basis.version

    @property
    @abstractmethod
    def ceiling(self) -> int: ...

    def queries(self, lightest: int) -> Queries:
        return self._basis.queries(lightest, self.ceiling)


class OneKind(OwnCeiling):
    """The findings of a CSS sector, when the least weight of its own kind of error is wanted too."""

    def __init__(self, basis: LogicalErrors, kind: int) -> None:
        super().__init__(basis)
        self._kind = kind

    @property
    def ceiling(self) -> int:
        return max(self._basis.ceiling, self._basis.lightest_of(self._kind).weight)
