"""The tree of the cluster search at one weight. Work is tasks, and a unit is a node."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codequest_gpu.algebra.permutations import Permutation, subgroup
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.clusters import ClusterJob
from codequest_gpu.backends.jobs.rules import Rule
from codequest_gpu.backends.protocol import Backend, Tuning
from codequest_gpu.distance.sweeps.base import Recipe, Space, Step, Wanted, Work

# The nogoods use a subgroup with at most this many elements for each column, and this many images in all.
_ELEMENTS_PER_COLUMN, _MAX_IMAGES = 12, 1 << 21
_LEAN_TASKS = 32
# A sample of the tree: the nodes that a task is given in a round, about how many rounds it takes for each level, and
# the fewest tasks that tell anything.
_SAMPLE_NODES, _SAMPLE_ROUNDS, _LEAST_SAMPLE = 16, 4, 64


def node_seconds(tuning: Tuning, ones: int, columns: int) -> float:
    """For checks with so many ones in all."""
    return tuning.node_seconds * ones / columns * (1 + clusters.words_for(columns) / 4)


@dataclass(frozen=True, eq=False)
class Tree(Recipe):
    """What fixes the order in which sets of columns are met, at every weight."""

    checks: list[int]
    sites: Sequence[int]
    neutrals: list[int]
    symmetries: list[Permutation]
    rules: Rule

    @cached_property
    def ones(self) -> int:
        return sum(map(int.bit_count, self.checks))

    @cached_property
    def job(self) -> ClusterJob:
        count = len(self.sites)
        most = min(_ELEMENTS_PER_COLUMN * count, _MAX_IMAGES // count)
        elements = subgroup(self.symmetries, count, most) if self.symmetries else None
        return ClusterJob.build(self.checks, self.sites, self.neutrals, elements, self.rules)


@dataclass(frozen=True, eq=False)
class ClusterSpace(Space):
    tree: Tree
    starts: list[int]
    weight: int

    def _identity(self) -> Iterable[object]:
        tree = self.tree
        given = tree.checks, tree.sites, tree.neutrals, *tree.symmetries
        return clusters.TREE_VERSION, *given, len(tree.job.elements), int(tree.rules), self.starts, self.weight

    def whole(self) -> Work:
        return clusters.new_tasks(self.starts, self.weight)

    def unit_seconds(self, tuning: Tuning) -> float:
        return node_seconds(tuning, self.tree.ones, len(self.tree.sites))

    def step(self, backend: Backend, wanted: Wanted, work: Work, seconds: float, lean: bool = False) -> Step:
        tuning = backend.tuning
        width = min(tuning.tasks, _LEAN_TASKS) if lean and backend.name != "cuda" else tuning.tasks
        batch = work[:width].copy()
        budget = max(tuning.least_nodes, int(seconds / (width * self.unit_seconds(tuning))))
        backend.clusters(self.tree.job, wanted.marks, batch, budget)
        status = batch[:, clusters.STATUS]
        errors = [sum(1 << column for column in clusters.hit_columns(task)) for task in batch[status == clusters.HIT]]
        rest = np.concatenate([batch[status != clusters.DONE], work[width:]])
        return Step(
            clusters.split(rest) if 0 < len(rest) < width else rest, int(batch[:, clusters.NODES].sum()), errors
        )

    def units(self, backend: Backend, wanted: Wanted, work: Work, seconds: float) -> float | None:
        """Stochastic enumeration: advance and split the tasks, and let a random few stand for all. It has no bias."""
        round_seconds = (_SAMPLE_NODES + self.weight / 2) * self.unit_seconds(backend.tuning)
        size = int(seconds / (_SAMPLE_ROUNDS * self.weight * round_seconds))
        if size < _LEAST_SAMPLE:
            return None
        random, tasks, scale, nodes = np.random.default_rng(len(work)), work.copy(), 1.0, 0.0
        while len(tasks):
            if len(tasks) > size:
                scale *= len(tasks) / size
                tasks = tasks[random.permutation(len(tasks))[:size]]
            backend.clusters(self.tree.job, np.zeros_like(wanted.marks), tasks, _SAMPLE_NODES)
            nodes += scale * int(tasks[:, clusters.NODES].sum())
            tasks = clusters.split(tasks[tasks[:, clusters.STATUS] != clusters.DONE])
        return nodes

    def divided(self, work: Work, parts: int) -> list[Work]:
        tasks = clusters.split(work) if len(work) < parts else work
        return [tasks[first::parts] for first in range(min(parts, len(tasks)))]
