"""Knows prices and carbon intensities by their headings, and their publishers' files."""

import re
from collections.abc import Callable

from gotl.readers.logs.header import folded
from gotl.readers.prices import emissions, money
from gotl.readers.prices.emissions import IntensityUnit
from gotl.readers.prices.money import PriceUnit
from gotl.readers.prices.quantity import Publisher, Quantity

_PRICE_WORD = r"pri[cs]|preis|prix|precio|prezzo|hinta|tarif|value_(in|ex)c_vat"
_PRICE_WORD += r"|(?<![a-z])(lb?mp|hoep|rrp|pun)(?![a-z])"  # the exchanges' own names
_CARBON_WORD = r"co2|carbon|emission|intensit|(?<![a-z])([ma]oer|ghg)(?![a-z])"


def _has(pattern: str) -> Callable[[str], bool]:
    return lambda heading: bool(re.search(pattern, folded(heading)))


def _lacks(pattern: str) -> Callable[[str], bool]:
    return lambda heading: not _has(pattern)(heading)


def _in_mass(text: str) -> bool:
    return emissions.unit_in(text).written


def _in_money(text: str) -> bool:
    return money.unit_in(text).cents is not None and not _in_mass(text)


def _is_price(heading: str) -> bool:
    named = _has(f"{_PRICE_WORD}|cost")(heading)
    return _in_money(heading) or (named and not _in_mass(heading))


def _is_intensity(heading: str) -> bool:
    return _in_mass(heading) or (_has(_CARBON_WORD)(heading) and not _is_price(heading))


def _may_be_price(heading: str) -> bool:
    return _has(f"{_PRICE_WORD}|rate")(heading) or bool(money.unit_in(heading).per)


def _all_of(*headings: str) -> str:
    """The pattern of a header that has these headings, in any order."""
    return "^" + "".join(rf"(?=(.*;)?({heading})(;|$))" for heading in headings)


_CET, _MWH = "Europe/Berlin", PriceUnit("MWh", False)
_EUR, _USD, _CAD, _AUD = (PriceUnit("MWh", False, code) for code in ("EUR", "USD", "CAD", "AUD"))
_DANISH = _all_of(r"(minutes\d+|hour|time)utc", r"(minutes\d+|hour|time)dk")
PRICES = Quantity(
    example="a price, such as 60.5, 60,50 € or 12 ct/kWh",
    unit_in=money.unit_in,
    unit_of_cell=money.unit_of_cell,
    publishers=(
        Publisher("ENTSO-E", r"^mtu(_[^;]*)?;", _CET, _MWH),
        Publisher("SMARD", r"^(datum|start_date|date)[^;]*;.*\[(€|euro)/mwh\]", _CET, _MWH, None),
        Publisher("Nord Pool", r"(^|;)delivery_?(start|period)|;hours;sys;", _CET, _MWH),
        Publisher("aWATTar", r"(^|;)(data\W)?marketprice", _CET, _EUR),
        Publisher("EPEX", _all_of("delivery_day", "hour"), _CET, _EUR),
        Publisher("OMIE", r"^fecha;periodo;portugal", "Europe/Madrid", _EUR),
        Publisher("GME", _all_of("data[^;]*", "ora[^;]*", "pun[^;]*|€/mwh"), "Europe/Rome", _EUR),
        Publisher(
            "REE",
            _all_of("value", "datetime", "percentage|tz_time"),
            "Europe/Madrid",
            _EUR,
            stamp="^datetime$",
        ),
        Publisher("Energinet", _DANISH, "Europe/Copenhagen", _MWH, stamp="utc$"),
        Publisher("ERCOT", r"settlement_?point_?price", "America/Chicago", _USD, "month-first"),
        Publisher(
            "PJM",
            _all_of("datetime_beginning_utc", "datetime_beginning_ept"),
            "America/New_York",
            _USD,
            "month-first",
            stamp="beginning_utc$",
        ),
        Publisher("IESO", _all_of("hour", "hoep"), "-05:00", _CAD),
        Publisher("AEMO", _all_of("settlementdate", "rrp"), "+10:00", _AUD, stamped="end"),
        Publisher(
            "Octopus",
            _all_of("value_exc_vat", "value_inc_vat", "valid_from"),
            "Europe/London",
            PriceUnit("kWh", True, "GBP"),
        ),
        Publisher(
            "Octopus",
            r"value_(in|ex)c_vat|^period_from;.*p/kwh",
            "Europe/London",
            PriceUnit("kWh", None, "GBP"),  # extracts have pence, and Home Assistant pounds
        ),
    ),
    preferences=(_may_be_price, _lacks("intraday|export|outgoing|feed|volume")),
    is_other=_is_intensity,
    is_other_unit=_in_mass,
    other_advice="carbon intensities, not prices. Those go in `carbon.file`",
)
INTENSITIES = Quantity(
    example="an intensity, such as 250 or 250 gCO2/kWh",
    unit_in=emissions.unit_in,
    unit_of_cell=emissions.unit_of_cell,
    publishers=(
        Publisher("Energinet", _DANISH, "Europe/Copenhagen", IntensityUnit(), stamp="utc$"),
        Publisher(
            "NESO",
            r"^datetime_\(utc\);(actual|forecast)_carbon_intensity|^from;to;forecast;actual;index",
            "Europe/London",
            IntensityUnit(),
        ),
        Publisher(
            "WattTime", r"(^|;)(point_time|moer)(;|$)", None, IntensityUnit("lb", "MWh"), None
        ),
    ),
    preferences=(
        _in_mass,
        _has(_CARBON_WORD),
        _lacks("(?<!in)direct|forecast|prognos"),
    ),
    is_other=_is_price,
    is_other_unit=_in_money,
    other_advice="amounts of money. Name a column of intensities, such as gCO2/kWh, in "
    "`carbon.column`",
)
