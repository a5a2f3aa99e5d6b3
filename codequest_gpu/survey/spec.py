"""What defines a scan's result."""

import dataclasses
import hashlib
import json
import math
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from codequest_gpu.distance.result import Bounds
from codequest_gpu.errors import InputError
from codequest_gpu.lattice.labelings import Labelings
from codequest_gpu.lattice.lattice import Lattice, Ray
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.patterns.parsing import stored_pattern
from codequest_gpu.patterns.pattern import Pattern
from codequest_gpu.patterns.rules import Rules
from codequest_gpu.patterns.space import Numbering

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
    """A scan goes through the numbers 0 to `size` - 1: of labelings, of the patterns of `rules`, or of draws."""

    torus: Torus
    min_distance: int = 3
    optional_edges: bool = False
    symmetry: bool = True
    sample: Sample | None = None
    rules: Rules | None = None
    min_merit: Fraction | None = None

    def __post_init__(self) -> None:
        if self.min_distance < 1:
            raise InputError(f"the minimum distance must be 1 or more, not {self.min_distance}")

    @property
    def labelings(self) -> Labelings:
        return _labelings(self.torus, self.optional_edges, self.symmetry)

    @cached_property
    def rules_here(self) -> Rules | None:
        """With the window that this torus gets, if it needs one and none was given."""
        return self.rules and self.rules.on(self.torus)

    @property
    def numbering(self) -> Numbering:
        """Of the patterns. A sample draws from them all."""
        assert self.rules_here
        return Numbering.of(self.rules_here, self.torus.shape, self.symmetry and not self.sample)

    @property
    def company(self) -> Hashable:
        """Scans of one company number the same candidates, so one sieve can serve them all."""
        return (self.numbering, self.min_distance, self.sample) if self.rules else self

    @property
    def size(self) -> int:
        return self.sample.size if self.sample else self.numbering.size if self.rules else self.labelings.numbers

    @property
    def counts(self) -> tuple[int | None, int | None]:
        """Of labelings and of their orbits, where those are counted."""
        return (None if self.rules else self.labelings.counts) or (None, None)

    def check_size(self) -> None:
        if self.rules:
            self.numbering.check_limits()
        if self.rules and self.sample:
            return
        numbers = self.numbering.bound(MAX_NUMBERS) if self.rules else self.labelings.numbers
        if numbers > MAX_NUMBERS and not self.sample:
            raise InputError(
                f"{self.title} has too many {self.noun}s to number (about 2^{numbers.bit_length() - 1}; the limit "
                "is 2^63); scan a part of them with --sample N"
            )

    @property
    def noun(self) -> str:
        return "pattern" if self.rules else "labeling"

    def pattern(self, text: str) -> Pattern:
        """Of a candidate's text."""
        return stored_pattern(text) if self.rules else Pattern.of_labeling(self.torus.lattice, text.split("-"))

    @cached_property
    def least_product(self) -> int:
        """The least kd² that is wanted."""
        return math.ceil((self.min_merit or 0) * self.torus.qubits)

    def may_want(self, bounds: Bounds) -> bool:
        """True also while it is open whether enough qubits reach the thresholds."""
        qubits = 0
        for distance, count in sorted(((bound.upper_bound, bound.qubits) for bound in bounds), reverse=True):
            qubits += count
            if distance >= self.min_distance and qubits * distance**2 >= self.least_product:
                return True
        return False

    @property
    def format_version(self) -> int:
        """The first in which a store can hold it."""
        return 2 if self.rules or self.min_merit else 1

    @cached_property
    def identity(self) -> str:
        """Equal for two specs exactly when their results are. Names and drawing positions play no part."""
        sample = self.sample and (self.sample.size, self.sample.seed)
        torus = self.torus
        parts = (torus.lattice.rays, torus.shape, self.min_distance, self.optional_edges, self.symmetry, sample)
        later = (self.rules_here, self.min_merit) if self.format_version > 1 else ()
        return hashlib.sha256(json.dumps((*parts, *later), default=_plain).encode()).hexdigest()

    @property
    def place(self) -> str:
        """The torus in a few words."""
        torus = self.torus
        if not torus.base.periodic:
            return "graph"
        if self.rules_here and self.rules_here != self.rules:
            return f"periods {torus.periods_text}, window {'x'.join(map(str, self.rules_here.window or ()))}"
        return f"radius {torus.radius}" if torus.radius and not self.rules else f"periods {torus.periods_text}"

    @property
    def variations(self) -> list[str]:
        """How the search differs from the paper's, in a few words each."""
        across, up = self.torus.cell
        notes = {
            f"cell {across}x{up}": (across, up) != (1, 1),
            "optional edges": self.optional_edges,
            "no symmetry": not self.symmetry,
            f"distance {self.min_distance} or more": self.min_distance != 3,
            f"kd2/n {float(self.min_merit or 0):g} or more": bool(self.min_merit),
        }
        sample = [f"sample of {self.sample.size:,}, seed {self.sample.seed}"] if self.sample else []
        return (self.rules.notes if self.rules else []) + [note for note, applies in notes.items() if applies] + sample

    @property
    def series(self) -> str:
        """The title without the torus."""
        return ", ".join([self.torus.base.name, *self.variations])

    @property
    def title(self) -> str:
        return ", ".join([self.torus.base.name, self.place, *self.variations])

    def to_definition(self) -> str:
        """As JSON, from which `from_definition` rebuilds the spec without the user's files."""
        fields = {key: value for key, value in _plain(self).items() if value or key not in ("rules", "min_merit")}
        return json.dumps(fields, default=_plain, separators=(",", ":"))

    @classmethod
    def from_definition(cls, text: str) -> "ScanSpec":
        fields = json.loads(text)
        torus = fields["torus"]
        base = {name: _tuples(value) for name, value in torus["base"].items()}
        base["rays"] = tuple(tuple(Ray(*ray) for ray in rays) for rays in base["rays"])
        fields["torus"] = Torus(Lattice(**base), _tuples(torus["periods"]), _tuples(torus["cell"]))
        fields["sample"] = fields["sample"] and Sample(**fields["sample"])
        if "rules" in fields:
            fields["rules"] = Rules(**{name: _tuples(value) for name, value in fields["rules"].items()})
        if "min_merit" in fields:
            fields["min_merit"] = Fraction(fields["min_merit"])
        return cls(**fields)


def _plain(value: Any) -> Any:
    if isinstance(value, Fraction):
        return str(value)
    return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


_labelings = lru_cache(maxsize=128)(Labelings)
