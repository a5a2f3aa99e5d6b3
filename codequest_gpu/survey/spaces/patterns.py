"""The translation-invariant CSS patterns that some `Rules` allow."""

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING

from codequest_gpu.backends.jobs.patterns import MAX_QUBITS
from codequest_gpu.backends.jobs.space import Records
from codequest_gpu.backends.jobs.translations import Ints, Periods
from codequest_gpu.errors import InputError
from codequest_gpu.lattice import tori
from codequest_gpu.lattice.lattice import Lattice
from codequest_gpu.patterns.motions import TURNS, turns_of
from codequest_gpu.patterns.parsing import parse_pattern, stored_pattern
from codequest_gpu.patterns.pattern import BRACKETS, Pattern, bare_lattice
from codequest_gpu.patterns.rules import Rules
from codequest_gpu.patterns.space import Numbering, Patterns
from codequest_gpu.survey.ranges import MAX_NUMBERS
from codequest_gpu.survey.spaces.base import Candidate, Candidates, SearchSpace

if TYPE_CHECKING:
    from codequest_gpu.survey.spec import ScanSpec


_building = threading.Lock()


@lru_cache(maxsize=3)
def _candidates(specs: tuple["ScanSpec", ...]) -> Candidates:
    """The threads of a process share the tables."""
    targets = [(spec.space.torus.shape, spec.least_product) for spec in specs]
    patterns = Patterns(PatternSpace(specs[0]).numbering, targets, specs[0].min_distance)

    def named(survivors: Records, rows: Ints) -> Iterable[Candidate]:
        pairs = zip(patterns.sieve_space.chosen(rows).tolist(), survivors["torus"].tolist(), strict=True)
        return ((patterns.origins[target][0], patterns.text(own, target), 0) for own, target in pairs)

    return Candidates(patterns.sieve_space, patterns.sample, named)


class PatternSpace(SearchSpace):
    rules_type, noun, unit = Rules, "pattern", "patterns"
    legend = "In a pattern, every translate of each generator is measured."
    max_qubits, format_version = MAX_QUBITS, 2

    def __init__(self, spec: "ScanSpec") -> None:
        if spec.optional_edges:
            raise InputError("patterns have no edges, so `optional_edges=` does not go with `weight=`")
        self.spec = spec
        self.rules = spec.rules.on(self.torus)

    @classmethod
    def own_lattice(cls, rules: Rules) -> Lattice:
        return bare_lattice(rules.sites)

    @classmethod
    def shapes(cls, rules: Rules, lattice: Lattice, symmetry: bool) -> Callable[[int], Iterable[Periods]]:
        if symmetry and not rules.is_planar:
            return tori.distinct_groups
        return partial(tori.distinct_shapes, group=(turns_of(rules.window) if rules.window else TURNS) * symmetry)

    @cached_property
    def numbering(self) -> Numbering:
        """A sample draws from all patterns."""
        return Numbering.of(self.rules, self.torus.shape, self.spec.symmetry and not self.spec.sample)

    def check_size(self) -> None:
        self.numbering.check_limits()
        if not self.spec.sample:
            self.spec.check_numbers(self.numbering.bound(MAX_NUMBERS))

    @property
    def size(self) -> int:
        return self.numbering.size

    @property
    def listing_seconds(self) -> float:
        return self.numbering.listing_seconds

    @classmethod
    def candidates(cls, specs: tuple["ScanSpec", ...]) -> Candidates:
        with _building:
            return _candidates(specs)

    @classmethod
    def is_long(cls, work: Sequence[tuple[int, "ScanSpec"]]) -> bool:
        return sum(patterns for patterns, _ in work) > 5e8

    def pattern(self, text: str) -> Pattern:
        return stored_pattern(text)

    @classmethod
    def scans_for(cls, text: str) -> str | None:
        return f"patterns with `sites={parse_pattern(text).sites}`" if BRACKETS & set(text) else None

    def locate(self, text: str) -> tuple[str, None] | None:
        """A scan keeps one of many equivalent patterns, so that the store lacks one says nothing."""
        pattern = parse_pattern(text)
        return (str(pattern), None) if pattern.sites == self.rules.sites else None

    @property
    def place(self) -> str:
        window = f", window {'x'.join(map(str, self.rules.window or ()))}"
        return super().place + window * (self.rules != self.spec.rules)

    @property
    def notes(self) -> list[str]:
        return self.spec.rules.notes
