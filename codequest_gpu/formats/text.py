"""The one place that opens and decodes what a user gives."""

import codecs
import os
import re
import sys
from io import BufferedIOBase
from pathlib import Path
from typing import BinaryIO

from codequest_gpu.errors import InputError

MAX_BYTES = 1 << 30

# The little-endian UTF-32 mark starts with the UTF-16 one, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT = {
    b"\x1f\x8b": "is compressed; unpack it first",
    b"PK\x03\x04": "is a zip archive or a workbook, not text",
    b"\xd0\xcf\x11\xe0": "is an Office document; save it as CSV or plain text",
    b"%PDF": "is a PDF, not plain text",
    b"{\\rtf": "is rich text; save it as plain text",
}
# The five bytes that the code page leaves undefined keep their Latin-1 meaning.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}
_INVISIBLE = re.compile("\x1b\\[[0-9;]{0,20}m|[\ufeff\u00ad\u200b-\u200f\u202a-\u202e\u2060\x1a]")
_LINE_END = re.compile("\r\r?\n|[\r\f\v\x85\u2028\u2029]")


def name_of(source: str | Path) -> str:
    """What messages call a source."""
    return "standard input" if str(source) == "-" else str(source)


def read_text(source: str | Path) -> str:
    """The text of a file, or of standard input for "-", with "\\n" ending its lines."""
    return decode(read_bytes(source), name_of(source))


def read_bytes(source: str | Path) -> bytes:
    """Of a file, or of standard input for "-", within the limit on size."""
    name = name_of(source)
    try:
        if str(source) == "-":
            if sys.stdin is None:
                raise InputError(f"{name} is closed")
            if not hasattr(sys.stdin, "buffer"):  # replaced by a text stream, as in a notebook
                return sys.stdin.read().encode()
            return read_limited(sys.stdin.buffer, name)
        if os.path.isdir(source):
            raise InputError(f"{name} is a directory, not a file")
        _check_size(os.path.getsize(source), name)
        with open(source, "rb") as file:
            return read_limited(file, name)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{name}: no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def decode(data: bytes, name: str) -> str:
    """Decode by the byte-order mark; without one, as UTF-16 if it looks so, UTF-8, or else Windows-1252.

    Operators are ASCII, so the choice of code page can change how a label looks but never the code.
    """
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{name} {what}")
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    head = data[:4096]
    if encoding is None and 3 * head.count(0) > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{name}, byte {error.start + 1}: not valid {error.encoding} text") from None
        text = data.decode("latin-1").translate(_WINDOWS_1252)
    if "\0" in text:
        raise InputError(f"{name} is not a text file")
    return normalized(text)


def normalized(text: str) -> str:
    """The text with plain line ends and without invisible characters or terminal colours."""
    if text.isascii() and not any(character in text for character in "\r\f\v\x1a\x1b"):
        return text
    return _LINE_END.sub("\n", _INVISIBLE.sub("", text))


def read_limited(file: BinaryIO | BufferedIOBase, name: str) -> bytes:
    """All of it, unless that passes the limit."""
    chunks, size = [], 0
    while chunk := file.read(1 << 24):
        size += len(chunk)
        _check_size(size, name)
        chunks.append(chunk)
        if len(chunk) < 1 << 24 and file.isatty():  # a second read would wait for a second Ctrl-D
            break
    return b"".join(chunks)


def _check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_BYTES:,} bytes")
