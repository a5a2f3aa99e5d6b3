"""From lines to sections. A name before a row, a heading and a comment can each say what rows are."""

import re
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from codequest_gpu.algebra.pauli import MAX_OPERATORS
from codequest_gpu.formats.document import Comment, Document, Piece, lines_of, quoted
from codequest_gpu.formats.sections.lists import CLOSERS, Lists, Row
from codequest_gpu.formats.sections.names import Role, Use, names_a_code, role_of, words_of
from codequest_gpu.formats.sections.statements import Statement, statements
from codequest_gpu.formats.sections.titles import DECORATION, has_prose

_NUMBER = re.compile(r"\s*(\d{1,9})\s*[,;.]?\s*")
_DATA_IN_COMMENT = re.compile(
    r"[IXYZ_.]{3}|[01](?:[ ,]*[01]){2}|[XYZ]_?\d+\W?[XYZ]_?\d|(?<!name)[:=]\s*\S|^\W*[IXYZ]{2}\W*$"
)


class Dialect(NamedTuple):
    """What the cutting needs to know of a kind of row."""

    is_data: Callable[[str], bool]  # at a glance, brackets and all
    is_title: Callable[[Piece, Piece], bool]  # of a line, beside a sample of the data: not even a mistyped row
    has_lists: bool = True


@dataclass
class Section:
    name: str
    role: Role
    titled: bool  # the title of a code stands above it
    apart: bool  # from the rows before it, by a blank line, a heading or a list of its own
    inline: bool  # its name is on its first line
    header: Piece | None  # the line of words just above it
    rows: list[Row] = field(default_factory=list)


def cut(document: Document, dialect: Dialect) -> list[Section]:
    """The sections that have rows. Whatever else has words is skipped and reported, or left for a parser to refuse."""
    lines = [line for line in lines_of(document.text) if not DECORATION.fullmatch(line.text)]
    if len(lines) > 4 * MAX_OPERATORS and not dialect.has_lists:
        del lines[4 * MAX_OPERATORS :]
    cutter = _Cutter(document, dialect, lines)
    for line in lines:
        cutter.take(line)
    return cutter.finish()


class _Cutter:
    def __init__(self, document: Document, dialect: Dialect, lines: list[Piece]) -> None:
        self._document, self._dialect = document, dialect
        self._lists, self._comments = Lists(document), deque(document.comments)
        values = (own.value for line in reversed(lines) for own in statements(line, dialect.is_data))
        data = (value for value in values if dialect.is_data(value.text) and not self._is_setting(value))
        self._sample = next(data, lines[-1] if lines else Piece(0, ""))
        self._sections: list[Section] = []
        self._heading = ("", Role())
        self._headed_rows = False  # the heading has rows under it
        self._doubt: Piece | None = None  # words after logical operators, which may or may not end them
        self._inline: Piece | None = None  # the name whose rows may go on in the next line
        self._titled = self._apart = False
        self._header: Piece | None = None
        self._stop = 0  # of the last line

    def _is_setting(self, value: Piece) -> bool:
        """Whether it is the 3 of "d = 3"."""
        named = self._document.text[max(0, value.start - 1) : value.start] in (":", "=")
        number = _NUMBER.fullmatch(value.text) if named and value.start else None
        return bool(number and (len(number[1]) == 1 or number[1].strip("01")))

    def take(self, line: Piece) -> None:
        self._take_comments(self._document.origin(line.first) if self._comments else 0, line)
        if self._document.text.count("\n", self._stop, line.start) > 1 and not self._lists.depth:
            self._apart, self._inline = True, None
        self._stop = line.stop
        found = statements(line, self._dialect.is_data)
        if self._document.itemized or not self._take_words(line, found):
            outer = self._heading[1]
            for statement in found:
                role = self._take_statement(line, statement, outer)
                if statement is found[0] and len(found) > 1 and statement.names and role.use is Use.LOGICAL:
                    outer = role

    def finish(self) -> list[Section]:
        self._take_comments(None, Piece(self._stop, ""))
        self._lists.end()
        return [section for section in self._sections if section.rows]

    def _take_comments(self, before: int | None, line: Piece) -> None:
        outer = self._heading, self._headed_rows, self._doubt
        while self._comments and (before is None or self._comments[0].origin < before):
            comment = self._comments.popleft()
            last = self._sections[-1].rows[-1] if self._sections and self._sections[-1].rows else None
            on_a_row = (
                not comment.alone and last is not None and "\n" not in self._document.text[last.piece.stop : self._stop]
            )
            if on_a_row:
                self._name_last_line(comment)
            elif not _DATA_IN_COMMENT.search(comment.text):
                self._take_remark(Piece(line.first, comment.text.strip("#%/=-* \t")))
            elif self._dialect.is_data(comment.text):  # what the comments above it named is itself a comment
                self._heading, self._headed_rows, self._doubt = outer
            else:
                self._titled |= names_a_code(comment.text)

    def _name_last_line(self, comment: Comment) -> None:
        role, section = role_of(comment.text), self._sections[-1]
        named = role.use is Use.LOGICAL or (role.side is not None and len(words_of(comment.text)) < 4)
        if role.sure and named and not _DATA_IN_COMMENT.search(comment.text):
            line_start = self._document.text.rfind("\n", 0, self._stop)
            own = [row for row in section.rows[-1000:] if row.piece.stop > line_start]
            del section.rows[-len(own) :]
            role = role.within(section.role)._replace(sure=False)
            self._sections.append(Section(comment.text.strip(), role, False, False, True, None, own))
            self._sections.append(Section(section.name, section.role, False, False, section.inline, None))

    def _take_remark(self, remark: Piece) -> None:
        role = role_of(remark.text)
        counted = words_of(remark.text)[-1:] == ["qubit"] or re.search(r"(?i)qubits\W+\d", remark.text)
        if role.use is Use.LOGICAL and not self._sections and (counted or not role.sure):
            role = Role()  # at the top it may describe the code
        if role.use or role.side is not None or names_a_code(remark.text):
            self._head(remark, role._replace(sure=False))
        elif has_prose(remark.text) and not role.sure and self._heading[1].use is Use.LOGICAL and self._headed_rows:
            self._doubt = remark
        elif self._sections and re.search("(?i)logical", remark.text) and self._heading[1].use is not Use.LOGICAL:
            self._document.note(remark.start, f"the lines under {quoted(remark.text)} are read as measurements")

    def _take_words(self, line: Piece, found: list[Statement]) -> bool:
        """Deal with a line that holds no rows; False for any other."""
        dialect, (names, value) = self._dialect, found[0]
        if len(found) == 1 and names and not value.text.strip(" \t,;"):
            name = Piece(names[-1].start, " ".join(own.text for own in names))
            if not role_of(name.text).sure:
                self._document.skip(line)
            if not (self._sections or self._heading[0]) or words_of(name.text) != ["ans"]:
                self._head(name, role_of(name.text))
            return True
        outside = not self._sections or line.start > self._sample.start
        if names:
            role = role_of(names[0].text)
            if all(own.names and self._is_setting(own.value) for own in found) and not dialect.is_data(names[0].text):
                words = True
            elif dialect.is_data(value.text) or value.text.lstrip()[:1] in CLOSERS:
                vague = names_a_code(names[0].text) or not (role.use or role.side is not None)
                lone = not re.search(r"[\[({<⟨,;]|\S\s+\S", value.text)
                words = outside and lone and vague and dialect.is_title(line, self._sample)
                words |= not role.use and names_a_code(value.text) and not dialect.is_data(value.text)
            else:
                numbered = role.sure and (role.side is not None or bool(re.search(r"\d", names[0].text)))
                words = not numbered and dialect.is_title(line, self._sample)
            if words:
                self._skip(line)
                self._titled |= names_a_code(line.text)
            return words
        text = line.text.strip()
        if len(text) > 1000 and dialect.is_data(text):
            return False
        if not text.strip("".join(CLOSERS) + "".join(CLOSERS.values()) + " \t,;."):
            return False
        if self._sections and not outside and dialect.is_data(text) and not names_a_code(text):
            return False
        role = role_of(text.rstrip(":"))
        named = bool(role.use or role.side is not None)
        if named and role.sure and not dialect.is_data(text) and not _is_slip(text, self._sample):
            self._head(line, role)
            return True
        if self._sections and outside and not (has_prose(text) or names_a_code(text)):
            return False
        if (outside or named or text.endswith(":") or names_a_code(text)) and line != self._sample:
            if dialect.is_title(line, self._sample):
                self._skip(line)
                self._head(line, role if self._sections or role.use is not Use.LOGICAL or text[-1] == ":" else Role())
                self._header = line
                return True
        return False

    def _skip(self, line: Piece) -> None:
        self._document.skip(line, "footer" if self._sections and line.start > self._sample.start else "heading")

    def _head(self, name: Piece, role: Role) -> None:
        text, (_, outer) = name.text.strip(" \t:"), self._heading
        titled = names_a_code(text)
        self._doubt = None
        if role.use is None and not titled and (role_of(text).sure or not self._headed_rows):
            role = role.within(outer._replace(side=None) if self._headed_rows else outer)
        elif role.use is None and not titled and outer.use is Use.LOGICAL:
            self._doubt = name
        self._heading, self._headed_rows, self._inline = (text, role), False, None
        self._titled, self._apart = self._titled or titled, True

    def _take_statement(self, line: Piece, statement: Statement, outer: Role) -> Role:
        names, value = statement
        role = outer
        for name in names:
            role = role_of(name.text).within(role)
        if self._doubt and not (names and role_of(names[-1].text).use):
            raise self._document.error(
                line.first,
                f"the lines under {quoted(self._doubt.text.strip())} follow logical operators, and could be more of "
                "them; head them 'Measurements:' or 'Logical operators:'",
            )
        if names:
            self._open(" = ".join(name.text for name in names), role, inline=True)
            self._titled_by(names[0].text)
            self._inline = names[0]
            if self._copies(value):
                return role
        elif self._inline and self._sections[-1].role.use is Use.LOGICAL and outer.use is not Use.LOGICAL:
            self._check_continuation(line, self._inline)
        elif not self._inline and (self._apart or not self._sections or self._sections[-1].inline):
            self._open(*self._heading, inline=False)
        depth = self._lists.depth
        self._add(
            self._lists.rows(value) if self._dialect.has_lists else [Row(value)],
            value.start - line.start if names else 0,
        )
        if len(names) == 2 and {role_of(name.text).side for name in names} == {0, 1}:  # Hx = Hz = ...
            own = self._sections[-1]
            self._sections.insert(-1, Section(own.name, role_of(names[0].text), False, False, True, None, own.rows))
        closed = value.text.rstrip(" \t,;.").endswith(tuple(CLOSERS.values())) and self._lists.depth <= depth
        if closed and not self._lists.depth and (depth or value.text.rstrip().endswith(("]]", ";", "⟩"))):
            self._inline = None
        self._headed_rows = True
        return role

    def _titled_by(self, name: str) -> None:
        self._sections[-1].titled |= names_a_code(name)

    def _copies(self, value: Piece) -> bool:
        """Take the rows of an earlier section for "Hz = Hx"."""
        name = value.text.strip(" \t,;").removesuffix(".copy()") if len(value.text) < 100 else ""
        if not name or self._dialect.is_data(name):
            return False
        earlier = next((section for section in reversed(self._sections[:-1]) if section.name == name), None)
        if earlier:
            self._sections[-1].rows, self._inline = list(earlier.rows), None
        return earlier is not None

    def _check_continuation(self, line: Piece, name: Piece) -> None:
        text = self._document.text
        indented = line.first - line.start > name.start - text.rfind("\n", 0, name.start) - 1
        if not (self._lists.depth or indented or text[max(0, line.start - 200) : line.start].rstrip().endswith(",")):
            raise self._document.error(
                line.first,
                f"this line could be a measurement or belong to {quoted(name.text)}; indent it if it does, and "
                "otherwise put a blank line above it",
            )

    def _open(self, name: str, role: Role, inline: bool) -> None:
        self._sections.append(Section(name, role, self._titled, self._apart, inline, self._header))
        self._titled = self._apart = False
        self._header = None

    def _add(self, rows: Iterable[Row], lead: int) -> None:
        for row in rows:
            section = self._sections[-1]
            if section.rows and len(row.brackets) > 1 and row.brackets[:-1] != section.rows[-1].brackets[:-1]:
                self._apart = True  # a second list of lists
                self._open(section.name, section.role, section.inline)
            self._sections[-1].rows.append(row._replace(lead=lead) if lead else row)


def _is_slip(word: str, sample: Piece) -> bool:
    """Whether a short word such as XL is as likely a mistyped row as a heading."""
    return word.isalpha() and word.isupper() and len(word) == len(sample.text.strip()) and sample.text.strip().isalpha()
