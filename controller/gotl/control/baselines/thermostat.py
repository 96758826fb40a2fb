"""On/off thermostats: baselines, the source of training data, and the guard's fallback."""

import math
from collections.abc import Mapping, Sequence

from gotl.config.baselines import CurveSettings
from gotl.config.controller import ControllerSettings
from gotl.control.baselines import programme
from gotl.control.types import Decision, Forecast, Measurement
from gotl.core.signals import Zone


def hysteresis(room_c: float, setpoint_c: float, width_k: float, on: bool) -> bool:
    """On below the dead band, off above it, and unchanged inside it."""
    return room_c <= setpoint_c + width_k / 2 if on else room_c < setpoint_c - width_k / 2


class _OnOff:
    """Switches each zone around `target_c`. It stays as it is while its room has no reading."""

    def __init__(self, zones: Sequence[Zone], width_k: float) -> None:
        self._width_k = width_k
        self._on = dict.fromkeys((zone.name for zone in zones), False)

    def target_c(self, forecast: Forecast) -> float:
        """The middle of the dead band in the coming step."""
        raise NotImplementedError

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        """Full output or none, for each zone."""
        for zone, on in self._on.items():
            room_c = measurement.zones[zone].get("room_c")
            if room_c is not None and math.isfinite(room_c):
                target_c = self.target_c(forecasts[zone])
                self._on[zone] = hysteresis(room_c, target_c, self._width_k, on)
        return {zone: Decision(float(on), "thermostat") for zone, on in self._on.items()}


class Thermostat(_OnOff):
    """Holds the set point all the time."""

    def __init__(self, zones: Sequence[Zone], settings: ControllerSettings) -> None:
        super().__init__(zones, settings.thermostat.hysteresis_k)
        self._settings = settings.thermostat

    def target_c(self, forecast: Forecast) -> float:
        own = self._settings
        return (own.setpoint_c or forecast["setpoint_c"].item(0)) + own.offset_k


class Programmable(Thermostat):
    """Knows the presence schedule: sets back while nobody is in, and heats ahead of them."""

    def __init__(self, zones: Sequence[Zone], settings: ControllerSettings) -> None:
        super().__init__(zones, settings)
        self._steps = 1 + round(settings.thermostat.preheat_h / settings.step_h)

    def target_c(self, forecast: Forecast) -> float:
        own, wanted_c = self._settings, programme.wanted_c(forecast, self._steps)
        if wanted_c is None:
            return (own.setpoint_c or forecast["setpoint_c"].item(0)) - own.setback_k + own.offset_k
        return (own.setpoint_c or wanted_c) + own.offset_k


class RoomThermostats(_OnOff):
    """The thermostats under a heating curve, which follow its time programme."""

    def __init__(self, zones: Sequence[Zone], settings: CurveSettings, step_h: float) -> None:
        super().__init__(zones, settings.hysteresis_k)
        self._settings, self._step_h = settings, step_h

    def target_c(self, forecast: Forecast) -> float:
        return programme.target_c(forecast, self._settings, self._step_h)
