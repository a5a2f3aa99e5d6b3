"""What `build_memory` returns. Attribute names are those of the JSON."""

from dataclasses import dataclass
from typing import Any

from codequest_gpu.circuits.result import CircuitResult
from codequest_gpu.codes.result import distance_words


@dataclass(frozen=True)
class ScheduleProgress:
    """The best schedule so far: the weight of the lightest error found in it, which proves nothing, and its ticks."""

    weight: int
    period: int


@dataclass(frozen=True, repr=False)
class Memory:
    """A circuit that keeps a code's logical qubits for some rounds.

    Attributes:
        circuit: A `stim.Circuit`. The code's qubits keep their numbers, and the ancillas follow them.
        qubits: With the ancillas.
        logical_qubits: Each is an observable.
        noiseless_ends: Whether the code is prepared and read without noise, as it is unless the measurements are CSS.
        circuit_distance: Of this circuit. It is the same at every strength, and is that for a strength of 0 too.
        other_basis_distance: Of the circuit that keeps the other basis, on the same schedule.
        ceiling: For CSS measurements, no schedule in which each qubit meets the kinds in turn has a greater distance in
            both bases. None for others, and if the search did not get so far.
        schedule: What `schedule=` takes, to build the same circuit again.
    """

    circuit: Any
    qubits: int
    ancillas: int
    logical_qubits: int
    rounds: int
    basis: str
    noise: float
    noise_model: str
    noiseless_ends: bool
    circuit_distance: CircuitResult
    other_basis_distance: CircuitResult
    ceiling: int | None
    schedule: dict[str, Any]

    @property
    def exact(self) -> bool:
        """Whether both distances are proven."""
        return self.circuit_distance.exact and self.other_basis_distance.exact

    def to_json(self, circuit: bool = False) -> dict[str, Any]:
        """The object that `circuit build --json` prints. It holds the `circuit`, as text, if no file does."""
        fields = {name: own.to_json() if isinstance(own, CircuitResult) else own for name, own in vars(self).items()}
        del fields["circuit"]
        return fields | ({"circuit": str(self.circuit)} if circuit else {})

    def __repr__(self) -> str:
        distance = distance_words(self.circuit_distance.lower_bound or 0, len(self.circuit_distance.witness))
        return (
            f"<Memory of {self.logical_qubits} on {self.qubits} qubits, {self.rounds} rounds, {self.basis}: {distance}>"
        )
