"""A memory as the text of a Stim circuit, without noise."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from codequest_gpu.algebra import pauli
from codequest_gpu.memories.detectors import Outcome, boundary, observables
from codequest_gpu.memories.schedule import Schedule

# Words in the tag of a TICK: that the tick which it ends has no noise; and in the first, the rounds and the basis.
NOISELESS, ROUNDS, BASIS = "noiseless", "rounds=", "basis="

_HEAD, _BODY, _TAIL = range(3)
_Time = tuple[int, int, int]  # the part, the tick, and 1 for a tick of resets that is put in after it
Point = tuple[float, ...]


def circuit_text(
    schedule: Schedule,
    basis: str,
    rounds: int,
    detectors: list[list[Outcome]],
    aligned: bool,
    coordinates: Sequence[Point] | None = None,
) -> tuple[str, list[list[Outcome]]]:
    """The text, and the detectors in its order.

    If it is `aligned`, ancillas wait for a tick without gates to be measured, and are reset in a tick of their own.
    Otherwise they are reset just before their first gate, and measured just after their last.
    """
    ticks, cycle = _Ticks(schedule, basis, rounds, aligned), schedule.cycle
    lines = [_line("QUBIT_COORDS", [qubit], place) for qubit, place in enumerate(coordinates or ())]
    places = coordinates or [(qubit,) for qubit in range(cycle.code.qubits + cycle.ancilla_count)]
    for text, same in groupby(ticks.periods(detectors, observables(cycle, basis, rounds), places)):
        count = len(list(same))
        lines.append(text if count == 1 else f"REPEAT {count} {{\n{text}\n}}")
    return "\n".join(lines), ticks.written


def _line(name: str, targets: Sequence[object], arguments: Sequence[float] = ()) -> str:
    return " ".join([f"{name}({', '.join(map(str, arguments))})" if arguments else name, *map(str, targets)])


def _named(operation: str, letter: str) -> str:
    return operation + letter.strip("Z")


class _Ticks:
    """The operations of every tick."""

    def __init__(self, schedule: Schedule, basis: str, rounds: int, aligned: bool) -> None:
        self._schedule, self._cycle, self._code = schedule, schedule.cycle, schedule.cycle.code
        self._operations: dict[_Time, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        self._outcomes: dict[tuple[_Time, int], Outcome] = {}
        self.written: list[list[Outcome]] = []
        code, steps = self._code, self._cycle.unrolled(rounds)
        self._last, self._title = len(steps), f"{ROUNDS}{rounds} {BASIS}{basis}"
        end = self._add_rounds(steps, aligned)
        if code.is_css:
            for qubit in range(code.qubits):
                letter = code.given_letter(qubit, basis)
                self._operations[_BODY, -1, 0][_named("R", letter)].append(qubit)
                self._measure((_BODY, end, 0), _named("M", letter), qubit, (self._last, qubit))
        else:
            self._operations[_HEAD, 0, 0]["R"] += range(code.qubits)
            for part, step in ((_HEAD, -1), (_TAIL, self._last)):
                self._add_boundary(part, step, boundary(self._cycle, basis))

    def _measure(self, time: _Time, name: str, qubit: int, outcome: Outcome) -> None:
        self._operations[time][name].append(qubit)
        self._outcomes[time, qubit] = outcome

    def _add_rounds(self, steps: list[tuple[int, int]], aligned: bool) -> int:
        """Returns the tick after the last gate."""
        schedule, cycle, code, length = self._schedule, self._cycle, self._code, self._schedule.period
        letters = [code.given_letter(qubit, letter) for _, qubit, letter in code.gates]
        # An ancilla that only meets Zs is the target of CXs. Any other is in the X basis, and controls its gates.
        bases = [
            "Z" if all(letters[gate] == "Z" for task in tasks for _, gate in cycle.slots(task)) else "X"
            for tasks in cycle.tasks_of_ancillas
        ]
        spans = {task: schedule.span(task) for task in cycle.tasks}
        uses: list[list[tuple[int, int, Outcome]]] = [[] for _ in bases]
        for step, (period, layer) in enumerate(steps):
            for measurement in cycle.layers[layer]:
                number, start = cycle.ancillas[measurement], period * length
                for gate in code.gates_of[measurement]:
                    tick, pair = start + schedule.ticks[layer, gate], (code.qubits + number, code.gates[gate].qubit)
                    name, targets = ("CX", pair[::-1]) if bases[number] == "Z" else (f"C{letters[gate]}", pair)
                    self._operations[_BODY, tick, 0][name] += targets
                first, last = spans[layer, measurement]
                uses[number].append((start + first, start + last, (step, measurement)))
        end = max((own[-1][1] for own in uses), default=-1) + 1
        pauses = set(range(length)).difference(tick % length for tick in schedule.ticks.values()) if aligned else set()
        for number, own in enumerate(uses):
            ancilla, letter, measured = code.qubits + number, bases[number], -1
            for (first, last, outcome), following in zip(own, [*(use[0] for use in own[1:]), end + 1], strict=True):
                reset = next((t for t in range(first - 1, measured - 1, -1) if t % length in pauses), first - 1)
                if aligned or reset != measured or reset < 0:
                    self._operations[_BODY, reset, int(aligned and reset >= 0)][_named("R", letter)].append(ancilla)
                measured = next((t for t in range(last + 1, following) if t % length in pauses), last + 1)
                both = not aligned and measured + 1 == following <= end
                self._measure((_BODY, measured, 0), _named("MR" if both else "M", letter), ancilla, outcome)
        return end

    def _add_boundary(self, part: int, step: int, operators: list[int]) -> None:
        """One after another on each qubit, with the ancillas in turn."""
        n, count = self._code.qubits, self._cycle.ancilla_count
        free = [1] * n + [0] * count
        for number, operator in enumerate(operators):
            tick = free[ancilla := n + number % count]
            self._operations[part, tick, 0]["RX"].append(ancilla)
            for qubit, letter in pauli.factors(operator, n):
                tick = max(tick + 1, free[qubit])
                self._operations[part, tick, 0][f"C{letter}"] += ancilla, qubit
                free[qubit] = tick + 1
            self._measure((part, tick + 1, 0), "MX", ancilla, (step, number))
            free[ancilla] = tick + 2

    def periods(
        self, detectors: list[list[Outcome]], logicals: list[list[Outcome]], places: Sequence[Point]
    ) -> Iterator[str]:
        """The text of each. A detector follows its last outcome, and has the place of the qubit that gave it."""
        times, records, sources = sorted(self._operations), dict[Outcome, int](), list[tuple[_Time, int]]()
        for time in times:
            for name, targets in sorted(self._operations[time].items()):
                for qubit in targets if name.startswith("M") else ():
                    records[self._outcomes[time, qubit]] = len(sources)
                    sources.append((time, qubit))
        due: dict[_Time, list[tuple[bool, list[int], list[Outcome]]]] = defaultdict(list)
        for outcomes in detectors:
            own = sorted(map(records.__getitem__, outcomes))
            due[sources[own[-1]][0]].append((outcomes[-1][0] == self._last, own, outcomes))
        length, measured, shift = self._schedule.period, 0, _line("SHIFT_COORDS", [], [*[0] * len(places[0]), 1])
        for (part, period), group in groupby(times, lambda time: (time[0], time[1] // length * (time[0] == _BODY))):
            lines = []
            for time in group:
                for name, targets in sorted(self._operations[time].items()):
                    lines.append(_line(name, targets))
                    measured += len(targets) * name.startswith("M")
                for is_last, own, outcomes in sorted(due[time]):
                    self.written.append(outcomes)
                    place = [*places[sources[own[-1]][1]], int(is_last and part == _BODY)]
                    lines.append(_line("DETECTOR", [f"rec[{record - measured}]" for record in own], place))
                for number, outcomes in enumerate(logicals if time == times[-1] else ()):
                    targets_ = [f"rec[{records[outcome] - measured}]" for outcome in outcomes]
                    lines.append(_line("OBSERVABLE_INCLUDE", targets_, [number]))
                tags = [NOISELESS] * (part != _BODY) + [self._title] * (time == times[0])
                lines.append(f"TICK[{' '.join(tags)}]" if tags else "TICK")
            yield "\n".join([*lines, *[shift] * (part == _BODY and period >= 0 and time != times[-1])])
