"""`circuit_distance`: the fewest faults that a circuit's detectors miss and an observable sees."""

import math
import os
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import MISSING
from typing import TYPE_CHECKING, Any

from codequest_gpu import interrupts
from codequest_gpu.api.arguments import NOTIFY, certificate_path, warn
from codequest_gpu.api.machines import Machines
from codequest_gpu.api.searching import Interrupted, Resources, opened
from codequest_gpu.circuits.engines import Means
from codequest_gpu.circuits.result import CircuitProgress, CircuitResult
from codequest_gpu.circuits.solver import CircuitSolver
from codequest_gpu.codes.result import AtLeast
from codequest_gpu.distance.options import Reductions, SearchOptions
from codequest_gpu.errors import ClusterError
from codequest_gpu.formats.circuits.locations import located
from codequest_gpu.formats.circuits.models import ErrorModel, error_model
from codequest_gpu.formats.circuits.reading import read_circuit
from codequest_gpu.notices import Notify, quiet
from codequest_gpu.options import CircuitOptions
from codequest_gpu.options.definition import Options, keywords, option

if TYPE_CHECKING:
    from codequest_gpu.distance.checkpoint import Checkpoint


class _First(Options):
    """What may be given by position."""

    source: object = option(
        MISSING,
        "A `stim.Circuit` or a `stim.DetectorErrorModel`; the path of one, which may be gzipped; or its text.",
    )


class _Arguments(CircuitOptions, _First):
    """All that `circuit_distance` takes."""

    progress: Callable[[tuple[int, int]], None] | None = option(
        None, "Called with the lower and the upper bound as the search goes on."
    )
    status: Callable[[CircuitProgress], None] | None = option(None, "Called with a `CircuitProgress`, likewise.")
    notify: Notify | None = option(None, NOTIFY)
    reductions: Reductions | None = option(None, "Which reductions to use; all by default.")


@keywords(_Arguments, positional=1)
def circuit_distance(given: _Arguments) -> CircuitResult:
    """Find the fewest faults that flip an observable of a circuit and none of its detectors, and prove it.

    A fault is one `error` instruction of Stim's error model. After `time_limit` the result holds proven bounds and is
    not `exact`; Ctrl-C raises `Interrupted`, which holds them.

    >>> import codequest_gpu as cq, stim
    >>> task = "surface_code:rotated_memory_x"
    >>> circuit = stim.Circuit.generated(task, distance=5, rounds=5, after_clifford_depolarization=0.001)
    >>> result = cq.circuit_distance(circuit)
    >>> result.distance, len(result.witness), result.witness[0].location.gate
    (5, 5, 'DEPOLARIZE2')
    """
    return _distance(given)


def distance_from(circuit: object, floor: int, guesses: Iterable[list[list[int]]], **named: Any) -> CircuitResult:
    """As `circuit_distance`, with what `CircuitSolver.start_from` takes."""
    return _distance(_Arguments(circuit, **named), floor, guesses)


def _distance(given: _Arguments, floor: int = 1, guesses: Iterable[list[list[int]]] = ()) -> CircuitResult:
    options, machines = SearchOptions.of(given, resumable=given.checkpoint is not None), Machines.of(given)
    deadline = time.monotonic() + (math.inf if options.time_limit is None else options.time_limit)
    certificate = certificate_path(given.certificate, given.checkpoint, [given.source])
    faults, checkpoint = error_model(*read_circuit(given.source)), None
    warn(_unflipped(faults), given.notify)
    if given.checkpoint is not None:
        from codequest_gpu.distance.checkpoint import Checkpoint

        checkpoint = Checkpoint(os.fsdecode(given.checkpoint), faults.model)
    with opened(machines, given.notify or quiet, options.resumable) as resources:
        solver = CircuitSolver(faults.model, Means(resources.backend, options, resources.runner))
        solver.start_from(floor, guesses)
        with interrupts.heard_once():
            try:
                _search(solver, given, deadline, checkpoint)
            except KeyboardInterrupt:
                raise Interrupted(_result(solver, faults, resources, options.at_least)) from None
            except ClusterError as error:
                error.result = _result(solver, faults, resources, options.at_least)
                raise
        result = _result(solver, faults, resources, options.at_least)
    if certificate:
        from codequest_gpu.api.certifying import certified_circuit

        return certified_circuit(result, certificate, faults.model, solver.witness or (), given.notify or quiet)
    return result


def _unflipped(faults: ErrorModel) -> list[str]:
    never = sorted(set(range(faults.model.observables)).difference(faults.model.actions.items.tolist()))
    names = ", ".join(f"L{number}" for number in never[:8]) + ", ..." * (len(never) > 8)
    return [f"no fault flips the observable{'s' * (len(never) > 1)} {names}"] if never else []


def _search(solver: CircuitSolver, given: _Arguments, deadline: float, checkpoint: "Checkpoint | None") -> None:
    notify, keep = given.notify or quiet, None

    def report() -> None:
        if keep:
            keep()
        if given.progress:
            given.progress((solver.bound.value, len(solver.witness or ())))
        if given.status:
            given.status(solver.status())

    with ExitStack() as stack:
        if checkpoint:
            if checkpoint.saved:
                solver.restore(checkpoint.saved)
                notify(f"Resuming from {checkpoint.path}.")
            keep = stack.enter_context(checkpoint.keeping(solver.save, notify))
        solver.run(deadline, report)


def _result(solver: CircuitSolver, faults: ErrorModel, resources: Resources, at_least: int | None) -> CircuitResult:
    model, witness = faults.model, [faults.fault(number) for number in solver.witness or ()]
    if witness and faults.circuit is not None:
        witness = located(witness, faults.circuit)
    lower, answer = solver.bound.value if witness else None, None
    if at_least:
        answer = AtLeast(
            at_least, True if (lower or at_least) >= at_least else False if len(witness) < at_least else None
        )
    backend = "+".join(sorted(resources.remote_backends())) or resources.backend.name
    return CircuitResult(model.detectors, model.observables, faults.faults, lower, tuple(witness), backend, answer)
