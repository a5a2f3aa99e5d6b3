"""One weight of one sector, as the planner's steps see it."""

import math
from dataclasses import dataclass
from functools import cached_property

from codequest_gpu.distance.engines.base import Engine
from codequest_gpu.distance.toolkit import SectorSearch, Toolkit
from codequest_gpu.stopping import seconds_left


@dataclass
class Level:
    toolkit: Toolkit
    search: SectorSearch
    weight: int

    @property
    def done(self) -> bool:
        open_below = self.search.problem.exhausted < self.weight < self.search.findings.ceiling
        return self.search.sector.mirrored or not open_below

    def skips_as_odd(self, weight: int) -> bool:
        return weight % 2 == 1 and self.toolkit.options.reductions.even_weights and self.search.problem.even

    @cached_property
    def ranking(self) -> list[tuple[float, Engine]]:
        return self.search.ranking(self.weight)

    def reconsider(self) -> None:
        """Call it after anything that changes what an engine costs."""
        self.__dict__.pop("ranking", None)

    @property
    def cost(self) -> float:
        """The estimated time of this weight in this sector."""
        return self.ranking[0][0]

    @property
    def stake(self) -> float:
        """A guess at the time that the block has ahead of it."""
        toolkit = self.toolkit
        last = self.search.findings.ceiling - 1
        if self.skips_as_odd(last):
            last -= 1
        weights = min(3, last - self.weight)
        return min(self.room, self.cost * len(toolkit.unmirrored) * 2**weights)

    @property
    def room(self) -> float:
        """The nominal time that the time limit still has room for. A search that can be resumed has no end."""
        return math.inf if self.toolkit.options.resumable else self.toolkit.backend.threads * seconds_left()

    @property
    def far_from_ceiling(self) -> bool:
        return self.search.findings.ceiling > self.weight + 4

    def seconds_left(self) -> float | None:
        """About how long this weight still takes, in this sector and a later one; None if there is no telling."""
        later = self.toolkit.unmirrored[-1]
        again = later is not self.search and not Level(self.toolkit, later, self.weight).done
        engine = self.search.running
        if engine and engine.sweep and not engine.sweep.finished and (outlook := engine.sweep.outlook()):
            left, whole = outlook
            sweeps = max(1, engine.sweeps_ahead(self.weight))
            return left + whole * (sweeps - 1 + again * sweeps)
        if engine or "ranking" not in vars(self) or self.cost == math.inf:
            return None
        return self.cost * (1 + again) / self.toolkit.backend.threads
