"""Families of codes, as lists of Pauli strings. The benchmarks and the tests both use them."""

import random
from collections.abc import Iterable, Sequence

Monomials = Sequence[tuple[int, int]]


def on(letter: str, qubits: Iterable[int], total: int) -> str:
    chosen = set(qubits)
    return "".join(letter if qubit in chosen else "I" for qubit in range(total))


def cyclic(row: str) -> list[str]:
    return [row[shift:] + row[:shift] for shift in range(len(row))]


def bivariate_bicycle(width: int, height: int, a: Monomials, b: Monomials) -> list[str]:
    """Checks [A|B] and [B^T|A^T], where a monomial (i, j) is x^i y^j."""
    half = width * height

    def shifted(x: int, y: int, monomials: Monomials, sign: int, first: int) -> list[int]:
        return [first + (x + sign * i) % width * height + (y + sign * j) % height for i, j in monomials]

    return [
        on(letter, shifted(x, y, left, sign, 0) + shifted(x, y, right, sign, half), 2 * half)
        for letter, left, right, sign in (("X", a, b, 1), ("Z", b, a, -1))
        for x in range(width)
        for y in range(height)
    ]


# From Bravyi, Cross, Gambetta, Maslov, Rall and Yoder, by their parameters.
BICYCLES = {
    (72, 12, 6): (6, 6, [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]),
    (90, 8, 10): (15, 3, [(9, 0), (0, 1), (0, 2)], [(0, 0), (2, 0), (7, 0)]),
    (108, 8, 10): (9, 6, [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]),
    (144, 12, 12): (12, 6, [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]),
    (288, 12, 18): (12, 12, [(3, 0), (0, 2), (0, 7)], [(0, 3), (1, 0), (2, 0)]),
    (360, 12, 24): (30, 6, [(9, 0), (0, 1), (0, 2)], [(0, 3), (25, 0), (26, 0)]),
}


def surface(rows: int, columns: int) -> list[str]:
    """The rotated surface code."""
    checks = []
    for r in range(-1, rows):
        for c in range(-1, columns):
            corners = [i * columns + j for i in (r, r + 1) for j in (c, c + 1) if 0 <= i < rows and 0 <= j < columns]
            letter = "XZ"[(r + c) % 2]
            if len(corners) == 4 or (len(corners) == 2 and (r in (-1, rows - 1)) == (letter == "X")):
                checks.append(on(letter, corners, rows * columns))
    return checks


def bacon_shor(rows: int, columns: int, periodic: bool = False) -> list[str]:
    """With periodic boundaries this is the compass code."""
    return [
        on(letter, (r * columns + c, (r + down) % rows * columns + (c + across) % columns), rows * columns)
        for r in range(rows)
        for c in range(columns)
        for letter, down, across in (("X", 0, 1), ("Z", 1, 0))
        if periodic or (r + down < rows and c + across < columns)
    ]


def dense(qubits: int, logical: int, seed: int, gauge: int = 0) -> list[str]:
    """A random code: single-qubit operators put through random symplectic transvections."""
    generator = random.Random(seed)
    rows = [(0, 1 << qubit) for qubit in range(qubits - logical)] + [(1 << qubit, 0) for qubit in range(gauge)]
    for _ in range(4 * qubits):
        a, b = generator.getrandbits(qubits), generator.getrandbits(qubits)
        rows = [(x ^ a, z ^ b) if (x & b ^ z & a).bit_count() % 2 else (x, z) for x, z in rows]
    return ["".join("IXZY"[(x >> q & 1) + 2 * (z >> q & 1)] for q in range(qubits)) for x, z in rows]


def colour(distance: int) -> list[str]:
    """The triangular 6.6.6 colour code. A third of the points of a triangular grid are faces, and the rest qubits."""
    side = 3 * (distance - 1) // 2
    points = [(a, b) for a in range(side + 1) for b in range(side + 1 - a)]
    qubits = {point: i for i, point in enumerate(own for own in points if (own[0] - own[1]) % 3 != 1)}
    steps = (1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)
    faces = [[(a + i, b + j) for i, j in steps] for a, b in points if (a, b) not in qubits]
    return [on(p, (qubits[own] for own in face if own in qubits), len(qubits)) for p in "XZ" for face in faces]


def toric(side: int) -> list[str]:
    """By supports, as `X3 X17`, since the strings of a large one would take hundreds of megabytes."""

    def edge(x: int, y: int, upright: int) -> int:
        return 2 * (x % side * side + y % side) + upright

    star = (0, 0, 0), (0, 0, 1), (-1, 0, 0), (0, -1, 1)
    face = (0, 0, 0), (0, 0, 1), (0, 1, 0), (1, 0, 1)
    return [
        " ".join(f"{letter}{edge(x + i, y + j, upright)}" for i, j, upright in shape)
        for letter, shape in (("X", star), ("Z", face))
        for x in range(side)
        for y in range(side)
    ]


# Codes with one logical qubit, whose X, Y and Z are that letter on every qubit.
STEANE = [row.replace("P", letter) for letter in "XZ" for row in ("IIIPPPP", "IPPIIPP", "PIPIPIP")]
FIVE_QUBIT = cyclic("XZZXI")[:4]


def concatenated(*levels: list[str]) -> list[str]:
    """Of such codes, the outermost first."""
    outer, *others = levels
    if not others:
        return outer
    inner = concatenated(*others)
    size, blocks = len(inner[0]), len(outer[0])
    own = ["I" * size * block + row + "I" * size * (blocks - 1 - block) for block in range(blocks) for row in inner]
    return own + ["".join(letter * size for letter in row) for row in outer]


def shuffled(rows: list[str], seed: int) -> list[str]:
    """With the qubits and the checks in random order."""
    generator = random.Random(seed)
    order = generator.sample(range(len(rows[0])), len(rows[0]))
    return ["".join(row[qubit] for qubit in order) for row in generator.sample(rows, len(rows))]
