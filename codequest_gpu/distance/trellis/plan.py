"""From a code and a tree to the joins that a backend does, with their work and their memory.

The words of the code are cut off at a subtree, and two of those parts are in the same *state* if they have the same
syndrome. The subtree's table has an entry for each state. A state is kept as its syndrome, and a coordinate of the
states as its values on the code's generators. So two subtrees' syndromes that cancel give the terms of their join, and
two coordinates that agree on every word say which pairs of states belong together.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.jobs.joins import CHUNK, CHUNK_BITS, Join, JoinJob
from codequest_gpu.distance.trellis.trees import JOIN, Tree, halves
from codequest_gpu.stopping import poll

MOST_PAIR_BITS = 56
# A join has outputs to share out, up to so many bits, before it adds up more than a few bits of terms.
SHARED_BITS, _FEW_TERM_BITS = 20, 6
_LINE_BITS, _TILE_BITS = 6, 12  # of a cache line, and of the entries that a thread makes together


@dataclass(frozen=True, eq=False)
class LinearCode:
    """The sets of columns whose syndromes cancel. Site i has the `planes` columns from `planes * i` on."""

    syndromes: Sequence[int]
    planes: int

    @property
    def sites(self) -> int:
        return len(self.syndromes) // self.planes

    @cached_property
    def generators(self) -> list[int]:
        return gf2.dependencies(self.syndromes)

    @cached_property
    def dual(self) -> "LinearCode":
        return LinearCode(gf2.transpose(self.generators, len(self.syndromes)), self.planes)

    def word_that_meets(self, columns: int) -> int:
        """One that holds an odd number of these columns, or 0 if there is none."""
        return next((word for word in self.generators if (word & columns).bit_count() % 2), 0)

    def with_checks(self, checks: Sequence[int]) -> "LinearCode":
        """Each is a set of columns."""
        added = gf2.transpose(checks, len(self.syndromes))
        return LinearCode(
            [own << len(checks) | new for own, new in zip(self.syndromes, added, strict=True)], self.planes
        )


@dataclass(eq=False, slots=True)
class _Table:
    """A site's, the one whose only entry weighs nothing, or a join's."""

    bits: int
    parts: tuple["_Table", ...] = ()
    maps: list[tuple[int, int]] = field(default_factory=list)
    keeps_parts: bool = False
    start: int = 0  # if negative, it counts from the end of all the tables
    size: int = field(init=False)  # that is set aside for it while it is needed
    peak: int = field(init=False)  # of all that is set aside while it is made

    def __post_init__(self) -> None:
        self.size = self.peak = 0
        if self.parts:
            first, second = self.in_order
            self.size = 1 << max(_LINE_BITS, self.bits)
            self.peak = max(first.peak, first.size + second.peak, first.size + second.size + self.size)

    @property
    def in_order(self) -> tuple["_Table", ...]:
        """The order of making its parts that needs the least room."""
        a, b = self.parts
        return (a, b) if a.peak - a.size >= b.peak - b.size else (b, a)


class _Subtree(NamedTuple):
    table: _Table
    states: Sequence[int]
    coordinates: Sequence[int]


@dataclass(frozen=True, eq=False)
class Plan:
    """The tables start with the unit and then those of the sites, a chunk each. The last join gives a single entry.

    Either every join keeps its parts, or those from the one that joins the tree's two `halves` on.
    """

    job: JoinJob
    entries: int

    @property
    def width(self) -> int:
        """The bits of the largest table."""
        return max(join.bits for join in self.job.rows)


def make_plan(code: LinearCode, tree: Tree, kept_entries: int = 0) -> Plan | None:
    """It keeps every table if they have no more than `kept_entries` in all. None if a join is out of all reach."""
    unit, planes, coordinates = _Table(0), code.planes, code.dual.syndromes
    nothing = _Subtree(unit, [], [])
    stack, made = [nothing] * (code.sites == 1), list[_Table]()
    for item in [*(item for half in halves(tree) for item in half), JOIN] if code.sites > 1 else [0, JOIN]:
        if item != JOIN:
            own = slice(planes * item, planes * (item + 1))
            stack.append(_Subtree(_Table(planes, start=CHUNK * (item + 1)), code.syndromes[own], coordinates[own]))
            continue
        poll()
        left, right = sorted((stack.pop(), stack.pop()), key=lambda part: -part.table.bits)
        maps, states, new_coordinates = _pairs(left, right)
        if len(maps) > MOST_PAIR_BITS:
            return None
        joins = _joins(left.table, right.table, maps, len(states), unit)
        stack.append(_Subtree(joins[-1], states, new_coordinates))
        made += [table for table in joins[0].parts if table not in (left.table, right.table)] + joins
    for table in made if sum(table.size for table in made) <= kept_entries else joins:
        table.keeps_parts = True
    return _laid_out(made[-1], ((CHUNK * code.sites >> _LINE_BITS) + 1) << _LINE_BITS)


def _relations(rows: Sequence[int], order: Sequence[int]) -> dict[int, int]:
    """For each row that depends on those before it in this order: itself and the independent ones that add up to it."""
    pivots: dict[int, tuple[int, int]] = {}
    found = {}
    for place in order:
        row, sources = rows[place], 1 << place
        while pivot := pivots.get(row.bit_length()):
            row, sources = row ^ pivot[0], sources ^ pivot[1]
        if row:
            pivots[row.bit_length()] = row, sources
        else:
            found[place] = sources
    return found


def _pairs(left: _Subtree, right: _Subtree) -> tuple[list[tuple[int, int]], list[int], list[int]]:
    """The maps of a join, and the new states and coordinates.

    A pair of states is a row of bits, the left one's first. Each bit is determined by the later ones, or starts a term,
    or is a bit of the new index. Those within the chunks come earliest, so that new chunks are made of few old ones.
    The others take turns between the sides, so that neighbouring entries read little of either table.
    """
    cut, size = left.table.bits, left.table.bits + right.table.bits
    states, coordinates = [*left.states, *right.states], [*left.coordinates, *right.coordinates]
    low, middle = min(cut, CHUNK_BITS), min(size, cut + CHUNK_BITS)
    order = [*range(low), *range(cut, middle)]
    order += [bit for pair in zip_longest(range(low, cut), range(middle, size)) for bit in pair if bit is not None]
    determined, terms = _relations(coordinates, order[::-1]), _relations(states, order)
    pairs, new_states, new_coordinates = [], [], []
    for bit in order:
        if bit not in determined and bit not in terms:
            pair, state, coordinate = 1 << bit, states[bit], coordinates[bit]
            for other, relation in determined.items():
                if relation >> bit & 1:
                    pair, state = pair | 1 << other, state ^ states[other]
            for other, term in terms.items():
                if term >> bit & 1:
                    coordinate ^= coordinates[other]
            pairs.append(pair)
            new_states.append(state)
            new_coordinates.append(coordinate)
    return [(pair & (1 << cut) - 1, pair >> cut) for pair in (*pairs, *terms.values())], new_states, new_coordinates


def _joins(left: _Table, right: _Table, maps: list[tuple[int, int]], bits: int, unit: _Table) -> list[_Table]:
    """The join; or, if it has few outputs and many terms, one with more outputs and those that add them up."""
    outputs = max(bits, min(SHARED_BITS, len(maps) - _FEW_TERM_BITS))
    if outputs > bits:
        maps = maps[:bits] + _line_by_line(maps[bits:], left.bits, right.bits)
    parts, sides = [left, right], [[own[side] for own in maps] for side in (0, 1)]
    for side, (part, places) in enumerate(zip(parts, sides, strict=True)):
        # A table that is read many times is first copied into the order in which it is read.
        is_scattered = (
            max(places[:CHUNK_BITS], default=0) >= CHUNK or max(places[:_TILE_BITS], default=0) >> _TILE_BITS + 1
        )
        if len(maps) >= max(_TILE_BITS, part.bits + CHUNK_BITS) and is_scattered:
            tile = min(outputs, _TILE_BITS)
            basis = gf2.independent([*places[:tile], *places[outputs:], *places[tile:outputs]])
            parts[side] = _Table(len(basis), (part, unit), [(place, 0) for place in basis])
            sides[side] = gf2.multiply(places, gf2.inverse(basis, part.bits))
    joins = [_Table(outputs, tuple(parts), list(zip(*sides, strict=True)))]
    while (size := joins[-1].bits) > bits:
        every = [(1 << bit, 0) for bit in range(size)]
        joins.append(_Table(max(bits, size - _FEW_TERM_BITS), (joins[-1], unit), every))
    return joins


def _line_by_line(terms: list[tuple[int, int]], left_bits: int, right_bits: int) -> list[tuple[int, int]]:
    """Another basis, which starts with those that stay nearest in the left table, and then in the right."""
    by_left = gf2.Span(left << right_bits | right for left, right in terms).reduced()
    by_right = gf2.Span(right << left_bits | left for left, right in terms).reduced()[:_LINE_BITS]
    by_right = [row % (1 << left_bits) << right_bits | row >> left_bits for row in by_right]
    return [divmod(row, 1 << right_bits) for row in gf2.independent([*by_left[:_LINE_BITS], *by_right, *by_left])]


def _laid_out(last: _Table, fixed: int) -> Plan:
    """On two stacks that grow towards each other. A table goes on one, and its parts on the other."""
    order, heights, peak, waiting = list[_Table](), [0, 0], 0, [(last, 0, False)]
    while waiting:
        table, side, ready = waiting.pop()
        if ready:
            table.start = -heights[1] - table.size if side else fixed + heights[0]
            heights[side] += table.size
            peak = max(peak, sum(heights))
            heights[1 - side] -= 0 if table.keeps_parts else sum(part.size for part in table.parts)
            order.append(table)
        elif table.parts:
            waiting += [(table, side, True), *((part, 1 - side, False) for part in table.in_order[::-1])]
    entries, rows, maps = fixed + peak, [], list[tuple[int, int]]()
    for table in order:
        left, right = table.parts
        starts = left.start % entries, right.start % entries, table.start % entries
        sizes = left.bits, right.bits, table.bits, len(table.maps) - table.bits
        rows.append(Join(*starts, *sizes, len(maps), keeps_parts=table.keeps_parts, passes=_passes(table)))
        maps += table.maps
    return Plan(JoinJob(rows, np.array(maps, dtype=np.uint64).reshape(-1, 2)), entries)


def _passes(table: _Table) -> int:
    if table.bits <= CHUNK_BITS:
        return CHUNK
    chunks = [left >> CHUNK_BITS << 64 | right >> CHUNK_BITS for left, right in table.maps[:CHUNK_BITS]]
    return 1 << CHUNK_BITS - len(_relations(chunks, range(CHUNK_BITS)))
