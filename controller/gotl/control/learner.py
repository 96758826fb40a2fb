"""The part of a zone's controller that measures and learns."""

import math
from collections.abc import Mapping

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.history import History
from gotl.control.room_sensor import RoomSensor
from gotl.control.sensors import WINDOW, InputSensors, Jolts
from gotl.core.signals import PLAUSIBLE, Array, Zone
from gotl.core.state import Stateful
from gotl.core.units import find_unit
from gotl.equipment.water import beta_kw_k, water_drop_k
from gotl.learning.emitter import REFERENCE_SUPPLY_C, Emitter
from gotl.learning.outlet import FLOW_LAGS, OutletModel
from gotl.learning.predictors import Predictor
from gotl.learning.scoring import Score, score

_HEATED = 0.05  # of full output
_FIRST_ERROR_K, _MAX_ERROR_K, _ERROR_RATE = 0.5, 10.0, 0.1
_UNSEEN_K = 1.0
_UNKNOWN_OUTDOOR_C, _MILDEST_C = 5.0, 25.0
_REBOUND_H = 0.5  # after an airing, the walls warm the air again by themselves
_MAX_ESTIMATED_K_H = 10.0


class Learner(Stateful):
    """Screens each measurement, records it, and teaches the models once an interval.

    Attributes:
        room_c: The room temperature to plan from: the reading, or else the model's estimate.
        estimated_steps: For how many steps it has been an estimate.
        airing: Whether a window is open.
        flat: Whether the reading has been unchanged for too long to learn from.
        rebound_steps: How many more readings will show the airing, and not the room.
        idle_steps: For how many steps there has been no heating.
        error_k: The predictor's recent score.
        heat_kw, supply_c: The heat and the water's temperature in the step that has ended.
        faults: What was wrong with the latest measurement, by the signal's name.
    """

    STATE = {
        "room": "room",
        "inputs": "inputs",
        "jolts": "jolts",
        "history": "history",
        "predictor": "predictor",
        "outlet": "outlet",
        "emitter": "emitter",
        "error_k": "error_k",
        "steps": "steps",
        "estimated_steps": "estimated_steps",
        "rebound_steps": "rebound_steps",
        "idle_steps": "idle_steps",
    }

    def __init__(
        self, zone: Zone, settings: ControllerSettings, predictor: Predictor, outlet: OutletModel
    ) -> None:
        self.predictor, self.outlet = predictor, outlet
        self.room, self.inputs = RoomSensor(settings), InputSensors(zone, settings)
        self.jolts, self.emitter = Jolts(settings), Emitter(zone, settings)
        self._continuous, self._planned = (
            settings.mpc.is_continuous,
            settings.mpc.supply == "planned",
        )
        self.error_k, self.heat_kw, self.supply_c = _FIRST_ERROR_K, 0.0, REFERENCE_SUPPLY_C
        self._zone, self._step_h = zone, settings.step_h
        self._interval = settings.learning.interval_steps
        self._six_hours = round(6 / settings.step_h)
        depth = max(predictor.lags, FLOW_LAGS + 1) + max(self._interval, self._six_hours)
        self.history = History(zone, depth)
        self._beta_kw_k = beta_kw_k(zone, settings)
        self._idle_limit = settings.learning.idle_days * 24 / settings.step_h
        self._instants = set(zone.instants)
        self._people = [signal.name for signal in zone.inputs if signal.role == "presence"]
        self._inlets = [signal.name for signal in zone.inputs if signal.role == "inlet"]
        self._has_window = WINDOW not in zone.columns  # or else it is an input like any other
        self.steps = self.idle_steps = self.rebound_steps = 0
        self.estimated_steps = self.room.bridge_steps
        self.room_c, self.airing, self.flat = math.nan, False, False
        self.faults: dict[str, str] = {}

    def restored(self) -> None:
        self.room_c = self.history.room_c.item(-1)

    @property
    def is_blind(self) -> bool:
        """Whether the model has stood in for the room's sensor for as long as it may."""
        return self.estimated_steps > self.room.bridge_steps

    @property
    def outdoor_c(self) -> float:
        """The outdoor temperature that the fallbacks go by."""
        outdoor_c = self.inputs.values.get("outdoor_c", _UNKNOWN_OUTDOOR_C)
        if not self.room.fahrenheit:
            return outdoor_c
        # Its unit is in doubt too, and a frosty 20 °F would pass for a mild day.
        if outdoor_c > _MILDEST_C:
            return find_unit("degF").convert(outdoor_c)
        return min(outdoor_c, _UNKNOWN_OUTDOOR_C)

    @property
    def interval_ended(self) -> bool:
        return self.steps > 1 and (self.steps - 1) % self._interval == 0

    def skip(self, steps: int) -> None:
        """Account for steps that had no measurement at all."""
        self.room.age += steps
        self.inputs.skip(steps)
        self.history.skip(steps)
        self.steps += steps
        self.estimated_steps += steps
        self.rebound_steps = 0

    def observe(
        self, measured: Mapping[str, float | None], commanded: float, supply_c: float
    ) -> None:
        """Take in a step's measurement. The last commands stand in for missing values."""
        room, history, inputs = self.room, self.history, self.inputs.values
        measured = self._with_heating(measured)
        before_c, before = room.last_c, inputs.copy()
        self.faults = faults = self.inputs.read(measured)
        heating = commanded if "heating" in faults else inputs["heating"]
        disturbed = self._read_window(measured)
        # A thermostat holds its room still for hours, and moves it by kelvins in a step. It has a
        # sensor of its own, so a reading that is wrong cannot take the room out of its limits.
        held = bool(self._zone.full_heat_kw)
        heated = heating > _HEATED or not self.idle_steps
        room.read(measured.get("room_c"), heated, disturbed or held)
        drop_k = water_drop_k(measured, self._beta_kw_k) if heating else math.nan
        row = inputs | {"heating": heating}
        if self._continuous and self.steps:
            row |= self._read_heat(measured, heating, supply_c)
        history.append(
            [room.last_c, *row.values()],
            drop_k,
            means=faults.keys() <= self._instants,
            instants=self._instants.isdisjoint(faults),
        )
        if self.steps < 2:
            history.repeat_backwards(-1 - self.steps, known=True)
        if room.same_steps and not (room.fault or disturbed or held):
            self._check_unchanged_reading(heating > _HEATED)
        if room.fault or disturbed:
            self._estimate_room()
        elif self.estimated_steps:
            self._close_gap()
        elif not held:
            switched = abs(heating - before["heating"]) > 0.5
            sudden = self.jolts.is_jolt(abs(room.last_c - before_c), switched) and not room.leaps
            if sudden and all(inputs[name] == before[name] for name in self._people):
                history.doubt(1)
        # Learning is stricter than control: it drops a flat stretch before it counts as stuck.
        self.flat = room.same_steps > 0 and (
            2 * room.same_steps >= room.stuck_steps or room.unseen_k > _UNSEEN_K
        )
        if self.flat:
            history.doubt(room.same_steps)
        if not self.steps:  # no step has ended yet, so there are no means to miss
            self.faults = {name: faults[name] for name in faults if name in self._instants}
        if room.fault:
            self.faults = {"room_c": room.fault} | self.faults
        self.room_c = history.room_c.item(-1)
        self.idle_steps = 0 if heating > _HEATED else self.idle_steps + 1
        self.steps += 1

    def notice_window(self, measured: Mapping[str, float | None], was_open: bool) -> None:
        """Between two steps. An airing disturbs the next reading, even if it has ended by then."""
        is_open = measured.get(WINDOW)
        self.airing = self._has_window and (was_open if is_open is None else is_open > 0)
        if self.airing:
            self.rebound_steps = math.ceil(_REBOUND_H / self._step_h)

    def believed(self) -> dict[str, float | None]:
        """The latest measurement, with None for what was missing or refused."""
        values = {"room_c": self.room.last_c, **self.inputs.values}
        if not self.steps:
            return dict.fromkeys(values)
        refused = self.faults.keys() | {name for name, age in self.inputs.ages.items() if age}
        return {name: None if name in refused else value for name, value in values.items()}

    def learn(self) -> Score | None:
        """Score the interval that has ended, and then learn from it."""
        rows, water = self.history.measured()
        window = rows[-self.predictor.lags - self._interval :]
        result = score(self.predictor, window)
        if result and result.rmse_k < _MAX_ERROR_K:  # one wild forecast must not count for days
            capped_k = min(result.rmse_k, 2 * self.error_k + 0.1)
            self.error_k += _ERROR_RATE * (capped_k - self.error_k)
        # A summer says nothing about heating, and would push the winter out of memory.
        if self.idle_steps <= self._idle_limit:
            self.predictor.learn(window)
            self.outlet.learn(water[-FLOW_LAGS - self._interval - 1 : -1])
        return result

    def _with_heating(self, measured: Mapping[str, float | None]) -> Mapping[str, float | None]:
        """A flow serves as the heating where that is not given."""
        if (heating := measured.get("heating")) is not None and not math.isnan(heating):
            return measured
        flow_kg_s, full_kg_s = measured.get("flow_kg_s"), self._zone.full_flow_kg_s
        if flow_kg_s is None or not full_kg_s:
            return measured
        return {**measured, "heating": flow_kg_s / full_kg_s}

    def _read_heat(
        self, measured: Mapping[str, float | None], heating: float, supply_c: float
    ) -> dict[str, float]:
        """Learn the emitter. With a planned supply, the predictor gets heat in place of flow.

        Heat is flow times a temperature difference, so only a model of heat is linear. That heat
        already holds the supply temperature, which must therefore not count twice.
        """
        if not self._planned:
            self.emitter.observe_output(measured, heating)
            self.heat_kw = heating * self.emitter.full_kw
            return {}
        inlet_c, (low_c, high_c) = measured.get("inlet_c"), PLAUSIBLE["inlet"]
        self.supply_c = inlet_c if inlet_c is not None and low_c < inlet_c < high_c else supply_c
        heat = self.emitter.observe_heat(
            measured, heating, self.supply_c, self.history.room_c.item(-1)
        )
        self.heat_kw = heat * self.emitter.reference_kw
        return {"heating": heat} | dict.fromkeys(self._inlets, REFERENCE_SUPPLY_C)

    def _read_window(self, measured: Mapping[str, float | None]) -> bool:
        """Whether an airing disturbs this reading. After a long one, the room itself is cold."""
        self.airing = self._has_window and (measured.get(WINDOW) or 0) > 0
        if self.airing:
            self.rebound_steps = math.ceil(_REBOUND_H / self._step_h)
            return True
        if self.estimated_steps >= self.room.bridge_steps or not self.rebound_steps:
            self.rebound_steps = 0
            return False
        self.rebound_steps -= 1
        return True

    def _rollout_c(self, steps: int) -> Array:
        """The model's temperatures in the last steps, kept to what a room can do."""
        window = self.history.rows[-self.predictor.lags - steps :].copy()
        start_c, reach_k = window[-steps - 1, 0], _MAX_ESTIMATED_K_H * self._step_h * steps
        room_c = np.nan_to_num(self.predictor.predict(window), nan=start_c)
        return room_c.clip(start_c - reach_k, start_c + reach_k).clip(*PLAUSIBLE["room"])

    def _check_unchanged_reading(self, heated: bool) -> None:
        steps = min(self.room.same_steps, self._six_hours)
        expected_c = self._rollout_c(steps)
        self.room.expect(expected_c.item(-1) - self.room.last_c, steps, heated, self.outdoor_c)
        if self.room.stuck:
            self.history.room_c[-steps:] = expected_c
            self.history.doubt(self.room.same_steps)

    def _estimate_room(self) -> None:
        if self.steps:
            self.history.room_c[-1] = self._rollout_c(1).item()
        self.history.doubt(1)
        self.estimated_steps += 1

    def _close_gap(self) -> None:
        if self.is_blind:
            self.history.repeat_backwards(-1, known=False)
        else:
            self.history.interpolate(self.estimated_steps)
        self.estimated_steps = 0
