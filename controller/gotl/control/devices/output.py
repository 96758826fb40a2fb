"""Turns the heat that a zone's plan or its guard wants into the output of the coming step."""

import math

from gotl.control.devices.wear import lasting_value
from gotl.control.safety.guard import Limit
from gotl.control.zone import ZoneControl

_ABOVE_PLAN_K = 1.0  # a strong heater gets no more than would pass the plan by so much
_ROUND_UP_SHARE = 0.8  # of a strong heater's least output, from which it gives that
_LEAST_ROOM_TIME = 0.3  # in a step that the tank leaves less of, valves stay as they are
_WIDEST_HEAT, _LONGEST_REST_H = 0.5, 6.0  # the dead bands of a valve that has no credit left
_AHEAD_H = 6.0


def choose_output(zone: ZoneControl, supply_c: float) -> float:
    """A valve's opening. It is 1 for an open loop, and the expected share for a thermostat."""
    if zone.zone.has_thermostat:
        return _expected_share(zone)
    if zone.zone.is_open_loop:
        return 1.0
    if zone.must_wait:
        return 0.0
    if zone.active.plan and zone.room_time < _LEAST_ROOM_TIME and zone.may_heat:
        return zone.valve.output
    return _opening(zone, supply_c)


def _expected_share(zone: ZoneControl) -> float:
    """A thermostat is sent a temperature, so its output is only what that should bring."""
    if limit := zone.guard.forbids_heating(zone.learner, zone.setpoint_c):
        zone.active.drop(limit, interrupted=True)
        return 0.0
    if zone.must_wait:
        return 0.0
    return zone.planned_heat if zone.active.plan else min(zone.without_plan(), 1.0)


def _opening(zone: ZoneControl, supply_c: float) -> float:
    """The guard's limits outrank the minimum times, and those the valve's wear."""
    active, learner, guard = zone.active, zone.learner, zone.guard
    heat = _planned(zone) if active.plan else zone.without_plan()
    output = _opening_for(zone, heat, supply_c)
    if zone.wear.is_limited and active.plan and not zone.is_urgent:
        output = _spared(zone, output, heat, supply_c)
    fast = active.plan and learner.room.is_fast and not (active.warning or zone.is_oversized)
    if fast and (limit := guard.check_swing(learner.room_c, output > 0, zone.outlook)):
        output = 0.0 if output else _opening_for(zone, zone.guard_heat(), supply_c)
        active.drop(limit, interrupted=True)
    if zone.limit not in (Limit.COLD, Limit.WINDOW):
        wanted, output = output, zone.valve.within_times(output)
        if active.plan:
            zone.valve.owed += wanted - output
    if output and (limit := guard.forbids_heating(learner, zone.setpoint_c)):
        output = 0.0
        active.drop(limit, interrupted=True)
    return output


def _planned(zone: ZoneControl) -> float:
    """The plan's heat while water flows, as far as it suits the heater's size."""
    active, guard = zone.active, zone.guard
    target_c = max(active.room_c.item(active.step), zone.low_c) + _ABOVE_PLAN_K
    heat = zone.planned_heat / max(zone.room_time, _LEAST_ROOM_TIME)
    heat = min(heat, guard.most_heating(zone.learner, target_c))
    if zone.is_oversized and not active.warning:
        lacks = guard.check_swing(zone.learner.room_c, False, zone.outlook)
        return max(heat, zone.guard_heat()) if lacks else heat
    return heat


def _opening_for(zone: ZoneControl, heat: float, supply_c: float) -> float:
    least = zone.valve.least
    if zone.room.settings.mpc.supply == "planned" and not math.isinf(heat):
        heat = zone.learner.emitter.flow_for(heat, supply_c, zone.room_c)
    if zone.is_oversized and heat < least:
        return least * (heat >= _ROUND_UP_SHARE * least or _needs_pulse(zone, heat))
    return zone.valve.nearest(min(heat, 1.0))


def _needs_pulse(zone: ZoneControl, heat: float) -> bool:
    """Where the least output is too much, its pulses should swing about the set point."""
    active = zone.active
    is_wanted = zone.outlook.presence.item(1) >= 0.5 and not active.warning
    if zone.limit or not (is_wanted and zone.room.settings.mpc.guard):
        return heat >= zone.valve.least / 2
    target_c = zone.low_c if zone.outlook.bounds_c else zone.setpoint_c
    if active.plan and heat:  # it may heat ahead
        target_c = max(target_c, active.room_c.item(active.step))
    return zone.learner.heater.is_due(zone.valve.least, target_c)


def _spared(zone: ZoneControl, output: float, heat: float, supply_c: float) -> float:
    """The opening as it is, unless the plan is too far from it, or the room suffers."""
    valve, active, step_h = zone.valve, zone.active, zone.room.settings.step_h
    is_too_low = zone.room_c < zone.low_c and zone.outlook.presence.item(1) >= 0.5
    is_too_high = zone.room_c > max(zone.setpoint_c, active.room_c[active.step]) + _ABOVE_PLAN_K
    if not zone.is_slow and (is_too_low if output > valve.output else is_too_high):
        return output
    if valve.least and (output > 0) != valve.on:
        if output and is_too_low:  # shut, it gives no heat at all
            return output
        return valve.after_rest(output, zone.wear.band(_LONGEST_REST_H) / step_h)
    error_kw = zone.kw_at(output, supply_c) - zone.kw_at(valve.output, supply_c)
    band = zone.wear.band(_WIDEST_HEAT)
    ahead = active.heat[active.step :][: round(_AHEAD_H / step_h)]
    is_ending = not ahead[: len(ahead) // 2].any()  # a trickle must not be left running
    if abs(error_kw) <= band * zone.room.kw_now(1.0) and not is_ending:
        return valve.output
    is_as_planned = heat == zone.planned_heat  # neither the tank nor the heater's size changed it
    if not output or valve.least or not is_as_planned:
        return output
    return _opening_for(zone, lasting_value(ahead, band), supply_c)
