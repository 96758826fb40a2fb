"""Hot water by the clock: a high set point in two daily windows, and a lower one outside."""

from collections.abc import Mapping
from datetime import datetime

from gotl.config.baselines import CurveSettings
from gotl.control.baselines.programme import is_in_window
from gotl.control.types import Controller, Decision, Forecast, Measurement
from gotl.core.actuators import TANK


def setpoint_c(settings: CurveSettings, time: datetime) -> float:
    """The timer's set point. A window that is no warmer than `tank_low_c` does nothing."""
    windows = (
        (settings.tank_first_h, settings.tank_first_c),
        (settings.tank_second_h, settings.tank_second_c),
    )
    open_c = [c for from_h, c in windows if is_in_window(time, from_h, settings.tank_window_h)]
    return max([settings.tank_low_c, *open_c])


class TankTimer:
    """Adds the tank's set point, of at most `max_c`, to the decisions of `heating`."""

    def __init__(self, heating: Controller, settings: CurveSettings, max_c: float) -> None:
        self._heating, self._settings, self._max_c = heating, settings, max_c

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> Mapping[str, Decision]:
        tank_c = min(setpoint_c(self._settings, measurement.time), self._max_c)
        decisions = self._heating.step(measurement, forecasts)
        for decision in decisions.values():
            decision.commands = {**decision.commands, TANK.name: tank_c}
        return decisions
