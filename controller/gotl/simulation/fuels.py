"""The prices and the totals of the fuels that a building meters."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gotl.config.run import RunConfig
from gotl.core.errors import InputError
from gotl.core.signals import BOUGHT, FUELS, Array
from gotl.plants.base import Layout
from gotl.simulation.readings import Readings


def metered(layout: Layout) -> list[str]:
    """The fuels that the house meters one by one, if it does."""
    columns = layout.house_columns
    return [fuel for fuel in FUELS if BOUGHT in columns and f"{fuel}_kw" in columns]


def prices(layout: Layout, tariff: Array, config: RunConfig) -> dict[str, Array]:
    """`<fuel>_price` in each step, for each metered fuel. Empty if all of them pay the tariff.

    Raises `InputError` if `prices.fuels` is given for a house that does not meter its fuels.
    """
    if not (own := config.prices.fuels if config.prices else {}):
        return {}
    if not (fuels := metered(layout)):
        raise InputError("this house does not meter its fuels.", key="prices.fuels")
    return {
        f"{fuel}_price": np.full(len(tariff), float(own[fuel])) if fuel in own else tariff
        for fuel in fuels
    }


def mixed_price(power_kw: Any, values: Mapping[str, Any], use: str = "") -> Any:
    """The price of a kWh of this mix of fuels. While none is bought, they count alike.

    `values` has `price`, and `<fuel>_price` where the fuels differ. `use` may be `_heating`.
    """
    if not (fuels := [fuel for fuel in FUELS if f"{fuel}_price" in values]):
        return values["price"]
    bought_kw = {fuel: power_kw.get(f"{fuel}{use}_kw", 0.0) for fuel in fuels}
    idle = sum(bought_kw.values()) == 0
    paid = sum((own_kw + idle) * values[f"{fuel}_price"] for fuel, own_kw in bought_kw.items())
    return paid / (sum(bought_kw.values()) + idle * len(fuels))


def price_of_heat(own_run: Readings, by_fuel: Mapping[str, Array]) -> Array:
    """What a plan pays in each step: the price of the mix that heated under the own controls."""
    mean_kw = own_run.house_table(own_run.layout.season.steps).mean()
    return np.asarray(mixed_price(mean_kw, by_fuel, "_heating"))


def booked(layout: Layout, house: pd.DataFrame, values: Mapping[str, Any]) -> dict[str, Any]:
    """`<fuel>_kwh` and `<fuel>_cost` in each step, for each metered fuel."""
    columns = {}
    for fuel in metered(layout):
        columns[f"{fuel}_kwh"] = bought_kwh = house[f"{fuel}_kw"] * layout.season.step_h
        columns[f"{fuel}_cost"] = bought_kwh * values.get(f"{fuel}_price", values["price"])
    return columns
