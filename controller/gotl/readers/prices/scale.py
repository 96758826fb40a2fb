"""Warns of prices that no tariff has, which mostly means that their unit is another."""

import numpy as np

from gotl.config.prices import PriceSettings
from gotl.core.signals import Array
from gotl.core.wording import WARNING, count
from gotl.readers.prices.money import MAX_WHOLE, PriceUnit, per_euro

_USUAL_EUR_KWH = (0.002, 2.0)  # of the mean
_HIGHEST_EUR_KWH = 10.0  # Europe's day-ahead market is capped at about half of this
_FAR_ABOVE = 10.0  # times the mean price


def scale_warnings(
    per_kwh: Array, currency: str, prices: PriceSettings, unit: PriceUnit | None
) -> list[str]:
    """Warnings about a season's prices before surcharge and tax. `unit` is a file's."""
    if not (rate := per_euro(currency)) or not per_kwh.any():
        return []
    typical = float(np.median(np.abs(per_kwh[per_kwh != 0])))
    low, high = (limit * rate for limit in _USUAL_EUR_KWH)
    if unit and unit.cents and np.abs(per_kwh).max() < MAX_WHOLE / 100:
        low = MAX_WHOLE / 100
    if low <= typical <= high:
        extreme = per_kwh[np.abs(per_kwh) > _HIGHEST_EUR_KWH * rate]
        if not len(extreme):
            return []
        return [
            f"{WARNING}prices: a kWh costs {extreme[0]:,.4g} {currency} in "
            f"{count(len(extreme), 'step')}, which is beyond any market price. Is that a code for "
            "a missing value?"
        ]
    if unit is None:
        cure = "A schedule gives the price of a kWh in whole currency, as in 0.30"
    elif typical < low:
        cure = f"The file is read in {unit}; is it in a smaller unit of energy, or not in cents?"
    else:
        cures = [
            *["per MWh, set `prices.per: MWh`"] * (unit.per != "MWh" and prices.per is None),
            *["per MWh, change `prices.per` to MWh"] * (prices.per == "kWh"),
            *["in cents or pence, set `prices.cents: true`"] * (unit.cents is None),
        ]
        cure = (
            ". ".join(f"If the file is {text}" for text in cures) or f"The file is read in {unit}"
        )
    return [
        f"{WARNING}prices: a kWh costs about {typical:,.3g} {currency}, which is implausible for a "
        f"tariff. {cure.rstrip('?')}{'?' if cure.endswith('?') else '.'}"
    ]


def cents_warnings(per_kwh: Array, currency: str, prices: PriceSettings) -> list[str]:
    """Warnings about amounts for a kWh that look like cents beside prices in whole currency."""
    usual = _USUAL_EUR_KWH[1] * (per_euro(currency) or 0)
    most = max(usual, _FAR_ABOVE * float(np.abs(per_kwh).mean()))
    amounts = {"feed_in": prices.feed_in, "surcharge": prices.surcharge}
    amounts |= {f"fuels.{fuel}": price for fuel, price in prices.fuels.items()}
    return [
        f"{WARNING}prices: `prices.{key}` is {amount:g} {currency} a kWh, far above the prices, "
        f"whose mean is {per_kwh.mean():.3g}. If it is in cents, write {amount / 100:g}."
        for key, amount in amounts.items()
        if abs(amount) > most
    ]
