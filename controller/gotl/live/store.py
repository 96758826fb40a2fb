"""The houses' SQLite file. Whatever a method writes is on the disk when it returns."""

import contextlib
import fcntl
import os
import sqlite3
import threading
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from gotl.core.errors import InputError, RunError
from gotl.live.errors import StoreError
from gotl.live.limits import KEPT_DAYS

FORMAT_VERSION = 1
FILE_NAME = "gotl.sqlite"
_APPLICATION_ID = int.from_bytes(b"gotl")
_STEPS = "SELECT time, CAST(digest AS TEXT), CAST(answer AS BLOB) FROM steps"
_SCHEMA = f"""
BEGIN;
CREATE TABLE houses (id TEXT PRIMARY KEY, blueprint BLOB NOT NULL);
CREATE TABLE states (
    house TEXT PRIMARY KEY REFERENCES houses ON DELETE CASCADE,
    state BLOB NOT NULL
);
CREATE TABLE sources (digest TEXT PRIMARY KEY, model BLOB NOT NULL);
CREATE TABLE uses (
    house TEXT REFERENCES houses ON DELETE CASCADE,
    digest TEXT REFERENCES sources,
    PRIMARY KEY (house, digest)
) WITHOUT ROWID;
CREATE TABLE steps (
    house TEXT NOT NULL REFERENCES houses ON DELETE CASCADE,
    time INTEGER NOT NULL,
    digest TEXT NOT NULL,
    answer BLOB NOT NULL,
    PRIMARY KEY (house, time)
);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
# Version 1 may lack this table, and a gotl that does not know it leaves it alone.
_DAYS = """
CREATE TABLE IF NOT EXISTS days (
    house TEXT NOT NULL REFERENCES houses ON DELETE CASCADE,
    date TEXT NOT NULL,
    summary BLOB NOT NULL,
    PRIMARY KEY (house, date)
);
"""


class StepRow(NamedTuple):
    time: int  # seconds since 1970
    digest: str
    answer: bytes


class DayRow(NamedTuple):
    date: str  # as year-month-day
    summary: bytes


class Store:
    """The SQLite file in `folder`, through one connection that all threads share.

    The folder is locked until `close`. Opening raises `InputError` if it cannot hold the state, and
    `RunError` if it is in use. Every other method raises `StoreError` if the disk refuses.
    """

    def __init__(self, folder: Path) -> None:
        self._lock = threading.Lock()
        self._opened = contextlib.ExitStack()
        try:
            self._hold(folder)
            self._connect(folder / FILE_NAME)
        except BaseException:
            self.close()
            raise

    def _hold(self, folder: Path) -> None:
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            handle = os.open(folder, os.O_RDONLY)
            self._opened.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise RunError(f"{folder}: another `gotl serve` is using this state.") from None
        except OSError as error:
            raise InputError(f"{folder}: it cannot be a state folder: {error.strerror}.") from None

    def _connect(self, path: Path) -> None:
        try:
            self._db = db = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
            self._opened.callback(db.close)
            # Damaged text must not fail a query that also reads sound rows.
            db.text_factory = lambda text: text.decode(errors="replace")
            owner, version, tables = db.execute(
                "SELECT *, (SELECT count(*) FROM sqlite_master) "
                "FROM pragma_application_id, pragma_user_version"
            ).fetchone()
            if tables and owner != _APPLICATION_ID:
                raise InputError(f"{path}: it is another program's database.")
            if version > FORMAT_VERSION:
                raise InputError(f"{path}: it has version {version}, and needs a newer gotl.")
            db.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
            )
            if not tables:
                db.executescript(_SCHEMA)
            db.executescript(_DAYS)
        except sqlite3.Error as error:
            raise InputError(f"{path}: it cannot be opened as the state: {error}.") from None

    def close(self) -> None:
        """Close the file, and unlock the folder."""
        with self._lock:
            self._opened.close()

    @contextlib.contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """The connection, for writes that happen together or not at all."""
        with self._lock:
            try:
                with self._db:
                    self._db.execute("BEGIN IMMEDIATE")
                    yield self._db
            except sqlite3.Error as error:
                raise StoreError(f"the state cannot be written: {error}.") from None

    def _rows(self, query: str, *values: object) -> list[Any]:
        with self._lock:
            try:
                return self._db.execute(query, values).fetchall()
            except sqlite3.Error as error:
                raise StoreError(f"the state cannot be read: {error}.") from None

    def ids(self) -> list[str]:
        """The id of every house, sorted."""
        return [house for (house,) in self._rows("SELECT id FROM houses ORDER BY id")]

    def count(self) -> int:
        """The number of houses."""
        return self._rows("SELECT count(*) FROM houses")[0][0]

    def blueprint(self, house: str) -> bytes | None:
        """The house's blueprint as JSON, or None if there is no such house."""
        rows = self._rows("SELECT CAST(blueprint AS BLOB) FROM houses WHERE id = ?", house)
        return rows[0][0] if rows else None

    def state(self, house: str) -> bytes:
        """The state of the house's controller as JSON. It is empty if it was lost."""
        rows = self._rows("SELECT CAST(state AS BLOB) FROM states WHERE house = ?", house)
        return rows[0][0] if rows else b""

    def source(self, digest: str) -> bytes:
        """The source model with this digest as JSON. It is empty if it was lost."""
        rows = self._rows("SELECT CAST(model AS BLOB) FROM sources WHERE digest = ?", digest)
        return rows[0][0] if rows else b""

    def step(self, house: str, time: int) -> StepRow | None:
        """The house's step at `time`, in seconds since 1970, if it took one."""
        query = f"{_STEPS} WHERE house = ? AND time = ?"
        return next((StepRow(*row) for row in self._rows(query, house, time)), None)

    def steps(self, house: str, count: int) -> list[StepRow]:
        """The house's latest `count` steps, oldest first."""
        query = f"{_STEPS} WHERE house = ? ORDER BY time DESC LIMIT ?"
        return [StepRow(*row) for row in reversed(self._rows(query, house, count))]

    def days(self, house: str) -> list[DayRow]:
        """The days of the house's trials, oldest first."""
        query = "SELECT date, CAST(summary AS BLOB) FROM days WHERE house = ? ORDER BY date"
        return [DayRow(*row) for row in self._rows(query, house)]

    def put(
        self,
        house: str,
        blueprint: bytes,
        state: bytes,
        sources: Mapping[str, bytes],
        steps: Sequence[StepRow],
        days: Sequence[DayRow] = (),
    ) -> None:
        """Add a house with its `sources` by digest, in place of any of that name."""
        with self.transaction() as db:
            replaced = db.execute("DELETE FROM houses WHERE id = ?", (house,)).rowcount
            db.execute("INSERT INTO houses VALUES (?, ?)", (house, blueprint))
            db.execute("INSERT INTO states VALUES (?, ?)", (house, state))
            _use_sources(db, house, sources)
            db.executemany("INSERT INTO steps VALUES (?, ?, ?, ?)", ((house, *s) for s in steps))
            _add_days(db, house, days)
            if replaced:
                _drop_unused_sources(db)

    def retune(
        self, house: str, blueprint: bytes, state: bytes, sources: Mapping[str, bytes]
    ) -> None:
        """Replace the house's blueprint, state and sources, and keep its steps."""
        with self.transaction() as db:
            db.execute("UPDATE houses SET blueprint = ? WHERE id = ?", (blueprint, house))
            db.execute("UPDATE states SET state = ? WHERE house = ?", (state, house))
            db.execute("DELETE FROM uses WHERE house = ?", (house,))
            _use_sources(db, house, sources)
            _drop_unused_sources(db)

    def add_step(
        self, house: str, state: bytes, step: StepRow, keep: int | None, days: Sequence[DayRow] = ()
    ) -> None:
        """Add a step and any `days` that it ends, and replace the house's state.

        With `keep`, only that many steps stay, and none that is later than this one.
        """
        with self.transaction() as db:
            db.execute("UPDATE states SET state = ? WHERE house = ?", (state, house))
            db.execute("INSERT INTO steps VALUES (?, ?, ?, ?)", (house, *step))
            if days:
                _add_days(db, house, days)
            if keep:
                db.execute(
                    "DELETE FROM steps WHERE house = :house AND (time > :time OR time <= ("
                    "SELECT time FROM steps WHERE house = :house AND time <= :time "
                    "ORDER BY time DESC LIMIT 1 OFFSET :keep))",
                    {"house": house, "time": step.time, "keep": keep},
                )

    def revise(self, house: str, state: bytes, step: StepRow | None = None) -> None:
        """Replace the house's state, and the answer of a `step` that it has taken."""
        with self.transaction() as db:
            db.execute("UPDATE states SET state = ? WHERE house = ?", (state, house))
            if step:
                query = "UPDATE steps SET answer = ? WHERE house = ? AND time = ?"
                db.execute(query, (step.answer, house, step.time))

    def delete(self, house: str) -> bool:
        """Remove the house and the sources that only it used. Returns whether it existed."""
        with self.transaction() as db:
            found = db.execute("DELETE FROM houses WHERE id = ?", (house,)).rowcount
            _drop_unused_sources(db)
        return bool(found)


def _add_days(db: sqlite3.Connection, house: str, days: Sequence[DayRow]) -> None:
    db.executemany("INSERT OR REPLACE INTO days VALUES (?, ?, ?)", ((house, *day) for day in days))
    db.execute(
        "DELETE FROM days WHERE house = :house AND date <= ("
        "SELECT date FROM days WHERE house = :house ORDER BY date DESC LIMIT 1 OFFSET :keep)",
        {"house": house, "keep": KEPT_DAYS},
    )


def _use_sources(db: sqlite3.Connection, house: str, sources: Mapping[str, bytes]) -> None:
    db.executemany(
        "INSERT INTO sources VALUES (?, ?) ON CONFLICT (digest) "
        "DO UPDATE SET model = excluded.model WHERE model != excluded.model",
        sources.items(),  # a sound copy mends a damaged one
    )
    db.executemany("INSERT INTO uses VALUES (?, ?)", ((house, key) for key in sources))


def _drop_unused_sources(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM sources WHERE digest NOT IN (SELECT digest FROM uses)")
