"""The SQLite file behind a store: recognising it, its schema, locking, and its failures as messages."""

import os
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path, PurePath
from typing import TypeVar
from urllib.parse import quote

from codequest_gpu.errors import CodeQuestError, InputError
from codequest_gpu.store import locks

APPLICATION_ID = 0x43514750  # "CQGP"
# A new file has version 1, which every release reads, until it is given a scan that needs a later one.
FORMAT_VERSION = 3

_SCHEMA = (
    """CREATE TABLE scans (
        id INTEGER PRIMARY KEY,
        identity TEXT NOT NULL UNIQUE,
        tiling TEXT NOT NULL,
        radius INTEGER,
        qubits INTEGER NOT NULL,
        size INTEGER NOT NULL,
        labelings TEXT,
        orbits TEXT,
        definition TEXT NOT NULL
    )""",
    """CREATE TABLE done (
        scan INTEGER NOT NULL REFERENCES scans,
        start INTEGER NOT NULL,
        stop INTEGER NOT NULL,
        PRIMARY KEY (scan, start)
    ) WITHOUT ROWID""",
    """CREATE TABLE profiles (
        id INTEGER PRIMARY KEY,
        bounds TEXT NOT NULL UNIQUE
    )""",
    """CREATE TABLE codes (
        scan INTEGER NOT NULL REFERENCES scans,
        labeling TEXT NOT NULL,
        orbit_size INTEGER NOT NULL,
        profile INTEGER NOT NULL REFERENCES profiles,
        time_limit REAL,
        PRIMARY KEY (scan, labeling)
    ) WITHOUT ROWID""",
    "CREATE INDEX unsettled ON codes (scan, time_limit) WHERE time_limit IS NOT NULL",
    f"PRAGMA application_id = {APPLICATION_ID}",
    "PRAGMA user_version = 1",
)
# SQLite waits for a lock in short turns, so that Ctrl-C is seen in between.
_TURN_SECONDS = 0.2
_PATIENCE_SECONDS = 600

T = TypeVar("T")


class Database:
    """It keeps SQLite's rollback journal: unlike a write-ahead log, that works on network file systems."""

    def __init__(self, path: Path | None, create: bool) -> None:
        """None is a database in memory. Nothing is written to a file unless it is ours, or empty."""
        self.name = str(path or "the store in memory")
        self._path = path
        if path is None:
            address = ":memory:"
        else:
            address = f"{uri(path.absolute())}?mode={'rwc' if create else 'rw'}&nolock={int(locks.are_off())}"
            self._check_path(path, create)
        try:
            self._connection = sqlite3.connect(address, uri=True, timeout=_TURN_SECONDS, isolation_level=None)
        except sqlite3.Error as error:
            raise self._explain(error) from None
        try:
            if self.read(self._is_empty):
                if not create:
                    raise InputError(f"{self.name} is empty: it holds no scans yet")
                self.write(self._create)
            if (verdict := self.read(self._check_pages)) != "ok":
                raise self.damaged(verdict)
        except BaseException:
            self.close()
            raise

    def _check_path(self, path: Path, create: bool) -> None:
        try:
            if path.is_dir():
                raise InputError(f"{path} is a folder, not a results database")
            if not path.exists():
                if not create:
                    raise InputError(f"{path}: no such results database; `codequest-gpu scan` makes one")
                if not path.parent.is_dir():
                    raise InputError(f"cannot create {path}: the folder {path.parent} does not exist")
                return
            size = path.stat().st_size
        except (OSError, ValueError) as error:
            raise InputError(f"cannot open {path}: {getattr(error, 'strerror', None) or error}") from None
        if 0 < size < 512:  # less than a page, which SQLite would take for an empty database
            raise self._foreign()
        # Opened the usual way, another program's file could have its journal replayed into it.
        try:
            with closing(sqlite3.connect(f"{uri(path.absolute())}?immutable=1", uri=True)) as untouched:
                if size:
                    self._check_marks(untouched)
        except sqlite3.Error as error:
            # A file of ours in the middle of a commit can look damaged from here; the real opening decides.
            if error.sqlite_errorcode != sqlite3.SQLITE_CORRUPT:
                raise self._explain(error) from None

    def _check_marks(self, connection: sqlite3.Connection) -> None:
        if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise self._foreign()
        version = connection.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.name} has format version {version}, from a newer codequest-gpu; this one reads up to "
                f"{FORMAT_VERSION}. The file is left untouched; upgrade the package"
            )
        if version < 1:
            raise self.damaged(f"format version {version}")

    def _is_empty(self, connection: sqlite3.Connection) -> bool:
        if connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] == 0:
            return True
        self._check_marks(connection)
        return False

    def _create(self, connection: sqlite3.Connection) -> None:
        if self._is_empty(connection):  # another process may have come first
            for statement in _SCHEMA:
                connection.execute(statement)

    @staticmethod
    def _check_pages(connection: sqlite3.Connection) -> str:
        for table in ("scans", "done", "profiles", "codes"):
            connection.execute(f"SELECT 1 FROM {table} LIMIT 1").fetchall()
        return str(connection.execute("PRAGMA quick_check(1)").fetchone()[0].splitlines()[-1])

    def read(self, work: Callable[[sqlite3.Connection], T]) -> T:
        """Run `work` on one consistent state of the file."""
        return self._transaction("BEGIN", work)

    def write(self, work: Callable[[sqlite3.Connection], T]) -> T:
        """Run `work` as one transaction, again from the start if another process held the file."""
        return self._transaction("BEGIN EXCLUSIVE", work)

    def _transaction(self, begin: str, work: Callable[[sqlite3.Connection], T]) -> T:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                with self._connection as connection:
                    connection.execute(begin)
                    return work(connection)
            except sqlite3.Error as error:
                if self._path and _code(error) in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_PERM):
                    locks.check(self._path)
                if _code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise self._explain(error) from None

    def close(self) -> None:
        self._connection.close()

    def damaged(self, detail: object) -> InputError:
        return InputError(f"{self.name} is damaged ({detail}); it is left untouched. Restore it, or use another `db=`")

    def _foreign(self) -> InputError:
        return InputError(f"{self.name} is not a codequest-gpu results database; it is left untouched")

    def _explain(self, error: sqlite3.Error) -> CodeQuestError:
        code = _code(error)
        if code == sqlite3.SQLITE_NOTADB:
            return self._foreign()
        if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
            return InputError(
                f"cannot write to {self.name}: the file or its folder is read-only or out of reach ({error})"
            )
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            return CodeQuestError(
                f"cannot write to {self.name}: the disk is full or failing ({error}). What was stored is "
                "intact; make room and run the same command to resume"
            )
        if code == sqlite3.SQLITE_BUSY:
            return CodeQuestError(f"another program has kept {self.name} locked for {_PATIENCE_SECONDS} seconds")
        return self.damaged(error)


def uri(path: PurePath) -> str:
    """SQLite allows no host in a URI, so that of a UNC path stays in the path: file:////host/share."""
    text = path.as_posix()
    return "file://" + quote(os.fsencode(text if text.startswith("/") else f"/{text}"), safe="/:")


def _code(error: sqlite3.Error) -> int:
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF
