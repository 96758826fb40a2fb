"""A season's books: a table for each zone, and the figures of merit. All from the plant."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gotl.config.run import RunConfig
from gotl.control.daily import cop, setpoints_c
from gotl.control.planner import pump_kw
from gotl.plants.base import Layout
from gotl.season.reference import zone_table
from gotl.season.sources import controlled_zones
from gotl.signals import Array

Ledgers = Mapping[str, pd.DataFrame]  # by zone, the main one first


def ledgers(layout: Layout, readings: Array, prices: Array, config: RunConfig) -> Ledgers:
    """Each zone's rows, with what was wanted, what was used and what it cost."""
    season, tables = layout.season, {}
    for zone in layout.zones:
        table = zone_table(layout, zone, readings, season.steps)
        table["presence"] = table.get("presence", 1.0)
        for name in ("outdoor_c", "flow_kg_s", "inlet_c", "outlet_c", "solar_w", "heat_kw"):
            table[name] = table.get(name, np.nan)
        wish = config.comfort.of(zone.name)
        table["setpoint_c"] = setpoints_c(wish, season.start, season.steps, season.step_minutes)
        table["heat_kwh"] = table["heat_kw"] * season.step_h
        table["pump_kwh"] = pump_kw(table["flow_kg_s"].to_numpy(), config) * season.step_h
        table["bought_kwh"] = table["heat_kwh"] / _cop(table, config) + table["pump_kwh"].fillna(0)
        table["price"] = prices[: season.steps]
        table["cost"] = table["price"] * table["bought_kwh"]
        miss_k = table["room_c"] - table["setpoint_c"]
        table["cold_k"] = (-miss_k - config.comfort.below_k).clip(lower=0)
        table["warm_k"] = (miss_k - config.comfort.above_k).clip(lower=0)
        tracked_k = table["cold_k"] + table["warm_k"] if config.mpc.track == "band" else miss_k
        comfort_cost = config.mpc.kappa * season.step_h / 6 * table["presence"] * tracked_k**2
        table["objective"] = comfort_cost + table["cost"]
        tables[zone.name] = table
    return tables


def _cop(table: pd.DataFrame, config: RunConfig) -> Array | float:
    """At the temperature that the water had in each step, where the plant shows it."""
    if not (pump := config.heat_pump):
        return 1.0
    supply_c = table["inlet_c"].fillna(pump.supply_c).to_numpy()
    return cop(pump.model_copy(update={"supply_c": supply_c}), table["outdoor_c"].to_numpy())


def comfort(rows: pd.DataFrame, step_h: float) -> dict[str, float]:
    occupied = rows[rows["presence"] >= 0.5]
    return {
        "comfort_mse_k2": ((occupied["room_c"] - occupied["setpoint_c"]) ** 2).mean(),
        "band_mse_k2": ((occupied["cold_k"] + occupied["warm_k"]) ** 2).mean(),
        "too_cold_kh": occupied["cold_k"].sum() * step_h,
        "too_warm_kh": occupied["warm_k"].sum() * step_h,
    }


def figures(layout: Layout, tables: Ledgers, config: RunConfig) -> dict[str, Any]:
    """Energy is the main zone's or the house's. Comfort is that of the controlled zones."""
    season, main = layout.season, tables[layout.zones[0].name]
    house = pd.concat(tables.values())
    controlled = pd.concat([tables[zone.name] for zone in controlled_zones(layout, config)])
    totals = ["heat_kwh", "pump_kwh"] + ["bought_kwh"] * bool(config.heat_pump)
    totals += ["cost"] * bool(config.prices)
    found: dict[str, Any] = {"steps": season.steps}
    for name in totals:
        found[name] = main[name].sum(skipna=False)
        found[f"house_{name}"] = house[name].sum(skipna=False) if layout.whole_house else np.nan
    if config.prices:
        found["currency"] = config.prices.currency
    house_mse_k2 = comfort(house, season.step_h)["comfort_mse_k2"]
    fortnight = controlled.index < season.start + pd.Timedelta(days=14)
    return found | {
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
