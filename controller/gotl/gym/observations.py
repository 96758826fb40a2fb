"""What a controller is told, as one vector whose entries have names."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from gotl.control.types import Forecast, Measurement
from gotl.core.errors import InputError, suggest
from gotl.core.signals import TANK_C

Vector = NDArray[np.float32]
LIMIT = 1e9  # of the observation space: finite, and beyond any value that a house can show


def clock(time: datetime) -> tuple[float, int]:
    """The hour of the day, and the day of the week from Monday's 0."""
    return time.hour + time.minute / 60, time.weekday()


class Observer:
    """Lines up the clock, the house's meters, each zone's sensors, and each zone's forecasts.

    Their names are `hour`, `weekday`, `house.heat_kw`, `living.room_c`, and `living.price+3` for
    the step that starts three steps from now. The house's own forecasts come last, such as
    `house.surplus_kw+3`. `wanted` picks some of them, in its own order.
    """

    def __init__(
        self,
        house: Sequence[str],
        measured: Mapping[str, Sequence[str]],
        forecast: Mapping[str, tuple[str, ...]],
        house_forecast: tuple[str, ...],
        rows: int,
        wanted: str | Sequence[str],
    ) -> None:
        self.house, self.measured, self.forecast, self.rows = house, measured, forecast, rows
        names = ["hour", "weekday", *(f"house.{name}" for name in house)]
        names += [f"{zone}.{name}" for zone, own in measured.items() for name in own]
        self._forecasts_from = len(names)
        for zone, own in forecast.items():
            names += [f"{zone}.{name}+{row}" for row in range(rows) for name in own]
        names += [f"house.{name}+{row}" for row in range(rows) for name in house_forecast]
        self._series = list(forecast.items())
        if house_forecast:  # each zone's forecast carries them
            self._series.append((next(iter(forecast)), house_forecast))
        self._size, self._places = len(names), np.array(_places(names, wanted))
        self.names = tuple(names[place] for place in self._places)
        self._wants_all = self.names == tuple(names)

    def __call__(self, measurement: Measurement, forecasts: Mapping[str, Forecast]) -> Vector:
        """Raises `InputError` if the house does not show a value that is wanted."""
        vector, start = np.empty(self._size, np.float32), self._forecasts_from
        vector[:start] = [*clock(measurement.time), *self._sensed(measurement, forecasts)]
        for zone, names in self._series:
            end = start + self.rows * len(names)
            vector[start:end] = self._ahead(forecasts[zone], names).ravel()
            start = end
        vector = self.picked(vector)
        if math.isnan(vector.dot(vector)):  # much quicker than `isnan`
            raise InputError(
                f"this house does not provide {self.names[np.isnan(vector).argmax()]}, which the "
                "agent observes. Use the config that the agent's environment was made from, or "
                "leave that name out of `observations`.",
                key="observations",
            )
        return vector

    def picked(self, vector: Vector) -> Vector:
        """The wanted entries of a vector that has them all."""
        return vector if self._wants_all else vector.take(self._places)

    def _sensed(self, measurement: Measurement, forecasts: Mapping[str, Forecast]) -> list:
        house, zones = measurement.house, measurement.zones
        try:
            values = [house[name] for name in self.house]
            for zone, names in self.measured.items():
                values += map(zones[zone].__getitem__, names)
            return values
        except KeyError:
            pass
        # In an episode's first step the means are absent: the house's, and mostly the zones' too.
        main = next(iter(self.measured))
        places = [(house, house.keys() <= {TANK_C}, main, self.house)]
        places += [
            (zones[z], "heating" not in zones[z], z, own) for z, own in self.measured.items()
        ]
        return [
            shown.get(name, _stand_in(name, zones[zone], forecasts[zone]) if first else math.nan)
            for shown, first, zone, names in places
            for name in names
        ]

    def _ahead(self, forecast: Forecast, names: tuple[str, ...]) -> NDArray[np.float64]:
        if forecast.names[: len(names)] == names and len(forecast.values) >= self.rows:
            return forecast.values[: self.rows, : len(names)]
        columns = [forecast.filled(name, self.rows, math.nan, hold=False) for name in names]
        return np.column_stack(columns)


def _stand_in(name: str, measured: Mapping[str, float | None], forecast: Forecast) -> float | None:
    """For a mean over the step before the first: its forecast, or else the value at rest."""
    if name in forecast.names:
        return forecast[name].item(0)
    if name == TANK_C:  # it is no mean, so this house lacks it
        return math.nan
    return measured["room_c"] if name.endswith("_c") else 0.0


def _places(names: list[str], wanted: str | Sequence[str]) -> list[int]:
    patterns = [wanted] if isinstance(wanted, str) else wanted
    if not isinstance(patterns, Sequence) or not patterns:
        raise InputError(
            "this argument must be a list of names, such as ['*.room_c'].", key="observations"
        )
    places: list[int] = []
    for pattern in map(str, patterns):
        matches = re.compile(".*".join(map(re.escape, pattern.split("*")))).fullmatch
        found = [place for place, name in enumerate(names) if matches(name)]
        if not found:
            problem = f"no observation is named {pattern!r}. {suggest(pattern, names)}"
            raise InputError(problem, key="observations")
        places += found
    return list(dict.fromkeys(places))
