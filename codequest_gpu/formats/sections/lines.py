"""Whether a line holds rows, heads them, or is an aside. In doubt it is rows, for a parser to refuse."""

import re
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from codequest_gpu.formats.document import Document, Piece
from codequest_gpu.formats.sections.lists import CLOSERS
from codequest_gpu.formats.sections.names import names_a_code, role_of
from codequest_gpu.formats.sections.statements import Statement, statements
from codequest_gpu.formats.sections.titles import has_prose

_NUMBER = re.compile(r"\s*(\d{1,9})\s*[,;.]?\s*")
_BRACKETS = "".join(CLOSERS) + "".join(CLOSERS.values())


class Dialect(NamedTuple):
    """What the cutting needs to know of a kind of row."""

    is_data: Callable[[str], bool]  # at a glance, brackets and all
    is_title: Callable[[Piece, Piece], bool]  # of a line, beside a sample of the data: not even a mistyped row
    has_lists: bool = True


class Kind(Enum):
    ROWS = auto()
    NAME = auto()  # "Hx:", "Hx =" or "Stabilizers", alone on its line
    TITLE = auto()  # other words above rows
    ASIDE = auto()  # a name with a value that is no row, such as "d = 3"


class Lines:
    def __init__(self, document: Document, dialect: Dialect, lines: Sequence[Piece]) -> None:
        self._text, self._dialect = document.text, dialect
        values = (own.value for line in reversed(lines) for own in statements(line, dialect.is_data))
        data = (value for value in values if dialect.is_data(value.text) and not self._is_setting(value))
        self._sample = next(data, lines[-1] if lines else Piece(0, ""))  # the last row

    def is_after_the_rows(self, line: Piece) -> bool:
        return line.start > self._sample.start

    def kind(self, line: Piece, found: Sequence[Statement], started: bool, may_be_title: bool) -> Kind:
        """`started` says that rows came before; among them, a title must look like one or be expected."""
        names, value = found[0]
        if len(found) == 1 and names and not value.text.strip(" \t,;"):
            return Kind.NAME
        outside = not started or self.is_after_the_rows(line)
        if names:
            return Kind.ASIDE if self._is_aside(line, found, outside) else Kind.ROWS
        text, is_data = line.text.strip(), self._dialect.is_data
        if not text.strip(_BRACKETS + " \t,;.") or line == self._sample:
            return Kind.ROWS
        if (len(text) > 1000 or not outside) and is_data(text) and not names_a_code(text):
            return Kind.ROWS
        role = role_of(text)
        if role.is_given and role.sure and not is_data(text) and not self._is_slip(text):
            return Kind.NAME
        expected = has_prose(text) if may_be_title or (started and outside) else not started
        expected = expected or names_a_code(text) or (not outside and (role.is_given or text.endswith(":")))
        return Kind.TITLE if expected and self._dialect.is_title(line, self._sample) else Kind.ROWS

    def _is_aside(self, line: Piece, found: Sequence[Statement], outside: bool) -> bool:
        name, value = found[0].names[0].text, found[0].value.text
        role, is_data = role_of(name), self._dialect.is_data
        if all(own.names and self._is_setting(own.value) for own in found) and not is_data(name):
            return True
        if not is_data(value) and value.lstrip()[:1] not in CLOSERS:
            names_rows = role.sure and (role.side is not None or re.search(r"\d", name))
            return not names_rows and self._dialect.is_title(line, self._sample)
        if not role.use and names_a_code(value) and not is_data(value):  # "parameters: [[7,1,3]]"
            return True
        one_word = not re.search(r"[\[({<⟨,;]|\S\s+\S", value)  # "name: XZZX"
        vague = names_a_code(name) or not role.is_given
        return outside and one_word and vague and self._dialect.is_title(line, self._sample)

    def _is_setting(self, value: Piece) -> bool:
        """Whether it is the 3 of "d = 3"."""
        named = value.start and self._text[value.start - 1] in ":="
        number = _NUMBER.fullmatch(value.text) if named else None
        return bool(number and (len(number[1]) == 1 or number[1].strip("01")))

    def _is_slip(self, word: str) -> bool:
        """Whether a line such as "XL" or "X2 S3" is as likely a mistyped row as a heading."""
        if re.search(r"[XYZxyz]_?[({]?\d", word) and not has_prose(word):
            return True
        sample = self._sample.text.strip()
        return word.isalpha() and word.isupper() and len(word) == len(sample) and sample.isalpha()
