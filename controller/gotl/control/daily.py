"""Values that follow the clock: set points and tariffs."""

from collections.abc import Mapping
from datetime import datetime

import numpy as np

from gotl.config.comfort import SetpointSettings, minute_of_day
from gotl.core.signals import Array

_DAY = 1440


def by_time_of_day(
    weekday: Mapping[str, float],
    weekend: Mapping[str, float],
    start: datetime,
    steps: int,
    step_minutes: int,
) -> Array:
    """The value at each step's start. A value holds until the next entry, past midnight too."""
    entries = [
        (day * _DAY + minute_of_day(clock), value)
        for day in range(7)
        for clock, value in sorted(((day >= 5 and weekend) or weekday).items())
    ]
    minutes, values = np.array(entries).T
    first = start.weekday() * _DAY + start.hour * 60 + start.minute
    wanted = (first + step_minutes * np.arange(steps)) % (7 * _DAY)
    return values[np.searchsorted(minutes, wanted, side="right") - 1]


def setpoints_c(comfort: SetpointSettings, start: datetime, steps: int, step_minutes: int) -> Array:
    """The set point at each step's start."""
    if not comfort.schedule and not comfort.weekend:
        return np.full(steps, float(comfort.setpoint_c))
    weekday = comfort.schedule or {"00:00": comfort.setpoint_c}
    return by_time_of_day(weekday, comfort.weekend, start, steps, step_minutes)


def blocked_shares(
    blocked: Mapping[str, str], start: datetime, steps: int, step_minutes: int
) -> Array:
    """The share of each step that lies in one of these daily times, which may pass midnight."""
    is_blocked = np.zeros(_DAY)
    for first, end in (
        (minute_of_day(first), minute_of_day(end)) for first, end in blocked.items()
    ):
        is_blocked[np.arange(first, end + _DAY * (end < first)) % _DAY] = 1.0
    shares = is_blocked.reshape(-1, step_minutes).mean(axis=1)
    return shares.take(step_of_day(start, step_minutes) + np.arange(steps), mode="wrap")


def step_of_day(time: datetime, step_minutes: int) -> int:
    """The number of the step that `time` lies in, counted from midnight."""
    return (60 * time.hour + time.minute) // step_minutes
