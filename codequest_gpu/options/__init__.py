"""The options of the searches, in groups that a function or a command takes by naming them.

Nothing heavy is imported here, so that --help can list them at once.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

from codequest_gpu.options.definition import Check, Options, Unstated, count_from, option, reworded

INPUT_FORMATS = (
    *("dense", "sparse", "pauli", "stim", "words", "matrix", "csv", "gf4", "gf4-linear"),
    *("mtx", "alist", "json", "yaml", "npy", "npz", "mat"),
)
LAYOUTS = ("blocks", "interleaved", "zx")
OUTPUT_FORMATS = ("json", "pauli", "stim", "matrix", "csv", "npy", "npz", "mtx", "css", "dist-m4ri")
ENGINES = ("auto", "bz", "syndrome", "cluster", "trellis")
SEARCH_SECONDS = 60  # for the spaces of a scan that are too large to finish

PANELS = "Input", "Lattice", "Patterns", "Circuit", "Simulation", "Search", "Machine", "Output"
INPUT, LATTICE, PATTERNS, CIRCUIT, SIMULATION, SEARCH, MACHINE, OUTPUT = PANELS

_SECONDS = Check(lambda t: t is None or t >= 0, "the time limit must be a number of seconds, 0 or more, not {value}")
_SEED = Check(lambda seed: seed >= 0, "the seed must be 0 or more, not {value}")
_ENGINE = Check(ENGINES.__contains__, "unknown engine {value!r}; choose " + ", ".join(ENGINES))

Radii = int | str | Iterable[int]
Integers = str | Sequence[int] | Sequence[Sequence[int]]


class ReadingOptions(Options):
    """What a user can say about an input that the input itself does not."""

    format: str | None = option(
        None, f"Detected by default: {', '.join(INPUT_FORMATS)}.", INPUT, "NAME", flags=("--format", "-f")
    )
    layout: str | None = option(
        None, "Columns of a single binary matrix: blocks (X|Z), zx (Z|X) or interleaved.", INPUT, "NAME"
    )
    qubits: int | None = option(None, "The number of qubits, if the last ones are idle.", INPUT, "N")
    first_index: int | None = option(None, "What operators such as X1 X2 count their qubits from.", INPUT, "0|1")


class ManyOptions(Options):
    """For a function that takes several inputs."""

    each: bool = option(False, "A file may hold several codes; solve each.", INPUT)


class CssOptions(Options):
    """A CSS code as two matrices."""

    hx: object = option(None, "X measurements, as a binary matrix.", INPUT, "FILE", python="An array or a path.")
    hz: object = option(None, "Z measurements, as a binary matrix.", INPUT, "FILE", python="An array or a path.")


class LatticeOptions(Options):
    """One of a tiling's name, a lattice and a graph; and for the first two, which of their tori. Or a group."""

    tiling: str | None = option(None, "A tiling, by name or vertex figure; see `tilings`.", LATTICE, "NAME")
    lattice: str | Path | Mapping[str, Any] | None = option(
        None, "Your own periodic lattice, as JSON.", LATTICE, "FILE", python="A path or a mapping."
    )
    graph: object = option(
        None,
        "A finite graph: an edge list, or a device's JSON.",
        LATTICE,
        "FILE",
        python="A path, pairs of vertices or a NetworkX graph.",
    )
    radius: Radii | None = option(None, "The size of the torus: its qubits grow as R squared.", LATTICE, "R")
    periods: Integers | None = option(None, "The torus with periods (A,B) and (C,D), in cells.", LATTICE, "A,B,C,D")
    cell: Integers | None = option(None, "Labelings repeat every A x B unit cells.", LATTICE, "AxB")
    group: str | None = option(
        None,
        "For patterns, in place of a torus: Z4xZ4xZ4, Z7:Z3(2), permutations, or SmallGroup(N,I).",
        LATTICE,
        "GROUP",
    )


class PlacementOptions(LatticeOptions):
    """One code on a torus or a graph."""

    labeling: str | None = option(None, "A letter for each edge at each site, such as XXY-XYZ.", LATTICE, "TEXT")
    pattern: str | None = option(
        None, "Generators as polynomials, such as 'X(1+x+x^3); Z(1+y+y^3)'; no lattice is needed.", LATTICE, "TEXT"
    )


class SourceOptions(PlacementOptions, CssOptions, ReadingOptions):
    """The ways to give one code, beside its operators."""


class AnswerOptions(Options):
    """What a result is to hold."""

    _: KW_ONLY
    optimize: bool = option(
        True, "Find the best qubits and their distances.", SEARCH, flags=("--optimize/--no-optimize", "-o")
    )
    light_stabilizers: bool | None = option(
        None,
        "Look for light generators; the default, but for `distance_only=` and `at_least=`.",
        OUTPUT,
        flags=("--light-stabilizers/--any-stabilizers",),
    )
    stabilizer_products: bool = option(False, "Say which measurements multiply to each stabilizer.", OUTPUT)
    structure: bool = option(False, "Also give the connected components and the automorphism group.", OUTPUT)
    count: bool = option(False, "Also count the logical errors of the least weight.", OUTPUT)
    enumerator: bool = option(
        False, "Also give the weight enumerators of the gauge group and of the stabilizers' centralizer.", OUTPUT
    )
    demote_below: int | None = option(
        None, "Logical qubits of a lower distance become gauge qubits.", SEARCH, "D", check=count_from(1)
    )


class LimitOptions(Options):
    """The time and the memory of one search."""

    time_limit: float | None = option(
        None, "Stop after so many seconds, and give bounds.", SEARCH, "SECONDS", check=_SECONDS
    )
    memory_limit: int | str | None = option(
        None, "For the tables of the engines; 2G by default.", SEARCH, "SIZE", python="Bytes, or such a text."
    )


class BackendOptions(Options):
    """What of this machine a job uses. It has no bearing on any distance."""

    backend: str = option(
        "auto", "auto, cuda, cpu or numpy; auto starts on the CPU and uses a GPU where that is faster.", MACHINE, "NAME"
    )
    threads: int | None = option(None, "CPU threads; all cores by default.", MACHINE, "N")
    device: Integers | int | None = option(None, "Which GPUs to use; all by default.", MACHINE, "I[,J...]")


class MachineOptions(BackendOptions):
    """Where a job runs."""

    scheduler: Any = option(
        None,
        "Run on Dask, through the scheduler with this address or file.",
        MACHINE,
        "ADDRESS|FILE",
        flags=("--scheduler", "--scheduler-file"),
    )
    client: Any = option(None, "Run on Dask, through this `distributed.Client`.")

    @property
    def uses_dask(self) -> bool:
        return self.scheduler is not None or self.client is not None


class CheckpointOptions(Options):
    """For a function that runs one search."""

    checkpoint: str | PathLike[str] | None = option(
        None, "Keep the progress in this file, and resume from it.", SEARCH, "FILE"
    )


class CertificateOptions(Options):
    """For a function that finds one distance."""

    certificate: str | PathLike[str] | None = option(
        None,
        "Write a proof of the least distance to this file, for `verify` or a checker of one's own.",
        OUTPUT,
        "FILE",
    )


class SolverOptions(MachineOptions, LimitOptions, AnswerOptions):
    """How to solve a code, wherever it comes from. `SearchOptions` takes over the fields whose names it has."""

    distance_only: bool = option(False, "Stop once the least distance is settled.", SEARCH)
    at_least: int | None = option(
        None, "Only decide whether the distance is this or more.", SEARCH, "D", check=count_from(1)
    )
    xz: bool = option(False, "Also settle the X and Z distances of a code that is CSS up to renaming.", SEARCH)
    sparse: bool = option(False, "Write operators by their support, as X3 Z17, with the qubits counted from 0.", OUTPUT)
    engine: str = option("auto", "auto, bz, syndrome, cluster or trellis.", SEARCH, "NAME", check=_ENGINE)
    seed: int = option(0, "Changes the witnesses found, never a distance.", SEARCH, "S", check=_SEED)


class CompareOptions(ReadingOptions):
    """How to read two codes, and how long to try."""

    time_limit: float | None = reworded(
        LimitOptions, "time_limit", None, "Stop listing the light operators after so many seconds."
    )


class CircuitOptions(CertificateOptions, CheckpointOptions, MachineOptions, LimitOptions):
    """How to search a circuit."""

    memory_limit: int | str | None = reworded(
        LimitOptions,
        "memory_limit",
        None,
        "For the trellis, and the faults that can replace each other; 2G by default.",
    )
    at_least: int | None = reworded(SolverOptions, "at_least", None)
    seed: int = reworded(SolverOptions, "seed", 0)


class OutputOptions(Options):
    """What the command `solve` prints and writes."""

    full: bool | None = option(
        None, "Print every operator, or a few; a terminal gets a few by default.", OUTPUT, flags=("--full/--brief",)
    )
    as_json: bool = option(False, "Print JSON; for many codes, one object a line.", OUTPUT, flags=("--json",))
    output: str | None = option(None, "Also write the code to this file.", OUTPUT, "FILE")
    output_format: str | None = option(
        None, f"The format of `output=`, by default from its suffix: {', '.join(OUTPUT_FORMATS)}.", OUTPUT, "NAME"
    )


class PatternOptions(Options):
    """Which patterns a scan tries."""

    weight: int | None = option(None, "Search CSS patterns with generators on 2 to so many qubits.", PATTERNS, "W")
    sites: int | None = option(None, "Qubits in a cell; 1 by default.", PATTERNS, "S")
    generators: int | None = option(None, "Of each of the two kinds; 1 by default.", PATTERNS, "G")
    window: Integers | None = option(
        None, "Each generator fits in so many cells; by default they cover the torus.", PATTERNS, "AxB"
    )
    mirror: bool = option(False, "The Z generators mirror the X generators.", PATTERNS)
    local_stabilizers: bool = option(False, "Only patterns with a finite stabilizer on the plane.", PATTERNS)


class GroupOptions(Options):
    """What only a scan of groups or of a graph with a weight takes."""

    groups: bool = option(False, "With `qubits=`: every group of fitting order, in place of every torus.", PATTERNS)
    max_stabilizer_weight: int | None = option(
        None,
        "On groups or a graph: seek and keep only stabilizers up to this weight.",
        PATTERNS,
        "W",
        check=count_from(1),
    )


class SelectionOptions(Options):
    """Which candidates a scan tries, and which codes it keeps."""

    min_distance: int = option(3, "Keep codes with a qubit of at least this distance.", SEARCH, "D")
    min_merit: float | str | Fraction | None = option(None, "Keep only codes with kd2/n of at least this.", SEARCH, "M")
    optional_edges: bool = option(False, "An edge may carry no measurement.", SEARCH)
    symmetry: bool = option(True, "Skip what a symmetry maps to something that is tried.", SEARCH)
    sample: int | None = option(None, "Try only so many random candidates.", SEARCH, "N")
    seed: int | None = option(None, "Which sample or search; 0 by default.", SEARCH, "S")


class ScanOptions(MachineOptions, LimitOptions, SelectionOptions, GroupOptions, PatternOptions, LatticeOptions):
    """All that says what a scan does, but for its store."""

    radius: Radii | None = option(
        None,
        "By default, 1 to the limit that `tilings` lists.",
        LATTICE,
        "R|R1-R2",
        python='A number, several, or a text such as "1-5".',
    )
    qubits: Radii | None = option(
        None, "Every torus with so many qubits, twisted ones too.", LATTICE, "N|N1-N2", python="Written as `radius` is."
    )
    time_limit: float | None = reworded(
        LimitOptions,
        "time_limit",
        Unstated(10),
        "Seconds for each candidate, 10 by default; a harder one is kept with its bounds. On groups, or on a graph "
        f"with `weight=`, seconds for the whole run; by default, spaces too large to finish get {SEARCH_SECONDS}.",
    )
    shard: Integers | None = option(None, "Do only part I of N, from 1; see `merge`.", MACHINE, "I/N")
