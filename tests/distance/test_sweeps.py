"""Dividing work, and telling how much is left."""

import random

import numpy as np
import pytest
from benchmarks import codes

from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.codes.solver import Solver
from codequest_gpu.distance.options import Reductions, SearchOptions
from codequest_gpu.distance.sweeps.ranges import RangeSpace
from codequest_gpu.errors import CheckFailedError


def numbers(ranges):
    return [number for start, stop in ranges.tolist() for number in range(start, stop)]


def test_divided_ranges_hold_each_number_once():
    rng = random.Random(0)
    for _ in range(200):
        ranges, parts = np.reshape(sorted(rng.sample(range(40), 2 * rng.randint(1, 6))), (-1, 2)), rng.randint(2, 50)
        shares = RangeSpace.divided(ranges, parts)
        assert len(shares) <= parts and all(map(numbers, shares)) and numbers(np.vstack(shares)) == numbers(ranges)


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (codes.bivariate_bicycle(*codes.BICYCLES[360, 12, 24]), SearchOptions("cluster", at_least=22)),
        (codes.dense(40, 2, 0), SearchOptions("bz", at_least=8)),
        (codes.dense(40, 2, 0), SearchOptions("syndrome", at_least=8)),
    ],
)
def test_the_measure_of_a_sweep_is_close_to_the_work_that_it_takes(rows, options):
    sweeps, backend = [], CpuBackend(2)
    Solver(Paulis.from_strings(rows), backend, options, runner=lambda own: sweeps.append(own) or own.alone()).run()
    last = sweeps[-1]
    assert "_job" not in vars(last.space)
    measured = last.space.units(backend, last.wanted, last.space.whole(), seconds=0.5)
    assert last.done > 10**4 and measured == pytest.approx(last.done, rel=0.25 if options.engine == "cluster" else 1e-9)


def test_a_runner_that_gives_up_proves_nothing():
    options = SearchOptions(reductions=Reductions(trellis=False))  # which needs no runner
    solver = Solver(Paulis.from_strings(codes.dense(20, 1, 0)), CpuBackend(1), options, runner=lambda own: iter(()))
    with pytest.raises(CheckFailedError, match="undone"):
        solver.run()
    assert solver.bounds()[0].lower_bound == 3
