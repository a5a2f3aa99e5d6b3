"""What the engines have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.problem import Findings, Problem

# The nominal length of a batch. Limits and Ctrl-C are seen between batches.
BATCH_SECONDS = 0.2
# Costs stop here, far beyond any real search, so that huge counts still fit a float.
MAX_COUNT = 10**100


def elimination_seconds(rows: int, columns: int) -> float:
    """The nominal time to reduce such a matrix on its columns in some order."""
    return 2e-4 + rows * (2e-6 + columns * 4e-9) + rows * rows * (5e-9 + columns * 2e-12)


class Engine(ABC):
    """Searches one problem. Times are nominal seconds from the backend's tuning, never measured ones."""

    def __init__(self, problem: Problem, findings: Findings, backend: Backend, options: SearchOptions) -> None:
        self.problem, self.findings, self.backend, self.options = problem, findings, backend, options

    @abstractmethod
    def cost(self, weight: int) -> float:
        """The estimated time to exhaust this weight, the problem's next; infinite if the engine cannot."""

    @abstractmethod
    def exhaust(self, weight: int) -> Iterator[float]:
        """Offer errors, yielding the time of each batch, and then raise `problem.exhausted`.

        The caller stops iterating as soon as the ceiling is `weight` or less. An engine that
        finds it cannot finish just ends; its cost is then infinite.
        """
