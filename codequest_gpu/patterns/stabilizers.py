"""How heavy a pattern's stabilizers are: one number, quick enough to ask of every code of a scan."""

from typing import NamedTuple

import numpy as np

from codequest_gpu import native
from codequest_gpu.algebra import pauli
from codequest_gpu.algebra.construction import construct
from codequest_gpu.backends.jobs.patterns import NO_TERM, Target
from codequest_gpu.backends.jobs.translations import Ints
from codequest_gpu.backends.numpy import NumpyBackend
from codequest_gpu.codes.blocks import whole
from codequest_gpu.codes.stabilizers import LightStabilizers
from codequest_gpu.groups.lift import Lift
from codequest_gpu.lattice.lattice import Term
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.patterns.pattern import Pattern
from codequest_gpu.stopping import poll

# Sums of stabilizers that a proof may try.
EFFORT = 100_000


class Heaviest(NamedTuple):
    """The stabilizers up to this weight generate them all. If it is `exact`, lighter ones do not."""

    weight: int
    exact: bool

    @classmethod
    def if_known(cls, weight: int | None, exact: object) -> "Heaviest | None":
        return None if weight is None else cls(weight, bool(exact))


def heaviest_stabilizer(pattern: Pattern, torus: Torus | Lift, effort: float = EFFORT) -> Heaviest:
    """The same on every backend, unless the native module is missing. A pattern on a group has no left factors."""
    if not (module := native.best()):
        return from_generators(pattern, torus)
    terms = [
        (number, "IXZY".index(letter), site, x if isinstance(torus, Lift) else torus.qubit(0, x, y) // pattern.sites)
        for number, generator in enumerate(pattern.generators)
        for letter, site, x, y in generator
    ]
    target = Target(torus.group.elements.table if isinstance(torus, Lift) else torus.shape, 0, 0)
    rows = np.array(terms, dtype=np.int32).reshape(-1, 4)
    return Heaviest(*module.heaviest_stabilizer(rows, pattern.sites, target.record(), effort, poll))


def heaviest_of_rows(lift: Lift, kinds: Ints) -> int:
    """A quick upper bound, for the X generators and the Z generators as rows of element * sites + site."""
    generators = (
        tuple(Term(letter, place % lift.base.sites, place // lift.base.sites, 0) for place in row if place != NO_TERM)
        for letter, rows in zip("XZ", kinds.tolist(), strict=True)
        for row in rows
    )
    return heaviest_stabilizer(Pattern(lift.base.sites, tuple(generators)), lift, 0).weight


def from_generators(pattern: Pattern, torus: Torus | Lift) -> Heaviest:
    """By the search with which `solve` lists light generators."""
    measurements = torus.translates(pattern.generators)
    light = LightStabilizers(whole(construct(measurements), measurements.rows))
    light.search(NumpyBackend(), 0, torus.translations())
    return Heaviest(max((pauli.weight(row, torus.qubits) for row in light.generators()), default=0), light.proven)
