"""How long to look for a narrow tree: while that costs little beside the time that it might save."""

import math
from collections.abc import Sequence
from dataclasses import replace

from codequest_gpu import native
from codequest_gpu.algebra import gf2
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.trellis import trees
from codequest_gpu.distance.trellis.cosets import Trellis, planning_seconds
from codequest_gpu.distance.trellis.plan import LinearCode
from codequest_gpu.memory import usable_bytes

# A look may take this share of the time at stake, and this one of the time of the trellis at hand.
STAKE_SHARE, _OWN_SHARE = 1 / 40, 1 / 4
# No annealing mends a first tree with more open checks than this, or a later one so many times too costly.
_MOST_OPEN_CHECKS, _MOST_GAIN = 96, 300
_LOOK_SECONDS, _WEIGHTS_AHEAD = 8e-3, 3
MOST_SITES = 20_000  # a plan takes dense matrices
_FIRST_ROUNDS, _MOST_ROUNDS_TO_FIT, _MOST_SECONDS = 300, 20_000, 10.0


def repays_a_look(sites: int, stake: float) -> bool:
    """Whether the other engines have so much nominal time ahead that a greedy tree and its plan are worth making."""
    return sites <= MOST_SITES and STAKE_SHARE * stake > _LOOK_SECONDS + 1.5 * planning_seconds(sites)


def share_of_one_weight(seconds: float, weight: int, ceiling: int) -> float:
    """A trellis settles all weights at once, so its time counts half for each of the next few."""
    return seconds / 2 ** max(0, min(_WEIGHTS_AHEAD, ceiling - 1 - weight))


class Narrowing:
    """`best` is the cheapest trellis found for a code, or None. It is the same on every machine."""

    def __init__(
        self, code: LinearCode, checks: Sequence[int], backend: Backend, memory_limit: int, tallies: bool = False
    ) -> None:
        """`checks` are the sites of light checks that span most of the code's. It starts with a greedy tree."""
        self._touched, self._checks = gf2.transpose(checks, code.sites), len(checks)
        self._first = trees.greedy(self._touched, _MOST_OPEN_CHECKS)
        self.best = Trellis(code, self._first, backend, memory_limit, tallies) if self._first else None
        self._rounds = _FIRST_ROUNDS

    def go_on(self, stake: float, passes: int) -> None:
        """Anneal ever more slowly. `stake` is what the answer takes without a trellis, and `passes` with one."""
        while self._first and (best := self.best) and native.best():
            sites, seconds = best.code.sites, passes * best.seconds
            look = planning_seconds(sites) + sites * self._rounds * (2e-8 + 3e-11 * self._checks)
            worth = min(_MOST_SECONDS, STAKE_SHARE * stake, _OWN_SHARE * seconds if best.fits else math.inf)
            if look > worth or (self._rounds > _FIRST_ROUNDS and not self._has_hope(best, stake / passes)):
                return
            table_bits = int(min(best.memory_limit, usable_bytes()) / (24 if best.tallies else 3)).bit_length() - 1
            tree = trees.annealed(self._first, self._touched, table_bits, self._rounds, self._rounds)
            self.best = min(best, replace(best, tree=tree), key=lambda own: (not own.fits, own.seconds))
            self._rounds *= 4

    def _has_hope(self, best: Trellis, seconds: float) -> bool:
        if not best.fits and self._rounds > _MOST_ROUNDS_TO_FIT:
            return False
        return best.seconds < _MOST_GAIN * seconds and best.bytes < _MOST_GAIN * best.memory_limit
