"""The codes in data under keys: the items of a list, the values under names, or the lines of JSON Lines."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from codequest_gpu.formats.codes.saved import arrays, keys, records
from codequest_gpu.formats.document import Document
from codequest_gpu.formats.sections.names import names_a_code, role_of

_DEPTH = 8


def json_lines(document: Document) -> list[Document]:
    """If the first line is a whole object and others follow: each line, so that a damaged one spoils no other."""
    lines = [(number, line) for number, line in enumerate(document.text.split("\n"), 1) if line.strip()]
    try:
        is_one = len(lines) > 1 and isinstance(json.loads(lines[0][1]), dict)
    except (ValueError, RecursionError):
        is_one = False
    return [Document(document.name, line, first_line=number) for number, line in lines] if is_one else []


def codes(value: Any, path: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    """Each with its path. What is not seen to be several codes is one."""
    inner: list[tuple[str, Any]] = []
    if depth < _DEPTH and isinstance(value, Mapping):
        held = {str(key): own for key, own in value.items() if _holds_operators(own, depth)}
        if not any(map(_names_a_part, held)) and (len(held) > 1 or any(map(_is_list_of_codes, held.values()))):
            inner = [(f"{path}.{key}".lstrip("."), own) for key, own in held.items()]
        elif len(held) == 1 and not _names_a_part(key := next(iter(held))) and isinstance(held[key], Mapping):
            inner = [(f"{path}.{key}".lstrip("."), held[key])]
    elif depth < _DEPTH and _is_list_of_codes(value):
        inner = [(f"{path}[{i}]", own) for i, own in enumerate(value)]
    if not inner:
        yield path, value
    for own_path, own in inner:
        yield from codes(own, own_path, depth + 1)


def _names_a_part(key: str) -> bool:
    """As "hx" and "stabilizers" do, and "steane_code" does not."""
    return role_of(key).is_given and not names_a_code(key)


def _is_list_of_codes(value: Any) -> bool:
    if arrays.is_array(value):
        return len(value.shape) == 3
    if not isinstance(value, list | tuple) or not value:
        return False
    if any(isinstance(item, Mapping) for item in value):
        return not (all(isinstance(item, Mapping) for item in value) and records.lines(value))
    first = value[0]
    return not isinstance(first, str) and keys.is_table(first) and first[0] not in ("0", "1")


def _holds_operators(value: Any, depth: int) -> bool:
    if isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
        return bool(records.lines(value[:1])) or any(_holds_operators(item, depth + 1) for item in value[:20])
    if isinstance(value, Mapping):
        return depth < _DEPTH and any(_holds_operators(own, depth + 1) for own in value.values())
    return keys.is_table(value) or _is_list_of_codes(value)
