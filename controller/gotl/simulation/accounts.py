"""Energy, cost and comfort, from the plant's true values: of a step, and of a season."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gotl.config.controller import ControllerSettings
from gotl.config.run import RunConfig
from gotl.control.daily import setpoints_c
from gotl.control.terms.comfort import comfort_limits_c, comfort_weight, discomfort
from gotl.control.terms.kappa import kappa_of
from gotl.core.actuators import COOLING_SETPOINT, SETPOINT
from gotl.core.signals import BOUGHT, BOUNDS, Array
from gotl.learning.equipment.heat_pump import cop
from gotl.learning.equipment.water import pump_kw
from gotl.plants.base import Layout
from gotl.simulation import fuels
from gotl.simulation.prices import currency_of
from gotl.simulation.readings import Readings

Ledgers = Mapping[str, pd.DataFrame]  # by zone, the main one first
HOUSE = "house."  # begins the names of the house's own columns in the main zone's ledger
PUMPS_METERED = "house.pumps_metered"
SUPPLY_C = "house.supply_c"  # in every ledger, if the plant measures it; no input has such a name
_IF_NOT_MEASURED = {"presence": 1.0} | dict.fromkeys(
    ("outdoor_c", "flow_kg_s", "inlet_c", "outlet_c", "solar_w", "heat_kw"), np.nan
)


def book(
    values: Mapping[str, Any], settings: ControllerSettings, metered_kw: Any = None
) -> dict[str, Any]:
    """A zone's energy, cost and discomfort, in one step or in arrays of steps.

    `values` has the zone's columns, `setpoint_c` and `price`. Without a flow the pump's energy is
    NaN, and is left out of the cost. `metered_kw` is the zone's share of the heat source's
    meter. Without one, the COP is Carnot's share at the water's measured temperature.
    """
    heat_kwh, pump_kwh, bought_kwh = _energy_kwh(values, settings, metered_kw)
    cost, band = values["price"] * bought_kwh, settings.comfort
    error_k = values["room_c"] - values["setpoint_c"]
    cold_k, warm_k = -error_k - band.below_k, error_k - band.above_k
    if BOUNDS[0] in values:
        cold_k, warm_k = values[BOUNDS[0]] - values["room_c"], values["room_c"] - values[BOUNDS[1]]
    if SETPOINT.name in values:
        warm_k = _too_warm_k(values, settings)
    return {
        "heat_kwh": heat_kwh,
        "pump_kwh": pump_kwh,
        "bought_kwh": bought_kwh,
        "cost": cost,
        "cold_k": np.maximum(cold_k, 0),
        "warm_k": np.maximum(warm_k, 0),
        "objective": _discomfort(values, settings) + cost,
    }


def objective_terms(
    values: Mapping[str, Any], settings: ControllerSettings, metered_kw: Any = None
) -> tuple[Any, Any]:
    """The cost and the discomfort that `book` adds up to the objective, and nothing else."""
    bought_kwh = _energy_kwh(values, settings, metered_kw)[-1]
    return values["price"] * bought_kwh, _discomfort(values, settings)


def _energy_kwh(
    values: Mapping[str, Any], settings: ControllerSettings, metered_kw: Any
) -> tuple[Any, Any, Any]:
    """The heat, the pump's energy, and all that is bought."""
    step_h = settings.step_h
    heat_kwh = values.get("heat_kw", np.nan) * step_h
    pump_kwh = pump_kw(values.get("flow_kg_s", np.nan), settings) * step_h
    source_kwh = heat_kwh
    if metered_kw is not None:
        source_kwh = metered_kw * step_h
    elif pump := settings.heat_pump:
        supply_c = values.get("inlet_c", values.get(SUPPLY_C, pump.supply_c))
        source_kwh = heat_kwh / cop(pump, supply_c, values["outdoor_c"])
    pump_apart = "flow_kg_s" in values and not values.get(PUMPS_METERED)
    return heat_kwh, pump_kwh, source_kwh + (pump_kwh if pump_apart else 0.0)


def _too_warm_k(values: Mapping[str, Any], settings: ControllerSettings) -> Any:
    """Above the comfort band. A thermostat's room is also in order until it would be cooled."""
    warm_k = values["room_c"] - values["setpoint_c"] - settings.comfort.above_k
    if COOLING_SETPOINT in values:
        warm_k = np.minimum(warm_k, values["room_c"] - values[COOLING_SETPOINT])
    return np.maximum(warm_k, 0)


def _discomfort(values: Mapping[str, Any], settings: ControllerSettings) -> Any:
    low_c, high_c = comfort_limits_c(values["setpoint_c"], settings)
    if SETPOINT.name in values:  # a heating set point is a lower limit
        high_c = np.maximum(values["room_c"] - _too_warm_k(values, settings), low_c)
    full_weight = comfort_weight(kappa_of(settings.mpc), settings.step_h)
    weight = full_weight * values.get("presence", 1.0)
    if BOUNDS[0] in values and settings.mpc.track == "band":
        low_c, high_c, weight = values[BOUNDS[0]], values[BOUNDS[1]], full_weight
    return discomfort(values["room_c"], low_c, high_c, weight)


def shares_of_meter(house: Any, zones: Mapping[str, Any]) -> dict[str, Any]:
    """Each zone's share of what the house buys, if it meters that, in one step or in many.

    The shares follow the zones' heat. They are equal while no zone takes any, or none shows it.
    """
    meter = BOUGHT if BOUGHT in house else "electricity_kw"
    if meter not in house:
        return {}
    heat_kw = {name: np.maximum(own.get("heat_kw", 0.0), 0.0) for name, own in zones.items()}
    idle = sum(heat_kw.values()) == 0
    weights = {name: own_kw + idle for name, own_kw in heat_kw.items()}
    total = sum(weights.values())
    return {name: house[meter] * weight / total for name, weight in weights.items()}


def ledgers(
    readings: Readings,
    prices: Array,
    settings: ControllerSettings,
    given: Mapping[str, Mapping[str, Array]] | None = None,
) -> Ledgers:
    """Each zone's steps, booked. A plant's own `setpoint_c` and `price` hold over the config's.

    So do the series in `given`, by zone: a model's `setpoint_c`, and the prices of its fuels.
    """
    season = readings.layout.season
    tables: dict[str, pd.DataFrame] = {}
    house = readings.house_table(season.steps)
    zones = {zone.name: readings.zone_table(zone, season.steps) for zone in readings.layout.zones}
    metered_kw = shares_of_meter(house, zones)
    for zone in readings.layout.zones:
        comfort = settings.comfort.of(zone.name)
        values = {
            "setpoint_c": setpoints_c(comfort, season.start, season.steps, season.step_minutes),
            "price": prices[: season.steps],
            **{name: own[: season.steps] for name, own in (given or {}).get(zone.name, {}).items()},
            **zones[zone.name],
        }
        if not tables:
            of_house = fuels.booked(readings.layout, house, values)
            of_house |= {name: house[name] for name in readings.layout.recorded}
            values |= {HOUSE + name: own for name, own in of_house.items()}
        values["price"], values[PUMPS_METERED] = fuels.mixed_price(house, values), BOUGHT in house
        if "supply_c" in house:
            values[SUPPLY_C] = house["supply_c"]
        booked = book(values, settings, metered_kw.get(zone.name))
        tables[zone.name] = pd.DataFrame(_IF_NOT_MEASURED | values | booked)
    return tables


def comfort(rows: pd.DataFrame, step_h: float) -> dict[str, float]:
    """The comfort figures of a ledger, over its occupied steps."""
    occupied = rows[rows["presence"] >= 0.5]
    error_k = occupied["room_c"] - occupied["setpoint_c"]
    if SETPOINT.name in occupied:  # a heating set point is a lower limit
        error_k = error_k.where(occupied[SETPOINT.name].isna(), error_k.clip(upper=0))
    return {
        "comfort_mse_k2": (error_k**2).mean(),
        "band_mse_k2": ((occupied["cold_k"] + occupied["warm_k"]) ** 2).mean(),
        "too_cold_kh": occupied["cold_k"].sum() * step_h,
        "too_cold_h": (occupied["cold_k"] > 0).sum() * step_h,
        "too_warm_kh": occupied["warm_k"].sum() * step_h,
    }


def _of_source(house: pd.DataFrame, has_pump: bool, priced: bool) -> dict[str, float]:
    """The season's means at the heat source, from the ledgers of all zones."""
    heat_kwh, bought_kwh = house["heat_kwh"].clip(lower=0), house["bought_kwh"].sum()
    found = {}
    if has_pump:
        supply_c = house[SUPPLY_C if SUPPLY_C in house else "inlet_c"]
        found["mean_supply_c"] = (supply_c * heat_kwh).sum(min_count=1) / (heat_kwh.sum() or np.nan)
        source_kwh = (house["bought_kwh"] - house["pump_kwh"].fillna(0)).sum()
        found["seasonal_cop"] = house["heat_kwh"].sum(min_count=1) / (source_kwh or np.nan)
    if priced:
        found["mean_price"] = house["cost"].sum() / (bought_kwh or np.nan)
    return found


def figures(layout: Layout, tables: Ledgers, config: RunConfig) -> dict[str, Any]:
    """Energy is the main zone's or the house's. Comfort is that of the controlled zones."""
    season, main = layout.season, tables[layout.zones[0].name]
    house = pd.concat(tables.values())
    controlled = pd.concat([tables[zone.name] for zone in config.controlled(layout.zones)])
    totals = ["heat_kwh", "pump_kwh"] + ["bought_kwh"] * bool(config.heat_pump or layout.metered)
    totals += ["cost"] * bool(config.prices or layout.priced)
    found: dict[str, Any] = {"steps": season.steps}
    for name in totals:
        found[name] = main[name].sum(skipna=False)
        found[f"house_{name}"] = house[name].sum(skipna=False) if layout.whole_house else np.nan
    if layout.priced:
        found["currency"] = "EUR"
    elif config.prices:
        found["currency"] = currency_of(config.prices)
    if metered := fuels.metered(layout):
        units = ["kwh"] + ["cost"] * bool(config.prices)
        found["fuels"] = {f: {u: main[f"{HOUSE}{f}_{u}"].sum() for u in units} for f in metered}
    house_mse_k2 = comfort(house, season.step_h)["comfort_mse_k2"]
    fortnight = controlled.index < season.start + pd.Timedelta(days=14)
    return found | {
        **_of_source(house, "bought_kwh" in found and not metered, "cost" in found),
        "house_heat_kwh_m2": house["heat_kwh"].sum(skipna=False) / (layout.floor_m2 or np.nan),
        **comfort(controlled, season.step_h),
        "house_comfort_mse_k2": house_mse_k2 if layout.whole_house else np.nan,
        "objective": controlled["objective"].sum(skipna=False),
        "objective_first_two_weeks": controlled["objective"][fortnight].sum(skipna=False),
        "switches": int(np.count_nonzero(np.diff(main["heating"] >= 0.5))),
        "full_flow_share": (main["heating"] >= 0.999).mean(),
        "zones": {
            name: {"heat_kwh": table["heat_kwh"].sum(skipna=False), **comfort(table, season.step_h)}
            for name, table in tables.items()
        },
    }
