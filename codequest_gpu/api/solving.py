"""`solve`: the best code that some measurements implement."""

import os
from dataclasses import replace

from codequest_gpu import formats
from codequest_gpu.api.arguments import Geometry, certificate_path, warn
from codequest_gpu.api.machines import Machines
from codequest_gpu.api.placing import Placer
from codequest_gpu.api.searching import Callbacks, Question, Search, SolverArguments, opened
from codequest_gpu.api.searching import Interrupted as Interrupted
from codequest_gpu.codes.result import SolveResult
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.errors import InputError
from codequest_gpu.notices import Notify, quiet
from codequest_gpu.options import CertificateOptions, CheckpointOptions, PlacementOptions, ReadingOptions, SourceOptions
from codequest_gpu.options.definition import Options, keywords, option


class Operators(Options):
    """What may be given by position."""

    operators: object = option(
        None,
        "The measurements: Pauli strings, the text of a file, a `Path`, a binary matrix, an earlier result, "
        "objects of Stim, qLDPC or Qiskit, or a code on a torus as `solve_many` takes one, such as a scan's `Code`.",
    )


class _Arguments(CertificateOptions, CheckpointOptions, SolverArguments, SourceOptions, Operators):
    """All that `solve` takes."""


@keywords(_Arguments, positional=1)
def solve(given: _Arguments) -> SolveResult:
    """Find the best code that some Pauli measurements implement, and the dressed distance of each logical qubit.

    Give the measurements in one way: as `operators`, as `hx` and `hz`, as a `labeling` of a tiling, a lattice or a
    graph, or as a `pattern`. They need not commute. A labeling or a pattern takes its torus from `radius` or `periods`,
    and a pattern may have a `group` instead.
    After `time_limit` the result holds proven bounds and is not `exact`; Ctrl-C raises `Interrupted`, which holds them.

    >>> import codequest_gpu as cq
    >>> code = cq.solve(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])
    >>> code.qubits, len(code.logical_qubits), code.distance
    (5, 1, 3)
    >>> cq.solve(pattern="X(1+x); Z(1+y)", periods=(5, 0, 0, 5), at_least=5).at_least.holds
    True
    """
    question = Question.of(given, options=SearchOptions.of(given, resumable=given.checkpoint is not None))
    certificate = certificate_path(given.certificate, given.checkpoint, [given.operators, given.hx, given.hz])
    if certificate and not question.optimize:
        raise InputError("`certificate=` asks for a search, and `optimize=False` for none; give one of them")
    machines, code = Machines.of(given), measurements_of(given.operators, given, given.notify)
    warn(code.warnings, given.notify)
    kept = None
    if given.checkpoint is not None:
        from codequest_gpu.distance.checkpoint import Checkpoint

        kept = Checkpoint(os.fsdecode(given.checkpoint), code.paulis)
    with opened(machines, given.notify or quiet, question.options.resumable) as resources:
        if certificate:
            from codequest_gpu.api.certifying import CodeCertifier

            certifier = CodeCertifier(certificate, code.translations, resources.backend, given.notify or quiet)
            certifier.foresee(code.paulis, question)
        result = Search(code.paulis, question, resources, code.translations).run(Callbacks.of(given), kept)
        if certificate:
            result = certifier.certified(result)
    warn(code.stated.check_result(result) if code.stated else (), given.notify)
    return replace(result, _placed=code.placed)


def measurements_of(operators: object, given: SourceOptions, notify: Notify | None) -> formats.Measurements:
    """In whichever way they are given."""
    placer, texts = Placer(given, given, notify), {"labeling": given.labeling, "pattern": given.pattern}
    if all(own is None for own in (given.hx, given.hz, *texts.values())) and (code := placer.place(operators)):
        return code
    check_one_source(operators, given)
    if operators is not None:
        return formats.from_python(operators, **vars(ReadingOptions.of(given)))
    if given.hx is not None:
        return formats.css_from_python(given.hx, given.hz, qubits=given.qubits, first_index=given.first_index)
    return placer.of_keywords(texts)


def check_one_source(operators: object, given: SourceOptions) -> None:
    """Refuse measurements that are given in two ways, in none or by halves. Only a lattice may be read for that."""
    on_lattice = PlacementOptions.any_in(given)
    if (given.hx is None) != (given.hz is None):
        raise InputError("`hx=` and `hz=` go together; give both")
    if (operators is not None) + (given.hx is not None) + on_lattice != 1:
        raise InputError(
            "give the measurements in one way: as operators, as `hx=` and `hz=`, as a `labeling=` or a `pattern=`"
        )
    if on_lattice and given.labeling is None and given.pattern is None:
        if given.group is not None:
            raise InputError("give a `pattern=` for this group, or search for one with `scan`")
        if (geometry := Geometry.of(given)).is_bare:
            raise InputError("give a `pattern=` for this torus, or one of `tiling=`, `lattice=` and `graph=`")
        geometry.tori(quiet)  # a wrong name is the first thing to report
        raise InputError("give the measurements on the lattice with `labeling=`, or try all of them with `scan`")
