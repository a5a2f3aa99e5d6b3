import random

import numpy as np
import pytest
from support import brute

from codequest_gpu import native
from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.construction import construct


def random_rows(seed, count, width, density):
    matrix = (np.random.default_rng(seed).random((count, width)) < density).astype(np.uint8)
    return matrix, gf2.from_bits(matrix)


@pytest.mark.parametrize("shape", [(5, 3), (40, 64), (70, 65), (30, 300), (2100, 9)])
@pytest.mark.parametrize("density", [0.002, 0.1, 0.5])
def test_row_operations_match_matrices(shape, density):
    matrix, rows = random_rows(0, *shape, density)
    assert (gf2.to_bits(rows, shape[1]) == matrix).all()
    assert gf2.transpose(rows, shape[1]) == gf2.from_bits(matrix.T)
    assert gf2.select(rows, shape[1], [2, 0]) == gf2.from_bits(matrix[:, [2, 0]])
    assert list(gf2.bits(rows[0])) == np.flatnonzero(matrix[0]).tolist()
    rank = brute.rank(matrix.T.astype(np.int64))
    reduced = gf2.Span(rows).reduced()
    assert len(gf2.independent(rows)) == len(reduced) == rank == len(gf2.Span(rows + reduced))
    assert all(sum(other >> row.bit_length() - 1 & 1 for other in reduced) == 1 for row in reduced)
    selections = gf2.dependencies(rows)
    assert len(gf2.Span(selections)) == len(rows) - rank
    assert not any(gf2.combine(rows, selection) for selection in selections)


@pytest.mark.parametrize("seed", range(10))
def test_overlapping_groups_are_the_connected_components(seed):
    matrix, rows = random_rows(seed, 25, 40, 0.04)
    reach = np.linalg.matrix_power(matrix @ matrix.T + np.eye(25), 25) > 0
    assert {tuple(group) for group in gf2.overlapping_groups(rows)} == {tuple(np.flatnonzero(row)) for row in reach}


@pytest.mark.parametrize("qubits", [1, 63, 64, 65])
def test_paulis_match_their_strings(qubits):
    rng = random.Random(qubits)
    a, b = ("".join(rng.choices("IXYZ", k=qubits)) for _ in range(2))
    row = pauli.from_string(a)
    assert pauli.to_string(row, qubits) == a
    assert pauli.factors(row, qubits) == [(i, letter) for i, letter in enumerate(a) if letter != "I"]
    assert pauli.weight(row, qubits) == qubits - a.count("I")
    clashes = sum("I" != p != q != "I" for p, q in zip(a, b, strict=True))
    assert pauli.anticommute(row, pauli.from_string(b), qubits) == clashes % 2


@pytest.mark.parametrize("qubits", [1, 5, 70])
def test_permuting_one_qubit_operators_matches_strings(qubits):
    rng = random.Random(qubits)
    strings = ["".join(rng.choices("IXYZ", k=qubits)) for _ in range(4)]
    moved = [3 * q + letter for q in rng.sample(range(qubits), qubits) for letter in rng.sample(range(3), 3)]
    numbers = [[3 * q + pauli.LETTERS.index(p) for q, p in enumerate(own) if p != "I"] for own in strings]
    images = [sum(pauli.single(pauli.LETTERS[moved[i] % 3], moved[i] // 3, qubits) for i in own) for own in numbers]
    rows = list(map(pauli.from_string, strings))
    assert pauli.permute(rows, np.array(moved)) == images
    assert list(zip(*pauli.singles(rows, qubits), strict=True)) == [
        (i, n) for i, own in enumerate(numbers) for n in own
    ]


def test_an_order_of_the_columns_decides_the_pivots():
    matrix, rows = random_rows(0, 60, 90, 0.05)
    order = np.random.default_rng(0).permutation(90)
    basis = gf2.reduced_on(rows, order)
    columns = gf2.from_bits(matrix.T[order])
    assert list(basis) == order[gf2.independent_places(columns)].tolist()
    assert all((row >> pivot & 1) == (own == pivot) for own, row in basis.items() for pivot in basis)
    assert gf2.Span(basis.values()).reduced() == gf2.Span(rows).reduced()


def everything(rows, width):
    """What each routine that has a native path makes of a matrix."""
    span, code = gf2.Span(rows[::2]), construct(pauli.Paulis(width // 2, tuple(rows[: width // 2])))
    square = [1 << i | row & (1 << i) - 1 for i, row in enumerate(rows)][::-1]
    assert gf2.multiply(gf2.inverse(square), square) == [1 << i for i in range(len(rows))]
    assert [not rest for rest in span.remainders(rows)] == [row in span for row in rows]
    return (
        gf2.transpose(rows, width),
        gf2.multiply(rows, gf2.transpose(rows, width)),
        gf2.select(rows, width, range(width - 1, 0, -2)),
        gf2.from_entries(*gf2.entries(rows), len(rows)) == rows,
        gf2.independent_places(rows),
        gf2.dependencies(rows),
        span.reduced(),
        span.remainders(rows),
        code,
    )


@pytest.mark.parametrize("shape", [(49, 2), (64, 128), (65, 130), (400, 300), (500, 2200)])
@pytest.mark.parametrize("density", [0.004, 0.5])
def test_every_native_build_gives_what_python_gives(monkeypatch, shape, density):
    _, rows = random_rows(1, *shape, density)
    rows[5:8] = 0, rows[1], rows[2] ^ rows[3]
    monkeypatch.setattr(native, "best", lambda: None)
    expected = everything(rows, shape[1])
    for build in native.builds():
        monkeypatch.setattr(native, "best", lambda build=build: native.load(build))
        assert everything(rows, shape[1]) == expected
