"""The compiled module, which the install builds for several instruction sets or, without a compiler, not at all."""

import importlib
from functools import cache
from typing import Any

from codequest_gpu.errors import UnavailableError


def builds() -> list[str]:
    """The builds that this processor can run, best first."""
    return [*load("portable").vector_builds(), "portable"]


def load(build: str) -> Any:
    try:
        return importlib.import_module(f"_codequest_native.{build}")
    except ImportError as error:
        raise UnavailableError(
            f"the native module was not built ({error}); install a C++17 compiler and reinstall the package"
        ) from error


@cache
def best() -> Any:
    """The best build, or None."""
    try:
        return load(builds()[0])
    except UnavailableError:
        return None
