"""Weather compensation: the supply temperature follows a running mean of the outdoors."""

import math
from collections.abc import Mapping

from gotl.config.baselines import CurveSettings
from gotl.control.baselines.programme import timer
from gotl.control.types import Controller, Decision, Forecast, Measurement
from gotl.core.actuators import Actuator

COLD_C, MILD_C = -10.0, 10.0  # the outdoor temperatures of the curve's two points
# An installer's first guess: these shares of the way from the room to the house's fixed supply.
_ROOM_C, _COLD_SHARE, _MILD_SHARE = 21.0, 0.75, 0.375


def with_points(settings: CurveSettings, design_c: float) -> CurveSettings:
    """`settings` with both points of the curve, for emitters that are sized for `design_c`."""
    lift_k = design_c - _ROOM_C
    points = {
        "cold_c": settings.cold_c or float(round(_ROOM_C + _COLD_SHARE * lift_k)),
        "mild_c": settings.mild_c or float(round(_ROOM_C + _MILD_SHARE * lift_k)),
    }
    return settings.model_copy(update=points)


def curve_c(cold_c: float, mild_c: float, outdoor_c: float) -> float:
    """The supply temperature on the straight line through the two points."""
    return mild_c + (cold_c - mild_c) * (MILD_C - outdoor_c) / (MILD_C - COLD_C)


class HeatingCurve:
    """Adds the supply temperature to the decisions of `rooms`, which sets the valves."""

    def __init__(
        self, rooms: Controller, settings: CurveSettings, supply: Actuator, step_h: float
    ) -> None:
        assert settings.cold_c and settings.mild_c, "see `with_points`"
        self._points_c = settings.cold_c, settings.mild_c
        self._rooms, self._supply, self._step_h = rooms, supply, step_h
        self._timer_k = settings.timer_supply_k
        self._rate = -math.expm1(-step_h / settings.mean_h) if settings.mean_h else 1.0
        self._mean_c = math.nan

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> Mapping[str, Decision]:
        """The rooms' decisions, each with the one supply temperature."""
        zone, forecast = next(iter(forecasts.items()))
        outdoor_c = measurement.zones[zone].get("outdoor_c")
        if math.isnan(self._mean_c):  # nothing has been measured before the first step
            self._mean_c = forecast.filled("outdoor_c", 1, 0.0).item()
        elif outdoor_c is not None and math.isfinite(outdoor_c):
            self._mean_c += self._rate * (outdoor_c - self._mean_c)
        supply_c = curve_c(*self._points_c, self._mean_c)
        if self._timer_k:
            supply_c += self._timer_k * timer(forecast, self._step_h)
        commands = {self._supply.name: min(max(supply_c, self._supply.low), self._supply.high)}
        decisions = self._rooms.step(measurement, forecasts)
        for decision in decisions.values():
            decision.commands = commands
        return decisions
