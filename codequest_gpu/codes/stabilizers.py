"""Light generators of the stabilizer group.

Independent sets are a matroid, so one basis is lightest in every place at once: its i-th lightest member is no heavier
than that of any other. Random information sets look for words that improve the basis, and where it is cheap,
Brouwer–Zimmermann shows that none is left. Both take a bounded nominal time, so a seed gives the same generators.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.backends.jobs.witnesses import Effort, WitnessJob, weights_of
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.codes.blocks import Block
from codequest_gpu.distance.bound import LowerBound, Proof
from codequest_gpu.distance.engines.base import elimination_seconds
from codequest_gpu.distance.engines.bz import BrouwerZimmermann
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.problem import Columns, Problem, Queries
from codequest_gpu.distance.reductions.light_words import run_chains
from codequest_gpu.distance.sweeps.base import BATCH_SECONDS
from codequest_gpu.errors import CheckFailedError
from codequest_gpu.stopping import poll

# Nominal times, for each type of stabilizer. The hunt ends after the most, or once it has been in vain for the least
# and for as long again as it had been fruitful.
_LEAST_HUNT_SECONDS, _MOST_HUNT_SECONDS = 0.004, 1.0
_PROOF_SECONDS = 0.02
_LISTED_RANK = 10  # a span this small is listed sooner than an engine is set up


class LightStabilizers:
    """It may be stopped anywhere. It starts from the lightest of the stabilizers that are measured or constructed."""

    def __init__(self, code: Block) -> None:
        n = self._qubits = code.qubits
        self._given = gf2.distinct([*code.checks, *code.stabilizers]) if code.stabilizers else []
        self.proven = False
        if code.css:  # a stabilizer's X part and Z part are stabilizers too, and no heavier
            self._given = gf2.distinct(pauli.pure_parts(self._given, n))
            self._bases = [_Basis(half, n, 1) for half in pauli.pure_halves(self._given, n)]
        else:
            self._bases = [_Basis(gf2.select(self._given, 2 * n, pauli.interleaving(n)), n, 2)]

    def search(self, backend: Backend, seed: int, permutations: Sequence[Sequence[int]]) -> None:
        random = np.random.default_rng(seed)
        proofs = [_Search(basis, backend, random, permutations).run() for basis in self._bases if basis.words]
        self.proven = all(proofs)

    def generators(self) -> list[int]:
        """Those that were given come first, in their order."""
        n, places = self._qubits, {row: place for place, row in enumerate(self._given)}
        rows = [word << kind * n for kind, basis in enumerate(self._bases) for word in basis.words]
        if len(self._bases) == 1:
            rows = gf2.select(rows, 2 * n, np.argsort(pauli.interleaving(n)))
        return sorted(rows, key=lambda row: places.get(row, len(places)))


def lightest_basis(
    words: Sequence[int], width: int, backend: Backend, permutations: Sequence[Sequence[int]], seconds: float
) -> list[int]:
    """Of any binary span, as far as a hunt of at least this nominal time finds it."""
    basis = _Basis(words, width, 1)
    _Search(basis, backend, np.random.default_rng(0), permutations, seconds).run()
    return basis.words


class _Basis:
    """The lightest basis known of a span, with the columns of a site side by side. To an engine it is `Findings`."""

    def __init__(self, words: Sequence[int], sites: int, planes: int) -> None:
        self.sites, self.planes, self.version = sites, planes, 0
        self.words = self._lightest(words)

    def _lightest(self, words: Sequence[int]) -> list[int]:
        """The earlier of two equally heavy words wins."""
        weights = dict(zip(words, weights_of(words, self.planes), strict=True))
        return gf2.independent(sorted(weights, key=weights.__getitem__))

    @property
    def limits(self) -> NDArray[np.int32]:
        return np.array(weights_of(self.words, self.planes), dtype=np.int32)

    @property
    def ceiling(self) -> int:
        return weights_of(self.words[-1:], self.planes)[0]

    def queries(self, lightest: int) -> Queries:
        """A word's action is the word itself, and its marks say which members add up to it."""
        return Queries(self.limits, gf2.inverse(self.words, self.sites * self.planes))

    def offer(self, labels: Sequence[int], wanted: bool = False) -> None:
        words = self._lightest([*self.words, *labels])
        if len(words) > len(self.words) or (wanted and words == self.words):
            raise CheckFailedError("the search reported a stabilizer that the host's own check does not confirm")
        if words != self.words:
            self.words, self.version = words, self.version + 1


class _Search:
    def __init__(
        self,
        basis: _Basis,
        backend: Backend,
        random: np.random.Generator,
        permutations: Sequence[Sequence[int]],
        least_seconds: float = _LEAST_HUNT_SECONDS,
    ) -> None:
        self._least_seconds = least_seconds
        self._basis, self._backend, self._random, self._permutations = basis, backend, random, permutations
        self._columns, self._bound = basis.sites * basis.planes, LowerBound(basis)

    def run(self) -> bool:
        """Says whether the basis is proven to be the lightest."""
        if len(self._basis.words) <= _LISTED_RANK:
            sums = [0]
            for word in self._basis.words:
                sums += [word ^ other for other in sums]
            self._basis.offer(sums)
            return True
        if self._prove(_LEAST_HUNT_SECONDS):
            return True
        self._hunt()
        return self._prove(_PROOF_SECONDS)

    def _hunt(self) -> None:
        basis, spent, fruitful = self._basis, 0.0, 0.0
        # A large code gets some rounds, however long they take.
        least = max(self._least_seconds, 4 * self._effort(0).seconds)
        while spent < 2 * fruitful + least and spent + self._effort(0).seconds < _MOST_HUNT_SECONDS:
            poll()
            effort, version = self._effort(min(BATCH_SECONDS, max(least, spent / 2))), basis.version
            rows = gf2.to_words(basis.words, gf2.words_for(self._columns))
            marks = gf2.packed([1 << i for i in range(len(rows))])
            job = WitnessJob.marked(rows, basis.planes, marks, basis.limits, effort)
            basis.offer(run_chains(job, basis.sites, effort.chains, self._backend, self._random))
            spent += effort.seconds
            if basis.version != version:
                self._add_images()
                fruitful = spent

    def _effort(self, seconds: float) -> Effort:
        return Effort.within(seconds, len(self._basis.words), self._columns, self._backend.tuning.sum_seconds)

    def _add_images(self) -> None:
        """Under ever higher powers of each symmetry, which reach all of them in few steps."""
        basis = self._basis
        for permutation in self._permutations:
            move, version = (basis.planes * np.array(permutation)[:, None] + np.arange(basis.planes)).ravel(), -1
            while version != basis.version:
                poll()
                version, images = basis.version, gf2.select(basis.words, self._columns, move)
                if gf2.extension(basis.words, images):
                    break  # it is no symmetry
                basis.offer(images)
                move = move[move]

    @cached_property
    def _engine(self) -> BrouwerZimmermann:
        """Of a problem whose errors are the words of the span."""
        basis, letters = self._basis, range(1, 2 * self._basis.planes)
        sites = [site for site in range(basis.sites) for _ in letters]
        labels = [letter << site * basis.planes for site in range(basis.sites) for letter in letters]
        problem = Problem(Columns(sites, labels, gf2.Span(basis.words).remainders(labels), labels), basis.planes, list)
        return BrouwerZimmermann(problem, basis, self._backend, SearchOptions())

    def _prove(self, seconds: float) -> bool:
        basis = self._basis
        if elimination_seconds(self._columns, self._columns) > seconds:
            return False
        while (weight := basis.ceiling - 1) >= self._bound.value:
            if self._engine.cost(weight) > seconds:
                return False
            for outcome in self._engine.exhaust(weight):
                if isinstance(outcome, Proof):
                    self._bound.rise(*outcome)
                    break
                poll()
                seconds -= outcome
                if basis.ceiling <= weight:
                    break
        return True
