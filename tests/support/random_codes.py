"""Seeded random gauge groups, and changes to them that keep the profile."""

import random

from benchmarks import codes

FIVE_QUBIT = codes.FIVE_QUBIT
STEANE = [codes.on(letter, row, 7) for letter in "XZ" for row in ((0, 2, 4, 6), (1, 2, 5, 6), (3, 4, 5, 6))]
SHOR = [codes.on("Z", (i, i + 1), 9) for i in (0, 1, 3, 4, 6, 7)] + ["XXXXXXIII", "IIIXXXXXX"]


def multiply(a, b):
    return "".join("IXYZ"["IXYZ".index(p) ^ "IXYZ".index(q)] for p, q in zip(a, b, strict=True))


def side_by_side(*parts):
    sizes = [len(part[0]) for part in parts]
    return ["I" * sum(sizes[:i]) + row + "I" * sum(sizes[i + 1 :]) for i, part in enumerate(parts) for row in part]


def mixed(rows, rng, products=None):
    """Other generators of the same group."""
    rows = list(rows)
    for _ in range(3 * len(rows) if products is None else products):
        i, j = rng.randrange(len(rows)), rng.randrange(len(rows))
        if i != j:
            rows[i] = multiply(rows[i], rows[j])
    return rng.sample(rows, len(rows))


def permuted(rows, rng):
    order = rng.sample(range(len(rows[0])), len(rows[0]))
    return ["".join(row[q] for q in order) for row in rows]


def rotated(rows, rng):
    """After a random Clifford on each qubit."""
    names = [dict(zip("IXYZ", ["I", *rng.sample("XYZ", 3)], strict=True)) for _ in rows[0]]
    return ["".join(name[p] for name, p in zip(names, row, strict=True)) for row in rows]


def disguised(rows, rng):
    return rotated(permuted(mixed(rows, rng), rng), rng)


def sparse(qubits, count, rng):
    def row():
        support = rng.sample(range(qubits), min(qubits, rng.choice((1, 2, 2, 2, 3, 4))))
        return "".join(rng.choice("XYZ") if q in support else "I" for q in range(qubits))

    return [row() for _ in range(count)]


def css(qubits, logical, rng, gauge=0):
    """One-qubit X and Z operators put through random CNOTs."""
    checks = qubits - logical - gauge
    xs = [1 << q for q in (*range(checks // 2), *range(checks, checks + gauge))]
    zs = [1 << q for q in range(checks // 2, checks + gauge)]
    for _ in range(qubits * qubits):
        a, b = rng.sample(range(qubits), 2)
        xs = [x ^ (x >> a & 1) << b for x in xs]
        zs = [z ^ (z >> b & 1) << a for z in zs]
    rows = [("X", x) for x in xs] + [("Z", z) for z in zs]
    return [codes.on(letter, (q for q in range(qubits) if row >> q & 1), qubits) for letter, row in rows]


def degenerate(rows, rng):
    """Some qubits encoded in a two-qubit repetition code, which adds stabilizers of weight 2."""
    for qubit in rng.sample(range(len(rows[0])), 3):
        rows = [row + ("X" if row[qubit] in "XY" else "I") for row in rows]
        rows.append(codes.on("Z", (qubit, len(rows[0]) - 1), len(rows[0])))
    return rows


def bicycle(rng, size):
    width, height = rng.choice([(w, size // w) for w in range(1, size) if size % w == 0])
    cells = [(x, y) for x in range(width) for y in range(height)]
    return codes.bivariate_bicycle(width, height, rng.sample(cells, 2), rng.sample(cells, rng.choice((2, 4))))


KINDS = ("subsystem", "stabilizer", "degenerate", "css", "disguised css", "mixed", "sparse", "bicycle", "cyclic")


def random_code(kind, seed, qubits):
    """A code of about so many qubits."""
    rng = random.Random(f"{kind} {seed}")
    logical = rng.randint(1, max(1, qubits // 4))
    match kind:
        case "subsystem":
            return codes.dense(qubits, logical, seed, gauge=rng.randint(1, 2))
        case "stabilizer":
            return codes.dense(qubits, logical, seed)
        case "degenerate":
            return degenerate(codes.dense(qubits - 3, min(logical, 2), seed), rng)
        case "css":
            return css(qubits, logical, rng, gauge=seed % 3)
        case "disguised css":
            return disguised(css(qubits, logical, rng, gauge=seed % 2), rng)
        case "mixed":
            return disguised(side_by_side(codes.dense(qubits - 4, 1, seed), ["XXXX", "ZZZZ"]), rng)
        case "sparse":
            return sparse(qubits, rng.randint(qubits // 2, qubits + 2), rng)
        case "bicycle":
            return rotated(bicycle(rng, qubits // 2), rng)
        case "cyclic":
            half = "".join(rng.choice("IIXYZ") for _ in range(qubits // 2))
            return codes.cyclic(rng.choice("IXZ") * (qubits % 2) + half + half[::-1])
