"""What the line-by-line formats share: comments, headings, pasted lists and look-alike characters.

Whatever is dropped is overwritten with spaces, so an offset still points into the user's own text.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from codequest_gpu.algebra.pauli import MAX_OPERATORS
from codequest_gpu.formats.document import Document, Piece, lines_of, quoted
from codequest_gpu.formats.measurements import TOO_MANY_OPERATORS

_PUNCTUATION = {
    **dict.fromkeys(map(ord, "\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "−‐‑‒–—"), "-"),
    **dict.fromkeys(map(ord, "“”„"), '"'),
    **dict.fromkeys(map(ord, "‘’"), "'"),
    **dict(zip(map(ord, "（），；"), "(),;", strict=True)),
}
_SYMBOLS = {
    **{ord("₀") + digit: str(digit) for digit in range(10)},
    **{0xFF01 + i: chr(0x21 + i) for i in range(94)},  # full-width forms
    ord("𝟙"): "I",
    ord("⨂"): "⊗",
}
# A spreadsheet's error value starts with "#" too, and must not hide its row.
_COMMENT = re.compile(r"(?:#(?!(?:VALUE|REF|DIV/0|NUM|NULL)!|NAME\?|N/A)|//|^[ \t]*%).*", re.MULTILINE)
_DECORATION = re.compile(r"""[\s,;"']*|\s*(?:```\w*|[-=*~]{3,})\s*""")
_ASSIGNMENT = re.compile(r"\s*[A-Za-z_][\w.]*\s*[:=]+\s*(?=[\[({<⟨]|(?:\w+\.)?(?:array|matrix)\()")
_ARRAY_CALL = re.compile(r"(?:\w{1,9}\.)?(?:array|matrix)\((?=\s*\[)")
_ARRAY_END = re.compile(r"(?<=\])\s*(?:,\s*dtype=[\w.'\"]+\s*)?\)")
_STIM_CALL = re.compile(r"""(?:stim\.)?PauliString\((["'][^"'\n]*["'])\)""")
_INDEX = re.compile(r"(?<=[IXYZixyz_])[({\[](\d+)[)}\]]")
_CLOSERS = {"[": "]", "(": ")", "{": "}", "<": ">", "⟨": "⟩"}
_BRACKET = re.compile(r"[\[\](){}<>⟨⟩]")


class Records(NamedTuple):
    """Lines and innermost lists. `listed` says that all of them lie in one flat list."""

    pieces: list[Piece]
    listed: bool


def blank(match: re.Match[str]) -> str:
    return " " * len(match[0])


def plain_punctuation(text: str) -> str:
    return text if text.isascii() else text.translate(_PUNCTUATION)


def plain(text: str) -> str:
    """The text with ASCII for look-alike characters, and without comments."""
    if not text.isascii():
        text = text.translate(_PUNCTUATION | _SYMBOLS)
    return _COMMENT.sub(blank, text) if any(mark in text for mark in "#/%") else text


def has_prose(line: str) -> bool:
    """Whether the line holds a word that no slip of the fingers makes of a Pauli string."""
    for match in re.finditer(r"[^\W\d_]{3,}", line[:400]):
        word = match[0]
        others = sum(letter not in "IXYZixyz" for letter in word)
        if (others >= 3 and 2 * others > len(word)) or (others >= 2 and word.istitle()):
            return True
    return False


def body(document: Document, text: str, is_title: Callable[[Piece, Piece], bool]) -> list[Piece]:
    """The lines of `text` that hold data. Titles above them, and headings that end in ":", are reported.

    `is_title` is given a line and the last line of the text, as a sample of the data.
    """
    lines = []
    for line in lines_of(text):
        if not _DECORATION.fullmatch(line.text):
            if assignment := _ASSIGNMENT.match(line.text):
                line = Piece(line.start, blank(assignment) + line.text[assignment.end() :])
            lines.append(line)
    if document.itemized:
        return lines
    kept: list[Piece] = []
    started = False
    for line in lines[:-1]:
        opens_list = line.text.strip() in _CLOSERS or _ARRAY_CALL.search(line.text, 0, 200)
        is_candidate = not opens_list and (not started or line.text.rstrip().endswith(":"))
        if is_candidate and not _STIM_CALL.search(line.text) and is_title(line, lines[-1]):
            document.skip(line)
        else:
            kept.append(line)
            started = True
    return kept + lines[-1:]


def records(document: Document, lines: list[Piece]) -> Records:
    """Split lines at their brackets. An inner list may run over several lines."""
    pieces: list[Piece] = []
    opened: list[Piece] = []
    inner: list[Piece] = []
    outer_lists = deepest = 0

    def close() -> None:
        text, end = [], inner[0].start
        for part in inner:
            text += [" " * (part.start - end), part.text]
            end = part.start + len(part.text)
        piece = Piece(inner[0].start, "".join(text))
        inner.clear()
        if piece.text.strip(" \t,;\"'"):
            if len(pieces) == MAX_OPERATORS:
                raise document.error(piece.first, TOO_MANY_OPERATORS)
            pieces.append(piece)

    in_call = False
    for start, text in lines:
        position = 0
        if _BRACKET.search(text):
            text = _STIM_CALL.sub(lambda call: call[1].rjust(len(call[0]) - 1) + " ", text)
            text = _INDEX.sub(lambda index: f"_{index[1]} ", text)
            text, calls = _ARRAY_CALL.subn(blank, text)
            in_call = in_call or calls > 0
            if in_call:
                text = _ARRAY_END.sub(blank, text)
        for match in _BRACKET.finditer(text):
            bracket = Piece(start + match.start(), match[0])
            before = text[position : match.start()]
            if not opened and before.strip(" \t,;\"'"):
                raise document.error(bracket.start, f"unexpected {quoted(bracket.text)}")
            inner.append(Piece(start + position, before))
            close()
            position = match.end()
            if bracket.text in _CLOSERS:
                outer_lists += not opened
                opened.append(bracket)
                deepest = max(deepest, len(opened))
            elif not opened or _CLOSERS[opened.pop().text] != bracket.text:
                raise document.error(bracket.start, f"unexpected {quoted(bracket.text)}")
        rest = Piece(start + position, text[position:])
        if position and not opened and rest.text.strip(" \t,;\"'"):
            raise document.error(rest.first, f"unexpected {quoted(rest.text.strip())} after a list")
        inner.append(rest)
        if len(opened) < 2:
            close()
    if opened:
        raise document.error(opened[-1].start, f"this {quoted(opened[-1].text)} is never closed")
    return Records(pieces, outer_lists == deepest == 1)
