"""A season's figures, from its ledgers."""

from typing import Any

import numpy as np
import pandas as pd

from gotl.config.run import RunConfig
from gotl.core.actuators import SETPOINT
from gotl.plants.base import Layout
from gotl.simulation import fuels, home, wear
from gotl.simulation.accounts import HOUSE, TERM, TOTAL, Ledgers, of_home
from gotl.simulation.booking import SUPPLY_C, judged_c
from gotl.simulation.prices import currency_of


def error_k(rows: pd.DataFrame) -> pd.Series:
    """How far the room is above its set point, in each row of a ledger."""
    # Among several zones, only those with a thermostat have a mean to be judged by.
    above_k = judged_c(rows).fillna(rows["room_c"]) - rows["setpoint_c"]
    if SETPOINT.name in rows:  # a heating set point is a lower limit
        return above_k.where(rows[SETPOINT.name].isna(), above_k.clip(upper=0))
    return above_k


def comfort(rows: pd.DataFrame, step_h: float) -> dict[str, float]:
    """The comfort figures of a ledger, over its occupied steps."""
    occupied = rows[rows["presence"] >= 0.5]
    return {
        "comfort_mse_k2": (error_k(occupied) ** 2).mean(),
        "band_mse_k2": ((occupied["cold_k"] + occupied["warm_k"]) ** 2).mean(),
        "too_cold_kh": occupied["cold_k"].sum() * step_h,
        "too_cold_h": (occupied["cold_k"] > 0).sum() * step_h,
        "too_warm_kh": occupied["warm_k"].sum() * step_h,
    }


def _of_source(
    house: pd.DataFrame, tank_kwh: float, has_pump: bool, priced: bool
) -> dict[str, float]:
    """The season's means at the heat source, from the ledgers of all zones and the tank's heat."""
    heat_kwh, bought_kwh = house["heat_kwh"].clip(lower=0), house["bought_kwh"].sum()
    found = {}
    if has_pump:
        supply_c = house[SUPPLY_C if SUPPLY_C in house else "inlet_c"]
        found["mean_supply_c"] = (supply_c * heat_kwh).sum(min_count=1) / (heat_kwh.sum() or np.nan)
        source_kwh = (house["bought_kwh"] - house["pump_kwh"].fillna(0)).sum()
        found["seasonal_cop"] = (house["heat_kwh"].sum(min_count=1) + tank_kwh) / (
            source_kwh or np.nan
        )
    if priced:
        found["mean_price"] = house[TERM + "energy"].sum() / (bought_kwh or np.nan)
    return found


def _peak_and_terms(tables: Ledgers, step_h: float) -> dict[str, tuple[float, float]]:
    """The highest power from the grid and the terms' totals, of the main zone and the house."""
    bought_kw = np.array([table["bought_kwh"] for table in tables.values()]) / step_h
    if (own_kwh := of_home(tables).get("own_solar_kwh")) is not None:
        bought_kw *= 1 - own_kwh.to_numpy() / step_h / np.maximum(bought_kw.sum(axis=0), 1e-12)
    found = {"peak_kw": (bought_kw[0].max(), bought_kw.sum(axis=0).max())}
    for name in next(iter(tables.values())):
        if name.startswith(TOTAL):
            totals = [table[name].sum(skipna=False) for table in tables.values()]
            found[name.removeprefix(TOTAL)] = totals[0], sum(totals)
    return found


def totals_of(layout: Layout, config: RunConfig) -> list[str]:
    """The ledger's columns of energy and money that mean something in this house."""
    totals = ["heat_kwh", "pump_kwh"] + ["bought_kwh"] * bool(config.heat_pump or layout.metered)
    return totals + ["cost"] * bool(config.prices or layout.priced)


def figures(layout: Layout, tables: Ledgers, config: RunConfig) -> dict[str, Any]:
    """Energy is the main zone's or the house's. Comfort is that of the controlled zones."""
    season, main = layout.season, tables[layout.zones[0].name]
    house = pd.concat(tables.values())
    controlled = pd.concat([tables[zone.name] for zone in config.controlled(layout.zones)])
    found: dict[str, Any] = {"steps": season.steps}
    for name in (totals := totals_of(layout, config)):
        found[name] = main[name].sum(skipna=False)
        found[f"house_{name}"] = house[name].sum(skipna=False) if layout.whole_house else np.nan
    for name, (of_main, of_house) in _peak_and_terms(tables, season.step_h).items():
        found[name], found[f"house_{name}"] = of_main, of_house if layout.whole_house else np.nan
    if layout.priced:
        found["currency"] = "EUR"
    elif config.prices:
        found["currency"] = currency_of(config.prices)
    if metered := fuels.metered(layout):
        units = ["kwh"] + ["cost"] * bool(config.prices)
        found["fuels"] = {f: {u: main[f"{HOUSE}{f}_{u}"].sum() for u in units} for f in metered}
    house_mse_k2 = comfort(house, season.step_h)["comfort_mse_k2"]
    fortnight = controlled.index < season.start + pd.Timedelta(days=14)
    found |= home.figures(of_home(tables), found.get("house_cost"))
    tank_kwh, has_valve = found.get("hot_water_heat_kwh", 0.0), not layout.zones[0].is_open_loop
    switches = int(np.count_nonzero(np.diff(main["heating"] >= 0.5)))
    return found | {
        **_of_source(house, tank_kwh, "bought_kwh" in found and not metered, "cost" in found),
        "house_heat_kwh_m2": house["heat_kwh"].sum(skipna=False) / (layout.floor_m2 or np.nan),
        **comfort(controlled, season.step_h),
        "house_comfort_mse_k2": house_mse_k2 if layout.whole_house else np.nan,
        "objective": controlled["objective"].sum(skipna=False),
        "objective_terms": {
            name.removeprefix(TERM): controlled[name].sum(skipna=False)
            for name in controlled
            if name.startswith(TERM)
        },
        "objective_first_two_weeks": controlled["objective"][fortnight].sum(skipna=False),
        "switches": switches if has_valve else np.nan,
        "full_flow_share": (main["heating"] >= 0.999).mean(),
        **wear.figures(layout, tables, config),
        "zones": {
            name: {key: table[key].sum(skipna=False) for key in totals if key != "pump_kwh"}
            | comfort(table, season.step_h)
            for name, table in tables.items()
        },
    }
