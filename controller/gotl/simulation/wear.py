"""What wears a heat pump and its valves: writes of the supply's set point, starts and moves."""

import numpy as np
import pandas as pd

from gotl.config.run import RunConfig
from gotl.core.actuators import SUPPLY
from gotl.core.signals import HOT_WATER, Array
from gotl.plants.base import Layout
from gotl.simulation.accounts import OPENING, SUPPLY_SETPOINT, Ledgers, of_home

MOST_STARTS_PER_H = 3.0  # of a compressor that cycles, which it reaches at half its least output
_IDLE_SHARE = 0.01  # of the season's highest heat: below it, only warm pipes give off theirs


def figures(layout: Layout, tables: Ledgers, config: RunConfig) -> dict[str, float]:
    """The daily means, in a house with a heat pump. Each is left out where it does not apply."""
    if not (config.heat_pump or layout.heat_pump):
        return {}
    main, totals = tables[layout.zones[0].name], dict[str, float]()
    if any(actuator.name == SUPPLY.name for actuator in layout.actuators):
        totals["supply_writes"] = changes(main[SUPPLY_SETPOINT].to_numpy())
    heat_kw = np.sum([table["heat_kw"] for table in tables.values()], axis=0)
    if layout.whole_house and np.isfinite(heat_kw).all():
        least_kw = layout.least_kw or (config.heat_pump and config.heat_pump.least_kw) or 0.0
        hot_water = np.asarray(of_home(tables).get(HOT_WATER, 0 * heat_kw))
        on_share = np.max([_on_share(one, z in layout.pulsed) for z, one in tables.items()], axis=0)
        step_h = layout.season.step_h
        totals["compressor_starts"] = starts(heat_kw, hot_water, least_kw, step_h, on_share)
    commanded = {zone: table for zone, table in tables.items() if table[OPENING].notna().any()}
    if commanded:
        totals["valve_moves"] = max(_moves(one, z in layout.pulsed) for z, one in commanded.items())
    return {f"{name}_per_day": total / layout.season.days for name, total in totals.items()}


def _on_share(table: pd.DataFrame, pulsed: bool) -> Array:
    """The share of each step, from its start, in which the zone takes heat."""
    return np.where(pulsed & table[OPENING].notna(), table["heating"], table["heat_kw"] > 0)


def _moves(table: pd.DataFrame, pulsed: bool) -> int:
    if not pulsed:
        return changes(table[OPENING].to_numpy())
    is_open_at_start_and_end = np.column_stack([table["heating"] > 0, table["heating"] >= 1])
    return changes(is_open_at_start_and_end.ravel().astype(float))


def changes(commands: Array) -> int:
    """How often a command differs from the one before. NaN stands for none."""
    return int((np.abs(np.diff(np.nan_to_num(commands, nan=-1.0))) > 1e-9).sum())


def starts(
    heat_kw: Array, hot_water: Array, least_kw: float, step_h: float, on_share: Array | float = 1.0
) -> float:
    """The compressor's starts, from the rooms' heat and the tank's share of each step.

    It starts after each pause: an idle step, or the rest of a step that heats only for its first
    `on_share`. It also cycles while the rooms take less than `least_kw`. No plant simulates that,
    so it is a thermostat's rate: N = 4·Nmax·x·(1 − x) at a duty of x.
    """
    heats_rooms = (heat_kw > _IDLE_SHARE * heat_kw.max()) & (on_share > 0)
    runs = heats_rooms | (hot_water > 0)
    ends_idle = ~runs | (heats_rooms & (on_share < 1))
    after_idle = np.count_nonzero(runs[1:] & ends_idle[:-1])
    for_rooms = on_share * (1 - hot_water)
    duty = np.minimum(heat_kw / np.maximum(least_kw * for_rooms, 1e-9), 1) * heats_rooms
    return after_idle + float(4 * MOST_STARTS_PER_H * duty * (1 - duty) @ for_rooms) * step_h
