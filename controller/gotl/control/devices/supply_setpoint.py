"""Chooses the supply temperature of the coming step, from the plan and the zones without one."""

import math
from collections.abc import Collection

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.devices.turns import is_too_much
from gotl.control.devices.wear import lasting_value, supply_wear
from gotl.control.safety.guard import Limit
from gotl.control.zone import ZoneControl
from gotl.core.signals import Array
from gotl.learning.equipment.emitter import REFERENCE_SUPPLY_C

_WIDEST_K = 8.0  # the dead band while there is no credit left
_URGENT_K = 2.0  # the dead band for a room that cannot wait
_OVER_K = 1.0  # and above what a room that is too warm allows
_AHEAD_H = 12.0
_RESOLUTION_K = 0.5  # of most heat pumps' set points
_HEAT_PER_K = 0.15  # the room's influence on an open loop without a plan


class SupplySetpoint:
    """Many heat pumps keep this set point in EEPROM, so it is written seldom.

    `wanted_c` is what the latest step would have been given without that.
    """

    def __init__(self, settings: ControllerSettings) -> None:
        self._low_c, self._high_c = settings.mpc.supply_min_c, settings.mpc.supply_max_c
        self._ahead, self._has_guard = round(_AHEAD_H / settings.step_h), settings.mpc.guard
        self.wear, self.wanted_c = supply_wear(settings), self._low_c

    def choose(self, zones: Collection[ZoneControl], last_c: float | None) -> float:
        """`last_c` is the command in force, if there is one."""
        open_loops = [zone for zone in zones if zone.zone.is_open_loop]
        planned_c, most_c = self._planned_c(zones, open_loops), self._most_c(zones, open_loops)
        # An open loop without a plan is heated along with those that have one.
        followers = open_loops if any(zone.active.plan for zone in open_loops) else []
        unplanned = (z for z in zones if not z.active.plan and (z.is_cold or z not in followers))
        guard_c = max([self._low_c, *(self._unplanned_c(z, bool(open_loops)) for z in unplanned)])
        self.wanted_c = wanted_c = min(max([guard_c, *planned_c[:1].tolist()]), most_c)
        if not self.wear.is_limited:
            return float(wanted_c)
        if last_c is None or not self._low_c <= last_c <= self._high_c:
            return self._rounded_c(wanted_c, most_c)
        band_k, is_lowest = self.wear.band(_WIDEST_K), wanted_c == self._low_c
        if is_lowest and not (open_loops or len(planned_c)):  # no water flows
            return last_c
        is_over = bool(open_loops) and last_c > wanted_c and is_too_much(zones, last_c)
        must_fall = is_over or (bool(open_loops) and is_lowest) or last_c > most_c + _OVER_K
        is_urgent = any(zone.is_cold or (zone.is_urgent and zone.active.plan) for zone in zones)
        must_rise = is_urgent and wanted_c > last_c + _URGENT_K
        if abs(wanted_c - last_c) <= band_k and not (must_fall or must_rise):
            return last_c
        if wanted_c > guard_c and not is_over:
            wanted_c = max(lasting_value(planned_c[: self._ahead], band_k), guard_c)
        if (wanted_c := self._rounded_c(wanted_c, most_c)) != last_c:
            self.wear.spend()
        return wanted_c

    def _rounded_c(self, wanted_c: float, most_c: float) -> float:
        if wanted_c != self._low_c:
            wanted_c = max(round(wanted_c / _RESOLUTION_K) * _RESOLUTION_K, self._low_c)
        return float(min(wanted_c, most_c))

    def _planned_c(self, zones: Collection[ZoneControl], open_loops: list[ZoneControl]) -> Array:
        """The plan's supply from the coming step on. It may end where no water flows."""
        plans = [zone.active for zone in zones if zone.active.plan]
        if not plans:
            return np.empty(0)
        supply_c = plans[0].supply_c[plans[0].step :]
        if open_loops or not self.wear.is_limited:
            return supply_c
        is_idle = sum(plan.heat[plan.step :] for plan in plans) == 0
        return supply_c[: np.argmax(np.append(is_idle, True))]

    def _unplanned_c(self, zone: ZoneControl, has_open_loops: bool) -> float:
        """What a zone needs while the guard decides."""
        if zone.is_too_warm or zone.limit == Limit.WINDOW or zone.must_wait:
            return -math.inf
        if has_open_loops and zone.limit != Limit.BLIND and self._has_guard:
            # Switched like a valve, the supply would overheat the slabs of the open loops.
            lacking_k = zone.setpoint_c - zone.room_c
            return math.inf if zone.guard.frost else _by_weather_c(zone, _HEAT_PER_K * lacking_k)
        if not (heat := zone.without_plan()):
            return -math.inf
        if math.isinf(heat):
            return math.inf if zone.is_cold else REFERENCE_SUPPLY_C
        return zone.learner.emitter.supply_for(heat, zone.room_c)

    def _most_c(self, zones: Collection[ZoneControl], open_loops: list[ZoneControl]) -> float:
        """Only the supply can stop an open loop, and that stops the heat of all rooms.

        So while one is too warm, the rooms that lack heat still get what the weather needs.
        """
        if any(zone.is_blocked for zone in open_loops) and not any(z.is_cold for z in zones):
            return self._low_c
        if not any(z.is_too_warm for z in open_loops) or any(z.guard.frost for z in zones):
            return self._high_c
        needed_c = (_by_weather_c(zone) for zone in zones if _lacks_heat(zone))
        return min(max([self._low_c, *needed_c]), self._high_c)


def _by_weather_c(zone: ZoneControl, more_heat: float = 0.0) -> float:
    """A learned heating curve: the supply for the heat that such weather has needed lately."""
    heat = zone.fallback.usual(zone.aim_c - zone.learner.outdoor_c) + more_heat
    return zone.learner.emitter.supply_for(heat, zone.room_c) if heat > 0 else -math.inf


def _lacks_heat(zone: ZoneControl) -> bool:
    """Whether it is below its comfort band, or may be so unseen."""
    is_low = zone.limit == Limit.BLIND or zone.room_c < zone.low_c
    return is_low and not (zone.is_too_warm or zone.limit == Limit.WINDOW)
