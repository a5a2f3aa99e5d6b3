"""Disjoint pseudo-generators of the undetectable errors, and the enumeration of their products."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.jobs.products import NO_HIT, ProductJob, count_products
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.engines.base import BATCH_SECONDS, MAX_COUNT
from codequest_gpu.distance.ledger import Ledger
from codequest_gpu.distance.sector import Sector

_JOB_SECONDS = 4e-4
_TAIL_SECONDS = 3e-8


@dataclass(frozen=True)
class InformationSet:
    """Pseudo-generators, each the 1 or 3 non-identity products of one or two rows.

    The first ones are disjoint: each has a qubit in `pivots` that a product touches whenever it
    includes that generator. The last `deficit` have none.
    """

    generators: list[list[int]]
    pivots: list[int]

    @property
    def deficit(self) -> int:
        return len(self.generators) - len(self.pivots)

    @property
    def sizes(self) -> list[int]:
        return [len(generator) for generator in self.generators]


class ErrorSpace:
    """A sector's undetectable errors as rows: each plane padded to whole words, then the action."""

    def __init__(self, sector: Sector, ledger: Ledger, backend: Backend, distinct: bool = False) -> None:
        """With `distinct`, rows are sets of the distinct columns, and each of those counts as a qubit."""
        self.sector, self.ledger, self.backend = sector, ledger, backend
        self._errors = sector.distinct if distinct else sector.columns
        self.qubits, self.planes = (len(sector.distinct), 1) if distinct else (sector.qubits, sector.planes)
        self.words = gf2.words_for(self.qubits)
        self._width = 64 * self.words * self.planes
        self.dimension = self.planes * self.qubits - len(sector.check_span)
        # The columns behind a row's bits; with two planes, Y is left out.
        stride = 2 * self.planes - 1
        self._columns = {
            64 * self.words * plane + qubit: stride * qubit + plane
            for qubit in range(self.qubits)
            for plane in range(self.planes)
        }

    @cached_property
    def _basis(self) -> list[int]:
        columns = self._errors
        units = [1 << bit | columns.actions[column] << self._width for bit, column in self._columns.items()]
        selections = gf2.dependencies([columns.syndromes[column] for column in self._columns.values()])
        return [gf2.combine(units, selection) for selection in selections]

    @property
    def elimination_seconds(self) -> float:
        return 1e-4 + self.dimension * (self.dimension * 6e-8 * (1 + self.words / 16) + 3e-6)

    def information_set(self, qubits: Sequence[int]) -> InformationSet:
        """Eliminate on these qubits in order. Those that take two rows go first, as fewer generators are better."""
        free = list(self._basis)
        placed: list[int] = []
        ranks: dict[int, int] = {}
        for rank in range(self.planes, 0, -1):
            for qubit in qubits:
                if not free:
                    break
                masks = [1 << qubit + 64 * self.words * plane for plane in range(self.planes)]
                both = sum(masks)
                if qubit in ranks or (rank == 2 and len({row & both for row in free} - {0}) < 2):
                    continue
                for mask in masks:
                    pivot = next((row for row in free if row & mask), 0)
                    if pivot:
                        free.remove(pivot)
                        free = [row ^ pivot if row & mask else row for row in free]
                        placed = [row ^ pivot if row & mask else row for row in placed]
                        placed.append(pivot)
                        ranks[qubit] = ranks.get(qubit, 0) + 1
        rows = iter(placed)
        groups = [[next(rows) for _ in range(rank)] for rank in ranks.values()]
        groups += [free[i : i + self.planes] for i in range(0, len(free), self.planes)]
        return InformationSet([[*g, g[0] ^ g[1]] if len(g) == 2 else g for g in groups], list(ranks))

    def costs(self, sizes: Sequence[int], radius: int) -> list[float]:
        """The time to enumerate the products of 0, 1, ... `radius` such pseudo-generators."""
        each = self.backend.tuning.candidate_seconds * self.words
        counts = (min(count, MAX_COUNT) for count in count_products(sizes, radius))
        return [_JOB_SECONDS + count * each + self._max_tails(count) * _TAIL_SECONDS for count in counts]

    def _max_tails(self, candidates: int) -> int:
        return min(self.backend.tuning.max_tails // self.words, candidates // 200 + 400)

    def search(self, information_set: InformationSet, radius: int) -> Iterator[float]:
        """Offer the ledger every wanted product of `radius` pseudo-generators; yields each batch's time."""
        sector, ledger, sizes = self.sector, self.ledger, information_set.sizes
        rows = [row for generator in information_set.generators for row in generator]
        actions = [row >> self._width for row in rows]
        rows = [row & (1 << self._width) - 1 for row in rows]
        total = count_products(sizes, radius)[radius]
        factors = gf2.to_words(rows, self.words * self.planes)
        job = ProductJob.build(factors, sizes, self.planes, radius, self._max_tails(total))
        each = self.backend.tuning.candidate_seconds * self.words
        seconds = BATCH_SECONDS / 64
        start, version = 0, -1
        while start < job.heads:
            if version != ledger.version:
                version, queries = ledger.version, ledger.queries(sector.exhausted + 1)
                marks = queries.marks(actions)
            stop = job.batch_end(start, seconds / each)
            keys = set(self.backend.products(job, marks, queries.limits, start, stop).tolist()) - {int(NO_HIT)}
            for key in sorted(keys):
                row = gf2.combine(rows, sum(1 << factor for factor in job.factors_of(key, start)))
                ledger.offer(self._errors.product(self._columns[bit] for bit in gf2.bits(row)))
            spent = _JOB_SECONDS + min(seconds, min(total, MAX_COUNT) * each)
            # One hit per query need not span the batch's errors, so it is repeated until it has none.
            if keys:
                ledger.expect_progress(version)
            else:
                start, seconds = stop, min(BATCH_SECONDS, 2 * seconds)
            yield spent
