"""A search's state in a file. docs/proofs.md describes the format, which every later release must read."""

import base64
import hashlib
import json
import os
import re
import time
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from codequest_gpu import files
from codequest_gpu.distance.engines.base import Saved
from codequest_gpu.distance.sweeps.base import digest
from codequest_gpu.errors import CheckFailedError, InputError
from codequest_gpu.notices import Notify

FORMAT_VERSION = 1
SAVE_SECONDS = 0.5

_HEADER = re.compile(rb"codequest-gpu checkpoint (\d{1,9})\n")


class Subject(Protocol):
    def identity(self) -> tuple[object, ...]:
        """Numbers and lists of them, which are the same exactly where one search can go on from the other."""


class Checkpoint:
    """The file of one subject's search. It is read at once if it is there, into `saved`; nothing is written yet."""

    def __init__(self, path: str | Path, subject: Subject) -> None:
        self.path = Path(path)
        self._code = digest(*subject.identity())
        files.check_replaceable(self.path)
        self.saved: list[Saved] | None = self._read() if os.path.exists(self.path) else None

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self.path} {cause}. It is left as it is; give another `checkpoint=` to start afresh")

    def _read(self) -> list[Saved]:
        try:
            with open(self.path, "rb") as file:
                if not (header := _HEADER.fullmatch(file.readline(64))):
                    raise self._refusal("is not a checkpoint, or is damaged")
                if (version := int(header[1])) > FORMAT_VERSION:
                    raise self._refusal(f"is a checkpoint of format {version}, which needs a newer codequest-gpu")
                checksum, body = file.readline(80), file.read()
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from None
        if checksum != _checksum(header[0], body):
            raise self._refusal("is a damaged checkpoint: its checksum does not match")
        content = json.loads(body, object_hook=_decoded)
        if content["code"] != self._code:
            raise self._refusal("is the checkpoint of another code or circuit")
        return content["blocks"]

    def write(self, blocks: list[Saved]) -> None:
        header = b"codequest-gpu checkpoint %d\n" % FORMAT_VERSION
        body = json.dumps({"code": self._code, "blocks": blocks}, default=_encoded, separators=(",", ":")).encode()
        files.write({self.path: header + _checksum(header, body) + body})

    @contextmanager
    def keeping(self, save: Callable[[], list[Saved]], notify: Notify) -> Iterator[Callable[[], None]]:
        """Writes at once, at the end, and in the background when what it yields is called and a write is due.

        Only the first write can fail the search: an answer is worth more than its checkpoint.
        """
        files.remove_leftovers(self.path)
        self.write(save())
        writing: Future[None] | None = None
        due, warned = time.monotonic() + SAVE_SECONDS, False

        def settle() -> None:
            nonlocal warned
            try:
                if writing:
                    writing.result()
                warned = False
            except InputError as error:
                if not warned:
                    notify(f"warning: {error}; the checkpoint holds an earlier state")
                warned = True

        def tick() -> None:
            nonlocal writing, due
            if time.monotonic() >= due and (writing is None or writing.done()):
                settle()
                writing, due = writer.submit(self.write, save()), time.monotonic() + SAVE_SECONDS

        with ThreadPoolExecutor(1, thread_name_prefix="checkpoint") as writer:
            sound = True
            try:
                yield tick
            except CheckFailedError:
                sound = False
                raise
            finally:
                if sound:
                    writing = writer.submit(self.write, save())
                    settle()


def _checksum(header: bytes, body: bytes) -> bytes:
    return hashlib.sha256(header + body).hexdigest().encode() + b"\n"


def _encoded(array: Any) -> Any:
    if isinstance(array, np.generic):
        return array.item()
    data = base64.b64encode(zlib.compress(array.tobytes(), 1)).decode()
    return {"dtype": array.dtype.str, "shape": array.shape, "zlib": data}


def _decoded(fields: dict[str, Any]) -> Any:
    if "zlib" not in fields:
        return fields
    array = np.frombuffer(zlib.decompress(base64.b64decode(fields["zlib"])), fields["dtype"])
    return array.reshape(fields["shape"]).astype(array.dtype.newbyteorder("="))
