"""One period of a memory, before its gates have their ticks: the layers, the ancillas, and what the ticks must obey."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.memories.measured import MeasuredCode
from codequest_gpu.memories.order import Layers

Task = tuple[int, int]  # a layer, and one of its measurements
Slot = tuple[int, int]  # a layer, and a gate of one of its measurements


@dataclass(frozen=True, eq=False)
class Cycle:
    """The circuit has the effect of measuring the `layers` one after another. `ancillas` count from 0."""

    code: MeasuredCode
    layers: Layers
    ancillas: tuple[int, ...]  # for each measurement

    @classmethod
    def of(cls, code: MeasuredCode, layers: Layers, shared: bool) -> "Cycle":
        """With an ancilla for each measurement, or `shared` between the layers."""
        return cls(code, layers, _shared_ancillas(code, layers) if shared else tuple(range(len(code.measurements))))

    @property
    def ancilla_count(self) -> int:
        return max(self.ancillas, default=-1) + 1

    @cached_property
    def tasks(self) -> list[Task]:
        return [(layer, measurement) for layer, own in enumerate(self.layers) for measurement in own]

    def slots(self, task: Task) -> list[Slot]:
        return [(task[0], gate) for gate in self.code.gates_of[task[1]]]

    @cached_property
    def tasks_of_ancillas(self) -> list[list[Task]]:
        tasks: list[list[Task]] = [[] for _ in range(self.ancilla_count)]
        for task in self.tasks:
            tasks[self.ancillas[task[1]]].append(task)
        return tasks

    @property
    def qubits_of_ancillas(self) -> list[list[int]]:
        gates = self.code.gates
        return [[gates[gate].qubit for task in own for _, gate in self.slots(task)] for own in self.tasks_of_ancillas]

    @cached_property
    def slots_of_qubits(self) -> list[list[Slot]]:
        """In the order of the tasks."""
        slots: list[list[Slot]] = [[] for _ in range(self.code.qubits)]
        for task in self.tasks:
            for slot in self.slots(task):
                slots[self.code.gates[slot[1]].qubit].append(slot)
        return slots

    def successions(self) -> Iterator[tuple[Task, Task, int]]:
        """Each task with the next one of its ancilla, which is so many periods on."""
        for tasks in self.tasks_of_ancillas:
            for place, task in enumerate(tasks, 1):
                yield task, tasks[place % len(tasks)], place // len(tasks)

    @cached_property
    def crossings(self) -> list[list[tuple[Slot, Slot]]]:
        """For each two tasks, their gates that anticommute, with that of the earlier task first.

        To exchange two such gates is to put a CZ between their ancillas. So an even number may be out of order.
        """
        gates, found = self.code.gates, dict[tuple[int, ...], list[tuple[Slot, Slot]]]()
        for slots in self.slots_of_qubits:
            for one, other in combinations(slots, 2):
                if (first := gates[one[1]]).letter != (second := gates[other[1]]).letter:
                    found.setdefault((one[0], first.measurement, other[0], second.measurement), []).append((one, other))
        return list(found.values())

    @property
    def least_period(self) -> int:
        """That of the busiest qubit. An ancilla takes one tick for each task to be measured and reset."""
        ancillas = (sum(len(self.slots(task)) + 1 for task in tasks) for tasks in self.tasks_of_ancillas)
        return max(1, *ancillas, *map(len, self.slots_of_qubits))

    @cached_property
    def rounds(self) -> int:
        """How often a period takes the measurements that it takes least often."""
        return min(Counter(self.layers).values(), default=1)

    def unrolled(self, rounds: int) -> list[tuple[int, int]]:
        """The period and the layer of all that so many rounds hold. A last period may have only part of each kind."""
        periods, rest = divmod(rounds, self.rounds)
        counts, places = Counter(self.layers), list(enumerate(self.layers))
        last = [i for i, own in places if self.layers[:i].count(own) * self.rounds < rest * counts[own]]
        return [(period, i) for period in range(periods) for i, _ in places] + [(periods, i) for i in last]


def _shared_ancillas(code: MeasuredCode, layers: Layers) -> tuple[int, ...]:
    """As many as the largest layer has, and assigned so that each meets as few different qubits as may be."""
    from scipy.optimize import linear_sum_assignment
    from scipy.sparse import csr_array

    n, ancillas = code.qubits, [0] * len(code.measurements)
    met = [0] * max(map(len, layers), default=0)
    for layer in dict.fromkeys(layers):
        supports = [pauli.support(code.measurements[i], n) for i in layer]
        ours, theirs = (csr_array(gf2.to_bits(rows, n), dtype=np.int32) for rows in (supports, met))
        for place, ancilla in zip(*linear_sum_assignment((ours @ theirs.T).toarray(), maximize=True), strict=True):
            ancillas[layer[place]] = int(ancilla)
            met[ancilla] |= supports[place]
    return tuple(ancillas)
