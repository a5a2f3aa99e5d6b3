"""`simulate`: how often a code's memory, or a circuit, fails under noise."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from codequest_gpu import interrupts
from codequest_gpu.api.building import Reports, check_output, check_strength
from codequest_gpu.api.experiments import Experiments, experiments_of
from codequest_gpu.api.searching import Interrupted
from codequest_gpu.errors import InputError, import_stim
from codequest_gpu.formats.circuits.models import error_model
from codequest_gpu.machine.choice import thread_count
from codequest_gpu.memories.noise import MODELS, with_noise
from codequest_gpu.notices import quiet
from codequest_gpu.options import SourceOptions
from codequest_gpu.options.definition import Options, keywords, option
from codequest_gpu.options.memories import SimulationOptions
from codequest_gpu.simulation import decoders, rates, surface
from codequest_gpu.simulation.collecting import Limits, collect
from codequest_gpu.simulation.counts import Counts
from codequest_gpu.simulation.result import Point, Simulation, SimulationProgress
from codequest_gpu.views import canvas
from codequest_gpu.views.simulation import draw_rates


class _First(Options):
    """What may be given by position."""

    operators: object = option(
        None, "A code, as for `solve`; or a circuit with observables: a `stim.Circuit`, its path or its text."
    )


class _Arguments(Reports, SimulationOptions, SourceOptions, _First):
    """All that `simulate` takes."""

    progress: Callable[[SimulationProgress], None] | None = option(None, "Called about every second of the sampling.")


class _Run(NamedTuple):
    """One task of sinter's. `distance` is that of a surface code, and None for what the user gave."""

    noise: float | None
    basis: str | None
    distance: int | None
    task: Any


@keywords(_Arguments, positional=1)
def simulate(given: _Arguments) -> Simulation:
    """Sample a memory with sinter, decode it, and give its failures per logical qubit and round.

    A code gets the circuits of `memory_circuit`. Ctrl-C raises `Interrupted`, which holds the rates until then.

    >>> import codequest_gpu as cq
    >>> result = cq.simulate(pattern="X(1+x); Z(1+y)", periods=(3, 0, 0, 3), noise=0.01, max_shots=1000)
    >>> [point.basis for point in result.points], 0.01 < result.totals[0].rate < 0.5
    (['X', 'Z'], True)
    """
    import_stim()
    decoders.check_installed(decoder := given.decoder.lower())
    strengths, workers = _strengths(given), thread_count(given.threads)
    paths = [Path(own) for own in (given.output, given.plot) if own is not None]
    for path in paths:
        check_output(path, given.operators, given)
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise InputError("`output=` and `plot=` name the same file")
    save, counts = canvas.saver(given.plot, "plot"), Counts(None if given.output is None else Path(given.output))
    own = experiments_of(given.operators, SourceOptions.of(given), given, Reports.of(given), strengths, counts)
    runs = []
    for (noise, basis), circuit in own.circuits.items():
        task = _task(circuit, own.name, decoder, given.correlated, own.metadata | {"noise": noise, "basis": basis})
        runs.append(_Run(noise, basis, None, task))
    if given.compare or given.plot is not None:
        runs += _surface_runs(own, given)
    limits, interrupted = Limits(int(given.max_shots), int(given.max_errors)), False
    with interrupts.heard_once():
        try:
            collect([run.task for run in runs], limits, workers, counts, given.progress or quiet)
        except KeyboardInterrupt:
            interrupted = True
        result = _result(own, runs, counts, given.correlated)
        if given.plot is not None:
            save(draw_rates(result))
    if interrupted:
        raise Interrupted(result)
    return result


def _strengths(given: _Arguments) -> list[float] | None:
    if given.noise is None:
        return None
    strengths: list[Any] = []
    for item in (
        given.noise if isinstance(given.noise, Iterable) and not isinstance(given.noise, str) else [given.noise]
    ):
        try:
            strengths += map(float, item.strip("[]()").replace(",", " ").split()) if isinstance(item, str) else [item]
        except ValueError:
            raise InputError(f"`noise=` is a list of strengths, such as 0.001,0.002, not {item!r}") from None
    for strength in strengths or [given.noise]:
        check_strength(strength, given.noise_model)
    return list(dict.fromkeys(map(float, strengths)))


def _task(circuit: Any, name: str, decoder: str, correlated: bool, metadata: dict[str, Any]) -> Any:
    model = None if metadata["noise"] == 0 else error_model(circuit, name).model
    return decoders.task_of(circuit, model, decoder, correlated, metadata | {"correlated": correlated})


def _surface_runs(own: Experiments, given: _Arguments) -> list[_Run]:
    if own.noise_model is None:
        raise InputError("the comparison needs the same noise on the surface code; give `noise=` for both")
    model, runs = MODELS[own.noise_model], []
    for noise, basis in own.circuits:
        for distance in surface.DISTANCES if noise else ():
            # The two bases of this circuit are mirror images, so either stands for one that is not known.
            circuit = with_noise(
                surface.surface_circuit(distance, basis or "Z", bool(model.waiting)), model, noise or 0
            )
            metadata = {"code": "surface", "distance": distance, "rounds": distance, "logical_qubits": 1}
            metadata |= {"noise_model": own.noise_model, "noise": noise, "basis": basis or "Z"}
            task = _task(circuit, "the surface code", "pymatching", given.correlated, metadata)
            runs.append(_Run(noise, basis, distance, task))
    return runs


def _result(own: Experiments, runs: list[_Run], counts: Counts, correlated: bool) -> Simulation:
    points: dict[tuple[float | None, int | None], list[Point]] = {}
    for noise, basis, distance, task in runs:
        size = (1, distance) if distance else (own.logical_qubits, own.rounds)
        point = rates.point_of(noise, basis, *counts.of(task.strong_id()), task.decoder, *size)
        points.setdefault((noise, distance), []).append(point)
    ours = [each for (_, distance), each in points.items() if distance is None]
    comparisons = [
        surface.compare(
            total, {d: rates.total_of(points[total.noise, d]) for d in surface.DISTANCES}, own.logical_qubits
        )
        for total in map(rates.total_of, ours)
        if (total.noise, surface.DISTANCES[0]) in points
    ]
    return Simulation(
        own.qubits,
        own.logical_qubits,
        own.rounds,
        own.noise_model,
        own.noiseless_ends,
        correlated,
        tuple(point for each in ours for point in each),
        tuple(rates.total_of(each) for each in ours if len(each) > 1),
        tuple(comparisons),
        own.schedule,
    )
