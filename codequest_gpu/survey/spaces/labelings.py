"""The 2-body labelings of a lattice, one of each orbit."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from itertools import repeat
from types import NoneType
from typing import TYPE_CHECKING

import numpy as np

from codequest_gpu.algebra.pauli import MAX_QUBITS
from codequest_gpu.backends.jobs.space import Records
from codequest_gpu.backends.jobs.translations import Ints, Periods
from codequest_gpu.lattice import tori
from codequest_gpu.lattice.labelings import Labelings
from codequest_gpu.lattice.lattice import Lattice
from codequest_gpu.lattice.letters import canonical, parse_labeling, site_options
from codequest_gpu.lattice.symmetry import point_group
from codequest_gpu.patterns.pattern import BRACKETS, Pattern
from codequest_gpu.survey import ranges
from codequest_gpu.survey.spaces.base import Candidate, Candidates, SearchSpace

if TYPE_CHECKING:
    from codequest_gpu.survey.spec import ScanSpec

_POINTS = 4096  # from which a share of orbits is estimated
_labelings = lru_cache(maxsize=128)(Labelings)


class LabelingSpace(SearchSpace):
    rules_type, noun, unit = NoneType, "labeling", "orbits"
    legend = "In a labeling, an edge measures the product of its two letters."
    max_qubits, format_version, has_orbits = MAX_QUBITS, 1, True

    @property
    def labelings(self) -> Labelings:
        return _labelings(self.torus, self.spec.optional_edges, self.spec.symmetry)

    @classmethod
    def shapes(cls, rules: None, lattice: Lattice, symmetry: bool) -> Callable[[int], Iterable[Periods]]:
        return partial(tori.distinct_shapes, group=point_group(lattice) if symmetry else [])

    @property
    def size(self) -> int:
        return self.labelings.numbers

    @property
    def counts(self) -> tuple[int, int] | None:
        return self.labelings.counts

    @classmethod
    def candidates(cls, specs: tuple["ScanSpec", ...]) -> Candidates:
        labelings, is_drawn = cls(specs[0]).labelings, specs[0].sample is not None

        def named(survivors: Records, rows: Ints) -> Iterable[Candidate]:
            rows, sizes = labelings.representatives(rows) if is_drawn else (rows, survivors["orbit_size"])
            return zip(repeat(0), labelings.texts(rows), sizes.tolist())

        space = labelings.sieve_space(specs[0].min_distance)
        return Candidates(space, labelings.sample, named, len(labelings.group), has_class_ids=True)

    def units_in(self, todo: Sequence[ranges.Range]) -> int:
        from codequest_gpu.backends.numpy.sieve import orbit_sizes

        space = self.labelings.sieve_space(self.spec.min_distance)
        points = np.array(ranges.spread(todo, _POINTS), dtype=np.uint64)
        return max(1, round(ranges.total(todo) * float((orbit_sizes(space, space.digits(points)) > 0).mean())))

    @classmethod
    def is_long(cls, work: Sequence[tuple[int, "ScanSpec"]]) -> bool:
        return sum(orbits for orbits, _ in work) > 1e6 or sum(n * spec.torus.qubits**2 for n, spec in work) > 1e11

    def pattern(self, text: str) -> Pattern:
        return Pattern.of_labeling(self.torus.lattice, self.edge_letters(text))

    def edge_letters(self, text: str) -> list[str]:
        return text.split("-")

    @classmethod
    def scans_for(cls, text: str) -> str | None:
        return None if BRACKETS & set(text) else "labelings"

    def locate(self, text: str) -> tuple[str, int] | None:
        """Any labeling of the orbit will do, in any letters."""
        sites, optional_edges = parse_labeling(text, self.torus.lattice), self.spec.optional_edges
        if "I" in "".join(sites) and not optional_edges:
            return None
        digits = self.labelings.digits("-".join(map(canonical, sites)))
        least, _ = self.labelings.representatives(np.array([digits], np.int32))
        number = 0
        for letters, digit in zip(sites, least[0].tolist(), strict=True):
            number = number * len(site_options(len(letters), optional_edges)) + digit
        return self.labelings.texts(least)[0], number

    @property
    def place(self) -> str:
        torus = self.torus
        return "graph" if not torus.base.periodic else f"radius {torus.radius}" if torus.radius else super().place
