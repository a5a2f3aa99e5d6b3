"""From a file, a text or an object to Stim's circuit or error model."""

import gzip
import io
import os
import re
import zlib
from itertools import accumulate
from typing import Any

from codequest_gpu.errors import InputError, import_stim
from codequest_gpu.formats import text

_SUFFIX = re.compile(r"\.(stim|dem)(\.gz)?$", re.IGNORECASE)
_MODEL_LINE = re.compile(r"^[ \t]*(error\b|shift_detectors\b|logical_observable\b|detector\b[^#\n]*\sD\d)", re.I | re.M)
_EXPERIMENT_LINE = re.compile(r"^[ \t]*(OBSERVABLE_INCLUDE|error)(\[[^\]\n]*\])?\(", re.I | re.M)
_GZIP = b"\x1f\x8b"
_MAX_DEPTH = 100  # of loops within loops
_MAX_TRIED_LINES = 200_000


def read_circuit(source: object) -> tuple[Any, str]:
    """A `stim.Circuit` or a `stim.DetectorErrorModel`, and what messages call it.

    A string is the text of one if it has several lines, or a space and no file of that name.
    """
    stim = import_stim()
    if isinstance(source, stim.Circuit | stim.DetectorErrorModel):
        return source, "the circuit" if isinstance(source, stim.Circuit) else "the error model"
    if isinstance(source, str) and _is_text(source):
        return _parsed(text.normalized(source), "the text"), "the text"
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"give a stim.Circuit, a stim.DetectorErrorModel, a path or a text, not {type(source).__name__}"
        )
    name = text.name_of(path := os.fsdecode(source))
    return parsed_bytes(text.read_bytes(path), name), name


def parsed_bytes(data: bytes, name: str) -> Any:
    """The circuit or the error model of a file."""
    return _parsed(text.decode(_unpacked(data, name), name), name)


def is_experiment(data: bytes) -> bool:
    """Whether a file holds a circuit with an observable, or an error model, and so is not a code."""
    try:
        return data.startswith(_GZIP) or bool(_EXPERIMENT_LINE.search(text.decode(data, "")))
    except InputError:
        return False


def names_a_circuit(source: str) -> bool:
    """By its suffix."""
    return bool(_SUFFIX.search(source))


def _is_text(source: str) -> bool:
    return "\n" in source or not source or (" " in source and not os.path.exists(source) and not _SUFFIX.search(source))


def _unpacked(data: bytes, name: str) -> bytes:
    if not data.startswith(_GZIP):
        return data
    try:
        return text.read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)), f"{name}, once unpacked,")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name} is a damaged gzip file: {error}") from None


def _parsed(content: str, name: str) -> Any:
    """The content decides which of the two it is."""
    stim = import_stim()
    kind, noun = (stim.DetectorErrorModel, "error model") if _MODEL_LINE.search(content) else (stim.Circuit, "circuit")
    if content.count("{") > _MAX_DEPTH and _depth(content) > _MAX_DEPTH:
        raise InputError(f"{name} has loops more than {_MAX_DEPTH} deep")
    try:
        return kind(content + "\n")
    except (ValueError, IndexError) as error:
        raise InputError(f"{name}{_place(kind, content)}: not a Stim {noun}: {_cause(error)}") from None


def _depth(content: str) -> int:
    braces = filter(None, re.findall(r"#[^\n]*|([{}])", content))
    return max(accumulate(1 if brace == "{" else -1 for brace in braces), default=0)


def _cause(error: Exception) -> str:
    return "it has a character that Stim does not take" if isinstance(error, UnicodeError) else str(error)[:300]


def _place(kind: Any, content: str) -> str:
    """Stim's messages name no line, so this looks for the first that it refuses alone."""
    for number, line in enumerate(content.split("\n", _MAX_TRIED_LINES)[:_MAX_TRIED_LINES], 1):
        try:
            kind(("" if "{" in line or "}" in line else line) + "\n")
        except (ValueError, IndexError):
            return f", line {number}"
    return ""
