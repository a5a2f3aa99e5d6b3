"""The cluster search's tables, and its tasks: resumable walks of subtrees.

Searching from every start meets, for each action whose least errors have at most `weight` columns, one of those
errors or an image of one, unless one of them is two disjoint errors, whose actions then span it. A column's action
is not given: the neutral sets must have none, the symmetries must keep which actions have marks, and a walk stops at
each error with a mark.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.algebra.sparse import Indices
from codequest_gpu.backends.jobs.arrays import aligned
from codequest_gpu.backends.jobs.rules import ALL_RULES, Rule
from codequest_gpu.backends.jobs.sparse import SparseJob

# These match kernels/cluster/. A task is a row: the header, then for each level the column tried last there, or
# -1. Level 0 is the start. The walk stands at level DEPTH, and ends when it would rise above level FLOOR.
STATUS, FLOOR, DEPTH, NODES, HEADER = range(5)
OPEN, DONE, HIT = range(3)
# Checkpoints hold tasks. Raise this with any change to the rules or the tables that gives the walks another tree.
TREE_VERSION = 1
WHOLE_CHARGE = 5040
NOGOOD_LEVELS, NOGOOD_SIBLINGS, NOGOOD_CARRIERS = 3, 16, 16
WORD_COUNTS = (4, 8, 12, 16, 32, 64, 256, 960)

Tasks = NDArray[np.int32]


def words_for(columns: int) -> int:
    """The least of WORD_COUNTS that holds a set of so many columns."""
    return next(words for words in WORD_COUNTS if 64 * words >= columns)


@dataclass(frozen=True, eq=False)
class ClusterJob:
    """The checks of one problem, with what its pruning rules need. `build` makes one."""

    checks: Words  # (checks, one of WORD_COUNTS): the columns that flip each
    sites: Sequence[int]
    neutrals: Sequence[int]
    elements: Indices
    rules: Rule
    max_flips: int  # the most checks that one column flips
    table: NDArray[np.int32]  # all but `checks` again, for the kernel

    @classmethod
    def build(
        cls,
        checks: Sequence[int],
        sites: Sequence[int],
        neutrals: Sequence[int] = (),
        elements: Indices | None = None,
        rules: Rule = ALL_RULES,
    ) -> "ClusterJob":
        """Every column flips a check, no two flip the same ones, and two on one site add up to a third.

        `neutrals` are errors without an action. `elements` is a whole group of permutations of the columns.
        """
        columns = len(sites)
        if Rule.OVERLAP not in rules:
            neutrals = ()
        if elements is None or Rule.NOGOODS not in rules:
            elements = np.arange(columns)[None]
        check, column = gf2.entries(checks)
        flip_starts, flips = _lists(column, check, columns)
        degrees = np.diff(flip_starts)
        most = np.ones(len(checks), dtype=np.intp)
        np.maximum.at(most, check, degrees[column])
        arrays = (flip_starts, flips, WHOLE_CHARGE // most, *_overlaps(neutrals, sites), *_images(elements))
        sizes = (columns, len(checks), len(neutrals), len(elements), int(degrees.max()), rules)
        starts = np.cumsum([len(sizes) + len(arrays), *map(len, arrays[:-1])])
        table = np.concatenate([sizes, starts, *arrays], dtype=np.int32)
        return cls(aligned(gf2.to_words(checks, words_for(columns))), sites, neutrals, elements, rules, sizes[4], table)

    @property
    def columns(self) -> int:
        return len(self.sites)

    def scratch_ints(self, weight: int) -> int:
        """What one walk needs besides its masks; `scratch_size` in kernels/cluster/walk.h."""
        checks = len(self.checks)
        lists = (weight + 2) * (5 + min(checks, weight * self.max_flips))
        return self.columns + checks + len(self.neutrals) + lists + NOGOOD_LEVELS * NOGOOD_SIBLINGS


AnyJob = ClusterJob | SparseJob


def _lists(owners: Indices, items: Indices, count: int) -> tuple[Indices, Indices]:
    """Where each owner's items start, and the items by owner."""
    order = np.argsort(owners, kind="stable")
    return np.searchsorted(owners[order], np.arange(count + 1)), items[order]


def _overlaps(neutrals: Sequence[int], sites: Sequence[int]) -> tuple[Indices, ...]:
    """Lists by column and by neutral set of 4 * the other + what the column takes of the set, and the sets' sizes.

    A member takes 2. Another column takes 1 if exactly one member is on its site.
    """
    neutral, column = gf2.entries(neutrals)
    sizes, amount = np.bincount(neutral, minlength=len(neutrals)), np.full(len(column), 2)
    site = np.array(sites)
    site_starts, by_site = _lists(site, np.arange(len(site)), site.max() + 1)
    if (most := np.diff(site_starts).max()) > 1:
        _, pair, repeats = np.unique(neutral * len(site_starts) + site[column], False, True, True)
        alone = np.flatnonzero(repeats[pair] == 1)
        places = site_starts[site[column[alone]], None] + np.arange(most)
        others = by_site.take(places, mode="clip")
        own, slot = np.nonzero((places < site_starts[site[column[alone]] + 1, None]) & (others != column[alone, None]))
        neutral, column = np.append(neutral, neutral[alone[own]]), np.append(column, others[own, slot])
        amount = np.append(amount, np.ones_like(own))
    uses = _lists(column, 4 * neutral + amount, len(site))
    return *uses, *_lists(neutral, 4 * column + amount, len(neutrals)), sizes


def _images(elements: Indices) -> tuple[NDArray[np.integer], ...]:
    """By column: its images, the elements sorted by those, its orbit, its rank there, and how many elements fix it."""
    images = np.ascontiguousarray(elements.T, dtype=np.uint16)
    own = np.arange(len(images))[:, None]
    fixing = (images == own).sum(axis=1)
    carriers = np.argsort(images, axis=1, kind="stable")
    return images.ravel(), carriers.ravel(), images.min(axis=1), (images < own).sum(axis=1) // fixing, fixing


def weight_of(tasks: Tasks) -> int:
    return int(tasks.shape[-1] - HEADER)


def new_tasks(starts: Sequence[int], weight: int) -> Tasks:
    """For each start, the search of all sets of at most `weight` >= 2 columns whose first column it is."""
    tasks = np.full((len(starts), HEADER + weight), -1, dtype=np.int32)
    tasks[:, :HEADER] = OPEN, 1, 1, 0
    tasks[:, HEADER] = starts
    return tasks


def hit_columns(task: Tasks) -> list[int]:
    """The error that a task with status HIT stopped at."""
    return task[HEADER:][: task[DEPTH] + 1].tolist()


def can_split(tasks: Tasks) -> NDArray[np.bool_]:
    """For each task, whether `split` makes two of it."""
    return tasks[:, DEPTH] > tasks[:, FLOOR]


def split(tasks: Tasks) -> Tasks:
    """The same work in more tasks: each hands the untried branches of its top level to a new one. Those come first."""
    deep = can_split(tasks)
    siblings = tasks[deep]
    siblings[:, DEPTH] = siblings[:, FLOOR]
    kept = tasks.copy()
    kept[deep, FLOOR] += 1
    return np.concatenate([siblings, kept])
