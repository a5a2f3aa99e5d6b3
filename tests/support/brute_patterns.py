"""Every CSS pattern of a small space, by brute force. It shares no code with the package, and knows no equivalence."""

from functools import cache
from itertools import combinations, combinations_with_replacement, product

import numpy as np

MIRRORS = [
    lambda x, y: (y, x),
    lambda x, y: (-y, -x),
    lambda x, y: (-x, -y),
    lambda x, y: (-x, y),
    lambda x, y: (x, -y),
]


def span(rows):
    """The reduced echelon basis."""
    basis = []
    for row in rows:
        for other in basis:
            row = min(row, row ^ other)
        if row:
            basis = [min(other, other ^ row) for other in basis] + [row]
    return tuple(sorted(basis))


def clashes(row, others):
    return sum((row & other).bit_count() % 2 << i for i, other in enumerate(others))


def commuting(rows, others):
    """A basis of the sums of `rows` that meet each of `others` evenly."""
    shift = max(rows, default=0).bit_length()
    return [row for row in span(clashes(row, others) << shift | row for row in rows) if not row >> shift]


@cache
def profile(xs, zs, qubits):
    """Of the code of these two spans, as (distance, qubits) pairs."""
    singles = [1 << qubit for qubit in range(qubits)]
    bare = [commuting(singles, xs), commuting(singles, zs)]
    stabilizers = [commuting(zs, xs), commuting(xs, zs)]
    counts, weight = [], 0

    def pairs():
        return len(span(clashes(row, bare[1]) for row in bare[0]))

    while left := pairs():
        weight += 1
        errors = _errors(qubits, weight)
        for kind in (0, 1):
            hidden = errors
            for stabilizer in stabilizers[kind]:
                hidden = hidden[np.bitwise_count(hidden & stabilizer) % 2 == 0]
            bare[kind] = commuting(bare[kind], span(hidden.tolist()))
        counts += [(weight, left - pairs())] * (left > pairs())
    return tuple(counts)


@cache
def _errors(qubits, weight):
    return np.array([sum(1 << qubit for qubit in chosen) for chosen in combinations(range(qubits), weight)])


def on_torus(generators, sites, shape):
    """The span of all translates. A generator is a tuple of (site, x, y)."""
    return span(row for generator in generators for row in _translates(generator, sites, shape))


@cache
def _translates(generator, sites, shape):
    width, twist, height = shape
    rows = []
    for dx, dy in product(range(width), range(height)):
        row = 0
        for site, x, y in generator:
            turns, x = divmod(x + dx, width)
            row ^= 1 << (x * height + (y + dy - turns * twist) % height) * sites + site
        rows.append(row)
    return span(rows)


def has_local_stabilizer(xs, zs, sites, reach):
    """Whether some product of translates within `reach` cells is not the identity and commutes with everything."""

    def translates(generators, low, high):
        steps = product(range(low, high), repeat=2)
        return [
            sum(1 << ((x + dx + 8) * 32 + y + dy + 8) * sites + site for site, x, y in generator)
            for (dx, dy), generator in product(steps, generators)
        ]

    return any(
        commuting(translates(own, 0, reach), translates(other, -3, reach + 3)) for own, other in [(xs, zs), (zs, xs)]
    )


def patterns(box, weight, sites=1, generators=1, mirror=False):
    """Each as its X generators and its Z generators, all of which fit the box."""
    places = list(product(range(sites), range(box[0]), range(box[1])))
    supports = [own for size in range(2, weight + 1) for own in combinations(places, size)]
    kinds = list(combinations_with_replacement(supports, generators))
    if not mirror:
        yield from product(kinds, repeat=2)
        return
    swaps = [{}, *({a: b, b: a} for a, b in combinations(range(sites), 2))]
    for xs, turn, swap in product(kinds, MIRRORS, swaps):
        zs = [in_corner([(swap.get(site, site), *turn(x, y)) for site, x, y in generator]) for generator in xs]
        if all(x < box[0] and y < box[1] for generator in zs for _, x, y in generator):
            yield xs, tuple(zs)


def in_corner(generator):
    left, bottom = (min(term[axis] for term in generator) for axis in (1, 2))
    return tuple(sorted((site, x - left, y - bottom) for site, x, y in generator))


@cache
def profiles(shape, weight, sites=1, generators=1, window=None, mirror=False, local_stabilizers=False):
    """Those of all patterns on the torus with the periods (width, twist) and (0, height)."""
    spans = cache(lambda kind: on_torus(kind, sites, shape))
    local = cache(lambda xs, zs: has_local_stabilizer(xs, zs, sites, 2 * generators - 1))
    found = set()
    for xs, zs in patterns(window or (shape[0], shape[2]), weight, sites, generators, mirror):
        own = profile(spans(xs), spans(zs), sites * shape[0] * shape[2])
        if own not in found and (not local_stabilizers or local(*(tuple(map(in_corner, kind)) for kind in (xs, zs)))):
            found.add(own)
    return found


def is_useful(counts, qubits, min_distance, min_merit=0):
    merits = (sum(k for other, k in counts if other >= d) * d * d for d, _ in counts if d >= min_distance)
    return any(merit >= min_merit * qubits for merit in merits)
