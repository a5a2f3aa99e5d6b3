"""The options of `results` and `draw`."""

from codequest_gpu.options import LATTICE, OUTPUT, SEARCH, LimitOptions, PlacementOptions, Radii
from codequest_gpu.options.definition import Options, count_from, option, reworded

OVERLAYS = ("stabilizer", "logical-x", "logical-z", "error")
_FROM_0, _FROM_1 = count_from(0), count_from(1)


class FilterOptions(Options):
    """Which scans and which of their codes are asked for. The default is all."""

    tiling: str | None = option(None, "Only this tiling, lattice or graph.", LATTICE, "NAME")
    radius: Radii | None = option(None, "Only these radii.", LATTICE, "R|R1-R2")
    min_qubits: int = option(0, "At least so many physical qubits.", LATTICE, "N", check=_FROM_0)
    max_qubits: int | None = option(None, "At most so many physical qubits.", LATTICE, "N", check=_FROM_0)
    min_distance: int | None = option(
        None,
        "Codes with a qubit of at least this distance.",
        SEARCH,
        "D",
        flags=("--min-distance", "--distance"),
        check=_FROM_1,
    )
    min_logical: int = option(0, "Codes with at least so many such logical qubits.", SEARCH, "K", check=_FROM_0)
    weight: int | None = option(None, "Codes whose measurements act on at most W qubits.", SEARCH, "W", check=_FROM_1)
    max_stabilizer_weight: int | None = option(
        None, "Codes with stabilizer generators of at most this weight.", SEARCH, "W", check=_FROM_0
    )


class ListingOptions(FilterOptions):
    """What `results` lists."""

    codes: bool = option(False, "List codes, not scans; a filter on codes and `rank=` imply it.", OUTPUT)
    frontier: bool = option(False, "List the codes that no other beats in n, k, d and stabilizer weight.", OUTPUT)
    families: bool = option(False, "List codes that grow in distance or in qubits.", OUTPUT)
    labeling: str | None = option(
        None, "Follow one labeling or pattern across the tori.", OUTPUT, "TEXT", flags=("--labeling", "--pattern")
    )
    pattern: str | None = option(None, "Another name of `labeling`.")
    rank: str | None = option(None, "Best first, by distance, rate or kd2/n.", OUTPUT, "BY")
    limit: int | None = option(
        None, "At most N codes or families; a table shows 20 by default.", OUTPUT, "N", check=_FROM_1
    )
    stabilizers: bool = option(False, "Weigh the stabilizers of every listed code, however long that takes.", OUTPUT)


class DrawingOptions(PlacementOptions):
    """A code, and the operator to put on top of it."""

    group: str | None = option(None, "A pattern on a group has no picture, and is refused.")
    show: str | None = option(None, f"Put one on top: {', '.join(OVERLAYS)}.", OUTPUT, "WHAT")
    index: int = option(
        1, "Which stabilizer or logical qubit, as solve numbers them from 1.", OUTPUT, "N", check=_FROM_1
    )
    time_limit: float | None = reworded(LimitOptions, "time_limit", 60.0, "For the search behind `show=`.")
