"""What goes into a controller, and what comes out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from gotl.control.planning.plan import Plan
from gotl.core.signals import Array
from gotl.learning.predictors.scoring import Score

HANDS_OFF = "own"  # as `decided_by`, it leaves a zone to the plant's own controls


@dataclass(slots=True)
class Measurement:
    """`zones[zone][name]`, with the names of `Zone`. Any value may be absent, None or NaN.

    Room and neighbour temperatures are those at `time`. The rest are means over the step before.
    `house` may have `heat_kw` of all zones, `supply_c` of the water that left the heat source, and
    `electricity_kw` of that source without its circulation pump.
    """

    time: datetime
    zones: Mapping[str, Mapping[str, float | None]]
    house: Mapping[str, float | None] = field(default_factory=dict)


@dataclass(slots=True)
class Forecast:
    """A zone's future: `forecast[name][k]` holds in the step that starts `k` steps from now.

    The names are `setpoint_c`, `price`, `presence` and the inputs that are known ahead, and
    `lowest_c` and `highest_c` if the zone `has_bounds`. A forecast may be short, lack names or
    hold NaN.
    """

    names: tuple[str, ...]
    values: Array  # a row per step, a column per name

    @classmethod
    def of(cls, series: Mapping[str, ArrayLike]) -> "Forecast":
        columns = [np.atleast_1d(np.asarray(one, dtype=np.float64)) for one in series.values()]
        values = np.full((max(map(len, columns), default=0), len(columns)), np.nan)
        for i, column in enumerate(columns):
            values[: len(column), i] = column
        return cls(tuple(series), values)

    def __getitem__(self, name: str) -> Array:
        if name not in self.names:
            raise KeyError(name)
        return self.values[:, self.names.index(name)]

    def filled(self, name: str, steps: int, otherwise: float | Array, hold: bool = True) -> Array:
        """`steps` finite values. Unknown ones hold the last known one, or else are `otherwise`."""
        values = np.full(steps, np.nan)
        if name in self.names:
            values[: len(self.values)] = self[name][:steps]
        if hold:
            values = values[np.maximum.accumulate(np.isfinite(values) * np.arange(steps))]
        return np.where(np.isfinite(values), values, otherwise)


@dataclass(slots=True)
class Decision:
    """The fraction of full output to apply in the coming step, and what led to it."""

    heating: float
    decided_by: str = "controller"
    reason: str = ""
    alpha: float = math.nan
    plan: Plan | None = None
    plan_step: int = 0  # the coming step's place in `plan`: 0 when it is new
    score: Score | None = None  # of the interval that has just ended
    faults: tuple[str, ...] = ()  # measured values that were not believed
    commands: Mapping[str, float] = field(default_factory=dict)  # of further actuators, by name


class Controller(Protocol):
    """It may also have `learn_from(past)`, which gets the measurements of a plant's warm-up."""

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> Mapping[str, Decision]:
        """A decision for each zone of the measurement. It is called once a step."""
        ...
