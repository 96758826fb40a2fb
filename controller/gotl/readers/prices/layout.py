"""Finds the prices or the intensities in a table, with their times and their unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic

from gotl.config.base import brief
from gotl.config.prices import PriceSettings, RateSettings
from gotl.config.signal_houses import LogHouse, LogSignal
from gotl.core.errors import InputError, suggest
from gotl.readers.logs.columns import first_wanted_row, require_rows
from gotl.readers.logs.files import Grid
from gotl.readers.logs.header import DATE, Header, folded, is_number
from gotl.readers.logs.header_search import find_header, header_above_data
from gotl.readers.logs.stamps import PACKED_DAY, unix_unit
from gotl.readers.logs.time_columns import TimeColumns, find_times
from gotl.readers.prices.day_tables import by_period
from gotl.readers.prices.quantity import Publisher, Quantity, U

SIGNAL = "rate"  # the key of the one signal
_NO_VALUES = re.compile(r"period|area|zone|unit|currency|sequence|resolution")
_NO_RATE = re.compile(r"%|percent|share|ppm|version|frequency|(^|_)id$")
# ENTSO-E's bidding zones that are not on Central European Time.
_AREAS = {"FI|EE|LV|LT|BG|GR|RO": "Europe/Helsinki", "PT|IE|GB": "Europe/Lisbon"}


@dataclass(frozen=True)
class Layout(Generic[U]):
    """A table of prices or intensities is a log of one signal, and comes in all the same forms."""

    log: LogHouse
    header: Header
    times: TimeColumns | None
    place: int
    unit: U  # as the file has it
    publisher: Publisher[U] | None
    passed_over: tuple[str, ...]  # the columns that lost only by the last preference

    @property
    def column(self) -> str:
        """The name of the values' column or series."""
        return self.log.signals[SIGNAL].name


def find_layout(rates: RateSettings, quantity: Quantity[U], grids: Sequence[Grid]) -> Layout[U]:
    """Raises `InputError` if no column holds the quantity, or there is no telling which does."""
    header = _find_header(rates, [by_period(grid) for grid in grids])
    require_rows(header)
    names = ";".join(map(folded, header.names))
    publisher = next((one for one in quantity.publishers if re.search(one.header, names)), None)
    times = _find_times(header, rates, publisher)
    passed_over: tuple[str, ...] = ()
    if (place := header.value) is None:
        header = replace(header, labels=header.label_columns() if times else ())
        taken = {times.stamp, times.clock, times.end, *times.periods} if times else set()
        place = _named_column(header, rates)
        if place is None:
            place, passed_over = _only_column(header, taken, rates, quantity)
            header = replace(header, value=place if rates.column else None)
        elif "|" in header.names[place] and not header.sample(place):
            # ENTSO-E's older files name their area above an empty column.
            place, passed_over = _only_column(header, taken, rates, quantity)
        header = replace(header, labels=tuple(i for i in header.labels if i not in (place, *taken)))
    name = rates.column if header.value is not None else header.names[place].strip()
    log = _as_log(rates, name or rates.NOUN)
    # The file's other series may have other units.
    chosen = first_wanted_row(log, header) if rates.where or header.value is not None else None
    unit = _unit(replace(header, below=[chosen]) if chosen else header, place, rates, quantity)
    unit = unit.over(publisher.unit) if publisher else unit
    return Layout(log, header, times, place, unit, publisher, passed_over)


def _as_log(rates: RateSettings, name: str) -> LogHouse:
    assert rates.file
    signals = {SIGNAL: LogSignal(name=name, where=rates.where)}
    return LogHouse.model_construct(
        log=rates.file, time=rates.time, decimal=rates.decimal, signals=signals
    )


def _find_header(rates: RateSettings, grids: Sequence[Grid]) -> Header:
    name = rates.column or rates.NOUN
    log = _as_log(rates, name)
    header = find_header(log, grids)
    if header.by_entity and not rates.column:
        raise InputError(
            f"{header.origin}: name the entity of the {rates.NOUNS} in `{rates.KEY}.column`."
        )
    if header.value is not None and rates.column:
        return header
    header = replace(header, value=None, labels=())
    if header.place_of(folded(name)) is not None and not name.isdigit():
        dated = any(DATE.search(cell[:60]) for cell in header.names)
        if not (dated or _is_data(list(header.names))):  # else a series' name stands in the data
            return header
    return header_above_data(log.log, grids, _is_data) or header


def _is_data(row: list[str]) -> bool:
    """Whether a row has a time, and a number beside it."""
    if any(mark in cell for cell in row for mark in ";\t"):  # it is cut at the wrong mark
        return False
    cells = [cell[:60].strip() for cell in row]
    timed = [
        bool(
            (cell[:1].isalnum() and DATE.search(cell))
            or PACKED_DAY.fullmatch(cell)
            or unix_unit([cell])
        )
        for cell in cells
    ]
    return any(timed) and any(is_number(c) and not t for c, t in zip(cells, timed, strict=True))


def _find_times(
    header: Header, rates: RateSettings, publisher: Publisher | None
) -> TimeColumns | None:
    time, stamped = rates.time, rates.stamped or (publisher.stamped if publisher else None)
    if publisher and publisher.stamp and not (time.name or time.column):
        name = next(name for name in header.names if re.search(publisher.stamp, folded(name)))
        time = time.model_copy(update={"name": name})
    times = find_times(header, time, stamped, find_clock=True)
    if not (times and publisher):
        return times
    times = replace(times, usual_order=publisher.order)
    if times.settings.zone or not publisher.zone:
        return times
    zone, text = publisher.zone, " ".join([*header.names, *header.below[0]])
    zone = next((z for areas, z in _AREAS.items() if re.search(rf"BZN\|({areas})", text)), zone)
    if times.zone == "UTC" or times.settings.utc:
        return replace(times, settings=times.settings.model_copy(update={"zone": zone}))
    return replace(times, zone=times.zone or zone)


def _named_column(header: Header, rates: RateSettings) -> int | None:
    """By its name, its number, or words that only its name has. None if it may name a series."""
    name, setting = rates.column, f"{rates.KEY}.column"
    if header.place_of(folded(name or rates.NOUN)) is not None:
        return header.find(name or rates.NOUN, setting)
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
    grouped = header.place_of("area", "series") is not None  # the first rows show only one
    if not places and any(grouped or len(set(header.sample(i))) > 1 for i in header.labels):
        return None
    return header.find(name, setting)


def _only_column(
    header: Header, taken: set[int | None], rates: RateSettings, quantity: Quantity
) -> tuple[int, tuple[str, ...]]:
    """The place of the quantity's column, and the names of the runners-up."""
    names = {i: name.strip() for i, name in enumerate(header.names) if i not in taken}
    numeric = [i for i in names if any(map(is_number, header.sample(i)))]
    numeric = [i for i in numeric if names[i]] or numeric  # pandas writes its index without a name
    others = [i for i in numeric if quantity.is_other(names[i])]
    plain = [i for i in numeric if not _NO_RATE.search(folded(names[i]))]
    # Any other column, such as one that is empty at first, needs a heading that speaks for it.
    free = [i for i in names if not header.sample(i) or i not in header.labels]
    free = numeric + [i for i in free if not _NO_VALUES.search(folded(names[i]))]
    headed = [i for i in free if quantity.preferences[0](names[i])]
    places = before = [i for i in sorted({*plain, *headed}) if not quantity.is_other(names[i])]
    if others and not places:
        raise _other_quantity(header, others[0], quantity)
    for prefers in quantity.preferences:
        before, places = places, [i for i in places if prefers(names[i])] or places
    if {"value_exc_vat", "value_inc_vat"} == {folded(names[i]) for i in places}:
        taxed = isinstance(rates, PriceSettings) and rates.tax_rate
        return header.find("value_exc_vat" if taxed else "value_inc_vat", "prices.column"), ()
    places = [i for i in places if header.sample(i)] or places
    if len(places) == 1:
        return places[0], tuple(names[i] for i in before if i not in places)
    if not places:
        found = f"{rates.NOUNS}. Name one in `{rates.KEY}.column`" if numeric else "numbers"
        raise InputError(f"{header.origin}: no column of its first rows holds {found}.")
    choices, setting = [names[i][:80] for i in places[:50]], f"`{rates.KEY}.column`"
    if rates.column:
        raise InputError(
            f"{header.origin}: there is no column {brief(rates.column)}, which {setting} "
            f"names. {suggest(rates.column, choices)}"
        )
    raise InputError(
        f"{header.origin}: {len(places)} columns could hold the {rates.NOUNS}: "
        f"{', '.join(map(repr, choices))}. Name one in {setting}."
    )


def _other_quantity(header: Header, place: int, quantity: Quantity) -> InputError:
    name = brief(header.names[place].strip())
    return InputError(f"{header.origin}: column {name} holds {quantity.other_advice}.")


def _unit(header: Header, place: int, rates: RateSettings, quantity: Quantity[U]) -> U:
    """From the column's name, a row or a column of units, or else the file's title.

    Raises `InputError` if the column has the other quantity's unit.
    """
    of_series = header.value is not None and rates.column
    cells = header.sample(place)[:2]
    texts = [header.names[place], *(cell for cell in cells if not is_number(cell))]
    for other, name in enumerate(map(folded, header.names)):
        if re.search(r"^(unit|einheit|currency|währung|uom)|[._]unit$", name):
            texts += header.sample(other)[:1]
    unit = quantity.unit_in("")
    for text in (text for text in texts if not quantity.is_other_unit(text)):
        unit = unit.over(quantity.unit_in(text))
    # A column of units may be about another column of a file that has both quantities.
    alone = not any(map(quantity.is_other, header.names)) and not of_series
    if any(map(quantity.is_other_unit, [*(texts if alone else texts[:1]), *cells])):
        raise _other_quantity(header, place, quantity)
    for title in (quantity.unit_in(cell) for row in header.above for cell in row):
        unit = unit.over(title) if title.complete else unit
    return unit
