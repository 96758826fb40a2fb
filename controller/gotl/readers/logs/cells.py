"""Settles what only a whole file can: its decimal mark, and the time of each row."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gotl.config.base import brief
from gotl.config.quantities import seconds, time_zone
from gotl.config.signal_houses import LogHouse, LogTime
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.wording import count
from gotl.readers.logs import numbers
from gotl.readers.logs.clock_changes import standard_time
from gotl.readers.logs.columns import Columns
from gotl.readers.logs.periods import period_starts
from gotl.readers.logs.stamps import DAY_S, NUMERIC_TIMES, Times, start_s, unix_unit
from gotl.readers.logs.time_columns import TimeColumns

# Beyond this share, bad cells are no accidents, and a setting is wrong.
_MAX_BAD_SHARE = 0.1


class Cells(NamedTuple):
    """One signal's cells, in the file's order. `kinds` are those of `numbers`."""

    values: Array
    kinds: NDArray[np.int8]


def too_many(bad: int, of: int) -> bool:
    """Whether so many bad cells mean that a setting is wrong."""
    return bad > max(5, _MAX_BAD_SHARE * of)


def take_cells(house: LogHouse, columns: Columns) -> dict[str, Cells]:
    """Each signal's numbers. Raises `InputError` if the decimal mark is in doubt."""
    return {
        key: Cells(*columns.numbers[key].take(_mark(house, columns, key))) for key in house.signals
    }


def row_times(
    house: LogHouse, columns: Columns, cells: dict[str, Cells], notes: list[str]
) -> tuple[Array, Times | None]:
    """Each row's time in seconds of local standard time, or NaN; and its stamp, if it has one.

    Raises `InputError` if many stamps cannot be read.
    """
    empty = np.ones(len(columns.rows), bool)
    for key, (_, kinds) in cells.items():
        empty[columns.labels.rows_of(key, columns.series)] &= kinds >= numbers.EMPTY
    if not columns.times:
        words = empty & np.any([kinds == numbers.UNREADABLE for _, kinds in cells.values()], axis=0)
        words[0] |= {cell.strip() for cell in columns.header.below[0]} == {"-"}  # a row of units
        return _counted_times(house, columns.rows, words, notes), None
    origin, rows = columns.header.origin, columns.rows
    stamps = _stamps(columns, columns.times, empty, notes)
    if (bad := np.isnan(stamps.clock_s)).any():
        row = int(rows[bad][0])
        text = columns.first_stamps.get(row)
        example = f"row {row}" if text is None else f"row {row}: {brief(text)}"
        if bad.all() or too_many(int((bad & ~empty).sum()), len(bad)):
            raise InputError(
                f"{origin}: {example} is not a date and time, and {bad.sum():,} of {len(bad):,} "
                f"rows are like it. {_advice(house.time, text or '')}"
            )
        notes.append(f"Dropped {count(int(bad.sum()), 'row')} without a time (first {example}).")
    known = stamps.clock_s[~bad]
    # Prices may be daily.
    daily = columns.ends and (len(np.unique(known)) > len(known) / 3 or columns.labels.places)
    if len(known) > 1 and not (known % DAY_S).any() and not daily:
        advice = "If the time of day is in a column of its own, name that column with `time.clock`."
        raise InputError(
            f"{origin}: the time stamps have no time of day. "
            + (
                f"Is the time of day really in {brief(house.time.clock)}?"
                if house.time.clock
                else advice
            )
        )
    return standard_time(stamps, rows, columns.series, empty, columns.times, origin, notes), stamps


def _stamps(
    columns: Columns, times: TimeColumns, empty: NDArray[np.bool_], notes: list[str]
) -> Times:
    stamps = columns.stamps.take(columns.rows, notes)
    if times.stamped or not columns.ends:  # a logger may write its midnight as 24:00
        stamps.at_ends = times.stamped == "end"
    if not times.periods:
        return stamps
    written = "UTC" if times.settings.utc else times.zone or times.settings.zone
    zone, numbers = time_zone(written) if written else None, np.concatenate(columns.periods)
    return period_starts(stamps, numbers, columns.series, empty, zone, columns.header.origin)


def _advice(time: LogTime, stamp: str) -> str:
    """What could make this stamp readable, given the settings that there are."""
    if time.format:
        return f"The time stamps do not have the form {brief(time.format)}."
    if time.unit and (unit := unix_unit([stamp.strip()])) not in (None, time.unit):
        return (
            f"The time stamps are Unix time in {unit}, so change `time.unit` from {time.unit} to "
            f"{unit}."
        )
    if time.unit:
        clock = ", and the clock a time of day or a fraction of a day" if time.clock else ""
        return f"The time must be a number that gives a year from 1900 to 2200{clock}."
    instead = " in place of `time.order`" if time.order else ""
    return (
        f"If this is the right column, describe its form with `time.format`{instead}, such as "
        f"'%Y%m%d%H%M'. {NUMERIC_TIMES}"
    )


def _mark(house: LogHouse, columns: Columns, key: str) -> int | None:
    """The decimal mark of a column, by its own cells or else by the other columns'."""
    column = columns.numbers[key]
    unsure = [
        column.first[k] for k in (numbers.MAYBE_COMMA, numbers.MAYBE_POINT) if k in column.first
    ]
    if not unsure:
        return None
    if house.decimal:
        return numbers.POINT if house.decimal == "point" else numbers.COMMA
    marks = column.marks or set().union(*(other.marks for other in columns.numbers.values()))
    if len(marks) == 1:
        return min(marks)
    if (
        not marks
        and columns.header.grid.separator == ","
        and numbers.MAYBE_COMMA not in column.first
    ):
        return numbers.POINT
    row, text = unsure[0]
    raise InputError(
        f"{columns.header.origin}: row {row}, {house.signals[key].name!r}: the mark in "
        f"{brief(text)} could be a decimal mark or a thousands separator. Set `decimal: point` or "
        "`decimal: comma`."
    )


def _counted_times(
    house: LogHouse, rows: NDArray[np.int32], words: NDArray[np.bool_], notes: list[str]
) -> Array:
    """Times by counting rows. A lone empty row is layout; several in a row are a gap."""
    advance = np.diff(rows, prepend=rows[0] - 1)
    if lone := int((advance == 2).sum()):
        notes.append(f"Skipped {count(lone, 'empty row')}, without counting time for them.")
    advance[advance == 2] = 1
    above = np.logical_and.accumulate(words) & ~words.all()  # such as a row of units
    if above.any():
        notes.append(f"Skipped {count(int(above.sum()), 'row')} of text below the header.")
    position = np.cumsum(advance)
    time_s = start_s(house.time) + (position - position[~above][0]) * seconds(house.time.step)
    return np.where(above, np.nan, time_s)
