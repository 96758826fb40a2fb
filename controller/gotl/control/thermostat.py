"""Thermostats: the baselines, the source of training data, and the guard's fallback."""

import math
from collections.abc import Mapping, Sequence

from gotl.config.controller import ControllerSettings
from gotl.control.types import Decision, Forecast, Measurement
from gotl.core.signals import Zone


def hysteresis(room_c: float, setpoint_c: float, width_k: float, on: bool) -> bool:
    """On below the dead band, off above it, and unchanged inside it."""
    return room_c <= setpoint_c + width_k / 2 if on else room_c < setpoint_c - width_k / 2


class Thermostat:
    """Holds the set point all the time."""

    def __init__(self, zones: Sequence[Zone], settings: ControllerSettings) -> None:
        self._settings = settings.thermostat
        self._on = dict.fromkeys((zone.name for zone in zones), False)

    def target_c(self, forecast: Forecast) -> float:
        return self._settings.setpoint_c or forecast["setpoint_c"].item(0)

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        for zone, on in self._on.items():
            room_c = measurement.zones[zone].get("room_c")
            if room_c is not None and math.isfinite(room_c):
                target_c = self.target_c(forecasts[zone]) + self._settings.offset_k
                self._on[zone] = hysteresis(room_c, target_c, self._settings.hysteresis_k, on)
        return {zone: Decision(float(on), "thermostat") for zone, on in self._on.items()}


class Programmable(Thermostat):
    """Knows the presence schedule: sets back while nobody is in, and heats ahead of them."""

    def __init__(self, zones: Sequence[Zone], settings: ControllerSettings) -> None:
        super().__init__(zones, settings)
        self._steps = 1 + round(settings.thermostat.preheat_h / settings.step_h)

    def target_c(self, forecast: Forecast) -> float:
        setpoints_c = forecast["setpoint_c"][: self._steps].tolist()
        present = forecast["presence"][: self._steps].tolist()
        wanted = [value for value, here in zip(setpoints_c, present, strict=True) if here >= 0.5]
        if wanted:
            return self._settings.setpoint_c or max(wanted)
        return (self._settings.setpoint_c or setpoints_c[0]) - self._settings.setback_k
