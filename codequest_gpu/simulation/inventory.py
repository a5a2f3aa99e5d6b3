"""What a circuit that is given says of itself: the numbers that its rate and its cost are reckoned by."""

from collections import Counter
from typing import Any, NamedTuple

from codequest_gpu.errors import import_stim
from codequest_gpu.memories.writing import BASIS, NOISELESS, ROUNDS


class Inventory(NamedTuple):
    """Only the qubits and the observables that are used count. The last three are from the tags of a built circuit."""

    qubits: int
    observables: int
    most_measurements: int  # of one qubit
    rounds: int | None
    basis: str | None
    noiseless_ends: bool


def inventory(circuit: Any) -> Inventory:
    """Of a circuit without noise."""
    stim, used, measured = import_stim(), set[int](), Counter[int]()
    observables, words = set[float](), list[str]()
    for own in circuit.flattened():
        if own.name == "TICK":
            words += own.tag.split()
        elif own.name == "OBSERVABLE_INCLUDE":
            observables.update(own.gate_args_copy())
        elif own.name not in ("QUBIT_COORDS", "MPAD"):
            qubits = [target.qubit_value for target in own.targets_copy() if target.qubit_value is not None]
            used.update(qubits)
            measured.update(qubits if stim.gate_data(own.name).produces_measurements else ())
    rounds, basis = (next((w.removeprefix(key) for w in words if w.startswith(key)), "") for key in (ROUNDS, BASIS))
    tagged = (int(rounds) or None) if rounds.isdecimal() else None, basis if basis in ("X", "Z") else None
    return Inventory(len(used), len(observables), max(measured.values(), default=0), *tagged, NOISELESS in words)
