"""How a distance search is to be run."""

import re
from dataclasses import dataclass
from typing import Self

from codequest_gpu.backends.jobs.rules import ALL_RULES, Rule
from codequest_gpu.errors import InputError
from codequest_gpu.options import ENGINES as ENGINES
from codequest_gpu.options import LimitOptions, SolverOptions

DEFAULT_MEMORY_LIMIT = 2 << 30


@dataclass(frozen=True)
class Reductions:
    """The reductions of a search, for `reductions=`. Switching one off changes the time and never the profile.

    >>> import codequest_gpu as cq
    >>> cq.solve(["XXXX", "ZZZZ"], reductions=cq.Reductions(css=False, symmetry=False)).distance
    2

    Attributes:
        blocks: Solve the tensor factors of a code apart.
        css: Split a code that is CSS up to one-qubit Cliffords into two binary problems; in a circuit, drop the
            detectors of the other basis.
        cycles: Use shortest cycles where each error flips at most two checks.
        even_weights: Skip the odd weights where all undetectable errors are even.
        packing: Bound a distance from below by logical operators that overlap little.
        symmetry: Skip the errors that an automorphism of the code maps to others that are tried.
        random_witnesses: Look for light errors at random, which gives upper bounds early.
        folds: Bound a circuit's distance from below by adding up the detectors of different rounds.
        trellis: Let the planner use dynamic programming over a tree of cuts, where that is narrow.
    """

    blocks: bool = True
    css: bool = True
    cycles: bool = True
    even_weights: bool = True
    packing: bool = True
    symmetry: bool = True
    random_witnesses: bool = True
    folds: bool = True
    trellis: bool = True


@dataclass(frozen=True)
class SearchOptions:
    """What the search reads of a user's options, which are explained and checked in `codequest_gpu.options`.

    Dask workers unpickle it. `memory_limit` is in bytes.
    """

    engine: str = SolverOptions.engine
    time_limit: float | None = None
    memory_limit: int = DEFAULT_MEMORY_LIMIT
    seed: int = SolverOptions.seed
    reductions: Reductions = Reductions()
    distance_only: bool = False
    rules: Rule = ALL_RULES
    at_least: int | None = None
    xz: bool = False
    resumable: bool = False  # work that the time limit cuts short is kept
    sparse: bool = False  # the result's operators are written by their supports

    @classmethod
    def of(cls, given: LimitOptions, resumable: bool = False) -> Self:
        """With each value that `given` has under the name of a field; None stands for the default."""
        own = {name: value for name in cls.__dataclass_fields__ if (value := getattr(given, name, None)) is not None}
        own["memory_limit"] = _parse_size(given.memory_limit)
        if own.get("at_least") and getattr(given, "count", False):  # a count needs the distance
            own["distance_only"] = True
        return cls(**own, resumable=resumable)


def _parse_size(size: int | str | None) -> int:
    """A memory limit in bytes, from a number or from text such as 512M, 4GB or 1.5GiB."""
    if size is None:
        return DEFAULT_MEMORY_LIMIT
    match = re.fullmatch(r"(\d{1,20}(?:\.\d*)?|\.\d+)\s*(?:([KMGT])I?)?B?", str(size).strip().upper())
    count = int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")) if match else 0
    if count < 1:
        raise InputError(f"the memory limit must be a size such as 512M or 4G, not {size!r}")
    return count
