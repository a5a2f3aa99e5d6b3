"""The cluster search's check graph, and its tasks: resumable walks of subtrees."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.gf2 import Words

# These match kernels/clusters.h. A task is a row: the header, then a branch number and then a column
# for each level. Level 0 is the start. The walk stands at level DEPTH, where the branch number counts
# the columns already tried, and ends when it would rise above level FLOOR.
STATUS, FLOOR, DEPTH, NODES, HEADER = range(5)
OPEN, DONE, HIT = range(3)
LOOK_AHEAD = 2
WORD_COUNTS = (1, 2, 3, 4, 8, 24, 96, 640)
MAX_CHECKS = 64 * WORD_COUNTS[-1]

Tasks = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class ClusterJob:
    """Columns with non-zero syndromes. A search reports sets of them that have no syndrome and some mark."""

    syndromes: Words  # (columns, one of WORD_COUNTS)
    check_starts: NDArray[np.int32]  # each check's range of check_columns
    check_columns: NDArray[np.int32]
    rivals: NDArray[np.int32]  # (columns, 2): never needed in a set with this one; len(syndromes) for none
    has_rivals: bool
    max_flips: int  # the most checks that one column flips

    @classmethod
    def build(cls, syndromes: Sequence[int], qubits: Sequence[int]) -> "ClusterJob":
        """Columns with the same entry in `qubits` are rivals."""
        checks = max(syndromes).bit_length()
        members: list[list[int]] = [[] for _ in range(checks)]
        by_qubit: dict[int, list[int]] = {}
        for column, syndrome in enumerate(syndromes):
            by_qubit.setdefault(qubits[column], []).append(column)
            for check in gf2.bits(syndrome):
                members[check].append(column)
        none = [len(syndromes)] * 2
        rivals = [([c for c in by_qubit[qubit] if c != own] + none)[:2] for own, qubit in enumerate(qubits)]
        return cls(
            syndromes=gf2.to_words(syndromes, next(words for words in WORD_COUNTS if 64 * words >= checks)),
            check_starts=np.array([0, *accumulate(map(len, members))], dtype=np.int32),
            check_columns=np.array([column for check in members for column in check], dtype=np.int32),
            rivals=np.array(rivals, dtype=np.int32),
            has_rivals=len(by_qubit) < len(syndromes),
            max_flips=max(syndrome.bit_count() for syndrome in syndromes),
        )


def weight_of(tasks: Tasks) -> int:
    return int(tasks.shape[-1] - HEADER) // 2


def new_tasks(starts: Sequence[int], weight: int) -> Tasks:
    """For each start, the search of all sets of at most `weight` >= 2 columns whose first column it is."""
    tasks = np.zeros((len(starts), HEADER + 2 * weight), dtype=np.int32)
    tasks[:, FLOOR] = tasks[:, DEPTH] = 1
    tasks[:, HEADER + weight] = starts
    return tasks


def hit_columns(task: Tasks) -> list[int]:
    """The error that a task with status HIT stopped at."""
    columns: list[int] = task[HEADER + weight_of(task) :][: task[DEPTH] + 1].tolist()
    return columns


def progress_of(tasks: Tasks) -> Tasks:
    """What all backends agree on: the header, and the branches down to the level where each walk stands."""
    branches = tasks[:, HEADER : HEADER + weight_of(tasks)]
    in_use = np.arange(branches.shape[1]) <= tasks[:, DEPTH, None]
    return np.hstack([tasks[:, :HEADER], branches * in_use])


def split(tasks: Tasks) -> Tasks:
    """The same work in more tasks: each hands the untried branches of its top level to a new one."""
    deep = tasks[:, DEPTH] > tasks[:, FLOOR]
    siblings = tasks[deep]
    siblings[:, DEPTH] = siblings[:, FLOOR]
    kept = tasks.copy()
    kept[deep, FLOOR] += 1
    return np.concatenate([siblings, kept])
