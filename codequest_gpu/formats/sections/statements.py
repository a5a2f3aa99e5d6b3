"""The names on one line: `g1: XXXX`, `Hx = [[`, `S_1 = XX, S_2 = ZZ`, `XL XXII`."""

import re
from collections.abc import Callable
from typing import NamedTuple

from codequest_gpu.formats.document import Piece
from codequest_gpu.formats.sections.names import role_of

_IS = r"""["']?[ \t]*(?::=|=|:)+"""
_ASIDE = r"\([^()=]{0,60}\)|\{[^{}=]{0,40}\}|\[\[?[\w ,;]{0,20}\]\]?"
_FIRST = re.compile(rf"""\s*["']?(?P<name>[^\W\d](?:[\w .,^'×/+\u0304\u0305-]|{_ASIDE}){{0,80}}?){_IS}""")
_LATER = re.compile(
    rf"""(?<=[\s,;\[({{=])["']?(?P<name>(?i:logical |gauge )?"""
    rf"""[^\W\d](?:[\w.^\u0304\u0305]|\{{[^{{}}=]{{0,20}}\}}){{0,80}}){_IS}"""
)
_BARE = re.compile(
    r"""\s*["']?(?P<name>[^\W\d][\w{}^\u0304\u0305]{0,40}(?: [XZ]\d*(?=["']?[,;\t]| \S\S))?)["']?[\s,;]"""
)


class Statement(NamedTuple):
    names: tuple[Piece, ...]  # several for a chain, as in Hx = Hz = ...
    value: Piece


def statements(line: Piece, is_data: Callable[[str], bool]) -> list[Statement]:
    text = line.text
    if ":" not in text and "=" not in text:
        bare = _BARE.match(text)
        if bare and not is_data(bare["name"]) and is_data(text[bare.end() :]):
            role = role_of(bare["name"])
            # "XL ZI" may be a mistyped row, but then its first word has only capitals and no digit.
            if role.sure and role.is_given and not _could_be_a_slip(bare["name"], text[bare.end() :]):
                return [Statement((line.part(bare, "name"),), line.cut(bare.end()))]
        return [Statement((), line)]
    marks = []
    if (first := _FIRST.match(text)) and not _starts_with_data(first, is_data):
        marks.append(first)
    for later in _LATER.finditer(text, marks[0].end() if marks else 0, max(map(text.rfind, ":=")) + 1):
        parted = text[max(0, later.start() - 40) : later.start()].rstrip().endswith((",", ";", "[", "(", "{"))
        if parted or not is_data(later["name"]):
            marks.append(later)
    found = []
    if not marks or text[: marks[0].start()].strip():
        found.append(Statement((), line.cut(0, marks[0].start() if marks else None)))
    names: list[Piece] = []
    for mark, following in zip(marks, [*marks[1:], None], strict=False):
        names.append(line.part(mark, "name"))
        value = line.cut(mark.end(), following.start() if following else None)
        if value.text.strip() or not following:
            found.append(Statement(tuple(names), value))
            names = []
    return found


def _could_be_a_slip(name: str, rest: str) -> bool:
    return name.isalpha() and name.isupper() and len(name) >= len(rest.strip(" \t,;\"'"))


def _starts_with_data(mark: re.Match[str], is_data: Callable[[str], bool]) -> bool:
    """As "XZ:XI" does, and "XXXX, g2 = ZZZZ"."""
    name, after = mark["name"], mark.string[mark.end() : mark.end() + 1]
    word = re.split(r"[\s,]", name)[0]
    if word == name:
        return bool(re.fullmatch("[IXYZixyz._]+", name) and re.match(r"[^\s\[({<⟨]", after))
    return is_data(name) or (len(word) > 1 and is_data(word) and not re.search(r"[a-z]{3}", name))
