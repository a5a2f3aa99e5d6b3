"""Data under keys: JSON, YAML, a .mat or .npz file, or a Python dict. A list or an array alone has an empty key."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.pauli import MAX_QUBITS, Paulis
from codequest_gpu.errors import InputError
from codequest_gpu.formats.codes import likeness, supports
from codequest_gpu.formats.codes.options import ReadOptions
from codequest_gpu.formats.codes.parts import Matrix, Operators, Part, Reading
from codequest_gpu.formats.codes.saved import arrays
from codequest_gpu.formats.codes.saved.keys import Entry, chosen, entries_of, several_codes
from codequest_gpu.formats.document import Document, quoted
from codequest_gpu.formats.sections.names import Role
from codequest_gpu.formats.text import normalized


def read(name: str, value: Any, options: ReadOptions, read_text: Callable[[Document], Reading]) -> Reading:
    if arrays.has_keys(value):
        if "coupling_map" in value:
            raise InputError(f"{name} describes a device and no measurements; give it to scan as `graph=`")
        if {"qubits", "stabilizers"} <= value.keys() and isinstance(value.get("gauge_qubits"), list):
            return Reading(name, [Part(Operators(_of_result(name, value)))])
        if {"schema_version", "n", "checks"} <= value.keys():  # an entry of the qLDPC Challenge
            value = {key: own for key, own in value.items() if key not in ("provenance", "locality", "distance")}
    reading = Reading(name, [])
    everything = list(entries_of(name, value, Entry("", Role(), None)))
    entries = chosen(reading, everything)
    reading.qubits = _size(name, everything, entries[0].owner, options)
    sided = [entry.value for entry in entries if options.one_sided or entry.role.side is not None]
    listed = any(supports.are_listed(rows, reading.qubits or options.qubits) for rows in sided)
    for path, role, data, _ in entries:
        where, parts = f"{name} ({path})" if path else name, []
        one_sided = options.one_sided or role.side is not None
        if listed and one_sided and _is_numeric(data):
            parts = [Part(supports.content(where, data, role.side, options, reading.qubits))]
        elif arrays.is_array(data) or _is_numeric(data):
            parts = [Part(arrays.from_value(where, data, replace(options, one_sided=one_sided)))]
        elif len(data):
            inner = read_text(_document(where, data))
            parts = inner.parts
            reading.notes += inner.notes
            reading.remarks += inner.remarks
        reading.parts += [Part(part.content, path, part.role.within(role)) for part in parts]
        rows = (part.content.rows if isinstance(part.content, Matrix) else part.content.paulis.rows for part in parts)
        reading.stabilizers += sum(map(len, rows)) * role.stabilizers
    lists = {p.name: p.content.paulis for p in reading.parts if isinstance(p.content, Operators) and not p.role.gauge}
    if len(lists) > 1 and likeness.are_separate_codes(list(lists.values())):
        raise several_codes(name, list(lists))
    return reading


def _of_result(name: str, value: Mapping[str, Any]) -> Paulis:
    """Of `solve --json`: the measurements if it lists them, or else the stabilizers and gauge operators."""
    qubits, pairs = value["qubits"], (pair if isinstance(pair, Mapping) else {} for pair in value["gauge_qubits"])
    lists = {key: value.get(key, []) for key in ("stabilizers", "measurements")}
    lists["gauge_qubits"] = [pair.get(key) for pair in pairs for key in "xz"]
    for key, strings in lists.items():
        for i, own in enumerate(strings if isinstance(strings, list) and type(qubits) is int else [None]):
            if not (isinstance(own, str) and _is_operator(own, qubits)):
                raise InputError(
                    f"{name}, {key}[{i}]: expected a string of {quoted(str(qubits))} letters from IXYZ, or factors "
                    "such as X3 Z17 on that many qubits"
                )
    stabilizers, measured, gauge = (tuple(pauli.from_text(own, qubits) for own in rows) for rows in lists.values())
    if measured and gf2.Span(measured).reduced() != gf2.Span(stabilizers + gauge).reduced():
        raise InputError(f"{name}: its measurements are of another code than its stabilizers and gauge qubits")
    return Paulis(qubits, measured or stabilizers + gauge)


def _is_operator(text: str, qubits: int) -> bool:
    if not re.fullmatch(r"[IXYZ][0-9]{1,9}(?: [IXYZ][0-9]{1,9})*+", text):
        return len(text) == qubits and bool(re.fullmatch("[IXYZ]+", text))
    numbers = [int(factor[1:]) for factor in text.split()]
    return len(set(numbers)) == len(numbers) and max(numbers) < qubits <= MAX_QUBITS


def _size(name: str, entries: Sequence[Entry], owner: str, options: ReadOptions) -> int | None:
    keys = "n|(?:n|num|physical)?_?qubits" + "|(?:n|num)_?cols|columns" * options.one_sided
    for path, _, size, own in entries:
        if own == owner and isinstance(size, Real) and re.fullmatch(keys, path.removeprefix(f"{owner}.").lower()):
            if size not in range(1, MAX_QUBITS + 1):
                raise InputError(f"{name}, {path}: expected a number of qubits from 1 to the limit of {MAX_QUBITS:,}")
            return int(float(size))
    return None


def _is_numeric(value: Any) -> bool:
    """YAML makes a number of the row 1100, but not of 0011."""
    if not isinstance(value, list | tuple) or not value:
        return False
    if all(isinstance(item, Real | np.bool_) for item in value):
        return all(item < 10 for item in value)
    rows = all(isinstance(item, list | tuple | np.ndarray) for item in value)
    return rows and not any(isinstance(entry, str) for row in value for entry in row)


def _document(where: str, data: Any) -> Document:
    if isinstance(data, str):
        return Document(where, normalized(data))
    if set(map(type, data)) == {str} and not any("\n" in item for item in data):  # the usual list, in one step
        text = "\n".join(data)
        if normalized(text) is text and "!" not in text:
            return Document(where, text, itemized=True)
    lines = []
    for number, item in enumerate(data, 1):
        if isinstance(item, list | tuple | np.ndarray):  # letters, entries, or letters with their qubits
            flat = all(isinstance(entry, str | Integral) for entry in item)
            item = (" " * any(len(str(own)) > 1 for own in item)).join(map(str, item)) if flat else str(tuple(item))
        if not isinstance(item, str | Integral) or "\n" in (line := normalized(str(item)).strip("\n")):
            found = "several lines" if isinstance(item, str) else f"a {type(item).__name__}"
            raise InputError(f"{where}, item {number}: expected one Pauli operator or one row of bits, not {found}")
        if line.startswith("!!"):
            raise InputError(f"{where} holds Python objects ({quoted(line)}), which are never loaded; save plain lists")
        lines.append(line)
    return Document(where, "\n".join(lines), itemized=True)
