"""Finds a log's header below any title rows, and the named columns in it."""

import contextlib
import itertools
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from gotl.config.base import brief
from gotl.config.signal_houses import LogHouse
from gotl.core.errors import InputError, suggest
from gotl.readers.logs.files import Grid

MAX_TITLE_ROWS = 100
ENTITY, STATE, CHANGED = "entity_id", "state", "last_changed"  # Home Assistant's history export
NUMERIC_TIMES = (
    "For seconds since 1970 add `unit: s` to `time`; for a spreadsheet's day numbers, "
    "`unit: d, start: 1899-12-30`."
)
_DATE = re.compile(r"\d{1,4}([-./])\s?\w{1,3}\1\s?\d{2,4}|\d\d? [A-Za-z]{3,9},? \d{4}|, \d{4}")


def folded(name: str) -> str:
    """A name in the form that ignores case, and blanks against underscores."""
    return "_".join(unicodedata.normalize("NFKC", name).strip("\ufeff\u200b").split()).casefold()


@dataclass(frozen=True)
class Header:
    origin: str
    grid: Grid
    row: int  # from 1
    names: Sequence[str]
    below: Sequence[Sequence[str]]  # the first rows of data

    @property
    def by_entity(self) -> bool:
        return {ENTITY, STATE} <= set(map(folded, self.names))

    def find(self, name: str, setting: str) -> int:
        places = [i for i, cell in enumerate(self.names) if cell.strip() == name.strip()]
        places = places or [i for i, cell in enumerate(self.names) if folded(cell) == folded(name)]
        if not places and (unnamed := re.fullmatch(r"Unnamed: (\d+)", name)):  # as pandas shows it
            places = [i for i, cell in enumerate(self.names) if str(i) == unnamed[1] and not cell]
        where = f"{self.origin}: row {self.row}"
        if not places:
            choices = [cell.strip()[:60] for cell in self.names[:1000] if cell.strip()]
            raise InputError(
                f"{where}: there is no column {brief(name)}, which `{setting}` names. "
                + suggest(name, choices)
            )
        if len(places) > 1 and name:
            raise InputError(
                f"{where}: columns {places[0] + 1} and {places[1] + 1} are both called "
                f"{brief(name)}, which `{setting}` names. Rename one of them."
            )
        return places[0]

    def time_columns(self, house: LogHouse) -> list[int]:
        """The column of the stamps, then that of the time of day if it is apart."""
        time = house.time
        if time.step:
            return []
        if time.column:
            first = time.column - 1
            if first >= len(self.names):
                raise InputError(
                    f"{self.origin}: `time.column` is {time.column}, but row {self.row} has "
                    f"{len(self.names)} columns."
                )
        elif time.name is not None or self.by_entity:
            first = self.find(CHANGED if time.name is None else time.name, "time.name")
        else:
            first = self._only_date_column()
        return [first, self.find(time.clock, "time.clock")] if time.clock else [first]

    def _only_date_column(self) -> int:
        dated = [
            i
            for i in range(len(self.names))
            if 2 * sum(bool(_DATE.search(row[i][:60])) for row in self.below if i < len(row))
            >= max(len(self.below), 1)
        ]
        if len(dated) != 1:
            found = " and ".join(brief(self.names[i]) for i in dated[:5]) or "no column"
            raise InputError(
                f"{self.origin}: found dates in {found}. Name the column with "
                "`time: {name: ...}`, or give the time between rows with `time: {step: 15min}`."
                + ("" if dated else f" {NUMERIC_TIMES}")
            )
        return dated[0]


def find_header(house: LogHouse, grids: Sequence[Grid]) -> Header:
    """The first row that holds the most of the names asked for; failing that, the widest."""
    wanted = {folded(signal.name) for signal in house.signals.values()}
    timed = {folded(name) for name in (house.time.name, house.time.clock) if name}
    found: list[tuple[tuple[int, int, int], Header]] = []
    failure = None
    for grid in grids:
        rows: list[list[str]] = []
        try:
            with contextlib.closing(grid.rows()) as source:
                rows.extend(itertools.islice(source, MAX_TITLE_ROWS + 21))
        except InputError as error:  # it may be the wrong separator; the right one fails again
            failure = error
        origin = f"{house.log}, sheet {grid.sheet!r}" if grid.sheet else str(house.log)
        for number, row in enumerate(rows[: MAX_TITLE_ROWS + 1], 1):
            if names := {folded(cell) for cell in row} - {""}:
                hits = len(wanted if {ENTITY, STATE} <= names else wanted & names)
                words = sum(name[0].isalpha() for name in names)
                below = [r for r in rows[number : number + 20] if any(r)]
                score = (hits, len(timed & names), 0 if hits else words)
                found.append((score, Header(origin, grid, number, row, below)))
    if not found:
        raise failure or InputError(f"{house.log}: the file is empty.")
    best, header = max(found, key=lambda pair: pair[0])
    sheets = list(dict.fromkeys(other.grid.sheet for score, other in found if score == best))
    if len(sheets) > 1 and best[0] == len(wanted):
        raise InputError(
            f"{house.log}: the sheets {sheets[0]!r} and {sheets[1]!r} both have these columns. "
            "Choose one with `sheet:`."
        )
    return header
