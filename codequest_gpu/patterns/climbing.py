"""Local search: chains that each change one generator at a time, and keep what is not much worse.

The candidates of a search are numbered, and chain i has `length` of them from i * length on. Its course depends on the
seed, on i and on the sieve's upper bounds alone. Chains advance together only so that a sieve gets large batches.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.backends.jobs.patterns import NO_TERM, PAIR, spelled
from codequest_gpu.backends.jobs.space import SIEVE_WEIGHTS, UNDECIDED, Records, Sifted
from codequest_gpu.backends.jobs.translations import Ints
from codequest_gpu.backends.protocol import Sieve
from codequest_gpu.lattice.draws import draws, mix
from codequest_gpu.stopping import poll

Floats = NDArray[np.float64]
Words = NDArray[np.uint64]
# Patterns are arrays (patterns, 2 kinds, generators, weight) of element * sites + site, or NO_TERM.
Patterns = Ints

PROPOSALS = 16  # of a chain in one step
DISTANCES = np.arange(1, SIEVE_WEIGHTS + 1)
# Stabilizers that are too heavy by a factor divide the score by this power of it.
_HEAVINESS = 2
# The chains that advance together have about so many candidates; for a GPU, they may be up to so many.
_BLOCK, _MOST_CHAINS = 1 << 15, 1024


def uniform(words: Words, count: int) -> Floats:
    """So many arrays of numbers in [0, 1), each like `words`, which seed them."""
    steps = np.arange(count, dtype=np.uint64).reshape(-1, *[1] * words.ndim)
    return (mix(words + steps) >> np.uint64(11)) * 2.0**-53


def below(count: int | NDArray[np.integer], chances: Floats) -> Ints:
    """Whole numbers from uniform ones."""
    return (chances * count).astype(np.int32)


class Moves(Protocol):
    """The neighbours of a pattern, and their scores."""

    shape: tuple[int, int, int]
    sites: int
    steps: int  # of a chain
    floor: int  # the least distance that scores
    slack: float  # a proposal needs exp(-slack * t) times the score of its chain, where t is exponential with mean 1

    def least_products(self, scores: Floats) -> Floats:
        """The kd² without which a pattern cannot reach each score."""

    def scores(self, survivors: Records, chains: Words) -> Floats:
        """Each comes with its chain's seed. A pattern that scores 0 is never taken."""

    def propose(self, patterns: Patterns, is_new: NDArray[np.bool_], chains: Words, words: Words) -> None:
        """Change each in place, or draw it afresh if it `is_new`. Each comes with its chain's seed and its own."""


class Goal(NamedTuple):
    """What a chain reports. `heaviest` weighs a pattern's stabilizers, if they have a limit."""

    min_distance: int
    least_product: int
    max_stabilizer_weight: int | None
    heaviest: Callable[[Ints], int]


class Climb:
    """A search with one seed."""

    def __init__(self, moves: Moves, goal: Goal, seed: int) -> None:
        self._moves, self._goal, self._seed, self.length = moves, goal, seed, moves.steps * PROPOSALS

    def sift(self, sieve: Sieve, start: int, stop: int, end: int) -> tuple[Sifted, Ints]:
        """Run some of the chains that begin in [start, stop), to the `end` of all candidates at most.

        The survivors are each chain's best pattern for each distance, with its first number. Their rows follow.
        """
        chains = max(_BLOCK // self.length, min(_MOST_CHAINS, (sieve.full_batch or 0) // PROPOSALS), 1)
        stop = min(stop, (-(-start // self.length) + chains) * self.length)
        firsts = range(-(-start // self.length), -(-stop // self.length))
        best = dict(self._improvements(sieve, firsts, end))
        survivors = np.zeros(len(best), dtype=PAIR)
        survivors["number"], survivors["verdict"] = [chain * self.length for chain, _ in sorted(best)], UNDECIDED
        rows = np.array([best[key] for key in sorted(best)], dtype=np.int32).reshape(-1, *self._moves.shape)
        return Sifted(stop, stop - start, survivors), rows

    def _improvements(self, sieve: Sieve, chains: range, end: int) -> Iterator[tuple[tuple[int, int], Ints]]:
        """A chain, a distance and a pattern, whenever that has more qubits of this distance than the chain has seen."""
        moves, goal, owners = self._moves, self._goal, np.repeat(np.arange(len(chains)), PROPOSALS)
        states = np.full((len(chains), *moves.shape), NO_TERM, dtype=np.int32)
        scores, seen = np.zeros(len(chains)), np.zeros((len(chains), SIEVE_WEIGHTS), dtype=np.uint16)
        seeds = draws(self._seed, chains.start, chains.stop)[owners]
        places, lengths = np.arange(len(owners)) % PROPOSALS, end - (chains.start + owners) * self.length
        for offset in range(0, min(self.length, int(lengths.max(initial=0))), PROPOSALS):
            poll()
            patterns, words = states[owners], mix(mix(seeds) + (offset + places).astype(np.uint64))
            moves.propose(patterns, scores[owners] == 0, seeds, mix(words))
            least = scores[owners] * (1 - uniform(words, 1)[0]) ** moves.slack
            rows = np.column_stack(
                [moves.least_products(least), spelled(patterns, moves.sites).reshape(len(owners), -1)]
            )
            found = _judged(sieve, rows.astype(np.int32))
            numbers, stronger = found["number"].astype(np.intp), found["stronger"]
            worth = moves.scores(found, seeds[numbers])
            passed = np.flatnonzero((worth >= least[numbers]) & (worth > 0) & (offset + places < lengths)[numbers])
            ranked = passed[np.argsort(np.maximum(least, 1e-300)[numbers[passed]] / worth[passed], kind="stable")]
            for winner in ranked[np.unique(owners[numbers[ranked]], return_index=True)[1]].tolist():
                number, share = numbers[winner], 1.0
                if goal.max_stabilizer_weight is not None:
                    share = min(1, goal.max_stabilizer_weight / max(1, goal.heaviest(patterns[number]))) ** _HEAVINESS
                if worth[winner] * share < least[number]:
                    continue
                chain, own = owners[number], stronger[winner]
                states[chain], scores[chain] = patterns[number], worth[winner] * share
                if share == 1 and (own > seen[chain]).any():
                    is_wanted = (goal.min_distance <= DISTANCES) & (own * DISTANCES**2 >= goal.least_product)
                    is_news = is_wanted & (own > seen[chain]) & (own > np.append(own[1:], 0))
                    seen[chain] = np.maximum(seen[chain], own)
                    yield from (((chains[chain], d), patterns[number].copy()) for d in DISTANCES[is_news].tolist())


def _judged(sieve: Sieve, rows: Ints) -> Records:
    done, parts = 0, []
    while done < len(rows):
        done, _, survivors = sieve.sift_rows(rows[done:], done, 60)
        parts.append(survivors)
    return np.concatenate(parts)
