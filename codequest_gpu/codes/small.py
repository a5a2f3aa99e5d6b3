"""Small codes from their rows to their answers in native code, as Python's set-up would take longer than the search."""

from collections.abc import Sequence
from typing import Any

from codequest_gpu import native
from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.jobs.rules import ALL_RULES
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.codes.answers import at_least
from codequest_gpu.codes.result import GaugeQubit, LogicalQubit, SolveResult
from codequest_gpu.distance.options import Reductions, SearchOptions
from codequest_gpu.errors import CheckFailedError

MAX_QUBITS, _MAX_ROWS = 256, 4096  # the first as in kernels/small/code.h
BUDGET_SECONDS = 0.008  # nominal, for each code


def applies(options: SearchOptions, backend: Backend) -> bool:
    """Whether the search is left to `auto` on the native backend, and has the time."""
    return (
        backend.name == "cpu"
        and native.best() is not None
        and (options.engine, options.reductions, options.rules) == ("auto", Reductions(), ALL_RULES)
        and not (options.xz or options.resumable)
        and (options.time_limit is None or options.time_limit >= BUDGET_SECONDS)
    )


def is_small(code: Paulis) -> bool:
    """Whether it fits the native rows."""
    return code.qubits <= MAX_QUBITS and len(code.rows) <= _MAX_ROWS


def solve_small(codes: Sequence[Paulis], options: SearchOptions, threads: int) -> list[SolveResult | None]:
    """Side by side. None for a code that needs the planner. Each must be small."""
    asked = min(options.at_least or 0, MAX_QUBITS + 1)
    cap, enough = (MAX_QUBITS + 1, 0) if options.distance_only else (asked, asked)
    matrices = [gf2.to_words(code.rows, gf2.words_for(2 * code.qubits)) for code in codes]
    found = native.best().solve_small(
        matrices, [code.qubits for code in codes], cap, enough, BUDGET_SECONDS * 1e9, threads
    )
    if isinstance(found, str):
        raise CheckFailedError(found)
    return [answer and _result(code, options, *answer) for code, answer in zip(codes, found, strict=True)]


def _result(
    code: Paulis, options: SearchOptions, rows: Any, stabilizers: int, lower: int, uppers: list[int]
) -> SolveResult:
    if options.sparse:
        rows = tuple(pauli.to_supports(Paulis.from_strings(rows).rows, code.qubits))
    gauge, texts = rows[stabilizers : len(rows) - 3 * len(uppers)], iter(rows[len(rows) - 3 * len(uppers) :])
    qubits = tuple(
        LogicalQubit(next(texts), next(texts), upper if upper <= lower else None, min(lower, upper), upper, next(texts))
        for upper in uppers
    )
    return SolveResult(
        qubits=code.qubits,
        stabilizers=rows[:stabilizers],
        gauge_qubits=tuple(map(GaugeQubit, gauge[::2], gauge[1::2])),
        logical_qubits=qubits,
        backend="cpu",
        stabilizer_weights_exact=not stabilizers,
        at_least=at_least(qubits, int(options.at_least)) if options.at_least else None,
        _given=code,
    )
