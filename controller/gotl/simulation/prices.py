"""The price of a kWh in each step of a season."""

from dataclasses import dataclass

import numpy as np

from gotl.config.prices import PriceSettings
from gotl.control.daily import by_time_of_day
from gotl.core.signals import Array
from gotl.core.timeline import Season


@dataclass(frozen=True)
class Tariff:
    """What the household pays for a kWh in each of `Season.forecast_steps`."""

    per_kwh: Array
    currency: str
    origin: str  # where the prices are from, and how they were read
    notes: tuple[str, ...]


def tariff(prices: PriceSettings, season: Season) -> Tariff:
    """The prices of a schedule or a file, with surcharge and tax.

    Raises `InputError` if a file cannot be understood, or does not cover the season.
    """
    from gotl.readers.prices import read_prices
    from gotl.readers.prices.money import PriceUnit
    from gotl.readers.prices.scale import cents_warnings, scale_warnings

    currency = currency_of(prices)
    notes: list[str] = []
    if not (prices.schedule or prices.file):  # there is only a peak charge
        net, origin, unit = np.ones(season.forecast_steps), "1 for every kWh", None
    elif prices.file is None:
        steps, minutes = season.forecast_steps, season.step_minutes
        net = by_time_of_day(prices.schedule, prices.weekend, season.start, steps, minutes)
        origin, unit = "a schedule", None
    else:
        found = read_prices(prices, season)
        net, notes = found.per_kwh, list(found.notes)
        unit = found.unit.over(PriceUnit(currency=currency))
        origin = f"{prices.file.name}: {found.form}, in {unit}"
    notes += scale_warnings(net[: season.steps], currency, prices, unit)
    notes += cents_warnings(net[: season.steps], currency, prices)
    return Tariff((net + prices.surcharge) * (1 + prices.tax_rate), currency, origin, tuple(notes))


def season_prices(prices: PriceSettings | None, season: Season) -> tuple[Array, list[str]]:
    """The `tariff`'s prices and notes. With no settings, every kWh costs 1."""
    if prices is None:
        return np.ones(season.forecast_steps), []
    found = tariff(prices, season)
    return found.per_kwh, list(found.notes)


def currency_of(prices: PriceSettings) -> str:
    """The label of costs: `prices.currency`, or in place of its default the file's own."""
    if prices.file is None or prices.currency != PriceSettings.model_fields["currency"].default:
        return prices.currency
    from gotl.readers.prices import file_currency

    return file_currency(prices) or prices.currency
