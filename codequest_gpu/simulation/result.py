"""What `simulate` returns. Attribute names are those of the JSON."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass(frozen=True)
class SimulationProgress:
    """The share of the work that is `done`, and the shots and failures so far, with those of earlier runs."""

    done: float
    shots: int
    errors: int


@dataclass(frozen=True)
class Point:
    """The failures at one strength. A shot fails if any observable is predicted wrongly.

    Attributes:
        noise: None for a circuit's own.
        basis: X, Z, or XZ for the two together; None for a circuit that does not say.
        rate: Per logical qubit and round. None while no shot has failed, as only `rate_high` is known then.
        rate_low: With `rate_high`, a 95% confidence interval.
        decoder: The one that was used.
    """

    noise: float | None
    basis: str | None
    shots: int
    errors: int
    rate: float | None
    rate_low: float
    rate_high: float
    decoder: str


@dataclass(frozen=True)
class Comparison:
    """The rotated surface code at one strength, and how large it must be for the same rate.

    Attributes:
        rates: Its own, in the same bases, by distance.
        distance: The least odd one whose rate is not above the code's interval, so that a tie goes to the surface code.
            None unless its intervals fall with the distance.
        qubits: For as many logical qubits at that distance, with ancillas.
        interpolated_qubits: The same at the distance, whole or not, at which the rates are equal.
        extrapolated: Whether that distance is outside those at which failures were seen.
        at_least: Whether the code had no failure, so that the upper end of its interval was matched.
    """

    noise: float
    rates: dict[int, Point]
    distance: int | None
    qubits: int | None
    interpolated_qubits: int | None
    extrapolated: bool
    at_least: bool


@dataclass(frozen=True)
class Simulation:
    """The logical error rates of a code or a circuit.

    Attributes:
        qubits: With the ancillas.
        noise_model: None for a circuit's own noise.
        noiseless_ends: As in `Memory`.
        points: One for each strength and basis.
        totals: For each strength, the X and the Z memory together; empty unless both were simulated.
        surface_code: For each strength, if the comparison was asked for.
        schedule: That of a code, as in `Memory`.
    """

    qubits: int
    logical_qubits: int
    rounds: int
    noise_model: str | None
    noiseless_ends: bool
    correlated: bool
    points: tuple[Point, ...]
    totals: tuple[Point, ...]
    surface_code: tuple[Comparison, ...]
    schedule: dict[str, Any] | None = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        """The object that `circuit simulate --json` prints."""
        return json.loads(json.dumps(asdict(self)))
