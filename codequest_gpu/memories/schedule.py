"""A schedule: the tick of every gate in a period. A period may begin before the last one has ended."""

from collections.abc import Sequence
from dataclasses import dataclass

from codequest_gpu.memories.cycle import Cycle, Slot, Task

Orders = Sequence[Sequence[int]]  # for each measurement, its gates in the order in which they act


@dataclass(frozen=True, eq=False)
class Schedule:
    """In period p a gate acts at its tick plus p times `period`."""

    cycle: Cycle
    period: int
    ticks: dict[Slot, int]

    @classmethod
    def in_turn(cls, cycle: Cycle, orders: Orders, aligned: bool = False) -> "Schedule":
        """One that always exists: layer by layer, each gate as early as it can be.

        If it is `aligned`, a tick without gates comes between two tasks of an ancilla.
        """
        gates, ticks, end = cycle.code.gates, dict[Slot, int](), 0
        busy: list[set[int]] = [set() for _ in range(cycle.code.qubits)]
        free = [0] * cycle.ancilla_count
        for layer, measurements in enumerate(cycle.layers):
            if aligned and any(free[cycle.ancillas[i]] for i in measurements):
                free = [end + 1] * len(free)
            # Gates of a layer that anticommute keep the order of their measurements.
            latest = [dict.fromkeys("XYZ", max(own, default=-1)) for own in busy]
            for measurement in measurements:
                tick = free[ancilla := cycle.ancillas[measurement]] - 1
                for gate in orders[measurement]:
                    _, qubit, letter = gates[gate]
                    tick = 1 + max(tick, *(own for other, own in latest[qubit].items() if other != letter))
                    while tick in busy[qubit]:
                        tick += 1
                    busy[qubit].add(tick)
                    ticks[layer, gate], latest[qubit][letter] = tick, max(tick, latest[qubit][letter])
                free[ancilla], end = tick + 2, max(end, tick + 1)
        return cls(cycle, end + 1, ticks)

    def span(self, task: Task) -> tuple[int, int]:
        """The ticks of its first and its last gate."""
        ticks = [self.ticks[slot] for slot in self.cycle.slots(task)]
        return min(ticks), max(ticks)

    @property
    def orders(self) -> Orders:
        tasks = {task[1]: task for task in self.cycle.tasks}
        slots = (sorted(self.cycle.slots(tasks[i]), key=self.ticks.__getitem__) for i in range(len(tasks)))
        return [[gate for _, gate in own] for own in slots]

    def flaw(self) -> str | None:
        """Why it does not measure its layers, in ticks in which no qubit is used twice; None if it does."""
        cycle, period, ticks = self.cycle, self.period, self.ticks
        for qubit, slots in enumerate(cycle.slots_of_qubits):
            if len({ticks[slot] % period for slot in slots}) < len(slots):
                return f"qubit {qubit} has two gates in one tick"
        for task, following, periods in cycle.successions():
            if len({ticks[slot] for slot in cycle.slots(task)}) < len(cycle.slots(task)):
                return f"measurement {task[1]} has two gates in one tick"
            if self.span(task)[1] + 2 > self.span(following)[0] + periods * period:
                return f"the ancilla of measurement {task[1]} has no tick in which to be measured"
        for pairs in cycle.crossings:
            # How many periods late the second gate must come to follow the first; in order it is 0.
            lags = [(ticks[one] - ticks[other]) // period + 1 for one, other in pairs]
            if any(lags.count(lag) % 2 for lag in set(lags) - {0}):
                one, other = (cycle.code.gates[gate].measurement for _, gate in pairs[0])
                return f"measurements {one} and {other} disturb each other"
        return None
