"""`codequest-gpu verify`: check a saved result or a certificate."""

import io
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO, NamedTuple

import typer

from codequest_gpu.cli import options
from codequest_gpu.cli.solve import read_measurements
from codequest_gpu.cli.terminal import say
from codequest_gpu.errors import InputError
from codequest_gpu.options import CssOptions, ReadingOptions

if TYPE_CHECKING:
    from codequest_gpu.algebra.pauli import Paulis
    from codequest_gpu.algebra.verification import Check

_CERTIFICATE = b"codequest-gpu"  # how one begins


class _Input(NamedTuple):
    """What the result or the certificate is said to be about."""

    file: str | None
    css: CssOptions
    reading: ReadingOptions

    @property
    def is_given(self) -> bool:
        return self.file is not None or self.css.hx is not None

    def measurements(self) -> "Paulis | None":
        given = read_measurements(*self)
        for note in given.notes if given else ():
            say(f"warning: {note}")
        return given.paulis if given else None


class _Verdict(NamedTuple):
    """`conclusion` and `proved` count only if no check has failed."""

    checks: "list[Check]"
    conclusion: str = ""
    proved: dict[str, Any] | None = None


def verify(
    *,
    result: Annotated[str, options.argument("FILE")],
    measurements: Annotated[str | None, options.argument("INPUT")] = None,
    css: CssOptions,
    reading: ReadingOptions,
    as_json: options.Json = False,
) -> None:
    """Check a certificate, which proves both bounds, or a saved result, which proves its upper bounds.

    FILE is what --certificate wrote or what solve --json printed; - is standard input.
    INPUT is the file of the code or the circuit, to check that FILE is about that one.
    """
    from codequest_gpu.formats import text

    hx, hz = css.hx, css.hz
    if (hx is None) != (hz is None) or (hx is not None and measurements is not None):
        raise InputError("give the measurements either as one file or as both --hx and --hz")
    if [result, measurements, hx, hz].count("-") > 1:
        raise InputError("only one input can come from standard input")
    if measurements is None and (reading.layout if hx is not None else reading != ReadingOptions()):
        raise InputError(
            "--format, --layout, --qubits and --first-index describe a file of measurements, and none is given"
        )

    given = _Input(measurements, css, reading)
    if _is_certificate_file(result):
        with open(result, "rb") as file:
            verdict = _of_certificate(file, given)
    elif (data := text.read_bytes(result)).startswith(_CERTIFICATE):
        verdict = _of_certificate(io.BytesIO(data), given)
    else:
        verdict = _of_result(data, text.name_of(result), given)

    failed = [check for check in verdict.checks if check.failure]
    if as_json:
        refusal = {"verified": False, "reason": failed and failed[0].failure, "lower_bound": None, "upper_bound": None}
        answer = refusal if failed else verdict.proved or {}
        typer.echo(json.dumps(answer | {"checks": [check._asdict() for check in verdict.checks]}, indent=1))
    else:
        for check in verdict.checks:
            typer.echo(f"{'FAILED' if check.failure else 'ok':<7}{check.name}: {check.failure or check.claim}")
        names = ", ".join(check.name for check in failed)
        typer.echo(f"Not verified: {names} failed." if failed else f"Verified. {verdict.conclusion}")
    if failed:
        raise typer.Exit(1)


def _is_certificate_file(name: str) -> bool:
    """A regular one, which need not fit in memory."""
    with suppress(OSError, ValueError):
        if name != "-" and os.path.isfile(name):
            with open(name, "rb") as file:
                return file.read(len(_CERTIFICATE)) == _CERTIFICATE
    return False


def _of_result(data: bytes, name: str, given: _Input) -> _Verdict:
    from codequest_gpu.algebra import pauli, verification
    from codequest_gpu.formats import structured, text
    from codequest_gpu.formats.document import Document

    try:
        saved = structured.parse_object(Document(name, text.decode(data, name)))
    except InputError as error:
        raise InputError(f"{error}\nFILE must be a certificate, or what solve --json printed.") from None
    paulis = given.measurements()
    strings = None if paulis is None else (pauli.to_string(row, paulis.qubits) for row in paulis.rows)
    try:
        checks = verification.verify(saved, strings)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    conclusion = "This proves the upper bounds only: that no lighter error exists rests on the search."
    if paulis is None:
        conclusion += "\nThe span was not checked; give the measurements too, to check that this is their code."
    upper = min((qubit["upper_bound"] for qubit in saved["logical_qubits"]), default=None)
    return _Verdict(checks, conclusion, {"verified": True, "lower_bound": None, "upper_bound": upper})


def _of_certificate(file: BinaryIO, given: _Input) -> _Verdict:
    from codequest_gpu.algebra.verification import Check
    from codequest_gpu.certificates import checker, checking
    from codequest_gpu.formats.circuits.models import error_model
    from codequest_gpu.formats.circuits.reading import read_circuit

    try:
        difference = None
        # The input is read first, as a mistake in it should not cost the check of a large proof.
        if given.is_given and checking.kind_of(file) == "circuit":
            if given.file is None or given.reading != ReadingOptions():
                raise InputError(
                    "the certificate is about a circuit, so give INPUT alone, without the options of a code"
                )
            model = error_model(*read_circuit(Path(given.file))).model
            difference = checking.difference_from_model((proved := checking.check(file)).problem, model)
        elif paulis := given.measurements():
            difference = checking.difference_from_code((proved := checking.check(file)).problem, paulis)
        else:
            proved = checking.check(file)
    except checker.Refused as refusal:
        return _Verdict([Check("certificate", "it is whole, and every step holds", str(refusal))])
    kind = proved.problem.kind
    checks = [
        Check("witness", f"it is a logical error of weight {proved.upper_bound}", None),
        Check("proof", f"no logical error weighs less than {proved.lower_bound}", None),
    ]
    if not given.is_given:
        hint = f"Give the {kind} too, to check that the certificate is about that one."
        return _Verdict(checks, f"{proved}\n{hint}", proved.to_json())
    return _Verdict(
        [*checks, Check("input", f"the certificate is about this {kind}", difference)], str(proved), proved.to_json()
    )
