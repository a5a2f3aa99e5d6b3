"""What a scan asks of each code: whether it is in one piece, and a name that equivalent ones share."""

import hashlib
from functools import reduce
from operator import or_

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.equivalence.graphs import PauliGraph
from codequest_gpu.equivalence.words import LightWords


def components(measurements: Paulis) -> list[list[int]]:
    """The qubits of the finest tensor factors of the gauge group. A reduced basis never straddles two."""
    n = measurements.qubits
    supports = [pauli.support(row, n) for row in gf2.Span(measurements.rows).reduced()]
    unions = [reduce(or_, (supports[i] for i in group)) for group in gf2.overlapping_groups(supports)]
    idle = ([qubit] for qubit in gf2.bits((1 << n) - 1 ^ sum(unions)))
    return sorted([*(sorted(gf2.bits(union)) for union in unions), *idle])


def class_name(measurements: Paulis) -> str:
    """A hash of the gauge group in a canonical labeling of its qubits and their letters.

    Equal names always mean equivalent groups. Equivalent groups have equal names unless their light words are too many.
    """
    n, light = measurements.qubits, LightWords(measurements.rows, measurements.qubits)
    while not light.complete and light.grow():
        pass
    relabeled = PauliGraph(light.words(), n, True).canonical_map() if light.complete else np.arange(3 * n)
    basis = gf2.Span(pauli.permute(light.basis, relabeled)).reduced()
    return hashlib.sha256(f"{n}:{','.join(map(hex, basis))}".encode()).hexdigest()[:32]
