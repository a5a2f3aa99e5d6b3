"""Work with Stim circuits."""

import json
import logging
import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from codequest_gpu.cli import options
from codequest_gpu.cli.terminal import say
from codequest_gpu.options import CircuitOptions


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


COMMANDS = (distance,)
