"""Sparse rows against Python's sets."""

import random
from itertools import combinations

import numpy as np
import pytest

from codequest_gpu.algebra.sparse import Sparse, places_in, ranges


@pytest.mark.parametrize("seed", range(20))
def test_each_operation_is_that_on_sets(seed):
    rng = random.Random(seed)
    width = rng.randint(3, 7)
    rows = [sorted(rng.sample(range(width), rng.randint(0, 3))) for _ in range(rng.randint(1, 25))]
    matrix, chosen = Sparse.of_lists(rows, width), rng.choices(range(len(rows)), k=9)

    def odd(items):
        return sorted({item for item in items if items.count(item) % 2} - {-1})

    assert matrix.lists() == rows and matrix.take(np.array(chosen)).lists() == [rows[i] for i in chosen]
    assert matrix.transposed.lists() == [[i for i, row in enumerate(rows) if item in row] for item in range(width)]
    assert matrix.sum(chosen).tolist() == odd([item for i in chosen for item in rows[i]])

    places = [rng.randrange(-1, width) for _ in range(width)]
    mapped = matrix.mapped(np.array(places), width)
    assert mapped.lists() == [odd([places[item] for item in row]) for row in rows]
    assert matrix.find(mapped).tolist() == [rows.index(row) if row in rows else -1 for row in mapped.lists()]

    firsts, numbers = (own.tolist() for own in matrix.distinct())
    assert firsts == [i for i, row in enumerate(rows) if row and rows.index(row) == i]
    assert numbers == [firsts.index(rows.index(row)) if row else -1 for row in rows]
    assert sorted(zip(*matrix.pairs(), strict=True)) == [
        (i, *pair) for i, row in enumerate(rows) for pair in combinations(row, 2)
    ]


def test_places_and_ranges():
    keys = np.array([7, 3, 7, 9, 3])
    assert places_in(keys, np.array([9, 0, 3, 10, 7])).tolist() == [3, -1, 1, -1, 0]
    assert places_in(keys, keys).tolist() == [0, 1, 0, 3, 1] and places_in(keys[:0], keys).tolist() == [-1] * 5
    assert ranges(np.array([5, 1, 8]), np.array([2, 0, 3])).tolist() == [5, 6, 8, 9, 10]
