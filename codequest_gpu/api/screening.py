"""`solve_many`: one result for each of many codes."""

import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import closing, nullcontext
from dataclasses import MISSING, dataclass, replace
from itertools import chain
from os import PathLike
from typing import Any

from codequest_gpu.api.arguments import warn
from codequest_gpu.api.batches import Item, with_small_codes_solved
from codequest_gpu.api.machines import Machines
from codequest_gpu.api.placing import Placer
from codequest_gpu.api.pool import Outcome, Pool, Solved, Unfinished
from codequest_gpu.api.searching import Callbacks, Interrupted, Question, Resources, Search, SolverArguments, opened
from codequest_gpu.codes.result import SolveResult
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.errors import OUT_OF_MEMORY, CheckFailedError, ClusterError, CodeQuestError, InputError
from codequest_gpu.formats.codes.many import Entry, Unread, entries
from codequest_gpu.formats.codes.options import ReadOptions
from codequest_gpu.formats.codes.saved.arrays import is_of
from codequest_gpu.machine.choice import thread_count
from codequest_gpu.notices import quiet
from codequest_gpu.options import LatticeOptions, ManyOptions, ReadingOptions
from codequest_gpu.options.definition import Options, keywords, option

# Other processes take about this long to start, so they are not used for less.
ALONE_SECONDS = 0.1
_AHEAD_PER_PROCESS = 32  # for the pool, and as many for the batches
_SCANS = "Scan", "ScanResult"


@dataclass(frozen=True)
class Failure:
    """What `solve_many` yields for a code that has no result.

    Attributes:
        source: Which code it is: a file's name, with a line or a key under `each`, or else `codes[i]`.
        error: The cause, in words.
        exit_status: 2 for bad input, and 1 otherwise.
    """

    source: str
    error: str
    exit_status: int = InputError.exit_status

    def to_json(self) -> dict[str, str]:
        """Its line in the JSON of many codes."""
        return {"source": self.source, "error": self.error}


class _First(Options):
    """What may be given by position."""

    codes: Iterable[object] = option(MISSING, "It may be endless, and is read up to 64 items a core ahead.")


class _Arguments(SolverArguments, LatticeOptions, ReadingOptions, ManyOptions, _First):
    """All that `solve_many` takes."""


@keywords(_Arguments, positional=1)
def solve_many(given: _Arguments) -> Generator[SolveResult | Failure, None, None]:
    """Yield what `solve` gives for each code, in order and with its `source`, or else a `Failure`.

    An item is anything that `solve` takes as `operators`, a pair (hx, hz), or a code on a torus:

    - the text of a pattern, if `radius` or `periods` is given; or of a labeling, if a lattice is given too;
    - a mapping of keywords such as `{"pattern": ..., "periods": ...}`, which take the place of those of the call;
    - a scan's `Code`, on its own torus unless the call names another. A `Scan` or `ScanResult` stands for its codes.

    Small codes are solved side by side, one on each core, which needs no `__main__` guard. They share `memory_limit`,
    and each has the whole `time_limit`.

    >>> import codequest_gpu as cq
    >>> [code.distance for code in cq.solve_many([["XXXX", "ZZZZ"], ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]])]
    [2, 3]
    >>> patterns = ["X(1+x); Z(1+y)", "X(1+x+x^3); Z(1+y+y^3)"]
    >>> [(len(code.logical_qubits), code.distance) for code in cq.solve_many(patterns, periods=(7, 0, 0, 7))]
    [(1, 7), (9, 4)]
    """
    codes: object = given.codes
    if isinstance(codes, str | bytes | PathLike | Mapping) or is_of(codes, "codequest_gpu", "Code", *_SCANS):
        codes = [codes]
    if not isinstance(codes, Iterable):
        raise InputError(f"expected codes to go through, not an object of type {type(codes).__name__}")
    reading, placer = ReadOptions.of(given, each=False), Placer(given, given, given.notify)
    screen = _Screen(Question.of(given, options=SearchOptions.of(given)), Machines.of(given), Callbacks.of(given))
    found = (_entries(item, f"codes[{i}]", reading, given.each, placer) for i, item in enumerate(_items(codes)))
    return screen.results(chain.from_iterable(found))


def _items(codes: Iterable[Any]) -> Iterator[object]:
    """With the codes of a scan in its place."""
    for item in codes:
        for own in item.scans if is_of(item, "codequest_gpu", "ScanResult") else [item]:
            yield from own.codes if is_of(own, "codequest_gpu", "Scan") else [own]


def _entries(item: object, name: str, reading: ReadOptions, each: bool, placer: Placer) -> Iterable[Entry]:
    try:
        if code := placer.place(item):
            return [Entry(name, code)]
        if placer.has_lattice_options:
            raise InputError(f"the call names a torus, and this {type(item).__name__} is no labeling or pattern")
    except InputError as error:
        return [Entry(name, error)]
    return entries(item, name, reading, each)


class _Screen:
    def __init__(self, question: Question, machines: Machines, callbacks: Callbacks) -> None:
        self._question, self._machines, self._callbacks = question, machines, callbacks

    def results(self, entries: Iterator[Entry]) -> Generator[SolveResult | Failure, None, None]:
        machines, question = self._machines, self._question
        with opened(machines, self._callbacks.notify or quiet) as resources:
            processes, alone = thread_count(machines.threads), 0.0
            found: Iterator[Item] = entries
            if question.is_only_a_search and question.suits_small_codes(resources):
                found = with_small_codes_solved(entries, question.options, processes, _AHEAD_PER_PROCESS * processes)
            # A GPU that is asked for by name gets every code, and is for one process.
            stays_here = processes == 1 or machines.backend == "cuda" or machines.device is not None
            while stays_here or alone < ALONE_SECONDS:
                if not (entry := next(found, None)):
                    return
                (source, code), began = entry, time.monotonic()
                outcome = code if isinstance(code, Solved | CodeQuestError) else Unfinished(code)
                result = self._finish(source, outcome, resources)
                alone += 0 if outcome is code else time.monotonic() - began
                yield result
            options = replace(question.options, memory_limit=question.options.memory_limit // processes)
            host = "numpy" if resources.backend.name == "numpy" else "cpu"
            with closing(Pool(processes, replace(question, options=options), host)) as pool:
                for source, outcome in _in_order(found, pool, _AHEAD_PER_PROCESS * processes):
                    with pool.paused() if isinstance(outcome, Unfinished) else nullcontext():
                        result = self._finish(source, outcome, resources)
                    yield result

    def _finish(self, source: str, outcome: Outcome, resources: Resources) -> SolveResult | Failure:
        if isinstance(outcome, Unfinished):
            try:
                outcome = self._go_on(outcome, resources)
            except (InputError, CheckFailedError) as error:
                outcome = error
            except MemoryError:
                outcome = CodeQuestError(OUT_OF_MEMORY)
            except (Interrupted, ClusterError) as stop:
                if isinstance(stop.result, SolveResult):
                    stop.result = replace(stop.result, source=source)
                raise
        if isinstance(outcome, CodeQuestError):
            return Failure(source, _naming(source, str(outcome)), outcome.exit_status)
        warn([_naming(source, note) for note in outcome.notes], self._callbacks.notify)
        return replace(outcome.result, source=source)

    def _go_on(self, unfinished: Unfinished, resources: Resources) -> Solved:
        """With every core, and the GPUs or the Dask workers."""
        code, question = unfinished.code, self._question
        given = code.read() if isinstance(code, Unread) else code
        if (limit := question.options.time_limit) is not None:
            options = replace(question.options, time_limit=max(0, limit - unfinished.seconds))
            question = replace(question, options=options)
        search = Search(given.paulis, question, resources, given.translations)
        return Solved.of(given, search.run(self._callbacks, saved=unfinished.saved))


def _naming(source: str, message: str) -> str:
    """So that it says which of the codes it is about, if only by a line of the file."""
    name = source.rpartition(":")[0] or source
    if message.startswith((source, f"{name}, line ")):
        return message
    return f"{source}: {message.removeprefix(f'{name}: ').removeprefix('operators: ')}"


def _in_order(found: Iterator[Item], pool: Pool, most: int) -> Iterator[tuple[str, Outcome]]:
    """With at most so many under way. If the caller's iterable raises, that comes after the codes before it."""
    ahead: deque[tuple[str, Future[Outcome]]] = deque()

    def take(keep: int) -> Iterator[tuple[str, Outcome]]:
        while ahead and (len(ahead) > keep or ahead[0][1].done()):
            source, future = ahead.popleft()
            yield source, future.result()

    try:
        for source, code in found:
            ahead.append((source, pool.submit(code)))
            yield from take(most)
    except Exception:
        yield from take(0)
        raise
    yield from take(0)
