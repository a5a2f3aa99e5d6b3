"""What the engines have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.ledger import Ledger
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.sector import Sector

# The nominal length of a batch. Limits and Ctrl-C are seen between batches.
BATCH_SECONDS = 0.2
# Costs stop here, far beyond any real search, so that huge counts still fit a float.
MAX_COUNT = 10**100


class Engine(ABC):
    """Searches one sector. Times are nominal seconds from the backend's tuning, never measured ones."""

    def __init__(self, sector: Sector, ledger: Ledger, backend: Backend, options: SearchOptions) -> None:
        self.sector, self.ledger, self.backend, self.options = sector, ledger, backend, options

    @abstractmethod
    def cost(self, weight: int) -> float:
        """The estimated time to exhaust this weight, the sector's next; infinite if the engine cannot."""

    @abstractmethod
    def exhaust(self, weight: int) -> Iterator[float]:
        """Offer errors to the ledger, yielding the time of each batch, and then raise `sector.exhausted`.

        The caller stops iterating as soon as the ledger's ceiling is `weight` or less. An engine that
        finds it cannot finish just ends; its cost is then infinite.
        """
