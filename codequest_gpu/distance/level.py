"""What the planner's steps work with: a block's tools, one sector's engines, and one weight of that sector."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.engines.base import Engine
from codequest_gpu.distance.engines.bz import BrouwerZimmermann
from codequest_gpu.distance.engines.cluster import ClusterSearch
from codequest_gpu.distance.engines.cycles import CycleSearch
from codequest_gpu.distance.engines.orbits import OrbitSearch
from codequest_gpu.distance.engines.packing import PackingBound
from codequest_gpu.distance.engines.syndrome import SyndromeSearch
from codequest_gpu.distance.engines.witnesses import WitnessSearch
from codequest_gpu.distance.ledger import Ledger
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.reductions import css, symmetry
from codequest_gpu.distance.sector import Sector, sectors_of
from codequest_gpu.stopping import seconds_left

# Shortest cycles that take no longer than this are not compared with the other engines.
_QUICK_CYCLES_SECONDS = 0.05


class SectorSearch:
    def __init__(self, sector: Sector, ledger: Ledger, backend: Backend, options: SearchOptions, seed: int) -> None:
        self.sector, self.problem, self._options = sector, sector.problem, options
        self.random = np.random.default_rng([options.seed, seed])
        self.witnesses = WitnessSearch(self.problem, ledger, backend, self.random)
        shared, auto = (self.problem, ledger, backend, options), options.engine == "auto"
        self._engines: dict[str, Engine] = {
            "bz": BrouwerZimmermann(*shared),
            "syndrome": SyndromeSearch(*shared),
            "cluster": ClusterSearch(*shared),
            "orbits": OrbitSearch(*shared),
        }
        self.cycles = CycleSearch(*shared) if auto and options.reductions.cycles else None
        self.packing = PackingBound(self.problem, ledger, self.random) if auto and options.reductions.packing else None
        self.looked_closer = False

    def ranking(self, weight: int) -> list[tuple[float, Engine]]:
        """The engines to choose from, cheapest first. One asked for by name stands alone while it can run."""
        named = self._engines.get(self._options.engine)
        if named and (cost := named.cost(weight)) < math.inf:
            return [(cost, named)]
        engines = list(self._engines.values())
        if self.cycles:
            self.cycles.look_for_graph(thoroughly=False)
            if (cost := self.cycles.cost(weight)) < _QUICK_CYCLES_SECONDS:
                return [(cost, self.cycles)]
            engines.append(self.cycles)
        return sorted(((engine.cost(weight), engine) for engine in engines), key=lambda entry: entry[0])


class Toolkit:
    """The sectors of a block, and what its steps remember from one weight to the next."""

    def __init__(
        self, ledger: Ledger, backend: Backend, options: SearchOptions, permutations: Sequence[Sequence[int]]
    ) -> None:
        block = ledger.block
        self.ledger, self.backend, self.options = ledger, backend, options
        self.sectors = sectors_of(block, css.find_split(block) if options.reductions.css else None)
        self.searches = [SectorSearch(sector, ledger, backend, options, i) for i, sector in enumerate(self.sectors)]
        self.uses_symmetry = options.reductions.symmetry and options.engine in ("auto", "cluster")
        if self.uses_symmetry and permutations:
            symmetry.apply_symmetries(symmetry.from_permutations(block, permutations), ledger, self.sectors)
        self.automorphisms: symmetry.Automorphisms | None = None
        self.completed_generators = False
        # The nominal time that has gone to the engines, to witnesses, and to those until one was last found.
        self.engine_seconds = self.witness_seconds = self.fruitful_seconds = 0.0

    @property
    def unmirrored(self) -> list[SectorSearch]:
        return [search for search in self.searches if not search.sector.mirrored]


@dataclass
class Level:
    toolkit: Toolkit
    search: SectorSearch
    weight: int

    @property
    def done(self) -> bool:
        open_below = self.search.problem.exhausted < self.weight < self.toolkit.ledger.ceiling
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
        last = toolkit.ledger.ceiling - 1
        if self.skips_as_odd(last):
            last -= 1
        weights = min(3, last - self.weight)
        return min(self.room, self.cost * len(toolkit.unmirrored) * 2**weights)

    @property
    def room(self) -> float:
        """The nominal time that the time limit still has room for."""
        return self.toolkit.backend.threads * seconds_left()

    @property
    def far_from_ceiling(self) -> bool:
        return self.toolkit.ledger.ceiling > self.weight + 4
