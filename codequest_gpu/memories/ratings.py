"""How good some orders of the gates are: the distance that their hooks leave, and then their lightest failures."""

from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from codequest_gpu import stopping
from codequest_gpu.algebra.sparse import Indices
from codequest_gpu.circuits.engines import Means
from codequest_gpu.memories.formula import Nogoods
from codequest_gpu.memories.hooks import Failures, Hook, HookSector
from codequest_gpu.memories.measured import MeasuredCode
from codequest_gpu.memories.schedule import Orders

_WITNESSES = 12  # kept from one sector of a proposal
_REMEMBERED = 200  # of the latest ratings of a sector
_HEAVIER = 0.1  # what an error counts for, against one with a fault less


class Rating(NamedTuple):
    """`distance` leaves out a sector that has reached its cap. Failures are counted only when they are asked for."""

    distance: int
    sectors: list[Failures]

    @property
    def failures(self) -> float:
        return sum(own.tally[0] * _HEAVIER**own.weight for own in self.sectors)

    @property
    def hooks(self) -> list[Hook]:
        """Those with the greatest share in the failures come first."""
        shares = {hook: share * _HEAVIER**own.weight for own in self.sectors for hook, share in own.tally[1].items()}
        return sorted(shares, key=shares.__getitem__, reverse=True)

    def beats(self, other: "Rating") -> bool:
        return (-self.distance, self.failures * (1 + 1e-9)) < (-other.distance, other.failures)


class Ratings:
    """Of the orders of one code. None has a distance above `top`."""

    def __init__(self, code: MeasuredCode, nogoods: Nogoods, means: Means, seconds: float) -> None:
        """An exact search of one sector may take so many seconds. After that its lightest error so far counts."""
        self._code, self.nogoods, self._random = code, nogoods, np.random.default_rng(means.options.seed)
        self.sectors = [HookSector(code, kind, means, seconds) for kind in ("XZ" if code.is_css else [None])]
        self.top = max(sector.cap for sector in self.sectors)
        self._known: dict[tuple[HookSector, frozenset[Hook]], Failures] = {}

    def light_orders(self) -> Orders:
        """Each gate is the one that leaves the hook with the fewest detectors."""
        orders = [list(gates) for gates in self._code.gates_of]
        for sector in self.sectors:
            for order in map(orders.__getitem__, sector.measurements):
                stopping.poll()
                for place in range(1, len(order) - 2):
                    order[place:] = sorted(order[place:], key=lambda gate: sector.detectors([*order[:place], gate]))
        return orders

    @cached_property
    def unmatchable(self) -> list[Hook]:
        """The hooks on two qubits that would keep a graphlike code from a matching decoder."""
        return [
            Hook.of(pair, [], [gate for gate in gates if gate not in pair])
            for sector in self.sectors
            if sector.is_graphlike
            for gates in map(self._code.gates_of.__getitem__, sector.measurements)
            for pair in combinations(gates, 2)
            if len(gates) > 3 and sector.detectors(pair) > 2
        ]

    def of(self, orders: Orders, leaders: Indices) -> Rating:
        """The orders keep a group with these orbits of gates. Witnesses of what is new go to the nogoods."""
        distance, sectors = self.top, []
        for sector in self.sectors:
            if not (found := self._known.pop(key := (sector, frozenset(sector.hooks(orders))), None)):
                found = sector.failures(orders, leaders)
                witnesses = found.witnesses() if found.weight < sector.cap else []
                drawn = self._random.permutation(len(witnesses))[:_WITNESSES]
                self.nogoods.witnesses += [(witnesses[i], sector.cap) for i in drawn]
            self._known[key] = found
            if len(self._known) > _REMEMBERED:
                del self._known[next(iter(self._known))]
            distance = min(distance, found.weight if found.weight < sector.cap else distance)
            sectors.append(found)
        return Rating(distance, sectors)
