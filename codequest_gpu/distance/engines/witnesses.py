"""Random information sets: they prove nothing from below, but find light errors early."""

from collections.abc import Iterator

import numpy as np

from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.engines.information_sets import ErrorSpace
from codequest_gpu.distance.ledger import Ledger
from codequest_gpu.distance.sector import Sector

# The share of a weight's estimated time that may go to looking for witnesses first: for the first round,
# which tightens the bounds most; while rounds keep finding some; and once they have stopped.
_FIRST_SHARE, _SHARE, _STALE_SHARE = 0.6, 0.15, 0.02
_MAX_SECONDS = 5.0


class WitnessSearch:
    def __init__(self, sector: Sector, ledger: Ledger, backend: Backend, random: np.random.Generator) -> None:
        self._space = ErrorSpace(
            sector,
            ledger,
            backend,
            distinct=sector.exhausted >= 2 and len(sector.distinct) < sector.planes * sector.qubits,
        )
        self._random = random
        self._rounds = self._last_useful_round = 0

    def run(self, at_stake: float) -> Iterator[float]:
        """Search for a share of `at_stake`, the time that finding the right witnesses would save."""
        space = self._space
        spent = 0.0
        bookkeeping = 5e-5 * len(space.ledger.block.logicals) ** 2  # the first round replaces every kept error
        while True:
            stale = self._rounds > 3 * self._last_useful_round + 12
            share = _STALE_SHARE if stale else _SHARE if self._rounds else _FIRST_SHARE
            allowance = min(_MAX_SECONDS, at_stake * share)
            if spent + 2 * space.elimination_seconds + 1e-3 + (not self._rounds) * bookkeeping > allowance:
                return
            version = space.ledger.version
            found = space.information_set(self._random.permutation(space.qubits).tolist())
            spent += space.elimination_seconds
            yield space.elimination_seconds
            # Products are enumerated for about as long as the elimination took.
            costs = space.costs(found.sizes, min(6, len(found.sizes)))
            for radius, cost in list(enumerate(costs))[1:]:
                if radius > 1 and cost > 2 * space.elimination_seconds + 1e-3:
                    break
                spent += cost
                yield from space.search(found, radius)
            self._rounds += 1
            if space.ledger.version != version:
                self._last_useful_round = self._rounds
