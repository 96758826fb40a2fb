"""A simulated house, as `gotl check` shows it."""

from datetime import timedelta
from pathlib import Path

import pandas as pd

from gotl.config.building_houses import ModelHouse
from gotl.config.houses import SimulatedHouse
from gotl.core.timeline import Season
from gotl.core.wording import count
from gotl.plants.base import Layout, Simulator
from gotl.simulation import fuels
from gotl.studies.check.result import HouseCheck
from gotl.studies.check.signals import signal_table
from gotl.studies.check.thermostat import try_thermostat
from gotl.studies.check.valve import try_valve


def check_plant(house: SimulatedHouse, simulator: Simulator) -> HouseCheck:
    """Describe a house that can be controlled, and try its main zone's heating for a day."""
    layout, zone = simulator.layout, simulator.layout.zones[0]
    trial = try_thermostat if zone.has_thermostat else try_valve
    table, facts, said = trial(simulator)
    signals = signal_table(zone, table, getattr(house, "signals", {}))
    return HouseCheck.of(_plant_facts(layout) | facts, signals, [*layout.notes, *said])


def check_interface(house: ModelHouse, step_minutes: int, reason: str) -> HouseCheck:
    """List the variables of a model that can only be exported, for this `reason`."""
    import fmpy

    from gotl.building.fmu import build_fmu

    built = build_fmu(house, house.season, step_minutes, export=True)
    rows = {
        v.name: {"causality": v.causality, "unit": v.unit or "", "meaning": v.description}
        for v in fmpy.read_model_description(built.folder).modelVariables
    }
    facts = {
        "House": f"the EnergyPlus model {house.idf.name}, with an external interface",
        "Weather": Path(house.weather).name,
        "Period": _period(built.season),
    }
    return HouseCheck.of(facts, pd.DataFrame.from_dict(rows, "index"), [*built.notes, reason])


def _plant_facts(layout: Layout) -> dict[str, str]:
    (zone, *others), facts = layout.zones, dict(layout.facts)
    if others:
        facts["Also heated"] = ", ".join(other.name for other in others)
    if layout.floor_m2:
        facts["Heated floor"] = f"{layout.floor_m2:,.0f} m²"
    if zone.full_flow_kg_s:
        facts["Full flow"] = f"{zone.full_flow_kg_s:.4g} kg/s"
    if metered := fuels.metered(layout):
        facts["Metered"] = ", ".join(metered)
    if layout.recorded:
        facts["Recorded"] = ", ".join(layout.recorded)
    return facts | {"Period": _period(layout.season)}


def _period(season: Season) -> str:
    last = season.start + timedelta(season.days - 1)
    return f"{season.start:%Y-%m-%d} to {last:%Y-%m-%d}, {count(season.days, 'day')}"
