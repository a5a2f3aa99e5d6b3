"""Whether a trellis is worth its time, and how long to look for a narrow tree."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

from codequest_gpu import native, stopping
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
_LOOK_SECONDS = 8e-3
# The inverse temperatures that keep the shape of the first tree, and those that let it go.
_COLD, _HOT = (3.0, 9.0), (0.5, 4.5)
MOST_SITES = 20_000  # a plan takes dense matrices
_FIRST_ROUNDS, _MOST_ROUNDS_TO_FIT, _MOST_SECONDS = 300, 20_000, 10.0


def repays_a_look(sites: int, stake: float, passes: int = 1) -> bool:
    """Whether the other engines have so much nominal time ahead that a greedy tree and its plan are worth making."""
    planning = planning_seconds(sites)
    return sites <= MOST_SITES and stake > max((_LOOK_SECONDS + 1.5 * planning) / STAKE_SHARE, 4 * passes * planning)


def share_of_one_weight(seconds: float, weight: int, ceiling: int) -> float:
    """A trellis settles all weights at once, so its time counts half for some of those ahead."""
    ahead = max(0, ceiling - 1 - weight)
    return seconds / 2 ** max(min(3, ahead), min(7, ahead // 4))


def has_time(trellis: Trellis, seconds: float, resumable: bool) -> bool:
    """Whether the time limit has room for all the passes, which prove nothing before; with a checkpoint, for one."""
    return (trellis.seconds if resumable else seconds) <= trellis.backend.threads * stopping.seconds_left()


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

    @cached_property
    def _thirds(self) -> trees.Tree | None:
        return trees.in_thirds(self._touched, _MOST_OPEN_CHECKS)

    def go_on(self, stake: float, passes: int) -> None:
        """Anneal ever more slowly. `stake` is what the answer takes without a trellis, and `passes` with one."""
        while (best := self.best) and native.best():
            sites, is_first = best.code.sites, self._rounds == _FIRST_ROUNDS
            look = planning_seconds(sites) + sites * self._rounds * (2e-8 + 3e-11 * self._checks)
            worth = min(
                _MOST_SECONDS, STAKE_SHARE * stake, _OWN_SHARE * passes * best.seconds if best.fits else math.inf
            )
            if look * (1 if is_first else 2) > worth or not (is_first or self._has_hope(best, stake / passes)):
                return
            starts = [(self._first, _COLD)] if is_first else [(self._first, _HOT), (self._thirds, _COLD)]
            found = (replace(best, tree=tree) for tree in self._annealed(best, starts))
            self.best = min(best, *found, key=lambda own: (not own.fits, own.seconds))
            self._rounds *= 4

    def _annealed(self, best: Trellis, starts: list[tuple[trees.Tree | None, tuple[float, float]]]) -> list[trees.Tree]:
        table_bits = int(min(best.memory_limit, usable_bytes()) / (24 if best.tallies else 3)).bit_length() - 1
        runs = [
            partial(trees.annealed, tree, self._touched, table_bits, self._rounds, own) for tree, own in starts if tree
        ]
        if len(runs) == 1 or best.backend.threads == 1:
            return [run() for run in runs]
        with stopping.alongside(runs[1]) as other:
            return [runs[0](), other.result()]

    def _has_hope(self, best: Trellis, seconds: float) -> bool:
        if not best.fits and self._rounds > _MOST_ROUNDS_TO_FIT:
            return False
        gain = _MOST_GAIN ** (2 if self._rounds == 4 * _FIRST_ROUNDS else 1)  # the thirds have yet to be tried
        return best.seconds < gain * seconds and best.bytes < gain * best.memory_limit
