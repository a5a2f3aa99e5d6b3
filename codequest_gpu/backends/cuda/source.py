"""The source and options that CuPy compiles."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

WARP = 32
BLOCK = 128  # the kernels' __launch_bounds__
# The word counts that the kernels are compiled for; wider jobs stay on the host.
SETTLE_WORDS = (1, 2, 3, 4, 7)
CLUSTER_WORDS = (16, 32, 64, 256)
PATTERN_WORDS = (2, 4)


class Program(NamedTuple):
    """A file of kernels/cuda and the macros that specialise it."""

    name: str
    macros: tuple[tuple[str, int], ...] = ()

    @property
    def source(self) -> str:
        return _inlined(self.name)

    @property
    def options(self) -> tuple[str, ...]:
        return "--std=c++17", *(f"-DCQ_{macro}={value}" for macro, value in self.macros)

    @property
    def words(self) -> int:
        return dict(self.macros)["WORDS"]

    @property
    def planes(self) -> int:
        return dict(self.macros)["PLANES"]

    @property
    def task(self) -> str:
        """What it is a part of, for a person to read."""
        return _TASKS[self.name]

    @property
    def title(self) -> str:
        match self.name:
            case "products":
                return f"{self.task} on up to {64 * self.words:,} {'bits' if self.planes == 1 else 'qubits'}"
            case "clusters":
                return f"{self.task} on up to {64 * self.words:,} columns"
            case "settle":
                return f"{self.task} for up to {64 * self.words} parameters"
            case "patterns":
                return f"{self.task} on up to {64 * self.words} qubits"
        return self.task


_TASKS = {
    "products": "the bz search",
    "clusters": "the cluster search",
    "witnesses": "the witness search",
    "sieve": "the sieve",
    "settle": "the sieve",
    "patterns": "the sieve for patterns",
}


def products_program(planes: int, words: int) -> Program:
    return Program("products", (("PLANES", planes), ("WORDS", words)))


def clusters_program(words: int) -> Program:
    """For sets of so many words, or of the next count that has a kernel."""
    return Program("clusters", (("TEAM", WARP), ("WORDS", next(own for own in CLUSTER_WORDS if own >= words))))


def settle_program(words: int) -> Program:
    return Program("settle", (("TEAM", WARP), ("WORDS", words)))


def patterns_program(words: int) -> Program:
    return Program("patterns", (("LANES", WARP), ("WORDS", words)))


WITNESS_PROGRAM = Program("witnesses", (("TEAM", WARP),))
SIEVE_PROGRAM = Program("sieve", (("LANES", WARP),))


def kernel_folder() -> Path:
    """Inside the package once installed, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    return package / "kernels" if (package / "kernels" / "bits.h").is_file() else package.parent / "kernels"


@cache
def _inlined(name: str) -> str:
    """One string with every header in it, because CuPy's cache key does not cover included files."""
    included: set[Path] = set()

    def expand(path: Path) -> str:
        if path in included:
            return ""
        included.add(path)
        text = path.read_text(encoding="utf-8").replace("#pragma once\n", "")
        return re.sub(r'^#include "(.+)"$', lambda m: expand((path.parent / m[1]).resolve()), text, flags=re.MULTILINE)

    return expand(kernel_folder().resolve() / "cuda" / f"{name}.cu")
