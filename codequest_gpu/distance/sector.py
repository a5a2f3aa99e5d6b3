"""A search problem: a block's one-qubit errors, of one CSS kind or of all, as columns."""

import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.distance.reductions.blocks import Block
from codequest_gpu.distance.reductions.checks import lighten


@dataclass(frozen=True)
class Columns:
    """One-qubit errors, by ascending qubit."""

    qubits: list[int]
    operators: list[int]
    syndromes: list[int]
    actions: list[int]

    def __len__(self) -> int:
        return len(self.qubits)

    def take(self, chosen: Sequence[int]) -> "Columns":
        fields = (self.qubits, self.operators, self.syndromes, self.actions)
        return Columns(*([field[i] for i in chosen] for field in fields))

    def product(self, chosen: Iterable[int]) -> int:
        return reduce(operator.xor, (self.operators[i] for i in chosen), 0)


class Sector:
    def __init__(self, block: Block, letters: str | None = None) -> None:
        """The errors made of `letters`, one per qubit; or all errors."""
        n = block.qubits
        self.qubits = n
        self.planes = 1 if letters else 2
        errors = list(enumerate(letters)) if letters else [(qubit, p) for qubit in range(n) for p in "XZY"]

        def column(table: list[int]) -> list[int]:
            return [table[q] if p == "X" else table[n + q] if p == "Z" else table[q] ^ table[n + q] for q, p in errors]

        self.columns = Columns(
            qubits=[qubit for qubit, _ in errors],
            operators=[pauli.single(letter, qubit, n) for qubit, letter in errors],
            syndromes=column(block.syndrome_table),
            actions=column(block.action_table),
        )
        self._check_count = len(block.checks)
        # The ledger spans the actions of all this sector's undetectable errors up to this weight.
        self.exhausted = 0
        # Set when a symmetry maps another sector onto this one, which then needs no search.
        self.mirrored = False

    @cached_property
    def _firsts(self) -> dict[int, int]:
        """The first column with each non-zero syndrome."""
        firsts: dict[int, int] = {}
        for column, syndrome in enumerate(self.columns.syndromes):
            if syndrome:
                firsts.setdefault(syndrome, column)
        return firsts

    def lightest_errors(self) -> Iterator[tuple[int, int]]:
        """The (action, operator) of errors that span V_1 and V_2: zero and equal syndromes."""
        columns = self.columns
        for syndrome, action, error in zip(columns.syndromes, columns.actions, columns.operators, strict=True):
            first = self._firsts.get(syndrome)
            if first is None:
                yield action, error
            else:
                yield action ^ columns.actions[first], error ^ columns.operators[first]

    @cached_property
    def distinct(self) -> Columns:
        """One column per non-zero syndrome. Beyond weight 2 the others add nothing."""
        return self.columns.take(list(self._firsts.values()))

    @cached_property
    def given_checks(self) -> list[int]:
        """Each check as the set of distinct columns that flip it."""
        return [row for row in dict.fromkeys(gf2.transpose(self.distinct.syndromes, self._check_count)) if row]

    @cached_property
    def light_checks(self) -> list[int]:
        return lighten(self.given_checks, len(self.distinct))

    @cached_property
    def check_span(self) -> gf2.Span:
        return gf2.Span(self.given_checks)

    @cached_property
    def even(self) -> bool:
        """Whether every set of distinct columns without a syndrome has even size."""
        return (1 << len(self.distinct)) - 1 in self.check_span

    @cached_property
    def orbit_of(self) -> list[int]:
        """For each distinct column, the first of its orbit under the known symmetries."""
        return list(range(len(self.distinct)))
