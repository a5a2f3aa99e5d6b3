"""One weight of one problem, as the planner's steps see it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from codequest_gpu.distance.budget import Budget
from codequest_gpu.distance.search import ProblemSearch
from codequest_gpu.stopping import seconds_left


class Structure(Protocol):
    """What only those who posed the problems can find out about them. Each is asked at every weight, and does as much
    as `stake`, the nominal time that the search has ahead of it, would repay."""

    def find_symmetries(self, stake: float) -> None:
        """Close the findings under them, and then set the problems' symmetries and `image_of`."""

    def find_neutrals(self, stake: float) -> None:
        """Add light errors without an action to the problems' `neutrals`."""


@dataclass(frozen=True)
class Level:
    """The search at work and its weight, with what it shares with the other `searches` of its planner."""

    search: ProblemSearch
    weight: int
    searches: Sequence[ProblemSearch]
    budget: Budget
    structure: Structure | None

    @property
    def unmirrored(self) -> list[ProblemSearch]:
        return [search for search in self.searches if not search.problem.image_of]

    def skips_as_odd(self, weight: int) -> bool:
        return weight % 2 == 1 and self.search.options.reductions.even_weights and self.search.problem.even

    @property
    def cost(self) -> float:
        return self.search.cost(self.weight)

    @property
    def stake(self) -> float:
        """A guess at the time that the planner has ahead of it."""
        return self.stake_of(3)

    def stake_of(self, weights: int) -> float:
        """The same if the time doubles with each of the next weights, up to so many."""
        last = self.search.findings.ceiling - 1
        if self.skips_as_odd(last):
            last -= 1
        return min(self.room, self.cost * len(self.unmirrored) * 2 ** min(weights, last - self.weight))

    @property
    def room(self) -> float:
        """The nominal time that the time limit still has room for. A search that can be resumed has no end."""
        return math.inf if self.search.options.resumable else self.search.backend.threads * seconds_left()

    @property
    def far_from_ceiling(self) -> bool:
        return self.search.findings.ceiling > self.weight + 4

    def seconds_left(self) -> float | None:
        """About how long this weight still takes, here and in later problems; None if there is no telling."""
        later = self.searches[self.searches.index(self.search) + 1 :]
        return self.search.seconds_left(self.weight, sum(search.is_open(self.weight) for search in later))
