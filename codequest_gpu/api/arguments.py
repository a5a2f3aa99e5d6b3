"""Arguments that `solve` and `scan` share, from the text or the values that a user gives."""

import operator
import os
import re
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from codequest_gpu import files
from codequest_gpu.errors import InputError, InputWarning
from codequest_gpu.groups.group import parse_group
from codequest_gpu.groups.lift import Lift
from codequest_gpu.lattice.lattice import Lattice
from codequest_gpu.lattice.letters import parse_labeling
from codequest_gpu.lattice.tilings import find_tiling
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.notices import Notify
from codequest_gpu.options import Integers, LatticeOptions, Radii
from codequest_gpu.patterns.parsing import parse_pattern
from codequest_gpu.patterns.pattern import Pattern, bare_lattice

NOTIFY = "Called with each message for a person. Without it, doubts about the input become `InputWarning`s."


def warn(notes: Iterable[str], notify: Notify | None) -> None:
    """Without a callback, notes about the input become Python warnings, so that none goes unseen."""
    for note in notes:
        if notify:
            notify(f"warning: {note}")
        else:
            warnings.warn(note, InputWarning, stacklevel=4)


def integers(value: Integers | Radii, count: int | None, what: str) -> list[int]:
    """Whole numbers from text with any separators, or from a nested sequence."""
    value = list(value) if isinstance(value, Iterable) and not isinstance(value, Sequence | np.ndarray) else value
    try:
        if isinstance(value, str):
            found = [int(part) for part in re.split(r"[\s,;x×/()\[\]]+", value.lower().replace("−", "-")) if part]
        else:
            found = [operator.index(item) for item in np.array(value, dtype=object).ravel()]
    except (TypeError, ValueError):
        found = []
    if not found or count not in (None, len(found)):
        raise InputError(f"{what}, not {value!r}")
    return found


def devices_of(device: Integers | int | None) -> list[int] | None:
    """The numbers of the GPUs that `device=` names."""
    return None if device is None else integers(device, None, "a device is a number, or several such as 0,1")


def radii_of(radius: Radii) -> Sequence[int]:
    """From numbers, each once and in their order, or from text such as "3" or "1-5", with both ends."""
    if isinstance(radius, str):
        return _whole_range(radius, "a radius", "the radius", "radii", "3 or a range such as 1-5")
    if isinstance(radius, range):
        return radius
    return list(dict.fromkeys(integers(radius, None, "a radius is a whole number")))


def qubit_counts(qubits: Radii) -> Sequence[int]:
    """In ascending order."""
    if isinstance(qubits, str):
        return _whole_range(qubits, "`qubits=`", "`qubits=`", "qubits", "75 or a range such as 20-126")
    ascends = isinstance(qubits, range) and qubits.step > 0
    counts: Any = qubits if ascends else sorted(set(integers(qubits, None, "a number of qubits is a whole number")))
    if not counts or counts[0] < 1:
        raise InputError(f"`qubits=` must be 1 or more, not {qubits!r}")
    return counts


def _whole_range(text: str, any_one: str, this_one: str, plural: str, examples: str) -> range:
    match = re.fullmatch(r"\s*([+-]?\d{1,18})\s*(?:(?:[-–]|\.\.)\s*(\d{1,18})\s*)?", text)
    if not match:
        raise InputError(f"{any_one} is a whole number such as {examples}, not {text!r}")
    first, last = int(match[1]), int(match[2] or match[1])
    if first < 1:
        raise InputError(f"{this_one} must be 1 or more, not {first}")
    if last < first:
        raise InputError(f"the range of {plural} {text} runs backwards")
    return range(first, last + 1)


def pattern_of(labeling: str, torus: Torus) -> Pattern:
    return Pattern.of_labeling(torus.lattice, parse_labeling(labeling, torus.lattice))


class Geometry(LatticeOptions):
    """The tori that these options name."""

    def tori(self, notify: Notify | None) -> list[Torus]:
        """Without a radius or periods: radius 1 to the paper's largest, or the first that the cell fits."""
        if self.graph is not None and self.tiling is None and self.lattice is None:
            if any(option is not None for option in (self.radius, self.periods, self.cell)):
                raise InputError("a graph is finite, so `radius=`, `periods=` and `cell=` do not apply to it")
            from codequest_gpu.formats import read_graph  # a named tiling need not wait for the readers

            graph = read_graph(self.graph)
            warn(graph.notes, notify)
            return [Torus(graph.lattice)]
        return self._tori_of(*self.periodic(notify))

    def periodic(self, notify: Notify | None) -> tuple[Lattice, tuple[int, int], int]:
        """The lattice, the cell of a labeling, and the largest radius that a scan takes by default."""
        if sum(source is not None for source in (self.tiling, self.lattice, self.graph)) != 1:
            raise InputError("give exactly one of `tiling=`, `lattice=` and `graph=`")
        if self.graph is not None:
            raise InputError("a graph is finite, so `qubits=` does not apply to it")
        if self.lattice is not None:
            from codequest_gpu.formats import read_lattice

            base, largest = read_lattice(self.lattice, notes := list[str]()), 1
            warn(notes, notify)
        else:
            tiling = find_tiling(str(self.tiling))
            base, largest = tiling.lattice, tiling.paper_max_radius or 1
        across, up = (1, 1) if self.cell is None else integers(self.cell, 2, "a cell is AxB, such as 2x1")
        if min(across, up) < 1:
            raise InputError(f"a cell spans at least one unit cell each way, not {across}x{up}")
        base.supercell(across, up)  # refuses one that is too large
        return base, (across, up), largest

    @property
    def is_bare(self) -> bool:
        """Whether it says nothing of a lattice, as for patterns."""
        return all(source is None for source in (self.tiling, self.lattice, self.graph, self.cell))

    def check_bare(self, option: str) -> None:
        if not self.is_bare:
            raise InputError(
                f"{option} needs no lattice, so `tiling=`, `lattice=`, `graph=` and `cell=` do not go with it"
            )

    def bare_tori(self, sites: int) -> list[Torus]:
        """For patterns. Radius R is R x R cells."""
        return self._tori_of(bare_lattice(sites), (1, 1), 1)

    def _tori_of(self, base: Lattice, cell: tuple[int, int], largest: int) -> list[Torus]:
        if self.periods is not None:
            if self.radius is not None:
                raise InputError("give either `radius=` or `periods=`, not both")
            a, b, c, d = integers(self.periods, 4, "periods are four whole numbers A,B,C,D")
            return [Torus(base, ((a, b), (c, d)), cell)]
        if self.radius is None:
            tried = range(1, max(largest, cell[0] * cell[1]) + 1)
            fitting = [r for r in tried if Torus.fits(Torus.periods_at(base, r), cell)]
            radii: Iterable[int] = [r for r in fitting if r <= largest] or fitting[:1]
        else:
            radii = radii_of(self.radius)
        tori = [Torus(base, Torus.periods_at(base, radius), cell) for radius in radii]
        if not tori:
            raise InputError("the range of radii is empty")
        return tori

    def torus(self, notify: Notify | None, sites: int | None = None) -> Torus:
        """Of the lattice, or for a pattern on so many `sites`."""
        if self.graph is None and self.radius is None and self.periods is None:
            if not sites:
                self.tori(notify)  # a wrong name is the first thing to report
            raise InputError("say which torus, with `radius=R` or `periods=A,B,C,D`")
        torus, *others = self.bare_tori(sites) if sites else self.tori(notify)
        if others:
            raise InputError("one code needs one radius, not a range")
        return torus

    def lifted(self, labeling: str | None, pattern: str | None) -> tuple[Pattern, Lift]:
        """The pattern on the group."""
        others = [f"`{name}=`" for name, value in vars(self).items() if value is not None and name != "group"]
        if others or labeling is not None:
            raise InputError(
                f"`group=` stands in place of a torus, so {[*others, '`labeling=`'][0]} does not go with it"
            )
        parsed = parse_pattern(pattern, group := parse_group(self.group))
        return parsed, Lift.bare(parsed.sites, group)

    def placed(self, labeling: str | None, pattern: str | None, notify: Notify | None) -> tuple[Pattern, Torus]:
        """The one of the two that is given, as a pattern, and its torus."""
        if labeling is not None and pattern is not None:
            raise InputError("give either `labeling=` or `pattern=`, not both")
        if labeling is not None:
            torus = self.torus(notify)
            return pattern_of(labeling, torus), torus
        self.check_bare("a `pattern=`")
        parsed = parse_pattern(pattern)
        return parsed, self.torus(notify, parsed.sites)


def certificate_path(
    certificate: str | os.PathLike[str] | None, checkpoint: str | os.PathLike[str] | None, inputs: Iterable[object]
) -> Path | None:
    """Refused before any work if it cannot be written, or is the checkpoint or one of the inputs that name a file."""
    if certificate is None:
        return None
    if (path := Path(os.fsdecode(certificate))) == Path("-"):
        raise InputError("`certificate=` must name a file, as the certificate is read again to be checked")
    files.check_replaceable(path)
    if checkpoint is not None and os.path.realpath(checkpoint) == os.path.realpath(path):
        raise InputError(f"`certificate=` {path} would overwrite the checkpoint; choose another name")
    for name in (os.fsdecode(own) for own in inputs if isinstance(own, str | os.PathLike)):
        if files.are_the_same(path, 0 if name == "-" else name):
            raise InputError(f"`certificate=` {path} would overwrite the input; choose another name")
    return path
