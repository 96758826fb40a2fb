"""A run's tables, as its folder holds them."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from gotl.config.controller import HeatPumpSettings
from gotl.config.run import RunConfig
from gotl.core.actuators import SETPOINT
from gotl.core.signals import BOUNDS, RESERVED
from gotl.learning.predictors.scoring import Score
from gotl.plants.base import Layout
from gotl.simulation import fuels, home
from gotl.simulation.accounts import HOUSE, Ledgers, of_home
from gotl.simulation.booking import SUPPLY_C
from gotl.simulation.loop import DecisionLog

_FIRST = ["room_c", "outdoor_c", "presence", "flow_kg_s", "inlet_c", "outlet_c", "heat_kwh"]
_NONE_KWH = 1e-9  # what rounding leaves of no electricity
_HIGHEST_METERED_COP = 10.0  # unless `heat_pump.max_cop` is higher
_OF_OTHER_ZONES = ("presence", "setpoint_c", "flow_kg_s", "heat_kwh", SETPOINT.name)


def timeseries(
    layout: Layout, tables: Ledgers, decided: Mapping[str, DecisionLog], config: RunConfig
) -> pd.DataFrame:
    zone, *others = layout.zones
    main, record = tables[zone.name], decided[zone.name]
    columns = {name: main[name] for name in _FIRST}
    house_kwh = sum(table["heat_kwh"] for table in tables.values())
    columns["house_heat_kwh"] = house_kwh if layout.whole_house else np.nan
    columns |= {name: main[name] for name in ("pump_kwh", "solar_w", "setpoint_c")}
    columns |= {f"{other.name}_c": tables[other.name]["room_c"] for other in others}
    columns |= {"alpha": record.alpha, "decided_by": record.decided_by}
    columns |= {name: main[name] for name in zone.columns}
    columns |= scored(record.scores, len(main))
    if config.heat_pump or layout.metered:
        columns["bought_kwh"] = main["bought_kwh"]
    if zone.has_bounds:
        columns |= {name: main[name] for name in BOUNDS}
    if config.prices or layout.priced:
        columns |= {"price": main["price"], "cost": main["cost"]}
    if SETPOINT.name in main:
        columns[SETPOINT.name] = main[SETPOINT.name]
    for other in others:
        own = tables[other.name]
        names = [name for name in _OF_OTHER_ZONES if name in own]
        columns |= {_column(other.name, name, tables): own[name] for name in names}
    for name, values in _of_house(layout, tables, config).items():
        columns.setdefault(name, values)  # a further input of that name keeps its column
    if days := config.season.burn_in_days:
        columns.setdefault("scored", main.index >= layout.season.start + pd.Timedelta(days=days))
    return pd.DataFrame(columns, index=main.index).reset_index()


def _column(zone: str, name: str, tables: Ledgers) -> str:
    """`house_heat_kwh` is that of all zones, so a zone called `house` has `house_zone_heat_kwh`."""
    if f"{zone}_{name}" in RESERVED["result"]:
        while zone in tables:
            zone += "_zone"
    return f"{zone}_{name}"


def _of_house(layout: Layout, tables: Ledgers, config: RunConfig) -> dict[str, pd.Series | float]:
    """The heat source's columns, and the sums over all zones, where they apply."""

    def total(name: str) -> pd.Series:
        return pd.concat([table[name] for table in tables.values()], axis=1).sum(
            axis=1, min_count=1
        )

    main, booked = tables[layout.zones[0].name], of_home(tables)
    columns: dict[str, pd.Series | float] = {}
    if SUPPLY_C in main:
        columns["supply_c"] = main[SUPPLY_C]
    if metered := fuels.metered(layout):
        columns |= {f"{fuel}_kwh": main[f"{HOUSE}{fuel}_kwh"] for fuel in metered}
        columns["house_bought_kwh"] = total("bought_kwh")
    elif config.heat_pump or layout.metered:
        heat_kwh, source_kwh = total("heat_kwh"), total("bought_kwh") - total("pump_kwh").fillna(0)
        heat_kwh += booked.get("tank_heat_kwh", 0.0)
        columns["cop"] = step_cop(heat_kwh, source_kwh, config.heat_pump, layout.metered)
        columns["house_bought_kwh"] = total("bought_kwh") if layout.whole_house else np.nan
    if config.prices or layout.priced:
        columns["house_cost"] = total("cost") if layout.whole_house else np.nan
    columns |= {name: booked[name] for name in (*home.OF_TANK, *home.OF_SUN) if name in booked}
    return columns | {name: main[HOUSE + name] for name in layout.recorded}


def step_cop(
    heat_kwh: pd.Series, source_kwh: pd.Series, pump: HeatPumpSettings | None, is_metered: bool
) -> pd.Series:
    """Heat ÷ electricity of each step, and NaN where either is next to nothing.

    Warm pipes go on giving heat after the compressor has stopped. Divided by what a meter shows
    then, that is no COP.
    """
    cop = (heat_kwh / source_kwh).where((heat_kwh > 0) & (source_kwh > _NONE_KWH))
    highest = max(_HIGHEST_METERED_COP, pump.max_cop if pump else 0)
    return cop.where(cop <= highest) if is_metered else cop


def scored(scores: Mapping[int, Score], steps: int) -> dict[str, np.ndarray]:
    """Each interval's forecast from its start, with the inputs that really acted."""
    predicted_c, spread_k, rmse_k = np.full((3, steps), np.nan)
    for step, score in scores.items():
        interval = slice(step + 1 - len(score.predicted_c), step + 1)
        if interval.start < 0:  # it began in a plant's warm-up
            continue
        predicted_c[interval] = score.predicted_c
        # NaN marks a gap in the data. A forecast that failed must not pass for one.
        rmse_k[step] = math.inf if math.isnan(score.rmse_k) else score.rmse_k
        if score.spread_k is not None:
            spread_k[interval] = score.spread_k
    return {"predicted_c": predicted_c, "predicted_spread_k": spread_k, "rmse_k": rmse_k}


def plans(layout: Layout, decided: Mapping[str, DecisionLog], horizon: int) -> pd.DataFrame:
    """A row per plan. `room_c_k` is `k` steps ahead, and `flow_kg_s_k` starts `k` steps ahead."""
    season, parts = layout.season, []
    for zone in layout.zones:
        if zone.name not in decided:
            continue
        made = decided[zone.name].plans
        steps = min((len(plan.heating) for plan in made.values()), default=horizon)
        room_c = np.reshape([plan.room_c[:steps] for plan in made.values()], (-1, steps))
        flows = np.reshape([plan.heating[:steps] for plan in made.values()], (-1, steps))
        name, full = ("flow_kg_s", zone.full_flow_kg_s) if zone.full_flow_kg_s else ("heating", 1)
        columns = {
            "time": pd.DatetimeIndex([season.start + step * season.step for step in made]),
            "zone": zone.name,
            "objective": [plan.objective for plan in made.values()],
            "gap": [plan.gap for plan in made.values()],
            **{f"room_c_{k + 1}": room_c[:, k] for k in range(steps)},
            **{f"{name}_{k}": full * flows[:, k] for k in range(steps)},
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)
