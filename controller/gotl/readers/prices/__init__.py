"""A file of prices, as a supplier or a power exchange writes it, as one price a step."""

import re
from dataclasses import dataclass

from gotl.config.comfort import PriceSettings
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.timeline import Season
from gotl.core.wording import WARNING
from gotl.readers.logs.clock_changes import IN_UTC
from gotl.readers.logs.files import grids
from gotl.readers.logs.numbers import number_and_unit
from gotl.readers.prices.layout import find_layout
from gotl.readers.prices.money import PriceUnit, unit_of_cell
from gotl.readers.prices.steps import on_steps
from gotl.readers.prices.table import read_table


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
    notes: list[str] = []
    try:
        table = read_table(prices, notes)
        per_kwh = on_steps(table, prices, season, notes)
    except InputError as error:
        raise InputError(_in_our_keys(str(error))) from None
    layout = table.layout
    form = f"{layout.header.grid}{f' from {layout.exchange.name}' if layout.exchange else ''}"
    # Prices that are an hour out would mislead a plan every day.
    notes = [WARNING + note if note.startswith(f"{IN_UTC}+0.") else note for note in notes]
    said = tuple(dict.fromkeys(map(_in_our_keys, notes)))
    return FilePrices(per_kwh, f"{form}, column {layout.column!r}", table.unit, said)


def file_currency(prices: PriceSettings) -> str | None:
    """The currency that the header or the first prices of `prices.file` name, or None."""
    assert prices.file
    try:
        with grids(prices.file, prices.sheet) as views:
            layout = find_layout(prices, views)
    except InputError:  # `read_prices` reports it
        return None
    own = (unit_of_cell(number_and_unit(cell)[1]) for cell in layout.header.sample(layout.place))
    return next(filter(None, own), PriceUnit()).over(layout.unit).currency


def _in_our_keys(message: str) -> str:
    """A message of the reader of logs, with the keys that prices have."""
    message = message.replace("`signals.price.name", "`prices.column")
    message = re.sub(
        r"`(?:signals\.price\.(?=where)|(?=time\b|decimal|sheet))", "`prices.", message
    )
    warning = WARNING if message.startswith(WARNING) else ""
    return f"{warning}prices: {message.removeprefix(WARNING)}"
