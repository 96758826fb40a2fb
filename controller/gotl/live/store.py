"""The houses' SQLite file. Whatever a method writes is on the disk when it returns."""

import contextlib
import fcntl
import json
import os
import sqlite3
import threading
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from gotl.core.errors import InputError, RunError
from gotl.live.clock import is_jump
from gotl.live.errors import StoreError
from gotl.live.limits import KEPT_DAYS, KEPT_ENERGY_STEPS, KEPT_STRETCHES

FORMAT_VERSION = 3
FILE_NAME = "gotl.sqlite"
_APPLICATION_ID = int.from_bytes(b"gotl")
_ROW = "CAST(time AS INTEGER), CAST(digest AS TEXT), CAST(answer AS BLOB)"
_ENERGY = "SELECT CAST(time AS INTEGER), CAST(used AS BLOB) FROM energy"
_STEPS_TABLE = """
CREATE TABLE steps (
    house TEXT NOT NULL REFERENCES houses ON DELETE CASCADE,
    number INTEGER NOT NULL,  -- in the order of arrival, which no clock can upset
    stretch INTEGER NOT NULL,  -- the number of the first step since the time last jumped
    time INTEGER NOT NULL,
    digest TEXT NOT NULL,
    answer BLOB NOT NULL,
    PRIMARY KEY (house, number)
);
"""
_ENERGY_TABLE = """
CREATE TABLE energy (
    house TEXT NOT NULL REFERENCES houses ON DELETE CASCADE,
    number INTEGER NOT NULL,  -- in the order of arrival
    time INTEGER NOT NULL,
    used BLOB NOT NULL,
    PRIMARY KEY (house, number),
    UNIQUE (house, time)
) WITHOUT ROWID;
"""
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
{_STEPS_TABLE}
{_ENERGY_TABLE}
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
# In version 1 a step was known by its time.
_FROM_VERSION_1 = f"""
BEGIN;
ALTER TABLE steps RENAME TO by_time;
{_STEPS_TABLE}
INSERT INTO steps
    SELECT house, row_number() OVER (PARTITION BY house ORDER BY time) - 1, 0, time, digest, answer
    FROM by_time WHERE house IN (SELECT id FROM houses);
DROP TABLE by_time;
PRAGMA user_version = 2;
COMMIT;
"""
# In version 2 only the answers told what was used.
_FROM_VERSION_2 = f"""
BEGIN;
{_ENERGY_TABLE}
INSERT OR REPLACE INTO energy
    SELECT house, number, time, json_set(
        json_remove(json_extract(text, '$.used'), '$.supply_c'),
        '$.time', json_extract(text, '$.time')
    )
    FROM (SELECT *, CAST(answer AS TEXT) AS text FROM steps)
    WHERE CASE WHEN json_valid(text) THEN json_type(text, '$.used') = 'object' END
        AND house IN (SELECT id FROM houses)
    ORDER BY house, number;
PRAGMA user_version = 3;
COMMIT;
"""
# Version 1 may lack this table.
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


class EnergyRow(NamedTuple):
    time: int  # of the step's end, in seconds since 1970
    used: bytes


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
            raise InputError(
                f"{folder}: this path cannot be used as the state folder: {error.strerror}."
            ) from None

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
                raise InputError(f"{path}: the file is another program's database.")
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{path}: the database has format version {version}, and needs a newer gotl."
                )
            db.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
            )
            if not tables:
                db.executescript(_SCHEMA)
            else:
                for below, script in ((2, _FROM_VERSION_1), (3, _FROM_VERSION_2)):
                    if version < below:
                        db.executescript(script)
            db.executescript(_DAYS)
        except sqlite3.Error as error:
            raise InputError(
                f"{path}: the file cannot be opened as the state database: {error}."
            ) from None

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
        """The house's newest step at `time`, in seconds since 1970, if it took one."""
        query = f"SELECT {_ROW} FROM steps WHERE house = ? AND time = ? ORDER BY number DESC"
        return next((StepRow(*row) for row in self._rows(f"{query} LIMIT 1", house, time)), None)

    def steps(self, house: str, count: int = -1) -> list[StepRow]:
        """The house's steps in the order of arrival: the last `count`, or else all."""
        query = f"SELECT {_ROW} FROM steps WHERE house = ? ORDER BY number DESC LIMIT ?"
        return [StepRow(*row) for row in reversed(self._rows(query, house, count))]

    def times(self, house: str) -> dict[int, int]:
        """The time of each of the house's steps by its number, in the order of arrival."""
        query = "SELECT number, CAST(time AS INTEGER) FROM steps WHERE house = ? ORDER BY number"
        return dict(self._rows(query, house))

    def numbered(self, house: str, numbers: Sequence[int]) -> list[StepRow]:
        """The house's steps with these `numbers`, in that order, as far as they still exist."""
        query = (
            f"SELECT {_ROW} FROM json_each(?) AS wanted CROSS JOIN steps "
            "WHERE house = ? AND number = wanted.value ORDER BY wanted.key"
        )
        return [StepRow(*row) for row in self._rows(query, json.dumps(numbers), house)]

    def days(self, house: str) -> list[DayRow]:
        """The days of the house's trials, oldest first."""
        query = "SELECT date, CAST(summary AS BLOB) FROM days WHERE house = ? ORDER BY date"
        return [DayRow(*row) for row in self._rows(query, house)]

    def energy(self, house: str, count: int = -1) -> list[EnergyRow]:
        """What the house's steps used, in the order of arrival: the last `count`, or else all."""
        query = f"{_ENERGY} WHERE house = ? ORDER BY number DESC LIMIT ?"
        return [EnergyRow(*row) for row in reversed(self._rows(query, house, count))]

    def energy_until(self, house: str, time: int, count: int) -> list[EnergyRow]:
        """The same by time: the last `count` steps that had ended by `time`."""
        query = f"{_ENERGY} WHERE house = ? AND time <= ? ORDER BY time DESC LIMIT ?"
        return [EnergyRow(*row) for row in reversed(self._rows(query, house, time, count))]

    def put(
        self,
        house: str,
        blueprint: bytes,
        state: bytes,
        sources: Mapping[str, bytes],
        steps: Sequence[StepRow],
        days: Sequence[DayRow] = (),
        energy: Sequence[EnergyRow] = (),
    ) -> None:
        """Add a house with its `sources` by digest, in place of any of that name."""
        with self.transaction() as db:
            replaced = db.execute("DELETE FROM houses WHERE id = ?", (house,)).rowcount
            db.execute("INSERT INTO houses VALUES (?, ?)", (house, blueprint))
            db.execute("INSERT INTO states VALUES (?, ?)", (house, state))
            _use_sources(db, house, sources)
            for step in steps:
                _add_step(db, house, step)
            _add_days(db, house, days)
            _add_energy(db, house, energy)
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
        self,
        house: str,
        state: bytes,
        step: StepRow,
        keep: int,
        days: Sequence[DayRow] = (),
        energy: Sequence[EnergyRow] = (),
    ) -> None:
        """Add a step, any `days` that it ends and its `energy`, and replace the house's state.

        The last `keep` steps of its stretch stay. As its clock may be wrong, so do earlier ones,
        up to `KEPT_STRETCHES` times `keep` in all.
        """
        with self.transaction() as db:
            db.execute("UPDATE states SET state = ? WHERE house = ?", (state, house))
            number, stretch = _add_step(db, house, step)
            _add_energy(db, house, energy)
            if days:
                _add_days(db, house, days)
            query = "DELETE FROM steps WHERE house = ? AND number BETWEEN ? AND ?"
            db.execute(query, (house, stretch, number - keep))
            if stretch:
                db.execute(
                    "DELETE FROM steps WHERE house = :house AND number <= (SELECT number "
                    "FROM steps WHERE house = :house ORDER BY number DESC LIMIT 1 OFFSET :most)",
                    {"house": house, "most": KEPT_STRETCHES * keep},
                )

    def add_past(self, house: str, state: bytes, energy: Sequence[EnergyRow]) -> None:
        """Replace the house's state, and add the `energy` of steps that have no answers."""
        with self.transaction() as db:
            db.execute("UPDATE states SET state = ? WHERE house = ?", (state, house))
            _add_energy(db, house, energy)

    def revise(self, house: str, state: bytes, step: StepRow) -> None:
        """Replace the house's state, and the answer of a `step` that it has taken."""
        with self.transaction() as db:
            db.execute("UPDATE states SET state = ? WHERE house = ?", (state, house))
            db.execute(
                "UPDATE steps SET answer = :answer WHERE house = :house AND number = ("
                "SELECT number FROM steps WHERE house = :house AND time = :time "
                "ORDER BY number DESC LIMIT 1)",
                {"house": house, "time": step.time, "answer": step.answer},
            )

    def delete(self, house: str) -> bool:
        """Remove the house and the sources that only it used. Returns whether it existed."""
        with self.transaction() as db:
            found = db.execute("DELETE FROM houses WHERE id = ?", (house,)).rowcount
            _drop_unused_sources(db)
        return bool(found)


def _add_step(db: sqlite3.Connection, house: str, step: StepRow) -> tuple[int, int]:
    """Returns the step's number and its stretch."""
    query = "SELECT number, stretch, CAST(time AS INTEGER) FROM steps WHERE house = ?"
    number = stretch = 0
    if last := db.execute(f"{query} ORDER BY number DESC LIMIT 1", (house,)).fetchone():
        number = last[0] + 1
        stretch = number if is_jump(last[2], step.time) else last[1]
    db.execute("INSERT INTO steps VALUES (?, ?, ?, ?, ?, ?)", (house, number, stretch, *step))
    return number, stretch


def _add_days(db: sqlite3.Connection, house: str, days: Sequence[DayRow]) -> None:
    db.executemany("INSERT OR REPLACE INTO days VALUES (?, ?, ?)", ((house, *day) for day in days))
    db.execute(
        "DELETE FROM days WHERE house = :house AND date <= ("
        "SELECT date FROM days WHERE house = :house ORDER BY date DESC LIMIT 1 OFFSET :keep)",
        {"house": house, "keep": KEPT_DAYS},
    )


def _add_energy(db: sqlite3.Connection, house: str, rows: Sequence[EnergyRow]) -> None:
    """A row replaces any of the same time, so no hour counts twice."""
    query = "SELECT coalesce(max(number), -1) + 1 FROM energy WHERE house = ?"
    (first,) = db.execute(query, (house,)).fetchone()
    numbered = ((house, number, *row) for number, row in enumerate(rows, first))
    db.executemany("INSERT OR REPLACE INTO energy VALUES (?, ?, ?, ?)", numbered)
    query = "DELETE FROM energy WHERE house = ? AND number < ?"
    db.execute(query, (house, first + len(rows) - KEPT_ENERGY_STEPS))


def _use_sources(db: sqlite3.Connection, house: str, sources: Mapping[str, bytes]) -> None:
    db.executemany(
        "INSERT INTO sources VALUES (?, ?) ON CONFLICT (digest) "
        "DO UPDATE SET model = excluded.model WHERE model != excluded.model",
        sources.items(),  # a sound copy mends a damaged one
    )
    db.executemany("INSERT INTO uses VALUES (?, ?)", ((house, key) for key in sources))


def _drop_unused_sources(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM sources WHERE digest NOT IN (SELECT digest FROM uses)")
