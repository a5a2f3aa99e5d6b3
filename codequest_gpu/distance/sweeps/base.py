"""What a sweep goes through, and how its work is written down."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.protocol import Backend, Tuning

# The nominal length of a batch. Limits and Ctrl-C are seen between batches.
BATCH_SECONDS = 0.2

# Rows that can be worked on apart, in any order and more than once.
Work = NDArray[Any]


class Wanted(NamedTuple):
    """The queries, as a kernel takes them. Older ones want more, so work done with them still counts."""

    marks: Words
    limits: NDArray[np.int32]


class Step(NamedTuple):
    """What is left of some work once its errors are kept. Each error is a set of the space's items."""

    rest: Work
    units: float  # of work that was done
    errors: Sequence[int] = ()
    fits: bool = True  # within the memory limit


class Recipe:
    """A dataclass that pickles without the tables that it has built."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in vars(type(self))["__dataclass_fields__"]}

    def forget_tables(self) -> None:
        """They are built again if they are needed."""
        for name in vars(self).keys() - self.__getstate__().keys():
            del vars(self)[name]


class Space(Recipe, ABC):
    """All that a backend needs to search part of one weight."""

    first_seconds: ClassVar[float] = BATCH_SECONDS  # batches start this short, and double
    reports_only_wanted: ClassVar[bool] = True

    @abstractmethod
    def whole(self) -> Work: ...

    @abstractmethod
    def step(self, backend: Backend, wanted: Wanted, work: Work, seconds: float, lean: bool = False) -> Step:
        """One batch of about that nominal time. With `lean` the rest has to travel, and should be few rows."""

    @abstractmethod
    def unit_seconds(self, tuning: Tuning) -> float: ...

    @abstractmethod
    def units(self, backend: Backend, wanted: Wanted, work: Work, seconds: float) -> float | None:
        """How much work this is, or an estimate that takes about that nominal time; None if it cannot be told."""

    @abstractmethod
    def divided(self, work: Work, parts: int) -> list[Work]:
        """The same work in at most so many parts, none of them empty."""

    @abstractmethod
    def _identity(self) -> Iterable[object]:
        """Everything that the meaning of a row of work depends on."""

    @cached_property
    def key(self) -> str:
        return digest(type(self).__name__, *self._identity())


def digest(*parts: object) -> str:
    """Of arrays and lists of whole numbers, and of plain values. It is the same on every machine."""
    hashed = hashlib.sha256()
    for part in parts:
        items = part.ravel().tolist() if isinstance(part, np.ndarray) else part
        hashed.update(f"{','.join(map(hex, items)) if isinstance(items, list | tuple) else items};".encode())
    return hashed.hexdigest()


def checksum(*arrays: NDArray[np.integer[Any]]) -> str:
    """As `digest`, for large arrays of 32-bit numbers."""
    return digest(*(hashlib.sha256(array.astype("<i4").tobytes()).hexdigest() for array in arrays))
