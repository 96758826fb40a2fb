"""The energy that a house has used in the last step, and that its plans expect to use."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.mpc import Mpc
from gotl.control.types import Decision, Measurement
from gotl.control.zone import ZoneControl
from gotl.core.signals import PLAUSIBLE, Array
from gotl.learning.equipment.water import beta_kw_k, pump_kw

# What the energy is known from, best first: a meter of what is bought, measured heat, or a model
# of the heat that the valves let through.
Basis = Literal["electricity", "heat", "valves"]


class Used(NamedTuple):
    """Of the step that has ended. `supply_c` is None unless it was measured."""

    energy_kwh: float
    basis: Basis
    supply_c: float | None


class Expected(NamedTuple):
    """Of each step of a zone's plan, from the coming one on. Energy is what is bought."""

    heat_kwh: Array
    energy_kwh: Array


def expected(mpc: Mpc, decisions: Mapping[str, Decision]) -> dict[str, Expected]:
    """What the plans behind `mpc`'s latest `decisions` use, in each zone that has one."""
    settings, heats_kw, bought_kw = mpc.settings, {}, {}
    for name, decision in decisions.items():
        if not (plan := decision.plan):
            continue
        control, ahead = mpc.zones[name], slice(decision.plan_step, None)
        heating = plan.heating[ahead]
        if settings.mpc.is_continuous:
            emitter, heat = control.learner.emitter, control.active.heat[ahead]
            heat_kw = heat * (emitter.reference_kw if mpc.source.is_planned else emitter.full_kw)
        else:
            heat_kw = _on_off_heat_kw(control, heating, plan.room_c[ahead], settings)
        supply_c = mpc.source.supply_c if plan.supply_c is None else plan.supply_c[ahead]
        outdoor_c = control.outlook.series.get("outdoor_c")
        kw_per_kw = _bought_kw_per_kw(
            mpc,
            supply_c,
            control.learner.outdoor_c if outdoor_c is None else outdoor_c[: len(heating)],
        )
        heats_kw[name] = heat_kw
        bought_kw[name] = heat_kw * kw_per_kw + _pump_kw(control, heating, settings)
    # The heat source's base load is shared by the zones that make it run.
    base_per_kw = mpc.source.electricity.base_kw / np.maximum(sum(heats_kw.values()), 1e-9)
    step_h = settings.step_h
    return {
        name: Expected(step_h * heat_kw, step_h * (bought_kw[name] + base_per_kw * heat_kw))
        for name, heat_kw in heats_kw.items()
    }


def used(mpc: Mpc, measurement: Measurement, is_advice: bool) -> Used | None:
    """What the house used in the step before the `measurement`, which `mpc` has just taken in.

    It is None if nothing shows that: at the first step, or if another control heated unmeasured.
    """
    settings, zones = mpc.settings, mpc.zones.values()
    measured = [measurement.zones.get(name) or {} for name in mpc.zones]
    low_c, high_c = PLAUSIBLE["inlet"]
    inlets_c = [c for one in measured if (c := one.get("inlet_c")) and low_c < c < high_c]
    supply_c = max(inlets_c, default=None)
    pumps_kw = sum(_pump_kw(zone, _opening(zone), settings) for zone in zones)
    if (electricity_kw := mpc.source.meters.electricity.believed_kw) is not None:
        return Used(settings.step_h * (electricity_kw + pumps_kw), "electricity", supply_c)
    basis: Basis = "heat"
    if (heat_kw := mpc.source.meters.heat.believed_kw) is None:
        heat_kw = 0.0
        for zone, values in zip(zones, measured, strict=True):
            if (own_kw := _measured_heat_kw(zone, values, mpc)) is None:
                unknown = is_advice and "heating" in zone.learner.faults
                if unknown or all(one.learner.steps == 1 for one in zones):
                    return None
                own_kw, basis = _modelled_heat_kw(zone, mpc), "valves"
            heat_kw += own_kw
    first = next(iter(zones)).learner
    water_c = supply_c or (
        first.delivery.supply_c if mpc.source.is_planned else mpc.source.supply_c
    )
    source_kw = heat_kw * float(_bought_kw_per_kw(mpc, water_c, first.outdoor_c))
    return Used(settings.step_h * (source_kw + pumps_kw), basis, supply_c)


def is_sized(control: ZoneControl, settings: ControllerSettings) -> bool:
    """Whether a zone's heat is known in kW, from its full flow or from measured heat."""
    emitter, outlet = control.learner.emitter, control.learner.outlet
    is_measured = emitter.seen_h > 0 if settings.mpc.is_continuous else outlet.has_learned
    return emitter.scaled or is_measured


def _on_off_heat_kw(
    control: ZoneControl, heating: Array, room_c: Array, settings: ControllerSettings
) -> Array:
    """`β·drop` while the valve is open. The planned `room_c` already holds the heating's effect."""
    history, outlet = control.learner.history, control.learner.outlet
    drop_k = outlet.free_drop_k(history.room_c, history.heating[:-1], room_c)
    drop_k += outlet.effect_k(np.zeros((len(heating), len(heating)))) @ heating
    return beta_kw_k(control.zone, settings) * heating * np.maximum(drop_k, 0.0)


def _bought_kw_per_kw(mpc: Mpc, supply_c: Any, outdoor_c: Any) -> Any:
    if not mpc.settings.heat_pump and not mpc.source.is_planned:
        return 1.0
    return mpc.source.electricity.kw_per_kw(supply_c, outdoor_c)


def _pump_kw(control: ZoneControl, opening: Any, settings: ControllerSettings) -> Any:
    return pump_kw(opening * (control.zone.full_flow_kg_s or 0.0), settings)


def _opening(control: ZoneControl) -> float:
    """The valve's mean in the last step."""
    return min(max(control.learner.delivery.opening, 0.0), 1.0)


def _measured_heat_kw(
    control: ZoneControl, values: Mapping[str, float | None], mpc: Mpc
) -> float | None:
    delivery = control.learner.delivery
    if values.get("heat_kw") is None:
        has_flow = control.zone.full_flow_kg_s or mpc.settings.mpc.beta_kw_k
        if not has_flow or None in (values.get("inlet_c"), values.get("outlet_c")):
            return None
        if delivery.unfelt_steps:  # water that stands still cools too
            return None
        if not delivery.opening:
            return 0.0
    return delivery.meter.believed_kw


def _modelled_heat_kw(control: ZoneControl, mpc: Mpc) -> float:
    learner, history = control.learner, control.learner.history
    if mpc.settings.mpc.is_continuous:
        return max(learner.delivery.heat_kw, 0.0)
    before = history.room_c[:-1], history.heating[:-2], history.room_c[-1:]
    drop_k = max(learner.outlet.free_drop_k(*before).item(), 0.0)
    arrived = min(max(learner.delivery.heating, 0.0), 1.0)
    return beta_kw_k(control.zone, mpc.settings) * arrived * drop_k
