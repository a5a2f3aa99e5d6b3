"""What `solve` returns. Attribute names are those of the JSON."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn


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
    """So many logical qubits have a distance in this range."""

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
        """None unless `exact`."""
        return profile_of(self.bounds)

    @property
    def exact(self) -> bool:
        return self.profile is not None


@dataclass(frozen=True)
class GaugeQubit:
    x: str
    z: str


@dataclass(frozen=True)
class LogicalQubit:
    """`error` is undetectable, weighs `upper_bound` and anticommutes with `x`.

    `distance` is None unless the bounds meet.
    """

    x: str
    z: str
    distance: int | None
    lower_bound: int
    upper_bound: int
    error: str


@dataclass(frozen=True)
class SolveResult(Bounded):
    """A code, with its logical qubits in ascending distance."""

    qubits: int
    stabilizers: tuple[str, ...]
    gauge_qubits: tuple[GaugeQubit, ...]
    logical_qubits: tuple[LogicalQubit, ...]
    backend: str

    @property
    def bounds(self) -> Bounds:
        return tally((qubit.lower_bound, qubit.upper_bound) for qubit in self.logical_qubits)

    @property
    def distance(self) -> int | None:
        """The least distance of a logical qubit; None if there is no qubit or its bounds do not meet."""
        lower = min((qubit.lower_bound for qubit in self.logical_qubits), default=None)
        upper = min((qubit.upper_bound for qubit in self.logical_qubits), default=None)
        return lower if lower == upper else None

    def to_json(self) -> dict[str, Any]:
        """The object that `solve --json` prints."""
        return {
            "qubits": self.qubits,
            "stabilizers": list(self.stabilizers),
            "gauge_qubits": [asdict(qubit) for qubit in self.gauge_qubits],
            "logical_qubits": [asdict(qubit) for qubit in self.logical_qubits],
            "distance": self.distance,
            **profile_json(self.bounds),
            "backend": self.backend,
        }
