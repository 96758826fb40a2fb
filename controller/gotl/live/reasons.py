"""Why a room is heated or not, in its owner's terms."""

from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np
from numpy.typing import NDArray

from gotl.control.mpc import Mpc
from gotl.control.price_effect import price_effect
from gotl.control.safety.guard import Limit
from gotl.control.terms.comfort import comfort_limits_c
from gotl.control.types import Decision
from gotl.live.bodies import ZoneLayout

_NEAR_K = 0.3  # a room so close to its limit counts as being there
_SOON_H = 3.0
_SAME_DAY = timedelta(hours=20)  # a time that is further ahead needs its weekday
_DONE, _ADVISED = ("not heating", "heating now"), ("would not heat", "would heat now")
_CALLS_FOR_HEAT = {
    Limit.COLD: True,
    Limit.BELOW_BAND: True,
    Limit.WARM: False,
    Limit.WARM_ENOUGH: False,
    Limit.WINDOW: False,
    Limit.LAST_WARM: False,
}


class Reason:
    """Explains the `decision` that `mpc` has just made for a `zone`, in the step from `time` on.

    Times are on the `clock`, and temperatures in the zone's own unit.
    """

    def __init__(
        self, mpc: Mpc, zone: ZoneLayout, decision: Decision, time: datetime, clock: tzinfo | None
    ) -> None:
        self._mpc, self._zone, self._decision = mpc, zone, decision
        self._time, self._clock = time, clock or time.tzinfo
        self._control, self._is_on = mpc.zones[zone.name], decision.heating > 0
        self._soon = round(_SOON_H / mpc.settings.step_h)
        if plan := decision.plan:
            ahead = slice(decision.plan_step, None)
            self._heating = plan.heating[ahead]
            # These three start with the present, and then have the end of each step.
            self._room_c = np.append(self._control.learner.room_c, plan.room_c[ahead])
            outlook, count = self._control.outlook, len(self._room_c)
            self._low_c, _ = comfort_limits_c(outlook.setpoint_c[:count], mpc.settings)
            if outlook.bounds_c:
                self._low_c = outlook.bounds_c[0][:count]
            self._present = outlook.presence[:count] > 0

    def sentence(self, is_advice: bool) -> str:
        """For example "heating now, because power is dear from 06:00"."""
        verbs = _ADVISED if is_advice else _DONE
        if not self._decision.plan:
            cause = self._without_plan()
        else:
            cause = self._for_heating() if self._is_on else self._for_resting()
        return f"{verbs[self._is_on]}, {cause}"

    def _without_plan(self) -> str:
        reason = self._decision.reason
        if reason == Limit.BLIND:
            return "going by the weather, because there is no room temperature"
        if reason in _CALLS_FOR_HEAT:
            is_followed = _CALLS_FOR_HEAT[Limit(reason)] == self._is_on
            return f"because {reason}" if is_followed else self._held()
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
        if effect := price_effect(self._mpc, self._zone.name, is_heating=True):
            return f"because power is dear from {self._at(effect.step)}"
        if not present[0] and (arrival := _first(present)):
            return f"because someone is expected at {self._at(arrival)}"
        rise = _first(present & (low_c > low_c[0] + _NEAR_K))
        # A distant set point is the aim only if the plan leaves the present one well before it.
        above_from = rise if rise <= self._soon else rise // 2
        if rise and room_c[above_from : rise + 1].min() > low_c[0] + _NEAR_K:
            wanted = self._degrees(self._control.outlook.setpoint_c[rise])
            return f"because {wanted} is wanted from {self._at(rise)}"
        side = "above" if self._mpc.settings.mpc.track == "band" else "at"
        return f"to keep the room {side} {self._degrees(low_c[0])}"

    def _for_resting(self) -> str:
        room_c, low_c, present = self._room_c, self._low_c, self._present
        lacks_heat = self._heating[0] or (present[0] and room_c[0] < low_c[0] - _NEAR_K)
        if lacks_heat and self._mpc.is_held_back:
            return "because the house is at its limit of power, so the rooms take turns"
        if self._heating[0]:
            valve, mpc = self._control.valve, self._mpc.settings.mpc
            is_share = self._heating[0] < valve.least
            if is_share and (mpc.min_off_steps == 1 or valve.held > mpc.min_off_steps):
                return "because the room needs so little that it is heated in turns"
            return self._held()
        if effect := price_effect(self._mpc, self._zone.name, is_heating=False):
            return f"because power is cheaper from {self._at(effect.step)}"
        start = _first(self._heating > 0)
        later = f"; heating is planned from {self._at(start)}" if start else ""
        if not present[0]:
            until = f"until {self._at(k)}" if (k := _first(present)) else "for now"
            return f"because nobody is expected {until}{later}"
        if room_c[0] >= low_c[0] - _NEAR_K:
            return f"because the room is warm enough{later}"
        soon = slice(1 + self._soon)
        if leaving := _first(~present[soon]):
            return f"because nobody is expected from {self._at(leaving)}"
        if fall := _first(low_c[soon] < low_c[0] - _NEAR_K):
            return f"because the set point falls at {self._at(fall)}"
        if room_c[: start + 1 if start else None].max() >= low_c[0] - _NEAR_K:
            return f"because the room is expected to warm up by itself{later}"
        return f"because more heat now would gain too little comfort for its cost{later}"

    def _held(self) -> str:
        """Why the valve does the opposite of what was wanted."""
        mpc, held = self._mpc.settings.mpc, self._control.valve.held
        if 1 < held <= (mpc.min_on_steps if self._is_on else mpc.min_off_steps) or not mpc.min_open:
            return (
                f"because the valve must stay {'open' if self._is_on else 'closed'} a while longer"
            )
        return f"because the heat source needs {mpc.min_open} open circuits to run"

    def _at(self, step: int) -> str:
        ahead = step * timedelta(minutes=self._mpc.settings.step_minutes)
        time = (self._time.astimezone(UTC) + ahead).astimezone(self._clock)
        return f"{time:%H:%M}" if ahead <= _SAME_DAY else f"{time:%A %H:%M}"

    def _degrees(self, value_c: float) -> str:
        if self._zone.temperature_unit == "degF":
            return f"{1.8 * value_c + 32:.0f} °F"
        return f"{round(value_c, 1):g} °C"


def _first(flags: NDArray[np.bool_]) -> int:
    """The first step at which a flag is set, or 0 if there is none."""
    return int(flags.argmax())
