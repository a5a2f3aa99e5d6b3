"""NumPy and SciPy arrays as matrices over GF(2) or GF(4)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.pauli import MAX_OPERATORS
from codequest_gpu.errors import InputError
from codequest_gpu.formats.codes import gf4
from codequest_gpu.formats.codes.options import ReadOptions
from codequest_gpu.formats.codes.parts import MAX_COLUMNS, TOO_MANY_OPERATORS, TOO_MANY_QUBITS, Content, Matrix


def is_of(value: object, package: str, name: str) -> bool:
    """Other packages' types are known by name, so that none is imported."""
    return any(kind.__name__ == name and kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def is_array(value: object) -> bool:
    """Dense or sparse, and of numbers."""
    return _is_sparse(value) or (isinstance(value, np.ndarray) and value.dtype.kind not in "UO")


def _is_sparse(value: object) -> bool:
    return type(value).__module__.startswith("scipy.sparse")


def from_value(name: str, value: Any, options: ReadOptions) -> Content:
    """From an array of NumPy, SciPy or galois, or from nested lists."""
    order = type(value).order if is_of(value, "galois", "FieldArray") else None
    if order not in (None, 2, 4):
        raise InputError(f"{name}: the field is GF({order}), and only GF(2) and GF(4), for qubits, can be read")
    if _is_sparse(value):
        checked_shape(name, value.shape)
        entries = value.reshape(-1, value.shape[-1]).tocoo()
        return from_coordinates(name, entries.shape, (entries.row, entries.col), entries.data, options)
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name}: the rows of the matrix differ in length") from None
    height, width = checked_shape(name, array.shape)
    _check_type(name, array)
    array, top = array.reshape(height, width), 3 if options.quaternary or order == 4 else 1
    planes: list[list[int]] = [[] for _ in range(top.bit_length())]
    for start in range(0, height, 1024):  # bounds the temporary copies
        slab = array[start : start + 1024]
        if len(wrong := np.argwhere(~_are_entries(slab, top))):
            i, j = wrong[0]
            raise _not_an_entry(name, start + i, j, slab[i, j], top)
        for bit, plane in enumerate(planes):
            plane += gf2.from_bits(slab.astype(np.uint8) & 1 << bit != 0)
    return _content(name, width, planes, options)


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


def from_coordinates(
    name: str,
    shape: Sequence[int],
    indices: tuple[NDArray[Any], NDArray[Any]],
    values: NDArray[Any],
    options: ReadOptions,
) -> Content:
    """From the entries of a sparse matrix. Entries at one place add up, as in SciPy."""
    height, width = checked_shape(name, shape)
    _check_type(name, values)
    i, j = indices
    well_formed = i.shape == j.shape == values.shape == (i.size,) and i.dtype.kind in "iu" and j.dtype.kind in "iu"
    if not well_formed or np.any((i < 0) | (i >= height) | (j < 0) | (j >= width)):
        raise InputError(f"{name}: the sparse matrix's indices do not fit its shape")
    places, which = np.unique(i.astype(np.int64) * width + j.astype(np.int64), return_inverse=True)
    sums = np.bincount(which, values.astype(np.float64), len(places))
    top = 3 if options.quaternary else 1
    if len(wrong := np.flatnonzero(~_are_entries(sums, top))):
        row, column = divmod(int(places[wrong[0]]), width)
        raise _not_an_entry(name, row, column, f"{sums[wrong[0]]:g}", top)
    planes = []
    for bit in range(top.bit_length()):
        ones = places[sums.astype(np.uint8) >> bit & 1 == 1]
        ends = np.searchsorted(ones, np.arange(height + 1) * width)
        planes.append([gf2.row_of((ones[ends[row] : ends[row + 1]] % width).tolist()) for row in range(height)])
    return _content(name, width, planes, options)


def _content(name: str, width: int, planes: list[list[int]], options: ReadOptions) -> Content:
    if len(planes) == 1:
        return Matrix(width, tuple(planes[0]))
    return gf4.operators(name, width, planes[0], planes[1], options)


def _are_entries(values: NDArray[Any], top: int) -> NDArray[np.bool_]:
    return np.logical_or.reduce([values == entry for entry in range(top + 1)])


def _check_type(name: str, array: NDArray[Any]) -> None:
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name}: expected zeros and ones, not entries of type {array.dtype}")


def _not_an_entry(name: str, row: int, column: int, value: object, top: int) -> InputError:
    hint = f"; {gf4.CHOICE}" if str(value) in ("2", "3", "2.0", "3.0") else ""
    allowed = "0 or 1" if top == 1 else "0, 1, 2 or 3"
    return InputError(f"{name}, entry [{row}, {column}]: a matrix entry must be {allowed}, not {value}{hint}")
