"""A file of prices, as a supplier or a power exchange writes it, as one price a step.

`carbon` reads a file of carbon intensities in the same way.
"""

from dataclasses import dataclass, replace

import numpy as np

from gotl.config.prices import PriceSettings
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.timeline import Season
from gotl.core.wording import WARNING
from gotl.readers.logs.files import grids
from gotl.readers.logs.numbers import number_and_unit
from gotl.readers.prices.headings import PRICES
from gotl.readers.prices.layout import find_layout
from gotl.readers.prices.messages import in_keys_of
from gotl.readers.prices.money import MAX_WHOLE, PriceUnit, unit_of_cell
from gotl.readers.prices.steps import on_steps
from gotl.readers.prices.table import RateTable, read_table


@dataclass(frozen=True)
class FilePrices:
    """`per_kwh` is for `Season.forecast_steps`, before any surcharge and tax."""

    per_kwh: Array
    form: str  # what kind of file it was, and which column
    unit: PriceUnit
    notes: tuple[str, ...]


def read_prices(prices: PriceSettings, season: Season) -> FilePrices:
    """The prices in `prices.file`, for a season.

    Raises `InputError` if the file cannot be understood, or does not cover the season.
    """
    # A currency such as `ct` asks for the books in cents, and so for the numbers as they are.
    in_cents = (unit_of_cell(prices.currency) or PriceUnit()).cents
    stated = PriceUnit(prices.per, False if in_cents and prices.cents is None else prices.cents)
    with in_keys_of(prices) as notes:
        table = read_table(prices, PRICES, stated, notes)
        if table.layout.publisher and table.written.cents is None:
            table = _in_pence_or_pounds(table, stated)
        layout = table.layout
        if not in_cents:
            notes += _contradictions(stated, table.written)
        named = sorted({unit.currency or "" for unit in (layout.unit, *table.cell_units)} - {""})
        if len(named) > 1:
            notes.append(
                f"{WARNING}the file has prices in {' and '.join(named)}. gotl does not convert "
                "between currencies."
            )
        per_kwh = on_steps(table, prices, season, notes)
    form = f"{layout.header.grid}{f' from {layout.publisher.name}' if layout.publisher else ''}"
    form += f", column {layout.column!r}" + ", stamped at the intervals' ends" * table.at_ends
    unit = stated.over(table.written)
    return FilePrices(per_kwh, form, unit, tuple(notes))


def file_currency(prices: PriceSettings) -> str | None:
    """The currency that the header or the first prices of `prices.file` name, or None."""
    assert prices.file
    try:
        with grids(prices.file, prices.sheet) as views:
            layout = find_layout(prices, PRICES, views)
    except InputError:  # `read_prices` reports it
        return None
    own = (unit_of_cell(number_and_unit(cell)[1]) for cell in layout.header.sample(layout.place))
    return next(filter(None, own), PriceUnit()).over(layout.unit).currency


def _in_pence_or_pounds(table: RateTable[PriceUnit], stated: PriceUnit) -> RateTable[PriceUnit]:
    """Where a publisher's heading is used for both, the numbers' size tells which it is."""
    numbers = table.per_kwh * stated.over(table.written).divisor
    written = replace(table.written, cents=bool(np.nanmax(np.abs(numbers)) > MAX_WHOLE))
    return replace(table, per_kwh=numbers / stated.over(written).divisor, written=written)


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
