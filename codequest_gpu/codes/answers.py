"""What the blocks' searches add up to, with every witness checked once more."""

from collections.abc import Callable, Sequence

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.construction import Code
from codequest_gpu.codes.logical_errors import Witnessed
from codequest_gpu.codes.renaming import to_given
from codequest_gpu.codes.result import (
    AtLeast,
    Bounds,
    GaugeQubit,
    LogicalQubit,
    Renaming,
    SolveResult,
    TypeDistance,
    tally,
)
from codequest_gpu.codes.search import BlockSearch
from codequest_gpu.codes.stabilizers import LightStabilizers
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.errors import CheckFailedError

Searches = Sequence[BlockSearch]
_FEW_ERRORS = 4  # are checked sooner one by one than a table is made


def bounds(code: Code, searches: Searches) -> Bounds:
    if not searches:
        return tally((lower, qubit.weight) for lower, qubit in _logical_qubits(code, searches))
    lowers = ((search.lower_bound, search.basis.upper_bounds()) for search in searches)
    return tally((min(lower, upper), upper) for lower, uppers in lowers for upper in uppers)


def result(
    code: Code,
    searches: Searches,
    light: LightStabilizers | None,
    options: SearchOptions,
    backend: str,
    renaming: Renaming | None,
) -> SolveResult:
    """With a `renaming`, the code and its searches are in the new letters, and the result is in the given ones."""
    n, qubits = code.qubits, _logical_qubits(code, searches)

    def spell(rows: Sequence[int]) -> list[str]:
        write = pauli.to_supports if options.sparse else pauli.to_strings
        return write(pauli.permute(rows, to_given(renaming)) if renaming else rows, n)

    stabilizers = light.generators() if light else code.stabilizers
    _check(code, [qubit for _, qubit in qubits])
    texts = iter(spell([row for _, qubit in qubits for row in qubit[:3]]))
    logical_qubits = [
        LogicalQubit(next(texts), next(texts), upper if lower == upper else None, lower, upper, next(texts))
        for lower, (*_, upper) in qubits
    ]
    gauge = spell([row for pair in code.gauge_pairs for row in pair])
    return SolveResult(
        qubits=n,
        stabilizers=tuple(spell(stabilizers)),
        gauge_qubits=tuple(map(GaugeQubit, gauge[::2], gauge[1::2])),
        logical_qubits=tuple(logical_qubits),
        backend=backend,
        stabilizer_weights_exact=light.proven if light else not stabilizers,
        at_least=at_least(logical_qubits, int(options.at_least)) if options.at_least else None,
        x_distance=_type_distance(code, searches, 0, spell) if options.xz else None,
        z_distance=_type_distance(code, searches, 1, spell) if options.xz else None,
        renaming=renaming,
    )


def _logical_qubits(code: Code, searches: Searches) -> list[tuple[int, Witnessed]]:
    """Each with its lower bound, on all the physical qubits, in ascending order."""
    qubits = [] if searches else [(1, Witnessed(x, z, z, pauli.weight(z, code.qubits))) for x, z in code.logical_pairs]
    for search in searches:
        found, lower = search.basis.qubits(), search.lower_bound
        rows = iter(search.block.embed([row for qubit in found for row in qubit[:3]]))
        qubits += [(min(lower, weight), Witnessed(next(rows), next(rows), next(rows), weight)) for *_, weight in found]
    return sorted(qubits, key=lambda qubit: (qubit[0], qubit[1].weight))


def _check(code: Code, qubits: Sequence[Witnessed]) -> None:
    n, errors = code.qubits, [qubit.error for qubit in qubits]
    if len(errors) > _FEW_ERRORS:
        detected = any(gf2.multiply(errors, pauli.commutator_table(code.stabilizers, n)))
    else:
        swapped = [pauli.swapped(error, n) for error in errors]
        detected = any((row & error).bit_count() % 2 for error in swapped for row in code.stabilizers)
    if detected or not all(pauli.weight(e, n) == weight and pauli.anticommute(e, x, n) for x, _, e, weight in qubits):
        raise CheckFailedError("a witness failed the final check")


def at_least(qubits: Sequence[LogicalQubit], distance: int) -> AtLeast:
    refuted, proven = any(q.upper_bound < distance for q in qubits), all(q.lower_bound >= distance for q in qubits)
    return AtLeast(distance, False if refuted else proven or None)


def _type_distance(code: Code, searches: Searches, kind: int, spell: Callable[..., list[str]]) -> TypeDistance:
    """A lighter error of the kind would act as a product of kept errors of the kind that are no heavier than it."""
    n, logicals = code.qubits, [row for pair in code.logical_pairs for row in pair]
    if not logicals:
        return TypeDistance(None, None, None, None)
    errors = [row for own in searches for row in own.block.embed([own.basis.lightest_of(kind).label])]
    error = min(errors or [row for row in logicals if pauli.halves(row, n)[kind]], key=int.bit_count)
    upper = error.bit_count()
    lower = min([upper, *(own.lower_bounds[kind] for own in searches)]) if searches else 1
    flipped = next((row for row in logicals if pauli.anticommute(error, row, n)), 0)
    _check(code, [Witnessed(flipped, 0, error, pauli.halves(error, n)[kind].bit_count())])
    return TypeDistance(upper if lower == upper else None, lower, upper, spell([error])[0])
