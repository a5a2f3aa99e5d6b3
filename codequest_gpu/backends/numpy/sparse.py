"""The sparse cluster search in plain Python. It walks the tree of kernels/cluster/sparse.h, which proves the bound."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain, pairwise

from codequest_gpu.backends.jobs.rules import Rule
from codequest_gpu.backends.jobs.sparse import REPAIR_GAP, SHARE_SHIFT, SUM_ROOM, TIGHT, WHOLE, SparseJob

Slacks = defaultdict[int, int]


@dataclass
class _Node:
    violated: list[int]  # oldest first
    banned: set[int]  # besides the start and the columns before it
    branches: list[int] = field(default_factory=list)
    tried: list[int] = field(default_factory=list)

    def take_next(self) -> bool:
        if left := len(self.tried) < len(self.branches):
            self.tried.append(self.branches[len(self.tried)])
            self.banned.add(self.tried[-1])
        return left


def _lists(starts: list[int], items: list[int], width: int = 1) -> list[list[int]]:
    return [items[width * begin : width * end] for begin, end in pairwise(starts)]


class SparseTree:
    def __init__(self, job: SparseJob) -> None:
        arrays = [array.tolist() for array in job.arrays]
        self.flips, self.members, self.conflicts = (_lists(arrays[i], arrays[i + 1]) for i in (0, 2, 4))
        self.nogoods, self.first_checks = _lists(arrays[6], arrays[7], 3), arrays[8]
        self.rules, self.max_flips = set(Rule(job.sizes.rules)), job.sizes.max_flips

    def root(self, start: int) -> _Node:
        return _Node([], set(), tried=[start])

    def child(self, path: list[_Node], weight: int) -> _Node | None:
        parent, left, chosen = path[-1], weight - len(path), [above.tried[-1] for above in path]
        start, column = chosen[0], chosen[-1]
        syndrome = set(parent.violated).symmetric_difference(self.flips[column])
        if len(syndrome) > left * self.max_flips:
            return None
        violated = [check for check in parent.violated + self.flips[column] if check in syndrome]
        node = _Node(violated, parent.banned.union(self.conflicts[column]))
        if not violated:
            return node
        if len(chosen) > 1:
            for own in map(self.nogoods.__getitem__, chosen if len(chosen) == 2 else chosen[-1:]):
                rows = zip(own[::3], own[1::3], own[2::3], strict=True)
                node.banned.update(other for other, first, second in rows if first == start and second < chosen[1])

        def free(check: int) -> list[int]:
            return [own for own in self.members[check] if own > start and own not in node.banned]

        sets, slacks, gap = list(map(free, violated)), Slacks(lambda: WHOLE), left * WHOLE
        if Rule.CHARGE in self.rules:
            if not all(sets):
                return None
            gap -= _charge(sets, slacks)
        if Rule.REPAIRS in self.rules and 0 <= gap < REPAIR_GAP:
            room = SUM_ROOM
            for own in sets[: len(violated)]:
                if gap >= 0 and (repaired := self._repair(own, syndrome, free, slacks, room)) is not None:
                    taken = min([REPAIR_GAP, *(slacks[member] for member, held in repaired.items() if held)])
                    for member, held in repaired.items():
                        slacks[member] -= taken * held
                    sets.append(list(repaired))
                    gap, room = gap - taken, room - len(sets[-1])
        if gap < 0:
            return None
        if Rule.CHILDREN in self.rules:
            node.banned.update(own for own in chain(*sets) if slacks[own] > gap)
        if len(chosen) == 1:
            node.branches = free(self.first_checks[start])
        else:
            node.branches = (
                min(map(free, violated[::-1]), key=len) if Rule.NARROWEST in self.rules else free(violated[0])
            )
        return node

    def _repair(
        self, columns: list[int], syndrome: set[int], free: Callable[[int], list[int]], slacks: Slacks, room: int
    ) -> dict[int, bool] | None:
        """A sum without a tight column: for each column that was ever in it, whether it still is."""
        held = dict.fromkeys(columns, True)
        if len(held) > room:
            return None
        for column in columns:
            if not held[column] or slacks[column] >= TIGHT:
                continue
            for check in self.flips[column]:
                fits = check not in syndrome and len(held) + len(self.members[check]) <= room
                if fits and all(held.get(own) or slacks[own] >= TIGHT for own in free(check)):
                    held.update({own: not held.get(own) for own in free(check)})
                    break
            else:
                return None
        return held


def _charge(sets: list[list[int]], slacks: Slacks) -> int:
    waiting, total = Counter(chain(*sets)), 0
    for columns in sets:
        taken = min(slacks[own] * ((1 << SHARE_SHIFT) // waiting[own]) for own in columns) >> SHARE_SHIFT
        total += taken
        for own in columns:
            slacks[own] -= taken
            waiting[own] -= 1
    return total
