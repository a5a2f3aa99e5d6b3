"""`memory_circuit` and `build_memory`: from a code's measurements to a noisy Stim circuit."""

import os
import time
from collections.abc import Callable, Mapping
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

from codequest_gpu import files, interrupts
from codequest_gpu.api.arguments import NOTIFY, warn
from codequest_gpu.api.circuits import distance_above
from codequest_gpu.api.machines import Machines
from codequest_gpu.api.searching import Interrupted, opened
from codequest_gpu.api.solving import Operators, measurements_of, solve
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.circuits.engines import Means
from codequest_gpu.circuits.result import CircuitResult
from codequest_gpu.codes.result import distance_words, least_bounds
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.errors import CheckFailedError, InputError
from codequest_gpu.formats import Measurements, structured, text
from codequest_gpu.formats.circuits.reading import import_stim
from codequest_gpu.formats.document import Document
from codequest_gpu.machine.choice import open_host
from codequest_gpu.memories import saved
from codequest_gpu.memories.cycle import Cycle
from codequest_gpu.memories.detectors import Outcome, check_size, detectors, folded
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
from codequest_gpu.options.definition import Options, keywords, option
from codequest_gpu.options.memories import NOISE, SEARCH_SECONDS, BuildOptions, MemoryOptions
from codequest_gpu.views.layout import circuit_coordinates

# docs/memories.md states these. The proofs also get what the search has left of its time.
ROUNDS_SECONDS, PROOF_SECONDS, MAX_GATES_IN_ALL = 5.0, 20.0, 5_000_000


class Reports(Options):
    """How the work reports to its caller."""

    status: Callable[[Any], None] | None = option(
        None, "Called with a `ScheduleProgress` during the search, and with a `CircuitProgress` during a proof."
    )
    notify: Notify | None = option(None, NOTIFY)


class _Arguments(Reports, BuildOptions, SourceOptions, Operators):
    """All that `memory_circuit` and `build_memory` take."""


@keywords(_Arguments, positional=1)
def memory_circuit(given: _Arguments) -> Any:
    """Build the `stim.Circuit` that keeps a code's logical qubits by taking its measurements, with ancillas.

    Give the code as for `solve`. The schedule is the best that a search finds, and `build_memory` proves its distance.

    >>> import codequest_gpu as cq
    >>> circuit = cq.memory_circuit(pattern="X(1+x); Z(1+y)", periods=(3, 0, 0, 3), rounds=4)
    >>> circuit.num_qubits, circuit.num_observables, cq.circuit_distance(circuit).distance
    (27, 1, 3)
    """
    code = _checked_code(given)
    with opened(Machines.of(given), given.notify or quiet) as resources:
        builder = Builder(code, given, Reports.of(given), resources.backend)
        builder.search()
        return _written(builder, given)


@keywords(_Arguments, positional=1)
def build_memory(given: _Arguments) -> Memory:
    """Build the circuit as `memory_circuit` does, and prove its distance in both bases.

    A proof that takes too long leaves bounds. Ctrl-C raises `Interrupted`, which holds the best circuit until then.

    >>> import codequest_gpu as cq
    >>> memory = cq.build_memory(["XXXX", "ZZZZ"], basis="X")
    >>> memory.qubits, memory.logical_qubits, memory.rounds, memory.circuit_distance.distance
    (6, 2, 2, 2)
    """
    code, basis, distances, interrupted = _checked_code(given), str(given.basis or "Z").upper(), [], False
    with opened(Machines.of(given), given.notify or quiet) as resources, interrupts.heard_once():
        builder = Builder(code, given, Reports.of(given), resources.backend)
        began = time.monotonic()
        try:
            builder.search()
        except KeyboardInterrupt:
            interrupted = True
        circuit, now = _written(builder, given), time.monotonic()
        deadline = max(now + PROOF_SECONDS, began + (given.time_limit or 0))
        for share, own in ((0.6, basis), (1, "XZ".replace(basis, ""))):
            seconds = 0 if interrupted else max(0, share * (deadline - time.monotonic()))
            try:
                distances.append(builder.distance(own, seconds))
            except Interrupted as interruption:
                distances.append(interruption.result)
                interrupted = True
    model, schedule = given.noise_model.lower(), saved.to_json(builder.schedule)
    ends = not builder.cycle.code.is_css
    counts = builder.qubits, builder.cycle.ancilla_count, circuit.num_observables, builder.rounds
    memory = Memory(
        circuit, *counts, basis, given.noise, model, ends, distances[0], distances[1], builder.ceiling, schedule
    )
    if interrupted:
        raise Interrupted(memory)
    return memory


def _checked_code(given: _Arguments) -> Measurements:
    """What can be refused is refused before any work is done."""
    import_stim()
    check_strength(given.noise, given.noise_model)
    if given.output is not None:
        check_output(Path(given.output), given.operators, given)
    return read_code(given.operators, given, given.notify)


def _written(builder: "Builder", given: _Arguments) -> Any:
    circuit = builder.circuit(str(given.basis or "Z").upper(), given.noise)
    if given.output is not None:
        files.write({Path(given.output): f"{circuit}\n".encode()})
    return circuit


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
        self._detectors: dict[str, list[list[Outcome]]] = {}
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

    def _code_distance(self) -> int:
        machine = vars(BackendOptions.of(self._given))
        try:
            result = solve(self._measurements, distance_only=True, time_limit=ROUNDS_SECONDS, notify=quiet, **machine)
        except Interrupted:
            raise KeyboardInterrupt from None  # its result is no memory
        lower, upper = least_bounds(result.logical_qubits)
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
        if basis not in self._detectors:
            self._detectors[basis] = detectors(self.cycle, self._symmetries, basis, self.rounds)
        return self._circuit(basis, strength, self._detectors[basis])

    def _circuit(self, basis: str, strength: float, found: list[list[Outcome]]) -> Any:
        placed: Any = self._measurements.placed
        places = placed and circuit_coordinates(placed[1], self.cycle.qubits_of_ancillas)
        written = circuit_text(self.schedule, basis, self.rounds, found, self._style.aligned, places)
        return with_noise(import_stim().Circuit(written), self._model, strength)

    def distance(self, basis: str, seconds: float) -> CircuitResult:
        """The image with time folded away is small, and its bound is nearly always the distance."""
        deadline, circuit = time.monotonic() + seconds, self.circuit(basis, NOISE)
        named = vars(BackendOptions.of(self._given)) | {"notify": quiet}
        image = self._circuit(basis, NOISE, folded(self.cycle, basis, self.rounds, self._detectors[basis]))
        try:
            floor = distance_above(1, image, time_limit=0.7 * seconds, **named).lower_bound or 1
        except Interrupted as interruption:  # its witness is none of the circuit's
            raise Interrupted(distance_above(interruption.result.lower_bound, circuit, time_limit=0, **named)) from None
        left = max(0.0, deadline - time.monotonic())
        return distance_above(floor, circuit, time_limit=left, status=self._reports.status, **named)


def _schedule_fields(source: object) -> tuple[Mapping[str, Any], str]:
    """The object that holds a schedule, and what messages call it."""
    if isinstance(source, str | os.PathLike):
        name = text.name_of(path := os.fsdecode(source))
        return structured.parse_object(Document(name, text.read_text(path))), name
    if not isinstance(fields := source.schedule if isinstance(source, Memory) else source, Mapping):
        raise InputError(f"`schedule=` is a path, a Memory or its schedule, not {type(source).__name__}")
    return fields, "`schedule=`"
