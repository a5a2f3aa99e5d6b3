"""What the engines have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, ClassVar

from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.bound import Proof
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.problem import Findings, Problem
from codequest_gpu.distance.sweeps.base import Space
from codequest_gpu.distance.sweeps.sweep import Runner, Sweep
from codequest_gpu.errors import CheckFailedError

# What a checkpoint holds of something: numbers, text and arrays, in lists and dicts. It shares nothing that may change.
Saved = dict[str, Any]

# Costs stop here, far beyond any real search, so that huge counts still fit a float.
MAX_COUNT = 10**100


def elimination_seconds(rows: int, columns: int) -> float:
    """The nominal time to reduce such a matrix on its columns in some order."""
    return 2e-4 + rows * (2e-6 + columns * 4e-9) + rows * rows * (5e-9 + columns * 2e-12)


class Engine(ABC):
    """Searches one problem. Times are nominal seconds from the backend's tuning, never measured ones."""

    # Whether it also works ahead on heavier errors. That work holds only below the ceiling that it was done under.
    works_ahead: ClassVar[bool] = False

    def __init__(
        self,
        problem: Problem,
        findings: Findings,
        backend: Backend,
        options: SearchOptions,
        runner: Runner = Sweep.alone,
    ) -> None:
        self.problem, self.findings, self.backend, self.options = problem, findings, backend, options
        self._runner = runner
        self.sweep: Sweep | None = None  # the latest
        self._restored: Saved | None = None
        self._begun = [0, 0]  # its weight or radius, and the tuned setting that its numbering depends on

    @abstractmethod
    def cost(self, weight: int) -> float:
        """The estimated time to exhaust this weight, the problem's next; infinite if the engine cannot."""

    @abstractmethod
    def exhaust(self, weight: int) -> Iterator[float | Proof]:
        """Offer errors, yielding the time of each batch, and last the proof that none of this weight is left.

        The caller stops iterating as soon as the ceiling is `weight` or less. An engine that
        finds it cannot finish just ends; its cost is then infinite.
        """

    def overruns(self, weight: int, rival: float) -> bool:
        """Whether its estimate has turned out so far off that an engine with this cost should take over."""
        return False

    def seconds_left(self, weight: int, repeats: int) -> float | None:
        """About how long its work at this weight still takes, and so many more like it; None if there is no telling."""
        if not self.sweep or self.sweep.finished or not (outlook := self.sweep.outlook()):
            return None
        left, whole = outlook
        sweeps = max(1, self.sweeps_ahead(weight))
        return left + whole * (sweeps - 1 + repeats * sweeps)

    def sweeps_ahead(self, weight: int) -> float:
        """The size of the latest sweep and of those that this weight needs after it, as a multiple of the first."""
        return 1

    def save(self) -> Saved:
        """What it has done that the lower bound does not show."""
        return {"sweep": self.sweep.save() if self.sweep else self._restored, "begun": self._begun}

    def restore(self, saved: Saved) -> None:
        self._restored, self._begun = saved["sweep"], saved.get("begun", self._begun)

    def _resumed_with(self, size: int) -> int | None:
        """The setting of a restored sweep of this weight or radius, which holds on any backend."""
        return self._begun[1] if self._restored and self._begun[0] == size else None

    def _go_through(
        self,
        space: Space,
        weight: int,
        actions: Sequence[int],
        labels: Callable[[Sequence[int]], list[int]],
        expected: float | None = None,
    ) -> Generator[float, None, bool]:
        """Offer every wanted error of the space, none being lighter than `weight`. Says whether it fitted in memory."""
        sweep = Sweep(space, self.findings, self.backend, weight, actions, labels, expected)
        if self._restored:
            sweep.restore(self._restored)
        self.sweep, self._restored = sweep, None
        try:
            yield from self._runner(sweep)
        finally:
            space.forget_tables()  # the memory limit has room for one sweep's
        if sweep.fits and not sweep.finished:
            raise CheckFailedError("a part of the search was left undone")
        return sweep.fits
