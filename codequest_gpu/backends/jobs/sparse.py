"""The tables of the sparse cluster search, whose tasks are those of `clusters`.

From a start, the walks meet every error of at most `weight` columns whose first column it is, unless the error holds a
smaller one, a conflict, or a nogood that has come due. They stop at each error with a mark.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra.sparse import Indices, Sparse
from codequest_gpu.backends.jobs.rules import ALL_RULES, Rule

# These match kernels/cluster/sparse.h.
WHOLE = 4096
REPAIR_GAP, TIGHT, SUM_ROOM, SHARE_SHIFT = 2 * WHOLE, WHOLE // 8, 4096, 16
MAX_FLIPS = (1 << 16) - 1
# Checkpoints hold tasks. Raise this with any change to the rules or the tables that gives the walks another tree.
TREE_VERSION = 1

_ARRAYS = 10


class Sizes(NamedTuple):
    """What a table starts with."""

    columns: int
    checks: int
    max_flips: int  # the most checks that one column flips
    max_width: int  # the most columns that one check has
    rules: int


@dataclass(frozen=True, eq=False)
class SparseJob:
    """The checks of one problem, with what its pruning rules need, as the kernel reads them. `build` makes one."""

    table: NDArray[np.int32]

    @classmethod
    def build(
        cls,
        columns: Sparse,
        conflicts: Sparse,
        first_checks: Indices,
        nogoods: Indices | None = None,
        rules: Rule = ALL_RULES,
    ) -> "SparseJob":
        """`columns` has the checks that each one flips: at least one, and at most MAX_FLIPS.

        `conflicts` has for each column those that are banned once it is chosen. A start branches on its own one of
        `first_checks`. A row of `nogoods` is (column, other, start, second): below that start and past its branch
        `second`, choosing the column bans the other. The rows ascend, and no two agree in the first three.
        """
        checks, nogoods = columns.transposed, np.zeros((0, 4), dtype=np.intp) if nogoods is None else nogoods
        sizes = Sizes(len(columns), len(checks), int(columns.sizes.max()), int(checks.sizes.max()), rules)
        nogood_starts = np.searchsorted(nogoods[:, 0], np.arange(len(columns) + 1))
        shares = (1 << SHARE_SHIFT) // np.maximum(1, np.arange(sizes.max_flips + 1))
        arrays = [columns.starts, columns.items, checks.starts, checks.items, conflicts.starts, conflicts.items]
        arrays += [nogood_starts, nogoods[:, 1:].ravel(), first_checks, shares]
        starts = np.cumsum([len(sizes) + _ARRAYS, *map(len, arrays[:-1])])
        return cls(np.concatenate([sizes, starts, *arrays], dtype=np.int32))

    @property
    def sizes(self) -> Sizes:
        return Sizes(*self.table[: len(Sizes._fields)].tolist())

    @property
    def arrays(self) -> list[NDArray[np.int32]]:
        """In the order of `build`."""
        return np.split(self.table, self.table[len(Sizes._fields) :][:_ARRAYS])[1:]

    @property
    def columns(self) -> int:
        return self.sizes.columns

    @property
    def ones(self) -> int:
        return len(self.arrays[1])

    def scratch_ints(self, weight: int) -> int:
        """What one walk needs; `scratch_size` in kernels/cluster/sparse.h."""
        columns, checks, max_flips, max_width, _ = self.sizes
        listed = 1 + min(checks, weight * max_flips)
        sets = 2 * listed + min(self.ones, listed * max_width) + SUM_ROOM
        return 2 * columns + checks + (weight + 2) * (4 + listed) + sets + 2
