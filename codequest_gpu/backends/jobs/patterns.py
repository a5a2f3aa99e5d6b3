"""A space of CSS patterns on some tori or on a group, as the sieve sees it.

A pattern is a row of digits: its mirror, or 0; then its X generators; and without a mirror its Z generators. The sieve
judges a numbered pattern if each kind's digits ascend, it fits the window, and no listed symmetry makes it less. It is
then put on each torus in turn, except one that a symmetry of the pattern itself takes to an earlier one.

A space without a table of generators has no numbers. Its rows are a least kd² of their own, and then `weight` terms for
each generator, as `spelled` writes them. The sieve proves nothing of those that it cannot dismiss: it leaves them
undecided, with upper bounds on their profiles.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from math import gcd, prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.backends.jobs.arrays import Packed, digits_of, pack_table
from codequest_gpu.backends.jobs.space import SIEVE_WEIGHTS
from codequest_gpu.backends.jobs.translations import Ints, Periods, element

# These follow from the arrays of kernels/patterns/, and from the degrees that GF(2^16) can tell from zero.
MAX_WEIGHT, MAX_SITES, MAX_GENERATORS, MAX_QUBITS, MAX_WINDOW_CELLS = 8, 6, 4, 1024, 1024
PATTERN_WORDS = (1, 2, 4, 16)
NO_TERM, SITE_BITS = -1, 10
_TALLIED_WEIGHTS = 64
_FIELD_ORDER, _FIELD_POLYNOMIAL = 65535, 0x1002D

# As space.SURVIVOR, with the place of the torus for the size of the orbit. For terms that are spelled out on a group of
# one element, `errors` counts for each kind its gauge operators of weight 1, and the logical errors seen of 1, 2 and 3.
PAIR = np.dtype(
    [
        ("number", "<u8"),
        ("errors", "u1", (2, 4)),
        ("torus", "<i4"),
        ("verdict", "<i4"),
        ("stronger", "<u2", SIEVE_WEIGHTS),
    ]
)


class Symmetries(NamedTuple):
    """Of the patterns of one mirror. Without a mirror, each may be followed by an exchange of X and Z."""

    images: Ints  # (symmetries, generators): -1 where the image, or its mirror image, leaves the window
    turns: Ints  # how each moves the tori
    least: Ints  # per generator: a low image of it under a symmetry that keeps all patterns in the window
    own_turn: int  # the mirror's, which changes no code of its patterns
    # Without a mirror, for some first generators: whether each second one has no lower image that keeps the first.
    seconds: Mapping[int, NDArray[np.bool_]] = {}


class Generators(NamedTuple):
    """The generators that a digit can pick."""

    terms: Ints  # (generators, weight): cell * sites + site, or NO_TERM; the cell (x, y) is x * window[1] + y
    mirrored: Ints  # (mirrors, generators): the mirror image, or -1
    symmetries: tuple[Symmetries, ...]  # one for each mirror or one in all, or none to judge every pattern

    @classmethod
    def plain(cls, terms: Ints, *symmetries: Symmetries) -> "Generators":
        """Without mirrors."""
        return cls(terms, np.empty((0, len(terms)), dtype=np.int32), symmetries)


class Target(NamedTuple):
    """A torus to put the patterns on, or a group."""

    shape: Periods | Ints  # the periods, or the multiplication table
    earlier: int  # the turns that take it to an earlier target, as a bit mask
    least_product: int  # of k and d², where k qubits have a distance of d or more

    @property
    def window(self) -> tuple[int, int]:
        """The one that has each of its cells once."""
        return (self.shape[0], self.shape[2]) if isinstance(self.shape, tuple) else (len(self.shape), 1)

    @property
    def cells(self) -> int:
        return prod(self.window)

    def products(self, window: tuple[int, int]) -> Ints:
        """For each cell of its own window and each of this one, where the first takes the second."""
        if not isinstance(self.shape, tuple):
            return self.shape
        width, twist, height = self.shape
        (dx, dy), (x, y) = (
            np.divmod(np.arange(self.cells)[:, None], height),
            np.divmod(np.arange(prod(window)), window[1]),
        )
        return ((x + dx) % width * height + (y + dy - (x + dx) // width * twist) % height).astype(np.int32)

    def record(self, window: tuple[int, int] | None = None) -> Ints:
        """What `Target` in kernels/patterns/space.h reads. Without a window, a torus keeps its cells in their order."""
        if isinstance(self.shape, tuple):
            rows, offsets, table = _torus_tables(self.shape, window)
            factors = rows
        else:
            rows, table = np.arange(self.cells, dtype=np.int32), self.shape.T.ravel()
            factors = offsets = rows * np.int32(self.cells)
        header = [self.cells, self.earlier, min(self.least_product, 2**31 - 1), len(offsets)]
        return np.concatenate([header, rows, factors, offsets, table], dtype=np.int32)


def spelled(places: Ints, sites: int) -> Ints:
    """Terms as the kernels hold them, from cell * sites + site."""
    return np.where(places == NO_TERM, NO_TERM, places // sites << SITE_BITS | places % sites)


@dataclass(frozen=True, eq=False)
class PatternSpace:
    """The patterns to number, the targets to put each on, and the least distance of a qubit that counts."""

    sites: int
    per_kind: int  # generators
    window: tuple[int, int]
    generators: Generators
    local_stabilizers: bool
    targets: tuple[Target, ...]
    min_distance: int
    connected: bool = False  # whether a pattern that falls apart may be dismissed

    @property
    def spells_terms(self) -> bool:
        return not len(self.generators.terms)

    @property
    def row_length(self) -> int:
        return 1 + 2 * self.per_kind * self.generators.terms.shape[1] if self.spells_terms else len(self.radices)

    @property
    def radices(self) -> list[int]:
        mirrors, count = self.generators.mirrored.shape
        return [mirrors or 1] + [count] * self.per_kind * (1 if mirrors else 2)

    @property
    def numbers(self) -> int:
        return prod(self.radices)

    @cached_property
    def _stride(self) -> int:
        """Patterns with low first digits are judged more often, so these are spread evenly over the numbers."""
        heads = prod(self.radices[:2])
        golden = heads * 618 // 1000 if len(self.radices) > 2 else 1
        return next((stride for stride in range(max(1, golden), heads + 1) if gcd(stride, heads) == 1), 1)

    @cached_property
    def qubits(self) -> int:
        """Of the largest target."""
        return self.sites * max(target.cells for target in self.targets)

    def digits(self, numbers: NDArray[np.uint64]) -> Ints:
        """One row of digits per pattern. The first two are one, which is multiplied by the stride."""
        rows, (mirrors, count) = digits_of(numbers, self.radices), self.radices[:2]
        heads = (rows[:, 0].astype(np.int64) * count + rows[:, 1]) * self._stride % (mirrors * count)
        rows[:, 0], rows[:, 1] = np.divmod(heads, count)
        return rows

    def chosen(self, digits: Ints) -> Ints:
        """Each pattern's X generators and then its Z generators; -1 for a mirror image that does not fit."""
        mirrored = self.generators.mirrored
        return np.hstack([digits[:, 1:], mirrored[digits[:, :1], digits[:, 1:]]]) if len(mirrored) else digits[:, 1:]

    def pack(self, max_words: int = PATTERN_WORDS[-1], budget: int = 0) -> Packed:
        """A pattern that needs over 64 * max_words variables, or more work than the budget, comes back undecided."""
        terms, mirrored, symmetries = self.generators
        words = min(max_words, next(count for count in PATTERN_WORDS if 64 * count >= self.qubits))
        bits, columns, set_words = 64 * words, -(-self.qubits // 4) * 4, self.qubits // 64 + 1
        translates, weight = self.per_kind * self.qubits // self.sites, terms.shape[1]
        records = [target.record(self.window) for target in self.targets]
        seconds = symmetries[0].seconds if symmetries else {}
        second_starts = np.full(len(terms) * bool(symmetries), -1)
        second_starts[list(seconds)] = np.arange(len(seconds)) * len(terms)

        # With y = x^side, a minor of the generators or of their commutators is a polynomial in x of a lower degree
        # than side * other side. It is zero if it vanishes at points whose minimal polynomials have that much degree.
        side, other_side = (2 * self.per_kind * (length - 1) + 1 for length in self.window)
        across, up = np.divmod(np.arange(prod(self.window)), self.window[1])
        powers, logarithms, points = _field() if self.local_stabilizers else (np.empty(0, dtype=np.int32),) * 3
        points = points[: -(-side * other_side // 16)]

        scalars = {
            "sites": self.sites,
            "per_kind": self.per_kind,
            "weight": weight,
            "generators": len(terms),
            "mirrors": len(mirrored),
            "digits": self.row_length,
            "stride": self._stride,
            "symmetric": int(bool(symmetries)),
            "point_count": len(points),
            "targets": len(records),
            "min_distance": min(self.min_distance, MAX_QUBITS + 1),
            "connected": int(self.connected),
            "max_words": words,
            "budget": budget,
        }
        arrays: dict[str, Sequence[NDArray[Any]]] = {
            "terms": [spelled(terms, self.sites)],
            "mirrored": [mirrored],
            "symmetry_starts": [np.cumsum([0, *(len(own.images) for own in symmetries)])],
            "images": [own.images.T for own in symmetries],
            "turns": [own.turns for own in symmetries],
            "least": [own.least for own in symmetries],
            "second_starts": [second_starts],
            "seconds": list(seconds.values()),
            "own_turns": [np.array([own.own_turn for own in symmetries], dtype=np.int32)],
            "exponents": [across + side * up],
            "points": [points],
            "powers": [powers],
            "logarithms": [logarithms],
            "record_starts": [np.cumsum([0, *map(len, records)])],
            "records": records,
        }
        int_scratch = {
            "placed_terms": 2 * self.per_kind * weight,
            "supports": translates * weight,
            "touched": columns + 1,
            "free_qubits": columns + 1,
            "definitions": 2 * columns + 2,
            "constraints": translates,
            "pivots": bits,
            "order": columns,
            "pivot_qubits": bits,
            "logical_bits": 2 * bits,
            "error_weights": 2 * bits,
            "tallies": 2 * _TALLIED_WEIGHTS,
            "path": max(2 * SIEVE_WEIGHTS, _TALLIED_WEIGHTS),
            "degrees": bits,
            "classes": columns,
            "class_columns": columns,
            "slots": max(16, 1 << (4 * columns).bit_length()),
        }
        word_scratch = {
            "unknowns": columns + 1,
            "equations": (translates + 3) * words,
            "echelon": bits * words,
            "x_quotient": (columns + 1) * words,
            "z_quotient": (columns + 1) * words,
            "x_errors": columns * words,
            "z_errors": columns * words,
            "pairing": bits * words,
            "actions": 2 * bits * words,
            "syndromes": columns * words,
            "incidence": bits * set_words,
            "allowed": SIEVE_WEIGHTS * set_words,
            "stack": SIEVE_WEIGHTS * words,
        }
        starts = [np.cumsum([0, *scratch.values()]) for scratch in (int_scratch, word_scratch)]
        table = pack_table(scalars.values(), list(arrays.values()), starts)
        ints, words = (own.tolist() for own in starts)
        firsts = ints[list(int_scratch).index("degrees")], words[list(word_scratch).index("syndromes")]
        return Packed(table, ints[-1], words[-1], *firsts)


@lru_cache(maxsize=1024)
def _torus_tables(periods: Periods, window: tuple[int, int] | None) -> tuple[Ints, Ints, Ints]:
    """The element of each cell, that of each cell of the window, and the cell of each sum of two elements.

    For a window the cells are numbered as a wave across the torus's longest direction meets them, which leaves few
    qubits free.
    """
    width, twist, height = periods
    cells = width * height
    short, long = (width, twist), (0, height)
    while True:
        short, long = sorted((short, long), key=lambda period: period[0] ** 2 + period[1] ** 2)
        if not (times := round((short[0] * long[0] + short[1] * long[1]) / (short[0] ** 2 + short[1] ** 2))):
            break
        long = long[0] - times * short[0], long[1] - times * short[1]
    x, y = np.divmod(np.arange(cells), height)
    order = np.lexsort([(x * dy - y * dx) % cells for dx, dy in (long, short)]) if window else np.arange(cells)
    elements = element(periods, x[order], y[order])
    numbers = np.zeros(2 * cells, dtype=np.int32)
    numbers[elements] = np.arange(cells)
    wrap = numbers[element(periods, *np.divmod(np.arange(4 * cells), 2 * height))]
    offsets = element(periods, *np.divmod(np.arange(prod(window)), window[1])) if window else elements
    return elements, offsets, wrap


@cache
def _field() -> tuple[Ints, Ints, Ints]:
    """GF(2^16): the powers of a generator, their logarithms, and those of a root of each polynomial of degree 16."""
    values = [1]
    for _ in range(_FIELD_ORDER - 1):
        values.append(values[-1] << 1 ^ _FIELD_POLYNOMIAL * (values[-1] >> 15))
    powers, logarithms = np.array(values, dtype=np.int32), np.zeros(_FIELD_ORDER + 1, dtype=np.int32)
    logarithms[powers] = exponents = np.arange(_FIELD_ORDER)
    conjugates = (exponents[:, None] << np.arange(1, 16)) % _FIELD_ORDER
    # The generator's own polynomial is sparse, as minors are, so the points are taken from the other end.
    return powers, logarithms, exponents[exponents < conjugates.min(axis=1)][::-1].astype(np.int32)
