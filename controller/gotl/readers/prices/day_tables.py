"""Brings the exchanges' tables that are laid out by day to a row for each period."""

import contextlib
import functools
import itertools
import re
from dataclasses import replace

from gotl.core.errors import InputError
from gotl.readers.logs.files import Grid, Rows
from gotl.readers.logs.header import DATE
from gotl.readers.logs.periods import PERIOD

_TITLE_ROWS = 10
_LEAST_HOURS = 23
_CLOCK = re.compile(r"\d\d?:\d\d(:00)?( ?- ?\d\d?:\d\d)?|\d\d?\s*[-–]\s*\d\d?")


def by_period(grid: Grid) -> Grid:
    """The same view, unless it is OMIE's file or has a column for each hour, as EPEX's have."""
    with contextlib.suppress(InputError), contextlib.closing(grid.rows()) as rows:
        for number, row in enumerate(itertools.islice(rows, _TITLE_ROWS)):
            if row[:1] in (["MARGINALPDBC"], ["MARGINALPDBCPT"]):
                return replace(grid, rows=functools.partial(_omie, grid))
            hours = [at for at, cell in enumerate(row) if _is_hour(cell.strip())]
            if any(DATE.match(cell) for cell in row):
                break
            if len(hours) >= _LEAST_HOURS and hours[0]:
                return replace(grid, rows=functools.partial(_unpivoted, grid, number, hours))
    return grid


def _is_hour(heading: str) -> bool:
    return bool(PERIOD.fullmatch(heading) or _CLOCK.fullmatch(heading))


def _omie(grid: Grid) -> Rows:
    """Its rows are year, month, day, period, and the prices of Portugal and of Spain."""
    with contextlib.closing(grid.rows()) as rows:
        next(rows)
        yield ["Fecha", "Periodo", "Portugal (EUR/MWh)", "Spain (EUR/MWh)"]
        for row in rows:
            yield ["-".join(row[:3]), *row[3:6]] if row and row[0].isdigit() else []


def _unpivoted(grid: Grid, titles: int, hours: list[int]) -> Rows:
    """The columns before the first hour stay. Those after the last are the day's statistics."""
    with contextlib.closing(grid.rows()) as rows:
        yield from itertools.islice(rows, titles)
        names = next(rows)
        yield [*names[: hours[0]], "Hour", "Value"]
        # A row of units or of totals has no date.
        for row in (row for row in rows if re.search(r"\d", "".join(row[: hours[0]]))):
            yield from ([*row[: hours[0]], names[at], row[at]] for at in hours if at < len(row))
