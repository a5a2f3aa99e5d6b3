"""What `compare` returns. Attribute names are those of the JSON."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Equivalence:
    """Whether two gauge groups are the same, phases aside. None means that it could not be decided.

    Attributes:
        permutation_equivalent: Up to a permutation of the qubits.
        clifford_equivalent: Up to that and a Clifford gate on each qubit.
        permutation: If either holds, the qubit of the second code for each qubit of the first.
        cliffords: With it, for each qubit of the first code, the letters that its X and its Z become.
        reason: In words, why the one that does not hold fails, or is undecided.
    """

    permutation_equivalent: bool | None
    clifford_equivalent: bool | None
    permutation: tuple[int, ...] | None = None
    cliffords: tuple[str, ...] | None = None
    reason: str | None = None

    @property
    def decided(self) -> bool:
        """Whether both questions have an answer."""
        return None not in (self.permutation_equivalent, self.clifford_equivalent)

    def to_json(self) -> dict[str, Any]:
        """The object that `compare --json` prints."""
        return {key: list(value) if isinstance(value, tuple) else value for key, value in asdict(self).items()}
