"""Seeded small error models, and their distances by brute force.

A fault is an int here: a bit for each observable, and above OBSERVABLES a bit for each detector.
"""

import math
import random
from collections import defaultdict
from contextlib import suppress
from functools import cache, reduce
from itertools import combinations, count, product
from operator import xor

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.sparse import Sparse
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.circuits.engines import Means
from codequest_gpu.circuits.model import Model
from codequest_gpu.circuits.solver import CircuitSolver
from codequest_gpu.distance.options import Reductions, SearchOptions

OBSERVABLES = 6
NO_WITNESSES = Reductions(random_witnesses=False)  # a lucky witness would hide a bound that rises too far


class OutOfReachError(Exception):
    """Brute force would take too long."""


def total(faults):
    return reduce(xor, faults, 0)


def detectors(*numbers):
    return total(1 << OBSERVABLES + number for number in numbers)


def model_of(faults):
    checks = max(0, max(faults).bit_length() - OBSERVABLES)
    rows = [sorted((bit - OBSERVABLES) % (checks + OBSERVABLES) for bit in gf2.bits(fault)) for fault in faults]
    return Model(Sparse.of_lists(rows, checks + OBSERVABLES), checks)


def faults_of(model):
    return [detectors(*model.syndromes[i].tolist()) | model.action_rows[i] for i in range(len(model))]


def text_of(faults):
    def name(bit):
        return f"L{bit}" if bit < OBSERVABLES else f"D{bit - OBSERVABLES}"

    return "".join(f"error(0.01) {' '.join(map(name, gf2.bits(fault)))}\n" for fault in faults)


def distance(faults):
    """Two halves of an error have the same syndrome and differ. None if no error is logical."""
    return _distance(tuple(faults))


@cache
def _distance(faults):
    if len(gf2.Span(faults)) == len(gf2.Span(fault >> OBSERVABLES for fault in faults)):
        return None
    steps = np.array([0, *faults], dtype=np.uint64 if max(faults) < 2**64 else object)
    sums = steps[:1]
    for half in count(1):
        if len(sums) * len(steps) > 500_000:
            raise OutOfReachError
        fewer, sums = sums, np.unique(sums[:, None] ^ steps)
        syndromes = sums >> OBSERVABLES
        if len(shared := syndromes[1:][syndromes[1:] == syndromes[:-1]]):
            return 2 * half - bool(set(shared.tolist()) & set((fewer >> OBSERVABLES).tolist()))


def lightest_errors(faults):
    """All of them, as sets of places in the list."""
    weight, halves = distance(faults), defaultdict(list)
    for half in combinations(range(len(faults)), weight // 2):
        halves[total(faults[i] for i in half) >> OBSERVABLES].append(half)
    return {
        frozenset(half + other)
        for half in combinations(range(len(faults)), weight - weight // 2)
        for other in halves.get(total(faults[i] for i in half) >> OBSERVABLES, ())
        if total(faults[i] for i in half + other)
    }


def solver_of(faults, backend=None, **options):
    return CircuitSolver(model_of(faults), Means(backend or CpuBackend(1), SearchOptions(**options)))


def solved(faults, backend=None, **options):
    """The solver's distance, whose witness is checked here."""
    solver = solver_of(faults, backend, **options)
    solver.run(math.inf)
    if solver.witness is None:
        return None
    assert 0 < total(faults[i] for i in set(solver.witness)) < 1 << OBSERVABLES
    assert solver.bound.value == len(solver.witness)
    return solver.bound.value


def shuffled(faults, rng):
    """The faults in another order, on renumbered detectors."""
    places = list(range(max(faults).bit_length() - OBSERVABLES))
    rng.shuffle(places)
    moved = [
        detectors(*(places[i] for i in gf2.bits(fault >> OBSERVABLES))) | fault % (1 << OBSERVABLES) for fault in faults
    ]
    return rng.sample(moved, len(moved))


def _action(rng, share=0.3):
    return rng.randrange(1, 8) if rng.random() < share else 0


def _unstructured(rng):
    """With repeated faults, empty ones and lone observables now and then."""
    checks = rng.randint(3, 20)
    sizes = rng.choice([(0, 1, 2, 3), (2, 3), (3,), (3, 3, 3, 2, 4), (4, 5, 6)])
    count = checks + rng.randint(-1, 12)
    return [detectors(*rng.sample(range(checks), min(checks, rng.choice(sizes)))) | _action(rng) for _ in range(count)]


def _graph(rng):
    size, reach = rng.randint(6, 24), rng.randint(1, 3)
    ring = [(i, (i + step) % size) for i in range(size) for step in range(1, reach + 1) if rng.random() < 0.85]
    edges = [detectors(i, j) | (j < i) for i, j in ring]
    return edges + [detectors(rng.randrange(size)) | _action(rng) for _ in range(rng.choice([0, 0, 1, 2, 3]))]


def _cyclic_code(rng, most=9):
    """The columns of two circulants side by side, each as its checks and its action; and the number of checks."""
    size = rng.randint(4, most)
    blocks = [rng.sample(range(size), rng.choice([2, 2, 3])) for _ in range(2)]
    sums = rng.choice([(1, 0), (1, 1), (0, 1), None, None])  # an observable that the turns keep, or any
    return [
        ([(i + j) % size for j in block], sums[side] if sums else _action(rng))
        for side, block in enumerate(blocks)
        for i in range(size)
    ], size


def _symmetric(rng):
    """Orbits of a cyclic group, with the sums of neighbours, which make neutral sets of three and four."""
    size, kinds = rng.randint(7, 13), rng.randint(2, 3)
    shapes = [rng.sample(range(2 * size), rng.randint(2, 3)) for _ in range(kinds + 1)]
    actions = [rng.choice([[0] * size, [1] * size, [1] * size, [_action(rng) for _ in range(size)]]) for _ in shapes]
    orbits = [
        [detectors(*((check + 2 * i) % (2 * size) for check in shape)) | own[i] for i in range(size)]
        for shape, own in zip(shapes, actions, strict=True)
    ]
    for terms in rng.sample([2, 3, 3], rng.randint(0, 2)):
        chosen = [(rng.choice(orbits[: kinds + 1]), rng.randrange(3)) for _ in range(terms)]
        orbits.append([total(orbit[(i + step) % size] for orbit, step in chosen) for i in range(size)])
    return [fault for orbit in orbits for fault in orbit]


def _repeated(kinds, checks, rounds):
    """Each kind is (check, delay) pairs and an action. It happens in every round in which all its detectors exist."""
    return [
        detectors(*(check + checks * (time + delay) for check, delay in flips)) | action
        for time, (flips, action) in product(range(rounds), kinds)
        if all(time + delay < rounds for _, delay in flips)
    ]


def _memory(rng, most=7):
    """Flips of data qubits, of outcomes, and of data qubits between two of their checks."""
    columns, checks = _cyclic_code(rng, most)
    kinds = [([(check, 0) for check in own], action) for own, action in columns]
    kinds += [([(check, 0), (check, 1)], 0) for check in range(checks)]
    late = rng.choice([[], columns[:checks], rng.sample(columns, 2)])
    kinds += [([(check, int(i > 0)) for i, check in enumerate(own)], action) for own, action in late]
    return _repeated(kinds, checks, rng.randint(3, 5))


def _drifting(rng):
    """Faults span rounds and few outcomes flip alone, so a fold closes errors that stay open in the model."""
    columns, checks = _cyclic_code(rng, 6)
    delays = [[0, *(rng.randrange(3) for _ in range(2))] for _ in range(2)]
    kinds = [(list(zip(own, delays[i // checks], strict=False)), action) for i, (own, action) in enumerate(columns)]
    kinds += [([(check, 0), (check, 1)], 0) for check in range(checks) if rng.random() < rng.choice([0, 0.3, 1])]
    return _repeated(kinds, checks, rng.randint(5, 8))


def _odd_round(rng):
    """In one place a fault does the work of several, or flips another observable, or is missing."""
    faults = rng.choice([_memory, _drifting])(rng)
    place, change = rng.randrange(len(faults)), rng.randrange(4)
    if change < 2 and (distance(faults) or 0) > 2:
        error = [faults[i] for i in solver_of(faults).witness]
        return [*faults, total(rng.sample(error, rng.randint(2, max(2, len(error) // 2))))]
    return [*faults[:place], *[faults[place] ^ 1] * (change == 2), *faults[place + 1 :]]


def _two_bases(rng, coupling=0.0):
    """X faults, Z faults and some of their sums. With coupling, an X fault may come only with detectors of Z."""
    xs, zs = (rng.choice([_memory(rng, 5), _graph(rng), _symmetric(rng)[:26]])[:32] for _ in range(2))
    shift = max(xs).bit_length() - OBSERVABLES
    zs = [fault >> OBSERVABLES << OBSERVABLES + shift | fault % 8 << 3 for fault in zs]
    ys = [rng.choice(xs) ^ rng.choice(zs) for _ in range(12)]
    return [fault ^ rng.choice(zs) & -64 if rng.random() < coupling else fault for fault in xs] + zs + ys


def _loose_basis(rng):
    """Two X faults happen as one only together with a Z fault, so without the Z detectors they look cheaper."""
    checks = rng.randint(8, 16)
    lone = [detectors(check) | _action(rng) for check in rng.sample(range(checks), 6)]
    xs = [detectors(*rng.sample(range(checks), 4)) | _action(rng) for _ in range(checks)]
    zs = [detectors(checks + i) for i in range(3)]
    return [*lone, *xs, *zs, *(total(rng.sample(lone, 2)) ^ rng.choice(zs) for _ in range(rng.randint(2, 6)))]


FAMILIES = {
    "unstructured": _unstructured,
    "graph": _graph,
    "symmetric": _symmetric,
    "memory": _memory,
    "loose fold": _drifting,
    "odd round": _odd_round,
    "two bases": _two_bases,
    "coupled bases": lambda rng: _two_bases(rng, rng.choice([0.1, 0.5, 1])),
    "loose basis": _loose_basis,
}


@cache
def seeded(family, seed):
    """One whose distance brute force can reach; shuffled, for every other seed. Most trivial ones are drawn again."""
    rng = random.Random(f"{family} {seed}")
    while True:
        with suppress(OutOfReachError):
            faults = FAMILIES[family](rng)
            faults = shuffled(faults, rng) if seed % 2 else faults
            if (distance(faults) or 0) > 3 or rng.random() < 0.1:
                return faults
