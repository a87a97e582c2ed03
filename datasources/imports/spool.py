"""Holds an import's records on disk, so that they can be stored kind by kind in little memory."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import NamedTuple

from core.errors import SetupError


class Spooled(NamedTuple):
    file: str
    line: int
    digest: bytes
    json: bytes


class Spool:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        db.execute("PRAGMA journal_mode = OFF")
        db.execute("CREATE TABLE records (kind, major, minor, file, line, digest, json)")

    def fill(self, records: Iterable[Sequence[object]]) -> None:
        """Takes the kind, two values to sort by, and the fields of `Spooled`."""
        self._db.executemany("INSERT INTO records VALUES (?, ?, ?, ?, ?, ?, ?)", records)
        self._db.execute("CREATE INDEX in_order ON records (kind, major, minor)")

    def take_repeats(self) -> Iterator[tuple[str, Spooled, Spooled]]:
        """Removes each record whose digest an earlier one has. Gives its kind, it, and that one."""
        self._db.execute(
            "CREATE TABLE firsts AS SELECT digest, min(rowid) AS first FROM records"
            " GROUP BY digest HAVING count(*) > 1"
        )
        if not self._db.execute("SELECT 1 FROM firsts").fetchone():
            return
        self._db.execute("CREATE INDEX by_digest ON firsts (digest)")
        repeats = "FROM records r CROSS JOIN firsts f ON f.digest = r.digest AND f.first <> r.rowid"
        for kind, *both in self._db.execute(
            "SELECT r.kind, r.file, r.line, r.digest, r.json, o.file, o.line, o.digest, o.json"
            f" {repeats} CROSS JOIN records o ON o.rowid = f.first"
        ):
            yield kind, Spooled(*both[:4]), Spooled(*both[4:])
        self._db.execute(f"DELETE FROM records WHERE rowid IN (SELECT r.rowid {repeats})")

    def counts(self) -> dict[str, int]:
        return dict(self._db.execute("SELECT kind, count(*) FROM records GROUP BY kind"))

    def of_kind(self, kind: str) -> Iterator[Spooled]:
        rows = "FROM records WHERE kind = ? ORDER BY major, minor, rowid"
        sql = f"SELECT file, line, digest, json {rows}"
        return map(Spooled._make, self._db.execute(sql, (kind,)))


@contextmanager
def open_spool() -> Iterator[Spool]:
    """SQLite unlinks a nameless database as it opens it, so not even a kill leaves text behind."""
    try:
        with closing(sqlite3.connect("")) as db:
            yield Spool(db)
    except sqlite3.OperationalError as error:
        raise SetupError(
            f"cannot use temporary space: {error}; set TMPDIR to a larger disk"
        ) from error
