"""Which kind of file an input is. Content decides; a suffix only settles what content cannot."""

import re
from collections import Counter
from itertools import islice
from pathlib import PurePath

from codequest_gpu.formats import structured
from codequest_gpu.formats.codes.saved import alist, matlab_file, matrix_market, numpy_file, stim_circuit
from codequest_gpu.formats.codes.typed import matrix_text, pauli_strings, sparse
from codequest_gpu.formats.document import Document, NamedFormatError, Piece, lines_of
from codequest_gpu.formats.sections.statements import statements
from codequest_gpu.formats.sections.titles import has_prose
from codequest_gpu.formats.unwrap.plain import look_alikes

_HEAD = 1 << 20
_FOREIGN = {
    r"(?:error(?:\[.*?\])?\([-+.\de ]+\)(?: +(?:[DL]\d+|\^))+|detector(?:\(.*?\))? +D\d+|logical_observable +L\d+)": (
        "is a Stim detector error model, which holds faults and no Pauli operators; give the code's measurements, or "
        "use `circuit distance`"
    ),
    r"(?:OPENQASM +\d|qreg +\w+\[\d+\];)": "is an OpenQASM circuit; give the Pauli operators that it measures",
    r"\d+ physical qubits?, \d+ logical qubits?, \d+ gauge qubits?, \d+ stabilizers?$": (
        "is a result as solve prints it for people; save one with `to_json()` or `write_code` to read it back"
    ),
    r"\A(?!(?s:.*)(?:[IXYZ]{2}|[XYZ]_?\d|(?:[01][ ,]*){4}))(?s:.*?)[=(][\d^*{}xy ]*(?:1|[xy][\d^{}]*) ?\+ ?[1xy]": (
        "holds polynomials, which `pattern=` takes. A bicycle code is `pattern='X(A, B); Z(B*, A*)'` "
        "`periods=l,0,0,m`, where A* is A with every exponent negated"
    ),
}
_NUMBERS = re.compile(r"""(?:[\d\s,;:|"'\[\](){}.+-]|(?<=\d)e|true|false)*+""", re.IGNORECASE)


def of_bytes(data: bytes) -> str | None:
    """The format of a binary file; None for text."""
    if data.startswith(numpy_file.NPY_MAGIC):
        return "npy"
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "npz"
    return "mat" if matlab_file.recognizes(data) else None


def of_saved_text(document: Document) -> str | None:
    """The format of a text that a program wrote in a fixed form; None for any other."""
    head = document.text[:_HEAD]
    if matrix_market.BANNER.search(head):
        return "mtx"
    if syntax := structured.syntax_of(document):
        return syntax
    for pattern, what in _FOREIGN.items():
        if re.search(rf"(?m)^[ \t]*{pattern}", head):
            raise NamedFormatError(f"{document.name} {what}")
    if stim_circuit.recognizes(head):
        return "circuit"
    return "alist" if alist.recognizes(head) else None


def is_sparse(document: Document) -> bool:
    """Asked before any markup is taken off, since a label may hold any character."""
    lines = [line.text for line in islice(lines_of(look_alikes(document.text[:_HEAD])), 200)]
    votes: Counter[bool] = Counter()
    # The last line is counted first and so wins a tie: titles are at the top.
    for line in reversed(lines):
        text = re.split(r"#|//|%", line[:400])[0]
        factor = sparse.FACTOR.search(text)
        called = factor and text[: factor.start()].endswith((*"IXYZ(", ".on"))  # as in X(0) Z(1)
        if (factor and not called) or re.match(r"\s*\([^()*]*[#/%]", line):
            votes[True] += 1
        elif re.search(r"\w", text) and not has_prose(text):
            votes[False] += 1
    return bool(votes) and votes.most_common(1)[0][0]


def of_rows(document: Document) -> str | None:
    """The format of an unwrapped text; None for Pauli letters, whose reader tells dense rows from spaced ones."""
    votes: Counter[bool] = Counter()
    for line in reversed(list(islice(lines_of(document.text[:_HEAD]), 200))):
        text = statements(Piece(0, line.text[:400]), is_data)[-1].value.text
        if matrix_text.is_data(text) or _NUMBERS.fullmatch(text):
            votes[True] += 1000 if re.search(r"[01w.].*[01w.]", text) else bool(re.search(r"\w", text))
        elif pauli_strings.is_data(text):
            votes[False] += 1000
        elif not has_prose(text):
            votes[False] += 1
    if not (+votes and votes.most_common(1)[0][0]):
        return None
    return {".mtx": "mtx", ".mmx": "mtx", ".alist": "alist"}.get(PurePath(document.name).suffix.lower(), "matrix")


def is_data(text: str) -> bool:
    return matrix_text.is_data(text) or pauli_strings.is_data(text)
