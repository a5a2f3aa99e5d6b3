"""Writing a certificate: each part by the shortest kind of proof that settles it, and then a check of the whole."""

import hashlib
import shutil
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO, NamedTuple, Protocol

import numpy as np

from codequest_gpu import files
from codequest_gpu.algebra.permutations import Permutation
from codequest_gpu.certificates import checker, packings, potentials, trees
from codequest_gpu.certificates.checking import check
from codequest_gpu.certificates.parts import Part, Unprovable, line
from codequest_gpu.errors import CheckFailedError
from codequest_gpu.notices import Notify

_FEW_NODES, _NOTICEABLE_NODES = 2e5, 3e6
_NODE_BYTES, _FIRST_NOTICE_BYTES = 6, 25e6


class Mirror(NamedTuple):
    """A part whose columns these images take to those of the part before it."""

    part: Part
    images: Permutation


class Subject(Protocol):
    """A code or a circuit."""

    def statement(self) -> Iterator[str]:
        """The lines that state the problem."""

    def names(self, row: int) -> Iterable[str]:
        """Those of a row's targets."""

    def parts(self, bound: int) -> Iterator[Iterable[Part] | Mirror]:
        """For each part, those to try in turn. Together their actions cover the problem."""

    def most_nodes(self, part: Part) -> float:
        """A tree with more is not begun."""


def write(path: Path, subject: Subject, witness: Iterable[object], bound: int, notify: Notify) -> None:
    """The file appears once the checker has accepted it. Raises Unprovable."""
    files.remove_leftovers(path)
    with files.replacing(path) as file:
        writer = _Writer(file, subject, bound, notify)
        file.write(b"%s%d\n" % (checker.HEADING, checker.VERSION))
        for own in chain(subject.statement(), [line("witness", witness), line("bound", [bound])]):
            writer.emit(own)
        for choices in subject.parts(bound):
            if isinstance(choices, Mirror):
                writer.state(choices.part)
                writer.emit(line("mirror", choices.images))
            elif not any(map(writer.prove, choices)):
                raise CheckFailedError(f"the search for the certificate met a logical error below the bound of {bound}")
        file.seek(0)
        file.write(b"end %s\n" % hashlib.file_digest(file, "sha256").hexdigest().encode())
        try:
            check(file)
        except checker.Refused as refusal:
            raise CheckFailedError(f"the checker refuses the certificate that was written: {refusal}") from None


def short_proof(part: Part, bound: int, subject: Subject) -> list[packings.Packing] | float | None:
    """Packings, or else the forecast nodes of its tree, or None for a logical error below the bound.

    Raises Unprovable if the tree is too large.
    """
    if not any(part.check_span.remainders(part.action_rows)):
        return []
    nodes = trees.forecast(part, bound)
    if nodes and nodes * trees.python_factor() > _FEW_NODES:
        if found := packings.find(part, bound, np.random.default_rng(0)):
            return found
        if nodes > subject.most_nodes(part):
            raise Unprovable(f"the tree that proves d >= {bound} would have some {_roughly(nodes)} nodes")
    return nodes


def _roughly(count: float) -> str:
    rounded = f"{count:.0e}"
    return f"{float(rounded):,.0f}" if count < 1e12 else rounded.replace("+", "")


class _Writer:
    def __init__(self, file: BinaryIO, subject: Subject, bound: int, notify: Notify) -> None:
        self._file, self._subject, self._bound, self._notify = file, subject, bound, notify
        self._notice_bytes = _FIRST_NOTICE_BYTES

    def emit(self, text: str) -> None:
        if len(text) > checker.MAX_LINE:
            raise Unprovable(f"the format allows lines of {checker.MAX_LINE:,} bytes, and this needs a longer one")
        self._file.write(text.encode())
        if self._file.tell() >= self._notice_bytes:  # whatever was forecast
            self._notify(f"The certificate has reached {self._notice_bytes / 1e6:,g} MB.")
            self._notice_bytes *= 2

    def state(self, part: Part) -> None:
        self.emit("part\n")
        for keyword, rows in (("check", part.checks), ("action", part.actions)):
            for row in rows:
                self.emit(line(keyword, self._subject.names(row)))

    def prove(self, part: Part) -> bool:
        """False, with nothing written, if the part has a logical error below the bound."""
        start = self._file.tell()
        if not (proved := self._prove(part)):
            self._file.truncate(self._file.seek(start))
        return proved

    def _prove(self, part: Part) -> bool:
        if potentials.applies(part):
            self.state(part := potentials.with_few_roots(part))
            return potentials.write(part, self._bound, self.emit)
        if (proof := short_proof(part, self._bound, self._subject)) is None:
            return False
        self.state(part)
        if isinstance(proof, list):
            for own in packings.lines(proof):
                self.emit(own)
            return True
        if proof * trees.python_factor() > _NOTICEABLE_NODES:
            size = f"{_roughly(max(1, proof * _NODE_BYTES / 1e6))} MB"
            if proof * _NODE_BYTES > shutil.disk_usage(Path(self._file.name).parent).free:
                raise Unprovable(f"it would take about {size}, which is more than the disk has free")
            self._notify(f"Writing a part of the certificate that may take {size}.")
        return trees.write(part, self._bound, self.emit)
