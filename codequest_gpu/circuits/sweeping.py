"""Running the sparse cluster search on a model, and hearing of each logical error that it meets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.circuits.model import Model
from codequest_gpu.distance.problem import Queries
from codequest_gpu.distance.sweeps.clusters import SparseSpace
from codequest_gpu.distance.sweeps.sweep import Sweep
from codequest_gpu.errors import CheckFailedError

Report = Callable[[list[int]], None]


@dataclass(frozen=True, eq=False)
class _Observables(Queries):
    """Each observable is a query, so the marks of the model's faults are their actions."""

    model: Model

    def marks(self, actions: Sequence[int]) -> gf2.Words:
        return self.model.action_words


@dataclass(frozen=True)
class _Hits:
    """The `Findings` of a sweep that wants every logical error within its weight."""

    model: Model
    ceiling: int
    report: Report
    version: int = 0

    def queries(self, lightest: int) -> Queries:
        count = self.model.observables
        return _Observables(np.full(count, self.ceiling, dtype=np.int32), [1 << i for i in range(count)], self.model)

    def offer(self, labels: Sequence[int], wanted: bool = False) -> None:
        for error in map(list, map(gf2.bits, labels)):
            if len(error) >= self.ceiling or not self.model.is_logical(error):
                raise CheckFailedError("the search reported an error that the host's own check does not confirm")
            self.report(error)


def sweep_of(model: Model, space: SparseSpace, backend: Backend, report: Report, nodes: float | None = None) -> Sweep:
    """The space's columns are the model's faults, and `nodes` is a guess at its size."""
    return Sweep(space, _Hits(model, space.weight + 1, report), backend, space.weight, model.action_rows, list, nodes)
