"""A log as one sorted series a signal, cleaned, with a note on everything that was dropped."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gotl.config.base import brief
from gotl.config.quantities import seconds
from gotl.config.signal_houses import LogHouse
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.wording import count
from gotl.readers.logs import numbers
from gotl.readers.logs.clock_changes import standard_time
from gotl.readers.logs.columns import Columns, read_columns
from gotl.readers.logs.header import NUMERIC_TIMES
from gotl.readers.logs.stamps import DAY_S, stamp_text, start_s
from gotl.readers.signal_map import possible_c, unit_of, wrong_unit

MAX_YEARS = 30
# Beyond this share, bad cells are no accidents, and a setting is wrong.
_MAX_BAD_SHARE = 0.1
_NEVER_NEGATIVE = ("heating", "flow", "presence")


@dataclass(frozen=True)
class Series:
    """Values in the file's own unit, at rising times in seconds of local standard time.

    Only a series that is written `on_change` holds NaN: the moments at which it became unknown.
    """

    time_s: Array
    values: Array
    on_change: bool


@dataclass(frozen=True)
class Samples:
    house: LogHouse
    series: dict[str, Series]
    rows: int
    form: str  # what kind of file it was
    notes: tuple[str, ...]


def read_samples(house: LogHouse) -> Samples:
    columns = read_columns(house)
    header, notes = columns.header, list[str]()
    if header.row > 1:
        notes.append(f"Skipped {count(header.row - 1, 'row')} above the header.")
    cells = {key: columns.numbers[key].take(_mark(house, columns, key)) for key in house.signals}
    if house.time.step:
        words = np.all([kinds >= numbers.EMPTY for _, kinds in cells.values()], axis=0)
        words &= np.any([kinds == numbers.UNREADABLE for _, kinds in cells.values()], axis=0)
        words[0] |= {cell.strip() for cell in header.below[0]} == {"-"}  # units, where none apply
        time_s = _counted_times(house, columns.rows, words, notes)
    else:
        time_s = _stamped_times(house, columns, notes)
    _cut(house, time_s, columns.rows, notes)
    series = {
        key: _series(house, key, columns, time_s, *cells.pop(key), notes) for key in list(cells)
    }
    separator = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
    form = (
        f"CSV with {separator[s]}"
        if (s := header.grid.separator)
        else f"sheet {header.grid.sheet!r}"
    )
    if header.by_entity:
        form += ", a row for each entity and change"
    return Samples(house, series, len(columns.rows), form, tuple(dict.fromkeys(notes)))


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
        f"{brief(text)} may be a decimal one or part thousands. "
        "Set `decimal: point` or `decimal: comma`."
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


def _stamped_times(house: LogHouse, columns: Columns, notes: list[str]) -> Array:
    origin, rows = columns.header.origin, columns.rows
    times = columns.stamps.take(rows, notes)
    if (bad := np.isnan(times.clock_s)).any():
        row = int(rows[bad][0])
        text = columns.first_stamps.get(row)
        example = f"row {row}" if text is None else f"row {row}: {brief(text)}"
        if bad.all() or bad.sum() > max(5, _MAX_BAD_SHARE * len(bad)):
            raise InputError(
                f"{origin}: {example} is not a date and time, and {bad.sum():,} of {len(bad):,} "
                "rows are like it. Check `time.name`. For an unusual form set `time.format`, such "
                f"as '%Y%m%d%H%M'. {NUMERIC_TIMES}"
            )
        notes.append(f"Dropped {count(int(bad.sum()), 'row')} without a time (first {example}).")
    known = times.clock_s[~bad]
    if len(known) > 1 and not (known % DAY_S).any():
        raise InputError(
            f"{origin}: the stamps have no time of day. If it is in a column of its own, name "
            "that with `time.clock`."
        )
    return standard_time(times, rows, columns.series, house.time, origin, notes)


def _cut(house: LogHouse, time_s: Array, rows: NDArray[np.int32], notes: list[str]) -> None:
    """Blank the times outside `since` and `until`."""
    whole = f"{stamp_text(np.nanmin(time_s))} to {stamp_text(np.nanmax(time_s))}"
    since = np.datetime64(house.since, "s").astype(float) if house.since else -np.inf
    until = np.datetime64(house.until, "s").astype(float) + DAY_S if house.until else np.inf
    if (outside := (time_s < since) | (time_s >= until)).any():
        time_s[outside] = np.nan
        if np.isnan(time_s).all():
            raise InputError(f"{house.log}: no row lies from `since` to `until`; it runs {whole}.")
        notes.append(f"Left out {count(int(outside.sum()), 'row')} by `since` and `until`.")
    first, last = int(np.nanargmin(time_s)), int(np.nanargmax(time_s))
    if time_s[last] - time_s[first] > MAX_YEARS * 366 * DAY_S:
        raise InputError(
            f"{house.log}: it runs from {stamp_text(time_s[first])} (row {rows[first]}) to "
            f"{stamp_text(time_s[last])} (row {rows[last]}), but a log may span {MAX_YEARS} years. "
            "Choose a part with `since` and `until`."
        )


def _series(
    house: LogHouse,
    key: str,
    columns: Columns,
    all_times_s: Array,
    values: Array,
    kinds: NDArray[np.int8],
    notes: list[str],
) -> Series:
    signal, by_entity = house.signals[key], columns.header.by_entity
    own = columns.series == columns.entities[key]
    time_s, rows = all_times_s, columns.rows
    if not own.all():
        time_s, rows = time_s[own], rows[own]
    timed = np.isfinite(time_s)

    def drop(where: NDArray[np.bool_], why: str) -> None:
        if (where := where & timed).any():
            amount = count(int(where.sum()), "value")
            notes.append(f"{key}: dropped {amount}: {why} (first in row {rows[where][0]}).")
            values[where] = np.nan

    on_change = by_entity if signal.on_change is None else signal.on_change
    unchanged = (kinds == numbers.EMPTY) & (on_change and not by_entity)
    _refuse_words(house, key, columns, kinds[timed])
    drop((kinds == numbers.EMPTY) & ~unchanged, "the cell is empty")
    drop(kinds == numbers.NO_VALUE, "marked as unavailable")
    drop(kinds == numbers.UNREADABLE, "not a number")
    drop(np.isin(values, signal.missing), "listed in `missing`")
    drop(np.abs(values) > 1e15, "too large to be a measurement")
    if not (valid := timed & np.isfinite(values)).any():
        raise InputError(
            f"{columns.header.origin}: {signal.name!r}, which `signals.{key}.name` names, "
            "holds no values."
        )
    if limits := possible_c(key, signal):
        if problem := wrong_unit(key, signal, float(np.median(values[valid]))):
            raise InputError(f"{columns.header.origin}: {problem}")
        celsius = unit_of(signal).convert(values)
        drop(
            (celsius < limits[0]) | (celsius > limits[1]), "outside {:g} to {:g} °C".format(*limits)
        )
    elif key in _NEVER_NEGATIVE:  # a sensor at rest may read a little below zero
        drop(values < -0.05 * max(values[valid].max(), 0), "negative")
        values[values < 0] = 0
    keep = timed & (~unchanged if on_change else np.isfinite(values))
    if not keep.all():
        time_s, values, rows = time_s[keep], values[keep], rows[keep]
    if not np.isfinite(values).any():
        raise InputError(f"{columns.header.origin}: {signal.name!r} is negative throughout.")
    if (np.diff(time_s) < 0).any():
        notes.append("The rows were not in order of time, and have been sorted.")
        order = np.argsort(time_s, kind="stable")
        time_s, values, rows = time_s[order], values[order], rows[order]
    return _without_repeats(house, key, Series(time_s, values, on_change), rows, notes)


def _refuse_words(house: LogHouse, key: str, columns: Columns, kinds: NDArray[np.int8]) -> None:
    words, read = int((kinds == numbers.UNREADABLE).sum()), int((kinds < numbers.EMPTY).sum())
    name, header = house.signals[key].name, columns.header
    mode = header.by_entity and name.startswith("climate.") and not house.signals[key].attribute
    if words and (mode or not read or words > max(5, _MAX_BAD_SHARE * (words + read))):
        row, text = columns.numbers[key].first[numbers.UNREADABLE]
        attribute = "hvac_action" if key == "heating" else "current_temperature"
        cure = (
            f"A thermostat's state is only its mode. Set `signals.{key}.attribute: {attribute}`."
            if mode
            else f"Check `signals.{key}.name` and its `unit`, or give each word a number in "
            f"`signals.{key}.states`."
        )
        raise InputError(
            f"{header.origin}: row {row}, {name!r}: {brief(text)} is no number. {cure}"
        )


def _without_repeats(
    house: LogHouse, key: str, series: Series, rows: NDArray[np.int32], notes: list[str]
) -> Series:
    time_s, values = series.time_s, series.values
    starts = np.flatnonzero(np.diff(time_s, prepend=-np.inf))
    if len(starts) == len(time_s):
        return series
    ends = np.append(starts[1:], len(time_s))
    differ = np.fmax.reduceat(values, starts) > np.fmin.reduceat(values, starts)
    rule = house.duplicates or ("last" if series.on_change else "mean")
    note = f"{key}: merged {count(len(time_s) - len(starts), 'repeated time')}"
    if differ.any():
        at = starts[differ][0]
        example = f"rows {rows[at]} and {rows[at + 1]}, {stamp_text(time_s[at])}"
        if not house.duplicates and differ.sum() > max(5, _MAX_BAD_SHARE * len(starts)):
            raise InputError(
                f"{house.log}: {house.signals[key].name!r} has several values at "
                f"{differ.sum():,} times (first {example}). If they are of one sensor, set "
                "`duplicates` to mean, first or last."
            )
        note += f"; at {differ.sum():,} the values differ and the {rule} is taken (first {example})"
    notes.append(f"{note}.")
    merged = values[ends - 1 if rule == "last" else starts]
    if rule == "mean":
        merged[differ] = (np.add.reduceat(values, starts) / (ends - starts))[differ]
    return Series(time_s[starts], merged, series.on_change)
