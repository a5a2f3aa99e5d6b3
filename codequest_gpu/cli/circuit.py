"""Build Stim circuits, prove their distance, and simulate them."""

import json
import logging
import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from codequest_gpu.cli import options
from codequest_gpu.cli.terminal import prompt, say, simulation_display
from codequest_gpu.options import CircuitOptions, ReadingOptions, SourceOptions
from codequest_gpu.options.memories import BuildOptions, SimulationOptions


def distance(
    *, file: Annotated[str, options.argument("FILE")], search: CircuitOptions, as_json: options.Json = False
) -> None:
    """Find the fewest faults that flip an observable and no detector, and prove that no fewer do.

    FILE is a noisy circuit (.stim) or a detector error model (.dem), perhaps gzipped; - is standard input.
    """
    from codequest_gpu.api.circuits import circuit_distance
    from codequest_gpu.circuits.result import CircuitResult
    from codequest_gpu.cli.outcome import outcome_of, say_stopped
    from codequest_gpu.views.circuit import write_circuit_result

    if search.uses_dask:
        logging.disable(logging.ERROR)  # Dask logs tracebacks for failures that reach the user as messages anyway
    run = partial(circuit_distance, Path(file), notify=say, **vars(search))
    result, status, failure = outcome_of(run, CircuitResult.is_answered)
    if as_json:
        print(json.dumps(result.to_json(), indent=1))
    else:
        write_circuit_result(result)
    sys.stdout.flush()
    if status and not result.is_answered():
        say_stopped(status, "the distance is only bounded", search.checkpoint)
    if failure:
        raise failure
    raise typer.Exit(status)


def build(
    *,
    file: Annotated[str | None, options.argument("FILE")] = None,
    source: SourceOptions,
    building: BuildOptions,
    as_json: options.Json = False,
) -> None:
    """Build the Stim circuit that takes a code's measurements, on the best schedule found, and prove its distance.

    FILE holds the measurements, as for `solve`. Without --output, the circuit goes to standard output.
    """
    from codequest_gpu.api.memories import build_memory
    from codequest_gpu.cli.outcome import outcome_of, say_stopped
    from codequest_gpu.views.memory import memory_lines

    run = partial(build_memory, _input(file, source), notify=say, **vars(source), **vars(building))
    memory, status, _ = outcome_of(run, lambda memory: memory.exact)
    if as_json:
        print(json.dumps(memory.to_json(circuit=building.output is None)))
    elif building.output is None:
        print(memory.circuit)
        say("\n".join(memory_lines(memory)))
    else:
        print(*memory_lines(memory), sep="\n")
    sys.stdout.flush()
    if status:
        say_stopped(status, "the circuit is whole" + ", and its distance only bounded" * (not memory.exact), None)
    raise typer.Exit(status)


def simulate(
    *,
    file: Annotated[str | None, options.argument("FILE")] = None,
    source: SourceOptions,
    simulating: SimulationOptions,
    as_json: options.Json = False,
) -> None:
    """Measure how often a memory fails under noise, per logical qubit and round.

    FILE holds a code, as for `solve`, or a Stim circuit with observables.
    """
    from codequest_gpu.api import simulating as api
    from codequest_gpu.api.searching import Interrupted
    from codequest_gpu.cli.outcome import say_stopped
    from codequest_gpu.views.simulation import write_simulation

    given, status = _input(file, source), 0
    try:
        with simulation_display() as (display, show):
            keywords = vars(source) | vars(simulating)
            result = api.simulate(given, status=display.status, progress=show, notify=say, **keywords)
    except Interrupted as interruption:
        result, status = interruption.result, 130
    if as_json:
        print(json.dumps(result.to_json()))
    else:
        write_simulation(result)
    sys.stdout.flush()
    if status:
        say_stopped(status, "the rates are from the shots so far", simulating.output)
    raise typer.Exit(status)


def _input(file: str | None, source: SourceOptions) -> Path | None:
    """Standard input, unless a file or the options give the code."""
    if file is None and source != SourceOptions.of(ReadingOptions.of(source)):
        return None
    prompt([file or "-"])
    return Path(file or "-")


COMMANDS = build, distance, simulate
