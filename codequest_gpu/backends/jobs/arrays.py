"""Laying arrays out as the kernels read them."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.jobs.translations import Ints


def aligned_empty(size: int, dtype: DTypeLike) -> NDArray[Any]:
    """An array that starts on a cache line, so that no vector load straddles two."""
    buffer = np.empty(size + 64, dtype=dtype)
    return buffer[-buffer.ctypes.data % 64 // buffer.itemsize :][:size]


def aligned(rows: Words) -> Words:
    """A contiguous copy in such an array."""
    copy = aligned_empty(rows.size, np.uint64).reshape(rows.shape)
    copy[...] = rows
    return copy


def digits_of(numbers: NDArray[np.uint64], radices: Sequence[int]) -> Ints:
    """A row for each number, with the most significant digit first."""
    rows = np.empty((len(numbers), len(radices)), dtype=np.int32)
    for place in reversed(range(len(radices))):
        numbers, rows[:, place] = np.divmod(numbers, np.uint64(radices[place]))
    return rows


class Packed(NamedTuple):
    """The table that a sieve's space.h reads, and the scratch that one candidate needs on one torus."""

    table: Ints
    ints: int
    words: int
    first_ints: int  # for the work before the search for errors
    first_words: int
    record: int = 0  # for labelings: the ints of a system, and those for the work on the unit cell
    cell: int = 0


def pack_table(
    scalars: Iterable[int], arrays: Sequence[Sequence[NDArray[np.integer]]], starts: Iterable[NDArray[np.integer]]
) -> Ints:
    """The scalars, where each array begins, the `starts` within the scratch, and then the arrays, each in parts."""
    numbers, places = np.array(list(scalars)), np.concatenate(list(starts))
    header = len(numbers) + len(arrays) + len(places)
    begins = np.cumsum([header, *(sum(part.size for part in own) for own in arrays)])[:-1]
    parts = [numbers, begins, places, *(part.ravel() for own in arrays for part in own)]
    return np.concatenate(parts, dtype=np.int32, casting="same_kind")
