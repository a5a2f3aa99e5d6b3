"""What `circuit_distance` returns. Attribute names are those of the JSON."""

from dataclasses import asdict, dataclass
from typing import Any

from codequest_gpu.codes.result import AtLeast, distance_words


@dataclass(frozen=True)
class CircuitProgress:
    """The bounds so far, and a guess at how long the search of the weight `lower_bound` will still take."""

    lower_bound: int
    upper_bound: int
    seconds_left: float | None


@dataclass(frozen=True)
class Location:
    """One place in a circuit where a fault can happen; there may be others.

    Attributes:
        tick: How many `TICK` instructions have passed.
        gate: The noisy instruction, such as DEPOLARIZE2 or M.
        qubits: Those of its targets that it acts on together.
        pauli: The error, such as X4*Z8; None if the fault only flips an outcome.
        measurement: The outcome that it flips, counted from 0; or None.
        after: The operation on those qubits that comes before it in the tick, such as CX 4 8; or None.
    """

    tick: int
    gate: str
    qubits: tuple[int, ...]
    pauli: str | None
    measurement: int | None
    after: str | None


@dataclass(frozen=True)
class Fault:
    """What one `error` instruction of the model flips. It has a `location` if the input was a circuit."""

    detectors: tuple[int, ...]
    observables: tuple[int, ...]
    location: Location | None = None

    def to_json(self) -> dict[str, Any]:
        fields: dict[str, Any] = {"detectors": list(self.detectors), "observables": list(self.observables)}
        if self.location:
            fields["location"] = asdict(self.location) | {"qubits": list(self.location.qubits)}
        return fields


@dataclass(frozen=True, repr=False)
class CircuitResult:
    """The fewest faults that flip an observable and no detector.

    Attributes:
        detectors: How many the model has, as it was given.
        observables: Likewise.
        faults: Its `error` instructions, with loops unrolled.
        lower_bound: Proven. None, as `upper_bound` and `distance` are, if no set of faults does that.
        witness: Faults that do it, `upper_bound` in number.
        at_least: The answer to that question, if it was asked.
        certificate: The file with the proof of the bounds, if one was written.
    """

    detectors: int
    observables: int
    faults: int
    lower_bound: int | None
    witness: tuple[Fault, ...]
    backend: str
    at_least: AtLeast | None = None
    certificate: str | None = None

    @property
    def upper_bound(self) -> int | None:
        """The weight of the witness."""
        return len(self.witness) or None

    @property
    def exact(self) -> bool:
        """Whether the bounds meet."""
        return self.lower_bound == self.upper_bound

    @property
    def distance(self) -> int | None:
        """None unless `exact`."""
        return self.upper_bound if self.exact else None

    def is_answered(self) -> bool:
        """Whether the search settled what it was asked, which for `at_least` may leave bounds."""
        return self.at_least.holds is not None if self.at_least else self.exact

    def to_json(self) -> dict[str, Any]:
        """The object that `circuit distance --json` prints."""
        plain = "distance", "lower_bound", "upper_bound", "exact", "detectors", "observables", "faults", "backend"
        return {
            **{name: getattr(self, name) for name in plain},
            **({"at_least": asdict(self.at_least)} if self.at_least else {}),
            **({"certificate": self.certificate} if self.certificate else {}),
            "witness": [fault.to_json() for fault in self.witness],
        }

    def __repr__(self) -> str:
        bounds = distance_words(self.lower_bound, len(self.witness)) if self.lower_bound else "no logical error"
        return f"<CircuitResult {self.faults:,} faults, {self.detectors:,} detectors: {bounds}>"
