"""The shots and failures of each task, kept in sinter's CSV. Rows are only ever added, and their counts add up."""

import csv
import fcntl
import io
import json
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from codequest_gpu import files
from codequest_gpu.errors import InputError
from codequest_gpu.simulation.decoders import import_sinter

_LEAST_SECONDS, _MOST_SECONDS = 0.5, 30.0  # between two writes; within those, a tenth of the run so far


class Counts:
    """`stats` has a `sinter.TaskStats` for each strong id. Without a path they are in memory alone."""

    def __init__(self, path: Path | None) -> None:
        self._path, self._sinter = path, import_sinter()
        self.stats: dict[str, Any] = {}
        self._unwritten: dict[str, Any] = {}
        self._began = self._written = time.monotonic()
        if path:
            files.check_replaceable(path)
            if path.exists():
                self.stats = {own.strong_id: own for own in self._read(path, path.read_bytes())}

    def _read(self, path: Path, data: bytes) -> list[Any]:
        try:
            if not (content := data.decode("utf-8-sig")).strip():
                return []
            csv.field_size_limit(max(csv.field_size_limit(), len(content)))
            wanted = _columns(self._sinter.CSV_HEADER)
            if _columns(content) not in (wanted, wanted[:-1]):
                raise ValueError(f"its first line is not {','.join(wanted)}")
            return self._sinter.read_stats_from_csv_files(io.StringIO(_whole(data).decode("utf-8-sig"), newline=""))
        except (ValueError, TypeError, AssertionError, RecursionError, csv.Error) as error:
            raise InputError(
                f"{path} is not a CSV file of sinter's, or is damaged, and is left as it is: {str(error)[:200]}"
            ) from None

    def of(self, strong_id: str) -> tuple[int, int]:
        """The shots and the failures."""
        return (own.shots, own.errors) if (own := self.stats.get(strong_id)) else (0, 0)

    def add(self, stats: Any) -> None:
        for table in (self.stats, self._unwritten):
            table[stats.strong_id] = table[stats.strong_id] + stats if stats.strong_id in table else stats
        now = time.monotonic()
        if now - self._written >= min(max(_LEAST_SECONDS, (now - self._began) / 10), _MOST_SECONDS):
            self.write()

    def write(self) -> None:
        rows = "".join(f"{own.to_csv_line()}\n" for own in self._unwritten.values())
        self._unwritten, self._written = {}, time.monotonic()  # so that no interruption has a row written twice
        if not (self._path and rows):
            return
        try:
            with open(self._path, "a+b") as file:
                with suppress(OSError):  # not every file system has locks
                    fcntl.flock(file, fcntl.LOCK_EX)  # other runs may add to the same file
                file.seek(0)
                kept = _whole(data) if (data := file.read()).decode("utf-8-sig", "replace").strip() else b""
                file.truncate(len(kept))
                lead = "\n" * (not kept.endswith(b"\n")) if kept else f"{self._sinter.CSV_HEADER}\n"
                file.write((lead + rows).encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from None


def _columns(content: str) -> list[str]:
    return [name.strip() for name in content.partition("\n")[0].split(",")]


def _whole(data: bytes) -> bytes:
    """Without the part of a last row that a killed write has left. A whole one reaches the end of its metadata."""
    start = data.rfind(b"\n") + 1
    last = data[start:]
    try:
        json.loads(next(csv.reader([last.decode()], strict=True))[6])
    except (ValueError, IndexError, csv.Error):
        return data[:start] or data
    return data
