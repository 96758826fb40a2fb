"""A run's prices and carbon intensities, as `gotl check` shows them."""

import numpy as np

from gotl.config.prices import CarbonSettings, PriceSettings
from gotl.core.timeline import Season
from gotl.simulation.carbon import season_carbon
from gotl.simulation.prices import tariff

_SHOWN_PRICES = 8


def price_facts(prices: PriceSettings, season: Season) -> tuple[dict[str, str], tuple[str, ...]]:
    """A run's prices as labelled lines, and the notes of reading them.

    Raises `InputError` as a run with these prices would.
    """
    found = tariff(prices, season)
    paid, money = found.per_kwh[: season.steps], f"{found.currency} a kWh"
    facts = {"Prices": found.origin}
    added = [f"a surcharge of {prices.surcharge:g} {money}"] * bool(prices.surcharge)
    added += [f"{100 * prices.tax_rate:g}% tax"] * bool(prices.tax_rate)
    if added:
        facts["Added"] = ", then ".join(added)
    facts["Paid"] = f"{paid.min():.4g} to {paid.max():.4g} {money}, mean {paid.mean():.4g}"
    day = paid[: 1440 // season.step_minutes]
    changes = np.flatnonzero(np.diff(day, prepend=np.inf))
    every = len(day) // _SHOWN_PRICES
    shown, word = (
        (changes, "from")
        if len(changes) <= _SHOWN_PRICES
        else (np.arange(0, len(day), every), "at")
    )
    clocks = [season.start + season.step * int(step) for step in shown]
    facts["First day"] = ", ".join(
        f"{price:.4g} {word} {clock:%H:%M}" for price, clock in zip(day[shown], clocks, strict=True)
    )
    if prices.peak_per_kw:
        facts["Peak charge"] = f"{prices.peak_per_kw:g} {found.currency} a kW, each month"
    return facts, found.notes


def carbon_facts(carbon: CarbonSettings, season: Season) -> tuple[dict[str, str], tuple[str, ...]]:
    """The same for its carbon intensities."""
    g_kwh, notes = season_carbon(carbon, season)
    g_kwh, origin = g_kwh[: season.steps], carbon.file.name if carbon.file else "a schedule"
    found = f"{origin}: {g_kwh.min():.4g} to {g_kwh.max():.4g} g/kWh, mean {g_kwh.mean():.4g}"
    return {"Carbon": found}, tuple(notes)
