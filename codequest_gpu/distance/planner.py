"""One block's search: the reductions, then at each weight the engine with the least estimated cost."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from codequest_gpu.algebra import pauli
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.engines.base import Engine
from codequest_gpu.distance.engines.bz import BrouwerZimmermann
from codequest_gpu.distance.engines.cluster import ClusterSearch
from codequest_gpu.distance.engines.cycles import CycleSearch
from codequest_gpu.distance.engines.packing import PackingBound
from codequest_gpu.distance.engines.syndrome import SyndromeSearch
from codequest_gpu.distance.engines.witnesses import WitnessSearch
from codequest_gpu.distance.ledger import Ledger
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.reductions import checks, css, symmetry
from codequest_gpu.distance.reductions.blocks import Block
from codequest_gpu.distance.sector import Sector

# A weight must be estimated to take this long before it repays a closer look at the checks, and a
# search for automorphisms, which has to import igraph.
CLOSER_LOOK_SECONDS = 0.05
AUTOMORPHISM_SECONDS = 3.0
# The packing bound is a gamble, taken when a weight would cost this many times as much.
PACKING_MARGIN = 2


class SectorSearch:
    """The engines of one sector."""

    def __init__(self, sector: Sector, ledger: Ledger, backend: Backend, options: SearchOptions, seed: int) -> None:
        self.sector, self._options = sector, options
        shared = (sector, ledger, backend, options)
        self._random = np.random.default_rng([options.seed, seed])
        self.witnesses = WitnessSearch(sector, ledger, backend, self._random)
        self._engines: dict[str, Engine] = {
            "bz": BrouwerZimmermann(*shared),
            "syndrome": SyndromeSearch(*shared),
            "cluster": ClusterSearch(*shared),
        }
        self._cycles = CycleSearch(*shared) if options.engine == "auto" and options.reductions.cycles else None
        wants_packing = options.engine == "auto" and options.reductions.packing
        self.packing = PackingBound(sector, ledger, self._random) if wants_packing else None
        self.looked_closer = False

    def ranking(self, weight: int) -> list[tuple[float, Engine]]:
        """The engines to choose from, cheapest first. One asked for by name stands alone while it can run."""
        named = self._engines.get(self._options.engine)
        if named and (cost := named.cost(weight)) < math.inf:
            return [(cost, named)]
        engines = list(self._engines.values())
        if self._cycles:
            self._cycles.look_for_graph(thoroughly=False)
            if (cost := self._cycles.cost(weight)) < CLOSER_LOOK_SECONDS:
                return [(cost, self._cycles)]
            engines.append(self._cycles)
        return sorted(((engine.cost(weight), engine) for engine in engines), key=lambda entry: entry[0])

    @property
    def _echelon_seconds(self) -> float:
        return 2e-4 + 2e-7 * len(self.sector.check_span) ** 2

    def repays_closer_look(self, at_stake: float) -> bool:
        return at_stake >= max(CLOSER_LOOK_SECONDS, 20 * self._echelon_seconds)

    def look_closer(self) -> None:
        """Look for lighter checks, and for a graph."""
        sector = self.sector
        self.looked_closer = True
        if self._options.engine in ("auto", "cluster"):
            rounds = int(min(200, 0.3 / self._echelon_seconds))
            sector.light_checks = checks.hunt(sector.light_checks, len(sector.distinct), self._random, rounds)
        if self._cycles:
            self._cycles.look_for_graph(thoroughly=True)


class BlockSearch:
    def __init__(
        self, block: Block, backend: Backend, options: SearchOptions, permutations: Sequence[Sequence[int]]
    ) -> None:
        """`permutations` of the physical qubits are expected to be symmetries; each is checked before use."""
        self.block, self.ledger = block, Ledger(block)
        self._backend, self._options, self._permutations = backend, options, permutations
        self._sectors: list[Sector] = []
        self._wants_automorphisms = options.reductions.symmetry and options.engine in ("auto", "cluster")
        # Every undetectable error lighter than this acts as some product of kept errors that are no heavier.
        self.lower_bound = 1

    @property
    def settled(self) -> bool:
        return self.ledger.ceiling <= self.lower_bound

    def advance(self) -> Iterator[None]:
        """Raise the lower bound, or settle the block. Yields between batches."""
        weight = self.lower_bound
        if weight == 1 and self._options.engine != "bz":
            self._take_lightest_errors()
            return
        for search in self._searches:
            for _ in self._exhaust(search, weight):
                if self.settled:
                    return
                yield
        self.lower_bound = 1 + min(sector.exhausted for sector in self._sectors if not sector.mirrored)

    def _take_lightest_errors(self) -> None:
        for action, error in Sector(self.block).lightest_errors():
            if action and self.ledger.wants(action, pauli.weight(error, self.block.qubits)):
                self.ledger.offer(error)
        self.lower_bound = 3

    @cached_property
    def _searches(self) -> list[SectorSearch]:
        block, options = self.block, self._options
        split = css.find_split(block) if options.reductions.css else None
        self._sectors = [Sector(block, letters) for letters in split or [None]]
        for sector in self._sectors:
            sector.exhausted = self.lower_bound - 1
        if self._wants_automorphisms and self._permutations:
            translations = symmetry.from_permutations(block, self._permutations)
            symmetry.apply_symmetries(translations, self.ledger, self._sectors)
            self._wants_automorphisms = not translations  # a torus has few others
        return [
            SectorSearch(sector, self.ledger, self._backend, options, seed) for seed, sector in enumerate(self._sectors)
        ]

    def _still_to_come(self, weight: int, cost: float) -> float:
        """A guess at the time that the block has ahead of it, if this weight of one sector takes `cost`."""
        return float(cost * len(self._sectors) * 2 ** min(3, self.ledger.ceiling - 1 - weight))

    def _exhaust(self, search: SectorSearch, weight: int) -> Iterator[object]:
        sector, reductions = search.sector, self._options.reductions
        looked_for_witnesses = not reductions.random_witnesses
        tried_packing = False
        yield None
        while sector.exhausted < weight and not sector.mirrored:
            if weight > max(2, len(sector.distinct)):
                sector.exhausted = sector.qubits
                return
            if weight > 2 and weight % 2 and reductions.even_weights and sector.even:
                sector.exhausted = weight
                return
            if search.packing and search.packing.rules_out(weight):
                sector.exhausted = weight
                return
            (cost, engine), *others = search.ranking(weight)
            if not search.looked_closer and search.repays_closer_look(cost):
                search.look_closer()
                yield None
            elif not looked_for_witnesses:
                looked_for_witnesses = True
                yield from search.witnesses.run(cost)
            elif search.packing and not tried_packing and cost > PACKING_MARGIN * search.packing.seconds:
                tried_packing = True
                yield from search.packing.search(weight)
            elif self._wants_automorphisms and self._still_to_come(weight, cost) > AUTOMORPHISM_SECONDS:
                self._wants_automorphisms = False
                symmetry.apply_symmetries(symmetry.automorphisms(self.block), self.ledger, self._sectors)
                yield None
            else:
                # Only the cluster search's estimate can be far off; it then revises it.
                allowance = 2 * others[0][0] if others and isinstance(engine, ClusterSearch) else math.inf
                for seconds in engine.exhaust(weight):
                    yield None
                    allowance -= seconds
                    if allowance < 0 and engine.cost(weight) > others[0][0]:
                        break
