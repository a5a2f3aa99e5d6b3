"""Writing a store's rows within a transaction, and which of two results for one code wins."""

import json
from collections.abc import Iterable, Mapping, Sequence
from sqlite3 import Connection

from codequest_gpu.codes.result import Bounds, profile_of
from codequest_gpu.patterns.stabilizers import Heaviest
from codequest_gpu.survey import ranges
from codequest_gpu.survey.ranges import Range

# Of two results for one labeling an exact one wins, and otherwise the one that was given more time.
_PUT_CODE = """INSERT INTO codes VALUES (?, ?, ?, ?, ?) ON CONFLICT (scan, labeling) DO UPDATE
    SET profile = excluded.profile, time_limit = excluded.time_limit
    WHERE codes.time_limit IS NOT NULL AND coalesce(excluded.time_limit > codes.time_limit, TRUE)"""

# Made when first needed. A release that does not know them reads the rest of the file as ever.
CREATE_NAMES = """CREATE TABLE IF NOT EXISTS names (
    scan INTEGER NOT NULL REFERENCES scans,
    tiling TEXT NOT NULL,
    definition TEXT NOT NULL,
    PRIMARY KEY (scan, tiling)
) WITHOUT ROWID"""

_CREATE_STABILIZERS = """CREATE TABLE IF NOT EXISTS stabilizers (
    scan INTEGER NOT NULL REFERENCES scans,
    labeling TEXT NOT NULL,
    weight INTEGER NOT NULL,
    exact INTEGER NOT NULL,
    PRIMARY KEY (scan, labeling)
) WITHOUT ROWID"""
_PUT_STABILIZERS = """INSERT INTO stabilizers VALUES (?, ?, ?, ?) ON CONFLICT (scan, labeling) DO UPDATE
    SET weight = excluded.weight, exact = excluded.exact
    WHERE (excluded.weight, -excluded.exact) < (stabilizers.weight, -stabilizers.exact)"""

_CREATE_CLASSES = """CREATE TABLE IF NOT EXISTS classes (
    scan INTEGER NOT NULL REFERENCES scans,
    labeling TEXT NOT NULL,
    name TEXT NOT NULL,
    PRIMARY KEY (scan, labeling),
    UNIQUE (scan, name)
) WITHOUT ROWID"""

# text, orbit size, bounds, stabilizers, and the time limit under which the bounds did not meet
Row = tuple[str, int, Bounds, Heaviest | None, float | None]
Profiles = dict[Bounds, tuple[int, bool]]


def read_done(connection: Connection, scan: int) -> list[Range]:
    return connection.execute("SELECT start, stop FROM done WHERE scan = ? ORDER BY start", (scan,)).fetchall()


def put_done(connection: Connection, scan: int, done: Iterable[Range]) -> None:
    before = read_done(connection, scan)
    after = ranges.union([*before, *done])
    gone, new = set(before) - set(after), set(after) - set(before)
    connection.executemany("DELETE FROM done WHERE scan = ? AND start = ?", [(scan, start) for start, _ in gone])
    connection.executemany("INSERT INTO done VALUES (?, ?, ?)", [(scan, *own) for own in new])


def put_codes(connection: Connection, scan: int, rows: Iterable[Row], profiles: Profiles | None = None) -> None:
    """`profiles` remembers, within a transaction, each profile's id and whether it is exact."""
    profiles = {} if profiles is None else profiles
    values, weights = [], []
    for labeling, orbit_size, bounds, heaviest, time_limit in rows:
        if heaviest:
            weights.append((scan, labeling, *heaviest))
        if (known := profiles.get(bounds)) is None:
            text = json.dumps(bounds, separators=(",", ":"))
            connection.execute("INSERT OR IGNORE INTO profiles VALUES (NULL, ?)", (text,))
            (number,) = connection.execute("SELECT id FROM profiles WHERE bounds = ?", (text,)).fetchone()
            known = profiles[bounds] = number, profile_of(bounds) is not None
        values.append((scan, labeling, orbit_size, known[0], None if known[1] else time_limit))
    connection.executemany(_PUT_CODE, values)
    put_stabilizers(connection, weights)


def one_of_each_class(connection: Connection, scan: int, rows: Iterable[Row], classes: Mapping[str, str]) -> list[Row]:
    """The rows under the text that stands for their class: the shortest that the scan has met, in whatever order."""
    rows = list(rows)
    if not (texts := {row[0] for row in rows} & classes.keys()):
        return rows
    connection.execute(_CREATE_CLASSES)
    connection.execute(_CREATE_STABILIZERS)
    chosen: dict[str, str] = {}
    for text in sorted(texts, key=_length):
        if (name := classes[text]) in chosen:
            continue
        held = connection.execute("SELECT labeling FROM classes WHERE scan = ? AND name = ?", (scan, name)).fetchone()
        chosen[name] = min([text, *(held or ())], key=_length)
        connection.execute("INSERT OR IGNORE INTO classes VALUES (?, ?, ?)", (scan, text, name))
        for table in ("classes", "codes", "stabilizers") if held and chosen[name] != held[0] else ():
            rename = f"UPDATE OR REPLACE {table} SET labeling = ? WHERE scan = ? AND labeling = ?"
            connection.execute(rename, (text, scan, held[0]))
    return [(chosen[classes[row[0]]], *row[1:]) if row[0] in texts else row for row in rows]


def _length(text: str) -> tuple[int, int, str]:
    return text.count(";"), len(text), text


def put_stabilizers(connection: Connection, rows: Sequence[tuple[int, str, int, bool]]) -> None:
    if rows:
        connection.execute(_CREATE_STABILIZERS)
        connection.executemany(_PUT_STABILIZERS, rows)
