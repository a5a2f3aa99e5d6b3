"""Which format a file is in. Content decides; a suffix only settles what content cannot."""

import re
from collections import Counter
from itertools import islice
from pathlib import PurePath

from codequest_gpu.formats import alist, json_file, matrix_market, numpy_file, sparse, typed_text
from codequest_gpu.formats.document import Document, lines_of

_NUMBERS = re.compile(r"""(?:[\d\s,;|"'\[\](){}.+-]|(?<=\d)e|true|false)*""", re.IGNORECASE)
_LEAD_IN = re.compile(r"^\s*(?:\w+\s*=\s*)?(?:(?:\w+\.)?(?:array|matrix)\()?|,\s*dtype=.*")


def of_bytes(data: bytes) -> str | None:
    """The format of a binary file; None for text."""
    if data.startswith(numpy_file.NPY_MAGIC):
        return "npy"
    return "npz" if data.startswith((b"PK\x03\x04", b"PK\x05\x06")) else None


def of_text(document: Document) -> str | None:
    """The format of a text; None for Pauli letters, whose reader tells dense rows from spaced ones."""
    head = document.text[: 1 << 20]
    suffix = PurePath(document.name).suffix.lower()
    if matrix_market.BANNER.search(head):
        return "mtx"
    if re.match(r"""\s*\{\s*(?:\}|["'][^"'\n]*["']\s*:)""", json_file.bare(head)):
        return "json"
    plain = typed_text.plain(head)
    votes: Counter[str | None] = Counter()
    written = {line.start: line.text for line in islice(lines_of(head), 5000)}
    # The last line is counted first and so wins a tie: titles are at the top.
    for line in reversed(list(islice(lines_of(plain), 200))):
        text = _LEAD_IN.sub("", line.text[:400])
        labeled = sparse.FACTOR.search(text) and not re.search(r"[IXYZ]\(\d+\)\W*$", line.text[-400:])
        if labeled or re.match(r"\s*\([^()]*[#/]", written.get(line.start, "")):  # "#" within a label
            votes["sparse"] += 1
        elif _NUMBERS.fullmatch(text):
            votes["matrix"] += bool(re.search(r"\w", text))
        elif not typed_text.has_prose(text) or "PauliString" in text:
            votes[None] += 1
    winner = (+votes).most_common(1)[0][0] if +votes else None
    if winner != "matrix":
        return winner
    if suffix in (".mtx", ".mmx"):
        return "mtx"
    return "alist" if suffix == ".alist" or alist.recognizes(plain) else "matrix"
