"""The shots and failures of each task, kept in sinter's CSV. Rows are only ever added, and their counts add up."""

import csv
import io
import os
import time
from pathlib import Path
from typing import Any

from codequest_gpu import files
from codequest_gpu.errors import InputError
from codequest_gpu.simulation.decoders import import_sinter

_DAMAGE = ValueError, TypeError, AssertionError, RecursionError, csv.Error
_LEAST_SECONDS, _MOST_SECONDS = 0.5, 30.0  # between two writes; within those, a tenth of the run so far


class Counts:
    """`stats` has a `sinter.TaskStats` for each strong id. Without a path they are in memory alone."""

    def __init__(self, path: Path | None) -> None:
        self._path, self._sinter = path, import_sinter()
        self.stats: dict[str, Any] = {}
        self._unwritten: dict[str, Any] = {}
        self._began = self._written = time.monotonic()
        self._lead = f"{self._sinter.CSV_HEADER}\n"  # what goes before the first row
        self._cut: int | None = None  # where the file is to end before that
        if path:
            files.check_replaceable(path)
            if path.exists():
                self._read(path, path.read_bytes())

    def _read(self, path: Path, data: bytes) -> None:
        if not data.strip():
            self._cut = 0
            return
        self._lead = "" if data.endswith(b"\n") else "\n"
        try:
            try:
                stats = self._parsed(data)
            except _DAMAGE:  # a write that was killed leaves part of a last row
                self._lead, self._cut = "", data.rfind(b"\n") + 1
                stats = self._parsed(data[: self._cut])
        except _DAMAGE as error:
            raise InputError(
                f"{path} is not a CSV file of sinter's, or is damaged, and is left as it is: {str(error)[:200]}"
            ) from None
        self.stats = {own.strong_id: own for own in stats}

    def _parsed(self, data: bytes) -> list[Any]:
        content = data.decode("utf-8-sig")
        csv.field_size_limit(max(csv.field_size_limit(), len(content)))
        columns, wanted = (_columns(own) for own in (content, self._sinter.CSV_HEADER))
        if columns not in (wanted, wanted[:-1]):
            raise ValueError(f"its first line is not {','.join(wanted)}")
        return self._sinter.read_stats_from_csv_files(io.StringIO(content, newline=""))

    def of(self, strong_id: str) -> tuple[int, int]:
        """The shots and the failures."""
        return (own.shots, own.errors) if (own := self.stats.get(strong_id)) else (0, 0)

    def add(self, stats: Any) -> None:
        for table in (self.stats, self._unwritten):
            table[stats.strong_id] = table[stats.strong_id] + stats if stats.strong_id in table else stats
        if (now := time.monotonic()) - self._written >= min(
            max(_LEAST_SECONDS, (now - self._began) / 10), _MOST_SECONDS
        ):
            self.write()

    def write(self) -> None:
        rows = "".join(f"{own.to_csv_line()}\n" for own in self._unwritten.values())
        self._unwritten, self._written = {}, time.monotonic()  # so that no interruption has a row written twice
        if not (self._path and rows):
            return
        try:
            with open(self._path, "ab", buffering=0) as file:
                if self._cut is not None:
                    file.truncate(self._cut)
                data, self._lead, self._cut = (self._lead + rows).encode(), "", None
                while data:
                    data = data[file.write(data) :]
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from None


def _columns(content: str) -> list[str]:
    return [name.strip() for name in content.partition("\n")[0].split(",")]
