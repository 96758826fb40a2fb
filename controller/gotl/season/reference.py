"""Seasons under a thermostat, cached by their content.

They are the training data, the baseline, and the origin of the weather and presence forecasts.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gotl.cache import cached, code_digest, digest
from gotl.config.controller import ControllerSettings
from gotl.control.daily import setpoints_c
from gotl.control.thermostat import Thermostat
from gotl.control.types import Forecast
from gotl.plants.base import Layout, Simulator
from gotl.recording import Recording
from gotl.season.forecasts import Perfect
from gotl.season.loop import Progress, drive
from gotl.season.noise import noisy_sensors
from gotl.signals import Array, Zone

_CODE = ("plants", "season/loop.py", "season/noise.py", "season/reference.py")
_CODE_OF_CONTROL = ("control/thermostat.py", "control/daily.py")


@dataclass(frozen=True)
class Bench:
    """Runs thermostat seasons, under one runtime and one progress bar."""

    runtime: str
    progress: Progress

    def readings(
        self,
        task: str,
        simulator: Simulator,
        zones: Sequence[Zone],
        settings: ControllerSettings,
        noise: tuple[float, float, int] = (0.0, 0.0, 0),
    ) -> Array:
        """A `Trace`'s readings, up to the end of the forecasts. `noise` is `noisy_sensors`'s."""
        layout, season = simulator.layout, simulator.layout.season
        steps, thermostat = season.forecast_steps, settings.thermostat
        wishes = {
            zone.name: np.full(steps, thermostat.setpoint_c)
            if thermostat.setpoint_c
            else setpoints_c(
                settings.comfort.of(zone.name), season.start, steps, season.step_minutes
            )
            for zone in zones
        }

        def fill(folder: Path) -> None:
            truth = {zone: Forecast.of({"setpoint_c": wish}) for zone, wish in wishes.items()}
            trace = drive(
                simulator,
                zones,
                Thermostat(zones, settings),
                Perfect(truth, 1),
                steps=steps,
                runtime=self.runtime,
                sense=noisy_sensors(layout, *noise),
                progress=functools.partial(self.progress, task),
            )
            np.save(folder / "readings.npy", trace.readings)

        key = digest(
            layout.key,
            {zone: wish.astype(float).tolist() for zone, wish in wishes.items()},
            float(thermostat.hysteresis_k),
            float(thermostat.offset_k),
            noise if any(noise[:2]) else None,
            code_digest(*_CODE, *_CODE_OF_CONTROL),
        )
        return np.load(cached("seasons", key, fill) / "readings.npy")


def zone_table(layout: Layout, zone: Zone, readings: Array, steps: int) -> pd.DataFrame:
    """A row per step: temperatures at its start, and the means over it."""
    return pd.DataFrame(
        {
            name: readings[:steps, i] if name in zone.instants else readings[1 : steps + 1, i]
            for name, i in layout.columns[zone.name].items()
        },
        index=pd.date_range(
            layout.season.start, periods=steps, freq=layout.season.step, name="time"
        ),
    )


def recording(layout: Layout, zone: Zone, readings: Array) -> Recording:
    table = zone_table(layout, zone, readings, layout.season.steps)
    return Recording(zone, table, layout.season.step_minutes, layout.notes)
