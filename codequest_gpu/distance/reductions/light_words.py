"""The light words of a span, where it was given by heavy ones or by only some of the light ones."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.jobs.witnesses import Effort, WitnessJob, weights_of
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.sweeps.base import BATCH_SECONDS
from codequest_gpu.stopping import poll

_PATIENCE = 3  # batches in a row that find nothing new, each twice as long as the last


def hunt(
    rows: Sequence[int], sites: int, planes: int, most: int, backend: Backend, random: Generator, seconds: float
) -> list[int]:
    """Words with the same span, by ascending weight: the lightest basis found, and others that are no heavier.

    Where there are more than `most`, only whole weights of them are kept, so that symmetries keep the list.
    """
    words, basis = _lightest(rows, planes, most)
    batch, stale = min(BATCH_SECONDS, seconds / 32), 0
    while basis and seconds > 0 and stale < _PATIENCE:
        effort = Effort.within(batch, len(basis), sites * planes, backend.tuning.sum_seconds)
        limit = weights_of(basis, planes)[-1] + 1
        job = WitnessJob.lightest(basis, sites, planes, limit, most + 1, effort)
        found = run_chains(job, sites, effort.chains, backend, random)
        before = words
        words, basis = _lightest([*words, *found], planes, most)
        stale = stale + 1 if weights_of(words, planes) == weights_of(before, planes) else 0
        seconds -= effort.seconds
        batch = min(BATCH_SECONDS, 2 * effort.seconds)
        poll()
    return words


def run_chains(job: WitnessJob, sites: int, chains: int, backend: Backend, random: Generator) -> list[int]:
    """The words found from so many random orders of the sites."""
    orders = np.array([random.permutation(sites) for _ in range(chains)], dtype=np.int32)
    return gf2.from_words(backend.witnesses(job, orders, int(random.integers(2**40))))


def _lightest(rows: Sequence[int], planes: int, most: int) -> tuple[list[int], list[int]]:
    rows = gf2.distinct(rows)
    weights = dict(zip(rows, weights_of(rows, planes), strict=True))
    rows.sort(key=weights.__getitem__)
    basis = gf2.independent(rows)
    limit = weights[basis[-1]] + 1 if basis else 0
    if len(rows) > most:
        limit = min(limit, weights[rows[most]])
    needed = set(basis)
    return [row for row in rows if weights[row] < limit or row in needed], basis
