"""NumPy's .npy and .npz, SciPy's `save_npz` included.

`numpy.load` allocates whatever a header claims, so headers are checked here first. Nothing is unpickled.
"""

import io
import math
import tokenize
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.errors import InputError
from codequest_gpu.formats import arrays, binary
from codequest_gpu.formats.binary import Matrix
from codequest_gpu.formats.document import quoted
from codequest_gpu.formats.text import MAX_BYTES

NPY_MAGIC = npy.MAGIC_PREFIX


def read_npy(name: str, data: bytes) -> Matrix:
    with _damage_reported(name, ".npy"):
        return arrays.from_dense(name, _array(name, io.BytesIO(data), is_matrix=True))


def read_npz(name: str, data: bytes) -> Matrix | tuple[Matrix, Matrix]:
    """The arrays `hx` and `hz`; or else one sparse matrix, the array `matrix`, or the only array."""
    with _damage_reported(name, ".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {
            member[:-4].lower().replace("_", ""): member for member in archive.namelist() if member.endswith(".npy")
        }

        def load(key: str, is_matrix: bool = False) -> NDArray[Any]:
            with archive.open(members[key]) as file:
                return _array(name, file, is_matrix)

        def matrix(key: str) -> Matrix:
            return arrays.from_dense(f"{name} ({key})", load(key, is_matrix=True))

        if {"hx", "hz"} <= members.keys():
            return matrix("hx"), matrix("hz")
        if {"format", "shape", "data"} <= members.keys():
            parts = ("format", "shape", "data", "indices", "indptr", "row", "col", "coords")
            return _sparse(name, {key: load(key) for key in parts if key in members})
        if "matrix" in members or len(members) == 1:
            return matrix("matrix" if "matrix" in members else next(iter(members)))
    if not members:
        raise InputError(f"{name} is a zip archive without arrays; save a workbook as CSV")
    held = ", ".join(quoted(member[:-4]) for member in list(members.values())[:8])
    raise InputError(f"{name} holds {held}; expected one array, or the two arrays 'hx' and 'hz'")


def npy_bytes(paulis: Paulis) -> bytes:
    file = io.BytesIO()
    np.save(file, gf2.to_bits(paulis.rows, 2 * paulis.qubits))
    return file.getvalue()


def npz_bytes(paulis: Paulis) -> bytes:
    """The (X|Z) array `matrix`, and for a CSS code `hx` and `hz` as well."""
    held: dict[str, Any] = {"matrix": gf2.to_bits(paulis.rows, 2 * paulis.qubits)}
    if halves := binary.css_halves(paulis):
        held["hx"], held["hz"] = (gf2.to_bits(half, paulis.qubits) for half in halves)
    file = io.BytesIO()
    np.savez_compressed(file, **held)
    return file.getvalue()


@contextmanager
def _damage_reported(name: str, kind: str) -> Iterator[None]:
    damage = (ValueError, TypeError, LookupError, EOFError, OSError, RuntimeError, OverflowError, SyntaxError)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except (*damage, zipfile.BadZipFile, zlib.error, tokenize.TokenError) as error:
        raise InputError(f"{name} is not a readable {kind} file: {quoted(str(error))}") from None


def _array(name: str, file: IO[bytes], is_matrix: bool) -> NDArray[Any]:
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, fortran_order, dtype = read_header(file)
    if dtype.hasobject:
        raise InputError(f"{name} holds pickled objects, which are never loaded; save an array of 0 and 1")
    if is_matrix:
        arrays.checked_shape(name, shape)
    size = math.prod(shape) * dtype.itemsize
    if not 0 <= size <= MAX_BYTES:
        raise InputError(f"{name}: an array of shape {shape} is larger than the limit of {MAX_BYTES:,} bytes")
    data = file.read(size)
    if len(data) < size:
        raise InputError(f"{name}: the header declares shape {shape}, but the data ends early")
    return np.frombuffer(data, dtype).reshape(shape, order="F" if fortran_order else "C")


def _sparse(name: str, parts: dict[str, NDArray[Any]]) -> Matrix:
    kind = parts["format"].astype(str).item()
    shape = arrays.checked_shape(name, parts["shape"].tolist())
    if kind == "coo":
        i, j = parts["coords"] if "coords" in parts else (parts["row"], parts["col"])
    elif kind in ("csr", "csc"):
        counts = np.diff(parts["indptr"])
        if np.any((counts < 0) | (counts > parts["indices"].size)) or counts.sum() != parts["indices"].size:
            raise ValueError("indptr does not match indices")
        i, j = np.repeat(np.arange(len(counts)), counts), parts["indices"]
        if kind == "csc":
            i, j = j, i
    else:
        raise InputError(f"{name}: a sparse matrix must be saved as csr, csc or coo, not {quoted(kind)}")
    return arrays.from_coordinates(name, shape, i, j, parts["data"])
