"""The original CodeQuest's dense format: one character a qubit, a space being an identity."""

import re
from collections.abc import Sequence

from codequest_gpu.algebra import pauli
from codequest_gpu.algebra.pauli import MAX_QUBITS, Paulis
from codequest_gpu.formats.codes.options import ReadOptions
from codequest_gpu.formats.codes.parts import TOO_MANY_QUBITS, Operators
from codequest_gpu.formats.document import Document, Piece, quoted
from codequest_gpu.formats.sections.cutting import Section
from codequest_gpu.formats.sections.lists import unindented
from codequest_gpu.formats.sections.titles import has_prose

CAPITALS = str.maketrans("ixyz._ ", "IXYZIII")
_STRAY = re.compile(r"[^IXYZixyz._ ]")


def parse(document: Document, sections: Sequence[Section], options: ReadOptions) -> Operators:
    pieces = unindented([row for section in sections for row in section.rows])
    return operators(document, [Piece(piece.start, piece.text.rstrip()) for piece in pieces])


def operators(document: Document, rows: Sequence[Piece]) -> Operators:
    strings = [letters(document, row) for row in rows]
    qubits = max(map(len, strings), default=0)
    return Operators(Paulis(qubits, padded(strings, qubits)), open_ended=True)


def letters(document: Document, piece: Piece) -> str:
    """The string over IXYZ of one dense row."""
    if stray := _STRAY.search(piece.text):
        raise not_a_letter(document, piece.part(stray))
    if len(piece.text) > MAX_QUBITS:
        raise document.error(piece.start + MAX_QUBITS, TOO_MANY_QUBITS)
    return piece.text.translate(CAPITALS)


def not_a_letter(document: Document, stray: Piece) -> Exception:
    return document.error(stray.start, f"{quoted(stray.text)} is not a Pauli letter (I, X, Y, Z, '.' or '_')")


def padded(strings: Sequence[str], qubits: int) -> tuple[int, ...]:
    return tuple(pauli.from_string(string.ljust(qubits, "I")) for string in strings)


def is_title(line: Piece, sample: Piece) -> bool:
    """Whether a line is neither an operator nor a mistyped one."""
    text = line.text.strip(" \t\"'[],;+-")
    if not re.search(r"[IXYZixyz._]", text):
        # Digits and rules are titles; a run of wrong letters as long as an operator is not.
        return has_prose(text) or not (text.isalpha() and len(text) == len(sample.text.strip()))
    if re.fullmatch(r"(?:[A-HJ-Wa-hj-w]_?[XZxz]|[XZxz])\s*:", text):  # "Hx:"
        return True
    words = re.findall(r"[^\s,;:=\"'+-]+", text)
    widths = {len(word) for word in re.findall(r"[IXYZixyz._]{2,}", sample.text)}
    for word in words:
        marks = sum(letter in "IXYZixyz._" for letter in word)
        if marks == len(word) and (len(word) in widths or re.search(r"[XYZ][I._]|[I._][XYZ]", word)):
            return False
        if word.isupper() and len(word) in widths and 2 * marks > len(word) > 3:
            return False
    factors = re.findall(r"(?<![A-Za-z])[XYZ]_?\d|(?<!\S)[IXYZ](?= [IXYZ](?!\S))", text)
    return has_prose(text) and len(factors) < 2
