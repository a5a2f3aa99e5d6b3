"""The lightest undetectable errors found so far: upper bounds, their witnesses, and what is still wanted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.distance.optimizer import Choice, optimize
from codequest_gpu.distance.reductions.blocks import Block
from codequest_gpu.errors import CheckFailedError

# A symmetry lists the image of each of an operator's 2n bits.
Symmetry = list[int]


class Error(NamedTuple):
    weight: int
    action: int
    operator: int


class Witnessed(NamedTuple):
    """A logical qubit, and an undetectable error of this weight that anticommutes with x."""

    x: int
    z: int
    error: int
    weight: int


@dataclass(frozen=True, eq=False)
class Queries:
    """Query operators. An error is wanted if it anticommutes with one and weighs less than its limit."""

    limits: NDArray[np.int32]
    table: list[int]  # the marks of each bit of an action

    def marks(self, actions: Sequence[int]) -> Words:
        """For each action, its commutators with the queries."""
        marks = {action: gf2.combine(self.table, action) for action in set(actions)}
        return gf2.to_words([marks[action] for action in actions], gf2.words_for(len(self.limits)))


class Ledger:
    """A lightest basis of errors with independent actions, closed under the known symmetries."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.version = 0  # counts the errors taken
        self._kept: list[Error] = []
        # An echelon of actions by highest bit, in which the rows up to any weight span the errors up to it.
        self._echelon: dict[int, tuple[int, int]] = {}
        self._symmetries: list[Symmetry] = []
        self._chosen: tuple[int, list[tuple[Choice, Error]]] = (-1, [])
        for operator in block.logicals:
            self.offer(operator)

    def wants(self, action: int, weight: int) -> bool:
        """Whether the action lies outside the span of the kept errors that are no heavier."""
        while row := self._echelon.get(action.bit_length()):
            if row[0] > weight:
                break
            action ^= row[1]
        return bool(action)

    def offer(self, operator: int) -> None:
        """Keep an undetectable error, and its symmetric images, where they are wanted."""
        block = self.block
        weight = pauli.weight(operator, block.qubits)
        waiting = [operator]
        while waiting:
            operator = waiting.pop()
            action = gf2.combine(block.action_table, operator)
            if not self.wants(action, weight):
                continue
            if gf2.combine(block.syndrome_table, operator):
                raise CheckFailedError("the search reported an error that the stabilizers detect")
            # The answer is read from `_kept` alone, so an interrupt anywhere leaves it sound.
            self.version += 1
            self._kept.append(Error(weight, action, operator))
            self._insert(action, weight)
            waiting += [gf2.combine(symmetry, operator) for symmetry in self._symmetries]

    def expect_progress(self, version: int) -> None:
        """A kernel reported wanted errors; at least one of them must have been taken since `version`."""
        if self.version == version:
            raise CheckFailedError("the search reported an error that the host's own check does not confirm")

    def _insert(self, action: int, weight: int) -> None:
        while action:
            resident = self._echelon.get(action.bit_length())
            if resident is None or resident[0] > weight:
                self._echelon[action.bit_length()] = (weight, action)
                if resident is None:
                    return
                weight = resident[0]
            action ^= resident[1]

    def add_symmetries(self, symmetries: Sequence[Symmetry]) -> None:
        self._symmetries += symmetries
        for error in list(self._kept):
            for symmetry in symmetries:
                self.offer(gf2.combine(symmetry, error.operator))

    def _choose(self) -> list[tuple[Choice, Error]]:
        if self._chosen[0] != self.version:
            span = gf2.Span()
            errors = self._kept = [error for error in sorted(self._kept) if span.add(error.action)]
            choices = optimize(len(self.block.logical_pairs), [error.action for error in errors])
            self._chosen = (self.version, [(choice, errors[choice.error]) for choice in choices])
        return self._chosen[1]

    def qubits(self) -> list[Witnessed]:
        """The best logical qubits against the kept errors, by ascending upper bound."""
        logicals = self.block.logicals
        return [
            Witnessed(gf2.combine(logicals, choice.x), gf2.combine(logicals, choice.z), error.operator, error.weight)
            for choice, error in self._choose()
        ]

    def upper_bounds(self) -> list[int]:
        return [error.weight for _, error in self._choose()]

    @property
    def ceiling(self) -> int:
        """The greatest upper bound. An error this heavy can change no distance."""
        return self._choose()[-1][1].weight

    def queries(self, lightest: int) -> Queries:
        """The dual basis of the echelon, less the queries that no error of at least this weight can meet."""
        ceiling = self.ceiling
        limits: list[int] = []
        table: list[int] = []
        for length, (weight, action) in sorted(self._echelon.items()):
            table.append(gf2.combine(table, action ^ 1 << length - 1))
            if min(weight, ceiling) > lightest:
                table[-1] ^= 1 << len(limits)
                limits.append(min(weight, ceiling))
        return Queries(np.array(limits, dtype=np.int32), table)
