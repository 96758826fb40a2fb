"""Reads a file of prices as the intervals in which each price holds."""

import functools
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gotl.config.base import brief
from gotl.config.comfort import PriceSettings
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.units import Unit
from gotl.core.wording import WARNING, count
from gotl.readers.logs import numbers
from gotl.readers.logs.cells import row_times, take_cells, too_many
from gotl.readers.logs.columns import Columns
from gotl.readers.logs.files import grids
from gotl.readers.logs.stamps import DAY_S, Times, stamp_text
from gotl.readers.prices.layout import PRICE, Layout, find_layout
from gotl.readers.prices.money import PriceUnit, unit_of_cell

_HOUR_S = 3600.0


@dataclass(frozen=True)
class PriceTable:
    """Rows at rising times, in seconds of local standard time."""

    start_s: Array
    length_s: Array  # NaN where the file gives no end
    per_kwh: Array  # in whole currency; NaN where a row has no price
    rows: NDArray[np.int32]  # in the file, from 1
    unit: PriceUnit  # that the file is read in
    layout: Layout


def read_table(prices: PriceSettings, notes: list[str]) -> PriceTable:
    """The rows of `prices.file`. Raises `InputError`, whose keys may be those of a log."""
    assert prices.file
    # A currency such as `ct` asks for the books in cents, and so for the numbers as they are.
    in_cents = (unit_of_cell(prices.currency) or PriceUnit()).cents
    stated = PriceUnit(prices.per, False if in_cents and prices.cents is None else prices.cents)
    with grids(prices.file, prices.sheet) as views:
        layout = find_layout(prices, views)
        cells = numbers.Numbers({}, functools.partial(_conversion, stated, layout.unit))
        columns = Columns(
            layout.log, layout.header, layout.times, {PRICE: layout.place}, {PRICE: cells}, True
        ).read()
    taken = take_cells(layout.log, columns)
    values, kinds = taken[PRICE]
    _check_words(layout, cells, kinds, notes)
    time_s, stamps = row_times(layout.log, columns, taken, notes)
    length_s = _lengths_s(columns, stamps)
    order = np.flatnonzero(np.isfinite(time_s) & _first_sequence(columns, notes))
    order = order[np.argsort(time_s[order], kind="stable")]
    if not np.isfinite(values[order]).any():
        raise InputError(f"{layout.header.origin}: {brief(layout.column)} holds no prices.")
    if (np.diff(time_s[order]) == 0).any():  # else its labels are tariff bands, or weekdays
        columns.labels.refuse_mixture(PRICE, columns.series[order])
    written = (unit_of_cell(next((text for text in cells.units if text), "")) or PriceUnit()).over(
        layout.unit
    )
    if not in_cents:
        notes.extend(_contradictions(stated, written))
    units = [layout.unit, *filter(None, map(unit_of_cell, cells.units))]
    if len(currencies := sorted({unit.currency for unit in units if unit.currency})) > 1:
        notes.append(f"{WARNING}the file names {' and '.join(currencies)}. Nothing is exchanged.")
    rows = pd.DataFrame({"start_s": time_s, "length_s": length_s, "row": columns.rows})
    rows["price"] = values / stated.over(layout.unit).divisor
    rows = _without_repeats(rows.iloc[order], layout, notes)
    start_s, length_s, per_kwh = (
        rows[name].to_numpy() for name in ("start_s", "length_s", "price")
    )
    return PriceTable(
        start_s, length_s, per_kwh, rows["row"].to_numpy(), stated.over(written), layout
    )


def _conversion(stated: PriceUnit, of_header: PriceUnit, text: str) -> Unit | None:
    """From a cell's own unit to that of a bare number. The settings overrule both."""
    if not (own := unit_of_cell(text)):
        return None
    return Unit(text, "", stated.over(of_header).divisor / stated.over(own).over(of_header).divisor)


def _contradictions(stated: PriceUnit, written: PriceUnit) -> list[str]:
    found = []
    if stated.per and written.per and stated.per != written.per:
        found.append(
            f"`prices.per` says {stated.per}. If the file is right, change it to "
            f"`per: {written.per}`"
        )
    if None not in (stated.cents, written.cents) and stated.cents != written.cents:
        found.append("`prices.cents` says otherwise. If the file is right, leave that key out")
    return [f"{WARNING}the file is in {written}, but {text}." for text in found]


def _check_words(
    layout: Layout, cells: numbers.Numbers, kinds: NDArray[np.int8], notes: list[str]
) -> None:
    # A row of units is no fault.
    words = {word: row for word, row in cells.words.items() if not unit_of_cell(word)}
    if not words:
        return
    bad, read = int((kinds == numbers.UNREADABLE).sum()), int((kinds < numbers.EMPTY).sum())
    word, row = next(iter(words.items()))
    if not read or too_many(bad, bad + read):
        raise InputError(
            f"{layout.header.origin}: row {row}, {brief(layout.column)}: found {brief(word)}, but "
            "it takes a price, such as 60.5, 60,50 € or 12 ct/kWh."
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


def _without_repeats(rows: pd.DataFrame, layout: Layout, notes: list[str]) -> pd.DataFrame:
    if rows["start_s"].is_unique:
        return rows
    groups = rows.groupby("start_s")
    if len(differing := (spread := groups["price"].max() - groups["price"].min())[spread > 0]):
        first, second = groups.get_group(differing.index[0])["row"].iloc[:2]
        example = f"rows {first} and {second}, {stamp_text(differing.index[0])}"
        if too_many(len(differing), len(spread)):
            raise InputError(
                f"{layout.header.origin}: it has several prices at {len(differing):,} times (first "
                f"{example}). Choose the rows by a column that tells them apart, as in "
                "`prices.where: {Area: AT}`."
            )
        notes.append(
            f"at {count(len(differing), 'time')}, the mean of several prices is taken "
            f"(first {example})."
        )
    return groups.agg({"length_s": "max", "price": "mean", "row": "min"}).reset_index()
