"""A zone's side of the controller that measures and learns."""

import math
from collections.abc import Mapping

from gotl.config.controller import ControllerSettings
from gotl.control.history import History
from gotl.control.planner import beta_kw_k
from gotl.control.sensors import Jolts, Sensors, water_drop_k
from gotl.core.signals import Zone
from gotl.core.state import Stateful
from gotl.learning.outlet import FLOW_LAGS, OutletModel
from gotl.learning.predictors import Predictor
from gotl.learning.scoring import Score, score


class Learner(Stateful):
    """Cleans each measurement, records it, and teaches the models once an interval."""

    STATE = (
        "sensors",
        "jolts",
        "history",
        "predictor",
        "outlet",
        "steps",
        "blind_steps",
        "idle_steps",
    )

    def __init__(
        self, zone: Zone, settings: ControllerSettings, predictor: Predictor, outlet: OutletModel
    ) -> None:
        self.predictor, self.outlet = predictor, outlet
        self.sensors = Sensors(zone, settings)
        self._interval = settings.learning.interval_steps
        self.history = History(zone, max(predictor.lags, FLOW_LAGS + 1) + self._interval)
        self._beta_kw_k = beta_kw_k(zone, settings)
        self._idle_limit = settings.learning.idle_days * 24 / settings.step_h
        self._instants = {0, *(i for i, signal in enumerate(zone.inputs, 1) if signal.instant)}
        self._zone, self.jolts = zone, Jolts(zone, settings)
        self.steps = self.idle_steps = 0
        self.blind_steps = self.sensors.bridge_steps  # steps without a room temperature
        self.faults: tuple[str, ...] = ()
        self._refused: dict[int, str] = {}

    @property
    def is_blind(self) -> bool:
        return self.blind_steps > self.sensors.bridge_steps

    def skip(self, steps: int) -> None:
        """Account for steps that had no measurement at all."""
        self.sensors.skip(steps)
        self.history.skip(steps)
        self.steps += steps
        self.blind_steps += steps

    def observe(
        self, measured: Mapping[str, float | None], commanded: bool, expected_c: float
    ) -> None:
        """The commanded flow and the expected temperature (or NaN) stand in for missing ones."""
        sensors, history = self.sensors, self.history
        if (heating := measured.get("heating")) is None or heating != heating:
            measured = self._with_heating(measured)
        before = sensors.values.copy()
        self._refused = faults = sensors.read(measured)
        values, means, instants = sensors.values, True, True
        if faults:
            means, instants = faults.keys() <= self._instants, self._instants.isdisjoint(faults)
            values = values.copy()
            if 0 in faults and self.steps:
                guessed = abs(expected_c - values[0]) < 5
                values[0] = expected_c if guessed else history.rows.item(-1, 0)
            if 1 in faults:
                values[1] = float(commanded)
            if not self.steps:  # no step has ended yet, so there are no means to miss
                faults = {i: fault for i, fault in faults.items() if i in self._instants}
        drop_k = water_drop_k(measured, self._beta_kw_k) if values[1] else math.nan
        history.append(values, drop_k, means, instants)
        if self.steps < 2:
            history.repeat_backwards(-1 - self.steps, known=True)
        if 0 in faults:
            self.blind_steps += 1
        elif self.blind_steps:
            if self.is_blind:
                history.repeat_backwards(-1, known=False)
            else:
                history.bridge(self.blind_steps)
            self.blind_steps = 0
        elif self.jolts.is_jolt(before, values):
            history.doubt(1)
        # Learning is stricter than control: it drops a flat stretch before it counts as stuck.
        if 2 * sensors.same_steps >= sensors.stuck_steps:
            history.doubt(sensors.same_steps)
        self.idle_steps = 0 if values[1] > 0.05 else self.idle_steps + 1
        self.faults = tuple(faults.values()) if faults else ()
        self.steps += 1

    def _with_heating(self, measured: Mapping[str, float | None]) -> Mapping[str, float | None]:
        flow_kg_s, full_kg_s = measured.get("flow_kg_s"), self._zone.full_flow_kg_s
        if flow_kg_s is None or not full_kg_s:
            return measured
        return {**measured, "heating": flow_kg_s / full_kg_s}

    def believed(self) -> dict[str, float | None]:
        """The latest measurement, with None for what was missing or refused."""
        return {
            name: None if i in self._refused else self.sensors.values[i]
            for i, name in enumerate(self._zone.columns)
        }

    @property
    def interval_ended(self) -> bool:
        return self.steps > 1 and (self.steps - 1) % self._interval == 0

    def learn(self) -> Score | None:
        """Score the interval that has ended, and then learn from it."""
        rows, water = self.history.measured()
        window = rows[-self.predictor.lags - self._interval :]
        result = score(self.predictor, window)
        # A summer says nothing about heating, and would push the winter out of memory.
        if self.idle_steps <= self._idle_limit:
            self.predictor.learn(window)
            self.outlet.learn(water[-FLOW_LAGS - self._interval - 1 : -1])
        return result
