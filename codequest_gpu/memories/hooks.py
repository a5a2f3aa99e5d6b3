"""Hooks: a fault on an ancilla spreads to the qubits that it has yet to meet.

Add up each detector over all rounds. What is left of a circuit's faults is the one-qubit errors and the hooks, which
depend only on the order of the gates within each measurement. That is an image, so its distance is a lower bound. It is
the circuit's own if each qubit meets CSS measurements in turn, as all the faults then fit between two layers.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, reduce
from itertools import accumulate
from operator import xor
from typing import NamedTuple

import numpy as np

from codequest_gpu import stopping
from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.sparse import Indices
from codequest_gpu.backends.jobs.sparse import SparseJob
from codequest_gpu.circuits.engines import Means
from codequest_gpu.circuits.exchanges import neutral_sets
from codequest_gpu.circuits.model import Model
from codequest_gpu.circuits.solver import CircuitSolver
from codequest_gpu.circuits.sweeping import sweep_of
from codequest_gpu.circuits.tree import narrowest_checks
from codequest_gpu.distance.sweeps.clusters import SparseSpace
from codequest_gpu.memories.measured import MeasuredCode
from codequest_gpu.memories.schedule import Orders

# The nominal time, and the most errors that are listed: for witnesses, and for a count.
_SAMPLE, _COUNT = (0.01, 60), (2.0, 10_000)


class Hook(NamedTuple):
    """It is there if the gates of one side come before the `middle`, and those of the other after.

    With a gate in the middle, the fault leaves another letter on that gate's qubit. The sides are in ascending order.
    """

    one: tuple[int, ...]
    middle: tuple[int, ...]
    other: tuple[int, ...]

    @classmethod
    def of(cls, before: Sequence[int], middle: Sequence[int], after: Sequence[int]) -> "Hook":
        one, other = sorted([tuple(sorted(before)), tuple(sorted(after))])
        return cls(one, tuple(middle), other)

    @property
    def saving(self) -> int:
        """How many more one-qubit errors it takes to do the same."""
        return min(len(self.one), len(self.other)) + len(self.middle) - 1


class Witness(NamedTuple):
    """A logical error of so many faults, with these hooks among them."""

    weight: int
    hooks: tuple[Hook, ...]


class _Column(NamedTuple):
    orbit: tuple[int, int]
    hook: Hook
    flips: int


class HookSector:
    """The errors of one `kind`, or of all for None. `cap` is the weight of a logical error that holds no hook."""

    def __init__(self, code: MeasuredCode, kind: str | None, means: Means, seconds: float) -> None:
        """An exact search of one model may take so many seconds."""
        self._code, self._kind, self._means, self._seconds = code, kind, means, seconds
        n = code.qubits
        self.measurements = [i for i, row in enumerate(code.measurements) if kind in (None, code.kind(row))]
        checks = [row for row in code.stabilizers if kind != code.kind(row)]
        logicals = [row for basis in "XZ" if basis != kind for row in code.logicals(basis)]
        self._table, self._detectors = pauli.commutator_table([*checks, *logicals], n), len(checks)
        self._width, self._checks = len(checks) + len(logicals), (1 << len(checks)) - 1
        self._singles = gf2.distinct(self._flips(qubit, letter) for qubit in range(n) for letter in kind or "XYZ")
        self._of_gates = [self._flips(qubit, letter) for _, qubit, letter in code.gates]
        self.cap = len(self._some_error(self._model(self._singles)))

    def _flips(self, qubit: int, letter: str) -> int:
        return gf2.combine(self._table, pauli.single(letter, qubit, self._code.qubits))

    def detectors(self, gates: Iterable[int]) -> int:
        """How many the errors of these gates' letters flip together."""
        return (reduce(xor, map(self._of_gates.__getitem__, gates), 0) & self._checks).bit_count()

    @property
    def is_graphlike(self) -> bool:
        return all((flips & self._checks).bit_count() <= 2 for flips in self._singles)

    def hooks(self, orders: Orders) -> tuple[Hook, ...]:
        return tuple(dict.fromkeys(column.hook for column in self._columns(orders, range(len(self._of_gates)))))

    def _columns(self, orders: Orders, leaders: Sequence[int]) -> Iterator[_Column]:
        for order in map(orders.__getitem__, self.measurements):
            flips = self._of_gates[order[0]]
            for place, gate in enumerate(order[1:-1], 1):
                _, qubit, own = self._code.gates[gate]
                for variant, letter in enumerate("" if self._kind else "XYZ".replace(own, ""), 1):
                    hook = Hook.of(order[:place], [gate], order[place + 1 :])
                    yield _Column((leaders[gate], variant), hook, flips ^ self._flips(qubit, letter))
                flips ^= self._of_gates[gate]
                if place + 2 < len(order):
                    yield _Column((leaders[gate], 0), Hook.of(order[: place + 1], [], order[place + 1 :]), flips)

    def failures(self, orders: Orders, leaders: Indices) -> "Failures":
        """The orders keep a group with these orbits of gates."""
        hooks = sorted(column for column in self._columns(orders, leaders.tolist()) if column.flips)
        model = self._model([*(column.flips for column in hooks), *self._singles])
        error = self._some_error(model) if hooks else []
        weight = min(self.cap, len(error) or self.cap)
        return Failures(model, hooks, error if len(error) == weight else [], weight, self._means)

    def _model(self, rows: list[int]) -> Model:
        return Model.of_rows(rows, self._detectors, self._width)

    def _some_error(self, model: Model) -> list[int]:
        """A lightest one, if time allows."""
        solver = CircuitSolver(model, self._means)
        solver.run_for(self._seconds)
        stopping.poll()
        assert solver.witness
        return solver.witness


class Failures:
    """The logical errors that hold a hook and have the least `weight` known. The model begins with the hooks."""

    def __init__(self, model: Model, hooks: list[_Column], error: list[int], weight: int, means: Means) -> None:
        self._model, self._hooks, self._error, self.weight, self._means = model, hooks, error, weight, means
        self._sizes = Counter(column.orbit for column in hooks)

    def witnesses(self) -> list[Witness]:
        """As many as are quickly found."""
        errors = [self._error, *self._listed(*_SAMPLE)[0]]
        found = (Witness(len(error), tuple(column.hook for column in self._hooks_in(error))) for error in errors)
        return [witness for witness in dict.fromkeys(found) if witness.hooks]

    @cached_property
    def tally(self) -> tuple[float, Counter[Hook]]:
        """How many there are, or infinity if too many; and 12 times as many for one hook of each orbit."""
        errors, complete = self._listed(*_COUNT)
        count, shares, leaders = 0.0, Counter[Hook](), dict[tuple[int, int], Hook]()
        for columns in map(self._hooks_in, errors):
            # It was met once for each hook that it has in the orbit of its first.
            images = self._sizes[columns[0].orbit] / sum(column.orbit == columns[0].orbit for column in columns)
            count += images
            for column in columns:
                shares[leaders.setdefault(column.orbit, column.hook)] += round(images * 12)
        return round(count) if complete else math.inf, shares

    def _hooks_in(self, error: list[int]) -> list[_Column]:
        return [self._hooks[i] for i in error if i < len(self._hooks)]

    def _listed(self, seconds: float, most: int) -> tuple[list[list[int]], bool]:
        """Those whose first hook leads its orbit, within this nominal time and number; and whether they are all."""
        model, errors = self._model, list[list[int]]()
        starts = np.cumsum([0, *self._sizes.values()])[:-1].tolist()
        if self.weight == 1 or not starts:
            return [[start] for start in starts if not len(model.syndromes[start])], True
        # No lightest error holds two faults of a triple.
        neutrals = neutral_sets(model, np.arange(model.detectors), self._means.options.memory_limit)
        conflicts = neutrals._replace(quadruples=neutrals.quadruples[:0]).conflicts(np.arange(len(model)))
        job = SparseJob.build(model.syndromes, conflicts, narrowest_checks(model.syndromes))
        sweep = sweep_of(model, SparseSpace(job, starts, self.weight), self._means.backend, errors.append)
        for spent in accumulate(sweep.alone()):
            stopping.poll()
            if spent > seconds or len(errors) > most:
                break
        return errors, sweep.finished
