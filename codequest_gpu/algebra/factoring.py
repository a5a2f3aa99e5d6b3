"""Which measurements multiply to a stabilizer."""

from collections.abc import Sequence
from functools import reduce
from operator import or_

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.errors import CheckFailedError


def factorize(operators: Sequence[int], measurements: Paulis) -> list[tuple[int, ...]]:
    """For each member of their group, the places of some measurements whose product it is, up to a phase.

    Where there is a choice the measurements are few and near it, though not proven to be the fewest.
    """
    n, rows = measurements.qubits, measurements.rows
    supports = [pauli.support(row, n) for row in rows]
    users = gf2.transpose(supports, n)
    places = {row: place for place, row in reversed(list(enumerate(rows)))}

    def factors(operator: int) -> tuple[int, ...]:
        # A row says below its bits which measurements it is made of.
        span, relations, count = gf2.Span(), list[int](), len(rows)
        region, taken = pauli.support(operator, n), 0
        while (residue := span.residue(operator << count)) >> count:
            near = list(gf2.bits(reduce(or_, (users[qubit] for qubit in gf2.bits(region)), 0) & ~taken))
            ring = [i for i in near if not supports[i] & ~region] or near
            if not ring:
                raise CheckFailedError("a stabilizer is no product of the measurements")
            for i in gf2.polled(ring):
                if (row := span.residue(rows[i] << count | 1 << i)) >> count:
                    span.add(row)
                else:
                    relations.append(row)
                region, taken = region | supports[i], taken | 1 << i
        return tuple(gf2.bits(_shortened(residue, relations)))

    return [(places[operator],) if operator in places else factors(operator) for operator in operators]


def _shortened(selection: int, relations: Sequence[int]) -> int:
    while (best := min([selection, *(selection ^ own for own in relations)], key=int.bit_count)) != selection:
        selection = best
    return selection
