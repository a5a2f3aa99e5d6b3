"""Two exact searches of one model, which may be an image: shortest paths, and the sparse cluster search."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from codequest_gpu.algebra.sparse import Indices
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.circuits import paths, symmetry, tree
from codequest_gpu.circuits.model import Model
from codequest_gpu.circuits.sweeping import sweep_of
from codequest_gpu.distance.bound import LowerBound, Reason
from codequest_gpu.distance.engines.base import Saved
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.sweeps.base import BATCH_SECONDS
from codequest_gpu.distance.sweeps.clusters import SparseSpace
from codequest_gpu.distance.sweeps.sweep import Runner, Sweep
from codequest_gpu.errors import CheckFailedError

# The nominal time to pose a model: in any case, for each of its ones, and for each two faults at a detector.
_POSING_SECONDS, _ONE_SECONDS, _PAIR_SECONDS = 2e-3, 2e-6, 3e-7
# From one weight to the next a tree is expected to grow by no more than this, or the root of a detector's faults.
_GROWTH = 7.0


@dataclass(frozen=True)
class Means:
    """What every search of one circuit works with."""

    backend: Backend
    options: SearchOptions
    runner: Runner = Sweep.alone

    def uses_paths(self, model: Model) -> bool:
        return self.options.reductions.cycles and paths.is_graphlike(model)


class Engine(ABC):
    """No logical error of `model` is lighter than `bound`, and `error` is the lightest one met. Times are nominal."""

    name: ClassVar[str]

    def __init__(self, model: Model, means: Means, ceiling: Callable[[], int]) -> None:
        """Nothing is wanted of the weight that `ceiling` gives, or above. It may fall."""
        self.model, self._means, self._outer_ceiling = model, means, ceiling
        self.error = model.light_error()
        self.bound = LowerBound(self)
        self.bound.rise(1, Reason.NO_SYNDROME)

    @property
    def ceiling(self) -> int:
        return min(self._outer_ceiling(), len(self.error)) if self.error else self._outer_ceiling()

    @property
    def is_resuming(self) -> bool:
        """Whether a checkpoint has left it in the middle of a weight."""
        return False

    def can_settle(self, weight: int) -> bool:
        """Whether it may yet prove that the model that it stands for has no logical error of this weight."""
        return weight < self.ceiling

    @abstractmethod
    def cost(self, weight: int) -> float:
        """The estimated time of all that is left up to this weight."""

    @abstractmethod
    def advance(self) -> Iterator[float]:
        """Raise the bound or lower the ceiling, yielding the time of each batch."""

    def seconds_left(self) -> float | None:
        """About how long that still takes; None if there is no telling."""
        return None

    def save(self) -> Saved:
        return {"engine": self.name, "bound": self.bound.value, "error": self.error}

    def restore(self, saved: Saved) -> None:
        self.error = saved["error"]
        self.bound.rise(saved["bound"] - 1, Reason.CHECKPOINT)


class PathEngine(Engine):
    name = "paths"
    _done = 0  # the roots through which no logical error is below the ceiling

    @cached_property
    def _cycles(self) -> paths.ShortestCycles:
        return paths.ShortestCycles(self.model)

    def cost(self, weight: int) -> float:
        return (len(self._cycles.roots) - self._done) * self._cycles.root_seconds(self.ceiling)

    def advance(self) -> Iterator[float]:
        cycles = self._cycles
        while self._done < len(cycles.roots):
            began = cycles.seconds
            cycles.remove(cycles.roots[: self._done])
            while self._done < len(cycles.roots) and cycles.seconds - began < BATCH_SECONDS:
                self.error = cycles.through(root := cycles.roots[self._done], self.ceiling) or self.error
                cycles.remove([root])
                self._done += 1
            yield cycles.seconds - began
        self.bound.rise(self.ceiling - 1, Reason.CYCLES)

    def seconds_left(self) -> float:
        return self.cost(self.ceiling)

    def save(self) -> Saved:
        return {**super().save(), "roots": self._done, "ceiling": self.ceiling}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self._done = saved["roots"] if self.ceiling <= saved["ceiling"] else 0


class ClusterEngine(Engine):
    """It takes one weight at a time, so any error that it meets is a lightest one."""

    name = "cluster"

    def __init__(self, model: Model, means: Means, ceiling: Callable[[], int]) -> None:
        super().__init__(model, means, ceiling)
        self._ends: list[Indices] = []
        self._seconds: list[float] = []  # of the weights that are done
        self._sweep: Sweep | None = None
        self._restored: Saved | None = None

    @property
    def is_resuming(self) -> bool:
        return self._restored is not None

    def start_at(self, ends: list[Indices]) -> None:
        """Between two weights. They are as for `tree.pose`."""
        self._ends = ends
        vars(self).pop("tree", None)

    @cached_property
    def tree(self) -> tree.Tree:
        options = self._means.options
        symmetries = symmetry.automorphisms(self.model) if options.reductions.symmetry else []
        return tree.pose(self.model, symmetries, self._ends, options)

    def cost(self, weight: int) -> float:
        posing = 0.0
        if "tree" not in vars(self):
            widths = self.model.syndromes.transposed.sizes
            posing = _POSING_SECONDS + _ONE_SECONDS * widths.sum() + _PAIR_SECONDS * np.square(widths).sum() / 2
        *_, before, last = 0, 0, *self._seconds
        most = max(_GROWTH, math.sqrt(len(self.model.syndromes.items) / self.model.detectors))
        growth = min(most, max(1.5, last / before)) if before else most
        return posing + sum(last * growth ** min(step, 100) for step in range(1, weight - self.bound.value + 2))

    def advance(self) -> Iterator[float]:
        weight = self.bound.value
        yield from self._sweeping(self._meet, lambda: weight < self.ceiling)
        if weight < self.ceiling:
            self.bound.rise(weight, Reason.CLUSTER)

    def _meet(self, error: list[int]) -> None:
        self.error = self.tree.order[error].tolist()

    def _sweeping(self, report: Callable[[list[int]], None], wanted: Callable[[], bool]) -> Iterator[float]:
        """Report the logical errors of the next weight, as the tree numbers them, while they are wanted."""
        weight, backend = self.bound.value, self._means.backend
        space = SparseSpace(self.tree.job, self.tree.starts, weight)
        node = space.unit_seconds(backend.tuning)
        sweep = sweep_of(self.tree.model, space, backend, report, self.cost(weight) / node or None)
        if self._restored:
            sweep.restore(self._restored)
        self._sweep, self._restored = sweep, None
        for seconds in self._means.runner(sweep):
            yield seconds
            if not wanted():
                break
        if wanted() and not sweep.finished:
            raise CheckFailedError("a part of the search was left undone")
        self._sweep = None
        self._seconds.append((1 + sweep.done) * node)

    def seconds_left(self) -> float | None:
        return outlook[0] if self._sweep and not self._sweep.finished and (outlook := self._sweep.outlook()) else None

    def save(self) -> Saved:
        sweep = self._sweep.save() if self._sweep else self._restored
        return {**super().save(), "sweep": sweep, "seconds": self._seconds[-2:]}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self._restored, self._seconds = saved["sweep"], saved["seconds"]
