"""Rows over GF(2), and matrices as lists of them. A row is a Python int: bit i is column i."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice, repeat
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from codequest_gpu import native
from codequest_gpu.stopping import poll

Words = NDArray[np.uint64]

_LITTLE: Iterator[Literal["little"]] = repeat("little")
_FEW_BITS = 48  # more are found sooner by NumPy
_SLAB = 2048  # rows unpacked at once, which bounds the memory taken
# With this many rows, the native routines repay turning ints into arrays and back.
NATIVE_ROWS = 48


def bits(row: int) -> Iterator[int]:
    """The positions of the ones, in ascending order."""
    if row.bit_count() > _FEW_BITS:
        yield from np.flatnonzero(to_bits([row], row.bit_length())).tolist()
        return
    while row:
        lowest = row & -row
        yield lowest.bit_length() - 1
        row ^= lowest


def row_of(positions: Sequence[int]) -> int:
    """The row with a one at each position that is listed an odd number of times."""
    if len(positions) > 64:
        return from_bits((np.bincount(positions) & 1).astype(np.uint8)[None])[0]
    row = 0
    for position in positions:
        row ^= 1 << position
    return row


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


class Table(list[int]):
    """Rows that never change and are multiplied often, so that their array is worth keeping."""

    @cached_property
    def words(self) -> Words:
        return packed(self)


def multiply(selections: Sequence[int], rows: Sequence[int]) -> list[int]:
    """`combine` for each selection: the product of two matrices."""
    conversions = NATIVE_ROWS + len(selections) + (0 if isinstance(rows, Table) else len(rows) // 2)
    if sum(map(int.bit_count, selections)) < conversions or not (module := native.best()):
        return [combine(rows, selection) for selection in polled(selections)]
    right = rows.words if isinstance(rows, Table) else packed(rows)
    product = np.zeros((len(selections), right.shape[1]), dtype=np.uint64)
    module.multiply(to_words(selections, words_for(len(rows))), right, product, poll)
    return from_words(product)


def polled(rows: Sequence[int]) -> Iterator[int]:
    """The rows, for a loop that may take long."""
    for start in range(0, len(rows), 64):
        if start:
            poll()
        yield from rows[start : start + 64]


def distinct(rows: Iterable[int]) -> list[int]:
    """Without zero rows and repeats."""
    return [row for row in dict.fromkeys(rows) if row]


def words_for(width: int) -> int:
    """How many 64-bit words hold `width` bits; never fewer than one."""
    return max(1, -(-width // 64))


def words_of(rows: Sequence[int]) -> int:
    """How many words the longest row takes."""
    return words_for(max(map(int.bit_length, rows), default=0))


def to_words(rows: Sequence[int], words: int) -> Words:
    """Rows as a (len(rows), words) array, least significant word first."""
    if words == 1:
        return np.array(rows, dtype=np.uint64).reshape(-1, 1)
    pieces = map(int.to_bytes, rows, repeat(8 * words), _LITTLE)
    data = bytearray().join(islice(pieces, _SLAB))
    while more := b"".join(islice(pieces, _SLAB)):
        data += more
    return np.frombuffer(data, dtype="<u8").reshape(len(rows), words)


def packed(rows: Sequence[int]) -> Words:
    """In as few words as hold them."""
    return to_words(rows, words_of(rows))


def from_words(matrix: Words | NDArray[np.uint8]) -> list[int]:
    """The rows of an array of words or bytes, least significant first."""
    if matrix.dtype == np.uint64 and matrix.shape[1] == 1:
        return matrix.ravel().tolist()
    if not matrix.size:
        return [0] * len(matrix)
    rows = np.frombuffer(matrix.tobytes(), f"V{matrix.shape[1] * matrix.itemsize}").tolist()
    return list(map(int.from_bytes, rows, _LITTLE))


def to_bits(rows: Sequence[int], width: int) -> NDArray[np.uint8]:
    """Rows as a (len(rows), width) array of zeros and ones."""
    data = to_words(rows, words_for(width)).view(np.uint8)
    return np.unpackbits(data, axis=1, count=width, bitorder="little")


def from_bits(matrix: NDArray[np.uint8] | NDArray[np.bool_]) -> list[int]:
    """The rows of a two-dimensional array of zeros and ones."""
    return from_words(np.packbits(matrix, axis=1, bitorder="little"))


def entries(rows: Sequence[int]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The row and the column of every one, row by row."""
    if len(rows) > _SLAB:
        slabs = [(start, *entries(rows[start : start + _SLAB])) for start in range(0, len(rows), _SLAB)]
        return np.concatenate([start + own for start, own, _ in slabs]), np.concatenate([own for *_, own in slabs])
    data = packed(rows)
    own, word = np.nonzero(data)
    place = np.flatnonzero(np.unpackbits(data[own, word].view(np.uint8), bitorder="little"))
    return own[place >> 6], 64 * word[place >> 6] + (place & 63)


def from_entries(rows: NDArray[np.intp], columns: NDArray[np.intp], count: int) -> list[int]:
    """`count` rows with ones at these places. A place given twice cancels."""
    data = np.zeros((count, columns.max(initial=0) // 8 + 1), dtype=np.uint8)
    np.bitwise_xor.at(data.ravel(), rows * data.shape[1] + (columns >> 3), (1 << (columns & 7)).astype(np.uint8))
    return from_words(data)


def select(rows: Sequence[int], width: int, columns: Sequence[int] | NDArray[np.intp]) -> list[int]:
    """The rows with only these columns, in this order."""
    if len(rows) * width > 1 << 20 and native.best():
        flipped = transpose(rows, width)
        return transpose([flipped[column] for column in columns], len(rows))
    slabs = (to_bits(rows[start : start + _SLAB], width) for start in range(0, len(rows), _SLAB))
    return [row for slab in slabs for row in from_bits(slab.take(columns, axis=1))]


def transpose(rows: Sequence[int], width: int) -> list[int]:
    """The `width` columns, each as an int whose bit i comes from row i."""
    columns = [0] * width
    ones = sum(map(int.bit_count, rows))
    if ones < NATIVE_ROWS or ones * 1000 < len(rows) * width:
        for i, row in enumerate(polled(rows)):
            bit = 1 << i
            while row:
                j = row.bit_length() - 1
                columns[j] |= bit
                row ^= 1 << j
        return columns
    if module := native.best():
        flipped = np.empty((64 * words_for(width), words_for(len(rows))), dtype=np.uint64)
        module.transpose(to_words(rows, words_for(width)), flipped)
        return from_words(flipped[:width])
    for start in range(0, len(rows), _SLAB):
        poll()
        part = from_bits(np.ascontiguousarray(to_bits(rows[start : start + _SLAB], width).T))
        columns = [column | new << start for column, new in zip(columns, part, strict=True)]
    return columns


def overlapping_groups(supports: Sequence[int]) -> list[list[int]]:
    """Indices of `supports`, split into the finest groups that share no bit with each other."""
    if _are_plainly_connected(supports):
        return [list(range(len(supports)))]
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


def _are_plainly_connected(supports: Sequence[int]) -> bool:
    """A quick test for the usual case, which may miss."""
    reached = supports[0] if supports else 0
    for support in (*supports, *reversed(supports)):
        if support & reached:
            reached |= support
    return bool(reached) and all(support and not support & ~reached for support in supports)


def _eliminate(rows: Sequence[int], floor: int = 0, fully: bool = False) -> tuple[list[int], Words] | None:
    """Natively, where that pays: each row's pivot, or -1 if it has none from `floor` up, and the reduced rows."""
    if len(rows) < NATIVE_ROWS or not (module := native.best()):
        return None
    matrix, pivots = packed(rows), np.empty(len(rows), dtype=np.int32)
    module.eliminate(matrix, floor, fully, pivots, poll)
    return pivots.tolist(), matrix


class Span:
    """A growing subspace, kept in echelon form with each row's highest bit as its pivot."""

    def __init__(self, rows: Iterable[int] = ()) -> None:
        rows = list(rows)
        self._rows: dict[int, int] = {}
        if done := _eliminate(rows, fully=True):
            self._rows = {row.bit_length(): row for row in from_words(done[1]) if row}
        else:
            for row in polled(rows):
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
        rows = self._rows
        while pivot := rows.get(row.bit_length()):  # `residue`, without the cost of a call
            row ^= pivot
        if row:
            rows[row.bit_length()] = row
        return bool(row)

    def reduced(self) -> list[int]:
        """The reduced echelon basis, by ascending pivot: no row has a one at another's pivot."""
        done: dict[int, int] = {}
        pivots = 0
        for length in polled(sorted(self._rows)):
            row = self._rows[length]
            for pivot in bits(row & pivots):
                row ^= done[pivot]
            done[length - 1] = row
            pivots |= 1 << (length - 1)
        return list(done.values())

    def remainders(self, rows: Sequence[int]) -> list[int]:
        """The rows with every pivot cleared: a linear map that is zero exactly on members."""
        table = [0] * max(self._rows, default=0)
        pivots = 0
        for row in self.reduced():
            table[row.bit_length() - 1] = row
            pivots |= 1 << row.bit_length() - 1
        return [row ^ part for row, part in zip(rows, multiply([row & pivots for row in rows], table), strict=True)]


def independent_places(rows: Sequence[int]) -> list[int]:
    """The places of the rows that are independent of those before them."""
    if done := _eliminate(rows):
        return [i for i, pivot in enumerate(done[0]) if pivot >= 0]
    span = Span()
    return [i for i, row in enumerate(polled(rows)) if span.add(row)]


def independent(rows: Iterable[int]) -> list[int]:
    """The rows that are independent of those before them."""
    rows = list(rows)
    return [rows[i] for i in independent_places(rows)]


def extension(basis: Sequence[int], rows: Sequence[int]) -> list[int]:
    """Those of `rows` that are independent of `basis` and of each other."""
    return [rows[i - len(basis)] for i in independent_places([*basis, *rows]) if i >= len(basis)]


def _tagged(rows: Sequence[int]) -> list[int]:
    return [row << len(rows) | 1 << i for i, row in enumerate(rows)]


def dependencies(rows: Sequence[int]) -> list[int]:
    """A basis of the selections of `rows` that sum to zero."""
    tagged = _tagged(rows)
    if done := _eliminate(tagged, floor=len(rows)):
        return from_words(done[1][np.array(done[0]) < 0, : words_for(len(rows))])
    span = Span()
    found = []
    for row in map(span.residue, polled(tagged)):
        if row >> len(rows):
            span.add(row)
        else:
            found.append(row)
    return found


def inverse(rows: Sequence[int], width: int | None = None) -> list[int]:
    """Of independent rows, square unless `width` is given. A sum of them times this says which they were."""
    count, table = len(rows), [0] * (width or len(rows))
    tags = (1 << count) - 1
    for row in Span(_tagged(rows)).reduced():
        table[row.bit_length() - 1 - count] = row & tags
    return table


def reduced_on(rows: Sequence[int], order: Sequence[int] | NDArray[np.intp]) -> dict[int, int]:
    """The reduced basis, by pivot, that takes its pivots as early as it can in this order of all the columns."""
    columns = np.asarray(order)[::-1]
    basis = Span(select(rows, len(columns), columns)).reduced()[::-1]
    pivots = columns[[row.bit_length() - 1 for row in basis]].tolist()
    return dict(zip(pivots, select(basis, len(columns), np.argsort(columns)), strict=True))
