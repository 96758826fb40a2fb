"""Finds the prices, their times and their unit in a table, and knows the exchanges' files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gotl.config.base import brief
from gotl.config.comfort import PriceSettings
from gotl.config.signal_houses import LogHouse, LogSignal
from gotl.core.errors import InputError, suggest
from gotl.readers.logs.columns import require_rows
from gotl.readers.logs.files import Grid
from gotl.readers.logs.header import DATE, Header, folded, is_number
from gotl.readers.logs.header_search import find_header, header_above_data
from gotl.readers.logs.stamps import unix_unit
from gotl.readers.logs.time_columns import TimeColumns, find_times
from gotl.readers.prices.money import PriceUnit, unit_in

PRICE = "price"  # the key of the one signal, and the usual name of its column
_PRICE_WORD = re.compile(r"pri[cs]|preis|prix|precio|prezzo|hinta|tarif|rate|value_(in|ex)c_vat")
_SECOND_CHOICE = re.compile(r"intraday|export|outgoing|feed|volume")
_NO_PRICE = re.compile(r"period|area|zone|unit|currency|sequence|resolution")


@dataclass(frozen=True)
class Exchange:
    """What a publisher's files leave unsaid. `header` fits their folded names, joined by `;`."""

    name: str
    header: str
    zone: str
    unit: PriceUnit
    order: str | None = "day-first"


_CET, _MWH = "Europe/Berlin", PriceUnit("MWh", False)
EXCHANGES = (
    Exchange("ENTSO-E", r"^mtu(_[^;]*)?;", _CET, _MWH),
    Exchange("SMARD", r"^(datum|start_date|date)[^;]*;.*\[(€|euro)/mwh\]", _CET, _MWH, None),
    Exchange("Nord Pool", r"(^|;)delivery_?(start|period)|;hours;sys;", _CET, _MWH),
    Exchange("aWATTar", r"(^|;)(data\W)?marketprice", _CET, PriceUnit("MWh", False, "EUR")),
    Exchange(
        "Octopus",
        r"value_(in|ex)c_vat|^period_from;.*p/kwh",
        "Europe/London",
        PriceUnit("kWh", True, "GBP"),
    ),
)
# ENTSO-E's bidding zones that are not on Central European Time.
_AREAS = {"FI|EE|LV|LT|BG|GR|RO": "Europe/Helsinki", "PT|IE|GB": "Europe/Lisbon"}


@dataclass(frozen=True)
class Layout:
    """A table of prices is a log of one signal, and comes in all the same forms."""

    log: LogHouse
    header: Header
    times: TimeColumns | None
    place: int
    unit: PriceUnit  # as the file has it
    exchange: Exchange | None

    @property
    def column(self) -> str:
        """The name of the prices' column or series."""
        return self.log.signals[PRICE].name


def find_layout(prices: PriceSettings, grids: Sequence[Grid]) -> Layout:
    """Raises `InputError` if there is no column of prices, or no telling which of several."""
    header = _find_header(prices, grids)
    require_rows(header)
    names = ";".join(map(folded, header.names))
    exchange = next((known for known in EXCHANGES if re.search(known.header, names)), None)
    times = find_times(header, prices.time, find_clock=True)
    if times and exchange:
        times = _at_exchange(times, exchange, header)
    if (place := header.value) is None:
        header = replace(header, labels=header.label_columns() if times else ())
        taken = {times.stamp, times.clock, times.end} if times else set()
        place = _named_column(header, prices.column)
        if place is None:
            place = _only_price_column(header, taken, prices)
            header = replace(header, value=place if prices.column else None)
        elif "|" in header.names[place] and not header.sample(place):
            # ENTSO-E's older files name their area above an empty column.
            place = _only_price_column(header, taken, prices)
        header = replace(header, labels=tuple(i for i in header.labels if i not in (place, *taken)))
    name = prices.column if header.value is not None else header.names[place].strip()
    unit = _unit(header, place).over(exchange.unit if exchange else PriceUnit())
    return Layout(_as_log(prices, name or PRICE), header, times, place, unit, exchange)


def _as_log(prices: PriceSettings, name: str) -> LogHouse:
    assert prices.file
    signals = {PRICE: LogSignal(name=name, where=prices.where)}
    return LogHouse.model_construct(
        log=prices.file, time=prices.time, decimal=prices.decimal, signals=signals
    )


def _find_header(prices: PriceSettings, grids: Sequence[Grid]) -> Header:
    name = prices.column or PRICE
    log = _as_log(prices, name)
    header = find_header(log, grids)
    if header.by_entity and not prices.column:
        raise InputError(f"{header.origin}: name the entity of the prices in `prices.column`.")
    if header.value is not None and prices.column:
        return header
    header = replace(header, value=None, labels=())
    if header.place_of(folded(name)) is not None and not name.isdigit():
        dated = any(DATE.search(cell[:60]) for cell in header.names)
        if not dated:
            return header
    return header_above_data(log.log, grids, _is_data) or header


def _is_data(row: list[str]) -> bool:
    """Whether a row has a time, and a number beside it."""
    if any(mark in cell for cell in row for mark in ";\t"):  # it is cut at the wrong mark
        return False
    cells = [cell[:60].strip() for cell in row]
    timed = [
        bool(cell[:1].isalnum() and DATE.search(cell)) or bool(unix_unit([cell])) for cell in cells
    ]
    return any(timed) and any(is_number(c) and not t for c, t in zip(cells, timed, strict=True))


def _at_exchange(times: TimeColumns, exchange: Exchange, header: Header) -> TimeColumns:
    times = replace(times, usual_order=exchange.order)
    if times.settings.zone:
        return times
    zone, text = exchange.zone, " ".join([*header.names, *header.below[0]])
    zone = next((z for areas, z in _AREAS.items() if re.search(rf"BZN\|({areas})", text)), zone)
    if times.zone == "UTC" or times.settings.utc:
        return replace(times, settings=times.settings.model_copy(update={"zone": zone}))
    return replace(times, zone=times.zone or zone)


def _named_column(header: Header, name: str | None) -> int | None:
    """By its name, its number, or words that only its name has. None if it may name a series."""
    if header.place_of(folded(name or PRICE)) is not None:
        return header.find(name or PRICE, "prices.column")
    if name is None:
        return None
    if name.isdigit() and 1 <= int(name) <= len(header.names):
        return int(name) - 1
    words = re.compile(rf"(?<![^\W_]){re.escape(folded(name))}(?![^\W_])")
    places = [i for i, cell in enumerate(header.names) if words.search(folded(cell))]
    # `Österreich` is meant, and not `Nachbarn von Österreich`.
    places = [i for i in places if words.match(folded(header.names[i]))] or places
    if len(places) == 1:
        return places[0]
    if not places and any(
        len(set(header.sample(i))) > 1 or header.place_of("area") for i in header.labels
    ):
        return None
    return header.find(name, "prices.column")


def _only_price_column(header: Header, taken: set[int | None], prices: PriceSettings) -> int:
    names = {i: folded(name) for i, name in enumerate(header.names) if i not in taken}
    numeric = [i for i in names if any(map(is_number, header.sample(i)))]
    numeric = [i for i in numeric if names[i]] or numeric  # pandas writes its index without a name
    free = [i for i in names if i in numeric or not header.sample(i) or i not in header.labels]
    priced = [i for i in free if _PRICE_WORD.search(names[i]) or unit_in(names[i]).per]
    places = [i for i in priced if i in numeric or not _NO_PRICE.search(names[i])] or numeric
    places = [i for i in places if not _SECOND_CHOICE.search(names[i])] or places
    if {"value_exc_vat", "value_inc_vat"} == {names[i] for i in places}:
        return header.find("value_exc_vat" if prices.tax_rate else "value_inc_vat", "prices.column")
    places = [i for i in places if header.sample(i)] or places
    if len(places) == 1:
        return places[0]
    if not places:
        raise InputError(f"{header.origin}: no column of its first rows holds numbers.")
    choices = [header.names[i].strip()[:80] for i in places[:50]]
    if prices.column:
        raise InputError(
            f"{header.origin}: there is no column {brief(prices.column)}, which `prices.column` "
            f"names. {suggest(prices.column, choices)}"
        )
    raise InputError(
        f"{header.origin}: {len(places)} columns could hold the prices: "
        f"{', '.join(map(repr, choices))}. Name one in `prices.column`."
    )


def _unit(header: Header, place: int) -> PriceUnit:
    """From the column's name, a row or a column of units, or else the file's title."""
    texts = [header.names[place], *(c for c in header.sample(place)[:2] if not is_number(c))]
    for other, name in enumerate(map(folded, header.names)):
        if re.search(r"^(unit|einheit|currency|währung|uom)|[._]unit$", name):
            texts += header.sample(other)[:1]
    unit = PriceUnit()
    for text in texts:
        unit = unit.over(unit_in(text))
    for title in (unit_in(cell) for row in header.above for cell in row):
        unit = unit.over(title) if title.per and title.cents is not None else unit
    return unit
