"""The circuits of one code, from its options: what `circuit build` and `circuit simulate` share."""

import os
import time
from collections.abc import Callable, Mapping
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

from codequest_gpu import files
from codequest_gpu.algebra import pauli
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.api.arguments import NOTIFY, warn
from codequest_gpu.api.circuits import distance_from
from codequest_gpu.api.searching import Interrupted
from codequest_gpu.api.solving import measurements_of, solve
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.circuits.engines import Means
from codequest_gpu.circuits.result import CircuitResult
from codequest_gpu.codes.result import SolveResult, distance_words, least_bounds
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.errors import CheckFailedError, InputError, import_stim
from codequest_gpu.formats import Measurements, structured, text
from codequest_gpu.formats.document import Document
from codequest_gpu.machine.choice import open_host
from codequest_gpu.memories import saved
from codequest_gpu.memories.bounds import folded, placed_errors
from codequest_gpu.memories.cycle import Cycle
from codequest_gpu.memories.detectors import Outcome, check_size, detectors
from codequest_gpu.memories.measured import MeasuredCode
from codequest_gpu.memories.noise import MODELS, with_noise
from codequest_gpu.memories.order import layers_of
from codequest_gpu.memories.result import Memory
from codequest_gpu.memories.search import ScheduleSearch
from codequest_gpu.memories.symmetry import Symmetries
from codequest_gpu.memories.timing import Style
from codequest_gpu.memories.writing import circuit_text
from codequest_gpu.notices import Notify, quiet
from codequest_gpu.options import BackendOptions, SourceOptions
from codequest_gpu.options.definition import Options, option
from codequest_gpu.options.memories import NOISE, SEARCH_SECONDS, MemoryOptions
from codequest_gpu.views.layout import circuit_coordinates

CODE_SECONDS, MAX_GATES_IN_ALL = 5.0, 5_000_000  # docs/memories.md states these
_ERRORS = 2  # of the code's lightest, that are tried as witnesses

_Written = tuple[Any, list[list[Outcome]]]  # a circuit without noise, and its detectors in its order


class Reports(Options):
    """How the work reports to its caller."""

    status: Callable[[Any], None] | None = option(
        None, "Called with a `ScheduleProgress` during the search, and with a `CircuitProgress` during a proof."
    )
    notify: Notify | None = option(None, NOTIFY)


def read_code(operators: object, given: SourceOptions, notify: Notify | None) -> Measurements:
    code = measurements_of(operators, given, notify)
    warn(code.warnings, notify)
    return code


def check_strength(strength: object, model: str) -> None:
    most = MODELS[model.lower()].strongest
    if not (isinstance(strength, Real) and 0 <= float(strength) <= most):
        raise InputError(f"`noise=` is a strength from 0 to {most:g} for the {model} model, not {strength!r}")


def check_output(path: Path, source: object, given: Options) -> None:
    """It can be written, and is none of the inputs."""
    files.check_writable(path)
    for own in (source, *(getattr(given, name) for name in ("hx", "hz", "lattice", "graph", "schedule"))):
        if isinstance(own, str | os.PathLike) and files.are_the_same(path, 0 if str(own) == "-" else Path(own)):
            raise InputError(f"{path} is an input, and would be overwritten; choose another name")


class Builder:
    """The circuits of one code. It has a valid schedule from the start, which `search` improves."""

    def __init__(self, measurements: Measurements, given: MemoryOptions, reports: Reports, backend: Backend) -> None:
        self._measurements, self._given, self._reports = measurements, given, reports
        self._model = MODELS[given.noise_model.lower()]
        self._style = Style(interleaved=given.order is None, aligned=bool(self._model.waiting))
        self._search: ScheduleSearch | None = None
        self._circuits: dict[str, _Written] = {}
        self.ceiling: int | None = None
        # Light detectors are sought on the host, so that a schedule gives the same circuit with or without a GPU.
        code = MeasuredCode(measurements.paulis, open_host(1), measurements.translations)
        if given.schedule is None:
            self.cycle = Cycle.of(code, layers_of(code, given.order), given.shared_ancillas)
            means = Means(backend, SearchOptions(seed=given.seed))
            self._search = ScheduleSearch(self.cycle, self._symmetries, self._style, means)
            self.schedule = self._search.schedule
        elif given.order is not None or given.shared_ancillas:
            raise InputError("a `schedule=` has its own order and ancillas; leave out `order=` and `shared_ancillas=`")
        else:
            self.schedule = saved.from_json(code, *_schedule_fields(given.schedule))
            self.cycle = self.schedule.cycle
        self.qubits = code.qubits + self.cycle.ancilla_count
        self.rounds = int(given.rounds or self._code_distance())
        if (gates := max(1, len(self.schedule.ticks)) * self.rounds // self.cycle.rounds) > MAX_GATES_IN_ALL:
            raise InputError(f"{self.rounds:,} rounds take {gates:,} gates, and the limit is {MAX_GATES_IN_ALL:,}")
        check_size(self.cycle, self.rounds)

    @cached_property
    def _symmetries(self) -> Symmetries:
        return Symmetries(self.cycle)

    @cached_property
    def _solved(self) -> SolveResult:
        """In the letters of the cycle's code."""
        code, named = self.cycle.code, vars(BackendOptions.of(self._given))
        given = Measurements(Paulis(code.qubits, tuple(code.measurements)), translations=code.translations)
        try:
            return solve(given, distance_only=True, xz=code.is_css, time_limit=CODE_SECONDS, notify=quiet, **named)
        except Interrupted:
            raise KeyboardInterrupt from None  # its result is no memory

    def _code_distance(self) -> int:
        lower, upper = least_bounds(self._solved.logical_qubits)
        if lower < upper:
            note = f"the code has {distance_words(lower, upper)}, so {upper} rounds are taken; `rounds=` says otherwise"
            warn([note], self._reports.notify)
        return upper

    def search(self) -> None:
        if search := self._search:
            try:
                limit = self._given.time_limit
                search.run(SEARCH_SECONDS if limit is None else limit, self._reports.status)
            finally:
                self.schedule, self.ceiling = search.schedule, search.ceiling if self.cycle.code.is_css else None
        if flaw := self.schedule.flaw():
            raise CheckFailedError(f"the search reported a schedule that the host's own check refuses: {flaw}")

    def circuit(self, basis: str, strength: float) -> Any:
        """Once the search is over."""
        return with_noise(self._plain(basis)[0], self._model, strength)

    def _plain(self, basis: str) -> _Written:
        if basis not in self._circuits:
            self._circuits[basis] = self._written(basis, detectors(self.cycle, self._symmetries, basis, self.rounds))
        return self._circuits[basis]

    def _written(self, basis: str, found: list[list[Outcome]]) -> _Written:
        placed: Any = self._measurements.placed
        places = placed and circuit_coordinates(placed[1], self.cycle.qubits_of_ancillas)
        written, found = circuit_text(self.schedule, basis, self.rounds, found, self._style.aligned, places)
        return import_stim().Circuit(written), found

    def distance(self, basis: str, seconds: float) -> CircuitResult:
        """The image with time folded away is small, and its bound is nearly always the distance."""
        deadline, circuit = time.monotonic() + seconds, self.circuit(basis, NOISE)
        memory, floor, errors = (self.cycle, basis, self.rounds, self._plain(basis)[1]), 1, list[int]()
        named = vars(BackendOptions.of(self._given)) | {"notify": quiet}

        def search(seconds: float) -> CircuitResult:
            guesses, status = placed_errors(*memory, errors), self._reports.status
            return distance_from(circuit, floor, guesses, time_limit=max(0, seconds), status=status, **named)

        try:
            code = self._solved
            known = [own.error for own in (*code.logical_qubits[:_ERRORS], code.x_distance, code.z_distance) if own]
            errors += map(pauli.from_string, filter(None, dict.fromkeys(known)))
            image = with_noise(self._written(basis, folded(*memory))[0], self._model, NOISE)
            floor = distance_from(image, 1, (), time_limit=0.7 * seconds, **named).lower_bound or 1
        except KeyboardInterrupt:  # a witness of the image is none of the circuit
            raise Interrupted(search(0)) from None
        return search(deadline - time.monotonic())


def _schedule_fields(source: object) -> tuple[Mapping[str, Any], str]:
    """The object that holds a schedule, and what messages call it."""
    if isinstance(source, str | os.PathLike):
        name = text.name_of(path := os.fsdecode(source))
        return structured.parse_object(Document(name, text.read_text(path))), name
    if not isinstance(fields := source.schedule if isinstance(source, Memory) else source, Mapping):
        raise InputError(f"`schedule=` is a path, a Memory or its schedule, not {type(source).__name__}")
    return fields, "`schedule=`"
