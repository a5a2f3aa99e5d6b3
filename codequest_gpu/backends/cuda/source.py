"""The source and options that CuPy compiles."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

WARP = 32
BLOCK = 128  # the kernels' __launch_bounds__
# The sieve is compiled for word counts up to this; wider labelings are left to the host.
SIEVE_WORDS = 4


class Program(NamedTuple):
    """A file of kernels/cuda and the macros that specialise it."""

    name: str
    macros: tuple[tuple[str, int], ...] = ()

    @property
    def source(self) -> str:
        return _inlined(self.name)

    @property
    def options(self) -> tuple[str, ...]:
        return "--std=c++17", *(f"-DCQ_{macro}={value}" for macro, value in (("LANES", WARP), *self.macros))


def products_program(planes: int, words: int) -> Program:
    return Program("products", (("PLANES", planes), ("WORDS", words)))


def clusters_program(words: int) -> Program:
    return Program("clusters", (("WORDS", words),))


SIEVE_PROGRAM = Program("sieve")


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
