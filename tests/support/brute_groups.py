"""Groups as sets of permutations, and every CSS pattern on one. It shares no code with the package."""

from functools import cache, reduce
from itertools import combinations, combinations_with_replacement, permutations, product

from support.brute_patterns import profile, span

# Each as the package reads it, and as generators in the same order.
GROUPS = {
    "Z6": [(1, 2, 3, 4, 5, 0)],
    "Z4xZ2": [(1, 2, 3, 0, 4, 5), (0, 1, 2, 3, 5, 4)],
    "Z2xZ2": [(1, 0, 2, 3), (0, 1, 3, 2)],
    "Z3xZ3": [(1, 2, 0, 3, 4, 5), (0, 1, 2, 4, 5, 3)],
    "Z3:Z2(2)": [(1, 2, 0), (0, 2, 1)],
    "Z4:Z2(3)": [(1, 2, 3, 0), (0, 3, 2, 1)],
    "Z7:Z3(2)": [(1, 2, 3, 4, 5, 6, 0), (0, 4, 1, 5, 2, 6, 3)],
    "(1,2,3); (1,2)(3,4)": [(1, 2, 0, 3), (1, 0, 3, 2)],
    "(1,2,3,4)(5,6,7,8); (1,5,3,7)(2,8,4,6)": [(1, 2, 3, 0, 5, 6, 7, 4), (4, 7, 6, 5, 2, 1, 0, 3)],
    "Z4:Z4(3)": [(1, 2, 3, 0, 4, 5, 6, 7), (0, 3, 2, 1, 5, 6, 7, 4)],
}


def times(first, second):
    """The first, and then the second."""
    return tuple(second[point] for point in first)


def word(name, letters):
    """The product of the generators with these numbers."""
    return reduce(times, (GROUPS[name][letter] for letter in letters), tuple(range(len(GROUPS[name][0]))))


@cache
def elements(name):
    found = [word(name, [])]
    for element in found:
        found += [own for own in dict.fromkeys(times(element, step) for step in GROUPS[name]) if own not in found]
    return found


def translates(name, sites, support):
    """A support is a set of (element, site)."""
    number = {element: place for place, element in enumerate(elements(name))}
    return [sum(1 << number[times(g, own)] * sites + site for own, site in support) for g in elements(name)]


@cache
def codes(name, weight, sites=1, generators=1):
    """The profile of each distinct pair of spans that is in one piece."""
    places, qubits = list(product(elements(name), range(sites))), len(elements(name)) * sites
    supports = (own for size in range(2, weight + 1) for own in combinations(places, size))
    singles = {span(translates(name, sites, own)) for own in supports}
    spans = {span(sum(own, ())) for own in combinations_with_replacement(singles, generators)}
    pairs = combinations_with_replacement(sorted(spans), 2)
    return {(xs, zs): profile(xs, zs, qubits) for xs, zs in pairs if is_connected(xs + zs, qubits)}


def is_connected(reduced, qubits):
    reached = 1
    for _ in range(qubits):
        for row in reduced:
            reached |= row if row & reached else 0
    return reached == (1 << qubits) - 1


def strings(xs, zs, qubits):
    rows = [(letter, row) for letter, own in zip("XZ", (xs, zs), strict=True) for row in own]
    return ["".join(letter if row >> qubit & 1 else "I" for qubit in range(qubits)) for letter, row in rows]


def count_up_to_permutations(pairs, qubits):
    """And up to the exchange of X and Z."""
    left, count = set(pairs), 0
    while left:
        pair, count = left.pop(), count + 1
        for order in permutations(range(qubits)):
            xs, zs = (span(sum((row >> i & 1) << to for i, to in enumerate(order)) for row in own) for own in pair)
            left -= {(xs, zs), (zs, xs)}
    return count
