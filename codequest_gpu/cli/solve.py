"""`codequest-gpu solve`: one set of measurements."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from codequest_gpu.cli import options
from codequest_gpu.cli.options import SEARCH
from codequest_gpu.cli.terminal import bounds_display, say
from codequest_gpu.errors import InputError
from codequest_gpu.names import OUTPUT_FORMATS

_STDIN = 0


def solve(
    file: Annotated[str | None, options.argument("FILE")] = None,
    format: options.Format = None,
    layout: options.Layout = None,
    qubits: options.Qubits = None,
    first_index: options.FirstIndex = None,
    hx: options.Hx = None,
    hz: options.Hz = None,
    tiling: options.Tiling = None,
    lattice: options.LatticeFile = None,
    graph: options.GraphFile = None,
    radius: options.Radius = None,
    periods: options.Periods = None,
    cell: options.Cell = None,
    labeling: options.Labeling = None,
    optimize: Annotated[
        bool,
        Option(
            "--optimize/--no-optimize",
            "-o",
            help="Find the best qubits and their distances.",
            rich_help_panel=SEARCH,
        ),
    ] = True,
    distance_only: Annotated[
        bool,
        Option("--distance-only", help="Stop once the least distance is settled.", rich_help_panel=SEARCH),
    ] = False,
    engine: Annotated[
        str, Option(metavar="NAME", help="auto, bz, syndrome or cluster.", rich_help_panel=SEARCH)
    ] = "auto",
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Then stop, and give bounds.", rich_help_panel=SEARCH)
    ] = None,
    memory_limit: options.MemoryLimit = "2G",
    seed: Annotated[
        int,
        Option(metavar="S", help="Changes the witnesses found, never a distance.", rich_help_panel=SEARCH),
    ] = 0,
    backend: options.BackendName = "auto",
    threads: options.Threads = None,
    device: options.Device = None,
    as_json: options.Json = False,
    output: Annotated[Path | None, Option(metavar="FILE", help="Also write the code to this file.")] = None,
    output_format: Annotated[
        str | None,
        Option(
            metavar="NAME", help=f"The format of --output, by default from its suffix: {', '.join(OUTPUT_FORMATS)}."
        ),
    ] = None,
) -> None:
    """Find the best code that some measurements implement, and the distance of each logical qubit.

    FILE holds the measurements, as Pauli strings or a matrix; without it, or with -, standard input does.
    """
    from codequest_gpu import formats
    from codequest_gpu.api import solving
    from codequest_gpu.api.arguments import Geometry
    from codequest_gpu.views.code import code_lines

    geometry = Geometry(tiling, lattice, graph, radius, periods, cell)
    if (file, hx, hz, labeling) == (None,) * 4 and geometry == Geometry():
        file = "-"
    solving.check_one_source(file, hx, hz, geometry, labeling)
    if output is not None:
        named = [given for given in (file, hx, hz, lattice, graph) if given is not None]
        formats.check_output(output, output_format, [_STDIN if given == "-" else given for given in named])
    elif output_format is not None:
        raise InputError("--output-format needs --output FILE")
    given = None
    if hx is not None and hz is not None:
        given = formats.read_css(hx, hz, format, qubits=qubits)
    elif file is not None:
        if file == "-" and sys.stdin and sys.stdin.isatty():
            say("Type one operator a line, then Ctrl-D.")
        given = formats.read_operators(file, format, layout, qubits=qubits, first_index=first_index)

    try:
        with bounds_display() as progress:
            result = solving.solve(
                given,
                **vars(geometry),
                labeling=labeling,
                qubits=qubits if given is None else None,
                first_index=first_index if given is None else None,
                optimize=optimize,
                distance_only=distance_only,
                engine=engine,
                time_limit=time_limit,
                memory_limit=memory_limit,
                seed=seed,
                backend=backend,
                threads=threads,
                device=device,
                progress=progress,
                notify=say,
            )
        settled = result.exact or (distance_only and result.distance is not None)
        status = 3 if optimize and not settled else 0
    except solving.Interrupted as interruption:
        result, status = interruption.result, 130

    # The file comes first, as printing may never end or end the process. If it fails, the result is still printed.
    failure = None
    if output is not None:
        try:
            written = " and ".join(map(str, formats.write_code(result, output, output_format)))
            caveat = formats.output_caveat(output, output_format)
            say(f"Wrote {written}. {caveat}" if caveat else f"Wrote {written}")
        except InputError as error:
            failure = error
    if as_json:
        json.dump(result.to_json(), sys.stdout, indent=1)
        print()
    else:
        sys.stdout.writelines(f"{line}\n" for line in code_lines(result, optimize, given.labels if given else None))
    sys.stdout.flush()
    if status and not result.exact:
        say(f"{'Interrupted' if status == 130 else 'The time limit was reached'}: some distances are only bounds.")
    if failure:
        raise failure
    raise typer.Exit(status)
