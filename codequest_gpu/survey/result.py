"""What `scan` returns. Attribute names are those of the JSON."""

import heapq
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any, Self

from codequest_gpu.codes.result import Bounded, Bounds, profile_json, profile_words
from codequest_gpu.groups.lift import Lift
from codequest_gpu.lattice.lattice import PeriodRows
from codequest_gpu.patterns.stabilizers import Heaviest
from codequest_gpu.survey.spec import Sample, ScanSpec, StoredScan
from codequest_gpu.table import SHOWN_ROWS, Table, plural, printable


class Profiled(Bounded):
    """Figures of merit, which use the proven lower bounds."""

    __slots__ = ()

    @property
    def best_distance(self) -> int:
        """The proven distance of the best logical qubit."""
        return max(bound.lower_bound for bound in self.bounds)

    def qubits_from(self, distance: int) -> int:
        """How many logical qubits have at least this distance. The weaker ones can serve as gauge qubits."""
        return sum(bound.qubits for bound in self.bounds if bound.lower_bound >= distance)

    def merit(self, qubits: int, min_distance: int) -> Fraction:
        """The greatest kd²/n over the distances d from `min_distance` on, where k is `qubits_from(d)`.

        `qubits` is n, as the `Scan` has it. Unless the code is `exact`, this is only a lower bound.
        """
        distances = [bound.lower_bound for bound in self.bounds if bound.lower_bound >= min_distance]
        return Fraction(max((self.qubits_from(d) * d * d for d in distances), default=0), qubits)


class _FromScan:
    """It remembers the scan that it came from, to be drawn and listed. That is no field, so `asdict` leaves it out."""

    __slots__ = ("_stored",)
    _stored: StoredScan

    def _with_origin(self, stored: StoredScan | None) -> Self:
        object.__setattr__(self, "_stored", stored)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _made, (type(self), origin(self), *(getattr(self, name) for name in self.__match_args__))  # type: ignore[attr-defined]


def _made(kind: type[_FromScan], stored: StoredScan | None, *fields: object) -> _FromScan:
    return kind(*fields)._with_origin(stored)


def origin(found: object) -> StoredScan | None:
    """The scan behind a `Scan` or a `Code`; None for one that was put together by hand, and for anything else."""
    return getattr(found, "_stored", None)


@dataclass(frozen=True, slots=True, repr=False)
class Code(_FromScan, Profiled):
    """One useful orbit of labelings; or a `pattern`, which has neither a `labeling` nor an `orbit_size`.

    The stabilizers up to `stabilizer_weight` generate them all; lighter ones may too, unless that weight is exact.

    >>> import codequest_gpu as cq
    >>> (code,) = cq.scan("square", 2).scans[0].codes
    >>> code
    <Code XYXY: 1 x d=4>
    >>> code.labeling, code.profile
    ('XYXY', {4: 1})
    """

    labeling: str | None
    orbit_size: int | None
    bounds: Bounds
    pattern: str | None = None
    stabilizer_weight: int | None = None
    stabilizer_weight_exact: bool | None = None

    @classmethod
    def of(cls, spec: ScanSpec, text: str, orbit_size: int, bounds: Bounds, heaviest: Heaviest | None) -> "Code":
        named = (text, orbit_size, bounds, None) if spec.space.has_orbits else (None, None, bounds, text)
        return cls(*named, *heaviest or (None, None))

    @property
    def group(self) -> str | None:
        """That of a scan's pattern, as `solve` takes it; None on a torus."""
        return scan.spec.torus.group.text if (scan := origin(self)) and isinstance(scan.spec.torus, Lift) else None

    @property
    def text(self) -> str:
        """Its labeling or its pattern, as `solve` takes it."""
        return self.pattern or self.labeling or ""

    @property
    def heaviest(self) -> Heaviest | None:
        return Heaviest.if_known(self.stabilizer_weight, self.stabilizer_weight_exact)

    def to_json(self) -> dict[str, Any]:
        """One of the `codes` that `scan --json` prints."""
        name = {"pattern": self.pattern} if self.pattern else {"labeling": self.labeling}
        name = ({"group": self.group} if self.group else {}) | name
        return {**name, "orbit_size": self.orbit_size, **profile_json(self.bounds), **_weight_json(self.heaviest)}

    def __repr__(self) -> str:
        return f"<Code {self.text}: {profile_words(self.bounds)}>"

    def _repr_html_(self) -> str | None:
        return _best_html([self], [])


@dataclass(frozen=True)
class ProfileCount(Profiled):
    """How many labelings and orbits of a torus give one profile, and one of those labelings with its stabilizers.

    For patterns `labelings` is None, and `orbits` counts those that the scan kept.
    """

    bounds: Bounds
    labelings: int | None
    orbits: int
    example: str
    heaviest: Heaviest | None = None

    def to_json(self) -> dict[str, Any]:
        counts = {"labelings": self.labelings, "orbits": self.orbits, "example": self.example}
        return {**profile_json(self.bounds), **counts, **_weight_json(self.heaviest)}


def _weight_json(heaviest: Heaviest | None) -> dict[str, Any]:
    return {"stabilizer_weight": heaviest.weight, "stabilizer_weight_exact": heaviest.exact} if heaviest else {}


@dataclass(frozen=True, repr=False)
class Scan(_FromScan):
    """One torus, graph or group. `complete` says that every orbit was judged, which is never so of a sample.

    `labelings` and `orbits` count the whole space, and `codes` are the useful ones. The rest says what was searched.
    """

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
    rules: Any = None
    min_merit: float | None = None
    group: str | None = None  # as `solve` takes it, with or without GAP
    group_name: str | None = None
    seed: int | None = None  # of a search that has no end
    candidates: int | None = None  # that a search has tried

    @classmethod
    def of(
        cls, spec: ScanSpec, labelings: int | None, orbits: int | None, complete: bool, codes: tuple[Code, ...] = ()
    ) -> "Scan":
        torus = spec.torus
        periods = None if isinstance(torus, Lift) or not torus.base.periodic else torus.periods
        merit, sample = float(spec.min_merit) if spec.min_merit else None, None if spec.is_endless else spec.sample
        space = spec.min_distance, torus.cell, spec.optional_edges, spec.symmetry, sample, spec.space.rules, merit
        scan = cls(torus.base.name, torus.radius, periods, torus.qubits, labelings, orbits, complete, codes, *space)
        if not isinstance(torus, Lift):
            return scan
        seed = spec.sample.seed if spec.sample and not sample else None
        return replace(scan, group=torus.group.text, group_name=torus.group.name, seed=seed)

    def header_json(self) -> dict[str, Any]:
        """Its JSON without the codes. Keys that describe the search appear where they differ from the paper's."""
        variations = {
            "min_distance": (self.min_distance, 3),
            "cell": (list(self.cell), [1, 1]),
            "optional_edges": (self.optional_edges, False),
            "symmetry": (self.symmetry, True),
            "sample": (self.sample and asdict(self.sample), None),
            "rules": (self.rules and json.loads(json.dumps(asdict(self.rules))), None),
            **{key: (getattr(self, key), None) for key in ("min_merit", "group", "group_name", "seed", "candidates")},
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
        """One of the `scans` that `scan --json` prints."""
        return {**self.header_json(), "codes": [code.to_json() for code in self.codes]}

    def __repr__(self) -> str:
        title = stored.spec.title if (stored := origin(self)) else self.tiling
        return f"<Scan {printable(title)}: {plural(self.qubits, 'qubit')}, {_tally([self])}>"

    def _repr_html_(self) -> str | None:
        return _best_html(self.codes, [f"{plural(self.qubits, 'qubit')}, {_tally([self])}."])


@dataclass(frozen=True, repr=False)
class ScanResult:
    """A `Scan` for each torus. A notebook shows the codes that are best in kd²/n, and `results` lists them all.

    >>> import codequest_gpu as cq
    >>> found = cq.scan("square", [2, 3])
    >>> found
    <ScanResult: 2 scans, 2 codes>
    >>> found.scans[0]
    <Scan quadrille, radius 2: 16 qubits, 1 code>
    """

    backend: str
    scans: tuple[Scan, ...]

    def to_json(self) -> dict[str, Any]:
        """The object that `scan --json` prints."""
        return {"backend": self.backend, "scans": [scan.to_json() for scan in self.scans]}

    def __repr__(self) -> str:
        return f"<ScanResult: {plural(len(self.scans), 'scan')}, {_tally(self.scans)}>"

    def _repr_html_(self) -> str | None:
        codes = [code for scan in self.scans for code in scan.codes]
        return _best_html(codes, [f"{plural(len(self.scans), 'scan')}, {_tally(self.scans)}."])


def code_from(scan: StoredScan, text: str, orbit_size: int, bounds: Bounds, heaviest: Heaviest | None) -> Code:
    """A code whose `origin` is this scan."""
    return Code.of(scan.spec, text, orbit_size, bounds, heaviest)._with_origin(scan)


def scan_from(scan: StoredScan, codes: Iterable[Code] = ()) -> Scan:
    """A result whose `origin` is this scan."""
    found = Scan.of(scan.spec, scan.labelings, scan.orbits, scan.complete, tuple(codes))
    return (replace(found, candidates=scan.tried) if found.group and scan.spec.sample else found)._with_origin(scan)


def _tally(scans: Sequence[Scan]) -> str:
    codes, unsettled = sum(len(own.codes) for own in scans), sum(not c.exact for own in scans for c in own.codes)
    complete = all(own.complete for own in scans)
    return plural(codes, "code") + f" ({unsettled:,} as bounds)" * bool(unsettled) + ", not complete" * (not complete)


def _best_html(codes: Sequence[Code], notes: Sequence[str]) -> str | None:
    """None leaves a notebook to show the repr."""
    if not codes or not all(map(origin, codes)):
        return None
    best = heapq.nlargest(SHOWN_ROWS, codes, lambda c: c.merit((own := c._stored.spec).torus.qubits, own.min_distance))
    return code_table(best)._replace(notes=notes).head(len(codes)).to_html()


def weight_words(heaviest: Heaviest | None) -> str:
    """The weight of the heaviest stabilizer: "<=12" if lighter ones may do, and "?" if nobody has looked."""
    return f"{'<=' * (not heaviest.exact)}{heaviest.weight}" if heaviest else "?"


def place_cells(spec: ScanSpec, brief: bool = False) -> tuple[str, str]:
    """The tiling, and the torus with how it was searched. A pattern's rules crowd out the pattern, unless `brief`."""
    variations = [] if brief and spec.space.notes else spec.variations
    return spec.torus.base.name, ", ".join([spec.space.place, *variations])


def text_heading(codes: Iterable[Code]) -> str:
    """For the column that has their `text`."""
    return " or ".join(sorted({code._stored.spec.space.noun for code in codes})) or "labeling or pattern"


def code_table(codes: Sequence[Code], min_distance: int | None = None) -> Table:
    """The figures count the logical qubits from `min_distance` on, which by default is each scan's own."""

    def row(code: Code) -> tuple[object, ...]:
        spec, at_least = code._stored.spec, ">=" * (not code.exact)
        n, floor = spec.torus.qubits, min_distance or spec.min_distance
        figures = f"{at_least}{code.qubits_from(floor) / n:.4f}", f"{at_least}{float(code.merit(n, floor)):.3f}"
        return *place_cells(spec, True), n, profile_words(code.bounds), *figures, weight_words(code.heaviest), code.text

    headings = "tiling", "torus", ">qubits", "profile", ">rate", ">kd2/n", ">stab. weight", text_heading(codes)
    return Table(headings, list(map(row, codes)))
