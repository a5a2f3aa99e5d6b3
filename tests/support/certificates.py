"""Making, changing and judging certificates."""

import hashlib
import io
from functools import cache
from pathlib import Path

import numpy as np
from support import brute, error_models

import codequest_gpu
from codequest_gpu.certificates import checker, checking
from codequest_gpu.notices import quiet

HEADING = "codequest-gpu certificate 1"


def ended(body):
    return body + f"end {hashlib.sha256(body).hexdigest()}\n".encode()


def signed(lines):
    """The file of these lines, which lack the first and the last."""
    return ended("".join(f"{line}\n" for line in (HEADING, *lines)).encode())


def lines_of(path):
    return Path(path).read_text().splitlines()[1:-1]


def verdict(data, tree=checker.Tree):
    """The bounds, or the complaint."""
    try:
        return checker.check(io.BytesIO(data), tree)[1:]
    except checker.Refused as refusal:
        return str(refusal)


def agreed_verdict(lines):
    """The bounds, or None, from both checkers."""
    data = signed(lines)
    own, compiled = verdict(data), verdict(data, checking.CompiledTree)
    if isinstance(own, str):
        assert compiled.partition(":")[0] == own.partition(":")[0]  # the line
        return None
    assert own == compiled
    return own


def of_code(rows, **options):
    """The lines, or None if no certificate is written."""
    result = codequest_gpu.solve(rows, certificate="made.cert", backend="cpu", threads=1, notify=quiet, **options)
    return result.certificate and lines_of(result.certificate)


def of_model(faults):
    text = error_models.text_of(faults) + "logical_observable L5\n"
    result = codequest_gpu.circuit_distance(text, certificate="made.cert", backend="cpu", threads=1, notify=quiet)
    return result.certificate and lines_of(result.certificate)


def keywords(lines):
    return [line.partition(" ")[0] for line in lines]


def brute_distance(lines):
    """Of the problem that the lines state."""
    (kind, size, *_), *rest = map(str.split, lines)
    if kind == "circuit":
        first = {"L": 0, "D": error_models.OBSERVABLES}
        faults = (words[1:] for words in rest if words[:1] == ["fault"])
        return error_models.distance([error_models.total(1 << first[w[0]] + int(w[1:]) for w in own) for own in faults])
    rows = []
    for words in (words[1:] for words in rest if words[:1] == ["measurement"]):
        letters = [0] * int(size)
        for word in words:
            letters[int(word[1:])] ^= "IXZY".index(word[0])
        rows.append("".join("IXZY"[letter] for letter in letters))
    return code_distance(rows or ["I" * int(size)])


def code_distance(rows):
    return _code_distance(tuple(rows))


@cache
def _code_distance(rows):
    qubits = len(rows[0])
    safe, stabilizers = brute._centralizer_and_stabilizers(rows)
    if len(safe) == len(stabilizers):
        return None
    errors = (brute.undetectable(stabilizers, weight, qubits) for weight in range(1, qubits + 1))
    return next(weight for weight, own in enumerate(errors, 1) if np.any(brute.commutators(own, safe)))
