"""`codequest-gpu solve`: one set of measurements, or many."""

import logging
import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from codequest_gpu.cli import options
from codequest_gpu.cli.terminal import prompt, say
from codequest_gpu.errors import InputError
from codequest_gpu.options import (
    CertificateOptions,
    CheckpointOptions,
    CssOptions,
    ManyOptions,
    OutputOptions,
    ReadingOptions,
    SolverOptions,
    SourceOptions,
)

if TYPE_CHECKING:
    from codequest_gpu.formats import Measurements

_STDIN = 0


def solve(
    *,
    files: Annotated[list[str] | None, options.argument("FILE...")] = None,
    many: ManyOptions,
    source: SourceOptions,
    solver: SolverOptions,
    saving: CheckpointOptions,
    printing: OutputOptions,
    proving: CertificateOptions,
) -> None:
    """Find the best code that some measurements implement, and the distance of each logical qubit.

    FILE holds the measurements, as Pauli strings or a matrix; without it, or with -, standard input does.
    Several files give one result each.
    """
    from codequest_gpu import formats
    from codequest_gpu.api import solving
    from codequest_gpu.api.arguments import certificate_path
    from codequest_gpu.api.searching import Question
    from codequest_gpu.cli.answers import Answers
    from codequest_gpu.distance.options import SearchOptions

    if solver.uses_dask:
        logging.disable(logging.ERROR)  # Dask logs tracebacks for failures that reach the user as messages anyway
    reading = ReadingOptions.of(source)
    files = files or ["-"] * (source == SourceOptions.of(reading))
    solving.check_one_source(files or None, source)
    output, checkpoint = (None if own is None else Path(own) for own in (printing.output, saving.checkpoint))
    if output is None and printing.output_format is not None:
        raise InputError("--output-format needs --output FILE")
    answers = Answers.of(printing, question=Question.of(solver, options=SearchOptions.of(solver)))
    keywords: dict[str, Any] = vars(solver) | {"notify": say}

    if many.each or len(files) > 1:
        from codequest_gpu.api.screening import solve_many

        _check_many(files, output, checkpoint, proving.certificate is not None)
        prompt(files)
        keywords |= vars(many) | vars(reading)
        raise typer.Exit(answers.many(partial(solve_many, map(_File, files), **keywords)))

    named = [str(own) for own in (*files, source.hx, source.hz, source.lattice, source.graph) if own is not None]
    certificate = certificate_path(proving.certificate, checkpoint, named)
    if output is not None:
        formats.check_output(output, answers.output_format, [_STDIN if own == "-" else own for own in named])
        written = set(map(os.path.realpath, formats.output_files(output, answers.output_format)))
        for name, path in (("checkpoint", checkpoint), ("certificate", certificate)):
            if path is not None and os.path.realpath(path) in written:
                raise InputError(f"--output {output} would overwrite the {name}; choose another name")
    keywords |= {"checkpoint": checkpoint, "certificate": certificate}
    prompt(files)
    given = read_measurements(files[0] if files else None, source, source)
    search = partial(solving.solve, given, **keywords, **({} if given else vars(source)))
    raise typer.Exit(answers.one(search, given.labels if given else None, checkpoint))


def read_measurements(file: str | None, css: CssOptions, reading: ReadingOptions) -> "Measurements | None":
    """Those of the file, or of --hx and --hz; None if neither is given."""
    from codequest_gpu.formats import read_css, read_operators

    if css.hx is not None:
        return read_css(str(css.hx), str(css.hz), **vars(ReadingOptions.of(reading, layout=None)))
    return None if file is None else read_operators(file, **vars(ReadingOptions.of(reading)))


class _File(str, os.PathLike[str]):
    """A path as it was typed, which `Path` would tidy."""

    def __fspath__(self) -> str:
        return str(self)


def _check_many(files: list[str], output: Path | None, checkpoint: Path | None, certificate: bool) -> None:
    if not files:
        raise InputError("--each looks for codes in files; --hx and --hz, a --labeling or a --pattern give just one")
    if files.count("-") > 1:
        raise InputError("only one input can come from standard input")
    if output is not None:
        raise InputError("--output holds one code; for many, send the output of --json to a file")
    if checkpoint is not None:
        raise InputError("--checkpoint holds the search of one code; give one file, without --each")
    if certificate:
        raise InputError("--certificate holds the proof of one code; give one file, without --each")
