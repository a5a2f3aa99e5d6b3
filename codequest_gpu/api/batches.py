"""Small codes in batches. Native threads solve one batch while Python reads the next and hands out the last."""

import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from codequest_gpu.api.pool import Code, Solved
from codequest_gpu.codes import small
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.errors import CheckFailedError, CodeQuestError, InputError
from codequest_gpu.formats.codes.assembly import Measurements
from codequest_gpu.formats.codes.many import Entry, Unread

Item = tuple[str, Code | Solved | CodeQuestError]

_GATHERING_SECONDS = 0.05  # after which a batch is closed, so that a slow source holds no result back for long
_PLAIN_BYTES = 1 << 17


def with_small_codes_solved(
    entries: Iterator[Entry], options: SearchOptions, threads: int, most: int
) -> Iterator[Item]:
    """The entries in order, at most so many read ahead. If `entries` raises, that comes after those before it."""
    batch, ahead, began = list[Item](), deque[Future[list[Item]]](), time.monotonic()
    with ThreadPoolExecutor(1, thread_name_prefix="small codes") as solver:

        def hand_out(keep: int) -> Iterator[Item]:
            ahead.append(solver.submit(_solved, batch.copy(), options, threads))
            batch.clear()
            while len(ahead) > keep:
                yield from ahead.popleft().result()

        try:
            for source, code in entries:
                batch.append((source, _read(code) if isinstance(code, Unread) else code))
                if (is_full := len(batch) == most // 2) or time.monotonic() > began + _GATHERING_SECONDS:
                    yield from hand_out(keep=is_full and threads > 1)
                    began = time.monotonic()
        except Exception:
            yield from hand_out(0)
            raise
        yield from hand_out(0)


def _read(code: Unread) -> Code | InputError:
    """Only plain Pauli strings are read sooner than they are sent to another process."""
    if len(code.data) > _PLAIN_BYTES or code.data.translate(None, b"IXYZ\n"):
        return code
    try:
        return code.read()
    except InputError as error:
        return error


def _solved(batch: list[Item], options: SearchOptions, threads: int) -> list[Item]:
    codes = {i: own for i, (_, own) in enumerate(batch) if isinstance(own, Measurements) and small.is_small(own.paulis)}
    with suppress(CheckFailedError):  # which the code that caused it then meets again by itself
        results = small.solve_small([code.paulis for code in codes.values()], options, threads)
        for (i, code), result in zip(codes.items(), results, strict=True):
            batch[i] = batch[i][0], Solved.of(code, result) if result else code
    return batch
