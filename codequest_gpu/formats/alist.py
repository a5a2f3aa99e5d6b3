"""MacKay's alist: the numbers of columns and rows, their weights, and the ones of each, counted from 1."""

import re
from collections.abc import Iterator
from itertools import islice

from codequest_gpu.algebra.pauli import MAX_OPERATORS
from codequest_gpu.formats import typed_text
from codequest_gpu.formats.binary import MAX_COLUMNS, Matrix
from codequest_gpu.formats.document import Document, Piece, lines_of
from codequest_gpu.formats.measurements import row_of


def recognizes(text: str) -> bool:
    """Whether two lines of two numbers are followed by as many weights as the first line counts."""
    numeric = (line for line in islice(lines_of(text), 20) if not re.search(r"[^\d\s,;]", line.text))
    head = [re.findall(r"\d+", line.text) for line in islice(numeric, 4)]
    if len(head) < 4 or len(head[1]) != 2:
        return False
    return head[0] == [str(len(head[2])), str(len(head[3]))]


def read(document: Document) -> Matrix:
    text = typed_text.plain(document.text)
    lines = typed_text.body(document, text, lambda line, _: typed_text.has_prose(line.text))
    words = (word for line in lines for word in line.words())

    def take(source: Iterator[Piece], what: str, least: int, most: int) -> int:
        word = next(source, None)
        if word is None:
            raise document.error(len(text.rstrip()), f"the file ends before {what}")
        return document.count(word, what, least, most)

    width = take(words, "the number of columns", 1, MAX_COLUMNS)
    height = take(words, "the number of rows", 0, MAX_OPERATORS)
    heaviest_column = take(words, "the largest column weight", 0, height)
    heaviest_row = take(words, "the largest row weight", 0, width)
    column_weights = [take(words, "a column weight", 0, heaviest_column) for _ in range(width)]
    row_weights = [take(words, "a row weight", 0, heaviest_row) for _ in range(height)]
    entries = (word for word in words if word.text != "0")  # zeros pad the lists
    by_row: list[set[int]] = [set() for _ in range(height)]
    for j, weight in enumerate(column_weights):
        for _ in range(weight):
            by_row[take(entries, "a row number", 1, height) - 1].add(j)
    for i, weight in enumerate(row_weights):
        listed = list(islice(entries, weight))
        columns = {document.count(word, "a column number", 1, width) - 1 for word in listed}
        if columns != by_row[i] or len(columns) != weight:
            offset = listed[0].start if listed else len(text.rstrip())
            raise document.error(offset, f"the list of row {i + 1} disagrees with the lists of the columns")
    if extra := next(entries, None):
        raise document.error(extra.start, "more numbers than the weights call for")
    rows = tuple(row_of(list(columns)) for columns in by_row)
    return Matrix(document.name, width, rows, tuple(document.notes), ambiguous=True)
