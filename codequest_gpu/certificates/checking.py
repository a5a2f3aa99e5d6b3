"""Checking a certificate with compiled code for its trees, where the install has that; and against an input."""

from typing import BinaryIO

from codequest_gpu import native
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.algebra.sparse import Sparse
from codequest_gpu.certificates import checker
from codequest_gpu.circuits.model import Model


class CompiledTree:
    """`checker.Tree` in C++. All else in a certificate is checked by `checker` itself."""

    def __init__(self, part: checker.Part, symmetries: list[list[int]], neutrals: list[set[int]]) -> None:
        checks, actions, neutral_lists = (list(map(list, rows)) for rows in (part.checks, part.actions, neutrals))
        self._follower = native.best().Follower(part.columns, checks, actions, symmetries, neutral_lists, part.heaviest)

    @property
    def finished(self) -> bool:
        return bool(self._follower.finished)

    def follow(self, steps: list[str]) -> None:
        try:
            self._follower.follow(" ".join(steps))
        except ValueError as error:
            raise checker.Refused(str(error)) from None


def check(file: BinaryIO) -> checker.Proved:
    """What the certificate proves. Raises `checker.Refused` otherwise."""
    return checker.check(file, CompiledTree if native.best() else checker.Tree)


def kind_of(file: BinaryIO) -> str:
    """What the certificate says that it is about: "code" or "circuit". Raises `checker.Refused` for a damaged file."""
    checker.check_whole(file)
    return "circuit" if checker.Lines(file).at("circuit") else "code"


def difference_from_code(problem: checker.Problem, measurements: Paulis) -> str | None:
    """None if they generate the problem's gauge group."""
    if problem.sizes != [measurements.qubits]:
        return f"the certificate's code has {problem.sizes[0]} qubits, and this one has {measurements.qubits}"
    if not problem.gauge.holds(measurements.rows):
        return "a measurement is not in the gauge group of the certificate's code"
    if len(checker.Span(measurements.rows).basis) < len(problem.gauge.basis):
        return "the certificate's code has a larger gauge group"
    return None


def difference_from_model(problem: checker.Problem, model: Model) -> str | None:
    """None if it has the problem's faults, in any order and any number of times."""
    if problem.sizes != (sizes := [model.detectors, model.observables]):
        return "the certificate has {} detectors and {} observables, and this has {} and {}".format(
            *problem.sizes, *sizes
        )
    stated = Sparse.of_lists(problem.flipping, problem.faults).transposed
    ours, theirs = (set(map(tuple, faults.lists())) - {()} for faults in (model.faults, stated))
    if ours != theirs:
        return f"{len(ours - theirs)} of its faults are not in the certificate, which has {len(theirs - ours)} others"
    return None
