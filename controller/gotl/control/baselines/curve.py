"""Weather compensation: the supply temperature follows the outdoors, and what the rooms lack."""

import math
from collections.abc import Callable, Mapping, Sequence

from gotl.config.baselines import CurveSettings
from gotl.control.baselines.programme import timer
from gotl.control.types import Controller, Decision, Forecast, Measurement
from gotl.core.actuators import Actuator
from gotl.core.signals import Zone

COLD_C, MILD_C = -10.0, 10.0  # the outdoor temperatures of the curve's two points
_ROOM_C = 21.0  # the room temperature that the two points are for
# An installer's first guess: these shares of the way from the room to the house's fixed supply.
_COLD_SHARE, _MILD_SHARE = 0.75, 0.375
_OPEN_LOOP_GAIN = 4.0  # without a valve, only room influence answers sun and people


def completed(settings: CurveSettings, design_c: float, zones: Sequence[Zone]) -> CurveSettings:
    """`settings` with what they leave open, for emitters that are sized for `design_c`."""
    lift_k = design_c - _ROOM_C
    guesses = {
        "cold_c": float(round(_ROOM_C + _COLD_SHARE * lift_k)),
        "mild_c": float(round(_ROOM_C + _MILD_SHARE * lift_k)),
        "room_gain": _OPEN_LOOP_GAIN * any(zone.is_open_loop for zone in zones),
    }
    unset = {name: guess for name, guess in guesses.items() if getattr(settings, name) is None}
    return settings.model_copy(update=unset)


def curve_c(cold_c: float, mild_c: float, outdoor_c: float) -> float:
    """The supply temperature on the straight line through the two points."""
    return mild_c + (cold_c - mild_c) * (MILD_C - outdoor_c) / (MILD_C - COLD_C)


def shift_k(cold_c: float, mild_c: float, target_c: float) -> float:
    """How far the line moves for another room temperature, in a steady state.

    The water follows the room, and a warmer room loses as much more as with colder air outdoors.
    """
    return (target_c - _ROOM_C) * (1 + (cold_c - mild_c) / (MILD_C - COLD_C))


def lack_k(lacks_k: Sequence[float], coldest_share: float) -> float:
    """What the rooms lack as a whole: between their mean and the coldest room's."""
    mean_k = sum(lacks_k) / len(lacks_k)
    return mean_k + coldest_share * (max(lacks_k) - mean_k)


class HeatingCurve:
    """Adds the supply temperature to the decisions of `rooms`, which sets the valves.

    `target_c` gives a room's target. The room influence holds while no room has a reading.
    """

    def __init__(
        self,
        rooms: Controller,
        zones: Sequence[Zone],
        target_c: Callable[[Forecast], float],
        settings: CurveSettings,
        supply: Actuator,
        step_h: float,
    ) -> None:
        assert settings.cold_c and settings.mild_c, "see `completed`"
        self._points_c = settings.cold_c, settings.mild_c
        self._rooms, self._target_c, self._settings = rooms, target_c, settings
        self._supply, self._step_h = supply, step_h
        self._open_loops = [zone.name for zone in zones if zone.is_open_loop]
        self._rate = -math.expm1(-step_h / settings.mean_h) if settings.mean_h else 1.0
        self._mean_c, self._lack_k = math.nan, 0.0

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
        supply_c = curve_c(*self._points_c, self._mean_c) + self._for_rooms_k(
            measurement, forecasts
        )
        if self._settings.timer_supply_k:
            supply_c += self._settings.timer_supply_k * timer(forecast, self._step_h)
        commands = {self._supply.name: min(max(supply_c, self._supply.low), self._supply.high)}
        decisions = self._rooms.step(measurement, forecasts)
        for decision in decisions.values():
            decision.commands = commands
        return decisions

    def _for_rooms_k(self, measurement: Measurement, forecasts: Mapping[str, Forecast]) -> float:
        """The room influence, and the shift by which rooms without a valve follow their target."""
        if not (self._settings.room_gain or self._open_loops):
            return 0.0
        targets_c = {zone: self._target_c(forecast) for zone, forecast in forecasts.items()}
        rooms_c = {zone: measurement.zones[zone].get("room_c") for zone in targets_c}
        lacks_k = [
            targets_c[zone] - room_c
            for zone, room_c in rooms_c.items()
            if room_c is not None and math.isfinite(room_c)
        ]
        if lacks_k:
            self._lack_k = lack_k(lacks_k, self._settings.coldest_share)
        shifts_k = [shift_k(*self._points_c, targets_c[zone]) for zone in self._open_loops]
        influence_k = (self._settings.room_gain or 0.0) * self._lack_k
        return influence_k + sum(shifts_k) / max(len(shifts_k), 1)
