"""Seasons under a thermostat or another baseline, cached by their content.

They are the training data, the baseline, and the origin of an FMU's forecasts.
"""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.config.run import RunConfig, UncertaintySettings
from gotl.control.baselines.thermostat import Thermostat, hysteresis
from gotl.control.daily import setpoints_c
from gotl.control.types import Controller, Decision, Forecast, Measurement
from gotl.core.actuators import SUPPLY
from gotl.core.cache import cached, code_digest, digest
from gotl.core.signals import Zone
from gotl.plants.base import Layout, Simulator
from gotl.simulation.episode import Episode
from gotl.simulation.loop import Progress, drive
from gotl.simulation.readings import Readings

_CODE = ("plants", "simulation/", "control/baselines", "control/daily.py")


def training_settings(config: RunConfig) -> ControllerSettings:
    """The thermostat of source seasons and first runs. The baseline's settings do not change it."""
    thermostat = {"setpoint_c": config.learning.source_setpoint_c}
    return ControllerSettings.model_validate({"thermostat": thermostat})


class _SwitchedSupply(Thermostat):
    """A thermostat that also switches the supply, by the mean of the rooms without a valve."""

    def __init__(self, zones: Sequence[Zone], settings: ControllerSettings, on_c: float) -> None:
        super().__init__(zones, settings)
        self._open_loops = [zone.name for zone in zones if zone.is_open_loop]
        self._on_c, self._band_k, self._is_on = on_c, settings.thermostat.hysteresis_k, False

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        rooms_c = np.array([measurement.zones[zone]["room_c"] for zone in self._open_loops], float)
        targets_c = np.array([self.target_c(forecasts[zone]) for zone in self._open_loops])
        self._is_on = hysteresis(rooms_c.mean(), targets_c.mean(), self._band_k, self._is_on)
        decisions = super().step(measurement, forecasts)
        for zone in self._open_loops:
            supply = {SUPPLY.name: self._on_c if self._is_on else SUPPLY.low}
            decisions[zone] = Decision(1.0, "thermostat", commands=supply)
        return decisions


@dataclass(frozen=True)
class ThermostatRuns:
    """Runs thermostat seasons, under one runtime and one progress bar."""

    runtime: str
    progress: Progress

    def readings(
        self,
        task: str,
        simulator: Simulator,
        zones: Sequence[Zone],
        settings: ControllerSettings,
        uncertainty: UncertaintySettings | None = None,
    ) -> Readings:
        """The season, up to the end of the forecasts. Only the sensors' `uncertainty` counts.

        A zone that has a thermostat of its own is left to that.
        """
        zones = [zone for zone in zones if not zone.has_thermostat]
        layout, season = simulator.layout, simulator.layout.season
        steps, thermostat = season.forecast_steps, settings.thermostat
        sensors = _of_sensors(uncertainty if zones else None)
        setpoints = {
            zone.name: np.full(steps, float(thermostat.setpoint_c))
            if thermostat.setpoint_c
            else setpoints_c(
                settings.comfort.of(zone.name), season.start, steps, season.step_minutes
            )
            for zone in zones
        }

        def episode() -> Episode:
            known = {zone: Forecast.of({"setpoint_c": own}) for zone, own in setpoints.items()}
            return Episode(simulator, known, settings, sensors, self.runtime, steps)

        key = digest(
            {zone: own.tolist() for zone, own in setpoints.items()},
            float(thermostat.hysteresis_k),
            float(thermostat.offset_k),
            sensors.model_dump(),
        )
        controller = Thermostat(zones, settings)
        if layout.supply_c and any(zone.is_open_loop for zone in zones):
            controller = _SwitchedSupply(zones, settings, layout.supply_c)
        return self.season(task, layout, key, episode, controller)

    def season(
        self,
        task: str,
        layout: Layout,
        key: str,
        episode: Callable[[], Episode],
        controller: Controller,
    ) -> Readings:
        """An episode under `controller`. `key` stands for all that shapes it, but the house."""

        def fill(folder: Path) -> None:
            running = episode()
            drive(running, controller, functools.partial(self.progress, task))
            readings = running.readings()
            np.save(folder / "readings.npy", readings.values)
            np.save(folder / "commanded.npy", readings.commanded)

        folder = cached("seasons", digest(layout.key, key, code_digest(*_CODE)), fill)
        return Readings(layout, np.load(folder / "readings.npy"), np.load(folder / "commanded.npy"))


def _of_sensors(how: UncertaintySettings | None) -> UncertaintySettings:
    """The sensors' settings alone, so that runs that differ in forecasts share a cache entry."""
    if not how or not (how.sensor_noise_k or how.sensor_step_k):
        return UncertaintySettings()
    return UncertaintySettings(
        **how.model_dump(include={"seed", "sensor_noise_k", "sensor_step_k"})
    )
