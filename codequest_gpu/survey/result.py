"""What `scan` returns. Attribute names are those of the JSON."""

from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from codequest_gpu.distance.result import Bounded, Bounds, profile_json
from codequest_gpu.lattice.lattice import PeriodRows
from codequest_gpu.survey.spec import Sample, ScanSpec


class Profiled(Bounded):
    """Figures of merit, which use the proven lower bounds."""

    __slots__ = ()

    @property
    def best_distance(self) -> int:
        return max(bound.lower_bound for bound in self.bounds)

    def qubits_from(self, distance: int) -> int:
        """How many logical qubits have at least this distance. The weaker ones can serve as gauge qubits."""
        return sum(bound.qubits for bound in self.bounds if bound.lower_bound >= distance)

    def merit(self, qubits: int, min_distance: int) -> Fraction:
        """The greatest kd²/n over the distances d from `min_distance` on, where k is `qubits_from(d)`."""
        distances = [bound.lower_bound for bound in self.bounds if bound.lower_bound >= min_distance]
        return Fraction(max((self.qubits_from(d) * d * d for d in distances), default=0), qubits)


@dataclass(frozen=True, slots=True)
class Code(Profiled):
    """One useful orbit."""

    labeling: str
    orbit_size: int
    bounds: Bounds

    def to_json(self) -> dict[str, Any]:
        return {"labeling": self.labeling, "orbit_size": self.orbit_size, **profile_json(self.bounds)}


@dataclass(frozen=True)
class ProfileCount(Profiled):
    """How many labelings and orbits of a torus give one profile, and the least of those labelings."""

    bounds: Bounds
    labelings: int
    orbits: int
    example: str

    def to_json(self) -> dict[str, Any]:
        counts = {"labelings": self.labelings, "orbits": self.orbits, "example": self.example}
        return {**profile_json(self.bounds), **counts}


@dataclass(frozen=True)
class Scan:
    """One torus or graph. `complete` says that every orbit was judged, which is never so of a sample."""

    tiling: str
    radius: int | None
    periods: PeriodRows | None
    qubits: int
    labelings: int | None
    orbits: int | None
    complete: bool
    codes: tuple[Code, ...]
    min_distance: int = 3
    cell: tuple[int, int] = (1, 1)
    optional_edges: bool = False
    symmetry: bool = True
    sample: Sample | None = None

    @classmethod
    def of(
        cls,
        spec: ScanSpec,
        labelings: int | None,
        orbits: int | None,
        complete: bool,
        codes: tuple[Code, ...] = (),
    ) -> "Scan":
        torus = spec.torus
        periods = torus.periods if torus.base.periodic else None
        space = (spec.min_distance, torus.cell, spec.optional_edges, spec.symmetry, spec.sample)
        return cls(torus.base.name, torus.radius, periods, torus.qubits, labelings, orbits, complete, codes, *space)

    def header_json(self) -> dict[str, Any]:
        """All but the codes. Keys that describe the search appear where they differ from the paper's."""
        variations = {
            "min_distance": (self.min_distance, 3),
            "cell": (list(self.cell), [1, 1]),
            "optional_edges": (self.optional_edges, False),
            "symmetry": (self.symmetry, True),
            "sample": (self.sample and asdict(self.sample), None),
        }
        return {
            "tiling": self.tiling,
            "radius": self.radius,
            "periods": self.periods and [list(row) for row in self.periods],
            "qubits": self.qubits,
            "labelings": self.labelings,
            "orbits": self.orbits,
            "complete": self.complete,
            **{key: value for key, (value, usual) in variations.items() if value != usual},
        }

    def to_json(self) -> dict[str, Any]:
        return {**self.header_json(), "codes": [code.to_json() for code in self.codes]}


@dataclass(frozen=True)
class ScanResult:
    backend: str
    scans: tuple[Scan, ...]

    def to_json(self) -> dict[str, Any]:
        """The object that `scan --json` prints."""
        return {"backend": self.backend, "scans": [scan.to_json() for scan in self.scans]}
