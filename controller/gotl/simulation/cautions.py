"""What a user should be warned of after a season."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from gotl.config.comfort import ComfortSettings, SetpointSettings
from gotl.config.run import RunConfig
from gotl.control.planning.review import NOTICED_K, OUTWEIGHED
from gotl.core.actuators import SETPOINT
from gotl.core.signals import Array, Zone
from gotl.core.wording import WARNING, count
from gotl.plants.base import Layout
from gotl.simulation.accounts import OPENING, Ledgers
from gotl.simulation.booking import judged_c
from gotl.simulation.loop import DecisionLog
from gotl.simulation.readings import Readings

_FULL_FLOW_H = 24  # a floor that has run so long has given what it can
_FLOW_TOLERANCE = 0.1  # of full flow
_OFTEN = 0.25  # of the steps
_UNMET_K = 1.0
_NEAR_CAPACITY = 0.7
_DRIFT = 0.01  # of a signal's own spread


def undersized(layout: Layout, tables: Ledgers, config: RunConfig) -> list[str]:
    """Zones that their heating cannot warm, judged by a baseline's `tables`."""
    return _cold_at_full_flow(layout, tables, config) + _cold_under_thermostat(tables)


def _cold_under_thermostat(tables: Ledgers) -> list[str]:
    """Such a zone's full output is only an estimate, so it is judged by the set point in use."""
    shares = {}
    for name, table in tables.items():
        if SETPOINT.name in table:
            short_k = (table[SETPOINT.name] - judged_c(table))[table["presence"] > 0]
            shares[name] = (short_k > _UNMET_K).mean()
    cold = [f"{name} ({share:.0%})" for name, share in shares.items() if share > _OFTEN]
    note = (
        f"{WARNING}under the baseline, the heating cannot reach its set point for much of the "
        f"occupied time in {', '.join(cold)}. The heating is too small for this weather, is "
        "scheduled off, or follows another zone's thermostat. A higher set point adds no heat "
        "then."
    )
    return [note] if cold else []


def _cold_at_full_flow(layout: Layout, tables: Ledgers, config: RunConfig) -> list[str]:
    """Zones that are still below their set point after a whole day at full flow."""
    step_h, found = layout.season.step_h, []
    for zone in layout.zones:
        name, table = zone.name, tables[zone.name]
        if SETPOINT.name in table or zone.is_open_loop:  # the latter is always at full flow
            continue
        full = (table["heating"] >= 0.999).rolling(round(_FULL_FLOW_H / step_h)).min() == 1
        short_k = table["setpoint_c"] - table["room_c"]
        if (cold := full & (short_k > max(config.thermostat.hysteresis_k / 2, 0.5))).any():
            found.append(
                f"{WARNING}zone {name} cannot reach its set point at full flow: for "
                f"{cold.sum() * step_h:,.0f} h it is up to {short_k[cold].max():.1f} K too cold "
                "after a whole day of heating. It needs more flow, warmer water or less heat loss."
            )
    return found


def set_points_without_control(layout: Layout, config: RunConfig) -> list[str]:
    """Warn if a set point is given for a zone that the controller does not own."""
    keys, usual = set(SetpointSettings.model_fields), SetpointSettings().model_dump()
    owned = config.controlled(layout.zones)
    others = [
        zone.name
        for zone in layout.zones
        if zone not in owned and config.comfort.of(zone.name).model_dump(include=keys) != usual
    ]
    note = (
        f"The zones {', '.join(others)} are scored against your set points, but keep their own "
        "thermostats. Set `mpc.zones: all` to control them."
    )
    return [note] if others else []


def idle_thermostat_settings(config: RunConfig, baseline: str) -> list[str]:
    """Say so if the user has set a thermostat's level, and the baseline is another kind."""
    keys = [key for key in ("thermostat.setpoint_c", "thermostat.offset_k") if config.is_set(key)]
    if baseline not in ("pi", "curve") or config.controller in ("thermostat", "programmable"):
        return []
    return [
        f"`{key}` does not act on the baseline, which is {baseline}. Set `{baseline}.offset_k`."
        for key in keys
        if getattr(config.thermostat, key.partition(".")[2])
    ]


def capacity(layout: Layout, tables: Ledgers, config: RunConfig) -> list[str]:
    """Warn if the capacity that the user has set leaves rooms cold, or does not cover all zones."""
    if not (config.controller == "mpc" and config.heat_pump and config.heat_pump.capacity_kw):
        return []
    capacity_kw, owned = config.heat_pump.capacity_kw, config.controlled(layout.zones)
    if others := [zone.name for zone in layout.zones if zone not in owned]:
        return [
            f"{WARNING}`heat_pump.capacity_kw` limits only the controlled zones, and not "
            f"{', '.join(others)}. Set `mpc.zones: all` to limit the whole house."
        ]
    # By the day, since on/off valves keep it only on average.
    heat_kw = sum(table["heat_kw"] for table in tables.values())
    at_limit = pd.Series(heat_kw).resample("D").mean() > _NEAR_CAPACITY * capacity_kw
    cold = sum(table["cold_k"] * table["presence"] for table in tables.values())
    if not (days := int((at_limit & (pd.Series(cold).resample("D").max() > 0)).sum())):
        return []
    return [
        f"{WARNING}on {count(days, 'day')}, rooms were too cold while the heat was near "
        f"`heat_pump.capacity_kw`, {capacity_kw:g} kW."
    ]


def dear_terms(layout: Layout, tables: Ledgers, config: RunConfig) -> list[str]:
    """Warn of cold rooms under a cost that plans avoid by not heating, and so hardly pay."""
    keys = ["`prices.peak_per_kw`"] * bool(config.prices and config.prices.peak_per_kw)
    keys += ["`terms`"] * bool(config.terms)
    owned = config.controlled(layout.zones) if keys and config.controller == "mpc" else ()
    if not (cold := [zone.name for zone in owned if _often_outside(tables[zone.name])]):
        return []
    return [
        f"{WARNING}the rooms of {', '.join(cold)} were often too cold. {' or '.join(keys)} may "
        "outweigh comfort; a higher `mpc.kappa` gives comfort more weight."
    ]


def _often_outside(table: pd.DataFrame) -> bool:
    return bool((table["cold_k"][table["presence"] > 0] > 0).mean() > _OFTEN)


def overruled_by_plant(layout: Layout, config: RunConfig) -> list[str]:
    """Say so if the config has prices or comfort settings that the plant's own replace."""
    has_tariff = config.prices and (config.prices.schedule or config.prices.file)
    unused = ["`prices`"] * bool(has_tariff and layout.priced)  # a peak charge comes on top
    unused += ["`comfort`"] * (layout.zones[0].has_bounds and config.comfort != ComfortSettings())
    note = f"The house's own prices and comfort bounds override {' and '.join(unused)}."
    return [note] if unused else []


def refused_readings(zones: Sequence[Zone], decided: Mapping[str, DecisionLog]) -> dict[str, int]:
    """How often each zone's controller did not believe a reading, by the fault."""
    return {
        f"{zone.name}: {fault}": steps
        for zone in zones
        for fault, steps in decided[zone.name].faults.items()
        if fault.startswith(tuple(f"{name} " for name in zone.columns))
    }


def faults(zones: Sequence[Zone], decided: Mapping[str, DecisionLog], tables: Ledgers) -> list[str]:
    """Refused readings, and a κ that was too small for the cost in a good part of the run."""
    found = []
    if refused := refused_readings(zones, decided):
        causes = "; ".join(f"{fault} ({steps:,})" for fault, steps in refused.items())
        readings = count(sum(refused.values()), "reading")
        found.append(f"{WARNING}the controller rejected {readings}. {causes}.")
    for name, record in decided.items():
        outweighed = {text: n for text, n in record.faults.items() if text.startswith(OUTWEIGHED)}
        if sum(outweighed.values()) > _OFTEN * len(record.heating) and _often_cold(tables[name]):
            never = "" if any(record.heating) else " The controller never heated this zone."
            usual = max(outweighed, key=outweighed.__getitem__)
            found.append(f"{WARNING}in zone {name}, {usual}.{never}")
    return found


def _often_cold(table: pd.DataFrame) -> bool:
    """A young model may underrate the heating, and expect a cold room that never comes."""
    below_k = (table["setpoint_c"] - table["room_c"])[table["presence"] > 0]
    return bool((below_k > NOTICED_K).mean() > _OFTEN)


def unknown_pump(tables: Ledgers, config: RunConfig) -> list[str]:
    unknown = any(
        table["pump_kwh"].isna().any() and SETPOINT.name not in table for table in tables.values()
    )
    note = (
        "The flow is unknown, so cost and electricity leave out the pump. Map `flow`, or set "
        "`full_flow_kg_s`."
    )
    return [note] if unknown and (config.prices or config.heat_pump) else []


def failed_forecasts(predictor: str, rmse_k: Array) -> list[str]:
    failed = count(int(np.isinf(rmse_k).sum()), "interval")
    note = f"{WARNING}{predictor} gave no finite forecast in {failed}, so its error is infinite."
    return [note] if np.isinf(rmse_k).any() else []


def undelivered_flow(
    tables: Ledgers, decided: Mapping[str, DecisionLog], blocked: Array
) -> list[str]:
    """Warn if the flow was not as commanded.

    EnergyPlus shuts a circuit whose water is colder than the slab. That is no fault of the plant
    in a step whose supply temperature the controller chose, or in one that is `blocked`.
    """
    found = []
    chosen = list({step for record in decided.values() for step in record.supply_steps})
    for name, record in decided.items():
        if tables[name][OPENING].isna().all():  # it has a thermostat, or no valve
            continue
        excess = tables[name]["heating"] - record.heating
        excess.iloc[chosen] = excess.iloc[chosen].clip(lower=0)
        # The loop has cooled down by then, and may hold a floor shut for another step.
        is_free = blocked[: len(excess)] + np.roll(blocked, 1)[: len(excess)] == 0
        missed = (excess.abs() > _FLOW_TOLERANCE) & is_free
        if missed.any():
            found.append(
                f"{WARNING}zone {name} did not get the flow that was commanded in "
                f"{missed.sum():,} of {len(missed):,} steps, first at "
                f"{missed.idxmax():%d %b %H:%M}. Check the plant's pump, its schedules and its "
                "supply temperature."
            )
    return found


def wrong_forecasts(tables: Ledgers, first_run: Readings, config: RunConfig) -> list[str]:
    """Warn if a signal differs from the first run, from which its forecast was taken."""
    layout, found = first_run.layout, []
    for zone in config.controlled(layout.zones):
        expected = first_run.zone_table(zone, layout.season.steps)
        for name in (signal.name for signal in zone.inputs if signal.known_ahead):
            difference = np.abs(tables[zone.name][name] - expected[name]).max()
            if difference > _DRIFT * expected[name].std() + 1e-9:
                found.append(
                    f"{WARNING}{name} of zone {zone.name} differs from its forecast by up to "
                    f"{difference:.3g}. Forecasts come from a first run under a thermostat, and "
                    "this signal depends on the heating, as it does with automatic blinds."
                )
    return found
