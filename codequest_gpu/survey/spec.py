"""What defines a scan's result."""

import dataclasses
import hashlib
import json
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from codequest_gpu.errors import InputError
from codequest_gpu.lattice.labelings import Labelings
from codequest_gpu.lattice.lattice import Lattice, Ray
from codequest_gpu.lattice.torus import Torus

# Numbers are 64-bit in the kernels and signed 64-bit in the store.
MAX_NUMBERS = 2**63 - 1


@dataclass(frozen=True)
class Sample:
    size: int
    seed: int = 0

    def __post_init__(self) -> None:
        if not 1 <= self.size <= MAX_NUMBERS:
            raise InputError(f"the size of a sample must be between 1 and 2^63 - 1, not {self.size}")
        if not 0 <= self.seed <= MAX_NUMBERS:
            raise InputError(f"the seed must be between 0 and 2^63 - 1, not {self.seed}")


@dataclass(frozen=True)
class ScanSpec:
    """A scan goes through the numbers 0 to `size` - 1: of labelings, or of a sample's draws."""

    torus: Torus
    min_distance: int = 3
    optional_edges: bool = False
    symmetry: bool = True
    sample: Sample | None = None

    def __post_init__(self) -> None:
        if self.min_distance < 1:
            raise InputError(f"the minimum distance must be 1 or more, not {self.min_distance}")

    @property
    def labelings(self) -> Labelings:
        return _labelings(self.torus, self.optional_edges, self.symmetry)

    @property
    def size(self) -> int:
        return self.sample.size if self.sample else self.labelings.numbers

    def check_size(self) -> None:
        numbers = self.labelings.numbers
        if numbers > MAX_NUMBERS and not self.sample:
            raise InputError(
                f"{self.title} has too many labelings to number (about 2^{numbers.bit_length() - 1}; the limit "
                "is 2^63); scan a part of them with --sample N"
            )

    @property
    def identity(self) -> str:
        """Equal for two specs exactly when their results are. Names and drawing positions play no part."""
        sample = self.sample and (self.sample.size, self.sample.seed)
        torus = self.torus
        parts = (
            torus.lattice.rays,
            torus.shape,
            self.min_distance,
            self.optional_edges,
            self.symmetry,
            sample,
        )
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()

    @property
    def place(self) -> str:
        """The torus in a few words."""
        torus = self.torus
        if not torus.base.periodic:
            return "graph"
        (a, b), (c, d) = torus.periods
        return f"radius {torus.radius}" if torus.radius else f"periods {a},{b},{c},{d}"

    @property
    def variations(self) -> list[str]:
        """How the search differs from the paper's, in a few words each."""
        across, up = self.torus.cell
        notes = {
            f"cell {across}x{up}": (across, up) != (1, 1),
            "optional edges": self.optional_edges,
            "no symmetry": not self.symmetry,
            f"distance {self.min_distance} or more": self.min_distance != 3,
        }
        sample = [f"sample of {self.sample.size:,}, seed {self.sample.seed}"] if self.sample else []
        return [note for note, applies in notes.items() if applies] + sample

    @property
    def title(self) -> str:
        return ", ".join([self.torus.base.name, self.place, *self.variations])

    def to_definition(self) -> str:
        """As JSON, from which `from_definition` rebuilds the spec without the user's files."""
        return json.dumps(self, default=_fields, separators=(",", ":"))

    @classmethod
    def from_definition(cls, text: str) -> "ScanSpec":
        fields = json.loads(text)
        torus = fields["torus"]
        base = {name: _tuples(value) for name, value in torus["base"].items()}
        base["rays"] = tuple(tuple(Ray(*ray) for ray in rays) for rays in base["rays"])
        fields["torus"] = Torus(Lattice(**base), _tuples(torus["periods"]), _tuples(torus["cell"]))
        fields["sample"] = fields["sample"] and Sample(**fields["sample"])
        return cls(**fields)


def _fields(value: Any) -> dict[str, Any]:
    return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


_labelings = lru_cache(maxsize=128)(Labelings)
