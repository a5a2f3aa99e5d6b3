"""From Stim's circuit or error model to the faults that the search takes."""

import gc
import re
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from codequest_gpu.algebra.sparse import Indices, Sparse
from codequest_gpu.backends.jobs.sparse import MAX_FLIPS
from codequest_gpu.circuits.model import Model
from codequest_gpu.circuits.result import Fault
from codequest_gpu.errors import InputError, import_stim

# docs/circuits.md states these. Loops count as often as they run.
MAX_FAULTS, MAX_TARGETS, MAX_DETECTORS, MAX_OBSERVABLES = 5_000_000, 50_000_000, 10_000_000, 10_000
MAX_FAULTS_TIMES_OBSERVABLES, MAX_OPERATIONS = 4_000_000_000, 200_000_000


class ErrorModel(NamedTuple):
    """A model without the faults of probability 0, and how many there are with those. `circuit` may be None."""

    model: Model
    faults: int
    circuit: Any

    def fault(self, number: int) -> Fault:
        return Fault(tuple(self.model.syndromes[number].tolist()), tuple(self.model.actions[number].tolist()))


def error_model(source: Any, name: str) -> ErrorModel:
    """Of what `read_circuit` returns."""
    circuit = source if isinstance(source, import_stim().Circuit) else None
    if circuit is not None:
        check_circuit(circuit, name)
    _check_limit(name, "detectors", source.num_detectors, MAX_DETECTORS)
    _check_limit(name, "observables", source.num_observables, MAX_OBSERVABLES)
    if not len(source):
        raise InputError(f"{name} is empty")
    if not source.num_observables:
        remedy = "no error names one, such as L0" if circuit is None else "declare one with OBSERVABLE_INCLUDE"
        raise InputError(f"{name} has no observable: {remedy}")
    given = source if circuit is None else _analysed(circuit, name)
    _check_limit(name, "faults", given.num_errors, MAX_FAULTS)
    _check_limit(
        name, "faults times observables", given.num_errors * given.num_observables, MAX_FAULTS_TIMES_OBSERVABLES
    )
    with _without_collections():
        block = _Block(given, name)
    if not block.faults:
        cause = (
            "no error has a probability above 0" if circuit is None else "or none that a detector or observable sees"
        )
        raise InputError(f"{name} has no noise{':' if circuit is None else ','} {cause}")
    detectors, (sizes, targets) = source.num_detectors, block.arrays()
    _check_limit(name, "targets of faults", len(targets), MAX_TARGETS)
    targets = np.where(targets < 0, detectors + ~targets, targets)
    owners = np.repeat(np.arange(len(sizes)), sizes)
    model = Model(Sparse.of_entries(owners, targets, len(sizes), detectors + source.num_observables), detectors)
    _check_limit(name, "detectors in one fault", int(model.syndromes.sizes.max()), MAX_FLIPS)
    return ErrorModel(model, given.num_errors, circuit)


def check_circuit(circuit: Any, name: str) -> None:
    """Before it is unrolled."""
    _check_limit(name, "operations on qubits in its loops", _operations(circuit, False), MAX_OPERATIONS)


def _check_limit(name: str, what: str, count: int, limit: int) -> None:
    if count > limit:
        raise InputError(f"{name} has {count:,} {what}, and the limit is {limit:,}")


def _operations(circuit: Any, in_loop: bool) -> int:
    count, loop = 0, import_stim().CircuitRepeatBlock
    for own in circuit:
        if isinstance(own, loop):
            count += own.repeat_count * (1 + _operations(own.body_copy(), True))
        elif in_loop:
            count += len(own.targets_copy())
    return count


def _with_channels_split(circuit: Any) -> Any:
    """Stim fits independent errors to a PAULI_CHANNEL_1, and leaves out a Y that is as likely as an X with a Z."""
    stim = import_stim()
    split = stim.Circuit()
    for own in circuit:
        if isinstance(own, stim.CircuitRepeatBlock):
            split.append(stim.CircuitRepeatBlock(own.repeat_count, _with_channels_split(own.body_copy())))
        elif own.name == "PAULI_CHANNEL_1":
            for letter, probability in zip("XYZ", own.gate_args_copy(), strict=True):
                split.append(stim.CircuitInstruction(f"{letter}_ERROR", own.targets_copy(), [probability]))
        else:
            split.append(own)
    return split


def _analysed(circuit: Any, name: str) -> Any:
    """Exclusive errors are taken as independent ones."""
    if "PAULI_CHANNEL_1" in str(circuit):
        circuit = _with_channels_split(circuit)
    try:
        return circuit.detector_error_model(approximate_disjoint_errors=True)
    except (ValueError, IndexError) as error:
        message = str(error)
    if "non-deterministic" not in message:
        raise InputError(f"Stim cannot analyse {name}: {' '.join(message.split())[:400]}")
    names = re.findall(r"^ +([DL]\d+)", message, re.MULTILINE)
    noun = "detector" if "non-deterministic detectors" in message else "observable"
    found = re.search(r"while analyzing (.*?) on:\s+([^\n]*)", message)
    cause = f": it anticommutes with {found[1]} on {found[2]}" if found else ""
    example = next((f", {own}," for own in names if own[0] == "DL"[noun == "observable"]), "")
    raise InputError(f"{name} has a random {noun}{example} which is not deterministic even without noise{cause}")


@contextmanager
def _without_collections() -> Iterator[None]:
    """Stim's targets are many small objects without cycles, and would set off one after another."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class _Block:
    """The faults of a model or of a loop's body, and the `shift` that it leaves. Observable i is the target ~i."""

    def __init__(self, model: Any, name: str) -> None:
        self._sizes, self._targets, self.shift = array("q"), array("q"), 0
        for instruction in model:
            if (kind := instruction.type) == "error":
                self._add_fault(instruction)
            elif kind == "shift_detectors":
                self.shift += instruction.targets_copy()[0]
            elif kind == "repeat":
                self._add_loop(_Block(instruction.body_copy(), name), instruction.repeat_count, name)

    @property
    def faults(self) -> int:
        return len(self._sizes)

    def arrays(self) -> tuple[Indices, Indices]:
        """How many targets each fault has, and all of those."""
        return np.array(self._sizes, dtype=np.intp), np.array(self._targets, dtype=np.intp)

    def _add_fault(self, instruction: Any) -> None:
        if instruction.args_copy()[0]:
            shift = self.shift
            targets = [
                target.val + shift if target.is_relative_detector_id() else ~target.val
                for group in instruction.target_groups()
                for target in group
            ]
            self._sizes.append(len(targets))
            self._targets.extend(targets)

    def _add_loop(self, body: "_Block", count: int, name: str) -> None:
        if body.faults and count:
            sizes, targets = body.arrays()
            _check_limit(name, "faults", self.faults + count * len(sizes), MAX_FAULTS)
            _check_limit(name, "targets of faults", len(self._targets) + count * len(targets), MAX_TARGETS)
            shifts = (self.shift + body.shift * np.arange(count))[:, None]
            self._sizes.frombytes(np.tile(sizes, count).astype(np.int64).tobytes())
            self._targets.frombytes((targets + shifts * (targets >= 0)).astype(np.int64).tobytes())
        self.shift += count * body.shift
