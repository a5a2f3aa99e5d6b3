"""Long work stops at a poll, in Python and inside the native routines, and Ctrl-C gets through the same way."""

import math
import random

import numpy as np
import pytest
from support.contracts import Columns

from codequest_gpu import stopping
from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.construction import symplectic_basis
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.witnesses import Effort, WitnessJob


def random_rows(count, width):
    rng = random.Random(0)
    return [rng.getrandbits(width) for _ in range(count)]


def endless_clusters():
    job, marks = Columns(0, 250, 40).cluster_job()
    CpuBackend(2).clusters(job, 0 * marks, clusters.new_tasks([0] * 10**5, 40), 10**4)


def endless_witnesses():
    job = WitnessJob.lightest(random_rows(300, 600), 600, 1, 5, 1, Effort(2, 10**9, 100, 0))
    CpuBackend(2).witnesses(job, np.tile(np.arange(600, dtype=np.int32), (2, 1)), 0)


WORK = {
    "elimination": lambda: gf2.independent(random_rows(8000, 8000)),
    "Gram-Schmidt": lambda: symplectic_basis(random_rows(6000, 8000), 4000),
    "clusters": endless_clusters,
    "witnesses": endless_witnesses,
}


@pytest.mark.parametrize("name", WORK)
def test_native_work_is_left_at_a_poll(name):
    finished = False
    with stopping.until(0, lambda: False):
        WORK[name]()
        finished = True
    assert not finished

    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), stopping.until(math.inf, interrupt):
        WORK[name]()


def test_a_limit_ends_with_its_block():
    with stopping.until(math.inf, lambda: False):
        with stopping.until(0, lambda: False):
            assert stopping.seconds_left() < 0
            stopping.poll()
        stopping.poll()
        assert stopping.seconds_left() == math.inf


def test_work_alongside_ends_with_its_block():
    def forever():
        while True:
            stopping.poll()

    with stopping.alongside(lambda: 5) as other:
        assert other.result() == 5
    with pytest.raises(KeyboardInterrupt), stopping.alongside(forever) as other:
        raise KeyboardInterrupt
    assert other.done()
