"""MacKay's alist: the numbers of columns and rows, their weights, and the places of the entries, counted from 1.

Over GF(4), either the first line ends in 4 and each place is followed by its entry, or all entries come after the
places: those of the rows, and then those of the columns.
"""

import re
from collections.abc import Iterator
from itertools import islice

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.pauli import MAX_OPERATORS
from codequest_gpu.errors import InputError
from codequest_gpu.formats.codes import gf4
from codequest_gpu.formats.codes.options import ReadOptions
from codequest_gpu.formats.codes.parts import MAX_COLUMNS, Content, Matrix, Part, Reading
from codequest_gpu.formats.document import Document, Piece, lines_of
from codequest_gpu.formats.sections.titles import data_lines, has_prose
from codequest_gpu.formats.unwrap.plain import plain

_Entries = dict[tuple[int, int], int]  # from (row, column), in the order listed


def recognizes(text: str) -> bool:
    """Whether the sizes and the two largest weights are followed by as many weights as the sizes count."""
    lines = (re.split("#|//|%", line.text)[0] for line in islice(lines_of(text), 40))
    head = [re.findall(r"\d+", line) for line in lines if re.fullmatch(r"[\s,;]*\d[\d\s,;]*", line)][:4]
    if len(head) < 4 or len(head[0]) > 3 or len(head[1]) != 2:
        return False
    return head[0][:2] == [str(len(head[2])), str(len(head[3]))]


def read(document: Document, options: ReadOptions) -> Reading:
    document = plain(document)
    lines = data_lines(document, lambda line: has_prose(line.text))
    numbers = _Numbers(document, (word for line in lines for word in line.words()))
    width = numbers.take("the number of columns", 1, MAX_COLUMNS)
    height = numbers.take("the number of rows", 0, MAX_OPERATORS)
    order = numbers.take("the order of the field", 2, 1 << 30) if len(lines[0].words()) == 3 else None
    if order not in (None, 2, 4):
        raise document.error(lines[0].first, f"the field has order {order}, and only qubit codes can be read")
    heaviest_column = numbers.take("the largest column weight", 0, height)
    heaviest_row = numbers.take("the largest row weight", 0, width)
    column_weights = [numbers.take("a column weight", 0, heaviest_column) for _ in range(width)]
    row_weights = [numbers.take("a row weight", 0, heaviest_row) for _ in range(height)]

    numbers.skip_zeros()  # they pad the lists
    by_column: _Entries = {}
    for j, weight in enumerate(column_weights):
        for _ in range(weight):
            i = numbers.take("a row number", 1, height) - 1
            by_column[i, j] = numbers.take("an entry", 1, order - 1) if order else 1
    by_row: _Entries = {}
    for i, weight in enumerate(row_weights):
        for _ in range(weight):
            j = numbers.take("a column number", 1, width) - 1
            entry = numbers.take("an entry", 1, order - 1) if order else 1
            if by_column.get((i, j)) != entry or (i, j) in by_row:
                raise numbers.error(f"the list of row {i + 1} disagrees with the lists of the columns")
            by_row[i, j] = entry
    if missing := by_column.keys() - by_row.keys():
        raise numbers.error(f"the list of row {min(missing)[0] + 1} disagrees with the lists of the columns")
    by_row = _with_later_entries(numbers, by_row, by_column)
    return Reading(document.name, [Part(_content(document, width, height, by_row, order, options))], document.notes)


class _Numbers:
    def __init__(self, document: Document, words: Iterator[Piece]) -> None:
        self._document, self._words, self._last = document, words, 0

    def take(self, what: str, least: int, most: int) -> int:
        word = next(self._words, None)
        if word is None:
            raise self._document.error(len(self._document.text.rstrip()), f"the file ends before {what}")
        self._last = word.start
        return self._document.count(word, what, least, most)

    def skip_zeros(self) -> None:
        self._words = (word for word in self._words if word.text != "0")

    def rest(self, most: int) -> list[str]:
        words = list(islice(self._words, most))
        self._last = words[0].start if words else self._last
        return [word.text for word in words]

    def error(self, message: str) -> InputError:
        return self._document.error(self._last, message)


def _with_later_entries(numbers: _Numbers, by_row: _Entries, by_column: _Entries) -> _Entries:
    count = len(by_row)
    later = numbers.rest(2 * count + 1)
    if not later:
        return by_row
    if len(later) == 2 * count and set(later) <= {"1", "2", "3"}:
        entries = dict(zip(by_row, map(int, later[:count]), strict=True))
        if entries == dict(zip(by_column, map(int, later[count:]), strict=True)):
            return entries
    raise numbers.error("more numbers than the weights call for")


def _content(
    document: Document, width: int, height: int, entries: _Entries, order: int | None, options: ReadOptions
) -> Content:
    planes: list[list[list[int]]] = [[[] for _ in range(height)] for _ in range(2)]
    for (i, j), entry in entries.items():
        for bit, plane in enumerate(planes):
            plane[i] += [j] * (entry >> bit & 1)
    ones, omegas = ([gf2.row_of(row) for row in plane] for plane in planes)
    if options.quaternary or order == 4:
        return gf4.operators(document.name, width, ones, omegas, options)
    if any(omegas):
        raise InputError(f"{document.name}: its entries run up to {max(entries.values())}; {gf4.CHOICE}")
    return Matrix(width, tuple(ones), ambiguous=True)
