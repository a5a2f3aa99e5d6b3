"""`codequest-gpu compare`: whether two sets of measurements are one code."""

import json
from typing import Annotated

import typer

from codequest_gpu.cli import options
from codequest_gpu.cli.solve import read_measurements
from codequest_gpu.cli.terminal import prompt, say
from codequest_gpu.errors import InputError
from codequest_gpu.options import CompareOptions, CssOptions, ReadingOptions

_ANSWERS = {True: "yes", False: "no", None: "could not be decided"}


def compare(
    *,
    first: Annotated[str, options.argument("A")],
    second: Annotated[str, options.argument("B")],
    given: CompareOptions,
    as_json: options.Json = False,
) -> None:
    """Say whether two gauge groups are the same up to a permutation of the qubits, and up to one-qubit Cliffords too.

    A and B hold measurements or saved results, in any format that solve reads.
    """
    from codequest_gpu.api import comparing

    if first == second == "-":
        raise InputError("only one input can come from standard input")
    prompt([first, second])
    a, b = (read_measurements(file, CssOptions(), ReadingOptions.of(given)) for file in (first, second))
    found = comparing.compare(a, b, time_limit=given.time_limit, notify=say)
    if as_json:
        print(json.dumps(found.to_json()))
    else:
        print(f"The same up to a permutation of the qubits: {_ANSWERS[found.permutation_equivalent]}")
        print(f"The same up to that and one-qubit Cliffords: {_ANSWERS[found.clifford_equivalent]}")
        if found.reason:
            print(f"{found.reason[0].upper()}{found.reason[1:]}.")
        if found.permutation is not None:
            print("The qubit of B for each qubit of A, counting from 0:", *found.permutation)
        if found.cliffords and not found.permutation_equivalent:
            print("What X and Z become on each qubit of A:", *found.cliffords)
    if not found.decided:
        raise typer.Exit(3)
