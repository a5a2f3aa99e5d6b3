"""The search whose steps a certificate lists, and a forecast of how many there will be.

It has only the rules that the checker has. At each node it takes the violated check with the fewest free columns, and
of those the one that flips the most violated checks: once that is banned, the charge often closes the node.
kernels/certificates/search.h is the same search, step for step.
"""

import math
import sys
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np

from codequest_gpu import native
from codequest_gpu.certificates.checker import MAX_ONES
from codequest_gpu.certificates.parts import Part, line

Emit = Callable[[str], object]
Lists = list[list[int]]

MOST_NODES = 1e10  # hours of work, and tens of gigabytes
_UNIT, _STEPS_PER_LINE = 232_792_560, 4096
_NOGOOD_SIZE, _NOGOODS_PER_SIZE, _WORTH_KEEPING = 4, 1 << 17, 8
_TRIAL_STEPS, _SLOWER_IN_PYTHON = 200_000, 40


class Job(NamedTuple):
    """The columns of each check, the checks and the actions of each column, and the root's children in their order."""

    checks: Lists
    syndromes: Lists
    actions: Lists
    symmetries: Lists
    neutrals: Lists
    starts: list[int]

    @classmethod
    def of(cls, part: Part) -> "Job":
        """The columns that flip the most checks go first, as they weaken the charges most until they are banned."""
        syndromes, actions = part.model.syndromes, part.model.actions
        starts = np.flatnonzero(actions.sizes)
        starts = starts[np.argsort(-syndromes.sizes[starts], kind="stable")]
        symmetries = [images.tolist() for images in part.symmetries]
        lists = syndromes.transposed.lists(), syndromes.lists(), actions.lists()
        return cls(*lists, _fitting(symmetries), _fitting(part.neutrals), starts.tolist())


def _fitting(rows: Lists) -> Lists:
    """As many as the format allows."""
    return rows[: bisect_right(list(accumulate(len(row) + 1 for row in rows)), MAX_ONES)]


def search(job: Job, heaviest: int, emit: Emit) -> bool:
    """Hand out the steps, a line at a time. False if there is a logical error of at most this weight."""
    if module := native.best():
        return bool(module.proof_tree(job, heaviest, emit))
    return PlainSearch(job, heaviest, emit).run()


def write(part: Part, bound: int, emit: Emit) -> bool:
    """The proof of the part, unless it has a logical error below the bound."""
    job = Job.of(part)
    emit("tree\n")
    for images in job.symmetries:
        emit(line("symmetry", images))
    for neutral in job.neutrals:
        emit(line("neutral", neutral))
    return search(job, part.heaviest(bound), lambda steps: emit(f"steps{steps}\n"))


def python_factor() -> int:
    """About how many times longer a step takes here than in the compiled search."""
    return 1 if native.best() else _SLOWER_IN_PYTHON


def forecast(part: Part, bound: int) -> float | None:
    """About how many nodes the tree has; None if a logical error below the bound turns up.

    The trees of the lower weights are counted while they are small, and their growth is taken to go on.
    """
    job, heaviest, counts = Job.of(part), part.heaviest(bound), [1]
    weights = range(heaviest, -1, -2 if part.is_even else -1)[::-1]
    for done, weight in enumerate(weights):
        tally = _Tally(_TRIAL_STEPS // python_factor())
        try:
            if not search(job, weight, tally.add):
                return None
        except _TooMany:
            # Odd and even weights often grow by turns, so the last two are averaged.
            recent = counts[-3:] if len(counts) > 3 else counts[-2:]
            growth = max(1.5, (recent[-1] / recent[0]) ** (1 / max(1, len(recent) - 1)), tally.nodes / counts[-1])
            return counts[-1] * math.exp(min(600, math.log(growth) * (len(weights) - done)))
        counts.append(tally.nodes)
    return counts[-1]


class _TooMany(Exception):
    pass


class _Tally:
    def __init__(self, most: int) -> None:
        self.nodes, self._most = 0, most

    def add(self, steps: str) -> None:
        self.nodes += steps.count(".") + steps.count("!")
        if self.nodes > self._most:
            raise _TooMany


class PlainSearch:
    """For an install without the compiled module, and as a second opinion on that."""

    def __init__(self, job: Job, heaviest: int, emit: Emit) -> None:
        self._job, self._heaviest, self._emit = job, heaviest, emit
        self._neutrals_of: defaultdict[int, Lists] = defaultdict(list)
        for neutral in job.neutrals:
            for column in neutral:
                self._neutrals_of[column].append(neutral)
        self._completions: defaultdict[frozenset[int], set[int]] = defaultdict(set)
        self._stored, self._steps, self._line = Counter[int](), 0, ""

    def run(self) -> bool:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), self._heaviest + 1000))
        blocked: set[int] = set()
        if not all(column in blocked or self._refute([column], blocked) for column in self._job.starts):
            return False
        self._emit(self._line + " .")
        return True

    def _refute(self, chosen: list[int], inherited: set[int]) -> bool:
        """The node whose last column is new. What is learnt goes into the bans of its parent."""
        self._steps += 1
        if self._steps % _STEPS_PER_LINE == 0:
            self._emit(self._line)
            self._line = ""
        first_step = self._steps
        self._line += f" {chosen[-1]}"
        inherited.add(chosen[-1])
        violated = _odd(self._job.syndromes[column] for column in chosen)
        if len(chosen) <= self._heaviest and not violated and _odd(self._job.actions[column] for column in chosen):
            return False
        blocked = inherited | self._bans(chosen)
        while violated and (column := self._next_column(violated, blocked, len(chosen))) is not None:
            if not self._refute([*chosen, column], blocked):
                return False
        kept = (len(chosen) == 1 or self._steps - first_step >= _WORTH_KEEPING) and self._keep(frozenset(chosen))
        self._line += " !" if kept else " ."
        inherited |= self._completions[frozenset(chosen[:-1])] if kept else set()
        return True

    def _bans(self, chosen: list[int]) -> set[int]:
        bans: set[int] = set()
        for neutral in self._neutrals_of[chosen[-1]]:
            if 2 * (len(set(neutral) & set(chosen)) + 1) > len(neutral):
                bans.update(neutral)
        for size in range(_NOGOOD_SIZE - 1) if self._completions else ():
            for others in combinations(chosen[:-1], size):
                bans.update(self._completions.get(frozenset([*others, chosen[-1]]), ()))
        return bans

    def _next_column(self, violated: list[int], blocked: set[int], weight: int) -> int | None:
        rows = [[column for column in self._job.checks[check] if column not in blocked] for check in violated]
        flips = Counter(column for row in rows for column in row)
        if not all(rows):
            return None
        if sum(_UNIT // max(flips[column] for column in row) for row in rows) > _UNIT * (self._heaviest - weight):
            return None
        narrowest = min(rows, key=len)
        return max(narrowest, key=flips.__getitem__)

    def _keep(self, refuted: frozenset[int]) -> bool:
        size, orbit, waiting = len(refuted), set[frozenset[int]](), [refuted]
        if not self._job.symmetries or size > _NOGOOD_SIZE:
            return False
        while waiting:
            if (image := waiting.pop()) not in orbit:
                orbit.add(image)
                self._stored[size] += 1
                if self._stored[size] > _NOGOODS_PER_SIZE:
                    return False
                waiting += [frozenset(images[column] for column in image) for images in self._job.symmetries]
        for image in orbit:
            for column in image:
                self._completions[image - {column}].add(column)
        return True


def _odd(rows: Iterable[list[int]]) -> list[int]:
    """The items that are in an odd number of the rows, in ascending order."""
    return sorted(item for item, count in Counter(item for row in rows for item in row).items() if count % 2)
