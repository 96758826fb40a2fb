"""The energy that a house has used in the last step, and that its plans expect to use."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from gotl.control.devices.heat_source import HeatSource
from gotl.control.devices.room import OnOffRoom
from gotl.control.types import Decision, Measurement
from gotl.control.zone import ZoneControl, Zones
from gotl.core.signals import BOUGHT, PLAUSIBLE, Array

# What the energy is known from, best first: a meter of what is bought, measured heat, or a model
# of the heat that the valves let through.
Basis = Literal["electricity", "heat", "valves"]
_MOST_PER_FULL_HEAT = 20.0  # one wild reading must not make the rest of a month's power free


class Used(NamedTuple):
    """Of the step that has ended. `supply_c` is None unless it was measured."""

    energy_kwh: float
    basis: Basis
    supply_c: float | None


class Expected(NamedTuple):
    """Of each step of a zone's plan, from the coming one on. Energy is what is bought."""

    heat_kwh: Array
    energy_kwh: Array


def expected(
    source: HeatSource, zones: Zones, decisions: Mapping[str, Decision]
) -> dict[str, Expected]:
    """What the plans behind the latest `decisions` use, in each zone that has one."""
    heats_kw, bought_kw = {}, {}
    for name, decision in decisions.items():
        if not (plan := decision.plan):
            continue
        room, ahead = zones[name].room, slice(decision.plan_step, None)
        heats_kw[name] = heat_kw = room.heat_kw(room.active.heat[ahead], plan.room_c[ahead])
        supply_c = source.supply_c if plan.supply_c is None else plan.supply_c[ahead]
        kw_per_kw = source.machine.kw_per_kw(supply_c, room.outdoor_c()[: len(heat_kw)])
        bought_kw[name] = heat_kw * kw_per_kw + room.pump_kw * plan.heating[ahead]
    # The heat source's base load is shared by the zones that make it run.
    base_per_kw = source.electricity.base_kw / np.maximum(sum(heats_kw.values()), 1e-9)
    step_h = source.step_h
    return {
        name: Expected(step_h * heat_kw, step_h * (bought_kw[name] + base_per_kw * heat_kw))
        for name, heat_kw in heats_kw.items()
    }


def used(
    source: HeatSource, zones: Zones, measurement: Measurement, is_advice: bool
) -> Used | None:
    """What the house used in the step before the `measurement`, which has just been taken in.

    It is None if nothing shows that: at the first step, or if another control heated unmeasured.
    """
    measured = [measurement.zones.get(name) or {} for name in zones]
    low_c, high_c = PLAUSIBLE["inlet"]
    inlets_c = [c for one in measured if (c := one.get("inlet_c")) and low_c < c < high_c]
    supply_c = max(inlets_c, default=None)
    if (electricity_kw := source.meters.electricity.believed_kw) is not None:
        return Used(source.step_h * (electricity_kw + _pumps_kw(zones)), "electricity", supply_c)
    basis: Basis = "heat"
    if (heat_kw := source.meters.heat.believed_kw) is None:
        heat_kw = 0.0
        for zone, values in zip(zones.values(), measured, strict=True):
            if (own_kw := _measured_heat_kw(zone, values)) is None:
                unknown = is_advice and "heating" in zone.learner.faults
                if unknown or all(one.learner.steps == 1 for one in zones.values()):
                    return None
                own_kw, basis = zone.room.last_heat_kw(), "valves"
            heat_kw += own_kw
    bought_kw = _bought_kw(source, zones, heat_kw, supply_c) + source.hot_water_kw
    return Used(source.step_h * bought_kw, basis, supply_c)


def bought(
    source: HeatSource, zones: Zones, measurement: Measurement
) -> tuple[float, float] | None:
    """The house's power in the step that has ended, and how much of it the rooms' models lack.

    A meter that counts in batches does not tell one step's power, so the models stand in for it.
    """
    if not (last := used(source, zones, measurement, is_advice=False)):
        return None
    heat_kw = sum(zone.room.last_heat_kw() for zone in zones.values())
    modelled_kw = _bought_kw(source, zones, heat_kw, last.supply_c)
    house_kw = measurement.house.get(BOUGHT)
    if house_kw is None or math.isnan(house_kw):
        meter = source.meters.electricity if last.basis == "electricity" else source.meters.heat
        house_kw = last.energy_kwh / source.step_h
        is_wild = house_kw > _MOST_PER_FULL_HEAT * sum(z.room.kw_now(1.0) for z in zones.values())
        if is_wild or (meter.has_reading and not meter.resolves_one_step):
            house_kw = modelled_kw
    # A heat pump that makes hot water does not heat as well, so that is no further load.
    is_tank = any(zone.learner.delivery.tank_share for zone in zones.values())
    other_kw = 0.0 if is_tank else house_kw - modelled_kw
    return (house_kw, other_kw) if abs(house_kw) + modelled_kw < 1e9 else None


def is_sized(zone: ZoneControl) -> bool:
    """Whether a zone's heat is known in kW, from its full flow or from measured heat."""
    emitter, outlet = zone.learner.emitter, zone.learner.outlet
    is_measured = outlet.has_learned if isinstance(zone.room, OnOffRoom) else emitter.seen_h > 0
    return emitter.scaled or is_measured


def _bought_kw(source: HeatSource, zones: Zones, heat_kw: float, supply_c: float | None) -> float:
    """What this heat took in the step that has ended, with the pumps."""
    first = next(iter(zones.values())).learner
    water_c = supply_c or (first.delivery.supply_c if source.is_planned else source.supply_c)
    return heat_kw * float(source.machine.kw_per_kw(water_c, first.outdoor_c)) + _pumps_kw(zones)


def _pumps_kw(zones: Zones) -> float:
    """In the step that has ended."""
    return sum(
        zone.room.pump_kw * min(max(zone.learner.delivery.opening, 0.0), 1.0)
        for zone in zones.values()
    )


def _measured_heat_kw(zone: ZoneControl, values: Mapping[str, float | None]) -> float | None:
    delivery = zone.learner.delivery
    if values.get("heat_kw") is None:
        has_flow = zone.zone.full_flow_kg_s or zone.room.settings.mpc.beta_kw_k
        if not has_flow or None in (values.get("inlet_c"), values.get("outlet_c")):
            return None
        if delivery.unfelt_steps:  # water that stands still cools too
            return None
        if not delivery.opening:
            return 0.0
    return delivery.meter.believed_kw
