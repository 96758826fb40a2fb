"""A log as one sorted series a signal, cleaned, with a note on everything that was dropped."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gotl.config.base import brief
from gotl.config.signal_houses import LogHouse
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.units import conversion, find_unit, units_of
from gotl.core.wording import WARNING, count
from gotl.readers.logs import numbers
from gotl.readers.logs.cells import Cells, row_times, take_cells, too_many
from gotl.readers.logs.cleaning import Cleaner
from gotl.readers.logs.columns import Columns, read_columns
from gotl.readers.logs.header import ENTITY, Header
from gotl.readers.logs.series import Series, with_statistics, without_repeats
from gotl.readers.logs.stamps import DAY_S, stamp_text
from gotl.readers.signal_map import unit_of

MAX_YEARS = 30


@dataclass(frozen=True)
class Samples:
    house: LogHouse
    series: dict[str, Series]
    rows: int
    form: str  # what kind of file it was
    notes: tuple[str, ...]


def read_samples(house: LogHouse) -> Samples:
    """The signals of a log. Raises `InputError` if the file or a setting is wrong."""
    notes: list[str] = []
    columns = read_columns(house, notes)
    house, header = columns.house, columns.header
    if (skipped := header.row - header.named) > 0:
        notes.append(
            f"Skipped {count(skipped, 'row')} above the {'header' if header.named else 'data'}."
        )
    cells = take_cells(house, columns)
    time_s, stamps = row_times(house, columns, cells, notes)
    if stamps:
        if stamps.at_ends and not house.stamped:
            notes.append(
                "The time column's heading says that each time is the end of its interval, so it "
                "is read that way. `stamped` overrides this."
            )
        house = house.model_copy(update={"stamped": "end" if stamps.at_ends else "start"})
    _cut(house, time_s, columns.rows, notes)
    series = {
        key: _series(house, key, columns, time_s, cells.pop(key), notes) for key in list(cells)
    }
    notes += _left_unscaled(house, series)
    form = str(header.grid) + ("" if header.named else ", with no header")
    if header.value is not None:
        form += f", a row for each {'entity and change' if header.by_entity else 'series and time'}"
    return Samples(house, series, len(columns.rows), form, tuple(dict.fromkeys(notes)))


def _cut(house: LogHouse, time_s: Array, rows: NDArray[np.int32], notes: list[str]) -> None:
    """Blank the times outside `since` and `until`."""
    whole = f"{stamp_text(np.nanmin(time_s))} to {stamp_text(np.nanmax(time_s))}"
    since = np.datetime64(house.since, "s").astype(float) if house.since else -np.inf
    until = np.datetime64(house.until, "s").astype(float) + DAY_S if house.until else np.inf
    if (outside := (time_s < since) | (time_s >= until)).any():
        time_s[outside] = np.nan
        if np.isnan(time_s).all():
            raise InputError(
                f"{house.log}: no row lies between `since` and `until`; the log runs from {whole}."
            )
        notes.append(f"Left out {count(int(outside.sum()), 'row')} outside `since` and `until`.")
    first, last = int(np.nanargmin(time_s)), int(np.nanargmax(time_s))
    if time_s[last] - time_s[first] > MAX_YEARS * 366 * DAY_S:
        raise InputError(
            f"{house.log}: the log runs from {stamp_text(time_s[first])} (row {rows[first]}) to "
            f"{stamp_text(time_s[last])} (row {rows[last]}), but a log may span at most "
            f"{MAX_YEARS} years. Choose a part with `since` and `until`."
        )


def _series(
    house: LogHouse, key: str, columns: Columns, all_times_s: Array, cells: Cells, notes: list[str]
) -> Series:
    signal, header = house.signals[key], columns.header
    own = columns.labels.rows_of(key, columns.series)
    time_s, rows, codes = all_times_s[own], columns.rows[own], columns.series[own]
    order = np.flatnonzero(np.isfinite(time_s))
    if (np.diff(time_s[order]) < 0).any():
        order = order[np.argsort(time_s[order], kind="stable")]
        if len(columns.labels.codes_of[key]) == 1:
            notes.append("The rows were not in order of time, and have been sorted.")
    time_s, rows, values, kinds = (
        time_s[order],
        rows[order],
        cells.values[order],
        cells.kinds[order],
    )
    columns.labels.refuse_mixture(key, codes[order])
    _refuse_words(house, key, columns, kinds)
    on_change = signal.on_change
    if on_change is None:
        on_change = header.value is not None and _holds_changes(header, values)
    unchanged = (kinds == numbers.EMPTY) & (on_change and header.value is None)
    cleaner = Cleaner(house, key, header.origin, Series(time_s, values, on_change), rows, notes)
    cleaner.drop((kinds == numbers.EMPTY) & ~unchanged, "the cell is empty", expected=True)
    cleaner.drop(kinds == numbers.NO_VALUE, "marked as unavailable", expected=True)
    if (unreadable := kinds == numbers.UNREADABLE).any():
        words = columns.numbers[key].words
        found = [word for word, row in words.items() if row in rows[unreadable]] or list(words)
        more = f" and {len(found) - 10:,} more" if len(found) > 10 else ""
        cleaner.drop(unreadable, f"not a number: {', '.join(map(brief, found[:10]))}{more}")
        if key in ("heating", "presence") and any(word[:1].isalpha() for word in found):
            notes.append(f"{key}: `signals.{key}.states` can give each word a number.")
    cleaner.clean()
    notes.extend(_unit_in_heading(house, key, columns))
    keep = ~unchanged if on_change else np.isfinite(values)
    series = Series(time_s[keep], values[keep], on_change)
    series = without_repeats(house, key, series, rows[keep], notes)
    sensor = header.by_entity and signal.name.lower().startswith("sensor.") and not signal.attribute
    if sensor and on_change and house.statistics and not header.grid.is_json:
        series, hourly = with_statistics(series, signal.meter)
        if hourly:
            notes.append(
                f"{key}: the first {hourly:,} rows are read as hourly statistics: "
                f"{'the total at the end' if signal.meter else 'the mean'} of the hour that each "
                "starts. If they are states, set `statistics: false`."
            )
    return series


def _left_unscaled(house: LogHouse, series: dict[str, Series]) -> list[str]:
    """A winter's outdoor temperature in tenths would pass for one in degrees."""
    scale = house.signals["room"].scale
    return [
        f"{WARNING}{key}: the column has only whole numbers and no `scale`, but the room "
        f"temperature has a `scale` of {scale:g}. Set `signals.{key}.scale` to that, or to 1."
        for key, signal in house.signals.items()
        if scale and scale != 1 and not signal.scale and unit_of(signal).canonical == "degC"
        if not np.nan_to_num(series[key].values % 1).any()
    ]


def _holds_changes(header: Header, values: Array) -> bool:
    """Home Assistant writes only changes, to any database. So does a switch that alternates."""
    known = values[np.isfinite(values)]
    alternates = len(known) > 10 and np.diff(known).all() and not (known[2:] - known[:-2]).any()
    return header.place_of(ENTITY) is not None or bool(alternates)


def _unit_in_heading(house: LogHouse, key: str, columns: Columns) -> list[str]:
    """A warning if a heading such as `Power [kW]` contradicts the stated unit."""
    stated, heading = house.signals[key].unit, columns.header.names[columns.places[key]]
    bracket = re.search(r"[(\[]([^()\[\]]{1,12})[)\]]\s*$", heading)
    if not stated or not bracket or len(columns.numbers[key].units) > 1:
        return []
    change = conversion(bracket[1], stated)
    if not change or (change.factor, change.offset) == (1, 0):
        return []
    return [
        f"{WARNING}{key}: the column is headed {brief(heading.strip())}, but is read in {stated}, "
        f"as `signals.{key}.unit` says."
    ]


def _refuse_words(house: LogHouse, key: str, columns: Columns, kinds: NDArray[np.int8]) -> None:
    words, read = int((kinds == numbers.UNREADABLE).sum()), int((kinds < numbers.EMPTY).sum())
    signal, header = house.signals[key], columns.header
    mode = header.by_entity and signal.name.startswith("climate.") and not signal.attribute
    if not words or not (mode or not read or too_many(words, words + read)):
        return
    found = columns.numbers[key].words
    text, row = next(iter(found.items()))
    unit = numbers.number_and_unit(text)[1]
    if mode:
        attribute = "hvac_action" if key == "heating" else "current_temperature"
        cure = f"A thermostat's state is only its mode. Set `signals.{key}.attribute: {attribute}`."
    elif unit and not signal.unit:
        cure = f"If {brief(unit)} is its unit, set `signals.{key}.unit` to that."
    elif unit and units_of(find_unit(unit).canonical):
        cure = f"Its unit cannot be turned into {signal.unit}. Is this the right column?"
    else:
        listed = ", ".join(map(brief, list(found)[:10]))
        cure = f"If this is the right column, give {listed} a number in `signals.{key}.states`."
    raise InputError(
        f"{header.origin}: row {row}, {signal.name!r}: {brief(text)} is not a number. {cure}"
    )
