"""Arguments that `solve` and `scan` share, from the text or the values that a user gives."""

import operator
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from codequest_gpu.errors import InputError, InputWarning
from codequest_gpu.lattice.tilings import find_tiling
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.notices import Notify

Radii = int | str | Iterable[int]
Integers = str | Sequence[int] | Sequence[Sequence[int]]
LatticeSource = str | Path | Mapping[str, Any]


def warn(notes: Iterable[str], notify: Notify | None) -> None:
    """Without a callback, notes about the input become Python warnings, so that none goes unseen."""
    for note in notes:
        if notify:
            notify(f"warning: {note}")
        else:
            warnings.warn(note, InputWarning, stacklevel=4)


def integers(value: Integers | int, count: int | None, what: str) -> list[int]:
    """Whole numbers from text with any separators, or from a nested sequence."""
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
    return None if device is None else integers(device, None, "a device is a number, or several such as 0,1")


def radius_range(text: str) -> range:
    match = re.fullmatch(r"\s*([+-]?\d{1,18})\s*(?:(?:[-–]|\.\.)\s*(\d{1,18})\s*)?", text)
    if not match:
        raise InputError(f"a radius is a whole number such as 3 or a range such as 1-5, not {text!r}")
    first, last = int(match[1]), int(match[2] or match[1])
    if first < 1:
        raise InputError(f"the radius must be 1 or more, not {first}")
    if last < first:
        raise InputError(f"the range of radii {text} runs backwards")
    return range(first, last + 1)


@dataclass(frozen=True)
class Geometry:
    """One of a tiling's name, a lattice and a graph; and for the first two, which of their tori."""

    tiling: str | None = None
    lattice: LatticeSource | None = None
    graph: object = None
    radius: Radii | None = None
    periods: Integers | None = None
    cell: Integers | None = None

    def tori(self, notify: Notify | None) -> list[Torus]:
        """Without a radius or periods: radius 1 to the paper's largest, or the first that the cell fits."""
        if sum(source is not None for source in (self.tiling, self.lattice, self.graph)) != 1:
            raise InputError("give exactly one of --tiling, --lattice and --graph")
        if self.graph is not None:
            if any(option is not None for option in (self.radius, self.periods, self.cell)):
                raise InputError("a graph is finite, so --radius, --periods and --cell do not apply to it")
            from codequest_gpu.formats import read_graph  # a named tiling need not wait for the readers

            graph = read_graph(self.graph)
            warn(graph.notes, notify)
            return [Torus(graph.lattice)]
        if self.lattice is not None:
            from codequest_gpu.formats import read_lattice

            base, largest = read_lattice(self.lattice), 1
        else:
            tiling = find_tiling(str(self.tiling))
            base, largest = tiling.lattice, tiling.paper_max_radius or 1
        across, up = (1, 1) if self.cell is None else integers(self.cell, 2, "a cell is AxB, such as 2x1")
        if min(across, up) < 1:
            raise InputError(f"a cell spans at least one unit cell each way, not {across}x{up}")
        cell = (across, up)
        base.supercell(*cell)  # refuses one that is too large
        if self.periods is not None:
            if self.radius is not None:
                raise InputError("give either --radius or --periods, not both")
            a, b, c, d = integers(self.periods, 4, "periods are four whole numbers A,B,C,D")
            return [Torus(base, ((a, b), (c, d)), cell)]
        if self.radius is None:
            fitting = [
                r for r in range(1, max(largest, across * up) + 1) if Torus.fits(Torus.periods_at(base, r), cell)
            ]
            radii: Iterable[int] = [r for r in fitting if r <= largest] or fitting[:1]
        elif isinstance(self.radius, str | range):
            radii = radius_range(self.radius) if isinstance(self.radius, str) else self.radius
        else:
            given = list(self.radius) if isinstance(self.radius, Iterable) else self.radius
            radii = dict.fromkeys(integers(given, None, "a radius is a whole number"))
        tori = [Torus(base, Torus.periods_at(base, radius), cell) for radius in radii]
        if not tori:
            raise InputError("the range of radii is empty")
        return tori

    def torus(self, notify: Notify | None) -> Torus:
        if self.graph is None and self.radius is None and self.periods is None:
            self.tori(notify)  # a wrong name is the first thing to report
            raise InputError("say which torus, with --radius R or --periods A,B,C,D")
        torus, *others = self.tori(notify)
        if others:
            raise InputError("one code needs one radius, not a range")
        return torus
