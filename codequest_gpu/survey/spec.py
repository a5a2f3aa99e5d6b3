"""What defines a scan's result."""

import dataclasses
import hashlib
import json
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from codequest_gpu.codes.result import Bounds
from codequest_gpu.errors import InputError
from codequest_gpu.groups.group import Group
from codequest_gpu.groups.lift import Lift
from codequest_gpu.lattice.lattice import Lattice, Ray
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.survey import ranges
from codequest_gpu.survey.ranges import MAX_NUMBERS, Range
from codequest_gpu.survey.spaces.base import KINDS, SearchSpace


@dataclass(frozen=True)
class Sample:
    """So many random draws from a space, in the sequence of this seed."""

    size: int
    seed: int = 0

    def __post_init__(self) -> None:
        if not 1 <= self.size <= MAX_NUMBERS:
            raise InputError(f"the size of a sample must be between 1 and 2^63 - 1, not {self.size}")
        if not 0 <= self.seed <= MAX_NUMBERS:
            raise InputError(f"the seed must be between 0 and 2^63 - 1, not {self.seed}")


@dataclass(frozen=True)
class ScanSpec:
    """A scan goes through the numbers 0 to `size` - 1: of the candidates of its `space`, or of draws from them."""

    torus: Torus | Lift
    min_distance: int = 3
    optional_edges: bool = False
    symmetry: bool = True
    sample: Sample | None = None
    rules: Any = None  # their type chooses the kind of space
    min_merit: Fraction | None = None

    def __post_init__(self) -> None:
        if self.min_distance < 1:
            raise InputError(f"the minimum distance must be 1 or more, not {self.min_distance}")

    @cached_property
    def space(self) -> SearchSpace:
        return SearchSpace.kind_of(self.rules)(self)

    @property
    def size(self) -> int:
        return self.sample.size if self.sample else self.space.size

    @property
    def is_endless(self) -> bool:
        """Whether it is a search that goes on for as long as it is given."""
        return self.space.has_classes and self.sample is not None and self.sample.size == MAX_NUMBERS

    def check_numbers(self, numbers: int) -> None:
        """Refuse a space of so many, unless only a sample of it is to be scanned."""
        if numbers > MAX_NUMBERS and not self.sample:
            raise InputError(
                f"{self.title} has too many {self.space.noun}s to number (about 2^{numbers.bit_length() - 1}; the "
                "limit is 2^63); scan a part of them with `sample=N`"
            )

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
        return max(self.space.format_version, 2 if self.min_merit else 1)

    @cached_property
    def identity(self) -> str:
        """Equal for two specs exactly when their results are. Names and drawing positions play no part."""
        sample = self.sample and (self.sample.size, self.sample.seed)
        torus = self.torus
        place = (torus.base.rays, torus.group.text) if isinstance(torus, Lift) else (torus.lattice.rays, torus.shape)
        parts = (*place, self.min_distance, self.optional_edges, self.symmetry, sample)
        later = (self.space.rules, self.min_merit) if self.format_version > 1 else ()
        kind = (self.space.kind,) if self.format_version > 2 else ()
        return hashlib.sha256(json.dumps((*parts, *later, *kind), default=_plain).encode()).hexdigest()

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
        size = "search" if self.is_endless else self.sample and f"sample of {self.sample.size:,}"
        sample = [f"{size}, seed {self.sample.seed}"] if self.sample else []
        return self.space.notes + [note for note, applies in notes.items() if applies] + sample

    @property
    def series(self) -> str:
        """The title without the torus."""
        return ", ".join([self.torus.base.name, *self.variations])

    @property
    def title(self) -> str:
        return ", ".join([self.torus.base.name, self.space.place, *self.variations])

    def to_definition(self) -> str:
        """As JSON, from which `from_definition` rebuilds the spec without the user's files."""
        fields = {key: value for key, value in _plain(self).items() if value or key not in ("rules", "min_merit")}
        fields |= {"kind": self.space.kind} if self.format_version > 2 else {}
        return json.dumps(fields, default=_plain, separators=(",", ":"))

    @classmethod
    def from_definition(cls, text: str) -> "ScanSpec":
        fields = json.loads(text)
        torus = fields["torus"]
        base = {name: _tuples(value) for name, value in torus["base"].items()}
        base["rays"] = tuple(tuple(Ray(*ray) for ray in rays) for rays in base["rays"])
        if "group" in torus:
            fields["torus"] = Lift(Lattice(**base), Group(**torus["group"]))
        else:
            fields["torus"] = Torus(Lattice(**base), _tuples(torus["periods"]), _tuples(torus["cell"]))
        fields["sample"] = fields["sample"] and Sample(**fields["sample"])
        if "rules" in fields:
            rules_type = KINDS[fields.pop("kind", "pattern")].rules_type
            fields["rules"] = rules_type(**{name: _tuples(value) for name, value in fields["rules"].items()})
        if "min_merit" in fields:
            fields["min_merit"] = Fraction(fields["min_merit"])
        return cls(**fields)


@dataclass(frozen=True)
class StoredScan:
    """A scan as a store has it, with the ranges of its numbers that are `done`."""

    id: int
    spec: ScanSpec
    size: int
    labelings: int | None
    orbits: int | None
    done: tuple[Range, ...]

    @property
    def tried(self) -> int:
        """How many of its numbers are done."""
        return ranges.total(self.done)

    @property
    def fraction_done(self) -> float:
        return self.tried / self.size

    @property
    def finished(self) -> bool:
        return self.done == ((0, self.size),)

    @property
    def complete(self) -> bool:
        """Whether every orbit has been judged, which a sample never claims."""
        return self.finished and self.spec.sample is None


def _plain(value: Any) -> Any:
    if isinstance(value, Fraction):
        return str(value)
    return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
