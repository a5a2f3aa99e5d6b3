"""The certificate that `solve` and `circuit_distance` write once they have their result."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from codequest_gpu import interrupts
from codequest_gpu.algebra import pauli
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.api.searching import Interrupted, Question
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.certificates import writing
from codequest_gpu.certificates.of_circuits import CircuitSubject
from codequest_gpu.certificates.of_codes import CodeSubject
from codequest_gpu.certificates.parts import Unprovable
from codequest_gpu.circuits.model import Model
from codequest_gpu.circuits.result import CircuitResult
from codequest_gpu.codes.result import SolveResult, distance_words, least_bounds
from codequest_gpu.codes.solver import Solver
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.errors import InputError
from codequest_gpu.notices import Notify

Result = TypeVar("Result", SolveResult, CircuitResult)

_GLANCE_SECONDS = 0.25


class CodeCertifier:
    """Made before the search, to say at once if the distance looks out of a certificate's reach."""

    def __init__(self, path: Path, translations: Sequence[Sequence[int]], backend: Backend, notify: Notify) -> None:
        self._path, self._translations, self._backend, self._notify = path, translations, backend, notify
        self._subject: CodeSubject | None = None

    def _subject_of(self, measurements: Paulis) -> CodeSubject:
        if self._subject is None or self._subject.measurements != measurements:
            self._subject = CodeSubject(measurements, self._translations, self._backend)
        return self._subject

    def foresee(self, measurements: Paulis, question: Question) -> None:
        """The lightest error that a glance finds stands for the distance."""
        options = SearchOptions(time_limit=_GLANCE_SECONDS, distance_only=True, at_least=question.options.at_least)
        solver = Solver(measurements, self._backend, options, self._translations)
        solver.run(None)
        if (upper := least_bounds(solver.result().logical_qubits)[1]) and not question.demote_below:
            try:
                self._subject_of(measurements).check_reach(min(upper, options.at_least or upper))
            except Unprovable as cause:
                self._notify(f"No certificate will be written, unless the search ends with a smaller bound: {cause}.")

    def certified(self, result: SolveResult) -> SolveResult:
        """With the path of its certificate, if one could be written."""
        lower, upper = least_bounds(result.logical_qubits)

        def write() -> None:
            subject = self._subject_of(result.generators)
            error = min(result.logical_qubits, key=lambda qubit: qubit.upper_bound).error
            writing.write(
                self._path, subject, subject.names(pauli.from_text(error, result.qubits)), lower, self._notify
            )

        return _certified(result, self._path, (lower, upper), write, self._notify)


def certified_circuit(
    result: CircuitResult, path: Path, model: Model, witness: Iterable[int], notify: Notify
) -> CircuitResult:
    """With the path of its certificate, if one could be written."""
    lower, upper = result.lower_bound or 0, len(result.witness)

    def write() -> None:
        writing.write(path, CircuitSubject(model), witness, lower, notify)

    return _certified(result, path, (lower, upper), write, notify)


def _certified(
    result: Result, path: Path, bounds: tuple[int, int], write: Callable[[], None], notify: Notify
) -> Result:
    """Whatever stops the writing, the caller gets the result; unless the proof has shown that to be wrong."""
    try:
        if not bounds[1]:
            raise Unprovable("there is no logical error, and so no distance")
        with interrupts.heard_once():
            write()
    except Unprovable as cause:
        notify(f"No certificate was written: {cause}.")
        return result
    except KeyboardInterrupt:
        notify("No certificate was written: it was interrupted.")
        raise Interrupted(result) from None
    except InputError as error:
        error.result = result
        raise
    notify(f"Wrote a certificate of {distance_words(*bounds)} to {path}.")
    return replace(result, certificate=os.fspath(path))
