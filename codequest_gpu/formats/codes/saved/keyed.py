"""Data under keys: JSON, YAML, a .mat file or a Python dict."""

from collections.abc import Callable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.pauli import MAX_QUBITS, Paulis
from codequest_gpu.errors import InputError
from codequest_gpu.formats.codes import likeness
from codequest_gpu.formats.codes.options import ReadOptions
from codequest_gpu.formats.codes.parts import Operators, Part, Reading
from codequest_gpu.formats.codes.saved import arrays, schemas
from codequest_gpu.formats.codes.saved.keys import Entry, chosen, entries_of, several_codes
from codequest_gpu.formats.document import Document
from codequest_gpu.formats.sections.names import Role
from codequest_gpu.formats.text import normalized

_SIZES = ("n", "qubits", "nqubits", "numqubits", "physicalqubits")

TextReader = Callable[[Document], Reading]


def read(name: str, value: Any, options: ReadOptions, read_text: TextReader) -> Reading:
    if isinstance(value, Mapping):
        if "coupling_map" in value:
            raise InputError(f"{name} describes a device and no measurements; give it to scan as --graph")
        if paulis := schemas.known(name, value):
            return Reading(name, [Part(Operators(paulis))])
    reading = Reading(name, [])
    entries = chosen(reading, list(entries_of(name, value, Entry("", Role(), None))))
    reading.qubits = _size(name, value, entries[0].owner)
    return with_parts(reading, entries, options, read_text)


def with_parts(reading: Reading, entries: Sequence[Entry], options: ReadOptions, read_text: TextReader) -> Reading:
    name = reading.name
    supports = any(_holds_supports(entry, reading.qubits or options.qubits) for entry in entries)
    for path, role, data, _ in entries:
        where = f"{name} ({path})" if path else name
        if supports and role.side is not None and _is_numeric(data):
            reading.parts.append(Part(_of_supports(where, data, role.side, options.first_index or 0), path))
        elif arrays.is_array(data) or _is_numeric(data):
            reading.parts.append(Part(arrays.from_value(where, data, options), path, role))
        elif len(data):
            inner = read_text(_document(where, data))
            reading.parts += [Part(part.content, path, part.role.within(role)) for part in inner.parts]
            reading.notes += inner.notes
    lists = {p.name: p.content.paulis for p in reading.parts if isinstance(p.content, Operators) and not p.role.gauge}
    if len(lists) > 1 and likeness.are_separate_codes(list(lists.values())):
        raise several_codes(name, list(lists))
    return reading


def _size(name: str, value: Any, owner: str) -> int | None:
    for key in filter(None, owner.split(".")):
        value = value.get(key) if isinstance(value, Mapping) else None
    for key, size in value.items() if isinstance(value, Mapping) else ():
        if str(key).lower().replace("_", "") in _SIZES and isinstance(size, int | float | np.integer):
            if not 1 <= size <= MAX_QUBITS or size % 1:
                raise InputError(f"{name}, {key}: expected a number of qubits from 1 to the limit of {MAX_QUBITS:,}")
            return int(size)
    return None


def _is_numeric(value: Any) -> bool:
    """YAML makes a number of the row 1100, but not of 0011."""
    if not isinstance(value, list | tuple) or not value:
        return False
    if all(isinstance(item, Real) for item in value):
        return all(item < 10 for item in value)
    rows = all(isinstance(item, list | tuple | np.ndarray) for item in value)
    return rows and not any(isinstance(entry, str) for row in value for entry in row)


def _holds_supports(entry: Entry, qubits: int | None) -> bool:
    """Lists of qubit numbers, which have no repeats, rather than rows of bits."""
    rows = entry.value
    if entry.role.side is None or not _is_numeric(rows) or not isinstance(rows[0], list | tuple):
        return False
    if not all(all(isinstance(q, Integral) for q in row) and len(set(row)) == len(row) for row in rows):
        return False
    widths = set(map(len, rows))
    return len(widths) > 1 or qubits not in (None, *widths) or any(q > 1 for row in rows for q in row)


def _of_supports(where: str, rows: Any, side: int, first: int) -> Operators:
    for i, row in enumerate(rows):
        fits = isinstance(row, list | tuple) and all(type(q) is int and 0 <= q - first < MAX_QUBITS for q in row)
        if not fits or len(set(row)) < len(row):
            raise InputError(f"{where}, item {i + 1}: expected a list of distinct qubit numbers, counted from {first}")
    qubits = 1 + max((q - first for row in rows for q in row), default=0)
    paulis = Paulis(qubits, tuple(gf2.row_of([q - first for q in row]) << side * qubits for row in rows))
    return Operators(paulis, open_ended=True, numbered=True)


def _document(where: str, data: Any) -> Document:
    if isinstance(data, str):
        return Document(where, normalized(data))
    lines = []
    for number, item in enumerate(data, 1):
        if isinstance(item, list | tuple) and all(isinstance(entry, str | Real) for entry in item):
            item = " ".join(map(str, item))
        if not isinstance(item, str | Integral) or "\n" in (line := normalized(str(item)).strip("\n")):
            raise InputError(f"{where}, item {number}: expected one Pauli operator or one row of a matrix")
        lines.append(line)
    return Document(where, "\n".join(lines), itemized=True)
