"""Cutting typed text into codes, by its lines alone. A mistake in one code then has no bearing on the others."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from codequest_gpu.formats.codes import detection
from codequest_gpu.formats.codes.typed import sparse
from codequest_gpu.formats.document import Document, Piece
from codequest_gpu.formats.sections.names import Use, names_a_code, role_of, words_of
from codequest_gpu.formats.sections.statements import statements
from codequest_gpu.formats.sections.titles import has_prose

# A run of lines that are plainly rows, or any one line.
_LINES = re.compile(r"(?P<rows>(?:[IXYZ01][IXYZ01 ,]*\n)+)|.*\n")
_COMMENT = re.compile(r"(?:#|//|%).*")
_TYPES = re.compile(r"(?P<X>[IX._\s+-]+)|(?P<Z>[IZ._\s+-]+)")


class _Place(NamedTuple):
    offset: int
    line: int


@dataclass
class _Block:
    """Some rows, and the words above them."""

    start: _Place
    names: list[str] = field(default_factory=list)
    titled: bool = False
    remarks_only: bool = True  # no line above the rows has a bearing on how they are read
    first_row: _Place | None = None
    rows: list[str] = field(default_factory=list)

    @property
    def part(self) -> list[str] | None:
        """The words that name it as a part of a code, such as Hx."""
        named = (name for name in self.names if role_of(name).is_given and not names_a_code(name))
        return next(([word for word in words_of(name) if not word.isdigit()] for name in named), None)

    @property
    def letter(self) -> str | None:
        """If its rows are strings of one type."""
        match = _TYPES.fullmatch("".join(self.rows))
        return match and match.lastgroup


def parts(document: Document) -> Iterator[Document]:
    """If codes have titles, each title starts one. Otherwise each block does, unless it is the rest of the last."""
    blocks = [] if "\\begin" in document.text else list(_blocks(document.text))
    by_titles = sum(block.titled for block in blocks) > 1
    codes: list[list[_Block]] = []
    for block in blocks:
        if not codes or block.titled or not (by_titles or _continues(codes[-1], block)):
            codes.append([])
        codes[-1].append(block)
    if len(codes) < 2:
        yield document
        return
    for (first, *_), stop in zip(codes, [*(code[0].start.offset for code in codes[1:]), None], strict=True):
        start = first.first_row if first.first_row and first.remarks_only else first.start
        yield Document(document.name, document.text[start.offset : stop], first_line=start.line)


def _continues(code: list[_Block], block: _Block) -> bool:
    if (part := block.part) is not None:
        return part != code[0].part
    return len(code) == 1 and {code[0].letter, block.letter} == {"X", "Z"}


def _blocks(whole: str) -> Iterator[_Block]:
    """A blank line, a comment or a heading ends the rows above it, unless a bracket is open."""
    block, ended, depth = _Block(_Place(0, 1)), False, 0
    line = 1
    for match in _LINES.finditer(whole + "\n"):
        place, text = _Place(match.start(), line), match[0].strip()
        line += match[0].count("\n")
        if not text:
            ended = not depth
            continue
        name, is_row, bare = ("", True, "") if match["rows"] else _meaning(text)
        titled = bool(name) and names_a_code(name)
        if block.rows and (titled or (not depth and (ended or (name and not is_row and _is_heading(bare))))):
            yield block
            block, depth = _Block(place), 0
        if name and not block.rows:
            block.names.append(name)
            block.titled |= titled
            role = role_of(name)
            block.remarks_only &= (is_row or not bare) and role.side is None and role.use is not Use.LOGICAL
        if is_row:
            block.first_row = block.first_row or place
            block.rows.append(text)
        if bare:
            depth = max(0, depth + sum(map(bare.count, "[({")) - sum(map(bare.count, "])}")))
        ended = False
    if block.rows:
        yield block


def _meaning(text: str) -> tuple[str, bool, str]:
    """The line's words or name, whether it holds rows, and what it is without a comment."""
    bare = _COMMENT.sub("", text).strip()
    if not bare:
        return text.strip("#%/=-* \t"), False, ""
    found = statements(Piece(0, bare[:400]), detection.is_data)
    value = found[-1].value.text.strip()
    is_row = detection.is_data(value) or value[:1] in ("[", "(", "{") or bool(sparse.FACTOR.match(value))
    is_row = is_row and not names_a_code(value) and not (found[-1].names and re.fullmatch(r"\d|\d*[2-9]\d*", value))
    return found[0].names[0].text if found[0].names else "" if is_row else bare, is_row, bare


def _is_heading(bare: str) -> bool:
    """Rather than a mistyped row."""
    return not bare or bare.endswith((":", "=")) or role_of(bare).is_given or has_prose(bare)
