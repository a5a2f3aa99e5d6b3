"""A code as files. All formats but `json` and `dist-m4ri` hold the generators of the gauge group."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from codequest_gpu.algebra import pauli
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.distance.result import SolveResult
from codequest_gpu.errors import InputError
from codequest_gpu.formats import binary, matrix_market, matrix_text, numpy_file, pauli_strings
from codequest_gpu.formats.reading import check_choice


class _Writer(NamedTuple):
    """`contents` gives one file for each of `tags`, which end the stems of the files' names."""

    contents: Callable[[SolveResult], list[str | bytes]]
    tags: tuple[str, ...] = ("",)


def _generators(result: SolveResult) -> list[str]:
    """Without any, the identity: an empty file would lose the number of qubits."""
    gauge = [operator for qubit in result.gauge_qubits for operator in (qubit.x, qubit.z)]
    return [*result.stabilizers, *gauge] or ["I" * result.qubits]


def _paulis(result: SolveResult) -> Paulis:
    return Paulis.from_strings(_generators(result))


def _css(result: SolveResult) -> list[str | bytes]:
    halves = binary.css_halves(_paulis(result))
    if halves is None:
        raise InputError("the code is not CSS, so it has no Hx and Hz; the formats mtx and dist-m4ri hold any code")
    return [matrix_market.integer_text(half, result.qubits) for half in halves]


def _detection_matrices(result: SolveResult) -> list[str | bytes]:
    """Which stabilizers (H) and logical operators (L) each one-qubit X, Z and Y error flips.

    The lightest c with Hc = 0 and Lc ≠ 0 is then a lightest dressed logical error of any code.
    """
    qubits = result.qubits
    logicals = [operator for qubit in result.logical_qubits for operator in (qubit.x, qubit.z)]

    def flips(operator: str) -> int:
        x, z = pauli.halves(pauli.from_string(operator), qubits)
        return z | x << qubits | (x ^ z) << 2 * qubits

    return [
        matrix_market.integer_text([flips(operator) for operator in operators] or [0], 3 * qubits)
        for operators in (result.stabilizers, logicals)
    ]


_WRITERS = {
    "json": _Writer(lambda result: [json.dumps(result.to_json(), indent=2) + "\n"]),
    "pauli": _Writer(lambda result: [pauli_strings.plain_text(_generators(result))]),
    "stim": _Writer(lambda result: [pauli_strings.stim_text(_generators(result))]),
    "matrix": _Writer(lambda result: [matrix_text.text_of(_paulis(result), " ")]),
    "csv": _Writer(lambda result: [matrix_text.text_of(_paulis(result), ",")]),
    "npy": _Writer(lambda result: [numpy_file.npy_bytes(_paulis(result))]),
    "npz": _Writer(lambda result: [numpy_file.npz_bytes(_paulis(result))]),
    "mtx": _Writer(lambda result: [matrix_market.complex_text(_paulis(result))]),
    "css": _Writer(_css, ("X", "Z")),
    "dist-m4ri": _Writer(_detection_matrices, ("H", "L")),
}
_SUFFIXES = {".txt": "pauli", **{f".{name}": name for name in ("json", "stim", "csv", "npy", "npz", "mtx")}}
OUTPUT_FORMATS = tuple(_WRITERS)


def check_output(path: Path, format: str | None = None) -> None:
    """Raise now what `write_code` would raise about the path or the format. Nothing is written."""
    for file in _plan(path, format)[1]:
        if os.path.isdir(file):
            raise InputError(f"cannot write {file}: it is a directory")
        if not os.path.isdir(file.parent):
            raise InputError(f"cannot write {file}: there is no directory {file.parent}")
        try:
            exists = file.exists()
        except OSError as error:
            raise InputError(f"cannot write {file}: {error.strerror}") from None
        if not os.access(file if exists else file.parent, os.W_OK):
            raise InputError(f"cannot write {file}: permission denied")


def write_code(result: SolveResult, path: Path, format: str | None = None) -> list[Path]:
    """Write the code in `format`, or else as the suffix says. Returns the files written."""
    check_output(path, format)
    writer, files = _plan(path, format)
    for file, content in zip(files, writer.contents(result), strict=True):
        try:
            file.write_bytes(content.encode() if isinstance(content, str) else content)
        except OSError as error:
            raise InputError(f"cannot write {file}: {error.strerror}") from None
    return files


def _plan(path: Path, format: str | None) -> tuple[_Writer, list[Path]]:
    path = Path(path)
    check_choice("output format", format, OUTPUT_FORMATS)
    if path.name in ("", "..") or (format is None and os.path.isdir(path)):
        raise InputError(f"cannot write {path}: it is a directory")
    format = format or _SUFFIXES.get(path.suffix.lower())
    if format is None:
        raise InputError(
            f"cannot tell a format from the name {path}; end it in {', '.join(_SUFFIXES)} or give --output-format"
        )
    writer = _WRITERS[format]
    stem = path.stem if path.suffix.lower() == ".mtx" else path.name
    return writer, [path.with_name(f"{stem}{tag}.mtx") if tag else path for tag in writer.tags]
