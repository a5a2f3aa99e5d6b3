"""Pauli strings as people and Stim write them: `XZZXI`, `+XZ_Y`, `X ⊗ Z`, `-iX0*Z3`, and lists of them."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from codequest_gpu.algebra.pauli import MAX_OPERATORS, MAX_QUBITS, Paulis
from codequest_gpu.formats.codes.options import ReadOptions
from codequest_gpu.formats.codes.parts import TOO_MANY_OPERATORS, TOO_MANY_QUBITS, Operators, Part, Reading, operator_of
from codequest_gpu.formats.codes.typed import dense, indexed, spacing, splitting
from codequest_gpu.formats.document import Document, Piece
from codequest_gpu.formats.sections.cutting import Section
from codequest_gpu.formats.unwrap.products import FIRST_LABEL

_DATA = re.compile(r"""(?:[\s\[\](){}<>⟨⟩"',;*⊗·+\-IXYZixyz._\d]++|(?<=\s)and(?=\s))*+""")
_SIGN = re.compile(r"""[\s"']*([+-](?:1(?![0-9]))?)?[\s*,;]*""")
_GAPS = re.compile(r"""[\s*⊗"',;]+""")
_EMPTY_CELL = re.compile(r"""(?:^|(?<=[,;]))[ "']*(?=[,;])|(?:^|(?<=\t))(?=\t)""")
_TIDY_PRODUCTS = re.compile(r"(?:[XYZ][0-9]{1,5}(?:[ \n]|\Z))++")
_TIDY_LINES = 1000


class _String(NamedTuple):
    """Letters as typed, after any sign."""

    start: int
    letters: str
    signed: bool


def is_data(text: str) -> bool:
    return bool(_DATA.fullmatch(text) and (re.search("[IXYZixyz]", text) or re.fullmatch(r"[\s+-]*[._]+\s*", text)))


def read_tidy(document: Document) -> Reading | None:
    """A quick way through what programs write: one block of lines over IXYZ, all of one length. Else None."""
    if not re.fullmatch(r"[IXYZ\n]*", document.text) or "\n\n" in document.text.strip():
        return None
    lines = document.text.split()
    if not 1 < len(lines) <= MAX_OPERATORS or len(set(map(len, lines))) > 1 or not 1 < len(lines[0]) <= MAX_QUBITS:
        return None
    return Reading(document.name, [Part(Operators(Paulis.from_strings(lines), open_ended=True))])


def read_tidy_products(document: Document, options: ReadOptions) -> Reading | None:
    """The same for a long list of products such as `X3 Z17`, one a line. Else None."""
    if options.first_index or document.text.count("\n") < _TIDY_LINES or not _TIDY_PRODUCTS.fullmatch(document.text):
        return None
    products = [[(int(factor[1:]), factor[0]) for factor in line.split()] for line in document.text.splitlines()]
    qubits = max(max(factors)[0] for factors in products) + 1
    if qubits > MAX_QUBITS or len(products) > MAX_OPERATORS or any(len(dict(own)) < len(own) for own in products):
        return None
    paulis = Paulis(qubits, tuple(operator_of(factors, qubits) for factors in products))
    return Reading(document.name, [Part(Operators(paulis, open_ended=True, numbered=True))])


def parse(document: Document, sections: Sequence[Section], options: ReadOptions) -> Operators:
    """Unless a format is given, spaces are identities where `spacing` finds that they are."""
    pieces = list(islice(splitting.operators(document, sections, options.format), MAX_OPERATORS + 1))
    if len(pieces) > MAX_OPERATORS:
        raise document.error(pieces[-1].first, TOO_MANY_OPERATORS)
    pieces = _without_full_stops(document, pieces)
    if options.format is None and (rows := spacing.as_dense(document, pieces)):
        return dense.operators(document, rows)

    first = _first_index(document, pieces, options)
    products: dict[int, list[tuple[int, str]]] = {}
    typed: dict[int, _String] = {}
    for i, operator in enumerate(pieces):
        sign = _SIGN.match(operator.text)
        assert sign is not None
        rest = operator.cut(sign.end())
        if phase := re.match(r"(?:i[\s*]*)?(?=[IXYZixyz]_{0,2}[0-9])", rest.text):
            products[i] = indexed.factors(document, rest.cut(phase.end()), first)
        else:
            typed[i] = _string(document, rest if sign[1] else operator, signed=bool(sign[1]))
    if document.labels:
        if typed:
            raise document.error(pieces[min(typed)].first, indexed.UNLABELED)
        place = {label: i for i, label in enumerate(_labels(document, products.values()))}
        factors = ([(place[document.labels[q]], letter) for q, letter in own] for own in products.values())
        return Operators(Paulis(len(place), tuple(operator_of(own, len(place)) for own in factors)), tuple(place))
    strings = _without_phases(document, list(typed.values()))
    highest = max((qubit for own in products.values() for qubit, _ in own), default=-1)
    qubits = max([highest + 1, *map(len, strings)])
    if not any("." in string.letters for string in typed.values()):
        for string, letters in zip(typed.values(), strings, strict=True):
            if len(letters) < qubits:
                message = f"{len(letters)} letters for {qubits} qubits; short rows are padded with identities"
                document.note(string.start, message)
                break
    operators = dict(zip(typed, dense.padded(strings, qubits), strict=True))
    operators |= {i: operator_of(own, qubits) for i, own in products.items()}
    paulis = Paulis(qubits, tuple(operators[i] for i in range(len(operators))))
    return Operators(paulis, open_ended=True, numbered=bool(products))


def _labels(document: Document, products: Iterable[list[tuple[int, str]]]) -> list[str]:
    """In the order in which they first appear, or in ascending order if all are integers."""
    used = list(dict.fromkeys(document.labels[qubit] for factors in products for qubit, _ in factors))
    return sorted(used, key=int) if all(re.fullmatch(r"[+-]?[0-9]{1,18}", label) for label in used) else used


def _without_full_stops(document: Document, pieces: list[Piece]) -> list[Piece]:
    """A dot at the end is an identity, unless it could only add a qubit that nothing touches and no other row has."""
    texts = [piece.text.rstrip() for piece in pieces]
    dotted = [i for i, text in enumerate(texts) if text.endswith(".")]
    stops = {i for i in dotted if texts[i][-2:-1].isdigit()}
    if dotted and not document.itemized:
        lengths = [len(_GAPS.sub("", text).lstrip("+-")) for text in texts]
        longest = max(lengths)
        widest = [i for i, length in enumerate(lengths) if length == longest]
        spelled_out = any("I" in text for text in texts) and not any("." in text[:-1] for text in texts)
        last_alone = widest == [len(texts) - 1] != [0] and longest - 1 in lengths
        if set(widest) <= set(dotted) - stops and (spelled_out or last_alone):
            stops |= set(widest)
            document.note(pieces[widest[0]].first, "the final '.' is read as a full stop; write I for an identity")
    return [Piece(piece.start, texts[i][:-1]) if i in stops else piece for i, piece in enumerate(pieces)]


def _first_index(document: Document, pieces: Sequence[Piece], options: ReadOptions) -> int:
    """Papers count from 1, so LaTeX does if it has no qubit 0."""
    if document.labels or options.first_index is not None or not document.typeset:
        return FIRST_LABEL if document.labels else options.first_index or 0
    numbered = [(piece, factor[2]) for piece in pieces for factor in indexed.FACTOR.finditer(piece.text)]
    if not numbered or not all(number.strip("0") for _, number in numbered):
        return 0
    document.note(numbered[0][0].first, "qubits are taken to count from 1; give `first_index=0` if they do not")
    return 1


def _string(document: Document, piece: Piece, signed: bool) -> _String:
    if stray := splitting.STRAY.search(piece.text):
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
