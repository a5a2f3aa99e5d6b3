"""A text being read: where in it something is, and what to tell the user about it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from codequest_gpu.errors import InputError

_MAX_NOTES = 20


class Piece(NamedTuple):
    """Part of a document, and the offset at which it starts."""

    start: int
    text: str

    def part(self, match: re.Match[str], group: int = 0) -> "Piece":
        return Piece(self.start + match.start(group), match[group])

    def words(self) -> list["Piece"]:
        return [self.part(match) for match in re.finditer(r"[^\s,;]+", self.text)]

    @property
    def first(self) -> int:
        """The offset of the first character that is not blank."""
        return self.start + len(self.text) - len(self.text.lstrip())


@dataclass
class Document:
    """`itemized` marks the items of a Python list, one a line, none of which can be a title."""

    name: str
    text: str
    itemized: bool = False
    notes: list[str] = field(default_factory=list)

    def error(self, offset: int, message: str) -> InputError:
        column = offset - self.text.rfind("\n", 0, offset)
        return InputError(f"{self._line(offset)}, column {column}: {message}")

    def note(self, offset: int, message: str) -> None:
        if len(self.notes) < _MAX_NOTES:
            self.notes.append(f"{self._line(offset)}: {message}")
        elif len(self.notes) == _MAX_NOTES:
            self.notes.append(f"{self._line(offset)}: {message}; further warnings are left out")

    def skip(self, line: Piece) -> None:
        """Report that a line is not read."""
        written = self.text[line.start : line.start + len(line.text)].strip()
        self.note(line.start, f"skipped {quoted(written)} as a heading")

    def count(self, word: Piece, what: str, least: int, most: int) -> int:
        """The whole number in `word`, which must lie in the given range."""
        if not (word.text.isascii() and word.text.isdigit()):
            raise self.error(word.start, f"{what} must be a whole number, not {quoted(word.text)}")
        if len(word.text) > 18 or not least <= int(word.text) <= most:
            raise self.error(word.start, f"{what} is {word.text[:20]}, outside the limits {least} to {most:,}")
        return int(word.text)

    def _line(self, offset: int) -> str:
        number = self.text.count("\n", 0, offset) + 1
        return f"{self.name}, {'item' if self.itemized else 'line'} {number}"


def lines_of(text: str) -> Iterator[Piece]:
    """The lines that are not blank."""
    for match in re.finditer(r"[^\n]+", text):
        if not match[0].isspace():
            yield Piece(match.start(), match[0])


def quoted(text: str) -> str:
    """A user's text for a message: short, and with its control characters escaped."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
