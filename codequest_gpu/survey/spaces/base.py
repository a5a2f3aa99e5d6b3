"""All that the scan loop, the store and the views know of a kind of candidate."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, cast

from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.jobs.space import Records, Sifted
from codequest_gpu.backends.jobs.translations import Ints, Periods
from codequest_gpu.backends.protocol import Sieve, Space
from codequest_gpu.lattice import tori
from codequest_gpu.lattice.lattice import Lattice
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.patterns.pattern import Pattern
from codequest_gpu.patterns.stabilizers import Heaviest
from codequest_gpu.survey import ranges

if TYPE_CHECKING:
    from codequest_gpu.survey.spec import ScanSpec

# Which of the scans it belongs to, its text, and the size of its orbit or 0.
Candidate = tuple[int, str, int]

KINDS: dict[str, type["SearchSpace"]] = {}  # by kind


class Candidates(NamedTuple):
    """The numbered candidates of one scan, or of several that share them, as a sieve sees them."""

    sieve_space: Space
    sample: Callable[[int, int, int], Ints] | None  # the digits of a seed's draws from a start to a stop
    named: Callable[[Records, Ints], Iterable[Candidate]]  # from the sieve's survivors and their digits
    stride: int = 1  # how many numbers make a unit of a sieve's `full_batch`
    has_class_ids: bool = False  # whether survivors with the same `class_id` have the same profile
    # For candidates that a sieve cannot unrank: some from a start to a stop, with what `named` needs of the survivors.
    sift: Callable[[Sieve, int, int], tuple[Sifted, Ints]] | None = None


class SearchSpace(ABC):
    """One scan's candidates, numbered from 0. Defining a subclass registers it for specs with its `rules_type`."""

    rules_type: ClassVar[Any]  # a frozen dataclass of plain values, which says which candidates are tried
    noun: ClassVar[str]  # for one candidate
    kind: ClassVar[str]  # what a store knows it by; by default the noun
    places: ClassVar[str] = "tori"  # what its scans are on
    unit: ClassVar[str]  # what progress is counted in
    legend: ClassVar[str]  # a sentence on how to read a drawing
    max_qubits: ClassVar[int]
    format_version: ClassVar[int]  # the first in which a store can hold it
    # Whether a code stands for a counted orbit. Such codes are many, and get their stabilizers weighed only on request.
    has_orbits: ClassVar[bool] = False
    has_classes: ClassVar[bool] = False  # whether `class_of` tells which candidates are one code

    def __init_subclass__(cls) -> None:
        cls.kind = vars(cls).get("kind", cls.noun)
        KINDS[cls.kind] = cls

    @staticmethod
    def kind_of(rules: object) -> type["SearchSpace"]:
        return next(kind for kind in KINDS.values() if type(rules) is kind.rules_type)

    def __init__(self, spec: "ScanSpec") -> None:
        self.spec, self.rules = spec, spec.rules  # a kind may fit the rules to the torus

    @property
    def torus(self) -> Torus:
        """For the kinds that are on one."""
        return cast(Torus, self.spec.torus)

    @classmethod
    def own_lattice(cls, rules: Any) -> Lattice | None:
        """The lattice that the rules imply; None if the user is to give one."""
        return None

    @classmethod
    def shapes(cls, rules: Any, lattice: Lattice, symmetry: bool) -> Callable[[int], Iterable[Periods]]:
        """For a number of cells, the tori to scan: with `symmetry`, one of those that give the same codes."""
        return tori.shapes

    def check_size(self) -> None:
        """Raise InputError, quickly, if the space is past a limit."""
        self.spec.check_numbers(self.size)

    @property
    @abstractmethod
    def size(self) -> int:
        """How many numbers it has."""

    @property
    def counts(self) -> tuple[int, int] | None:
        """Of the candidates and of their orbits, where those are counted."""
        return None

    @property
    def numbering(self) -> Hashable:
        """Scans with the same one, the same least distance and the same sample go through one sieve together."""
        return self.spec

    @property
    def listing_seconds(self) -> float:
        """About how long `size` takes, once for each `numbering`."""
        return 0

    @classmethod
    @abstractmethod
    def candidates(cls, specs: tuple["ScanSpec", ...]) -> Candidates:
        """Of scans that go through one sieve."""

    def units_in(self, todo: Sequence[ranges.Range]) -> int:
        """How many of `unit` these numbers hold, or an estimate."""
        return ranges.total(todo)

    @classmethod
    @abstractmethod
    def is_long(cls, work: Sequence[tuple[int, "ScanSpec"]]) -> bool:
        """Whether so many of `unit` in each of these scans deserve a forecast."""

    @abstractmethod
    def pattern(self, text: str) -> Pattern:
        """The generators of the candidate with this text. Their translates on the torus are its measurements."""

    def measurements(self, text: str) -> Paulis:
        return self.spec.torus.translates(self.pattern(text).generators)

    def class_of(self, text: str) -> str | None:
        """A name that only equivalent codes share; None for a candidate that is not to be kept."""
        return text

    def allows(self, heaviest: Heaviest) -> bool:
        """Whether a code with such stabilizers is kept."""
        return True

    def edge_letters(self, text: str) -> list[str] | None:
        """For each site, if the candidate is letters on the edges of the lattice."""
        return None

    @classmethod
    @abstractmethod
    def scans_for(cls, text: str) -> str | None:
        """If a user's text looks like one of this kind, the scans that could hold it, in words."""

    @abstractmethod
    def locate(self, text: str) -> tuple[str, int | None] | None:
        """For a user's text, the one that a store would have, and its number if the store's silence about it means
        that it is useless. None if it is not in this space."""

    @property
    def place(self) -> str:
        """The torus in a few words."""
        return f"periods {self.torus.periods_text}"

    @property
    def notes(self) -> list[str]:
        """The rules, in a few words each."""
        return []
