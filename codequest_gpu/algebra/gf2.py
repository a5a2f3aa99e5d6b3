"""Linear algebra over GF(2). A row is a Python int: bit i is column i."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]

_FEW_BITS = 48  # more are found sooner by NumPy
_SLAB = 2048  # rows unpacked at once, which bounds the memory taken


def bits(row: int) -> Iterator[int]:
    """The positions of the ones, in ascending order."""
    if row.bit_count() > _FEW_BITS:
        yield from np.flatnonzero(to_bits([row], row.bit_length())).tolist()
        return
    while row:
        lowest = row & -row
        yield lowest.bit_length() - 1
        row ^= lowest


def combine(rows: Sequence[int], selection: int) -> int:
    """The sum of the rows whose bit is set in `selection`."""
    total = 0
    if selection.bit_count() > _FEW_BITS:
        for i in bits(selection):
            total ^= rows[i]
        return total
    while selection:  # the same, without the cost of a generator
        i = selection.bit_length() - 1
        total ^= rows[i]
        selection ^= 1 << i
    return total


def words_for(width: int) -> int:
    """How many 64-bit words hold `width` bits; never fewer than one."""
    return max(1, -(-width // 64))


def to_words(rows: Sequence[int], words: int) -> Words:
    """Rows as a (len(rows), words) array, least significant word first."""
    data = bytearray().join(row.to_bytes(8 * words, "little") for row in rows)
    return np.frombuffer(data, dtype="<u8").reshape(len(rows), words)


def to_bits(rows: Sequence[int], width: int) -> NDArray[np.uint8]:
    """Rows as a (len(rows), width) array of zeros and ones."""
    packed = to_words(rows, words_for(width)).view(np.uint8)
    return np.unpackbits(packed, axis=1, count=width, bitorder="little")


def from_bits(matrix: NDArray[np.uint8] | NDArray[np.bool_]) -> list[int]:
    """The rows of a two-dimensional array of zeros and ones."""
    packed = np.packbits(matrix, axis=1, bitorder="little")
    data, size = packed.tobytes(), packed.shape[1]
    return [int.from_bytes(data[i * size : (i + 1) * size], "little") for i in range(len(packed))]


def select(rows: Sequence[int], width: int, columns: Sequence[int]) -> list[int]:
    """The rows with only these columns, in this order."""
    slabs = (to_bits(rows[start : start + _SLAB], width) for start in range(0, len(rows), _SLAB))
    return [row for slab in slabs for row in from_bits(slab.take(columns, axis=1))]


def transpose(rows: Sequence[int], width: int) -> list[int]:
    """The `width` columns, each as an int whose bit i comes from row i."""
    columns = [0] * width
    if sum(row.bit_count() for row in rows) * 200 < len(rows) * width:
        for i, row in enumerate(rows):
            bit = 1 << i
            for j in bits(row):
                columns[j] |= bit
        return columns
    for start in range(0, len(rows), _SLAB):
        part = from_bits(np.ascontiguousarray(to_bits(rows[start : start + _SLAB], width).T))
        columns = [column | new << start for column, new in zip(columns, part, strict=True)]
    return columns


class Span:
    """A growing subspace, kept in echelon form with each row's highest bit as its pivot."""

    def __init__(self, rows: Iterable[int] = ()) -> None:
        self._rows: dict[int, int] = {}
        for row in rows:
            self.add(row)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, row: int) -> bool:
        return not self.residue(row)

    def residue(self, row: int) -> int:
        """`row` reduced until its highest bit is no pivot; zero exactly for members."""
        rows = self._rows
        while pivot := rows.get(row.bit_length()):
            row ^= pivot
        return row

    def add(self, row: int) -> bool:
        """Add `row`; say whether the span grew."""
        row = self.residue(row)
        if row:
            self._rows[row.bit_length()] = row
        return bool(row)

    def reduced(self) -> list[int]:
        """The reduced echelon basis, by ascending pivot: no row has a one at another's pivot."""
        done: dict[int, int] = {}
        pivots = 0
        for length, row in sorted(self._rows.items()):
            for pivot in bits(row & pivots):
                row ^= done[pivot]
            done[length - 1] = row
            pivots |= 1 << (length - 1)
        return list(done.values())


def independent(rows: Iterable[int]) -> list[int]:
    """The rows that are independent of those before them."""
    span = Span()
    return [row for row in rows if span.add(row)]


def dependencies(rows: Sequence[int]) -> list[int]:
    """A basis of the selections of `rows` that sum to zero."""
    count = len(rows)
    span = Span()
    found = []
    for i, row in enumerate(rows):
        tagged = span.residue(row << count | 1 << i)
        if tagged >> count:
            span.add(tagged)
        else:
            found.append(tagged)
    return found


def overlapping_groups(supports: Sequence[int]) -> list[list[int]]:
    """Indices of `supports`, split into the finest groups that share no bit with each other."""
    leader = list(range(len(supports)))

    def find(i: int) -> int:
        while leader[i] != i:
            leader[i] = leader[leader[i]]
            i = leader[i]
        return i

    owner: dict[int, int] = {}
    covered: dict[int, int] = {}  # by leader: every bit of the group
    seen = 0
    for i, support in enumerate(supports):
        shared = support & seen
        for bit in bits(support ^ shared):
            owner[bit] = i
        seen |= support
        while shared:
            other = find(owner[shared.bit_length() - 1])
            leader[other] = i
            theirs = covered.pop(other)
            shared &= ~theirs
            support |= theirs
        covered[i] = support
    groups: dict[int, list[int]] = {}
    for i in range(len(supports)):
        groups.setdefault(find(i), []).append(i)
    return list(groups.values())
