"""From the arguments of `scan` to its scans: which candidates, on which tori."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields
from fractions import Fraction
from itertools import islice

from codequest_gpu.api.arguments import Geometry, integers, qubit_counts
from codequest_gpu.backends.jobs.translations import Periods
from codequest_gpu.errors import InputError
from codequest_gpu.lattice.lattice import Lattice
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.notices import Notify
from codequest_gpu.options import PatternOptions, Radii, SelectionOptions
from codequest_gpu.options.definition import Options
from codequest_gpu.patterns.rules import Rules
from codequest_gpu.survey.spaces.base import SearchSpace
from codequest_gpu.survey.spec import Sample, ScanSpec

MAX_TORI = 20_000


class _Candidates(Options):
    """These come first."""

    geometry: Geometry
    qubits: Radii | None = None
    rules: Rules | None = None


class ScanQuestion(SelectionOptions, _Candidates):
    """The labelings of a geometry, or the patterns that `rules` allow, on its tori or on all with so many `qubits`."""

    def specs(self, notify: Notify | None) -> list[ScanSpec]:
        """Whatever is past a limit is refused here, before any work."""
        if self.sample is None and self.seed is not None:
            raise InputError("`seed=` chooses a sample, so it needs `sample=N`")
        drawn = None if self.sample is None else Sample(self.sample, self.seed or 0)
        space = self.min_distance, self.optional_edges, self.symmetry, drawn, self.rules, merit_of(self.min_merit)
        kind = SearchSpace.kind_of(self.rules)
        own = kind.own_lattice(self.rules)
        specs = [ScanSpec(torus, *space) for torus in self._tori(kind, own, notify)]
        # The labelings of a lattice meet their limits on its largest torus, if on any.
        for spec in reversed(specs if own or self.qubits is None else specs[-1:]):
            spec.space.check_size()
        return specs

    def _tori(self, kind: type[SearchSpace], own: Lattice | None, notify: Notify | None) -> list[Torus]:
        geometry = self.geometry
        placed = geometry.radius is not None or geometry.periods is not None
        if placed and self.qubits is not None:
            raise InputError("`qubits=` stands in place of `radius=` and `periods=`; give one of the three")
        if own:
            geometry.check_bare("`weight=`")
            if placed:
                given = geometry.bare_tori(own.sites)
                return [torus for torus in given if torus.qubits > 1] or given
            if self.qubits is None:
                raise InputError("say which tori, with `qubits=N`, `qubits=N1-N2` or `periods=A,B,C,D`")
        elif geometry.is_bare:
            raise InputError("give exactly one of `tiling=`, `lattice=` and `graph=`, or `weight=W` for patterns")
        elif self.qubits is None:
            return geometry.tori(notify)
        base, cell = (own, (1, 1)) if own else geometry.periodic(notify)[:2]
        shapes = kind.shapes(self.rules, base if cell == (1, 1) else base.supercell(*cell), self.symmetry)
        return self._sized(base, cell, shapes, kind.max_qubits)

    def _sized(
        self, base: Lattice, cell: tuple[int, int], shapes: Callable[[int], Iterable[Periods]], most: int
    ) -> list[Torus]:
        assert self.qubits is not None
        counts, (across, up) = qubit_counts(self.qubits), cell
        sites = base.sites * across * up
        if counts[-1] > most:
            raise InputError(f"`qubits=` reaches {counts[-1]:,}; the limit of this kind of scan is {most:,}")

        def every() -> Iterator[Periods]:
            for count in counts:
                yield from shapes(count // sites) if count % sites == 0 and count > 1 else ()

        found = list(islice(every(), MAX_TORI + 1))
        if len(found) > MAX_TORI:
            raise InputError(f"`qubits={self.qubits}` gives more than the limit of {MAX_TORI:,} tori; scan it in parts")
        if not found:
            raise InputError(f"no torus has {self.qubits} qubits: it needs 2 or more, and a multiple of {sites}")
        return [Torus(base, ((width * across, twist * up), (0, height * up)), cell) for width, twist, height in found]


def rules_of(given: PatternOptions) -> Rules | None:
    """None for a scan of labelings."""
    if given.weight is None:
        for own in fields(PatternOptions):
            if (value := getattr(given, own.name)) is not None and (own.default is None or value):
                raise InputError(f"`{own.name}=` describes patterns, so it needs `weight=W`")
        return None
    box = None if given.window is None else integers(given.window, 2, "a window is AxB, such as 3x3")
    sites, generators = (1 if count is None else count for count in (given.sites, given.generators))
    window = (box[0], box[1]) if box else None
    return Rules(given.weight, sites, generators, window, bool(given.mirror), bool(given.local_stabilizers))


def merit_of(value: float | str | Fraction | None) -> Fraction | None:
    """As it is written, so that 0.1 is a tenth."""
    text = str(0 if value is None else value).strip()
    if not re.fullmatch(r"\+?(\d{1,20}\.?\d{0,20}|\.\d{1,20})([eE][-+]?\d\d?)?|\d{1,20}/0*[1-9]\d{0,20}", text):
        raise InputError(f"`min_merit=` is a number, 0 or more, such as 3, 4.15 or 2/3, not {value!r}")
    return Fraction(text) or None
