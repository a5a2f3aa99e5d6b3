"""The cluster search in plain Python. It walks the same tree as kernels/cluster/walk.h, which proves the rules."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.clusters import NOGOOD_LEVELS, WHOLE_CHARGE, ClusterJob
from codequest_gpu.backends.jobs.rules import Rule


@dataclass
class _Node:
    chosen: int
    syndrome: int
    violated: list[int]  # oldest first
    free: int
    branches: int = 0  # the columns of the check that it branches on
    tried: list[int] = field(default_factory=list)

    def take_next(self) -> bool:
        left = self.branches & self.free
        if left:
            self.tried.append(_lowest(left))
            self.free ^= left & -left
        return bool(left)


def _lowest(columns: int) -> int:
    return (columns & -columns).bit_length() - 1


class MaskTree:
    def __init__(self, job: ClusterJob) -> None:
        self.job, self.rules = job, set(job.rules)
        self.checks = gf2.from_words(job.checks)
        self.syndromes = gf2.transpose(self.checks, len(job.sites))
        self.flips = [list(gf2.bits(syndrome)) for syndrome in self.syndromes]
        self.most_flips = [max((len(self.flips[c]) for c in gf2.bits(check)), default=1) for check in self.checks]
        on_site: dict[int, int] = {}
        for column, site in enumerate(job.sites):
            on_site[site] = on_site.get(site, 0) | 1 << column
        # By column: each neutral set that it counts against, and the other columns on that set's sites.
        self.neutrals: list[list[tuple[int, int]]] = [[] for _ in job.sites]
        for members in job.neutrals:
            sites = Counter(job.sites[column] for column in gf2.bits(members))
            beside = sum(on_site[site] for site, count in sites.items() if count == 1) & ~members
            for column in gf2.bits(members | beside):
                self.neutrals[column].append((members, beside))
        self.carriers: dict[tuple[int, int], list[list[int]]] = {}
        self.elements: list[list[int]] = job.elements.tolist()

    def root(self, start: int) -> _Node:
        return _Node(0, 0, [], -2 << start, tried=[start])

    def child(self, path: list[_Node], weight: int) -> _Node | None:
        parent, left = path[-1], weight - len(path)
        column = parent.tried[-1]
        syndrome = parent.syndrome ^ self.syndromes[column]
        if syndrome.bit_count() > left * self.job.max_flips:
            return None
        violated = [check for check in parent.violated + self.flips[column] if syndrome >> check & 1]
        node = _Node(parent.chosen | 1 << column, syndrome, violated, parent.free)
        if not syndrome:
            return node
        if not self.limit_overlaps(path, node):
            return None
        if Rule.CHARGE in self.rules and len(violated) > left and self.charge(node) > left * WHOLE_CHARGE:
            return None
        if len(self.elements) > 1 and not self.ban_images(path, node):
            return None
        if Rule.PACKING in self.rules and 4 * len(violated) > left:
            sets = self.pack(node, left)
            if len(sets) > left or not all(sets):
                return None
            if Rule.CHILDREN in self.rules and len(sets) == left:
                node.free = sum(sets)
        node.branches = self.checks[violated[0]]
        if Rule.NARROWEST in self.rules:
            node.branches = min((self.checks[c] for c in violated[::-1]), key=lambda own: (own & node.free).bit_count())
        return node

    def charge(self, node: _Node) -> int:
        flipping = [node.free, 0, 0, 0, 0]  # the free columns that flip at least so many violated checks
        for check in node.violated:
            for count in (4, 3, 2, 1):
                flipping[count] |= flipping[count - 1] & self.checks[check]
        total = 0
        for check in node.violated:
            most = next((count for count in (4, 3, 2) if flipping[count] & self.checks[check]), 1)
            total += WHOLE_CHARGE // (self.most_flips[check] if most == 4 else most)
        return total

    def pack(self, node: _Node, left: int) -> list[int]:
        """Disjoint sets of free columns, each of which the rest of an error must meet."""
        sets, taken, clashed, packed = [], [], [], 0
        for check in node.violated[::-1]:
            own = self.checks[check] & node.free
            if own & packed:
                clashed.append(check)
            else:
                sets.append(own)
                taken.append(check)
                packed |= own
        queue = clashed + taken[::-1] if Rule.REPAIRS in self.rules else []
        while queue and len(sets) <= left <= len(sets) + 2 * len(queue):
            check = queue.pop(0)
            if (total := self.repair(self.checks[check], packed, node.syndrome)) is not None:
                sets.append(total & node.free)
                packed |= sets[-1]
                queue.append(check)
        return sets

    def repair(self, total: int, packed: int, syndrome: int) -> int | None:
        while total & packed:
            others = packed & ~total
            for check in reversed(self.flips[_lowest(total & packed)]):
                if not (syndrome >> check & 1 or self.checks[check] & others):
                    total ^= self.checks[check]
                    break
            else:
                return None
        return total

    def limit_overlaps(self, path: list[_Node], node: _Node) -> bool:
        for members, beside in self.neutrals[path[-1].tried[-1]]:
            held = members & node.chosen
            if Rule.EXCHANGE in self.rules and 2 * held.bit_count() == members.bit_count():
                first = next(above for above in path if held >> above.tried[-1] & 1)
                if members & ~held & ~first.free:
                    return False
            room = members.bit_count() - 2 * held.bit_count() - (beside & node.chosen).bit_count()
            node.free &= ~(members * (room < 2) | beside * (room < 1))
        return True

    def ban_images(self, path: list[_Node], node: _Node) -> bool:
        columns = [above.tried[-1] for above in path]
        for level, above in enumerate(path[1 : NOGOOD_LEVELS + 1], start=1):
            for sibling in above.tried[:-1][: clusters.NOGOOD_SIBLINGS]:
                nogood = [*columns[:level], sibling]
                for held in columns if len(path) <= NOGOOD_LEVELS + 1 else columns[-1:]:
                    for element in (element for column in nogood for element in self.carrying(column, held)):
                        missing = sum(1 << element[column] for column in nogood) & ~node.chosen
                        if not missing:
                            return False
                        if missing.bit_count() == 1:
                            node.free &= ~missing
        return True

    def carrying(self, column: int, image: int) -> list[list[int]]:
        if (column, image) not in self.carriers:
            places = np.flatnonzero(self.job.elements[:, column] == image)[: clusters.NOGOOD_CARRIERS]
            self.carriers[column, image] = [self.elements[place] for place in places]
        return self.carriers[column, image]
