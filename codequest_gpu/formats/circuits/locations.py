"""Where in a circuit a fault can happen."""

import math
from dataclasses import replace
from typing import Any

from codequest_gpu.circuits.result import Fault, Location
from codequest_gpu.errors import import_stim


def located(faults: list[Fault], circuit: Any) -> list[Fault]:
    """These faults of the circuit's error model in the order of time, each with the simplest place that Stim knows.

    It knows none for the noise of `MPAD`.
    """
    stim = import_stim()
    wanted = stim.DetectorErrorModel()
    for fault in faults:
        targets = [*map(stim.target_relative_detector_id, fault.detectors)]
        wanted.append("error", 1, [*targets, *map(stim.target_logical_observable_id, fault.observables)])
    places = {}
    for error in circuit.explain_detector_error_model_errors(
        dem_filter=wanted, reduce_to_one_representative_error=True
    ):
        targets = [term.dem_target for term in error.dem_error_terms]
        detectors = sorted(target.val for target in targets if target.is_relative_detector_id())
        observables = sorted(target.val for target in targets if target.is_logical_observable_id())
        if error.circuit_error_locations:
            places[Fault(tuple(detectors), tuple(observables))] = _location(error.circuit_error_locations[0], circuit)
    faults = [replace(fault, location=places.get(fault)) for fault in faults]
    return sorted(faults, key=lambda fault: fault.location.tick if fault.location else math.inf)


def _qubits(targets: list[Any]) -> list[int]:
    return [target.qubit_value for target in targets if target.qubit_value is not None]


def _location(place: Any, circuit: Any) -> Location:
    instruction, outcome = place.instruction_targets, place.flipped_measurement
    qubits = _qubits([own.gate_target for own in instruction.targets_in_range])
    pauli = "*".join(f"{own.gate_target.pauli_type}{own.gate_target.value}" for own in place.flipped_pauli_product)
    measurement = None if outcome is None else outcome.record_index
    *loops, last = place.stack_frames
    for frame in loops:
        circuit = circuit[frame.instruction_offset].body_copy()
    after = None if measurement is not None else _operation_before(circuit, last.instruction_offset, set(qubits))
    return Location(place.tick_offset, instruction.gate, tuple(qubits), pauli or None, measurement, after)


def _operation_before(block: Any, offset: int, qubits: set[int]) -> str | None:
    stim = import_stim()
    for instruction in (block[i] for i in reversed(range(offset))):
        if isinstance(instruction, stim.CircuitRepeatBlock) or instruction.name == "TICK":
            break
        gate = stim.gate_data(instruction.name)
        if gate.is_unitary or gate.is_reset or (gate.produces_measurements and not gate.name.startswith("HERALDED")):
            for group in reversed(instruction.target_groups()):
                if qubits.intersection(_qubits(group)):
                    return " ".join([instruction.name, *map(str, _qubits(group))])
    return None
