"""The frontier that ships with the package: the searches behind it, its codes, and published codes to compare with."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from codequest_gpu.lattice.torus import Torus
from codequest_gpu.patterns.parsing import parse_pattern
from codequest_gpu.patterns.pattern import Pattern, bare_lattice
from codequest_gpu.patterns.stabilizers import Heaviest
from codequest_gpu.store.frontier import Point

PATH = Path(__file__).with_name("frontier.json")


@dataclass(frozen=True)
class Search:
    arguments: str  # of `scan`
    tori: int
    complete: bool
    codes: int
    as_bounds: int


@dataclass(frozen=True)
class Parameters:
    """So many `logical_qubits` have the `distance` or more. Both are exact."""

    gauge_weight: int
    qubits: int
    logical_qubits: int
    distance: int
    stabilizer_weight: int | None
    stabilizer_weight_exact: bool | None

    @property
    def point(self) -> Point:
        return Point(self.qubits, self.logical_qubits, self.distance, self.stabilizer_weight or 0)

    @property
    def heaviest(self) -> Heaviest | None:
        return Heaviest.if_known(self.stabilizer_weight, self.stabilizer_weight_exact)


@dataclass(frozen=True)
class Published(Parameters):
    name: str


@dataclass(frozen=True)
class Member(Parameters):
    """A `labeling` of the `tiling`, or a `pattern`."""

    profile: dict[str, int]
    periods: str
    tiling: str | None
    labeling: str | None
    pattern: str | None
    confirmed_by: str | None  # the engine that found the same profile on its own

    @property
    def text(self) -> str:
        return self.pattern or f"{self.tiling} {self.labeling}"

    def placed(self) -> tuple[Pattern, Torus]:
        """Of one that is a pattern."""
        pattern, (a, b, c, d) = parse_pattern(self.pattern), map(int, self.periods.split(","))
        return pattern, Torus(bare_lattice(pattern.sites), ((a, b), (c, d)))

    @property
    def source(self) -> dict[str, Any]:
        """The arguments of `solve`."""
        return {"periods": self.periods, "tiling": self.tiling, "labeling": self.labeling, "pattern": self.pattern}


@dataclass(frozen=True)
class Frontier:
    searches: list[Search]
    published: list[Published]
    codes: list[Member]

    def dumps(self) -> str:
        """One entry a line."""
        parts = (f'"{key}": [\n ' + ",\n ".join(map(json.dumps, own)) + "]" for key, own in asdict(self).items())
        return "{" + ",\n".join(parts) + "}\n"


def load() -> Frontier:
    """As it ships. Nothing is computed."""
    data = json.loads(PATH.read_text(encoding="utf-8"))
    searches, published = [Search(**own) for own in data["searches"]], [Published(**own) for own in data["published"]]
    return Frontier(searches, published, [Member(**own) for own in data["codes"]])
