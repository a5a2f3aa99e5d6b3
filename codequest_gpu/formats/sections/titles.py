"""Telling words from data, and the lines of a text that has a title at most and no sections."""

import re
from collections.abc import Callable

from codequest_gpu.formats.document import Document, Piece, lines_of

DECORATION = re.compile(r"""[\s,;"']*|\s*(?:```\w*|[-=*~]{3,})\s*""")
_ASSIGNMENT = re.compile(r"\s*[A-Za-z_][\w.]*\s*[:=]+\s*(?=[\[({<⟨])")


def has_prose(line: str) -> bool:
    """Whether the line holds a word that no slip of the fingers makes of a Pauli string."""
    for match in re.finditer(r"[^\W\d_]{3,}", line[:400]):
        word = match[0]
        others = sum(letter not in "IXYZixyz" for letter in word)
        if (others >= 3 and 2 * others > len(word)) or (others >= 2 and word.istitle()):
            return True
    return False


def data_lines(document: Document, is_title: Callable[[Piece], bool]) -> list[Piece]:
    """Titles above the data, headings that end in ":" and a footer of prose are skipped and reported."""
    lines = []
    for line in lines_of(document.text):
        if not DECORATION.fullmatch(line.text):
            assignment = _ASSIGNMENT.match(line.text)
            lines.append(line.cut(assignment.end()) if assignment else line)
    stop = len(lines)
    while stop > 1 and has_prose(lines[stop - 1].text) and is_title(lines[stop - 1]):
        stop -= 1
    kept: list[Piece] = []
    for line in lines[:stop]:
        is_candidate = line.text.strip() not in "[({" and (not kept or line.text.rstrip().endswith(":"))
        if is_candidate and line is not lines[-1] and is_title(line):
            document.skip(line)
        else:
            kept.append(line)
    for line in lines[stop:]:
        document.skip(line, "footer")
    return kept
