"""`memory_circuit` and `build_memory`: from a code's measurements to a noisy Stim circuit."""

import time
from pathlib import Path
from typing import Any

from codequest_gpu import files, interrupts
from codequest_gpu.api.building import Builder, Reports, check_output, check_strength, read_code
from codequest_gpu.api.machines import Machines
from codequest_gpu.api.searching import Interrupted, opened
from codequest_gpu.api.solving import Operators
from codequest_gpu.errors import import_stim
from codequest_gpu.formats import Measurements
from codequest_gpu.memories import saved
from codequest_gpu.memories.result import Memory
from codequest_gpu.notices import quiet
from codequest_gpu.options import SourceOptions
from codequest_gpu.options.definition import keywords
from codequest_gpu.options.memories import BuildOptions

PROOF_SECONDS = 20.0  # or what the search has left of its time; docs/memories.md states it


class _Arguments(Reports, BuildOptions, SourceOptions, Operators):
    """All that `memory_circuit` and `build_memory` take."""


@keywords(_Arguments, positional=1)
def memory_circuit(given: _Arguments) -> Any:
    """Build the `stim.Circuit` that keeps a code's logical qubits by taking its measurements, with ancillas.

    Give the code as for `solve`. The schedule is the best that a search finds, and `build_memory` proves its distance.

    >>> import codequest_gpu as cq
    >>> circuit = cq.memory_circuit(pattern="X(1+x); Z(1+y)", periods=(3, 0, 0, 3), rounds=4)
    >>> circuit.num_qubits, circuit.num_observables, cq.circuit_distance(circuit).distance
    (27, 1, 3)
    """
    code = _checked_code(given)
    with opened(Machines.of(given), given.notify or quiet) as resources:
        builder = Builder(code, given, Reports.of(given), resources.backend)
        builder.search()
        return _written(builder, given)


@keywords(_Arguments, positional=1)
def build_memory(given: _Arguments) -> Memory:
    """Build the circuit as `memory_circuit` does, and prove its distance in both bases.

    A proof that takes too long leaves bounds. Ctrl-C raises `Interrupted`, which holds the best circuit until then.

    >>> import codequest_gpu as cq
    >>> memory = cq.build_memory(["XXXX", "ZZZZ"], basis="X")
    >>> memory.qubits, memory.logical_qubits, memory.rounds, memory.circuit_distance.distance
    (6, 2, 2, 2)
    """
    code, basis, distances, interrupted = _checked_code(given), str(given.basis or "Z").upper(), [], False
    with opened(Machines.of(given), given.notify or quiet) as resources, interrupts.heard_once():
        builder = Builder(code, given, Reports.of(given), resources.backend)
        began = time.monotonic()
        try:
            builder.search()
        except KeyboardInterrupt:
            interrupted = True
        circuit, now = _written(builder, given), time.monotonic()
        deadline = max(now + PROOF_SECONDS, began + (given.time_limit or 0))
        for share, own in ((0.6, basis), (1, "XZ".replace(basis, ""))):
            seconds = 0 if interrupted else max(0, share * (deadline - time.monotonic()))
            try:
                distances.append(builder.distance(own, seconds))
            except Interrupted as interruption:
                distances.append(interruption.result)
                interrupted = True
    model, schedule = given.noise_model.lower(), saved.to_json(builder.schedule)
    ends = not builder.cycle.code.is_css
    counts = builder.qubits, builder.cycle.ancilla_count, circuit.num_observables, builder.rounds
    ours, other = distances
    memory = Memory(circuit, *counts, basis, given.noise, model, ends, ours, other, builder.ceiling, schedule)
    if interrupted:
        raise Interrupted(memory)
    return memory


def _checked_code(given: _Arguments) -> Measurements:
    """What can be refused is refused before any work is done."""
    import_stim()
    check_strength(given.noise, given.noise_model)
    if given.output is not None:
        check_output(Path(given.output), given.operators, given)
    return read_code(given.operators, given, given.notify)


def _written(builder: Builder, given: _Arguments) -> Any:
    circuit = builder.circuit(str(given.basis or "Z").upper(), given.noise)
    if given.output is not None:
        files.write({Path(given.output): f"{circuit}\n".encode()})
    return circuit
