"""The noisy circuits that `simulate` samples: those that it builds of a code, or one that it is given."""

import base64
import json
import os
import zlib
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from codequest_gpu.api.arguments import warn
from codequest_gpu.api.machines import Machines
from codequest_gpu.api.memories import Builder, Reports, read_code
from codequest_gpu.api.searching import opened
from codequest_gpu.distance.sweeps.base import digest
from codequest_gpu.errors import InputError
from codequest_gpu.formats import Measurements, text
from codequest_gpu.formats.circuits import reading
from codequest_gpu.formats.circuits.models import check_circuit
from codequest_gpu.formats.codes import reading as code_reading
from codequest_gpu.formats.codes.options import ReadOptions
from codequest_gpu.memories import saved
from codequest_gpu.memories.noise import MODELS, with_noise
from codequest_gpu.memories.writing import BASIS, ROUNDS
from codequest_gpu.notices import quiet
from codequest_gpu.options import ReadingOptions, SourceOptions
from codequest_gpu.options.memories import NOISE, MemoryOptions, ScheduleOptions
from codequest_gpu.simulation.counts import Counts


class Experiments(NamedTuple):
    """A circuit for each strength and basis. `name` is for messages, and `about` for the rows of a CSV file."""

    circuits: dict[tuple[float | None, str | None], Any]
    qubits: int
    logical_qubits: int
    rounds: int
    noise_model: str | None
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
    stim, name = reading.import_stim(), "the circuit"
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
    about["schedule"] = base64.b64encode(zlib.compress(json.dumps(schedule).encode(), 9)).decode()
    return Experiments(circuits, builder.qubits, count, builder.rounds, model, "the circuit", about, schedule)


def _unpacked(packed: Any) -> Any:
    try:
        return json.loads(zlib.decompressobj().decompress(base64.b64decode(packed), text.MAX_BYTES))
    except (TypeError, ValueError, zlib.error):
        raise InputError("the schedule in the rows of `output=` is damaged") from None


def _of_circuit(
    circuit: Any, name: str, given: MemoryOptions, reports: Reports, strengths: list[float] | None
) -> Experiments:
    check_circuit(circuit, name)
    plain, uses, measured, words = circuit.without_noise(), set[int](), Counter[int](), list[str]()
    stim = reading.import_stim()
    for own in plain.flattened():
        gate, qubits = stim.gate_data(own.name), [target.qubit_value for target in own.targets_copy()]
        words += own.tag.split() if own.name == "TICK" else ()
        if own.name not in ("QUBIT_COORDS", "MPAD"):
            uses.update(qubit for qubit in qubits if qubit is not None)
            measured.update(qubit for qubit in qubits if qubit is not None and gate.produces_measurements)
    rounds, basis = (next((w.removeprefix(key) for w in words if w.startswith(key)), "") for key in (ROUNDS, BASIS))
    if given.basis and basis and given.basis.upper() != basis:
        raise InputError(f"{name} keeps the basis {basis}; give its code to simulate the other")
    count = int(given.rounds or (rounds if rounds.isdecimal() and int(rounds) else max(measured.values(), default=1)))
    if not (given.rounds or rounds):
        (reports.notify or quiet)(
            f"Taking {name} as {count:,} rounds, the most measurements of one qubit; `rounds=` says otherwise."
        )
    known, model = basis or (given.basis and given.basis.upper()) or None, given.noise_model.lower()
    if strengths is None and plain != circuit:
        if model != MemoryOptions.noise_model:
            raise InputError(f"{name} has noise of its own; give `noise=` to replace it with that of the {model} model")
        return Experiments({(None, known): circuit}, len(uses), circuit.num_observables, count, None, name, {})
    if plain != circuit:
        warn([f"the noise of {name} is replaced with that of the {model} model"], reports.notify)
    if not plain.num_ticks:
        raise InputError(f"{name} has no TICK, without which a noise model cannot tell when a qubit is idle")
    circuits: dict[Any, Any] = {(p, known): with_noise(plain, MODELS[model], p) for p in strengths or [NOISE]}
    return Experiments(circuits, len(uses), circuit.num_observables, count, model, name, {})
