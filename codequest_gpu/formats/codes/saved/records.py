"""A list of records that each hold one operator, such as {"name": "g1", "pauli": "XXXX"}."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from codequest_gpu.formats.sections.names import Use, role_of

_LETTERS = ("pauli", "paulis", "pauli_string", "operator", "op", "string")
_TYPES = ("type", "basis")
_SUPPORTS = ("qubits", "support", "data", "data_qubits", "indices")
_NAMES = ("name", "label", "id", "type", "kind")
EXPECTED = "expected one operator in each item: a string under 'pauli', or letters and 'qubits'"


def lines(records: Sequence[Mapping[str, Any]]) -> list[str] | None:
    """Each as a line of Pauli text; None unless all are operators."""
    found = []
    for record in records:
        if (operator := _operator(record)) is None:
            return None
        names = [record[key] for key in _NAMES if isinstance(record.get(key), str)]
        logical = next((name for name in names if role_of(name).use is Use.LOGICAL), None)
        found.append(f"{re.sub(r'[^0-9A-Za-z]+', '_', logical)}: {operator}" if logical else operator)
    return found


def _operator(record: Mapping[str, Any]) -> str | None:
    letters = next((record[key] for key in _LETTERS if isinstance(record.get(key), str)), None)
    support = next((record[key] for key in _SUPPORTS if isinstance(record.get(key), list | tuple)), None)
    if support is None:
        return letters
    letters = letters or next((record[key] for key in _TYPES if isinstance(record.get(key), str)), "")
    if not support or not all(type(qubit) is int for qubit in support) or not re.fullmatch("[IXYZ]+", letters):
        return None
    if len(letters) not in (1, len(support)):
        return letters if len(letters) - letters.count("I") == len(support) else None
    return " ".join(f"{letter}{qubit}" for letter, qubit in zip(letters * len(support), support, strict=False))
