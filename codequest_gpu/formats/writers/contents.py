"""What the files of each format hold: the measurements as they were given, where the format allows."""

import io
import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.construction import css_rows
from codequest_gpu.codes.result import SolveResult
from codequest_gpu.errors import InputError


def result_json(result: SolveResult) -> list[str]:
    return [json.dumps(result.to_json(measurements=True), indent=2) + "\n"]


def strings(result: SolveResult, sign: str = "", identity: str = "I") -> list[str]:
    return ["".join(f"{sign}{row.replace('I', identity)}\n" for row in result.generators.strings())]


def text_matrix(result: SolveResult, separator: str) -> list[str]:
    """The (X|Z) matrix, one row a line."""
    return ["".join(separator.join(f"{row:0{2 * result.qubits}b}"[::-1]) + "\n" for row in result.generators.rows)]


def npy(result: SolveResult) -> list[bytes]:
    file = io.BytesIO()
    np.save(file, gf2.to_bits(result.generators.rows, 2 * result.qubits))
    return [file.getvalue()]


def npz(result: SolveResult) -> list[bytes]:
    """The (X|Z) array `matrix`, and for a CSS code `hx`, `hz`, `lx` and `lz` as well."""
    paulis = result.generators
    held: dict[str, Any] = {"matrix": gf2.to_bits(paulis.rows, 2 * paulis.qubits)}
    if halves := css_rows(paulis):
        held["hx"], held["hz"] = (gf2.to_bits(half, paulis.qubits) for half in halves)
    held |= {key: gf2.to_bits(rows, paulis.qubits) for key, rows in _logical_halves(result).items()}
    file = io.BytesIO()
    np.savez_compressed(file, **held)
    return [file.getvalue()]


def complex_mtx(result: SolveResult) -> list[str]:
    rows, entries = result.generators.rows, []
    for i, row in enumerate(rows, 1):
        x, z = pauli.halves(row, result.qubits)
        entries += [f"{i} {j + 1} {x >> j & 1} {z >> j & 1}\n" for j in gf2.bits(x | z)]
    return [_mtx("complex", len(rows), result.qubits, entries)]


def css_mtx(result: SolveResult) -> list[str]:
    """Hx, Hz, Lx and Lz."""
    if not (halves := css_rows(result.generators)):
        raise InputError("the code is not CSS, so it has no Hx and Hz; the formats mtx and dist-m4ri hold any code")
    return [_integer_mtx(half, result.qubits) for half in (*halves, *_logical_halves(result).values())]


def detection_mtx(result: SolveResult) -> list[str]:
    """Which stabilizers (H) and logical operators (L) each one-qubit X, Z and Y error flips.

    The lightest c with Hc = 0 and Lc ≠ 0 is then a lightest dressed logical error of any code.
    """
    qubits, checks = result.qubits, result.generators.rows
    if result.gauge_qubits:
        checks = tuple(pauli.from_text(row, qubits) for row in result.stabilizers)
    logicals = [pauli.from_text(operator, qubits) for qubit in result.logical_qubits for operator in (qubit.x, qubit.z)]

    def flips(operator: int) -> int:
        x, z = pauli.halves(operator, qubits)
        return z | x << qubits | (x ^ z) << 2 * qubits

    return [_integer_mtx(list(map(flips, rows)) or [0], 3 * qubits) for rows in (checks, logicals)]


def _logical_halves(result: SolveResult) -> dict[str, list[int]]:
    return {
        key: [pauli.support(pauli.from_text(row, result.qubits), result.qubits) for row in rows]
        for key, rows in (("lx", result.logical_x), ("lz", result.logical_z))
        if rows is not None
    }


def _integer_mtx(rows: Sequence[int], columns: int) -> str:
    entries = [f"{i} {j + 1} 1\n" for i, row in enumerate(rows, 1) for j in gf2.bits(row)]
    return _mtx("integer", len(rows), columns, entries)


def _mtx(field: str, height: int, width: int, entries: list[str]) -> str:
    """QDistRnd skips the line after the field."""
    header = f"%%MatrixMarket matrix coordinate {field} general\n% Field: GF(2)\n%\n"
    return f"{header}{height} {width} {len(entries)}\n{''.join(entries)}"
