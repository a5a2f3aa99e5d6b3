"""Backends whose batches are tiny, so that a small search can be cut, saved and shared at many points."""

from dataclasses import replace

from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.numpy import NumpyBackend


class SlowMotion:
    """It also counts the nodes of the cluster search, by weight."""

    def __init__(self, backend, nodes=None, tasks=4):
        self._backend, self.nodes = backend, {} if nodes is None else nodes
        slow = {"node_seconds": 1e-3, "candidate_seconds": 1e-4, "entry_seconds": 1e-4}
        self.tuning = replace(backend.tuning, tasks=tasks, least_nodes=8, **slow)

    def __getattr__(self, name):
        return getattr(self._backend, name)

    def clusters(self, job, marks, tasks, budget):
        self._backend.clusters(job, marks, tasks, budget)
        weight = clusters.weight_of(tasks)
        self.nodes[weight] = self.nodes.get(weight, 0) + int(tasks[:, clusters.NODES].sum())


def unlike_backends(nodes=None):
    return [SlowMotion(CpuBackend(1), nodes), SlowMotion(NumpyBackend(), nodes, 1), SlowMotion(CpuBackend(3), nodes, 9)]
