"""Chooses the supply temperature of the coming step, from what the zones need and the plan."""

from collections.abc import Collection

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.devices.wear import lasting_value, supply_wear
from gotl.control.zone import ZoneControl
from gotl.core.signals import Array

_WIDEST_K = 8.0
_AHEAD_H = 12.0


class SupplySetpoint:
    """Many heat pumps keep this set point in EEPROM, so it is written seldom."""

    def __init__(self, settings: ControllerSettings) -> None:
        self._low_c, self._high_c = settings.mpc.supply_min_c, settings.mpc.supply_max_c
        self._ahead = round(_AHEAD_H / settings.step_h)
        self.wear = supply_wear(settings)

    def choose(self, zones: Collection[ZoneControl], last_c: float | None) -> float:
        """`last_c` is the command in force, if there is one."""
        open_loops = [zone for zone in zones if zone.zone.is_open_loop]
        planned_c = self._planned_c(zones, bool(open_loops))
        # An open loop without a plan is heated along with those that have one.
        shares_plan = any(zone.active.plan for zone in open_loops)
        unplanned_c = [
            zone.needed_supply_c()
            for zone in zones
            if not zone.active.plan and (zone.is_cold or not (shares_plan and zone in open_loops))
        ]
        guard_c = max([self._low_c, *unplanned_c])
        wanted_c = self._within_limits(max([guard_c, *planned_c[:1].tolist()]))
        if (most_c := self._most_c(zones, open_loops)) < wanted_c:
            wanted_c, planned_c = most_c, planned_c[:0]
        if not self.wear.is_limited or last_c is None:
            return wanted_c
        band_k, is_off = self.wear.band(_WIDEST_K), wanted_c == self._low_c
        if is_off and not (open_loops or len(planned_c)):  # no water flows
            return last_c
        is_cold = any(zone.is_cold for zone in zones)
        must_move = (is_off and open_loops) or (is_cold and wanted_c > last_c + 1)
        if abs(wanted_c - last_c) <= band_k and not must_move:
            return last_c
        if not is_off and len(planned_c) and wanted_c > guard_c:
            wanted_c = max(lasting_value(planned_c[: self._ahead], band_k), guard_c)
        wanted_c = self._within_limits(round(2 * wanted_c) / 2)  # as most heat pumps take it
        if wanted_c != last_c:
            self.wear.spend()
        return wanted_c

    def _planned_c(self, zones: Collection[ZoneControl], has_open_loop: bool) -> Array:
        """The plan's supply from the coming step on, for as long as water flows."""
        plans = [zone.active for zone in zones if zone.active.plan]
        if not plans:
            return np.empty(0)
        supply_c = plans[0].supply_c[plans[0].step :]
        if has_open_loop or not self.wear.is_limited:
            return supply_c
        is_idle = sum(plan.heat[plan.step :] for plan in plans) == 0
        return supply_c[: np.argmax(np.append(is_idle, True))]

    def _most_c(self, zones: Collection[ZoneControl], open_loops: list[ZoneControl]) -> float:
        """Only the supply can stop an open loop, and that stops the heat of all rooms.

        So while one must not be heated, the rooms that lack heat still get what the weather needs.
        """
        if any(zone.is_blocked for zone in zones):
            is_held = bool(open_loops)
            return self._low_c if is_held and not any(z.is_cold for z in zones) else self._high_c
        if not any(zone.is_too_warm for zone in open_loops):
            return self._high_c
        if any(zone.guard.frost for zone in zones):
            return self._high_c
        needed_c = (zone.weather_supply_c() for zone in zones if zone.lacks_heat)
        return self._within_limits(max(needed_c, default=self._low_c))

    def _within_limits(self, supply_c: float) -> float:
        return float(min(max(supply_c, self._low_c), self._high_c))
