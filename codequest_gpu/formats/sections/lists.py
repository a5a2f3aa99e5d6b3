"""Brackets: they part the rows of a pasted list, and an inner list may run over several lines."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from codequest_gpu.formats.document import Document, Piece, quoted

CLOSERS = {"[": "]", "(": ")", "{": "}", "<": ">", "⟨": "⟩"}
_BRACKET = re.compile(r"[\[\](){}<>⟨⟩]")
_INDEX = re.compile(r"(?<=[IXYZixyz_])[({\[](\d+)[)}\]]|(?<=\^)\{(\d)\}")
_DEEPEST = 20
_NOTHING = " \t,;\"'"


class Row(NamedTuple):
    """A line, or an innermost list."""

    piece: Piece
    brackets: tuple[int, ...] = ()  # where the lists around it open, the outermost first
    lead: int = 0  # how much of its line a name takes


class Lists:
    """Splits the lines of one document, which it is given in order."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._opened: list[Piece] = []
        self._parts: list[Piece] = []

    @property
    def depth(self) -> int:
        return len(self._opened)

    def rows(self, line: Piece) -> Iterator[Row]:
        """The rows that end on this line."""
        if _BRACKET.search(line.text):
            line = Piece(line.start, _INDEX.sub(lambda m: f"_{m[1]} " if m[1] else f"{m[2]}  ", line.text))
        position = 0
        for match in _BRACKET.finditer(line.text):
            bracket, before = line.part(match), line.cut(position, match.start())
            if not self._opened and before.text.strip(_NOTHING):
                raise self._document.error(bracket.start, f"unexpected {quoted(bracket.text)}")
            self._parts.append(before)
            yield from self._close()
            position = match.end()
            if bracket.text in CLOSERS:
                if self.depth == _DEEPEST:
                    raise self._document.error(bracket.start, "the lists are nested too deeply")
                self._opened.append(bracket)
            elif not self._opened or CLOSERS[self._opened.pop().text] != bracket.text:
                raise self._document.error(bracket.start, f"unexpected {quoted(bracket.text)}")
        rest = line.cut(position)
        if position and not self._opened:
            if rest.text.strip(_NOTHING + "."):
                raise self._document.error(rest.first, f"unexpected {quoted(rest.text.strip())} after a list")
            return
        self._parts.append(rest)
        if self.depth < 2:
            yield from self._close()

    def end(self) -> None:
        if self._opened:
            raise self._document.error(self._opened[-1].start, f"this {quoted(self._opened[-1].text)} is never closed")

    def _close(self) -> Iterator[Row]:
        text, stop = [], self._parts[0].start
        for part in self._parts:
            text += [" " * (part.start - stop), part.text]
            stop = part.stop
        piece = Piece(self._parts[0].start, "".join(text))
        self._parts.clear()
        if piece.text.strip(_NOTHING):
            yield Row(piece, tuple(bracket.start for bracket in self._opened))


def unindented(rows: Sequence[Row]) -> list[Piece]:
    """The rows without the spaces after their names, unless the names line up and so leave those to the rows."""
    named = [row for row in rows if row.lead]
    lined_up = len(named) == len(rows) and len({row.lead for row in named}) == 1
    indent = min((row.piece.indent for row in named), default=0)
    return [row.piece.cut(indent if lined_up else row.piece.indent) if row.lead else row.piece for row in rows]


def is_one_list(rows: Sequence[Row]) -> bool:
    """Whether the rows lie in one flat list, whose items are then the operators."""
    lists = {row.brackets for row in rows} - {()}
    return len(lists) == 1 and len(lists.pop()) == 1
