"""Noise models, which go on any Stim circuit tick by tick."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from codequest_gpu.errors import InputError, import_stim
from codequest_gpu.memories.writing import NOISELESS


class NoiseModel(NamedTuple):
    """Each probability, as a multiple of the strength. All noise on qubits is depolarising, but for a reset's flip."""

    one_qubit_gate: float
    two_qubit_gate: float
    reset: float
    outcome: float
    idle: float
    waiting: float  # in a tick with a measurement or a reset, on every qubit that has neither

    @property
    def strongest(self) -> float:
        """At this strength something is as likely to flip as not."""
        return 0.5 / max(self)


MODELS = {"uniform": NoiseModel(1, 1, 1, 1, 1, 0), "si1000": NoiseModel(0.1, 1, 2, 5, 0.1, 2)}


def with_noise(circuit: Any, model: NoiseModel, strength: float) -> Any:
    """Of a circuit without any. A tick ends at a TICK, and where a loop begins or ends."""
    if not strength:
        return circuit
    noisy = _Noisy(NoiseModel(*(strength * own for own in model)), circuit)
    return type(circuit)("\n".join(noisy.lines(circuit)))


def _channel(name: str, probability: float, qubits: list[int]) -> list[str]:
    return [f"{name}({probability:.12g}) {' '.join(map(str, qubits))}"] if probability and qubits else []


def _qubits_of(targets: list[Any]) -> list[int]:
    return [target.qubit_value for target in targets if target.qubit_value is not None]


class _Noisy:
    def __init__(self, probabilities: NoiseModel, circuit: Any) -> None:
        self._stim, self._model = import_stim(), probabilities
        self._qubits = set(self._used(circuit))

    def _acts(self, instruction: Any) -> bool:
        gate = self._stim.gate_data(instruction.name)
        return gate.is_unitary or gate.is_reset or (gate.produces_measurements and gate.name != "MPAD")

    def _used(self, circuit: Any) -> Iterator[int]:
        for own in circuit:
            if isinstance(own, self._stim.CircuitRepeatBlock):
                yield from self._used(own.body_copy())
            elif self._acts(own):
                yield from _qubits_of(own.targets_copy())

    def lines(self, circuit: Any) -> Iterator[str]:
        tick: list[Any] = []
        for own in circuit:
            if isinstance(own, self._stim.CircuitRepeatBlock):
                yield from (*self._tick(tick), f"REPEAT {own.repeat_count} {{", *self.lines(own.body_copy()), "}")
            elif own.name == "TICK":
                yield from (*(map(str, tick) if NOISELESS in own.tag.split() else self._tick(tick)), str(own))
            else:
                tick.append(own)
                continue
            tick = []
        yield from self._tick(tick)

    def _unfused(self, instruction: Any) -> Iterator[Any]:
        """Stim joins gates of one name into one instruction. Noise must come between those that share a qubit."""
        if not self._acts(instruction) or self._stim.gate_data(instruction.name).takes_pauli_targets:
            yield instruction
            return
        parts: list[list[Any]] = [[]]
        used: set[int] = set()
        for group in instruction.target_groups():
            if not used.isdisjoint(qubits := _qubits_of(group)):
                parts, used = [*parts, []], set()
            parts[-1] += group
            used.update(qubits)
        if len(parts) == 1:
            yield instruction
        else:
            yield from (self._stim.CircuitInstruction(instruction.name, own, tag=instruction.tag) for own in parts)

    def _tick(self, instructions: list[Any]) -> Iterator[str]:
        model, busy, collapsed = self._model, set[int](), set[int]()
        for own in chain.from_iterable(map(self._unfused, instructions)):
            if not self._acts(own):
                yield str(own)
                continue
            gate, groups = self._stim.gate_data(own.name), list(map(_qubits_of, own.target_groups()))
            qubits = [qubit for group in groups for qubit in group]
            if gate.is_unitary:
                if gate.takes_pauli_targets:
                    raise InputError(f"the noise models have gates on one and two qubits, and no {gate.name}")
                # What an outcome controls is done in software.
                qubits = [q for group in groups if len(group) == 1 + gate.is_two_qubit_gate for q in group]
                size, probability = (2, model.two_qubit_gate) if gate.is_two_qubit_gate else (1, model.one_qubit_gate)
                yield from (str(own), *_channel(f"DEPOLARIZE{size}", probability, qubits))
            else:
                flip = [float(f"{model.outcome:.12g}")] * gate.produces_measurements
                yield str(self._stim.CircuitInstruction(own.name, own.targets_copy(), flip, tag=own.tag))
                yield from _channel(f"{'XZ'[gate.name.endswith('X')]}_ERROR", model.reset * gate.is_reset, qubits)
                collapsed.update(qubits)
            busy.update(qubits)
        yield from _channel("DEPOLARIZE1", model.idle * bool(busy), sorted(self._qubits - busy))
        yield from _channel("DEPOLARIZE1", model.waiting * bool(collapsed), sorted(self._qubits - collapsed))
