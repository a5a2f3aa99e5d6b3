"""Every detector of a memory, and light ones. They depend on the layers alone, and not on the schedule.

A reset counts as a measurement with a known outcome. A set of outcomes is then a detector if the product of their
operators is the identity, and every measurement commutes with the product of those of the set that come before it.
That is linear. Each window of a few steps gives the lightest basis of its own, and the lightest of all those are kept.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.permutations import Permutation
from codequest_gpu.codes.stabilizers import lightest_basis
from codequest_gpu.errors import InputError
from codequest_gpu.memories.cycle import Cycle
from codequest_gpu.memories.symmetry import Symmetries

# A step of `Cycle.unrolled`, and a measurement. Step -1 and the one after the last number the operators of `boundary`.
Outcome = tuple[int, int]

MAX_SOLVED_OUTCOMES = 30_000  # docs/memories.md states it
_SOLVED_PERIODS = 6  # more repeat the detectors of the middle one, where none can outlast a period
_HUNT_SECONDS = 0.05


def boundary(cycle: Cycle, basis: str) -> list[int]:
    """What is measured last. For CSS measurements that is each qubit, and otherwise it is measured first as well."""
    code, n = cycle.code, cycle.code.qubits
    if code.is_css:
        return [pauli.single(basis, qubit, n) for qubit in range(n)]
    return [*code.stabilizers, *code.logicals(basis)]


def compared(cycle: Cycle, basis: str, rounds: int, operators: list[int]) -> list[list[Outcome]]:
    """For stabilizers and logical operators that the boundary fixes: the outcomes that compare them at its two ends."""
    code, last = cycle.code, len(cycle.unrolled(rounds))
    if code.is_css:
        return [[(last, qubit) for qubit, _ in pauli.factors(row, code.qubits)] for row in operators]
    return [[(-1, i), (last, i)] for i in map(boundary(cycle, basis).index, operators)]


def observables(cycle: Cycle, basis: str, rounds: int) -> list[list[Outcome]]:
    return compared(cycle, basis, rounds, cycle.code.logicals(basis))


def _is_local(cycle: Cycle) -> bool:
    """Whether the detectors that last no longer than a period span all."""
    return cycle.code.is_css or not any(cycle.code.clashes)


def check_size(cycle: Cycle, rounds: int) -> None:
    """Fail before any work is done."""
    if not _is_local(cycle) and (outcomes := rounds * len(cycle.code.measurements)) > MAX_SOLVED_OUTCOMES:
        raise InputError(
            f"{rounds:,} rounds have {outcomes:,} outcomes, and the limit for a subsystem code that is not CSS is "
            f"{MAX_SOLVED_OUTCOMES:,}; give fewer `rounds=`"
        )


def detectors(cycle: Cycle, symmetries: Symmetries, basis: str, rounds: int) -> list[list[Outcome]]:
    """They span every product of outcomes that is known without noise, apart from the observables."""
    code, layers = cycle.code, len(cycle.layers)
    is_local = _is_local(cycle)
    extra = max(0, rounds // cycle.rounds - _SOLVED_PERIODS) if is_local else 0
    blocks = _blocks(cycle, symmetries, basis, rounds - extra * cycle.rounds)
    labels = [label for block in blocks for label in block.outcomes]
    found, middle = [], _SOLVED_PERIODS // 2
    for row in _Windows(cycle, basis, blocks).lightest(layers + 1 if code.is_css else 2 if is_local else 3, is_local):
        own = [label for place in gf2.bits(row) if (label := labels[place])]
        period = own[-1][0] // max(1, layers)
        for shift in range(extra * (period > middle), 1 + extra * (period >= middle)):
            found.append([(step + shift * layers, number) for step, number in own])
    return found


class _Block(NamedTuple):
    """Operators in their order. A reset has no outcome, and `moves` permute them as the symmetries do."""

    operators: tuple[int, ...]
    outcomes: Sequence[Outcome | None]
    moves: list[Permutation] | None


def _blocks(cycle: Cycle, symmetries: Symmetries, basis: str, rounds: int) -> list[_Block]:
    """The layers of CSS measurements, and the whole rounds of others, between the first and the last."""
    code, n, steps, ends = cycle.code, cycle.code.qubits, cycle.unrolled(rounds), boundary(cycle, basis)
    blocks = []
    for _, own in groupby(enumerate(steps), lambda step: step[0] if code.is_css else step[1][0]):
        outcomes = [(step, i) for step, (_, layer) in own for i in cycle.layers[layer]]
        numbers, places = [i for _, i in outcomes], np.zeros(len(code.measurements), dtype=np.intp)
        places[numbers] = np.arange(len(numbers))
        moves = [places[images[numbers]] for _, images in symmetries.moves]
        blocks.append(_Block(tuple(code.measurements[i] for i in numbers), outcomes, moves))
    last = [(len(steps), i) for i in range(len(ends))]
    if code.is_css:
        moves = [qubits for qubits, _ in symmetries.moves]
        return [_Block(tuple(ends), [None] * n, moves), *blocks, _Block(tuple(ends), last, moves)]
    resets, count = [pauli.single("Z", qubit, n) for qubit in range(n)], len(code.stabilizers)
    first = _Block((*resets, *ends), [None] * n + [(-1, i) for i in range(len(ends))], None)
    return [first, *blocks, _Block(tuple(ends[:count]), last[:count], None)]


class _Windows:
    """A detector is a row, with a bit for each operator of the blocks."""

    def __init__(self, cycle: Cycle, basis: str, blocks: list[_Block]) -> None:
        self._code, self._blocks = cycle.code, blocks
        self._starts = [0, *accumulate(len(block.operators) for block in blocks)]
        self._weights = [pauli.weight(row, cycle.code.qubits) for block in blocks for row in block.operators]
        # Where the first block and the last hold the logical operators, what acts on a logical qubit is no detector.
        others = cycle.code.logicals("XZ".replace(basis, "")) if cycle.code.is_css else []
        self._actions = gf2.multiply(blocks[0].operators, pauli.commutator_table(others, cycle.code.qubits))
        self._kernels: dict[object, list[int]] = {}
        self._light: dict[object, list[int]] = {}

    def lightest(self, length: int, is_complete: bool) -> list[int]:
        """From the windows of up to so many blocks, and unless those give all, from the whole.

        One is dropped if it is a sum of others that have fewer gates, or span less time, or end sooner.
        """
        count, ranked = len(self._blocks), []
        for first in range(count):
            for end in range(first + 1, min(count, first + length) + 1):
                ranked += [(self._gates(row), end - first, end, row) for row in self._new_in(first, end)]
        span, kept = gf2.Span(), []
        for _, group in groupby(sorted(ranked), lambda own: own[:3]):
            kept += (new := [row for *_, row in group if row not in span])
            for row in new:
                span.add(row)
        return kept if is_complete else [*kept, *filter(span.add, self._kernel(0, count))]

    def _gates(self, row: int) -> int:
        return sum(self._weights[place] for place in gf2.bits(row))

    def _key(self, first: int, end: int) -> object:
        return first == 0, *(block.operators for block in self._blocks[first:end])

    def _kernel(self, first: int, end: int) -> list[int]:
        """A basis of the detectors within these blocks, counting from the first."""
        if (key := self._key(first, end)) not in self._kernels:
            n, rows = self._code.qubits, [row for block in self._blocks[first:end] for row in block.operators]
            clashes = gf2.multiply(rows, pauli.commutator_table(rows, n))
            columns = [own >> place << place + 2 * n | rows[place] for place, own in enumerate(clashes)]
            for place, action in enumerate(self._actions if first == 0 < end else ()):
                columns[place] |= action << 2 * n + len(rows)
            self._kernels[key] = gf2.dependencies(columns) if columns else []
        return self._kernels[key]

    def _new_in(self, first: int, end: int) -> list[int]:
        """Light ones that reach from the first of these blocks to the last."""
        if (key := self._key(first, end)) not in self._light:
            inner = (first + 1, end), (first, end - 1), (first + 1, end - 1)
            later, earlier, both = (len(self._kernel(*own)) if own[0] < own[1] else 0 for own in inner)
            is_new = len(self._kernel(first, end)) > later + earlier - both
            self._light[key] = list(self._light_rows(first, end)) if is_new else []
        return [row << self._starts[first] for row in self._light[key]]

    def _light_rows(self, first: int, end: int) -> Iterator[int]:
        blocks, starts = self._blocks[first:end], np.array(self._starts[first : end + 1]) - self._starts[first]
        each = zip(*(block.moves or () for block in blocks), strict=False)
        moves = [
            np.concatenate([part + start for part, start in zip(own, starts, strict=False)]).tolist() for own in each
        ]
        for row in lightest_basis(self._kernel(first, end), int(starts[-1]), self._code.backend, moves, _HUNT_SECONDS):
            if row % (1 << int(starts[1])) and row >> int(starts[-2]):
                yield row
