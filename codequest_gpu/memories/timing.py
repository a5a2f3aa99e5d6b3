"""The formula whose solutions are the schedules of one period: `Schedule.flaw` says the same of a given one."""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from codequest_gpu.algebra.sparse import Indices
from codequest_gpu.memories.cycle import Cycle, Slot
from codequest_gpu.memories.formula import TRUE, Nogoods, OrderFormula
from codequest_gpu.memories.interleaving import Reasons
from codequest_gpu.memories.schedule import Orders, Schedule
from codequest_gpu.stopping import poll


class Style(NamedTuple):
    """Whether gates of different layers may pass each other, and whether ancillas are measured only between gates."""

    interleaved: bool
    aligned: bool


class TimingFormula(OrderFormula):
    """Each orbit of gates has, in each layer, one literal for each tick: that it has acted by then."""

    def __init__(self, cycle: Cycle, style: Style, period: int, leaders: Indices, nogoods: Nogoods) -> None:
        self._cycle, self._style, self.period = cycle, style, period
        self.ticks = period - 1 if style.aligned else 2 * period - 1  # how many the gates of a period may take
        self._by: dict[Slot, list[int]] = {}
        self._earlier: dict[tuple[Slot, Slot, int], int] = {}
        self._layer_of = {measurement: layer for layer, measurement in reversed(cycle.tasks)}
        super().__init__(cycle.code, leaders, nogoods)

    def _orbit(self, slot: Slot) -> Slot:
        return slot[0], self._leaders[slot[1]]

    def _pose(self) -> None:
        cycle, period, orbit = self._cycle, self.period, self._orbit
        for slot in dict.fromkeys(orbit(slot) for task in cycle.tasks for slot in cycle.slots(task)):
            self._by[slot] = literals = [*(self._new() for _ in range(self.ticks - 1)), TRUE]
            for sooner, later in pairwise(literals):
                self._add([-sooner, later])
        apart = {pair for slots in cycle.slots_of_qubits for pair in combinations(map(orbit, slots), 2)}
        for (one, other), lag in product(sorted(apart), (-period, 0, period)):
            self._less(one, other, lag)
        handovers = {
            (orbit(one), orbit(other), periods * period - 1)
            for task, following, periods in cycle.successions()
            for one, other in product(cycle.slots(task), cycle.slots(following))
        }
        for handover in sorted(handovers):
            self._require(TRUE, *handover)
        for task in {orbit(cycle.slots(task)[0]): task for task in cycle.tasks}.values():
            for one, other in combinations(cycle.slots(task), 2):
                # A measurement has the same order in all its layers.
                own, first = self._less(orbit(one), orbit(other), 0), self._before(one[1], other[1])
                self._add([own, -first])
                self._add([-own, first])
        for pairs in sorted({tuple((orbit(one), orbit(other)) for one, other in own) for own in cycle.crossings}):
            self._keep_order(pairs)
        if self._style.aligned:
            self._align()

    def _has_acted(self, slot: Slot, tick: int) -> int:
        return -TRUE if tick < 0 else self._by[slot][min(tick, self.ticks - 1)]

    def _require(self, condition: int, one: Slot, other: Slot, lag: int) -> None:
        """That the tick of one is less than that of the other plus the lag."""
        poll()
        for tick in range(self.ticks):
            if (needed := self._has_acted(one, tick + lag - 1)) != TRUE:
                self._add([-condition, -self._has_acted(other, tick), needed])

    def _less(self, one: Slot, other: Slot, lag: int) -> int:
        """The literal that says so, for two that must differ by anything but the lag."""
        if one > other:
            return -self._less(other, one, -lag)
        if abs(lag) >= self.ticks:
            return TRUE if lag > 0 else -TRUE
        if (one, other, lag) not in self._earlier:
            literal = self._earlier[one, other, lag] = self._new()
            self._require(literal, one, other, lag)
            self._require(-literal, other, one, -lag)
        return self._earlier[one, other, lag]

    def _before(self, gate: int, other: int) -> int:
        layer = self._layer_of[self._code.gates[gate].measurement]
        return self._less(self._orbit((layer, gate)), self._orbit((layer, other)), 0)

    def _keep_order(self, pairs: Sequence[tuple[Slot, Slot]]) -> None:
        """Each gate of the later task comes within a period of that of the earlier, but for an even number."""
        same_layer = pairs[0][0][0] == pairs[0][1][0]
        for lag, sign in ((self.period, -1), (0, -1), (-self.period, 1)):
            wrong = [sign * self._less(one, other, lag) for one, other in pairs]
            if self._style.interleaved or same_layer:
                wrong = [reduce(self._either, wrong)]
            for literal in wrong:
                self._add([-literal])

    def _either(self, one: int, other: int) -> int:
        """But not both."""
        parity = self._new()
        for a, b in product((1, -1), repeat=2):
            self._add([a * one, b * other, -a * b * parity])
        return parity

    def _align(self) -> None:
        """The last tick has no gates. Where an ancilla has several tasks, each layer ends in such a tick."""
        if any(len(tasks) > 1 for tasks in self._cycle.tasks_of_ancillas):
            length = self.period // len(self._cycle.layers)
            for slot in self._by:
                self._add([-self._has_acted(slot, slot[0] * length - 1)])
                self._add([self._has_acted(slot, slot[0] * length + length - 2)])

    def rule_out(self, reasons: Reasons) -> None:
        holding = [self._less(self._orbit(a), self._orbit(b), lag * self.period) for a, b, lag in reasons.precedences]
        self._add([-literal for literal in (*holding, *map(self.has, reasons.hooks))])

    def within(self, ticks: int) -> int:
        """The literal that says that the gates of a period take no more."""
        return self._all_of([self._has_acted(slot, ticks - 1) for slot in self._by])

    def without_waiting(self) -> list[int]:
        """For each orbit of tasks, a literal that keeps its ancilla busy from its first gate to its last."""
        literals = []
        for slots in sorted({tuple(sorted(map(self._orbit, self._cycle.slots(task)))) for task in self._cycle.tasks}):
            literals.append(self._new())
            for one, other in permutations(slots, 2):
                self._require(literals[-1], one, other, len(slots))
        return literals

    def schedule(self) -> Schedule:
        """Of the last solution."""
        cycle = self._cycle
        ticks = {slot: sum(not self._holds(literal) for literal in own) for slot, own in self._by.items()}
        first = min(ticks.values())
        slots = (slot for task in cycle.tasks for slot in cycle.slots(task))
        return Schedule(cycle, self.period, {slot: ticks[self._orbit(slot)] - first for slot in slots})

    def orders(self) -> Orders:
        return self.schedule().orders
