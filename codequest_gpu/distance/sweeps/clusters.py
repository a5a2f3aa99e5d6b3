"""The tree of a cluster search at one weight. Work is tasks, and a unit is a node."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.permutations import Permutation, subgroup
from codequest_gpu.backends.jobs import clusters, sparse
from codequest_gpu.backends.jobs.clusters import AnyJob, ClusterJob
from codequest_gpu.backends.jobs.rules import Rule
from codequest_gpu.backends.jobs.sparse import SparseJob
from codequest_gpu.backends.protocol import Backend, Tuning
from codequest_gpu.distance.sweeps.base import Recipe, Space, Step, Wanted, Work, checksum

# The nogoods use a subgroup with at most this many elements for each column, and this many images in all.
_ELEMENTS_PER_COLUMN, _MAX_IMAGES = 12, 1 << 21
_LEAN_TASKS = 32
# A sample of the tree: the nodes that a task is given in a round, about how many it then costs for each level in all,
# the fewest tasks that tell anything, and a guess at how much larger a task is that starts one level higher.
_ROUND_NODES, _NODES_PER_LEVEL, _LEAST_SAMPLE, _GROWTH = 16, 10, 256, 2.0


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


class TaskSpace(Space):
    """The subtrees of some starts."""

    starts: list[int]
    weight: int

    @property
    @abstractmethod
    def job(self) -> AnyJob: ...

    def whole(self) -> Work:
        return clusters.new_tasks(self.starts, self.weight)

    def step(self, backend: Backend, wanted: Wanted, work: Work, seconds: float, lean: bool = False) -> Step:
        tuning = backend.tuning
        width = min(tuning.tasks, _LEAN_TASKS) if lean and backend.name != "cuda" else tuning.tasks
        batch = work[:width].copy()
        budget = max(tuning.least_nodes, int(seconds / (width * self.unit_seconds(tuning))))
        backend.clusters(self.job, wanted.marks, batch, budget)
        status = batch[:, clusters.STATUS]
        errors = [gf2.row_of(clusters.hit_columns(task)) for task in batch[status == clusters.HIT]]
        rest = np.concatenate([batch[status != clusters.DONE], work[width:]])
        nodes = int(batch[:, clusters.NODES].sum())
        return Step(clusters.split(rest) if 0 < len(rest) < width else rest, nodes, errors)

    def units(self, backend: Backend, wanted: Wanted, work: Work, seconds: float) -> float | None:
        """Stochastic enumeration: advance and split the tasks, and let a random few stand for all."""
        size = int(seconds / (_NODES_PER_LEVEL * self.weight * self.unit_seconds(backend.tuning)))
        if size < _LEAST_SAMPLE:
            return None
        random, tasks, weights, nodes = np.random.default_rng(len(work)), work.copy(), np.ones(len(work)), 0.0
        while len(tasks):
            if len(tasks) > size:  # priority sampling, which favours the large tasks and has no bias
                scores = weights * _GROWTH ** -tasks[:, clusters.FLOOR]
                priorities = scores / (1 - random.random(len(tasks)))
                *kept, first_dropped = np.argsort(-priorities)[: size + 1]
                tasks, weights = tasks[kept], (weights * np.maximum(1, priorities[first_dropped] / scores))[kept]
            backend.clusters(self.job, np.zeros_like(wanted.marks), tasks, _ROUND_NODES)
            nodes += float(weights @ tasks[:, clusters.NODES])
            unfinished = tasks[:, clusters.STATUS] != clusters.DONE
            tasks, weights = tasks[unfinished], weights[unfinished]
            tasks, weights = clusters.split(tasks), np.append(weights[clusters.can_split(tasks)], weights)
        return nodes

    def divided(self, work: Work, parts: int) -> list[Work]:
        tasks = clusters.split(work) if len(work) < parts else work
        return [tasks[first::parts] for first in range(min(parts, len(tasks)))]


@dataclass(frozen=True, eq=False)
class ClusterSpace(TaskSpace):
    tree: Tree
    starts: list[int]
    weight: int

    @property
    def job(self) -> ClusterJob:
        return self.tree.job

    def _identity(self) -> Iterable[object]:
        tree = self.tree
        given = tree.checks, tree.sites, tree.neutrals, *tree.symmetries
        return clusters.TREE_VERSION, *given, len(tree.job.elements), int(tree.rules), self.starts, self.weight

    def unit_seconds(self, tuning: Tuning) -> float:
        return node_seconds(tuning, self.tree.ones, len(self.tree.sites))


@dataclass(frozen=True, eq=False)
class SparseSpace(TaskSpace):
    """For the search on lists, whose `tables` are all that there is to its tree."""

    tables: SparseJob
    starts: list[int]
    weight: int

    @property
    def job(self) -> SparseJob:
        return self.tables

    def _identity(self) -> Iterable[object]:
        return sparse.TREE_VERSION, checksum(self.tables.table), self.starts, self.weight

    def unit_seconds(self, tuning: Tuning) -> float:
        """A node has about as many violated checks as the weight, and goes through the columns of each."""
        return tuning.node_seconds * self.weight * (0.6 + self.tables.ones / self.tables.sizes.checks / 40)
