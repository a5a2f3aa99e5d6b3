"""The first stage of reading typed text: take the markup off, leaving names, brackets and rows.

Each file knows one kind of markup, and changes nothing in a text that has none of it.
"""

import re

from codequest_gpu.formats.document import Document
from codequest_gpu.formats.unwrap import latex, markdown, printouts, tables

_BARE = re.compile(r"[01IXYZ_\s,;\[\]]*+")
_ELLIPSIS = re.compile(
    r"""[…⋯⋮⋱]|\\[clvd]?dots|(?<=[,01] )\.\.\.(?=,| [01])|^ *\.\.\.,|, ?\.\.\.[ ,\]}⟩]"""
    r"""|^\W*(?:etc\b|and so on|(?:and|plus|with)\b.{0,30}\b(?:shifts|permutations|translat))""",
    re.MULTILINE | re.IGNORECASE,
)


def unwrap(document: Document) -> Document:
    """Of a document that `plain` has been through."""
    if _BARE.fullmatch(document.text):
        return document
    document = printouts.unwrap(document)
    for mark in _ELLIPSIS.finditer(document.text):
        line = document.text[document.text.rfind("\n", 0, mark.start()) + 1 : mark.end()]
        if (mark[0][-1].isalpha() and "dots" not in mark[0]) or not re.search("[a-hj-w]{3}", line.split("\\")[0]):
            raise document.error(mark.start(), "rows or entries are left out here; write them all")
    return tables.unwrap(latex.unwrap(markdown.unwrap(document)))
