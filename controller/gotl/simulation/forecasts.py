"""What a controller is told about the future: the truth, or what could be known of it."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from gotl.config.run import UncertaintySettings
from gotl.control.types import Forecast, Measurement
from gotl.core.signals import SURPLUS, Array
from gotl.core.timeline import Season
from gotl.plants.base import Forecasting

_ERROR_MEMORY_H = 12.0  # a forecast that is too warm stays so for about this long
_HABIT_DAYS = 10  # learned presence is a mean over about this many like days


class Forecaster(Protocol):
    def forecast(self, step: int, measurement: Measurement) -> Mapping[str, Forecast]: ...


class Perfect:
    """Perfect forecasts: the next `rows` steps of each zone's true season."""

    def __init__(self, season: Mapping[str, Forecast], rows: int) -> None:
        self._rows = rows
        self._tables = []
        for zone, whole in season.items():
            values = np.pad(whole.values, ((0, rows), (0, 0)), mode="edge")
            values.flags.writeable = False  # every window is a view of it
            self._tables.append((zone, whole.names, values))

    def forecast(self, step: int, measurement: Measurement) -> Mapping[str, Forecast]:
        end = step + self._rows
        return {zone: Forecast(names, values[step:end]) for zone, names, values in self._tables}


class FromPlant:
    """Lays a plant's own forecasts over what is known beforehand."""

    def __init__(self, known: Forecaster, plant: Forecasting, rows: int) -> None:
        self._known, self._plant, self._rows = known, plant, rows

    def forecast(self, step: int, measurement: Measurement) -> Mapping[str, Forecast]:
        told, forecasts = self._plant.forecast(self._rows), {}
        for zone, known in self._known.forecast(step, measurement).items():
            forecasts[zone] = Forecast.of({**{n: known[n] for n in known.names}, **told[zone]})
        return forecasts


class ErringWeather:
    """Adds errors that grow with the root of the lead time, and are the same for every zone."""

    def __init__(
        self, truth: Forecaster, season: Season, rows: int, how: UncertaintySettings
    ) -> None:
        self._truth, self._how = truth, how
        self._growth = np.sqrt((np.arange(rows) + 0.5) * season.step_h / 6)
        kept = np.exp(-season.step_h / _ERROR_MEMORY_H)
        self._draws = np.random.default_rng([how.seed, 1]).standard_normal((season.steps + rows, 2))
        for before, draw in zip(self._draws[:-1], self._draws[1:], strict=True):
            draw[:] = kept * before + np.sqrt(1 - kept**2) * draw

    def forecast(self, step: int, measurement: Measurement) -> Mapping[str, Forecast]:
        outdoor, sun = self._draws[step : step + len(self._growth)].T * self._growth
        forecasts = {}
        for zone, true in self._truth.forecast(step, measurement).items():
            forecasts[zone] = erring = Forecast(true.names, true.values.copy())
            for name, values in zip(erring.names, erring.values.T, strict=True):
                if name == "outdoor_c":
                    values += self._how.outdoor_error_k * outdoor
                elif name in ("solar_w", "solar_w_m2", SURPLUS):
                    values *= np.maximum(1 + self._how.solar_error * sun, 0)
        return forecasts


class LearnedPresence:
    """Replaces presence by how often somebody was in at that time, on past days of that kind.

    The kinds are working days and weekends. A time that was never seen counts as occupied.
    """

    def __init__(self, truth: Forecaster, season: Season, rows: int) -> None:
        self._truth, self._rows = truth, rows
        per_day = 1440 // season.step_minutes
        day, slot = np.divmod(np.arange(season.steps + rows), per_day)
        self._slots = slot + per_day * ((day + season.start.weekday()) % 7 >= 5)
        self._days_seen = np.zeros(2 * per_day)
        self._shares: dict[str, Array] = {}

    def forecast(self, step: int, measurement: Measurement) -> Mapping[str, Forecast]:
        ended = self._slots[step - 1]
        self._days_seen[ended] += step > 0
        forecasts = {}
        for zone, true in self._truth.forecast(step, measurement).items():
            shares = self._shares.setdefault(zone, np.ones(len(self._days_seen)))
            if step and (present := measurement.zones[zone].get("presence")) is not None:
                weight = 1 / min(self._days_seen[ended], _HABIT_DAYS)
                shares[ended] += weight * (present - shares[ended])
            forecasts[zone] = learned = Forecast(true.names, true.values.copy())
            learned["presence"][:] = shares[self._slots[step : step + self._rows]]
        return forecasts


def make_forecaster(
    known: Mapping[str, Forecast],
    season: Season,
    rows: int,
    how: UncertaintySettings,
    plant: object,
) -> Forecaster:
    """Forecasts of `rows` steps from `known`, and from the plant if that is `Forecasting`."""
    forecaster: Forecaster = Perfect(known, rows)
    if isinstance(plant, Forecasting):
        forecaster = FromPlant(forecaster, plant, rows)
    if how.outdoor_error_k or how.solar_error:
        forecaster = ErringWeather(forecaster, season, rows, how)
    return LearnedPresence(forecaster, season, rows) if how.presence == "learned" else forecaster
