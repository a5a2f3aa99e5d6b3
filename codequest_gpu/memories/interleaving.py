"""The faults of a few rounds of CSS measurements, in time. Interleaved gates can give more distance than hooks allow.

A hook may fall between two gates of a measurement that would see it. It then flips that outcome as no one-qubit errors
between the rounds do, and an error that holds it may need one more fault.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import accumulate, permutations
from operator import xor
from typing import NamedTuple

from codequest_gpu.circuits.engines import Means
from codequest_gpu.circuits.model import Model
from codequest_gpu.circuits.solver import CircuitSolver
from codequest_gpu.memories.cycle import Cycle, Slot
from codequest_gpu.memories.detectors import Outcome, detectors, observables
from codequest_gpu.memories.hooks import Hook
from codequest_gpu.memories.schedule import Schedule
from codequest_gpu.memories.symmetry import Symmetries

ROUNDS = 3  # a first, a last, and one between

Precedence = tuple[Slot, Slot, int]  # the first acts before the second does so many periods on


class Reasons(NamedTuple):
    """Every schedule that has these hooks and precedences has the error."""

    hooks: list[Hook]
    precedences: list[Precedence]


class _Fault(NamedTuple):
    """Its errors on qubits, each with a tick, and with the gate that leaves it there if it comes from a hook."""

    flips: int
    errors: list[tuple[int, int, Slot | None]]
    hook: Hook | None = None


class TimedSector:
    """The faults that a memory in this basis must see. Its cycle takes each kind once."""

    def __init__(self, cycle: Cycle, symmetries: Symmetries, basis: str) -> None:
        code, self._cycle, self._steps = cycle.code, cycle, cycle.unrolled(ROUNDS)
        self._is_own = [code.kind(row) == basis for row in code.measurements]
        found = detectors(cycle, symmetries, basis, ROUNDS)
        own = [each for each in found if each[0][0] == len(self._steps) or self._is_own[each[0][1]]]
        self._flips: dict[Outcome, int] = defaultdict(int)
        for number, outcomes in enumerate(targets := [*own, *observables(cycle, basis, ROUNDS)]):
            for outcome in outcomes:
                self._flips[outcome] ^= 1 << number
        self._detectors, self._width = len(own), len(targets)
        self._seeing = [
            [slot for slot in slots if self._is_own[code.gates[slot[1]].measurement]] for slots in cycle.slots_of_qubits
        ]

    def faults(self, schedule: Schedule) -> Iterator[_Fault]:
        cycle, code, ticks, length = self._cycle, self._cycle.code, schedule.ticks, schedule.period
        yield from (_Fault(flips, []) for (step, _), flips in list(self._flips.items()) if step < len(self._steps))
        times, effects = [], []  # for each qubit: when it is seen, and what an error before each of those times flips
        for qubit, slots in enumerate(self._seeing):
            seen = sorted(
                (ticks[layer, gate] + period * length, self._flips[step, code.gates[gate].measurement])
                for step, (period, layer) in enumerate(self._steps)
                for own, gate in slots
                if own == layer
            )
            later = accumulate((flips for _, flips in seen[::-1]), xor, initial=self._flips[len(self._steps), qubit])
            times.append([tick for tick, _ in seen])
            effects.append(list(later)[::-1])
            for tick, flips in zip([-1, *times[-1]], effects[-1], strict=True):
                yield _Fault(flips, [(qubit, tick, None)])
        for period, layer in self._steps:
            for measurement in (i for i in cycle.layers[layer] if not self._is_own[i]):
                slots = sorted(cycle.slots((layer, measurement)), key=ticks.__getitem__)
                gates, errors = [gate for _, gate in slots], list[tuple[int, int, Slot | None]]()
                errors += [(code.gates[slot[1]].qubit, ticks[slot] + period * length, slot) for slot in slots]
                each = [effects[qubit][bisect(times[qubit], tick)] for qubit, tick, _ in errors]
                for place in range(2, len(slots) - 1):
                    yield _Fault(reduce(xor, each[place:]), errors[place:], Hook.of(gates[:place], [], gates[place:]))

    def lighter_error(self, schedule: Schedule, target: int, means: Means, seconds: float) -> Reasons | bool:
        """Why the schedule has a logical error below the target. False if it has none, and True if time ran out."""
        faults = list(self.faults(schedule))
        model = Model.of_rows([fault.flips for fault in faults], self._detectors, self._width)
        solver = CircuitSolver(model, Means(means.backend, replace(means.options, at_least=target)))
        solver.run_for(seconds)
        assert solver.witness
        if len(solver.witness) >= target:
            return solver.bound.value < target
        witness = [faults[i] for i in solver.witness]
        precedences = [own for fault in witness for error in fault.errors for own in self._placed(schedule, *error)]
        return Reasons([fault.hook for fault in witness if fault.hook], precedences)

    def _placed(self, schedule: Schedule, qubit: int, tick: int, source: Slot | None) -> Iterator[Precedence]:
        """What keeps an error just after this tick between the same gates that see it."""
        length = schedule.period
        following = {slot: (tick - schedule.ticks[slot]) // length + 1 for slot in self._seeing[qubit]}
        if source is None:
            yield from (
                (one, other, following[other] - following[one] + 1) for one, other in permutations(following, 2)
            )
            return
        period = (tick - schedule.ticks[source]) // length
        for slot, own in following.items():
            yield from ((source, slot, own - period), (slot, source, period - own + 1))
