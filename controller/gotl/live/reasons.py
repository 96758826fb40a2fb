"""Why a room is heated or not, in its owner's terms."""

import numpy as np

from gotl.control.mpc import Mpc
from gotl.control.price_effect import price_effect
from gotl.control.safety.guard import Limit
from gotl.control.terms.comfort import comfort_limits_c
from gotl.control.types import Decision
from gotl.live.bodies import ZoneLayout
from gotl.live.prospect import Prospect, degrees, first

_NEAR_K = 0.3  # a room so close to its limit counts as being there
_WARM_K = 1.0  # so far above its limit, a room does not need heat for itself
_LEAST_HEAT = 0.03  # of full heat: less than this from an open loop is not called heating
_SHARED_WATER = "because it gets the same water as the other rooms"
_CALLS_FOR_HEAT = {
    Limit.COLD: True,
    Limit.BELOW_BAND: True,
    Limit.WARM: False,
    Limit.WARM_ENOUGH: False,
    Limit.WINDOW: False,
    Limit.LAST_WARM: False,
}


class Reason:
    """Explains the `decision` that `mpc` has just made for a `zone`, in the zone's own unit.

    A room without a valve counts as heated while the water is warm enough to give it heat.
    """

    def __init__(self, mpc: Mpc, zone: ZoneLayout, decision: Decision, prospect: Prospect) -> None:
        self._mpc, self._zone, self._decision = mpc, zone, decision
        self._prospect, self._soon = prospect, prospect.soon
        self._control, self._is_on = mpc.zones[zone.name], decision.heating > 0
        self._is_open_loop = self._control.zone.is_open_loop
        if self._is_open_loop:
            learner = self._control.learner
            self._is_on = (
                learner.emitter.heat_at(1.0, mpc.source.supply_c, learner.room_c) > _LEAST_HEAT
            )
        if plan := decision.plan:
            ahead = slice(decision.plan_step, None)
            self._heating = plan.heating[ahead]
            if self._is_open_loop:
                heat = self._control.active.heat[ahead]
                self._heating = np.where(heat > _LEAST_HEAT, heat, 0.0)
            # These three start with the present, and then have the end of each step.
            self._room_c = np.append(self._control.learner.room_c, plan.room_c[ahead])
            outlook, count = self._control.outlook, len(self._room_c)
            self._low_c, _ = comfort_limits_c(outlook.setpoint_c[:count], mpc.settings)
            if outlook.bounds_c:
                self._low_c = outlook.bounds_c[0][:count]
            self._present = outlook.presence[:count] > 0

    def sentence(self) -> str:
        """For example "heating now, because power is dear from 06:00"."""
        if (pause := self._prospect.while_blocked()) and not self._control.is_cold:
            return self._prospect.sentence(False, pause)
        if not self._decision.plan:
            cause = self._without_plan()
        else:
            cause = self._for_heating() if self._is_on else self._for_resting()
        if self._is_on and self._makes_hot_water:
            cause += "; hot water goes first"
        return self._prospect.sentence(self._is_on, cause)

    @property
    def _makes_hot_water(self) -> bool:
        return bool(self._mpc.tank and self._mpc.tank.run_steps)

    def _without_plan(self) -> str:
        reason = self._decision.reason
        if reason == Limit.BLIND:
            return "going by the weather, because there is no room temperature"
        if reason in _CALLS_FOR_HEAT:
            is_followed = _CALLS_FOR_HEAT[Limit(reason)] == self._is_on
            return f"because {reason}" if is_followed else self._held()
        if self._decision.decided_by == "guard" and self._is_open_loop:
            return f"going by the weather and the room, because {reason}"
        if self._decision.decided_by == "guard":
            return f"as a plain thermostat would, because {reason}"
        return f"because {reason}"

    def _for_heating(self) -> str:
        room_c, low_c, present = self._room_c, self._low_c, self._present
        if not self._heating[0]:
            return self._held()
        if present[0] and room_c[0] < low_c[0] - _NEAR_K:
            return f"because the room is below {self._degrees(low_c[0])}"
        if self._control.outlook.price[0] <= 0:
            return "because power costs nothing now"
        if self._prospect.is_solar(0):
            return "on solar power"
        if effect := price_effect(self._mpc, self._zone.name, is_heating=True):
            return f"because power is dear from {self._prospect.at(effect.step)}"
        if not present[0] and (arrival := first(present)):
            return f"because someone is expected at {self._prospect.at(arrival)}"
        rise = first(present & (low_c > low_c[0] + _NEAR_K))
        # A distant set point is the aim only if the plan leaves the present one well before it.
        above_from = rise if rise <= self._soon else rise // 2
        if rise and room_c[above_from : rise + 1].min() > low_c[0] + _NEAR_K:
            wanted = self._degrees(self._control.outlook.setpoint_c[rise])
            return f"because {wanted} is wanted from {self._prospect.at(rise)}"
        if before := self._prospect.before_blocked():
            return before
        is_warm = room_c[0] > low_c[0] + _WARM_K
        if self._is_open_loop and is_warm and len(self._mpc.zones) > 1:
            return _SHARED_WATER
        side = "above" if self._mpc.settings.mpc.track == "band" else "at"
        return f"to keep the room {side} {self._degrees(low_c[0])}"

    def _for_resting(self) -> str:
        room_c, low_c, present = self._room_c, self._low_c, self._present
        lacks_heat = self._heating[0] or (present[0] and room_c[0] < low_c[0] - _NEAR_K)
        if lacks_heat and self._makes_hot_water:
            return "because the heat pump makes hot water"
        if lacks_heat and self._mpc.is_held_back and not self._is_open_loop:
            return "because the house is at its limit of power, so the rooms take turns"
        if self._heating[0]:
            valve, mpc = self._control.valve, self._mpc.settings.mpc
            is_share = self._heating[0] < valve.least and not self._is_open_loop
            if is_share and (mpc.min_off_steps == 1 or valve.held > mpc.min_off_steps):
                return "because the room needs so little that it is heated in turns"
            return self._held()
        if effect := price_effect(self._mpc, self._zone.name, is_heating=False):
            return f"because power is cheaper from {self._prospect.at(effect.step)}"
        start = first(self._heating > 0)
        later = self._prospect.later(start)
        if not present[0]:
            until = f"until {self._prospect.at(k)}" if (k := first(present)) else "for now"
            return f"because nobody is expected {until}{later}"
        if room_c[0] >= low_c[0] - _NEAR_K:
            return f"because the room is warm enough{later}"
        soon = slice(1 + self._soon)
        if leaving := first(~present[soon]):
            return f"because nobody is expected from {self._prospect.at(leaving)}"
        if fall := first(low_c[soon] < low_c[0] - _NEAR_K):
            return f"because the set point falls at {self._prospect.at(fall)}"
        if room_c[: start + 1 if start else None].max() >= low_c[0] - _NEAR_K:
            return f"because the room is expected to warm up by itself{later}"
        return f"because more heat now would gain too little comfort for its cost{later}"

    def _held(self) -> str:
        """Why the room gets the opposite of what was wanted."""
        if self._is_open_loop:
            if len(self._mpc.zones) > 1 and self._is_on:
                return _SHARED_WATER
            if self._is_on and self._mpc.source.supply_c <= self._mpc.settings.mpc.supply_min_c:
                return "because the supply temperature is already at its lowest"
            return "because the supply temperature stays as it is a while longer"
        mpc, held = self._mpc.settings.mpc, self._control.valve.held
        if 1 < held <= (mpc.min_on_steps if self._is_on else mpc.min_off_steps) or not mpc.min_open:
            return (
                f"because the valve must stay {'open' if self._is_on else 'closed'} a while longer"
            )
        return f"because the heat source needs {mpc.min_open} open circuits to run"

    def _degrees(self, value_c: float) -> str:
        return degrees(value_c, self._zone.temperature_unit == "degF")
