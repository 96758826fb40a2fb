"""A home's tank, solar power and grid: what is forecast of them, booked and summed up."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gotl.config.controller import ControllerSettings, TankSettings
from gotl.control.terms.hot_water import DRAWING
from gotl.core.signals import (
    FEED_IN,
    HOT_WATER,
    HOUSEHOLD,
    PV,
    SURPLUS,
    TANK_C,
    TANK_ELECTRICITY,
    TANK_HEAT,
    TAP_HEAT,
    Array,
)
from gotl.simulation.readings import Readings

# The columns that `columns` gives, where they apply.
OF_TANK = (TANK_C, HOT_WATER, "tank_heat_kwh", "tap_heat_kwh", "tank_electricity_kwh")
OF_SUN = ("pv_kwh", "household_kwh", "own_solar_kwh", "import_kwh", "export_kwh")
_REAL_DRAW_KW = 1e-3


def solar_forecasts(first_run: Readings, settings: ControllerSettings) -> dict[str, Array]:
    """The feed-in price and the surplus in each step, if the house has solar power.

    Nobody knows when the oven will be on. So the surplus is what the sun leaves of the usual load
    at that time, on working days or at weekends.
    """
    if PV not in first_run.layout.house_columns:
        return {}
    house = first_run.house_table(first_run.layout.season.forecast_steps)
    times = pd.DatetimeIndex(house.index)
    load_kw = house[HOUSEHOLD]
    alike = load_kw.groupby([times.day_of_week >= 5, times.time])
    # A step's own load is left out, or a short season would give it away.
    usual_kw = (alike.transform("sum") - load_kw + load_kw.mean()) / alike.transform("size")
    surplus_kw = (house[PV] - usual_kw).clip(lower=0).to_numpy()
    return {FEED_IN: np.full(len(house), settings.feed_in), SURPLUS: surplus_kw}


def for_terms(house: Any, tank_before_c: Any, settings: ControllerSettings) -> dict[str, Array]:
    """`Steps.house`, and the flow `tank_c`, from the house's readings at the end of some steps.

    That flow is the lower of a step's two ends, since a long shower gets both.
    """
    series: dict[str, Any] = {}
    if SURPLUS in house:
        series |= {SURPLUS: house[SURPLUS], FEED_IN: 0 * house[SURPLUS] + settings.feed_in}
    if TAP_HEAT in house:
        series[DRAWING] = house[TAP_HEAT] > _REAL_DRAW_KW
        series[TANK_C] = np.minimum(tank_before_c, house[TANK_C])
    return {name: np.array(values, np.float64, ndmin=1) for name, values in series.items()}


def columns(
    house: pd.DataFrame,
    tank_before_c: Array | None,
    seen: Mapping[str, Array],
    bought_kw: Array,
    price: Any,
    settings: ControllerSettings,
) -> dict[str, Any]:
    """The ledger's columns. `seen` is from `for_terms`.

    `bought_kw` is for heating and hot water, from sun and grid alike.
    """
    step_h, found = settings.step_h, dict[str, Any]()
    powers_kw: dict[str, Any] = {}
    if TAP_HEAT in house:
        tank = settings.tank or TankSettings()
        too_cold_h = seen[DRAWING] * (seen[TANK_C] < tank.comfort_c) * step_h
        found = {TANK_C: tank_before_c, HOT_WATER: house[HOT_WATER], "too_cold_h": too_cold_h}
        powers_kw = {name: house[name] for name in (TANK_HEAT, TAP_HEAT, TANK_ELECTRICITY)}
    if PV in house:
        own_kw = np.minimum(bought_kw, house[SURPLUS])
        lacking_kw = house[HOUSEHOLD] - (house[PV] - house[SURPLUS])
        powers_kw |= {PV: house[PV], HOUSEHOLD: house[HOUSEHOLD], "own_solar_kw": own_kw}
        powers_kw["import_kw"] = lacking_kw + bought_kw - own_kw
        powers_kw["export_kw"] = house[SURPLUS] - own_kw
        found["bill_unheated"] = (price * lacking_kw - settings.feed_in * house[SURPLUS]) * step_h
    return found | {f"{name}h": power_kw * step_h for name, power_kw in powers_kw.items()}


def figures(booked: Mapping[str, pd.Series], house_cost: float | None) -> dict[str, float]:
    """The season's totals of the `columns`."""
    totals = {
        "hot_water_heat_kwh": "tank_heat_kwh",
        "hot_water_drawn_kwh": "tap_heat_kwh",
        "hot_water_electricity_kwh": "tank_electricity_kwh",
        "hot_water_too_cold_h": "too_cold_h",
        "pv_kwh": "pv_kwh",
        "household_kwh": "household_kwh",
        "house_own_solar_kwh": "own_solar_kwh",
        "house_import_kwh": "import_kwh",
        "house_export_kwh": "export_kwh",
    }
    found = {key: booked[name].sum() for key, name in totals.items() if name in booked}
    if "bill_unheated" in booked and house_cost is not None:
        found["home_bill"] = booked["bill_unheated"].sum() + house_cost
    return found
