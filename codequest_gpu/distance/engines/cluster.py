"""The cluster search's host side: one start per orbit, and tasks split until the backend is busy."""

import math
from collections.abc import Iterator

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.clusters import ClusterJob
from codequest_gpu.distance.engines.base import BATCH_SECONDS, Engine
from codequest_gpu.distance.sector import Columns


class ClusterSearch(Engine):
    # The weight and the nodes per start of the last two searches.
    _history: tuple[tuple[int, float], ...] = ()
    _prepared: tuple[list[int], list[int], ClusterJob, Columns, list[int]] | None = None

    def _prepare(self) -> tuple[ClusterJob, Columns, list[int]]:
        """The job with each orbit's columns side by side, those columns, and the first of each orbit."""
        sector = self.sector
        if not self._prepared or self._prepared[:2] != (sector.light_checks, sector.orbit_of):
            if self._prepared and self._prepared[0] != sector.light_checks:
                self._history = ()
            order = sorted(range(len(sector.distinct)), key=sector.orbit_of.__getitem__)
            columns = sector.distinct.take(order)
            syndromes = gf2.transpose(sector.light_checks, len(order))
            job = ClusterJob.build([syndromes[column] for column in order], columns.qubits)
            starts = [place for place, column in enumerate(order) if sector.orbit_of[column] == column]
            self._prepared = sector.light_checks, sector.orbit_of, job, columns, starts
        return self._prepared[2:]

    def _node_seconds(self, job: ClusterJob) -> float:
        branches = len(job.check_columns) / (len(job.check_starts) - 1)
        return float(self.backend.tuning.node_seconds * branches * (1 + job.syndromes.shape[1] / 8))

    def _nodes_per_start(self, job: ClusterJob, weight: int) -> float:
        """A tree that branches freely until the cut applies, corrected by the searches so far."""
        checks, flips = len(job.check_starts) - 1, len(job.check_columns)
        per_level = 0.7 * flips / len(job.syndromes)  # about how many more checks a column leaves violated

        def modelled(weight: int) -> float:
            depth = max(weight * job.max_flips / (per_level + job.max_flips), weight - checks / 2 / job.max_flips)
            return (min(depth, weight - 1) - 1) * math.log(max(1, flips / checks - 1))

        if not self._history:
            return math.exp(min(200, modelled(weight)))
        last_weight, last_nodes = self._history[-1]
        growth = modelled(weight) - modelled(last_weight)
        first_weight, first_nodes = self._history[0]
        if first_weight < last_weight and first_nodes > 20:
            growth = math.log(last_nodes / first_nodes) * (weight - last_weight) / (last_weight - first_weight)
        return last_nodes * math.exp(min(200, max(0, growth)))

    def cost(self, weight: int) -> float:
        if len(self.sector.given_checks) > clusters.MAX_CHECKS:
            return math.inf
        job, _, starts = self._prepare()
        return 2e-4 + len(starts) * self._nodes_per_start(job, weight) * self._node_seconds(job)

    def exhaust(self, weight: int) -> Iterator[float]:
        job, columns, starts = self._prepare()
        ledger, wanted = self.ledger, self.backend.tuning.tasks
        node_seconds = self._node_seconds(job)
        budget = max(64, int(BATCH_SECONDS / (wanted * node_seconds)))
        earlier = tuple(entry for entry in self._history if entry[0] < weight)[-1:]
        tasks = clusters.new_tasks(starts, weight)
        nodes, version = 0, -1
        while len(tasks):
            if version != ledger.version:
                version, marks = ledger.version, ledger.queries(weight).marks(columns.actions)
            batch, rest = tasks[:wanted], tasks[wanted:]
            self.backend.clusters(job, marks, batch, budget)
            hits = batch[batch[:, clusters.STATUS] == clusters.HIT]
            for task in hits:
                ledger.offer(columns.product(clusters.hit_columns(task)))
            if len(hits):
                ledger.expect_progress(version)
            opened = int(batch[:, clusters.NODES].sum())
            nodes += opened
            tasks = np.concatenate([batch[batch[:, clusters.STATUS] != clusters.DONE], rest])
            if len(tasks) < wanted:
                tasks = clusters.split(tasks)
            # Should the planner give up on this search, it was far longer than what was seen of it.
            self._history = (*earlier, (weight, (1 + nodes / len(starts)) * (8 if len(tasks) else 1)))
            yield opened * node_seconds
        self.sector.exhausted = weight
