"""How a search's nominal time is shared between the engines, which prove, and the search for witnesses."""

from collections.abc import Callable, Iterator, Sequence

from codequest_gpu.distance.search import ProblemSearch
from codequest_gpu.distance.sweeps.base import BATCH_SECONDS

_LEAST_SHARE = 0.02
_FIRST_WITNESS_SECONDS = 5.0  # the most that they get before the engines have had much longer


class Budget:
    """Of all the problems of one planner."""

    def __init__(self) -> None:
        # What has gone to the engines, to witnesses, and to those until one was last found.
        self._engines = self._witnesses = self._fruitful = 0.0

    @property
    def has_looked_for_witnesses(self) -> bool:
        return self._witnesses > 0

    def count_engine_time(self, seconds: float) -> None:
        self._engines += seconds

    def count_witness_time(self, seconds: float, fruitful: bool) -> None:
        self._witnesses += seconds
        if fruitful:
            self._fruitful = self._witnesses

    def allowance(self, share: float, ahead: float) -> float:
        """What is left of the witnesses' share of the engines' time, with so much more of that to come."""
        # The share dwindles while nothing is found.
        freshness = min(1, (2 * self._fruitful + 2e-3) / (self._witnesses + 1e-3)) ** 0.5
        most = _FIRST_WITNESS_SECONDS + _LEAST_SHARE * self._engines
        return min(most, max(_LEAST_SHARE, freshness * share) * (self._engines + ahead)) - self._witnesses

    def spend(self, searches: Sequence[ProblemSearch], allowance: Callable[[], float]) -> Iterator[None]:
        """Give each a batch of its search for witnesses, in turn, while the allowance has room for that."""
        while searches and (left := allowance()) > 1e-3 and left > sum(s.witnesses.least_seconds for s in searches):
            for search in searches:
                version = search.findings.version
                seconds = min(left / len(searches), 1e-3 + self._witnesses / 2, BATCH_SECONDS)
                seconds = search.witnesses.run(seconds, search.bound.value)
                self.count_witness_time(seconds, search.findings.version != version)
                yield

    def save(self) -> list[float]:
        return [self._engines, self._witnesses, self._fruitful]

    def restore(self, saved: list[float]) -> None:
        self._engines, self._witnesses, self._fruitful = saved
