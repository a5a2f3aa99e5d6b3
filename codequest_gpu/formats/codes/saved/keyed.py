"""Data under keys: JSON, YAML, a .mat file or a Python dict. A key names its data as a heading does."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from codequest_gpu.algebra.pauli import MAX_OPERATORS, MAX_QUBITS, Paulis
from codequest_gpu.errors import InputError
from codequest_gpu.formats.codes.options import ReadOptions
from codequest_gpu.formats.codes.parts import TOO_MANY_OPERATORS, Operators, Part, Reading, left_out, row_of
from codequest_gpu.formats.codes.saved import arrays, schemas
from codequest_gpu.formats.document import Document, quoted
from codequest_gpu.formats.sections.names import Role, Use, role_of, words_of
from codequest_gpu.formats.text import normalized

_SIZES = ("n", "qubits", "nqubits", "numqubits", "physicalqubits")
_DEPTH = 8
_EXPECTED = "expected the key 'stabilizers', 'gauge', 'checks' or 'h', or the keys 'hx' and 'hz'"

TextReader = Callable[[Document], Reading]


class Entry(NamedTuple):
    path: str
    role: Role
    value: Any
    owner: str = ""  # the path of the mapping that would be its code


def read(name: str, value: Any, options: ReadOptions, read_text: TextReader) -> Reading:
    if isinstance(value, Mapping):
        if "coupling_map" in value:
            raise InputError(f"{name} describes a device and no measurements; give it to scan as --graph")
        if paulis := schemas.known(name, value):
            return Reading(name, [Part(Operators(paulis))])
    reading = Reading(name, [])
    entries = chosen(reading, list(_entries(name, value, Entry("", Role(), None), 0)))
    reading.qubits = _size(name, value, entries[0].owner)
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
    return reading


def chosen(reading: Reading, entries: Sequence[Entry]) -> list[Entry]:
    """The entries that hold measurements. The user is told of any other that might have."""
    name = reading.name
    logical = [entry.path for entry in entries if entry.role.use is Use.LOGICAL]
    others = [entry for entry in entries if entry.role.use is not Use.LOGICAL]
    named = [entry for entry in others if entry.role.is_given]
    found = [entry for entry in named if entry.role.sure or _holds_letters(entry.value)]
    tables = [entry for entry in others if _is_table(entry.value)]
    found = found or [entry for entry in named if _is_table(entry.value)] or tables * (len(tables) == 1)
    if not found:
        held = ", ".join(quoted(entry.path) for entry in entries[:8])
        raise InputError(f"{name}{f' holds {held};' if held else ':'} {_EXPECTED}")
    if len(owners := list(dict.fromkeys(entry.owner for entry in found))) > 1:
        raise InputError(
            f"{name}: there seem to be {len(owners)} codes here, under {_listed(owners)}; give one at a time"
        )
    # Beside Hx and Hz, a bare symbol such as H or Mx is made from them, by a convention that the file does not state.
    if {"hx", "hz"} <= {_symbol(entry.path) for entry in found}:
        found = [e for e in found if _symbol(e.path) in ("hx", "hz") or e.role.gauge or e.role.spelled_out]
    if logical:
        reading.notes.append(f"{name}: {left_out(logical)}")
    paths = {entry.path for entry in found}
    if unread := [entry.path for entry in tables if entry.path not in paths]:
        reading.notes.append(f"{name}: read {_listed([entry.path for entry in found])}, and not {_listed(unread)}")
    return found


def _symbol(path: str) -> str:
    return "".join(words_of(path.rpartition(".")[2]))


def _listed(paths: Sequence[str]) -> str:
    return ", ".join(quoted(path or "the top") for path in paths[:6]) + ", ..." * (len(paths) > 6)


def _entries(name: str, value: Any, outer: Entry, depth: int) -> Iterator[Entry]:
    path, role, _, owner = outer
    listed = isinstance(value, list | tuple)
    if depth > _DEPTH or (listed and len(value) > MAX_OPERATORS):
        raise InputError(f"{name} ({path[:40]}): {TOO_MANY_OPERATORS if depth <= _DEPTH else 'nested too deeply'}")
    is_named = role.is_given
    if role.use is Use.LOGICAL and (listed or isinstance(value, Mapping)):
        yield outer
    elif isinstance(value, Mapping):
        for key, item in value.items():
            own = role_of(str(key))
            own = own.within(role)._replace(sure=own.sure) if is_named and not own.use else own.within(role)
            inner = Entry(f"{path}.{key}".lstrip("."), own, None, owner if is_named else path)
            yield from _entries(name, item, inner, depth + 1)
    elif listed and value and all(isinstance(item, Mapping) for item in value):
        for i, item in enumerate(value):
            letter = next((item[key] for key in ("type", "basis") if item.get(key) in ("X", "Z")), None)
            own = role._replace(side="XZ".index(letter)) if letter and is_named else role
            found = list(_entries(name, item, Entry(f"{path}[{i}]", own, None, owner), depth + 1))
            halves = [entry for entry in found if entry.role.side is not None and entry.role.sure]
            if is_named and len(halves) > 1:
                raise InputError(f"{name} ({path}[{i}]): expected one operator, as a Pauli string")
            yield from found
    elif listed:
        is_one_support = role.side is not None and "[" in path and all(type(item) is int for item in value)
        yield outer._replace(value=[value] if is_one_support else value)
    elif arrays.is_array(value) or (isinstance(value, str) and _is_text_of_rows(path, value)):
        yield outer._replace(value=value)


def _is_text_of_rows(path: str, text: str) -> bool:
    role = role_of(path.rpartition(".")[2])
    return len(text) > 1 and (_holds_letters(text) or not text.strip("01 |") or (role.sure and role.is_given))


def _size(name: str, value: Any, owner: str) -> int | None:
    for key in filter(None, owner.split(".")):
        value = value.get(key) if isinstance(value, Mapping) else None
    for key, size in value.items() if isinstance(value, Mapping) else ():
        if str(key).lower().replace("_", "") in _SIZES and isinstance(size, int | float | np.integer):
            if not 1 <= size <= MAX_QUBITS or size % 1:
                raise InputError(f"{name}, {key}: expected a number of qubits from 1 to the limit of {MAX_QUBITS:,}")
            return int(size)
    return None


def _holds_letters(value: Any) -> bool:
    first = value[0] if isinstance(value, list | tuple) and value else value
    return isinstance(first, str) and len(first) > 1 and not first.strip("IXYZ_.+-*,0123456789 \n") and first.isupper()


def _is_table(value: Any) -> bool:
    """Whether it could be operators, whatever its key."""
    if arrays.is_array(value):
        return len(value.shape) == 2
    first = value[0] if isinstance(value, list | tuple) and value else None
    return (
        _holds_letters(value) or isinstance(first, list | tuple) or (isinstance(first, str) and not first.strip("01 |"))
    )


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
    paulis = Paulis(qubits, tuple(row_of([q - first for q in row]) << side * qubits for row in rows))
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
