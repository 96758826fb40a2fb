"""Baselines for zones that have a thermostat of their own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from gotl.control.devices import thermostat
from gotl.control.types import HANDS_OFF, Controller, Decision, Forecast, Measurement
from gotl.core.actuators import COOLING_SETPOINT, SETPOINT
from gotl.core.signals import Zone


class OwnControls:
    """Commands nothing, so that the model runs as it would in EnergyPlus alone."""

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        return {zone: Decision(0.0, HANDS_OFF) for zone in measurement.zones}


class Targets:
    """Sends a baseline's target itself to each zone's thermostat, which follows it more closely."""

    def __init__(
        self, valves: Controller, zones: Sequence[Zone], target_c: Callable[[Forecast], float]
    ) -> None:
        self._valves, self._target_c = valves, target_c
        self._zones = [zone.name for zone in zones if zone.has_thermostat]

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        decisions = dict(self._valves.step(measurement, forecasts))
        for zone in self._zones:
            forecast = forecasts[zone]
            target_c = thermostat.below_cooling(
                self._target_c(forecast), forecast["setpoint_c"][0], forecast[COOLING_SETPOINT][0]
            )
            commands = {SETPOINT.name: thermostat.in_range(target_c)}
            decisions[zone] = replace(decisions[zone], commands=commands)
        return decisions
