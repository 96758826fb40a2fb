"""A file of prices, as a supplier or a power exchange writes it, as one price a step.

`carbon` reads a file of carbon intensities in the same way.
"""

from dataclasses import dataclass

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
    # A currency such as `ct` asks for the books in cents, and so for the numbers as they are.
    in_cents = (unit_of_cell(prices.currency) or PriceUnit()).cents
    stated = PriceUnit(prices.per, False if in_cents and prices.cents is None else prices.cents)
    with in_keys_of(prices) as notes:
        table = read_table(prices, PRICES, stated, notes)
        layout = table.layout
        if not in_cents:
            notes += _contradictions(stated, table.written)
        named = sorted({unit.currency or "" for unit in (layout.unit, *table.cell_units)} - {""})
        if len(named) > 1:
            notes.append(f"{WARNING}the file names {' and '.join(named)}. Nothing is exchanged.")
        per_kwh = on_steps(table, prices, season, notes)
    form = f"{layout.header.grid}{f' from {layout.publisher.name}' if layout.publisher else ''}"
    unit = stated.over(table.written)
    return FilePrices(per_kwh, f"{form}, column {layout.column!r}", unit, tuple(notes))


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
