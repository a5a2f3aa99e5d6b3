"""The noisy circuits that `simulate` samples: those that it builds of a code, or one that it is given."""

import base64
import json
import os
import zlib
from pathlib import Path
from typing import Any, NamedTuple

from codequest_gpu.api.arguments import warn
from codequest_gpu.api.building import Builder, Reports, read_code
from codequest_gpu.api.machines import Machines
from codequest_gpu.api.searching import opened
from codequest_gpu.distance.sweeps.base import digest
from codequest_gpu.errors import InputError, import_stim
from codequest_gpu.formats import Measurements, text
from codequest_gpu.formats.circuits import reading
from codequest_gpu.formats.circuits.models import check_circuit, error_model
from codequest_gpu.formats.codes import reading as code_reading
from codequest_gpu.formats.codes.options import ReadOptions
from codequest_gpu.memories import saved
from codequest_gpu.memories.noise import MODELS, with_noise
from codequest_gpu.notices import quiet
from codequest_gpu.options import ReadingOptions, SourceOptions
from codequest_gpu.options.memories import NOISE, MemoryOptions, ScheduleOptions
from codequest_gpu.simulation.counts import Counts
from codequest_gpu.simulation.inventory import inventory


class Experiments(NamedTuple):
    """A circuit for each strength and basis. `name` is for messages, and `about` for the rows of a CSV file."""

    circuits: dict[tuple[float | None, str | None], Any]
    qubits: int
    logical_qubits: int
    rounds: int
    noise_model: str | None
    noiseless_ends: bool
    name: str
    about: dict[str, Any]
    schedule: dict[str, Any] | None = None

    @property
    def metadata(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("qubits", "logical_qubits", "rounds", "noise_model")} | self.about


def experiments_of(
    operators: object,
    source: SourceOptions,
    given: MemoryOptions,
    reports: Reports,
    strengths: list[float] | None,
    counts: Counts,
) -> Experiments:
    """A file is read once, as it may be a pipe. Its content says which of the two it is."""
    stim, name = import_stim(), "the circuit"
    if isinstance(operators, str) and "\n" not in operators and reading.names_a_circuit(operators):
        operators = Path(operators)
    if isinstance(operators, os.PathLike):
        name, data = text.name_of(path := os.fsdecode(operators)), text.read_bytes(path)
        if source.format is None and reading.is_experiment(data):
            operators = reading.parsed_bytes(data, name)
        else:
            options = ReadOptions(**vars(ReadingOptions.of(source)))
            operators = code_reading.measurements(code_reading.read_data(name, data, options), options)
            source = SourceOptions.of(source, **vars(ReadingOptions()))
    elif isinstance(operators, str) and reading.is_experiment(operators.encode(errors="replace")):
        operators, name = reading.read_circuit(operators)
    if isinstance(operators, stim.DetectorErrorModel):
        raise InputError(f"{name} is an error model; a simulation takes a circuit or a code")
    if not (isinstance(operators, stim.Circuit) and operators.num_observables):
        return _of_code(read_code(operators, source, reports.notify), given, reports, strengths or [NOISE], counts)
    if source != SourceOptions() or ScheduleOptions.of(given) != ScheduleOptions():
        raise InputError(f"{name} is a circuit already; the options that give a code or schedule it do not go with it")
    return _of_circuit(operators, name, given, reports, strengths)


def _of_code(
    code: Measurements, given: MemoryOptions, reports: Reports, strengths: list[float], counts: Counts
) -> Experiments:
    """The search for a schedule depends on the clock. So each row holds its schedule, and a later run takes that."""
    model, about = given.noise_model.lower(), {"code": digest(code.paulis.qubits, list(code.paulis.rows))}
    if given.schedule is None:
        asked = ScheduleOptions.of(given)
        limit = None if asked.time_limit is None else float(asked.time_limit)
        about["search"] = digest(
            about["code"], model, given.rounds, asked.order, asked.shared_ancillas, limit, asked.seed
        )
        earlier = (own.json_metadata for own in counts.stats.values() if isinstance(own.json_metadata, dict))
        if row := next((own for own in earlier if own.get("search") == about["search"]), None):
            kept = vars(ScheduleOptions(schedule=_unpacked(row.get("schedule"))))
            given = MemoryOptions.of(given, **kept, rounds=row.get("rounds"))
            (reports.notify or quiet)("Resuming, with the schedule of the earlier run.")
    with opened(Machines.of(given), reports.notify or quiet) as resources:
        builder = Builder(code, given, reports, resources.backend)
        builder.search()
        bases = given.basis.upper() if given.basis else "XZ"
        circuits: dict[Any, Any] = {(p, basis): builder.circuit(basis, p) for p in strengths for basis in bases}
    schedule, count = saved.to_json(builder.schedule), len(builder.cycle.code.code.logical_pairs)
    ends = not builder.cycle.code.is_css
    about["schedule"] = base64.b64encode(zlib.compress(json.dumps(schedule).encode(), 9)).decode()
    return Experiments(circuits, builder.qubits, count, builder.rounds, model, ends, "the circuit", about, schedule)


def _unpacked(packed: Any) -> Any:
    try:
        return json.loads(zlib.decompressobj().decompress(base64.b64decode(packed), text.MAX_BYTES))
    except (TypeError, ValueError, zlib.error):
        raise InputError("the schedule in the rows of `output=` is damaged") from None


def _of_circuit(
    circuit: Any, name: str, given: MemoryOptions, reports: Reports, strengths: list[float] | None
) -> Experiments:
    check_circuit(circuit, name)
    plain, model = circuit.without_noise(), given.noise_model.lower()
    found = inventory(plain)
    basis, rounds = found.basis or (given.basis and given.basis.upper()), int(found.rounds or given.rounds or 0)
    if (given.basis and given.basis.upper() != basis) or (given.rounds and given.rounds != rounds):
        raise InputError(f"{name} was built with {rounds:,} rounds in the basis {basis}; give its code to change those")
    if not rounds:
        rounds = max(1, found.most_measurements)
        note = f"{name} is taken as {rounds:,} rounds, the most measurements of one qubit; `rounds=` says otherwise"
        warn([note], reports.notify)
    if strengths is None and plain != circuit:
        if model != MemoryOptions.noise_model:
            raise InputError(f"{name} has noise of its own; give `noise=` to replace it with that of the {model} model")
        return Experiments(
            {(None, basis): circuit}, found.qubits, found.observables, rounds, None, found.noiseless_ends, name, {}
        )
    if plain != circuit:
        warn([f"the noise of {name} is replaced with that of the {model} model"], reports.notify)
    if not plain.num_ticks:
        raise InputError(f"{name} has no TICK, without which a noise model cannot tell when a qubit is idle")
    if strengths and 0 in strengths:  # it is only with noise that a circuit is checked
        error_model(with_noise(plain, MODELS[model], NOISE), name)
    circuits: dict[Any, Any] = {(p, basis): with_noise(plain, MODELS[model], p) for p in strengths or [NOISE]}
    return Experiments(circuits, found.qubits, found.observables, rounds, model, found.noiseless_ends, name, {})
