"""Each kernel's contract, checked by plain enumeration. Every backend must meet them."""

import random
from functools import reduce
from itertools import combinations, pairwise, product
from operator import xor

import numpy as np

import codequest_gpu
from codequest_gpu.algebra import gf2
from codequest_gpu.backends.cuda.backend import CudaBackend
from codequest_gpu.backends.cuda.device import find_devices
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.products import NO_HIT, ProductJob
from codequest_gpu.backends.jobs.space import SETTLED, distance_counts
from codequest_gpu.backends.numpy import NumpyBackend
from codequest_gpu.lattice.labelings import Labelings
from codequest_gpu.lattice.tilings import find_tiling
from codequest_gpu.lattice.torus import Torus


def on_device(host=None):
    """A backend that gives the GPUs all that they can do, without self-tests."""
    return CudaBackend(find_devices(None), host or NumpyBackend(), small_work_on_host=False)


def total(values, chosen):
    return reduce(xor, map(values.__getitem__, chosen), 0)


class Products:
    def __init__(self, seed, qubits, planes, generators, radius, max_tails=40, queries=5):
        rng = random.Random(seed)
        self.words, self.planes, self.radius = gf2.words_for(qubits), planes, radius
        self.rows, self.marks, self.groups = [], [], []
        for _ in range(generators):
            own = [
                (sum(rng.getrandbits(qubits) << 64 * self.words * p for p in range(planes)), rng.getrandbits(queries))
                for _ in range(rng.randint(1, planes))
            ]
            own += [(own[0][0] ^ own[1][0], own[0][1] ^ own[1][1])] if len(own) == 2 else []
            self.groups.append(range(len(self.rows), len(self.rows) + len(own)))
            self.rows += [row for row, _ in own]
            self.marks += [mark for _, mark in own]
        factors = gf2.to_words(self.rows, planes * self.words)
        self.job = ProductJob.build(factors, [len(group) for group in self.groups], planes, radius, max_tails)
        typical = qubits * (0.5 if planes == 1 else 0.75)
        self.limits = np.array([typical - rng.uniform(-0.3, 1.5) * qubits**0.5 for _ in range(queries)], np.int32)
        self.packed_marks = gf2.to_words(self.marks, gf2.words_for(queries))

    def weight(self, factors):
        z, x = divmod(total(self.rows, factors), 1 << 64 * self.words)
        return (x | z).bit_count()

    def search(self, backend, start, stop):
        return backend.products(self.job, self.packed_marks, self.limits, start, stop).tolist()

    def check(self, backend, pieces=3):
        """The lightest wanted candidate of each query, over batches that end anywhere."""
        lightest = self.limits.tolist()
        for groups in combinations(self.groups, self.radius):
            for factors in product(*groups):
                if (weight := self.weight(factors)) < max(lightest):
                    for query in gf2.bits(total(self.marks, factors)):
                        lightest[query] = min(lightest[query], weight)
        assert lightest != self.limits.tolist()
        found = self.limits.tolist()
        cuts = sorted({self.job.heads * i // pieces for i in range(pieces + 1)})
        for start, stop in pairwise(cuts):
            for query, key in enumerate(self.search(backend, start, stop)):
                if key != NO_HIT:
                    factors = self.job.factors_of(key, start)
                    assert len({self.job.below[factor] for factor in factors}) == self.radius
                    assert total(self.marks, factors) >> query & 1
                    assert self.weight(factors) == key >> 48 < self.limits[query]
                    found[query] = min(found[query], key >> 48)
        assert found == lightest


class Columns:
    """Random sparse columns, each marked by its own bit, so that marks tell sets apart."""

    def __init__(self, seed, count, checks, spread=1, per_qubit=1):
        rng = random.Random(seed)
        pool = [
            sum(1 << spread * check for check in own) for size in (2, 3) for own in combinations(range(checks), size)
        ]
        self.syndromes = rng.sample(pool, count)
        self.qubits = [column // per_qubit for column in range(count)]
        self.marks = gf2.to_words([1 << column for column in range(count)], gf2.words_for(count))

    def errors(self, weight):
        """As masks: all sets on distinct qubits, of at most this size, without a syndrome."""
        return {
            sum(1 << column for column in chosen)
            for size in range(1, weight + 1)
            for chosen in combinations(range(len(self.qubits)), size)
            if not total(self.syndromes, chosen) and len({self.qubits[column] for column in chosen}) == size
        }

    def cluster_job(self, stride=1):
        """The job and its marks. Between these columns lie others, each with a check of its own, to fill more words."""
        count, rows = stride * len(self.syndromes), gf2.transpose(self.syndromes, max(self.syndromes).bit_length())
        checks = [sum(1 << stride * column for column in gf2.bits(row)) for row in rows]
        checks += [1 << column for column in range(count) if column % stride]
        return clusters.ClusterJob.build(checks, range(count)), np.repeat(self.marks, stride, axis=0)

    def check_clusters(self, backend, weight, budget, stride=1):
        """Every minimal error is met exactly once, however the walks are stopped and split."""
        job, marks = self.cluster_job(stride)
        tasks = clusters.new_tasks(range(0, len(marks), stride), weight)
        hits = []
        while len(tasks):
            backend.clusters(job, marks, tasks, budget)
            assert tasks[:, clusters.NODES].max() <= budget
            stopped = tasks[tasks[:, clusters.STATUS] == clusters.HIT]
            hits += [sum(1 << column // stride for column in clusters.hit_columns(task)) for task in stopped]
            tasks = clusters.split(tasks[tasks[:, clusters.STATUS] != clusters.DONE])
        errors = self.errors(weight)
        minimal = {error for error in errors if not any(other != error == other | error for other in errors)}
        assert minimal and minimal <= set(hits) <= errors
        assert len(hits) == len(set(hits))


def torus_at(tiling, radius):
    lattice = find_tiling(tiling).lattice
    return Torus(lattice, Torus.periods_at(lattice, radius))


def solved_profile(torus, text):
    return codequest_gpu.solve(torus.measurements(text.split("-")), backend="cpu", notify=lambda message: None).profile


def sift(sieve, start, stop):
    """(orbits, survivors) of a whole range."""
    orbits, parts = 0, []
    while start < stop:
        start, met, survivors = sieve.sift_range(start, stop, 1.0)
        orbits += met
        parts.append(survivors)
    return orbits, np.concatenate(parts)


def useful_codes(backend, torus, min_distance=3, start=0, stop=None, **search):
    """(orbits, {labeling: (orbit size, profile)}), with the host solving what the sieve leaves undecided."""
    labelings = Labelings(torus, **search)
    space = labelings.sieve_space(min_distance)
    orbits, survivors = sift(backend.sieve(space), start, stop or labelings.numbers)
    assert (np.diff(survivors["number"].astype(object)) > 0).all()
    codes = {}
    for text, survivor in zip(labelings.texts(space.digits(survivors["number"])), survivors, strict=True):
        settled = survivor["verdict"] == SETTLED
        profile = distance_counts(survivor["stronger"]) if settled else solved_profile(torus, text)
        if max(profile, default=0) >= min_distance:
            codes[text] = (int(survivor["orbit_size"]), dict(profile))
    return orbits, codes
