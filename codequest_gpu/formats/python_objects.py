"""Measurements from Python objects. Other packages' types are known by name, so none is imported."""

import io
import os
from collections.abc import Mapping
from itertools import islice
from typing import Any

import numpy as np

from codequest_gpu.algebra.pauli import MAX_OPERATORS, Paulis
from codequest_gpu.distance.result import SolveResult
from codequest_gpu.errors import InputError
from codequest_gpu.formats import arrays, binary, json_file, reading, text
from codequest_gpu.formats.binary import Matrix
from codequest_gpu.formats.document import Document
from codequest_gpu.formats.measurements import TOO_MANY_OPERATORS, Measurements, measurements

_NAME = "operators"


def from_python(operators: object, *, format: str | None = None, layout: str | None = None) -> Measurements:
    """A `str` is the text of a file, and a `Path` names one. docs/formats.md lists the other types."""
    reading.check_options(format, layout)
    if isinstance(operators, os.PathLike):
        return reading.read_operators(os.fsdecode(operators), format, layout)
    return reading.as_measurements(_content(operators, format), layout)


def css_from_python(hx: object, hz: object) -> Measurements:
    """Each is an array, a qLDPC classical code, or the path of a file."""
    halves = [
        reading.read_half(os.fsdecode(half), side) if isinstance(half, str | os.PathLike) else _matrix(name, half)
        for side, (name, half) in enumerate((("hx", hx), ("hz", hz)))
    ]
    return binary.css(*halves)


def _content(operators: Any, format: str | None) -> reading.Content:
    if isinstance(operators, Measurements):
        return operators
    if isinstance(operators, Paulis):
        return measurements(_NAME, operators)
    if isinstance(operators, SolveResult):
        operators = operators.to_json()
    if isinstance(operators, Mapping):
        return json_file.from_object(_NAME, operators)
    if isinstance(operators, io.IOBase):
        operators = operators.read()
    if isinstance(operators, bytes):
        operators = text.decode(operators, _NAME)
    if isinstance(operators, str):
        return _text(operators, format)
    if _is(operators, "qldpc", "QuditCode"):
        matrix = _matrix(_NAME, operators.matrix)
        return binary.symplectic(matrix, "blocks")
    if _is(operators, "qldpc", "ClassicalCode"):
        raise InputError("a classical code has no Pauli operators; give two of them as hx and hz")
    if _is_sparse(operators) or (isinstance(operators, np.ndarray) and operators.dtype.kind not in "UO"):
        return _matrix(_NAME, operators)
    if _is(operators, "qiskit", "SparsePauliOp"):
        operators = operators.paulis
    if _is(operators, "stim", "PauliString") or _is(operators, "qiskit", "Pauli"):
        operators = [operators]
    try:
        iterator = iter(operators)
    except TypeError:
        raise InputError(f"cannot read operators from an object of type {type(operators).__name__}") from None
    items = list(islice(iterator, MAX_OPERATORS + 1))
    if len(items) > MAX_OPERATORS:
        raise InputError(f"{_NAME}: {TOO_MANY_OPERATORS}")
    if items and _is_numeric(items[0]):
        return _matrix(_NAME, items)
    lines = "\n".join(_line(item, number) for number, item in enumerate(items, 1))
    return reading.read_document(Document(_NAME, lines, itemized=True), format)


def _text(content: str, format: str | None) -> reading.Content:
    try:
        return reading.read_document(Document(_NAME, text.normalized(content)), format)
    except InputError as error:
        if "\n" not in content and os.path.exists(content):
            raise InputError(f"{error}. To read the file, pass pathlib.Path({content!r})") from None
        raise


def _line(item: Any, number: int) -> str:
    if _is(item, "qiskit", "SparsePauliOp") and len(item) == 1:
        item = item.paulis[0]
    if _is(item, "stim", "PauliString"):
        return _letters(*item.to_numpy())
    if _is(item, "qiskit", "Pauli"):  # its arrays, unlike its label, start at qubit 0
        return _letters(item.x, item.z)
    if isinstance(item, list | tuple | np.ndarray) and all(
        isinstance(letter, str) and len(letter) == 1 for letter in np.atleast_1d(np.array(item, object))
    ):
        item = "".join(np.atleast_1d(item))
    if not isinstance(item, str):
        raise InputError(f"{_NAME}, item {number}: expected one Pauli operator, not a {type(item).__name__}")
    line = text.normalized(item).strip("\n")
    if "\n" in line:
        raise InputError(f"{_NAME}, item {number}: expected one Pauli operator, not several lines")
    return line


def _letters(x: Any, z: Any) -> str:
    return bytes(np.frombuffer(b"IXZY", np.uint8)[x.astype(int) + 2 * z.astype(int)]).decode()


def _matrix(name: str, value: Any) -> Matrix:
    if _is(value, "qldpc", "ClassicalCode"):
        value = value.matrix
    if _is(value, "galois", "FieldArray") and type(value).order != 2:
        raise InputError(f"{name}: the field is GF({type(value).order}), and only GF(2), for qubits, can be read")
    if _is_sparse(value):
        arrays.checked_shape(name, value.shape)
        entries = value.reshape(-1, value.shape[-1]).tocoo()
        return arrays.from_coordinates(name, entries.shape, entries.row, entries.col, entries.data)
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name}: the rows of the matrix differ in length") from None
    return arrays.from_dense(name, array)


def _is_numeric(item: object) -> bool:
    """Whether a list that starts with this item is a matrix or one of its rows."""
    while isinstance(item, list | tuple) and item:
        item = item[0]
    if isinstance(item, np.ndarray | np.generic):
        return item.dtype.kind in "biufc"
    return isinstance(item, int | float)


def _is_sparse(value: object) -> bool:
    return type(value).__module__.startswith("scipy.sparse")


def _is(value: object, package: str, name: str) -> bool:
    return any(kind.__name__ == name and kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)
