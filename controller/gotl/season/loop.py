"""The run-time loop: measure, forecast, decide, and step the plant."""

import contextlib
import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from gotl.control.problem import Plan
from gotl.control.types import Controller, Decision, Measurement
from gotl.errors import RunError
from gotl.learning.scoring import Score
from gotl.plants.base import Simulator
from gotl.season.forecasts import Forecaster
from gotl.signals import Array, Zone

# Called with what is being done, and how many of how many steps are over.
Progress = Callable[[str, int, int], None]
Sense = Callable[[int, Sequence[float]], Sequence[float]]
_STEPS_PER_REPORT = 96


def silent(task: str, done: int, total: int) -> None:
    pass


@dataclass
class Decided:
    """What the controller said of one zone. Plans and scores are keyed by their step."""

    heating: list[float] = field(default_factory=list)
    who: list[str] = field(default_factory=list)
    alpha: list[float] = field(default_factory=list)
    plans: dict[int, Plan] = field(default_factory=dict)
    scores: dict[int, Score] = field(default_factory=dict)
    reasons: dict[str, int] = field(default_factory=dict)  # the guard's, with their steps

    def add(self, step: int, decision: Decision) -> None:
        self.heating.append(decision.heating)
        self.who.append(decision.decided_by)
        self.alpha.append(decision.alpha)
        if decision.plan and not decision.plan_step:
            self.plans[step] = decision.plan
        if decision.score:
            self.scores[step] = decision.score
        if decision.decided_by == "guard":
            self.reasons[decision.reason] = self.reasons.get(decision.reason, 0) + 1


@dataclass(frozen=True)
class Trace:
    """`readings[t]` is the plant's true reading at the start of step `t`, and one more ends it."""

    readings: Array
    decided: dict[str, Decided] = field(default_factory=dict)
    seconds: float = math.nan
    versions: Mapping[str, str] = field(default_factory=dict)


def drive(
    simulator: Simulator,
    zones: Sequence[Zone],
    controller: Controller,
    forecaster: Forecaster,
    *,
    steps: int,
    runtime: str,
    sense: Sense | None,
    progress: Callable[[int, int], None],
) -> Trace:
    layout = simulator.layout
    everything = {zone.name: list(layout.columns[zone.name].items()) for zone in zones}
    instants = {name for zone in zones for name in zone.instants}
    # No step has ended at the start, so there are no means to show yet.
    shown = {name: [c for c in columns if c[0] in instants] for name, columns in everything.items()}
    decided = {zone.name: Decided() for zone in zones}
    now, step_length = layout.season.start, layout.season.step
    began = time.perf_counter()
    with contextlib.closing(simulator.start(list(decided), runtime)) as plant:
        reading = plant.read()
        readings = np.empty((steps + 1, len(reading)))
        for step in range(steps):
            readings[step] = reading
            seen = sense(step, reading) if sense else reading
            values: dict[str, dict[str, float]] = {}
            for name, columns in shown.items():  # a comprehension would cost a call for each
                values[name] = measured = {}
                for column, place in columns:
                    measured[column] = seen[place]
            measurement = Measurement(now, values)
            decisions = controller.step(measurement, forecaster.forecast(step, measurement))
            heating = []
            for name, record in decided.items():
                heating.append(_heating(decisions, name))
                record.add(step, decisions[name])
            reading = plant.step(heating)
            now, shown = now + step_length, everything
            if not step % _STEPS_PER_REPORT:
                progress(step, steps)
        readings[steps] = reading
    seconds = time.perf_counter() - began
    progress(steps, steps)
    return Trace(readings, decided, seconds, plant.versions)


def _heating(decisions: Mapping[str, Decision], zone: str) -> float:
    """A researcher's own controller may return anything."""
    try:
        if 0 <= (heating := decisions[zone].heating) <= 1:
            return heating
    except (KeyError, TypeError, AttributeError):
        pass
    raise RunError(
        f"The controller must return {{{zone!r}: gotl.Decision(heating)}} with heating from 0 to "
        f"1, but it returned {str(decisions)[:200]}."
    )
