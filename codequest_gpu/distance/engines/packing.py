"""A lower bound from many light representatives of each query operator.

A query times any stabilizer is the same query on undetectable errors, so an error that anticommutes
with it has a column in every such representative. If no column lies in more than t of some m
representatives, the error has at least m / t columns. This is the argument for the distance of the
compass code. It settles many lattice codes with long stabilizers, which no enumeration can.
"""

from collections.abc import Iterator

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.distance.ledger import Ledger
from codequest_gpu.distance.sector import Sector

_ROUNDS = 400
_POOL = 300  # representatives kept of one query
_STEPS = 2000
_MAX_QUERIES = 8  # every one of them needs a packing of its own


class PackingBound:
    def __init__(self, sector: Sector, ledger: Ledger, random: np.random.Generator) -> None:
        self._sector, self._ledger, self._random = sector, ledger, random
        # Representatives, as sets of distinct columns, each with a proven least weight of the errors that it meets.
        self._proven: list[tuple[int, int]] = []
        self._tried: list[gf2.Span] = []

    @property
    def seconds(self) -> float:
        return _ROUNDS * (1e-3 + 4e-7 * len(self._sector.check_span) ** 2) + _STEPS * 2e-4

    def _queries(self, weight: int) -> list[int]:
        """The queries that matter at this weight, as sets of columns that are independent modulo the checks."""
        marks = self._ledger.queries(weight).marks(self._sector.distinct.actions)
        rows = gf2.from_bits(np.unpackbits(marks.view(np.uint8), axis=1, bitorder="little").T)
        span = gf2.Span(self._sector.given_checks)
        return [row for row in rows if span.add(row)]

    def rules_out(self, weight: int) -> bool:
        """Whether the bounds found so far show that no wanted error is this light."""
        safe = [row for row, bound in self._proven if bound > weight]
        span = gf2.Span([*self._sector.given_checks, *safe]) if safe else None
        return span is not None and all(row in span for row in self._queries(weight))

    def search(self, weight: int) -> Iterator[None]:
        """Look for packings, unless that was done for these same queries."""
        checks, queries = self._sector.check_span.reduced(), self._queries(weight)
        span = gf2.Span([*checks, *queries])
        if len(queries) > _MAX_QUERIES or any(
            len(old) == len(span) and all(row in old for row in queries) for old in self._tried
        ):
            return
        self._tried.append(span)
        columns = len(self._sector.distinct)
        # Below its columns each row says which product of the queries it represents.
        tags = len(queries)
        rows = [row << tags for row in checks] + [row << tags | 1 << i for i, row in enumerate(queries)]
        pools: dict[int, set[int]] = {}
        for _ in range(_ROUNDS):
            order = np.append(np.arange(tags), tags + self._random.permutation(columns))
            echelon = gf2.Span(gf2.select(rows, tags + columns, order.tolist())).reduced()
            for row in gf2.select(echelon, tags + columns, np.argsort(order).tolist()):
                pools.setdefault(row % (1 << tags), set()).add(row >> tags)
            yield
        pools.pop(0, None)
        lightest = [sorted(pool, key=lambda row: (row.bit_count(), row))[:_POOL] for pool in pools.values()]
        # No packing beats the number of columns over the size of the lightest representative.
        hopeful = [pool for pool in lightest if len(pool) > weight and columns > weight * pool[0].bit_count()]
        for pool in sorted(hopeful, key=lambda pool: pool[0].bit_count())[: tags + 2]:
            self._proven.append((pool[0], pack(pool, columns)))
            yield


def pack(representatives: list[int], columns: int) -> int:
    """The best m / t, rounded up, along a sequence that always takes the least crowded representative.

    Floating point only steers the choice; the bound is a count.
    """
    members = gf2.to_bits(representatives, columns)
    costs = members.astype(np.float32)
    load = np.zeros(columns, dtype=np.int64)
    best = most = 0
    for taken in range(1, _STEPS + 1):
        crowding = np.maximum(load - most, -100).astype(np.float32)  # smaller exponents would be slow denormals
        load += members[np.argmin(costs @ np.exp(crowding / 4))]
        most = int(load.max())
        best = max(best, -(-taken // most))
    return best
