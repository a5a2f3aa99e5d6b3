"""From a file to measurements: find the format, call its reader, and name the format in any refusal."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from codequest_gpu.errors import InputError
from codequest_gpu.formats import structured, text
from codequest_gpu.formats.codes import assembly, detection
from codequest_gpu.formats.codes.assembly import Measurements
from codequest_gpu.formats.codes.options import ReadOptions
from codequest_gpu.formats.codes.parts import Reading
from codequest_gpu.formats.codes.saved import alist, keyed, matlab_file, matrix_market, numpy_file, stim_circuit
from codequest_gpu.formats.codes.typed import pauli_strings, reader
from codequest_gpu.formats.document import Document, taken_for
from codequest_gpu.formats.unwrap import unwrap
from codequest_gpu.formats.unwrap.plain import plain


def measurements(found: Reading, options: ReadOptions) -> Measurements:
    """Put together what was read."""
    with taken_for(found.kind):
        return assembly.measurements(found, options)


def read_keyed(name: str, value: object, options: ReadOptions) -> Reading:
    # The text under a key is not in the format of the file around it.
    inner = replace(options, format=None if options.format in _KEYED else options.format, each=False)
    return keyed.read(name, value, options, lambda document: read_document(document, inner))


def _structured(syntax: str) -> Callable[[Document, ReadOptions], Reading]:
    return lambda document, options: read_keyed(document.name, structured.parse(document, syntax), options)


_TEXT_READERS: dict[str | None, tuple[str, Callable[[Document, ReadOptions], Reading]]] = {
    None: ("Pauli strings", reader.read_paulis),
    **dict.fromkeys(("pauli", "stim", "words"), ("Pauli strings", reader.read_paulis)),
    **dict.fromkeys(("matrix", "csv"), ("a matrix", reader.read_matrices)),
    "dense": ("the dense format", reader.read_dense),
    "sparse": ("the sparse format", reader.read_sparse),
    "circuit": ("a Stim circuit", stim_circuit.read),
    "mtx": ("Matrix Market", matrix_market.read),
    "alist": ("an alist", alist.read),
    "json": ("JSON", _structured("json")),
    "yaml": ("YAML", _structured("yaml")),
}
_BINARY: dict[str | None, str] = {"npy": "a NumPy array", "npz": "a NumPy archive", "mat": "a Matlab file"}
_KEYED = ("json", "yaml", *_BINARY)


def read_operators(source: str | Path, *values: Any, **named: Any) -> Measurements:
    """The measurements in a file, or in standard input for "-". The other arguments are `ReadingOptions`."""
    options = ReadOptions(*values, **named)
    return measurements(read_file(source, options), options)


def read_css(hx: str | Path, hz: str | Path, format: str | None = None, **named: Any) -> Measurements:
    """X measurements from the rows of one binary matrix, and Z measurements from the other's, with `ReadingOptions`."""
    options = ReadOptions(format, **named, one_sided=True)
    if str(hx) == str(hz) == "-":
        raise InputError("only one of `hx=` and `hz=` can come from standard input")
    return assembly.css(read_file(hx, options), read_file(hz, options), options)


def read_file(source: str | Path, options: ReadOptions) -> Reading:
    return read_data(text.name_of(source), text.read_bytes(source), options)


def format_of(data: bytes, options: ReadOptions) -> str | None:
    return detection.of_bytes(data) if options.format is None or options.quaternary else options.format


def read_data(name: str, data: bytes, options: ReadOptions) -> Reading:
    """The content of a file, which messages call `name`."""
    format = format_of(data, options)
    if kind := _BINARY.get(format):
        with taken_for(kind):
            value = matlab_file.load(name, data) if format == "mat" else numpy_file.load(name, data, options)
            return replace(read_keyed(name, value, options), kind=kind)
    document = Document(name, text.decode(data, name))
    del data
    return read_document(document, options)


def read_document(document: Document, options: ReadOptions) -> Reading:
    format = options.format
    if format in _BINARY:
        raise InputError(f"{document.name} is text, not {format}")
    if format is None and (
        tidy := pauli_strings.read_tidy(document) or pauli_strings.read_tidy_products(document, options)
    ):
        return replace(tidy, remarks=document.remarks, kind="Pauli strings")
    if format in ("pauli", "stim") and stim_circuit.recognizes(document.text):
        format = "circuit"
    elif format is None or options.quaternary:
        format = detection.of_saved_text(document) or ("matrix" if options.quaternary else None)
        format = format or ("sparse" if detection.is_sparse(document) else None)
    if format in (None, "pauli", "stim", "words", "matrix", "csv"):
        with taken_for("LaTeX" if "\\" in document.text else "typed text"):
            unwrapped = unwrap(plain(document))
        format = format or detection.of_rows(unwrapped)
        document = document if format in ("mtx", "alist") else unwrapped
    kind, read = _TEXT_READERS[format]
    kind += " in LaTeX" * document.typeset
    with taken_for(kind):
        found = read(document, options)
    return replace(found, remarks=found.remarks + document.remarks, kind=kind)
