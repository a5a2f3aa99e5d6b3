"""Running the tasks of either cluster search in plain Python, as kernels/cluster/task.h does."""

from functools import lru_cache
from typing import Any, Protocol, TypeVar

import numpy as np

from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.clusters import AnyJob, Tasks
from codequest_gpu.backends.jobs.sparse import SparseJob
from codequest_gpu.backends.numpy.clusters import MaskTree
from codequest_gpu.backends.numpy.sparse import SparseTree


class Node(Protocol):
    violated: list[int]
    tried: list[int]  # the columns of its branches so far

    def take_next(self) -> bool: ...


AnyNode = TypeVar("AnyNode", bound=Node)


class Tree(Protocol[AnyNode]):
    def root(self, start: int) -> AnyNode:
        """It has chosen nothing, and is trying the start."""

    def child(self, path: list[AnyNode], weight: int) -> AnyNode | None:
        """The node below the column tried last, or None if it is cut."""


def walk_tasks(job: AnyJob, marks: Words, tasks: Tasks, budget: int) -> None:
    for task in tasks:
        _walk(_tree(job), marks, task, budget)


@lru_cache(maxsize=1)
def _tree(job: AnyJob) -> Tree[Any]:
    return SparseTree(job) if isinstance(job, SparseJob) else MaskTree(job)


def _walk(tree: Tree[AnyNode], marks: Words, task: Tasks, budget: int) -> None:
    weight, floor = clusters.weight_of(task), int(task[clusters.FLOOR])
    start, *rest = clusters.hit_columns(task)
    path = [tree.root(start)]
    status, nodes = clusters.OPEN, 0
    for column in rest:
        if not (node := tree.child(path, weight)):
            status = clusters.DONE
            break
        path.append(node)
        while column >= 0 and node.tried[-1:] != [column] and node.take_next():
            pass
    while status == clusters.OPEN and nodes < budget:
        if path[-1].take_next():
            nodes += 1
            node = tree.child(path, weight)
            if node and node.violated:
                path.append(node)
            elif node and np.bitwise_xor.reduce(marks[[above.tried[-1] for above in path]]).any():
                status = clusters.HIT
        elif len(path) - 1 == floor:
            status = clusters.DONE
        else:
            path.pop()
    last = [node.tried[-1] if node.tried else -1 for node in path]
    task[:] = [status, floor, len(path) - 1, nodes, *last, *[-1] * (weight - len(path))]
