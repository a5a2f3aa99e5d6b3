"""The parts of a memory, and an audit of its circuit that uses only Stim and the strings that were given."""

import random
from collections import Counter

import stim
from support import brute, random_codes

import codequest_gpu as cq
from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.circuits.engines import Means
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.memories.cycle import Cycle
from codequest_gpu.memories.detectors import detectors
from codequest_gpu.memories.measured import MeasuredCode
from codequest_gpu.memories.noise import MODELS, with_noise
from codequest_gpu.memories.order import layers_of
from codequest_gpu.memories.symmetry import Symmetries
from codequest_gpu.memories.writing import circuit_text
from codequest_gpu.notices import quiet

MEANS = Means(CpuBackend(1), SearchOptions())
QUICK = {"threads": 1, "backend": "cpu", "notify": quiet}


def cycle_of(rows, order=None, shared=False):
    code = MeasuredCode(Paulis.from_strings(rows), MEANS.backend)
    return Cycle.of(code, layers_of(code, order), shared)


def random_orders(cycle, rng):
    return [rng.sample(gates, len(gates)) for gates in cycle.code.gates_of]


def circuit_of(schedule, basis, rounds):
    found = detectors(schedule.cycle, Symmetries(schedule.cycle), basis, rounds)
    text, _ = circuit_text(schedule, basis, rounds, found, False)
    return with_noise(stim.Circuit(text), MODELS["uniform"], 0.001)


def distance_of(schedule, basis, rounds):
    return cq.circuit_distance(circuit_of(schedule, basis, rounds), **QUICK).distance


def with_logical_qubits(kind, seed, qubits):
    drawn = (random_codes.random_code(kind, 100 * seed + more, qubits) for more in range(100))
    return next(rows for rows in drawn if brute.profile(rows))


def small_css(seed):
    """With measurements on 3 to 5 qubits and distance 2 or more; a subsystem code for odd seeds."""
    rng = random.Random(seed)
    while True:
        rows = random_codes.css(rng.randint(6, 9), 1, rng, gauge=seed % 2)
        if all(3 <= len(row) - row.count("I") <= 5 for row in rows) and min(brute.profile(rows)) > 1:
            return rows


def ticks_of(circuit):
    """The operations of each tick that ends in a TICK without the tag `noiseless`, and those of the others."""
    noisy, ideal, tick = [], [], []
    for own in circuit.flattened():
        if own.name == "TICK":
            (ideal if "noiseless" in own.tag else noisy).append(tick)
            tick = []
        elif (gate := stim.gate_data(own.name)).is_unitary or gate.is_reset or gate.produces_measurements:
            tick.append(own)
    return [*noisy, tick], ideal


def measured_operators(ticks, qubits):
    """How often each is measured: what an ancilla has met between a reset and a measurement."""
    met, found = {}, Counter()
    for own in (own for tick in ticks for own in tick):
        for group in ([target.value for target in group] for group in own.target_groups()):
            if len(group) == 2:
                assert own.name in ("CX", "CY", "CZ") and min(group) < qubits <= max(group)
                basis, letters = met[max(group)]
                assert basis == "XZ"[group[0] < qubits] and letters[min(group)] == "I"
                letters[min(group)] = own.name[1] if basis == "X" else "Z"
            elif group[0] >= qubits:
                basis = "X" if own.name.endswith("X") else "Z"
                if own.name.startswith("M"):
                    prepared, letters = met.pop(group[0])
                    assert prepared == basis
                    found["".join(letters)] += 1
                if "R" in own.name:
                    met[group[0]] = basis, ["I"] * qubits
    return found


def unprotected_observables(circuit):
    """The rank of what the undetected errors do to them. It falls if a detector gives a logical operator away."""
    model, count = circuit.detector_error_model().flattened(), circuit.num_observables
    rows = [
        gf2.row_of([target.val + count * target.is_relative_detector_id() for target in own.targets_copy()])
        for own in model
        if own.type == "error"
    ]
    return len(gf2.Span(rows)) - len(gf2.Span(row >> count for row in rows))


def audit(circuit, rows, rounds):
    """Stim refuses to make an error model if a detector or an observable is random."""
    qubits, logical = len(rows[0]), sum(brute.profile(rows).values())
    assert circuit.num_observables == unprotected_observables(circuit) == logical
    assert not len(circuit.missing_detectors())
    events, flips = circuit.without_noise().compile_detector_sampler().sample(64, separate_observables=True)
    assert not events.any() and not flips.any()
    noisy, ideal = ticks_of(circuit)
    for tick in noisy + ideal:
        used = [target.value for own in tick for target in own.targets_copy()]
        assert len(used) == len(set(used))
    if rounds:
        wanted = {row: rounds * count for row, count in Counter(rows).items() if row.strip("I")}
        assert measured_operators(noisy, qubits) == wanted
