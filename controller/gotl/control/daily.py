"""Values that follow the clock and the weather: set points, tariffs, a heat pump's efficiency."""

from collections.abc import Mapping
from datetime import datetime

import numpy as np

from gotl.config.comfort import SetpointSettings
from gotl.config.controller import HeatPumpSettings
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
        (day * _DAY + int(clock[:2]) * 60 + int(clock[3:]), value)
        for day in range(7)
        for clock, value in sorted(((day >= 5 and weekend) or weekday).items())
    ]
    minutes, values = np.array(entries).T
    first = start.weekday() * _DAY + start.hour * 60 + start.minute
    wanted = (first + step_minutes * np.arange(steps)) % (7 * _DAY)
    return values[np.searchsorted(minutes, wanted, side="right") - 1]


def setpoints_c(wish: SetpointSettings, start: datetime, steps: int, step_minutes: int) -> Array:
    if not wish.schedule and not wish.weekend:
        return np.full(steps, float(wish.setpoint_c))
    weekday = wish.schedule or {"00:00": wish.setpoint_c}
    return by_time_of_day(weekday, wish.weekend, start, steps, step_minutes)


def cop(pump: HeatPumpSettings, outdoor_c: Array) -> Array:
    """Heat per unit of electricity: a fixed share of Carnot's limit."""
    lift_k = np.maximum(pump.supply_c - outdoor_c, 1.0)
    return np.clip(pump.carnot_share * (pump.supply_c + 273.15) / lift_k, 1.0, pump.max_cop)
