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
# By name: the file in kernels/, the task, and the words for its size.
_PROGRAMS = {
    "products": ("bz/cuda.cu", "the bz search", " on up to {:,} {}"),
    "clusters": ("cluster/cuda.cu", "the cluster search", " on up to {:,} columns"),
    "sparse": ("cluster/sparse.cu", "the sparse cluster search", ""),
    "witnesses": ("witnesses/cuda.cu", "the witness search", ""),
    "trellis": ("trellis/cuda.cu", "the trellis", ""),
    "sieve": ("labelings/cuda.cu", "the sieve", ""),
    "settle": ("labelings/settle.cu", "the sieve", " for up to {} parameters"),
    "patterns": ("patterns/cuda.cu", "the sieve for patterns", ""),
}


class Program(NamedTuple):
    """A CUDA file of kernels/ and the macros that specialise it."""

    name: str
    macros: tuple[tuple[str, int], ...] = ()

    @property
    def source(self) -> str:
        return _inlined(_PROGRAMS[self.name][0])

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
        return _PROGRAMS[self.name][1]

    @property
    def title(self) -> str:
        """The task, and the size that the macros specialise it for."""
        macros, (_, task, size) = dict(self.macros), _PROGRAMS[self.name]
        return task + size.format(64 * macros.get("WORDS", 0), "bits" if macros.get("PLANES") == 1 else "qubits")


def products_program(planes: int, words: int) -> Program:
    """For rows of so many planes, each of so many words."""
    return Program("products", (("PLANES", planes), ("WORDS", words)))


def clusters_program(words: int) -> Program:
    """For sets of so many words, or of the next count that has a kernel."""
    return Program("clusters", (("TEAM", WARP), ("WORDS", next(own for own in CLUSTER_WORDS if own >= words))))


def settle_program(words: int) -> Program:
    """The last stage of the sieve for labelings; `words` is one of SETTLE_WORDS."""
    return Program("settle", (("TEAM", WARP), ("WORDS", words)))


SPARSE_PROGRAM = Program("sparse", (("TEAM", WARP),))
WITNESS_PROGRAM = Program("witnesses", (("TEAM", WARP),))
TRELLIS_PROGRAM = Program("trellis")
SIEVE_PROGRAM = Program("sieve", (("LANES", WARP),))
PATTERN_PROGRAM = Program("patterns", (("LANES", WARP), ("TEAM", WARP)))


def kernel_folder() -> Path:
    """Inside the package once installed, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    return package / "kernels" if (package / "kernels" / "common").is_dir() else package.parent / "kernels"


@cache
def _inlined(file: str) -> str:
    """One string with every header in it, because CuPy's cache key does not cover included files."""
    included: set[Path] = set()

    def expand(path: Path) -> str:
        if path in included:
            return ""
        included.add(path)
        text = path.read_text(encoding="utf-8").replace("#pragma once\n", "")
        return re.sub(r'^#include "(.+)"$', lambda m: expand((path.parent / m[1]).resolve()), text, flags=re.MULTILINE)

    return expand(kernel_folder().resolve() / file)
