"""What a trellis tells of a coset of its code: its lightest word, how many are as light, and how many of each weight.

A word is a set of columns, and weighs as many sites as it touches. A search yields the nominal time of each batch of a
long pass. It does not pause in a short one, which a checkpoint would have to begin again.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.jobs.arrays import aligned_empty
from codequest_gpu.backends.jobs.joins import CHUNK, HEAVY, Join, Tables, all_places, places_of
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.sweeps.base import BATCH_SECONDS
from codequest_gpu.distance.trellis import residues
from codequest_gpu.distance.trellis.plan import LinearCode, Plan, make_plan
from codequest_gpu.distance.trellis.trees import JOIN, Tree, halves
from codequest_gpu.errors import CheckFailedError
from codequest_gpu.memory import usable_bytes
from codequest_gpu.stopping import poll

T = TypeVar("T")
Timed = Generator[float, None, T]

# Tables with no more entries than this are all kept, so that a lightest word can be read off without halving.
KEPT_ENTRIES = 1 << 23
_SCANNED_BITS = 16


def finished(search: Timed[T]) -> T:
    """What a search returns, for a caller that needs no word of its batches."""
    while True:
        poll()
        try:
            next(search)
        except StopIteration as end:
            return end.value


def planning_seconds(sites: int) -> float:
    return sites * (3e-5 + 1e-8 * sites)


@dataclass(frozen=True, eq=False)
class Trellis:
    """With `tallies` it counts words, and otherwise finds a lightest. A search raises MemoryError unless it `fits`."""

    code: LinearCode
    tree: Tree
    backend: Backend
    memory_limit: int
    tallies: bool = False

    @cached_property
    def plan(self) -> Plan | None:
        kept = 0 if self.tallies else min(KEPT_ENTRIES, self.memory_limit // 4)
        return make_plan(self.code, self.tree, kept)

    @property
    def bytes(self) -> float:
        """Of all the tables that it holds at one time."""
        return self.plan.entries * (8 if self.tallies else 1) if self.plan else math.inf

    @property
    def fits(self) -> bool:
        return self.plan is not None and self.bytes <= min(self.memory_limit, usable_bytes())

    @property
    def seconds(self) -> float:
        """The nominal time of one pass through its joins."""
        return self._work * self.backend.tuning.pair_seconds

    def seconds_of(self, codes: int) -> float:
        """That of planning so many like it, and a pass through each."""
        return codes * (self.seconds + planning_seconds(self.code.sites))

    @property
    def silent_seconds(self) -> float:
        """That of planning it and of a pass, less what the pass yields."""
        return planning_seconds(self.code.sites) + self.seconds * (self.seconds <= BATCH_SECONDS)

    def of(self, code: LinearCode) -> "Trellis":
        """Of another code on the same tree."""
        return self if code.syndromes == self.code.syndromes else replace(self, code=code)

    @cached_property
    def _work(self) -> float:
        return self.plan.job.work(self.tallies) if self.plan else math.inf

    def _touched(self, offset: int) -> NDArray[np.bool_]:
        """For each site, and each word on it, whether the word plus the offset touches the site."""
        bits = gf2.to_bits([offset], len(self.code.syndromes)).reshape(-1, self.code.planes)
        return (bits @ (1 << np.arange(self.code.planes)))[:, None] != np.arange(CHUNK)

    def _tables(self) -> Tables:
        if not (self.plan and self.fits):
            raise MemoryError
        return aligned_empty(self.plan.entries, np.uint64 if self.tallies else np.uint8)

    def _pass(self, tables: Tables, sites: NDArray[np.generic], modulus: int = 0) -> Timed[int]:
        """The last entry, from those of the sites."""
        assert self.plan
        backend, job = self.backend, self.plan.job
        tables[:CHUNK], tables[CHUNK : CHUNK + sites.size] = int(self.tallies), sites.ravel()
        least_bits = max(backend.tuning.part_bits, 11 + backend.threads.bit_length())
        for batch in job.batches(self.tallies, lambda: BATCH_SECONDS / backend.tuning.pair_seconds, least_bits):
            poll()
            backend.joins(batch, tables, modulus)
            if batch is not job:
                yield batch.work(self.tallies) * backend.tuning.pair_seconds
        return int(tables[job.rows[-1].out])

    def lightest(self, offset: int, limit: int) -> Timed[tuple[int, int | None]]:
        """The least weight in the coset, or HEAVY if that is less; and a word of that weight, if it is below `limit`.

        Where the tables are not all kept, they show a lightest word's state between the tree's halves. That leaves a
        coset on each half, of the words that lie within it.
        """
        tables, touched = self._tables(), self._touched(offset)
        weight = yield from self._pass(tables, touched)
        if weight >= min(limit, HEAVY):
            return weight, None
        word = offset ^ self._traced(tables)
        del tables
        for half in halves(self.tree) if self._weight(word) > weight and self.code.sites > 1 else ():
            word = yield from self._lightened(word, half)
        if self._weight(word) != weight or gf2.combine(self.code.syndromes, word ^ offset):
            raise CheckFailedError("the trellis gave a weight that the host's own check does not confirm")
        return weight, word

    def _weight(self, word: int) -> int:
        return int(self._touched(word)[:, 0].sum())

    def _traced(self, tables: Tables) -> int:
        """A word of the code that has a lightest one's states wherever the tables were kept."""
        assert self.plan
        job, word = self.plan.job, 0
        states = {job.rows[-1].out: 0}
        for join in reversed(job.rows):
            poll()
            maps, state = job.maps_of(join), states.pop(join.out)
            places = places_of(maps, state)
            if join.keeps_parts and join.term_bits:
                places = _lightest_term(tables, join, places, maps[join.bits :])
            for start, place in zip((join.left, join.right), places.tolist(), strict=True):
                if start > CHUNK * self.code.sites:
                    states[start] = place
                elif start:
                    word |= place << self.code.planes * (start // CHUNK - 1)
        return word

    def _lightened(self, word: int, half: Tree) -> Timed[int]:
        """The word, plus the word of the code within this half that makes it lightest."""
        code, sites = self.code, [item for item in half if item != JOIN]
        columns = [code.planes * site + plane for site in sites for plane in range(code.planes)]
        numbers = iter(range(len(sites)))
        within = LinearCode([code.syndromes[column] for column in columns], code.planes)
        trellis = replace(self, code=within, tree=[item if item == JOIN else next(numbers) for item in half])
        (part,) = gf2.select([word], len(code.syndromes), columns)
        if not part:
            return word
        _, lighter = yield from trellis.lightest(part, trellis._weight(part))
        return word if lighter is None else word ^ gf2.row_of([columns[i] for i in gf2.bits(part ^ lighter)])

    def most_words(self, weight: int) -> int:
        """A bound on the words of one weight in a coset."""
        code = self.code
        return min(1 << len(code.generators), math.comb(code.sites, weight) * (2 * code.planes - 1) ** weight)

    def count(self, offset: int, weight: int) -> Timed[int]:
        """The words of this weight in a coset that has no lighter one."""
        tables, sites = self._tables(), self._touched(offset).astype(np.uint64) << 32 | 1
        primes, found = residues.primes_beyond(self.most_words(weight)), []
        for prime in primes:
            least, residue = divmod((yield from self._pass(tables, sites, prime)), 1 << 32)
            if least < weight:
                raise CheckFailedError("counting met an error that is lighter than the distance")
            if least > weight:
                return 0
            found.append([residue])
        return residues.from_residues(found, primes)[0]

    @property
    def enumerator_passes(self) -> int:
        return (self.code.sites + 1) * (len(self.code.generators) // residues.PRIME_BITS + 1)

    def enumerator(self) -> Timed[list[int]]:
        """The code's words of each weight: the coefficients of a polynomial, of which a pass gives one value."""
        tables, touched, words = self._tables(), self._touched(0), 1 << len(self.code.generators)
        primes, found = residues.primes_beyond(words), []
        for prime in primes:
            values = []
            for point in range(self.code.sites + 1):
                values.append((yield from self._pass(tables, np.where(touched, point, 1), prime)))
            found.append(residues.interpolated(values, prime))
        counts = residues.from_residues(found, primes)
        if counts[0] != 1 or sum(counts) != words:
            raise CheckFailedError("the trellis gave an enumerator that does not add up to the size of the group")
        return counts


def _lightest_term(tables: Tables, join: Join, places: NDArray[np.intp], maps: gf2.Words) -> NDArray[np.intp]:
    """The two places of the lightest term of one entry."""
    block, best = all_places(maps[:_SCANNED_BITS]), (math.inf, places)
    for first in all_places(maps[_SCANNED_BITS:]).T:
        left, right = own = block ^ (places ^ first)[:, None]
        weights = tables[join.left + left].astype(np.intp) + tables[join.right + right]
        if weights.min() < best[0]:
            best = weights.min(), own[:, weights.argmin()]
    return best[1]
