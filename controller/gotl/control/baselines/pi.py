"""A modulating valve in each zone, under proportional and integral control."""

import math
from collections.abc import Mapping, Sequence

from gotl.config.baselines import PiSettings
from gotl.control.baselines.programme import target_c
from gotl.control.types import Decision, Forecast, Measurement
from gotl.core.signals import Zone


class PiLoop:
    """`output = (e + ∫e dt / integral_h) / band_k`, from 0 to 1.

    Against windup, the integral stands still while the error drives the valve past a limit.
    """

    def __init__(self, settings: PiSettings, step_h: float) -> None:
        self._band_k = settings.band_k
        self._rate = min(step_h / settings.integral_h, 1.0) if settings.integral_h else 0.0
        self._integral = self.output = 0.0

    def update(self, error_k: float) -> None:
        """Take in the target less the room temperature."""
        proportional = error_k / self._band_k
        if 0 < proportional + self._integral < 1:
            self._integral += self._rate * proportional
        self.output = min(max(proportional + self._integral, 0.0), 1.0)


class Pi:
    """Follows the time programme. A valve holds its position while its room has no reading."""

    def __init__(self, zones: Sequence[Zone], settings: PiSettings, step_h: float) -> None:
        self._settings, self._step_h = settings, step_h
        self._loops = {zone.name: PiLoop(settings, step_h) for zone in zones}

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        """Each zone's valve position."""
        for zone, loop in self._loops.items():
            room_c = measurement.zones[zone].get("room_c")
            if room_c is not None and math.isfinite(room_c):
                loop.update(target_c(forecasts[zone], self._settings, self._step_h) - room_c)
        return {zone: Decision(loop.output, "pi") for zone, loop in self._loops.items()}
