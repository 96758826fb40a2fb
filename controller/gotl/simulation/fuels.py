"""The prices, carbon intensities and totals of the fuels that a building meters."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gotl.config.prices import CarbonSettings, PriceSettings
from gotl.core.errors import InputError
from gotl.core.signals import BOUGHT, FUELS, Array
from gotl.plants.base import Layout
from gotl.simulation.readings import Readings

RateOfFuels = PriceSettings | CarbonSettings


def metered(layout: Layout) -> list[str]:
    """The fuels that the house meters one by one, if it does."""
    columns = layout.house_columns
    return [fuel for fuel in FUELS if BOUGHT in columns and f"{fuel}_kw" in columns]


def rates(layout: Layout, rate: str, grid: Array, settings: RateOfFuels | None) -> dict[str, Array]:
    """`<fuel>_<rate>` in each step, for each metered fuel. Empty if all of them have the `grid`'s.

    A rate is `price` or `CARBON`. Raises `InputError` if the `settings` have fuels, but the house
    does not meter them.
    """
    if not (settings and (own := settings.fuels)):
        return {}
    if not (fuels := metered(layout)):
        raise InputError(
            "this house does not meter each fuel separately. Remove this key.",
            key=f"{settings.KEY}.fuels",
        )
    return {
        f"{fuel}_{rate}": np.full(len(grid), float(own[fuel])) if fuel in own else grid
        for fuel in fuels
    }


def mixed(rate: str, power_kw: Any, values: Mapping[str, Any], use: str = "") -> Any:
    """The rate of a kWh of this mix of fuels. While none is bought, they count alike.

    `values` has the rate, and `<fuel>_<rate>` where the fuels differ. `use` may be `_heating`.
    """
    if not (fuels := [fuel for fuel in FUELS if f"{fuel}_{rate}" in values]):
        return values[rate]
    bought_kw = {fuel: power_kw.get(f"{fuel}{use}_kw", 0.0) for fuel in fuels}
    idle = sum(bought_kw.values()) == 0
    paid = sum((own_kw + idle) * values[f"{fuel}_{rate}"] for fuel, own_kw in bought_kw.items())
    return paid / (sum(bought_kw.values()) + idle * len(fuels))


def of_heat(rate: str, own_run: Readings, values: Mapping[str, Array]) -> Array:
    """A plan's rate in each step: that of the mix that heated under the own controls."""
    mean_kw = own_run.house_table(own_run.layout.season.steps).mean()
    return np.asarray(mixed(rate, mean_kw, values, "_heating"))


def booked(layout: Layout, house: pd.DataFrame, values: Mapping[str, Any]) -> dict[str, Any]:
    """`<fuel>_kwh` and `<fuel>_cost` in each step, for each metered fuel."""
    columns = {}
    for fuel in metered(layout):
        columns[f"{fuel}_kwh"] = bought_kwh = house[f"{fuel}_kw"] * layout.season.step_h
        columns[f"{fuel}_cost"] = bought_kwh * values.get(f"{fuel}_price", values["price"])
    return columns
