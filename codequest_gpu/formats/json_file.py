"""JSON: a result of `solve --json`, or an entry of the qLDPC Challenge."""

import json
import re
from collections.abc import Mapping
from typing import Any

from codequest_gpu.algebra import pauli
from codequest_gpu.algebra.pauli import MAX_OPERATORS, MAX_QUBITS, Paulis
from codequest_gpu.errors import InputError
from codequest_gpu.formats import typed_text
from codequest_gpu.formats.document import Document, quoted
from codequest_gpu.formats.measurements import TOO_MANY_OPERATORS, Measurements, measurements, row_of

_NOT_JSON = re.compile(r"^[ \t]*(?:```|//|#).*", re.MULTILINE)


def bare(text: str) -> str:
    """The text with blanks for comment lines and Markdown fences."""
    return _NOT_JSON.sub(typed_text.blank, text) if any(mark in text for mark in "`/#") else text


def parse(document: Document) -> Mapping[str, Any]:
    """The object that the document holds."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if found.setdefault(key, value) != value:
                raise InputError(f"{document.name}: the key {quoted(key)} has two values")
        return found

    try:
        value = json.loads(bare(document.text), object_pairs_hook=unique, parse_float=_number)
    except json.JSONDecodeError as error:
        raise document.error(error.pos, f"not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{document.name}: the JSON is nested too deeply or has too long a number") from None
    if not isinstance(value, dict):
        raise document.error(0, "expected a JSON object, starting with '{'")
    return value


def read(document: Document) -> Measurements:
    return from_object(document.name, parse(document))


def from_object(name: str, value: Mapping[str, Any]) -> Measurements:
    if "checks" in value:
        return measurements(name, _challenge(name, value))
    if "stabilizers" in value:
        return measurements(name, _result(name, value))
    raise InputError(f"{name}: expected the key 'stabilizers' of a solve result or 'checks' of a qLDPC Challenge entry")


def _number(text: str) -> int | float:
    value = float(text)
    return int(value) if value.is_integer() else value


def _result(name: str, value: Mapping[str, Any]) -> Paulis:
    """The stabilizers and gauge operators, which generate the same group as the measurements did."""
    qubits = _qubits(name, value, "qubits")
    strings = _items(name, "stabilizers", value["stabilizers"])
    for path, pair in _items(name, "gauge_qubits", value.get("gauge_qubits")):
        strings += [(f"{path}.{key}", _member(name, path, pair, key)) for key in "xz"]
    for path, string in strings:
        if not (isinstance(string, str) and len(string) == qubits and re.fullmatch("[IXYZ]*", string)):
            raise InputError(f"{name}, {path}: expected a string of {qubits} letters from IXYZ")
    return Paulis(qubits, tuple(pauli.from_string(string) for _, string in strings))


def _challenge(name: str, value: Mapping[str, Any]) -> Paulis:
    """`checks` has the supports `X` and `Z` of a CSS code, or `S`, with both for each generator."""
    qubits, checks = _qubits(name, value, "n"), value["checks"]

    def support(path: str, listed: object) -> int:
        if not isinstance(listed, list) or any(type(q) is not int or not 0 <= q < qubits for q in listed):
            raise InputError(f"{name}, {path}: expected a list of qubit numbers from 0 to {qubits - 1}")
        if len(set(listed)) < len(listed):
            raise InputError(f"{name}, {path}: a qubit is listed twice")
        return row_of(listed)

    if not isinstance(checks, Mapping) or set(checks) not in ({"X", "Z"}, {"S"}):
        raise InputError(f"{name}, checks: expected the keys 'X' and 'Z', or the key 'S'")
    rows = []
    for key, shift in (("X", 0), ("Z", qubits)):
        rows += [support(*item) << shift for item in _items(name, f"checks.{key}", checks.get(key, []))]
    for path, generator in _items(name, "checks.S", checks.get("S", [])):
        x, z = (support(f"{path}.{key}", _member(name, path, generator, key)) for key in "XZ")
        rows.append(x | z << qubits)
    return Paulis(qubits, tuple(rows))


def _qubits(name: str, value: Mapping[str, Any], key: str) -> int:
    qubits = value.get(key)
    if type(qubits) is not int or not 1 <= qubits <= MAX_QUBITS:
        raise InputError(f"{name}, {key}: expected a number of qubits from 1 to the limit of {MAX_QUBITS:,}")
    return qubits


def _items(name: str, path: str, value: object) -> list[tuple[str, Any]]:
    if not isinstance(value, list):
        raise InputError(f"{name}, {path}: expected a list")
    if len(value) > MAX_OPERATORS:
        raise InputError(f"{name}, {path}: {TOO_MANY_OPERATORS}")
    return [(f"{path}[{i}]", item) for i, item in enumerate(value)]


def _member(name: str, path: str, value: object, key: str) -> Any:
    if not isinstance(value, Mapping) or key not in value:
        raise InputError(f"{name}, {path}: expected an object with the key '{key}'")
    return value[key]
