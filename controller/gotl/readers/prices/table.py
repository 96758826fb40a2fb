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
from gotl.readers.logs.curves import usual_lengths_s
from gotl.readers.logs.files import grids
from gotl.readers.logs.stamps import DAY_S, HOUR_S, Times, stamp_text
from gotl.readers.prices.layout import SIGNAL, Layout, find_layout
from gotl.readers.prices.quantity import Quantity, U

_MAX_CORRECTED = 0.1  # of the times; if more have two values, those are two tariffs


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
    at_ends: bool  # the file is stamped at its intervals' ends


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
    _refuse_two_tariffs(columns, order, time_s[order], length_s[order], values[order])
    units = tuple(filter(None, map(quantity.unit_of_cell, cells.units)))
    written = units[0].over(layout.unit) if units else layout.unit
    rows = pd.DataFrame({"start_s": time_s, "length_s": length_s, "row": columns.rows})
    rows["value"] = values / stated.over(layout.unit).divisor
    rows = _without_repeats(rows.iloc[order], rates, layout, notes)
    at_ends = stamps.at_ends if stamps else rates.stamped == "end"
    if at_ends:
        rows = _from_starts(rows, rates)
    start_s, length_s, per_kwh = (
        rows[name].to_numpy() for name in ("start_s", "length_s", "value")
    )
    return RateTable(
        start_s, length_s, per_kwh, rows["row"].to_numpy(), written, units, layout, at_ends
    )


def _from_starts(rows: pd.DataFrame, rates: RateSettings) -> pd.DataFrame:
    """Rows that are stamped at their ends reach back to the row before, but not across a gap."""
    end_s = rows["start_s"].to_numpy()
    usual_s = usual_lengths_s(end_s)
    length_s = np.diff(end_s, prepend=end_s[0] - usual_s[0])
    length_s = length_s if rates.on_change else np.minimum(length_s, usual_s)
    return rows.assign(start_s=end_s - length_s, length_s=length_s)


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
            f"each cell must hold {quantity.example}."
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
    length_s[length_s <= -HOUR_S] += DAY_S  # 23:00 to 00:00, with the date written once
    length_s[length_s <= 0] += HOUR_S  # 02:45 to 02:00, in autumn
    return np.where(length_s > 0, length_s, np.nan)


def _first_sequence(columns: Columns, notes: list[str]) -> NDArray[np.bool_]:
    """ENTSO-E's sequence 2 is a second auction in Austria and Germany, beside the coupled one."""
    place, series = columns.header.place_of("sequence"), columns.labels.series
    if place is None or place not in columns.labels.places:
        return np.ones(len(columns.rows), bool)
    later = [bool(re.search(r"(?<!\d)[2-9](?!\d)", cells[place])) for cells in series]
    if any(later) and not all(later):
        notes.append(
            "the file has several sequences (auctions), and the first is read. `prices.where: "
            "{Sequence: 2}` takes the second."
        )
    return ~np.array(later)[columns.series] | all(later)


def _refuse_two_tariffs(
    columns: Columns, order: NDArray[np.intp], start_s: Array, length_s: Array, values: Array
) -> None:
    """Raise `InputError` if two series hold at once. Those that take turns are a tariff's bands."""
    codes, apart_s = columns.series[order], np.diff(start_s)
    if (apart_s == 0).any():
        columns.labels.refuse_mixture(SIGNAL, codes)
    until_s = np.nan_to_num(length_s[:-1], nan=np.inf if np.isfinite(length_s).any() else 0)
    at_once = (apart_s == 0) | (apart_s < until_s - HOUR_S)  # a length may be an hour out
    for at in np.flatnonzero(at_once & (np.diff(codes) != 0) & (np.abs(np.diff(values)) > 0))[:1]:
        columns.labels.refuse_pair(SIGNAL, codes[at], codes[at + 1])


def _without_repeats(
    rows: pd.DataFrame, rates: RateSettings, layout: Layout, notes: list[str]
) -> pd.DataFrame:
    if rows["start_s"].is_unique:
        return rows
    groups = rows.groupby("start_s")
    if len(differing := (spread := groups["value"].max() - groups["value"].min())[spread > 0]):
        first, second = groups.get_group(differing.index[0])["row"].iloc[:2]
        example = f"rows {first} and {second}, {stamp_text(differing.index[0])}"
        if len(differing) > _MAX_CORRECTED * len(spread):
            raise InputError(
                f"{layout.header.origin}: the file has several {rates.NOUNS} at "
                f"{count(len(differing), 'time')} (first {example}). Choose the rows by a column "
                f"that tells them apart, as in `{rates.KEY}.where: {{Area: AT}}`."
            )
        notes.append(
            f"at {count(len(differing), 'time')}, the mean of several {rates.NOUNS} is taken "
            f"(first {example})."
        )
    return groups.agg({"length_s": "max", "value": "mean", "row": "min"}).reset_index()
