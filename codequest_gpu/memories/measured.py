"""A code as a circuit sees it: each measurement is one gate between its ancilla and each of its qubits."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.construction import construct
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.codes import css, renaming
from codequest_gpu.codes.blocks import whole
from codequest_gpu.codes.stabilizers import LightStabilizers
from codequest_gpu.errors import InputError

MAX_GATES = 100_000  # docs/memories.md states it


class Gate(NamedTuple):
    measurement: int
    qubit: int
    letter: str


class MeasuredCode:
    """The measurements as they were given, without identities.

    They are *CSS* if renaming the letters on each qubit makes each all-X or all-Z. Everything here is then in the new
    letters, and `given_letter` leads back. `translations` are permutations of the qubits that may be symmetries.
    """

    def __init__(self, given: Paulis, backend: Backend, translations: Sequence[Sequence[int]] = ()) -> None:
        n = self.qubits = given.qubits
        self.backend, self.translations = backend, translations
        self.measurements = rows = [row for row in given.rows if row]
        if (gates := sum(pauli.weight(row, n) for row in rows)) > MAX_GATES:
            raise InputError(f"a round would take {gates:,} two-qubit gates, and the limit is {MAX_GATES:,}")
        self.code = construct(Paulis(n, tuple(rows)))
        if not self.code.logical_pairs:
            raise InputError("these measurements leave no logical qubit, so there is nothing for a memory to keep")
        self.is_css, self._renaming = css.colour_measurements(whole(self.code, rows)) is not None, None
        if self.is_css and not all(pauli.is_pure(row, n) for row in rows):
            self._renaming = renaming.find_renaming(self.code, tuple(rows))
            self.measurements = pauli.permute(rows, renaming.to_renamed(self._renaming))
            self.code = construct(Paulis(n, tuple(self.measurements)))
        factors = [pauli.factors(row, n) for row in self.measurements]
        self.gates = [Gate(i, qubit, letter) for i, own in enumerate(factors) for qubit, letter in own]
        self.gates_of = [
            range(end - len(own), end) for own, end in zip(factors, accumulate(map(len, factors)), strict=True)
        ]

    def given_letter(self, qubit: int, letter: str) -> str:
        if not self._renaming:
            return letter
        return (self._renaming.x if letter == "X" else self._renaming.z)[qubit]

    def kind(self, operator: int) -> str:
        """Of an operator of CSS measurements."""
        return "Z" if operator >> self.qubits else "X"

    def logicals(self, basis: str) -> list[int]:
        """One operator of each logical qubit. They commute with each other, and with every measurement."""
        pairs = map(sorted, self.code.logical_pairs) if self.is_css else self.code.logical_pairs
        return [pair[basis == "Z"] for pair in pairs]

    @cached_property
    def stabilizers(self) -> list[int]:
        """Light generators, and every measurement that is a stabilizer."""
        light = LightStabilizers(whole(self.code, self.measurements))
        light.search(self.backend, 0, self.translations)
        measured = [row for row, clashes in zip(self.measurements, self.clashes, strict=True) if not clashes]
        return gf2.distinct([*measured, *light.generators()])

    @cached_property
    def clashes(self) -> list[int]:
        """For each measurement, the set of those that it anticommutes with."""
        return gf2.multiply(self.measurements, pauli.commutator_table(self.measurements, self.qubits))

    @cached_property
    def gates_on(self) -> list[list[int]]:
        """For each qubit."""
        gates: list[list[int]] = [[] for _ in range(self.qubits)]
        for number, gate in enumerate(self.gates):
            gates[gate.qubit].append(number)
        return gates

    def moved_measurements(self, permutation: Sequence[int]) -> list[int] | None:
        """Where a permutation of the qubits takes each measurement; None if it does not keep them."""
        places: dict[int, list[int]] = {}
        for number, row in enumerate(self.measurements):
            places.setdefault(row, []).append(number)
        letters = (3 * np.array(permutation)[:, None] + np.arange(3)).ravel()
        images = [(places.get(row) or [-1]).pop(0) for row in pauli.permute(self.measurements, letters)]
        return None if -1 in images else images
