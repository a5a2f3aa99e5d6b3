"""Pauli strings as people and Stim write them: `XZZXI`, `+XZ_Y`, `X ⊗ Z`, `-iX0*Z3`, and lists of them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from codequest_gpu.algebra.pauli import MAX_OPERATORS, MAX_QUBITS, Paulis
from codequest_gpu.formats import dense, indexed, spacing, typed_text
from codequest_gpu.formats.document import Document, Piece
from codequest_gpu.formats.measurements import (
    TOO_MANY_OPERATORS,
    TOO_MANY_QUBITS,
    Measurements,
    measurements,
    operator_of,
)

_NAME = re.compile(r"""\s*(?![IXYZixyz._]+[:=]\S)[A-Za-z]\w*\s*[:=](?=.*[^\s,;])|\s*[-*•] (?=[+"'-])""")
_ROW_KEY = re.compile(r"""\s*["']?([A-HJ-Wa-hj-w][A-Za-z_]*|)([0-9]{1,6})["']?[.):]?(?:\s*[,;]|\s)""")
_CELL = re.compile(r"""(?:^|(?<=[,;]))[^,;]*""")
_QUOTED = re.compile(r""""[^"]*"|'[^']*'""")
_SINGLE = re.compile(r"""[\s"']*+(?:[+-]?(?:[IXYZixyz._]|[IXYZixyz]_{0,2}[0-9]+)|[+-]1?)?[\s"']*""")
_SIGN = re.compile(r"""[\s"']*([+-](?:1(?![0-9]))?)?[\s*,;]*""")
_STRAY = re.compile(r"""[^IXYZixyz._\s*⊗"',;]""")
_GAPS = re.compile(r"""[\s*⊗"',;]+""")
_EMPTY_CELL = re.compile(r"""(?:^|(?<=[,;]))[ "']*(?=[,;])|(?:^|(?<=\t))(?=\t)""")


class _String(NamedTuple):
    """Letters as typed, after any sign."""

    start: int
    letters: str
    signed: bool


def read_tidy(document: Document) -> Measurements | None:
    """A quick way through what programs write: nothing but lines over IXYZ, all of one length. Else None."""
    if not re.fullmatch(r"[IXYZ\n]*", document.text):
        return None
    lines = document.text.split()
    if not 1 < len(lines) <= MAX_OPERATORS or len(set(map(len, lines))) > 1 or not 1 < len(lines[0]) <= MAX_QUBITS:
        return None
    return measurements(document.name, Paulis.from_strings(lines), document.notes)


def read(document: Document, detect_dense: bool = False) -> Measurements:
    """With `detect_dense`, spaces are identities where `spacing` finds that they are."""
    lines = typed_text.body(document, typed_text.plain(document.text), dense.is_title)
    pieces, listed = typed_text.records(document, _without_names(document, lines))
    pieces = list(islice(_operators(document, pieces, listed), MAX_OPERATORS + 1))
    if len(pieces) > MAX_OPERATORS:
        raise document.error(pieces[-1].first, TOO_MANY_OPERATORS)
    if detect_dense and (rows := spacing.as_dense(document, pieces)):
        strings = [dense.letters(document, row) for row in rows]
        qubits = max(map(len, strings))
        return measurements(document.name, Paulis(qubits, dense.padded(strings, qubits)), document.notes)

    products: dict[int, list[tuple[int, str]]] = {}
    typed: dict[int, _String] = {}
    for i, operator in enumerate(pieces):
        sign = _SIGN.match(operator.text)
        assert sign is not None
        rest = Piece(operator.start + sign.end(), operator.text[sign.end() :])
        if phase := re.match(r"(?:i[\s*]*)?(?=[IXYZixyz]_{0,2}[0-9])", rest.text):
            products[i] = indexed.factors(document, Piece(rest.start + phase.end(), rest.text[phase.end() :]))
        else:
            typed[i] = _string(document, rest if sign[1] else operator, signed=bool(sign[1]))
    strings = _without_phases(document, list(typed.values()))
    highest = max((qubit for factors in products.values() for qubit, _ in factors), default=-1)
    qubits = max([highest + 1, *map(len, strings)])
    if not any("." in string.letters for string in typed.values()):
        for string, letters in zip(typed.values(), strings, strict=True):
            if len(letters) < qubits:
                message = f"{len(letters)} letters for {qubits} qubits; short rows are padded with identities"
                document.note(string.start, message)
                break
    operators = dict(zip(typed, dense.padded(strings, qubits), strict=True))
    operators |= {i: operator_of(factors, qubits) for i, factors in products.items()}
    paulis = Paulis(qubits, tuple(operators[i] for i in range(len(operators))))
    return measurements(document.name, paulis, document.notes)


def plain_text(strings: Iterable[str]) -> str:
    return "".join(f"{string}\n" for string in strings)


def stim_text(strings: Iterable[str]) -> str:
    return "".join(f"+{string.replace('I', '_')}\n" for string in strings)


def _without_names(document: Document, lines: list[Piece]) -> list[Piece]:
    """Drop `g1:` or `S =` before an operator, and a first column that counts the rows."""
    keys = [key for line in lines if (key := _ROW_KEY.match(line.text))]
    counted = len(keys) == len(lines) > 1 and all(
        key[1] == keys[0][1] and int(key[2]) == int(keys[0][2]) + i for i, key in enumerate(keys)
    )
    names = [_NAME.match(line.text) for line in lines]
    if counted and not any(names):
        document.note(lines[0].start, "the first column is taken for row numbers")
        names = list(keys)
    # A tab for the blank keeps it from being read as identities.
    return [
        Piece(line.start + name.end() - 1, "\t" + line.text[name.end() :]) if name else line
        for line, name in zip(lines, names, strict=True)
    ]


def _operators(document: Document, pieces: Sequence[Piece], listed: bool) -> Iterator[Piece]:
    """Split at commas, semicolons and quotes, unless they only part the letters of one operator."""
    for piece in pieces:
        if not any(mark in piece.text for mark in ",;\"'"):
            yield Piece(piece.first, piece.text.lstrip()) if listed else piece
            continue
        in_quotes = not _QUOTED.sub("", piece.text).strip(" \t,;")
        cells = [piece.part(match) for match in (_QUOTED if in_quotes else _CELL).finditer(piece.text)]
        cells = [cell for cell in cells if cell.text.strip(" \t\"'")]
        if not (listed and in_quotes) and all(_SINGLE.fullmatch(cell.text) for cell in cells):
            yield piece
            continue
        if len(cells) > 1 and not (listed and in_quotes):
            _check_cells(document, cells)
            if len(pieces) > 1 and not listed:
                document.note(piece.start, f"read as {len(cells)} operators")
        for cell in cells:
            if in_quotes:
                yield Piece(cell.start + 1, cell.text[1:-1])
            else:
                yield Piece(cell.first, cell.text.lstrip()) if listed or len(cells) > 1 else cell


def _check_cells(document: Document, cells: Sequence[Piece]) -> None:
    """Refuse `X,Z,ZX,I`: a lost comma must not turn one operator into four."""
    for cell in cells:
        if not indexed.FACTOR.search(cell.text) and (stray := _STRAY.search(re.sub("[+-]", " ", cell.text))):
            raise dense.not_a_letter(document, cell.part(stray))
    single = [bool(_SINGLE.fullmatch(cell.text)) for cell in cells]
    if any(single):
        raise document.error(
            cells[single.index(False)].first,
            "single letters and longer strings share this line, so it could be one operator or several; "
            "put one operator on each line",
        )


def _string(document: Document, piece: Piece, signed: bool) -> _String:
    if stray := _STRAY.search(piece.text):
        raise dense.not_a_letter(document, piece.part(stray))
    # Leading tabs are an indent; any other empty cell before a letter would shift the qubits.
    row = Piece(piece.first, piece.text.strip().rstrip(" \t,;\"'"))
    if any(mark in row.text for mark in ",;\t") and (empty := _EMPTY_CELL.search(row.text)):
        raise document.error(row.start + empty.start(), "an empty cell; write I for an identity")
    letters = _GAPS.sub("", piece.text)
    if not letters:
        raise document.error(piece.first, "expected Pauli letters")
    if len(letters) > MAX_QUBITS + letters.startswith("i"):
        raise document.error(piece.first, TOO_MANY_QUBITS)
    return _String(piece.first, letters, signed)


def _without_phases(document: Document, strings: Sequence[_String]) -> list[str]:
    """Strings over IXYZ. A leading `i` is Stim's phase or a lower-case identity, as the other rows show."""

    def doubtful(string: _String) -> bool:
        rest = string.letters[1:]
        return string.letters[0] == "i" and bool(rest) and (string.signed or not re.search("[ixyz.]", rest))

    widths = {len(string.letters) for string in strings if not doubtful(string)}
    small_identities = any("i" in string.letters[1:] for string in strings)
    results = []
    for string in strings:
        letters = string.letters
        if doubtful(string):
            if string.signed and not small_identities and not re.search("[xyz]", letters):
                is_phase = True
            elif widths in ({len(letters)}, {len(letters) - 1}):
                is_phase = len(letters) not in widths
            elif string.signed:
                raise document.error(string.start, "this 'i' could be a phase or an identity; use capitals")
            else:
                is_phase = not small_identities
            if is_phase and not string.signed:
                document.note(string.start, "the leading 'i' is read as a phase; write I for an identity")
            letters = letters[is_phase:]
        results.append(dense.letters(document, Piece(string.start, letters)))
    return results
