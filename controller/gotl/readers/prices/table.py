"""Reads a file of prices or intensities as the intervals in which each value holds."""

import functools
import re
from dataclasses import dataclass
from typing import Generic

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gotl.config.base import brief
from gotl.config.prices import RateSettings
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.units import Unit
from gotl.core.wording import count
from gotl.readers.logs import numbers
from gotl.readers.logs.cells import row_times, take_cells, too_many
from gotl.readers.logs.columns import Columns
from gotl.readers.logs.files import grids
from gotl.readers.logs.stamps import DAY_S, Times, stamp_text
from gotl.readers.prices.layout import SIGNAL, Layout, find_layout
from gotl.readers.prices.quantity import Quantity, U

_HOUR_S = 3600.0


@dataclass(frozen=True)
class RateTable(Generic[U]):
    """Rows at rising times, in seconds of local standard time."""

    start_s: Array
    length_s: Array  # NaN where the file gives no end
    per_kwh: Array  # in whole currency, or in grams; NaN where a row has no value
    rows: NDArray[np.int32]  # in the file, from 1
    written: U  # the unit of the first cell that has one, or else of the header
    cell_units: tuple[U, ...]
    layout: Layout[U]


def read_table(
    rates: RateSettings, quantity: Quantity[U], stated: U, notes: list[str]
) -> RateTable[U]:
    """The rows of `rates.file`. `stated` is what the settings say of their unit.

    Raises `InputError`, whose keys may be those of a log.
    """
    assert rates.file
    with grids(rates.file, rates.sheet) as views:
        layout = find_layout(rates, quantity, views)
        cells = numbers.Numbers({}, functools.partial(_conversion, quantity, stated, layout.unit))
        columns = Columns(
            layout.log, layout.header, layout.times, {SIGNAL: layout.place}, {SIGNAL: cells}, True
        ).read()
    taken = take_cells(layout.log, columns)
    values, kinds = taken[SIGNAL]
    _check_words(quantity, layout, cells, kinds, notes)
    time_s, stamps = row_times(layout.log, columns, taken, notes)
    length_s = _lengths_s(columns, stamps)
    order = np.flatnonzero(np.isfinite(time_s) & _first_sequence(columns, notes))
    order = order[np.argsort(time_s[order], kind="stable")]
    if not np.isfinite(values[order]).any():
        raise InputError(f"{layout.header.origin}: {brief(layout.column)} holds no {rates.NOUNS}.")
    if (np.diff(time_s[order]) == 0).any():  # else its labels are tariff bands, or weekdays
        columns.labels.refuse_mixture(SIGNAL, columns.series[order])
    units = tuple(filter(None, map(quantity.unit_of_cell, cells.units)))
    written = units[0].over(layout.unit) if units else layout.unit
    rows = pd.DataFrame({"start_s": time_s, "length_s": length_s, "row": columns.rows})
    rows["value"] = values / stated.over(layout.unit).divisor
    rows = _without_repeats(rows.iloc[order], rates, layout, notes)
    start_s, length_s, per_kwh = (
        rows[name].to_numpy() for name in ("start_s", "length_s", "value")
    )
    return RateTable(start_s, length_s, per_kwh, rows["row"].to_numpy(), written, units, layout)


def _conversion(quantity: Quantity[U], stated: U, of_header: U, text: str) -> Unit | None:
    """From a cell's own unit to that of a bare number. The settings overrule both."""
    if not (own := quantity.unit_of_cell(text)):
        return None
    return Unit(text, "", stated.over(of_header).divisor / stated.over(own).over(of_header).divisor)


def _check_words(
    quantity: Quantity,
    layout: Layout,
    cells: numbers.Numbers,
    kinds: NDArray[np.int8],
    notes: list[str],
) -> None:
    # A row of units is no fault.
    words = {word: row for word, row in cells.words.items() if not quantity.unit_of_cell(word)}
    if not words:
        return
    bad, read = int((kinds == numbers.UNREADABLE).sum()), int((kinds < numbers.EMPTY).sum())
    word, row = next(iter(words.items()))
    if not read or too_many(bad, bad + read):
        raise InputError(
            f"{layout.header.origin}: row {row}, {brief(layout.column)}: found {brief(word)}, but "
            f"it takes {quantity.example}."
        )
    listed = ", ".join(map(brief, list(words)[:10]))
    notes.append(f"dropped {count(bad, 'value')}: not a number: {listed} (first in row {row}).")


def _lengths_s(columns: Columns, starts: Times | None) -> Array:
    """By the clock on the wall, which is an hour out across a change of the clocks."""
    times = columns.times
    if not (starts and times and columns.ends) or (times.end is None and not times.interval):
        return np.full(len(columns.rows), np.nan)
    columns.ends.order = columns.stamps.order
    ends = columns.ends.take(columns.rows, [])
    length_s = ends.clock_s - starts.clock_s - np.nan_to_num(ends.offset_s - starts.offset_s)
    length_s[length_s <= -_HOUR_S] += DAY_S  # 23:00 to 00:00, with the date written once
    length_s[length_s <= 0] += _HOUR_S  # 02:45 to 02:00, in autumn
    return np.where(length_s > 0, length_s, np.nan)


def _first_sequence(columns: Columns, notes: list[str]) -> NDArray[np.bool_]:
    """ENTSO-E's sequence 2 is a second auction in Austria and Germany, beside the coupled one."""
    place, series = columns.header.place_of("sequence"), columns.labels.series
    if place is None or place not in columns.labels.places:
        return np.ones(len(columns.rows), bool)
    later = [bool(re.search(r"(?<!\d)[2-9](?!\d)", cells[place])) for cells in series]
    if any(later) and not all(later):
        notes.append(
            "of the file's sequences, the first is read. "
            "`prices.where: {Sequence: 2}` takes the second."
        )
    return ~np.array(later)[columns.series] | all(later)


def _without_repeats(
    rows: pd.DataFrame, rates: RateSettings, layout: Layout, notes: list[str]
) -> pd.DataFrame:
    if rows["start_s"].is_unique:
        return rows
    groups = rows.groupby("start_s")
    if len(differing := (spread := groups["value"].max() - groups["value"].min())[spread > 0]):
        first, second = groups.get_group(differing.index[0])["row"].iloc[:2]
        example = f"rows {first} and {second}, {stamp_text(differing.index[0])}"
        if too_many(len(differing), len(spread)):
            raise InputError(
                f"{layout.header.origin}: it has several {rates.NOUNS} at {len(differing):,} times "
                f"(first {example}). Choose the rows by a column that tells them apart, as in "
                f"`{rates.KEY}.where: {{Area: AT}}`."
            )
        notes.append(
            f"at {count(len(differing), 'time')}, the mean of several {rates.NOUNS} is taken "
            f"(first {example})."
        )
    return groups.agg({"length_s": "max", "value": "mean", "row": "min"}).reset_index()
