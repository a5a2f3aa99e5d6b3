"""From a file to measurements: find the format and call its reader."""

from collections.abc import Callable, Sequence
from pathlib import Path

from codequest_gpu.errors import InputError
from codequest_gpu.formats import (
    alist,
    binary,
    dense,
    detection,
    json_file,
    matrix_market,
    matrix_text,
    numpy_file,
    pauli_strings,
    sparse,
    text,
)
from codequest_gpu.formats.binary import LAYOUTS, Matrix
from codequest_gpu.formats.document import Document, quoted
from codequest_gpu.formats.measurements import Measurements

Content = Measurements | Matrix | tuple[Matrix, Matrix]

_TEXT_READERS: dict[str, Callable[[Document], Content]] = {
    "dense": dense.read,
    "sparse": sparse.read,
    "pauli": pauli_strings.read,
    "stim": pauli_strings.read,
    "matrix": matrix_text.read,
    "csv": matrix_text.read,
    "mtx": matrix_market.read,
    "alist": alist.read,
    "json": json_file.read,
}
_BINARY_READERS: dict[str, Callable[[str, bytes], Content]] = {
    "npy": numpy_file.read_npy,
    "npz": numpy_file.read_npz,
}
INPUT_FORMATS = (*_TEXT_READERS, *_BINARY_READERS)


def read_operators(source: str | Path, format: str | None = None, layout: str | None = None) -> Measurements:
    """The measurements in a file, or in standard input for "-"."""
    check_options(format, layout)
    return as_measurements(_read(source, format), layout)


def read_css(hx: str | Path, hz: str | Path, format: str | None = None) -> Measurements:
    """X measurements from the rows of one binary matrix, and Z measurements from the other's."""
    check_options(format, None)
    if str(hx) == str(hz) == "-":
        raise InputError("only one of --hx and --hz can come from standard input")
    return binary.css(read_half(hx, 0, format), read_half(hz, 1, format))


def read_half(source: str | Path, side: int, format: str | None = None) -> Matrix:
    """Hx (side 0) or Hz (side 1) of a CSS code."""
    content = _read(source, format)
    if isinstance(content, Measurements):
        raise InputError(f"{text.name_of(source)} holds operators, and --hx and --hz take binary matrices")
    return content[side] if isinstance(content, tuple) else content


def read_document(document: Document, format: str | None) -> Content:
    if format is None and (tidy := pauli_strings.read_tidy(document)):
        return tidy
    format = format or detection.of_text(document)
    if format is None:
        return pauli_strings.read(document, detect_dense=True)
    if format not in _TEXT_READERS:
        raise InputError(f"{document.name} is text, not {format}")
    return _TEXT_READERS[format](document)


def as_measurements(content: Content, layout: str | None) -> Measurements:
    if isinstance(content, Matrix):
        return binary.symplectic(content, layout)
    if layout:
        raise InputError("--layout orders the columns of a single binary matrix, and the input is not one")
    return binary.css(*content) if isinstance(content, tuple) else content


def check_options(format: str | None, layout: str | None) -> None:
    check_choice("format", format, INPUT_FORMATS)
    check_choice("layout", layout, LAYOUTS)


def check_choice(what: str, choice: str | None, choices: Sequence[str]) -> None:
    if choice is not None and choice not in choices:
        raise InputError(f"unknown {what} {quoted(str(choice))}; choose from {', '.join(choices)}")


def _read(source: str | Path, format: str | None) -> Content:
    name, data = text.name_of(source), text.read_bytes(source)
    format = format or detection.of_bytes(data)
    if format in _BINARY_READERS:
        return _BINARY_READERS[format](name, data)
    document = Document(name, text.decode(data, name))
    del data
    return read_document(document, format)
