"""The original CodeQuest's sparse format: `(label) X (label) Z`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from codequest_gpu.algebra.pauli import MAX_OPERATORS, MAX_QUBITS, Paulis
from codequest_gpu.formats.codes.options import ReadOptions
from codequest_gpu.formats.codes.parts import TOO_MANY_OPERATORS, TOO_MANY_QUBITS, Operators, operator_of
from codequest_gpu.formats.document import Document, Piece, quoted
from codequest_gpu.formats.sections.cutting import Section
from codequest_gpu.formats.sections.titles import has_prose
from codequest_gpu.formats.unwrap.plain import punctuation, without_comments

FACTOR = re.compile(r"""\(([^()\n]*)\)[\s,;"']*([IXYZixyz])(?![^\W_])""")
_GAP = re.compile(r"""[\s,;"'\[\]*⊗]*""")
_POINT = re.compile(r"[+-]?[0-9]{1,18}(?:\s*,\s*[+-]?[0-9]{1,18})*")


def plain(document: Document) -> Document:
    """Labels keep their symbols, and no comment starts in one."""
    return without_comments(
        replace(document, text=punctuation(document.text)), r"\((?!\*.*?\*\)(?! ?[IXYZ]))[^()\n]*\)"
    )


def masked(document: Document) -> Document:
    """The text to cut into sections, in which no label can pass for a name."""
    return replace(document, text=FACTOR.sub(lambda m: m[0].replace(m[1], "0" * len(m[1]), 1), document.text))


def is_data(text: str) -> bool:
    return bool(FACTOR.match(text.lstrip(" \t\"'[")))


def parse(document: Document, sections: Sequence[Section], options: ReadOptions) -> Operators:
    """Qubits are numbered as their labels first appear, or in ascending order if all are integers."""
    spellings: dict[str, str] = {}  # from each label as typed to its first spelling
    labels: dict[str, str] = {}  # the same, but with one key for "0,1" and "0, 1"
    operators: list[dict[str, str]] = []
    for line, listed in _lines(document, sections):
        for factors in _operators(document, line, listed):
            if len(operators) == MAX_OPERATORS:
                raise document.error(line.first, TOO_MANY_OPERATORS)
            operator: dict[str, str] = {}
            for factor in factors:
                typed, offset = factor[1].strip(), line.start + factor.start()
                if typed not in spellings:
                    key = "".join(typed.split()) if _POINT.fullmatch(typed) else typed
                    spellings[typed] = labels.setdefault(key, typed)
                    if spellings[typed] != typed:
                        document.note(offset, f"{quoted(typed)} is taken for {quoted(spellings[typed])}")
                    if not typed:
                        raise document.error(offset, "the label is empty")
                    if len(labels) > MAX_QUBITS:
                        raise document.error(offset, TOO_MANY_QUBITS)
                if spellings[typed] in operator:
                    raise document.error(offset, f"the label {quoted(typed)} appears twice in one operator")
                operator[spellings[typed]] = factor[2].upper()
            operators.append(operator)
    names = list(labels.values())
    if all(_POINT.fullmatch(name) and "," not in name for name in names):
        names.sort(key=int)
    number = {name: i for i, name in enumerate(names)}
    rows = tuple(
        operator_of([(number[name], letter) for name, letter in operator.items()], len(names)) for operator in operators
    )
    return Operators(Paulis(len(names), rows), tuple(names))


def _lines(document: Document, sections: Sequence[Section]) -> Iterator[tuple[Piece, bool]]:
    """Each line with its labels as typed, and whether it lies in one flat list."""
    for section in sections:
        lines = [Piece(row.piece.start, document.text[row.piece.start : row.piece.stop]) for row in section.rows]
        listed = lines[0].text.lstrip().startswith("[") and "]" not in lines[0].text.rstrip(" ,;")[:-1]
        for line in lines:
            yield line, listed and (len(lines) == 1 or "]" not in lines[0].text)


def is_title(line: Piece, sample: Piece) -> bool:
    text = line.text.lstrip(" \t\"'[")
    if FACTOR.search(text) or text.startswith("(") or text.count("(") != text.count(")"):
        return False
    return has_prose(re.sub(r"\([^()]*\)", "", text)) or not re.search(r"[()]|\b[XYZ]+\b", text)


def _operators(document: Document, line: Piece, listed: bool) -> Iterator[list[re.Match[str]]]:
    """The factors of each operator on a line. Commas and quotes part operators, or else single factors."""
    groups: list[list[re.Match[str]]] = []
    position = 0
    while (gap := _GAP.match(line.text, position)) and gap.end() < len(line.text):
        factor = FACTOR.match(line.text, gap.end())
        if factor is None:
            raise _diagnosis(document, Piece(line.start + gap.end(), line.text[gap.end() :]))
        if not groups or gap[0].strip(" \t*⊗"):
            groups.append([])
        groups[-1].append(factor)
        position = factor.end()
    if not listed and all(len(group) == 1 for group in groups):
        groups = [[group[0] for group in groups]] if groups else []
    if len(groups) > 1 and not listed:
        document.note(line.start, f"read as {len(groups)} operators")
    yield from groups


def _diagnosis(document: Document, rest: Piece) -> Exception:
    if not rest.text.startswith("("):
        return document.error(rest.start, f"expected '(' and a label, not {quoted(rest.text.split()[0])}")
    label = re.match(r"\([^()]*\)\s*([^\s(]*)", rest.text)
    if label is None:
        return document.error(rest.start, "this '(' is never closed")
    found = f", not {quoted(label[1])}" if label[1] else ""
    return document.error(rest.start + label.start(1), f"expected X, Y or Z after the label{found}")
