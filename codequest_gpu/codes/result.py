"""What `solve` returns. Attribute names are those of the JSON."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, repeat
from textwrap import shorten
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from codequest_gpu.algebra import pauli
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.table import Table

_OPTIONAL = (
    "logical_x",
    "logical_z",
    "x_distance",
    "z_distance",
    "renaming",
    "at_least",
    "measurements",
    "stabilizer_products",
    "demoted_qubits",
    "components",
    "automorphisms",
    "certificate",
    "lightest_errors",
    "enumerators",
)


_OPERATORS = "stabilizers", "gauge_qubits", "logical_qubits", "x_distance", "z_distance", "measurements"


class Profile(dict[int, int]):
    """The number of logical qubits of each distance, in ascending distance. It cannot be changed."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("a profile cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Profile, (dict(self),)


class Bound(NamedTuple):
    """So many logical qubits have a distance in this range. Both ends are proven, and belong to it."""

    lower_bound: int
    upper_bound: int
    qubits: int


Bounds = tuple[Bound, ...]


def tally(ranges: Iterable[tuple[int, int]]) -> Bounds:
    """Group one (lower, upper) range per qubit, in ascending order."""
    return tuple(Bound(lower, upper, count) for (lower, upper), count in sorted(Counter(ranges).items()))


def profile_of(bounds: Bounds) -> Profile | None:
    """The profile, or None unless every qubit's bounds meet."""
    if any(bound.lower_bound != bound.upper_bound for bound in bounds):
        return None
    return Profile({bound.lower_bound: bound.qubits for bound in bounds})


def distance_words(lower: int, upper: int) -> str:
    """Such as "d=3", or "5<=d<=7" for a distance that is only bounded."""
    return f"d={lower}" if lower == upper else f"{lower}<=d<={upper}"


def profile_words(bounds: Bounds) -> str:
    """Such as "16 x d=2, 3 x 5<=d<=7"."""
    return ", ".join(f"{count} x {distance_words(lower, upper)}" for lower, upper, count in bounds)


def profile_json(bounds: Bounds) -> dict[str, Any]:
    """The keys `profile` and `exact`, and `bounds` where the profile is not known."""
    profile = profile_of(bounds)
    if profile is None:
        return {"profile": None, "exact": False, "bounds": [bound._asdict() for bound in bounds]}
    return {"profile": {str(distance): count for distance, count in profile.items()}, "exact": True}


def bounds_from_json(fields: Mapping[str, Any]) -> Bounds:
    """The inverse of `profile_json`."""
    if fields["profile"] is None:
        return tuple(Bound(**bound) for bound in fields["bounds"])
    return tuple(Bound(int(distance), int(distance), count) for distance, count in fields["profile"].items())


class Bounded:
    """Something that has `bounds` on each of its logical qubits."""

    __slots__ = ()

    if TYPE_CHECKING:

        @property
        def bounds(self) -> Bounds: ...

    @property
    def profile(self) -> Profile | None:
        """The number of logical qubits of each distance; None unless `exact`."""
        return profile_of(self.bounds)

    @property
    def exact(self) -> bool:
        """Whether the distance of every logical qubit is proven."""
        return self.profile is not None


@dataclass(frozen=True)
class SearchProgress:
    """The bounds so far, the weight of the errors being searched, and a guess at how long that will still take."""

    bounds: Bounds
    weight: int
    seconds_left: float | None


@dataclass(frozen=True)
class GaugeQubit:
    """Two gauge operators that anticommute, as Pauli strings."""

    x: str
    z: str


@dataclass(frozen=True)
class LogicalQubit:
    """Its two operators, as Pauli strings. `error` is undetectable, weighs `upper_bound` and anticommutes with `x`.

    `distance` is None unless the bounds meet.
    """

    x: str
    z: str
    distance: int | None
    lower_bound: int
    upper_bound: int
    error: str


@dataclass(frozen=True)
class TypeDistance:
    """The least weight of a logical error made of Xs alone, or of Zs alone. `error` is one that weighs `upper_bound`.

    `distance` is None unless the bounds meet. Without a logical qubit all four are None.
    """

    distance: int | None
    lower_bound: int | None
    upper_bound: int | None
    error: str | None


@dataclass(frozen=True)
class Renaming:
    """For each qubit, the given letter that counts as X and the one that counts as Z. The code is CSS in those."""

    x: str
    z: str


@dataclass(frozen=True)
class AtLeast:
    """Whether no logical error is lighter than `distance`; None if the search was stopped before it could tell."""

    distance: int
    holds: bool | None


@dataclass(frozen=True)
class Automorphisms:
    """The permutations of the qubits that keep the gauge group. Each generator lists the image of every qubit.

    `clifford_order` counts the maps that may also permute the letters on each qubit. Both orders are None if the whole
    group was out of reach. The generators are then those of the `order_at_least` that permute the given measurements.
    """

    order: int | None
    generators: tuple[tuple[int, ...], ...]
    clifford_order: int | None
    order_at_least: int


@dataclass(frozen=True)
class Enumerators:
    """The numbers of elements of weight 0, 1, ... n, phases ignored.

    `centralizer` is that of the stabilizers, so the difference counts the logical errors. Without gauge qubits they
    are the A and B of Shor and Laflamme.
    """

    gauge_group: tuple[int, ...]
    centralizer: tuple[int, ...]


@dataclass(frozen=True, repr=False)
class SolveResult(Bounded):
    """A code, with its logical qubits in ascending distance. What was not asked for is None.

    It prints as [[n, k, r, d]]: its physical, logical and gauge qubits, and its distance.

    >>> import codequest_gpu as cq
    >>> code = cq.solve(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])
    >>> code
    <SolveResult [[5, 1, 0, 3]]: 1 x d=3>
    >>> code.distance, code.profile, code.merit
    (3, {3: 1}, 1.8)
    """

    qubits: int
    stabilizers: tuple[str, ...]
    gauge_qubits: tuple[GaugeQubit, ...]
    logical_qubits: tuple[LogicalQubit, ...]
    backend: str
    stabilizer_weights_exact: bool = False  # no generators are lighter; otherwise the weights are upper bounds
    at_least: AtLeast | None = None
    x_distance: TypeDistance | None = None
    z_distance: TypeDistance | None = None
    measurements: tuple[str, ...] | None = None
    stabilizer_products: tuple[tuple[int, ...], ...] | None = None  # the places of measurements that multiply to each
    source: str | None = None  # which of many codes it is
    renaming: Renaming | None = None  # what `x_distance` and `z_distance` refer to, unless the code is CSS as given
    _given: Paulis | None = field(default=None, repr=False, compare=False)
    _placed: Any = field(default=None, repr=False, compare=False)  # its Pattern, Torus and labeling, to draw it
    demoted_qubits: int | None = None  # so many of the gauge qubits, the last, were weak logical qubits
    components: tuple[tuple[int, ...], ...] | None = None  # the qubits of each tensor factor of the gauge group
    automorphisms: Automorphisms | None = None
    certificate: str | None = None  # the file with the proof of the least distance, if one was written
    lightest_errors: int | None = None  # how many Paulis of weight `distance`, phases ignored, are logical errors
    enumerators: Enumerators | None = None
    _asked: tuple[str, ...] = field(default=(), repr=False, compare=False)  # those that the JSON has even as null

    def demoted(self, distance: int) -> "SolveResult":
        """The code that is left when the logical qubits that are known to fall short of `distance` become gauge qubits.

        The stabilizers stay, so the others keep their distances.
        """
        weak = [GaugeQubit(own.x, own.z) for own in self.logical_qubits if own.upper_bound < distance]
        rows = (*self.generators.rows, *(pauli.from_text(row, self.qubits) for own in weak for row in (own.x, own.z)))
        outdated: tuple[str, ...] = "at_least", "x_distance", "z_distance", "components", "automorphisms", "certificate"
        outdated += "lightest_errors", "enumerators"
        cleared: dict[str, Any] = dict.fromkeys(outdated if weak else ())
        return replace(
            replace(self, **cleared),
            gauge_qubits=(*self.gauge_qubits, *weak),
            logical_qubits=tuple(own for own in self.logical_qubits if own.upper_bound >= distance),
            demoted_qubits=(self.demoted_qubits or 0) + len(weak),
            _given=Paulis(self.qubits, rows),
        )

    @property
    def generators(self) -> Paulis:
        """Of the gauge group: the measurements as they were given, unless the result was put together by hand."""
        if self._given and self._given.rows:
            return self._given
        gauge = [row for qubit in self.gauge_qubits for row in (qubit.x, qubit.z)]
        return Paulis(
            self.qubits, tuple(pauli.from_text(row, self.qubits) for row in [*self.stabilizers, *gauge] or ["I0"])
        )

    @property
    def is_sparse(self) -> bool:
        """Whether its operators are written by their support, as `sparse=` asks."""
        others = chain((own.x for own in self.gauge_qubits), (own.x for own in self.logical_qubits))
        return pauli.is_by_support(self.stabilizers[0] if self.stabilizers else next(others, ""))

    def spelled_out(self) -> "SolveResult":
        """The same with a letter for every qubit in each operator."""
        if not self.is_sparse:
            return self

        def spelled(own: Any) -> Any:
            if isinstance(own, str):
                return pauli.to_string(pauli.from_text(own, self.qubits), self.qubits)
            if isinstance(own, tuple):
                return tuple(map(spelled, own))
            return own and replace(
                own, **{key: spelled(getattr(own, key)) for key in ("x", "z", "error") if hasattr(own, key)}
            )

        return replace(self, **{name: spelled(getattr(self, name)) for name in _OPERATORS})

    def _written(self, operators: Paulis) -> list[str]:
        """Other operators, in the way that its own are."""
        return (pauli.to_supports if self.is_sparse else pauli.to_strings)(operators.rows, operators.qubits)

    @property
    def bounds(self) -> Bounds:
        """What is proven of the logical qubits' distances, whether or not the search finished."""
        return tally((qubit.lower_bound, qubit.upper_bound) for qubit in self.logical_qubits)

    @property
    def distance(self) -> int | None:
        """The least distance of a logical qubit; None if there is no qubit or its bounds do not meet."""
        lower, upper = least_bounds(self.logical_qubits)
        return lower if 0 < lower == upper else None

    @property
    def merit(self) -> float | None:
        """kd²/n, with k all the logical qubits; None unless there is a `distance`.

        A scan's `Code.merit` can differ, as it takes the weaker logical qubits for gauge qubits.
        """
        return self.distance and len(self.logical_qubits) * self.distance**2 / self.qubits

    @property
    def stabilizer_weights(self) -> dict[int, int]:
        """The number of listed stabilizers of each weight, in ascending weight."""
        counts = Counter(map(str.count, self.stabilizers, repeat(" " if self.is_sparse else "I")))
        return dict(sorted((own + 1 if self.is_sparse else self.qubits - own, many) for own, many in counts.items()))

    @property
    def logical_x(self) -> tuple[str, ...] | None:
        """For a CSS code, each logical qubit's operator that is made of Xs."""
        return self._logicals("X")

    @property
    def logical_z(self) -> tuple[str, ...] | None:
        """For a CSS code, each logical qubit's operator that is made of Zs."""
        return self._logicals("Z")

    def _logicals(self, letter: str) -> tuple[str, ...] | None:
        pairs = [qubit.x for qubit in self.logical_qubits], [qubit.z for qubit in self.logical_qubits]
        gauge = (row for qubit in self.gauge_qubits for row in (qubit.x, qubit.z))
        for row in chain(self.stabilizers, gauge, *pairs):
            if "Y" in row or ("X" in row and "Z" in row):
                return None
        return tuple(x if letter in x else z for x, z in zip(*pairs, strict=True))

    def to_json(self, measurements: bool = False) -> dict[str, Any]:
        """The object that `solve --json` prints. A saved one lists the `measurements` too."""
        return {
            **({} if self.source is None else {"source": self.source}),
            "qubits": self.qubits,
            "stabilizers": list(self.stabilizers),
            "gauge_qubits": _plain(self.gauge_qubits),
            "logical_qubits": _plain(self.logical_qubits),
            "distance": self.distance,
            **profile_json(self.bounds),
            "backend": self.backend,
            "stabilizer_weights": {str(weight): count for weight, count in self.stabilizer_weights.items()},
            "stabilizer_weights_exact": self.stabilizer_weights_exact,
            **{
                key: _plain(value)
                for key in _OPTIONAL
                if (value := getattr(self, key)) is not None or key in self._asked
            },
            **({"measurements": self._written(self.generators)} if measurements else {}),
        }

    def __repr__(self) -> str:
        source = f"{self.source!r} " * (self.source is not None)
        profile = shorten(profile_words(self.bounds), 120, placeholder=" ...") or "no logical qubits"
        return f"<SolveResult {source}{parameter_words(self)}: {profile}>"

    def _repr_html_(self) -> str:
        return Table.sparse(SOLVED_HEADINGS, [solved_cells(self)]).to_html()


def least_bounds(qubits: Iterable[LogicalQubit]) -> tuple[int, int]:
    """The bounds on the least distance; zeros if there is no qubit."""
    ranges = [(qubit.lower_bound, qubit.upper_bound) for qubit in qubits] or [(0, 0)]
    return min(lower for lower, _ in ranges), min(upper for _, upper in ranges)


def parameter_words(result: SolveResult, optimized: bool = True) -> str:
    """[[n, k, r, d]], where d may be a pair of bounds, "?" if it was not searched for, or "-" if k is 0."""
    bounds = distance_words(*least_bounds(result.logical_qubits)).removeprefix("d=")
    distance = "-" if not result.logical_qubits else bounds if optimized else "?"
    return f"[[{result.qubits}, {len(result.logical_qubits)}, {len(result.gauge_qubits)}, {distance}]]"


SOLVED_HEADINGS = ("source", "[[n, k, r, d]]", ">kd2/n", ">stab. weight", "profile", "X errors", "Z errors", "answer")


def solved_cells(result: SolveResult) -> tuple[str | None, ...]:
    """Its row under `SOLVED_HEADINGS`. Bounds are marked, and what does not apply is None."""
    lower, upper = least_bounds(result.logical_qubits)
    merit = f"{'>=' * (lower < upper)}{len(result.logical_qubits) * lower**2 / result.qubits:.3f}" if lower else "-"
    weight = f"{'<=' * (not result.stabilizer_weights_exact)}{max(result.stabilizer_weights, default=0)}"
    typed = (result.x_distance, result.z_distance)
    x, z = (distance_words(t.lower_bound or 0, t.upper_bound or 0) if t and t.error else None for t in typed)
    asked, verdicts = result.at_least, {True: "yes", False: "no", None: "undecided"}
    answer = f"at least {asked.distance}: {verdicts[asked.holds]}" if asked and lower else None
    return result.source, parameter_words(result), merit, weight, profile_words(result.bounds) or "-", x, z, answer


def _plain(value: Any) -> Any:
    """With lists for tuples, and dicts for the classes above."""
    if isinstance(value, tuple):
        return list(map(_plain, value))
    if value is None or isinstance(value, str | int):
        return value
    return {key: _plain(own) if isinstance(own, tuple) else own for key, own in vars(value).items()}
