"""Leads a zone's measurement through `sensing/` and `training.py`, and holds what they learn."""

import math
from collections.abc import Mapping

from gotl.config.controller import ControllerSettings
from gotl.control.sensing.airing import Airing
from gotl.control.sensing.delivery import Delivery, Supply
from gotl.control.sensing.heater_size import HeaterSize
from gotl.control.sensing.history import History
from gotl.control.sensing.house_meters import HouseMeters
from gotl.control.sensing.input_sensors import InputSensors, Jolts
from gotl.control.sensing.room_estimate import RoomEstimate
from gotl.control.sensing.room_response import Model
from gotl.control.sensing.room_sensor import RoomSensor
from gotl.control.training import Training
from gotl.core.actuators import SETPOINT
from gotl.core.signals import MEAN_ROOM, Zone
from gotl.core.state import Stateful
from gotl.core.units import find_unit
from gotl.learning.equipment.emitter import REFERENCE_SUPPLY_C, Emitter
from gotl.learning.equipment.outlet import FLOW_LAGS, OutletModel
from gotl.learning.equipment.water import beta_kw_k, water_drop_k
from gotl.learning.predictors import Predictor
from gotl.learning.predictors.scoring import Score

_HEATED = 0.05  # of full output
_JOLT_MARGIN = 2.0  # on the rise that the heater may bring
_COLD_K = 0.6  # below the comfort band
_BELIEVING = {"max_jump_k": 100.0, "stuck_h": 1e4}  # no room jumps so far, or rests so long
_UNKNOWN_OUTDOOR_C, _MILDEST_C = 5.0, 25.0


class Learner(Stateful):
    """Screens each measurement, records it, and teaches the models once an interval.

    Attributes:
        room_c: The room temperature to plan from: the reading, or else the model's estimate.
        flat: Whether the reading has been unchanged for too long to learn from.
        idle_steps: For how many steps there has been no heating.
        falls_behind: Whether a thermostat's room has been seen too cold for its set point in a
            heated step. Until then it is taken to follow a set-up at once.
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
        "delivery": "delivery",
        "rounding": "estimate.rounding",
        "heater": "heater",
        "error_k": "training.error_k",
        "steps": "steps",
        "estimated_steps": "estimate.steps",
        "rebound_steps": "airing.rebound_steps",
        "idle_steps": "idle_steps",
        "falls_behind": "falls_behind",
    }

    def __init__(
        self, zone: Zone, settings: ControllerSettings, predictor: Predictor, outlet: OutletModel
    ) -> None:
        if zone.is_faultless:
            sensors = settings.sensors.model_copy(update=_BELIEVING)
            settings = settings.model_copy(update={"sensors": sensors})
        self.predictor, self.outlet = predictor, outlet
        self.room, self.inputs = RoomSensor(settings), InputSensors(zone, settings)
        self.jolts, self.emitter = Jolts(settings), Emitter(zone, settings)
        self._planned = settings.mpc.supply == "planned"
        self._zone, self._step_h = zone, settings.step_h
        self.training = Training(settings, predictor, outlet)
        interval = settings.learning.interval_steps
        depth = max(predictor.lags, FLOW_LAGS + 1) + max(interval, round(6 / settings.step_h))
        self.history = History(zone, depth)
        self.delivery = Delivery(zone, settings, self.emitter, self.history)
        self.airing, self.heater = Airing(zone, settings.step_h), HeaterSize(self.history)
        self.estimate = RoomEstimate(settings, predictor, self.history, self.room)
        self._modulates = settings.mpc.heating == "modulating" and zone.has_valve
        self._beta_kw_k = beta_kw_k(zone, settings)
        self._instants = set(zone.instants)
        self._people = [signal.name for signal in zone.inputs if signal.role == "presence"]
        self._inlets = [signal.name for signal in zone.inputs if signal.role == "inlet"]
        # A thermostat holds its room still for hours, and moves it by kelvins in a step. It has a
        # sensor of its own, so a reading that is wrong cannot take the room out of its limits.
        self._held, self._disturbed = zone.has_thermostat, False
        self.steps = self.idle_steps = 0
        self.falls_behind, self._below_k = False, settings.comfort.below_k
        self.room_c, self.flat = math.nan, False
        self.faults: dict[str, str] = {}

    def restored(self) -> None:
        self.room_c = self.history.room_c.item(-1)

    @property
    def is_blind(self) -> bool:
        """Whether the model has stood in for the room's sensor for as long as it may."""
        return self.estimate.is_blind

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
        return self.steps > 1 and (self.steps - 1) % self.training.interval == 0

    def skip(self, steps: int) -> None:
        """Account for steps that had no measurement at all."""
        self.room.age += steps
        self.inputs.skip(steps)
        self.history.skip(steps)
        self.delivery.skip(steps)
        self.steps += steps
        self.estimate.steps += steps
        self.airing.rebound_steps = 0

    def record(
        self,
        measured: Mapping[str, float | None],
        commanded: float,
        supply: Supply,
        aim_c: float,
    ) -> None:
        """Add a measurement to the history. The last commands stand in for missing values.

        `aim_c` is what a room without a thermometer is being held at.
        """
        room, history, inputs = self.room, self.history, self.inputs.values
        measured = self._with_heating(measured)
        before_c, before = room.last_c, inputs.copy()
        self.faults = faults = self.inputs.read(measured)
        opening = commanded if "heating" in faults else inputs["heating"]
        self._disturbed = self.airing.disturbs(measured, self.estimate.steps >= room.bridge_steps)
        heated = opening > _HEATED or not self.idle_steps
        if self._zone.is_open_loop and not supply.is_commanded and measured.get("inlet_c") is None:
            faults["heating"] = "inlet_c is missing, and nothing else shows an open loop's heat"
        rise_k = opening * self.heater.most_rise_k if self._modulates else 0.0
        room.read(measured.get("room_c"), heated, self._disturbed or self._held, rise_k)
        row = inputs | {"heating": opening}
        if self.steps:
            room_c = aim_c if self.is_blind else history.room_c.item(-1)
            row["heating"] = self.delivery.offer(measured, opening, room_c, supply)
            if self._planned:  # the heat already holds the supply, which must not count twice
                row |= dict.fromkeys(self._inlets, REFERENCE_SUPPLY_C)
            elif self.delivery.tank_share:
                row |= dict.fromkeys(self._inlets, self.delivery.supply_c)
        flows = opening and not (self.delivery.tank_share or self.delivery.is_denied)
        history.append(
            [room.last_c, *row.values()],
            water_drop_k(measured, self._beta_kw_k) if flows else math.nan,
            means=faults.keys() <= self._instants,
            instants=self._instants.isdisjoint(faults),
        )
        if self.steps < 2:
            history.repeat_backwards(-1 - self.steps, known=True)
        if not (room.fault or self._disturbed or self.estimate.steps or self._held):
            switched = abs(opening - before["heating"]) > 0.5
            change_k = room.last_c - before_c
            sudden = self.jolts.is_jolt(abs(change_k), switched)
            is_own = room.leaps or 0 < change_k < _JOLT_MARGIN * rise_k
            if sudden and not is_own and all(inputs[name] == before[name] for name in self._people):
                history.doubt(1)
        if self._held and opening > _HEATED:
            short_k = (measured.get(SETPOINT.name) or 0.0) - (measured.get(MEAN_ROOM) or math.inf)
            self.falls_behind |= bool(short_k > self._below_k)
        given = row["heating"] if self._zone.is_open_loop else opening
        self.idle_steps = 0 if given > _HEATED else self.idle_steps + 1

    def judge(self, meters: HouseMeters, low_c: float) -> None:
        """After `record`, settle what heat arrived and how warm the room is.

        `low_c` is the lower edge of the comfort band.
        """
        room, history, faults = self.room, self.history, self.faults
        self.delivery.check_meters(meters)
        self._settle_room()
        self.flat = room.is_flat
        if self.flat:
            history.doubt(room.same_steps)
        if not self.steps:  # no step has ended yet, so there are no means to miss
            self.faults = {name: faults[name] for name in faults if name in self._instants}
        if room.fault:
            self.faults = {"room_c": room.fault} | self.faults
        self.room_c = history.room_c.item(-1)
        self.steps += 1
        if self.is_blind:
            self.delivery.lose_sight()
        else:
            is_cold = self.room_c < low_c - _COLD_K
            model = Model(self.predictor, self.training.error_k, self.steps * self._step_h)
            self.delivery.check_room(model, is_cold, self.interval_ended, not room.same_steps)
        self.delivery.finish_step()
        is_seen = self.steps > 1 and all(history.instants_known[-3:])
        if self._modulates and is_seen and self.delivery.learnable_steps > 1:
            self.heater.learn(is_first=self.steps == 2)

    def believed(self) -> dict[str, float | None]:
        """The latest measurement, with None for what was missing or refused."""
        values = {"room_c": self.room.last_c, **self.inputs.values}
        if not self.steps:
            return dict.fromkeys(values)
        refused = self.faults.keys() | {name for name, age in self.inputs.ages.items() if age}
        return {name: None if name in refused else value for name, value in values.items()}

    def learn(self) -> Score | None:
        """Score the interval that has ended, and then learn from it."""
        if self.delivery.learnable_steps < self.training.interval:
            return None
        return self.training.learn(self.history, self.idle_steps, self._held)

    def _with_heating(self, measured: Mapping[str, float | None]) -> Mapping[str, float | None]:
        """A flow serves as the heating where that is not given. An open loop is always open."""
        if self._zone.is_open_loop:
            return {**measured, "heating": 1.0}
        if (heating := measured.get("heating")) is not None and not math.isnan(heating):
            return measured
        flow_kg_s, full_kg_s = measured.get("flow_kg_s"), self._zone.full_flow_kg_s
        if flow_kg_s is None or not full_kg_s:
            return measured
        return {**measured, "heating": flow_kg_s / full_kg_s}

    def _settle_room(self) -> None:
        room, estimate, delivery = self.room, self.estimate, self.delivery
        error_k = self.training.error_k
        if room.same_steps and not (room.fault or self._disturbed or self._held):
            # The room's own word against the heat must not hide that its thermometer has failed.
            heating = self.history.heating.item(-1)
            heating = delivery.offered[-1] if delivery.unfelt_steps else heating
            estimate.check_unchanged(heating, self.outdoor_c, error_k)
        if room.fault or self._disturbed:
            estimate.stand_in(has_past=self.steps > 0)
        elif estimate.steps:
            estimate.close_gap()
        elif not self._held:
            estimate.refine(error_k)
