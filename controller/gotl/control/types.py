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
    """What a controller's `step(measurement, forecasts)` is told at the start of a step.

    Any value may be absent, None or NaN. Means are absent in the first step.

    Attributes:
        time: Start of the coming step.
        zones: Values as `zones[zone][name]`. `room_c` and the neighbours' temperatures are those
            at `time`. The others, such as `heating` and `outdoor_c`, are means over the last step.
        house: Values of the whole house by name, where it has them: `heat_kw` of all zones,
            `supply_c` of the water that left the heat source, and that source's `electricity_kw`,
            without the circulation pump.
    """

    time: datetime
    zones: Mapping[str, Mapping[str, float | None]]
    house: Mapping[str, float | None] = field(default_factory=dict)


@dataclass(slots=True)
class Forecast:
    """A zone's forecast. `forecast[name]` is an array with a value per step, from the coming one.

    The names are `setpoint_c`, `price`, `presence` and the inputs that are known ahead, such as
    `outdoor_c`. Where the house gives the comfort band, as on BOPTEST, there are also `lowest_c`
    and `highest_c`. A forecast may be short, lack names or hold NaN.

    Attributes:
        names: Names that this forecast has.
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
    """A controller's command to one zone for the coming step.

    A controller's `step` returns `{zone: Decision(...)}`. The further fields record how gotl's own
    controllers came to a decision, and are internal.

    Args:
        heating: Share of full output, from 0 to 1.
        commands: Values for further actuators by name, as in `{"supply_c": 35}`. Where zones ask
            for different supply temperatures, the highest is used.
    """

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
