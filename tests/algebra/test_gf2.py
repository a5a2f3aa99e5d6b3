import random

import numpy as np
import pytest
from support import brute

from codequest_gpu.algebra import gf2, pauli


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
