"""What the code tells of its circuit's distance. Both bounds are then taken from Stim's error models."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.memories.cycle import Cycle
from codequest_gpu.memories.detectors import MAX_SOLVED_OUTCOMES, Outcome, boundary, compared, observables


def folded(cycle: Cycle, basis: str, rounds: int, found: list[list[Outcome]]) -> list[list[Outcome]]:
    """Those stabilizers, compared from the start to the end, that are seen to be sums of the detectors `found`.

    With these alone a circuit is an image of itself, in which only the one-qubit errors and the hooks are left.
    """
    code = cycle.code
    fixed = [row for row in code.stabilizers if not code.is_css or code.kind(row) == basis]
    wanted = compared(cycle, basis, rounds, fixed)
    places = {outcome: place for place, outcome in enumerate(sorted({*chain(*found, *wanted)}))}
    if len(places) > MAX_SOLVED_OUTCOMES:
        return []
    span = gf2.Span(gf2.row_of([places[outcome] for outcome in own]) for own in found)
    return [own for own in wanted if gf2.row_of([places[outcome] for outcome in own]) in span]


def placed_errors(
    cycle: Cycle, basis: str, rounds: int, found: list[list[Outcome]], errors: list[int]
) -> Iterator[list[list[int]]]:
    """Logical errors of the code, before each layer of the first period and at the end: what each factor flips.

    The observables are numbered after the detectors. An error goes unseen where its gauge factors are about to be lost.
    """
    code, steps, n = cycle.code, cycle.unrolled(rounds), cycle.code.qubits
    holders: dict[Outcome, list[int]] = defaultdict(list)
    for number, outcomes in enumerate([*found, *observables(cycle, basis, rounds)]):
        for outcome in outcomes:
            holders[outcome].append(number)
    layers, ends = list(map(set, cycle.layers)), pauli.commutator_table(boundary(cycle, basis), n)

    def flips(qubit: int, letter: str, first: int) -> list[int]:
        seeing = [gate.measurement for i in code.gates_on[qubit] if (gate := code.gates[i]).letter != letter]
        outcomes = [(step, i) for step in range(first, len(steps)) for i in seeing if i in layers[steps[step][1]]]
        outcomes += [(len(steps), i) for i in gf2.bits(gf2.combine(ends, pauli.single(letter, qubit, n)))]
        return [target for target, count in Counter(chain(*(holders[own] for own in outcomes))).items() if count % 2]

    for error in errors:
        for first in {*range(min(len(layers), len(steps))), len(steps)}:
            yield [flips(qubit, letter, first) for qubit, letter in pauli.factors(error, n)]
