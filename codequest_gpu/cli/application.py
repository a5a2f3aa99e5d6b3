"""The commands, and how a failure becomes a message and an exit status."""

import io
import os
import sys
from functools import cache
from typing import Annotated

import typer

import codequest_gpu
from codequest_gpu import background
from codequest_gpu.cli import (
    atlas,
    circuit,
    compare,
    doctor,
    draw,
    helping,
    merge,
    plot,
    report,
    results,
    scan,
    solve,
    tilings,
    verify,
)
from codequest_gpu.cli.options import with_groups
from codequest_gpu.cli.terminal import discard, say
from codequest_gpu.errors import OUT_OF_MEMORY, CodeQuestError

_COMMANDS = solve, scan, tilings, atlas, results, merge, verify, compare, plot, draw, report, doctor


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"codequest-gpu {codequest_gpu.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Find the quantum subsystem codes that Pauli measurements implement, with exact distances."""


def run() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.set_int_max_str_digits(10_000)  # a large graph has a number of labelings with thousands of digits
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads spin at start-up; none is needed
    try:
        _dispatch()
    except SystemExit as end:
        background.abandon(int(end.code or 0))
        raise


@cache
def make_app(named: tuple[str, ...] | None = None) -> typer.Typer:
    """With the flags of the `named` commands, by default all. Building them is a good part of the start."""
    app = typer.Typer(
        cls=helping.Group,
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for module in _COMMANDS:
        command = getattr(module, name := module.__name__.rpartition(".")[2])
        add = app.command(name, cls=helping.Command, help=command.__doc__, epilog=helping.TERMS.get(name, ""))
        add(with_groups(command) if named is None or name in named else lambda: None)
    circuits = typer.Typer(cls=helping.Group, help=circuit.__doc__, no_args_is_help=True)
    for command in circuit.COMMANDS if named is None or "circuit" in named else ():
        circuits.command(cls=helping.Command)(with_groups(command))
    app.add_typer(circuits, name="circuit")
    return app


def _dispatch() -> None:
    try:
        make_app(tuple(sys.argv[1:]))(prog_name="codequest-gpu")
    except CodeQuestError as error:
        say(f"error: {error}")
        sys.exit(error.exit_status)
    except MemoryError:
        say(f"error: {OUT_OF_MEMORY}")
        sys.exit(1)
    except OSError as error:
        say(f"error: {error}")
        discard(1)  # or Python would try to flush the output again
        sys.exit(1)
