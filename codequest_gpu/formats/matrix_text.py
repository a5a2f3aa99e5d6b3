"""A matrix of zeros and ones as text: CSV, `numpy.savetxt`, a printed array, or `[1 0|0 1]`."""

import re
from collections.abc import Iterator

from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.errors import InputError
from codequest_gpu.formats import typed_text
from codequest_gpu.formats.binary import MAX_COLUMNS, Matrix
from codequest_gpu.formats.document import Document, Piece, quoted
from codequest_gpu.formats.measurements import TOO_MANY_QUBITS

_WORD = re.compile(r"""[^\s,;|"']+""")
_BIT = re.compile(r"[+-]?(0)(?:\.0*)?(?:e[+-]?0+)?|\+?(1)(?:\.0*)?(?:e[+-]?0+)?|(false)|(true)", re.IGNORECASE)
_GAPS = str.maketrans("", "", " \t,;|\"'")
_DECIMAL_COMMAS = re.compile(r"\s*[01],0+(?:e\+0+)?(?:[;\t][01],0+(?:e\+0+)?)+\s*")
_EMPTY_CELL = re.compile(r"""(?:^|[,;])[ "']*[,;]""")


def read(document: Document) -> Matrix:
    text = typed_text.plain(document.text)
    lines = typed_text.body(document, text, _is_title)
    header = text[: lines[0].start].rstrip().rpartition("\n")[2] if lines else ""
    if re.match(r'(?:"")?[,;\t]', header) and all(
        re.match(rf"""\s*"?{i}"?[,;\t]""", line.text) for i, line in enumerate(lines)
    ):  # the index column of a data frame
        lines = [line.part(cells, 1) for line in lines if (cells := re.search(r"[,;\t](.*)", line.text))]
    pieces = typed_text.records(document, lines).pieces
    if len(pieces) == 1:
        pieces = list(_rows_of_one_line(pieces[0]))
    if not pieces:
        raise InputError(f"{document.name}: no matrix rows found")
    layout = _header_layout(document, header, lines[0].start - 1)
    named = len(_WORD.findall(header)) if layout else None
    rows, columns = [], 0
    for piece in pieces:
        digits = _digits(document, piece)
        columns = columns or len(digits)
        if named not in (None, len(digits)):
            raise document.error(piece.first, f"this row has {len(digits)} entries and the header has {named}")
        if len(digits) != columns:
            raise document.error(piece.first, f"this row has {len(digits)} entries and the first has {columns}")
        if piece.text.count("|") == 1:
            bar = piece.text.index("|")
            if 2 * len(_digits(document, Piece(piece.start, piece.text[:bar]))) != columns:
                raise document.error(piece.start + bar, "the X and Z parts differ in length")
            layout = "blocks"
        rows.append(int(digits[::-1], 2))
    return Matrix(document.name, columns, tuple(rows), tuple(document.notes), layout)


def text_of(paulis: Paulis, separator: str) -> str:
    """The (X|Z) matrix, one row a line."""
    return "".join(separator.join(f"{row:0{2 * paulis.qubits}b}"[::-1]) + "\n" for row in paulis.rows)


def _is_title(line: Piece, sample: Piece) -> bool:
    words = _WORD.findall(re.sub(r"[\[\](){}]", " ", line.text))
    if all(_BIT.fullmatch(word) or not word.strip("01") for word in words):
        return False
    width = len(_WORD.findall(sample.text))
    if len(words) > 2 and any(words == [str(i + first) for i in range(len(words))] for first in (0, 1)):
        return True  # column numbers
    if len(words) == 2 and all(word.isdigit() for word in words):  # the shape
        return words[1] in (str(width), str(len(sample.text.translate(_GAPS))))
    bits = sum(len(word) - len(word.lstrip("01")) for word in words)
    named_columns = all(re.fullmatch(r"[^\W\d]+[_ ]?\d*", word) for word in words)
    if named_columns:
        return not any(word.lower() in ("true", "false") or re.search("[01]{3}", word) for word in words[:9])
    return typed_text.has_prose(line.text) and bits < 4


def _header_layout(document: Document, header: str, offset: int) -> str | None:
    """The layout that column names such as `x1,z1,x2,z2` show."""
    names = _WORD.findall(header.lower())
    if len(names) < 4 or not all(re.fullmatch(r"[xz]_?\d*", name) for name in names):
        return None
    kinds, half = "".join(name[0] for name in names), len(names) // 2
    if len(set(kinds)) == 1:
        return None
    if kinds not in ("x" * half + "z" * half, "xz" * half):
        raise document.error(offset - len(header), "the columns must run x1 x2 ... z1 z2 ... or x1 z1 x2 z2 ...")
    return "interleaved" if kinds == "xz" * half else "blocks"


def _rows_of_one_line(piece: Piece) -> Iterator[Piece]:
    """`1 0; 0 1` and `10, 01` are two rows each, and `1, 0, 0, 1` is one."""
    for separator in ";,":
        parts = [piece.part(match) for match in re.finditer(f"[^{separator}]+", piece.text)]
        parts = [part for part in parts if _WORD.search(part.text)]
        single = any(_BIT.fullmatch(part.text.strip(" \t\"'")) for part in parts)
        if len(parts) > 1 and not single:
            return iter(parts)
    return iter([piece])


def _digits(document: Document, piece: Piece) -> str:
    text = piece.text.rstrip(" \t,;")
    if ",0" in text and _DECIMAL_COMMAS.fullmatch(text):
        text = text.replace(",", ".")
    if empty := _EMPTY_CELL.search(text):
        raise document.error(piece.start + empty.end() - 1, "an empty cell; write 0 or 1")
    digits = text.translate(_GAPS)
    if digits.strip("01"):
        digits = "".join(_bit(document, piece.part(word)) for word in _WORD.finditer(text))
    elif (run := re.search("[01]{2,}", text)) and len(re.findall("(?<![01])[01](?![01])", text)) > 1:
        # Among single digits, "10" is a number or a lost separator, not two entries.
        raise _not_a_bit(document, piece.part(run))
    if not digits:
        raise document.error(piece.first, "expected zeros and ones")
    if len(digits) > MAX_COLUMNS:
        raise document.error(piece.first, TOO_MANY_QUBITS)
    return digits


def _bit(document: Document, word: Piece) -> str:
    if bit := _BIT.fullmatch(word.text):
        return "0" if bit[1] or bit[3] else "1"
    if not word.text.strip("01"):
        return word.text
    if (stray := re.match("[01]{2,}(.)", word.text)) and stray[1] not in "01.":
        word = word.part(stray, 1)
    raise _not_a_bit(document, word)


def _not_a_bit(document: Document, word: Piece) -> InputError:
    return document.error(word.start, f"a matrix entry must be 0 or 1, not {quoted(word.text)}")
