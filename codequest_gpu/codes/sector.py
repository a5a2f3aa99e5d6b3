"""A block's one-qubit errors, of one CSS kind or of all, as a plain problem."""

from collections.abc import Sequence

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.pauli import LETTERS
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.codes.blocks import Block
from codequest_gpu.codes.css import Split
from codequest_gpu.distance.problem import Columns, Problem
from codequest_gpu.distance.reductions.light_words import hunt
from codequest_gpu.stopping import poll

_PLACES = {letter: place for place, letter in enumerate(LETTERS)}


class Sector:
    def __init__(self, block: Block, split: Split | None = None) -> None:
        """The errors made of the split's first letters; or all errors."""
        self.block, self.split = block, split
        n = block.qubits
        errors = list(enumerate(split[0])) if split else [(qubit, p) for qubit in range(n) for p in LETTERS]
        self.numbers = np.array([3 * qubit + _PLACES[letter] for qubit, letter in errors])
        singles = {letter: pauli.single(letter, 0, n) for letter in LETTERS}

        def column(table: list[int]) -> list[int]:
            poll()
            return [table[q] if p == "X" else table[n + q] if p == "Z" else table[q] ^ table[n + q] for q, p in errors]

        sites, labels = [qubit for qubit, _ in errors], [singles[letter] << qubit for qubit, letter in errors]
        columns = Columns(sites, labels, column(block.syndrome_table), column(block.action_table))
        self.problem = Problem(columns, 1 if split else 2, lambda: self.columns_of(block.measurements))

    @property
    def mirrored(self) -> bool:
        return self.problem.image_of is not None

    def columns_of(self, operators: Sequence[int]) -> list[int]:
        """Each operator's part in this sector, as a set of columns."""
        n = self.block.qubits
        if not self.split:
            return gf2.from_entries(*pauli.singles(operators, n), len(operators))
        other_x, other_z = pauli.halves(pauli.from_string(self.split[1]), n)
        return [x & other_z ^ z & other_x for x, z in (pauli.halves(row, n) for row in operators)]

    def complete_generators(self, backend: Backend, random: np.random.Generator, seconds: float) -> list[int]:
        """Light operators that generate this sector's part of the gauge group. They become neutral sets too."""
        problem, n = self.problem, self.block.qubits
        if self.split:
            rows, labels = self.columns_of(self.block.measurements), problem.columns.labels
        else:
            bits = pauli.interleaving(n)
            rows, labels = gf2.select(self.block.measurements, 2 * n, bits), [1 << bit for bit in bits.tolist()]
        most = 256 + 8 * n
        found = gf2.multiply(hunt(rows, n, problem.planes, most, backend, random, seconds), labels)
        problem.neutrals = gf2.distinct([*problem.as_distinct(self.columns_of(found)), *problem.neutrals])
        return found


def sectors_of(block: Block, split: Split | None) -> list[Sector]:
    """One for each kind of error where the block is CSS, and otherwise one for all."""
    return [Sector(block, split), Sector(block, split[::-1])] if split else [Sector(block)]
