"""Codes on a torus or a group: a labeling or a pattern, as keywords, text, a mapping or a scan's `Code`."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from codequest_gpu.api.arguments import Geometry, pattern_of
from codequest_gpu.errors import InputError
from codequest_gpu.formats import Measurements
from codequest_gpu.formats.codes.parts import listed
from codequest_gpu.formats.codes.saved.arrays import has_keys, is_of
from codequest_gpu.formats.codes.saved.keys import is_table
from codequest_gpu.groups.lift import Lift
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.notices import Notify
from codequest_gpu.options import LatticeOptions, PlacementOptions, ReadingOptions
from codequest_gpu.patterns.pattern import Pattern

_KEYS = tuple(PlacementOptions.__dataclass_fields__)


class Placer:
    """Puts labelings and patterns on the torus that a call's options name, or on their own."""

    def __init__(self, lattice: LatticeOptions, reading: ReadingOptions, notify: Notify | None) -> None:
        self._shared, self._reading, self._notify = Geometry.of(lattice), reading, notify
        self.has_lattice_options = LatticeOptions.any_in(lattice)

    def place(self, item: Any) -> Measurements | None:
        """None for an item that is no labeling or pattern, and so is to be read as operators."""
        if is_of(item, "codequest_gpu", "Code"):  # by name, as solving need not import scanning
            return self._of_scan(item)
        if isinstance(item, str) and self.has_lattice_options:
            return self.of_keywords({"pattern" if self._shared.is_bare else "labeling": item})
        if not (has_keys(item) and any(isinstance(item.get(key), str) for key in ("labeling", "pattern"))):
            return None
        names_a_torus = not vars(self._shared).keys().isdisjoint(item)
        holds_operators = any(is_table(value) for key, value in item.items() if key not in _KEYS)
        return self.of_keywords(item) if self.has_lattice_options or (names_a_torus and not holds_operators) else None

    def of_keywords(self, keywords: Mapping[str, Any]) -> Measurements:
        """A `labeling` or a `pattern`, and any options of its torus that take the place of the call's."""
        if unknown := [str(key) for key in keywords if key not in _KEYS]:
            raise InputError(f"{listed(unknown)} cannot describe a code on a torus; the keys are {', '.join(_KEYS)}")
        if self._reading.qubits is not None or self._reading.first_index is not None:
            raise InputError("`qubits=` and `first_index=` describe given operators; a lattice numbers its own qubits")
        given = PlacementOptions.of(self._shared, **keywords)
        if given.group is not None:
            return _measurements(*Geometry.of(given).lifted(given.labeling, given.pattern), None)
        if given.labeling is not None and given.pattern is None and vars(self._shared).keys().isdisjoint(keywords):
            return _measurements(pattern_of(given.labeling, self._torus), self._torus, given.labeling)
        return _measurements(*Geometry.of(given).placed(given.labeling, given.pattern, self._notify), given.labeling)

    @cached_property
    def _torus(self) -> Torus:
        """A lattice's file is read once for all its labelings."""
        return self._shared.torus(self._notify)

    def _of_scan(self, code: Any) -> Measurements:
        from codequest_gpu.survey.result import origin

        if self.has_lattice_options or not (scan := origin(code)):
            return self.of_keywords({"labeling": code.labeling, "pattern": code.pattern})
        return _measurements(scan.spec.space.pattern(code.text), scan.spec.torus, code.labeling)


def _measurements(pattern: Pattern, torus: Torus | Lift, labeling: str | None) -> Measurements:
    placed = (pattern, torus, labeling) if isinstance(torus, Torus) else None
    return Measurements(torus.translates(pattern.generators), translations=torus.translations(), placed=placed)
