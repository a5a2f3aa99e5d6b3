"""Exact search for quantum subsystem codes: `solve` one set of measurements, or `scan` a lattice or patterns.

`__init__.pyi` lists the public names. Each is imported on first use, which keeps `--help` from waiting for NumPy.
"""

import importlib
import sys
from functools import cache

from codequest_gpu.moved import Finder

__version__ = "0.6.0"

sys.meta_path.append(Finder())


@cache
def _modules() -> dict[str, str]:
    """The module of each public name."""
    with open(f"{__file__}i", encoding="utf-8") as stub:
        return {words[-1]: words[1] for words in map(str.split, stub) if words[:1] == ["from"]}


def __getattr__(name: str) -> object:
    modules = _modules()
    if name != "__all__" and name not in modules:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = sorted(modules) if name == "__all__" else getattr(importlib.import_module(modules[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*sys.modules[__name__].__all__, "__version__"]
