"""What a room's reason and the tank's have in common: the clock, the sun and blocked times."""

from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np
from numpy.typing import NDArray

from gotl.control.mpc import Mpc
from gotl.core.signals import Array

_SOON_H = 3.0
_SAME_DAY = timedelta(hours=20)  # a time that is further ahead needs its weekday
_DONE, _ADVISED = ("not heating", "heating now"), ("would not heat", "would heat now")
_SOLAR_SHARE = 0.5  # of the planned power: with so much from the roof, heating is said to be solar


class Prospect:
    """The coming steps of `mpc`'s house from `time` on, in which the plans take `planned_kw`.

    Times are on the `clock`. If the answer `is_advice`, sentences say what would be done.
    """

    def __init__(
        self, mpc: Mpc, time: datetime, clock: tzinfo | None, planned_kw: Array, is_advice: bool
    ) -> None:
        self._time, self._clock, self._planned_kw = time, clock or time.tzinfo, planned_kw
        self._step = timedelta(minutes=mpc.settings.step_minutes)
        self._verbs = _ADVISED if is_advice else _DONE
        self._surplus_kw, blocked = mpc.house_outlook.surplus_kw, mpc.house_outlook.blocked
        self._blocked = np.zeros(1, np.bool_) if blocked is None else blocked
        self.soon = round(_SOON_H / mpc.settings.step_h)

    def sentence(self, is_heating: bool, cause: str) -> str:
        """For example "heating now, because power is dear from 06:00"."""
        return f"{self._verbs[is_heating]}, {cause}"

    def at(self, step: int) -> str:
        """When the step begins."""
        ahead = step * self._step
        time = (self._time.astimezone(UTC) + ahead).astimezone(self._clock)
        return f"{time:%H:%M}" if ahead <= _SAME_DAY else f"{time:%A %H:%M}"

    def is_solar(self, step: int, least_kw: float = 0.0) -> bool:
        """Whether the plans run mostly on solar power in that step, if they take `least_kw`."""
        if self._surplus_kw is None or step >= len(self._planned_kw):
            return False
        return bool(
            0 < _SOLAR_SHARE * max(self._planned_kw[step], least_kw) <= self._surplus_kw[step]
        )

    def later(self, start: int, least_kw: float = 0.0) -> str:
        """The end of a sentence about a pause that lasts until the step `start`, if that is set."""
        if not start:
            return ""
        solar = ", on solar power" if self.is_solar(start, least_kw) else ""
        return f"; heating is planned from {self.at(start)}{solar}"

    def while_blocked(self) -> str:
        """The cause of the pause if the heat pump may not run now, and else nothing."""
        if not self._blocked[0]:
            return ""
        until = f"until {self.at(end)}" if (end := first(~self._blocked)) else "for now"
        return f"because the heat pump may not run {until}"

    def before_blocked(self) -> str:
        """What heating is ahead of if the heat pump must soon stop, and else nothing."""
        start = first(self._blocked[: 1 + self.soon])
        return f"before the heat pump must stop at {self.at(start)}" if start else ""


def degrees(value_c: float, in_fahrenheit: bool) -> str:
    """A temperature with its unit."""
    return f"{1.8 * value_c + 32:.0f} °F" if in_fahrenheit else f"{round(value_c, 1):g} °C"


def first(flags: NDArray[np.bool_]) -> int:
    """The first step at which a flag is set, or 0 if there is none."""
    return int(flags.argmax())
