"""NumPy and SciPy arrays as binary matrices."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.pauli import MAX_OPERATORS
from codequest_gpu.errors import InputError
from codequest_gpu.formats.binary import MAX_COLUMNS, Matrix
from codequest_gpu.formats.measurements import TOO_MANY_OPERATORS, TOO_MANY_QUBITS, row_of


def checked_shape(name: str, shape: Sequence[int]) -> tuple[int, int]:
    """The numbers of rows and columns. A vector is one row."""
    if len(shape) not in (1, 2) or min(shape) < 0 or shape[-1] == 0:
        raise InputError(f"{name}: expected a matrix with a row for each operator, not shape {tuple(shape)}")
    height, width = (1, *shape)[-2:]
    if height > MAX_OPERATORS:
        raise InputError(f"{name}: {height:,} rows are {TOO_MANY_OPERATORS}")
    if width > MAX_COLUMNS:
        raise InputError(f"{name}: {width:,} columns are {TOO_MANY_QUBITS}")
    return int(height), int(width)


def from_dense(name: str, array: NDArray[Any]) -> Matrix:
    height, width = checked_shape(name, array.shape)
    _check_type(name, array)
    array = array.reshape(height, width)
    rows: list[int] = []
    for start in range(0, height, 1024):  # bounds the temporary copies
        slab = array[start : start + 1024]
        ones = slab == 1
        if len(wrong := np.argwhere(~ones & (slab != 0))):
            i, j = wrong[0]
            raise _not_a_bit(name, start + i, j, slab[i, j])
        rows += gf2.from_bits(ones)
    return Matrix(name, width, tuple(rows))


def from_coordinates(name: str, shape: Sequence[int], i: NDArray[Any], j: NDArray[Any], values: NDArray[Any]) -> Matrix:
    """From the entries of a sparse matrix. Entries at one place add up, as in SciPy."""
    height, width = checked_shape(name, shape)
    _check_type(name, values)
    well_formed = i.shape == j.shape == values.shape == (i.size,) and {i.dtype.kind, j.dtype.kind} <= {
        "i",
        "u",
    }
    if not well_formed or np.any((i < 0) | (i >= height) | (j < 0) | (j >= width)):
        raise InputError(f"{name}: the sparse matrix's indices do not fit its shape")
    places, which = np.unique(i.astype(np.int64) * width + j.astype(np.int64), return_inverse=True)
    sums = np.bincount(which, values.astype(np.float64), len(places))
    if len(wrong := np.flatnonzero((sums != 0) & (sums != 1))):
        row, column = divmod(int(places[wrong[0]]), width)
        raise _not_a_bit(name, row, column, f"{sums[wrong[0]]:g}")
    ones = places[sums == 1]
    ends = np.searchsorted(ones, np.arange(height + 1) * width)
    rows = tuple(row_of((ones[ends[row] : ends[row + 1]] % width).tolist()) for row in range(height))
    return Matrix(name, width, rows)


def _check_type(name: str, array: NDArray[Any]) -> None:
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name}: expected zeros and ones, not entries of type {array.dtype}")


def _not_a_bit(name: str, row: int, column: int, value: object) -> InputError:
    return InputError(f"{name}, entry [{row}, {column}]: a matrix entry must be 0 or 1, not {value}")
