"""What heat reached a room, and how sure that is. Learning, fallback and accounts all ask here.

An open valve only offers heat. Three witnesses can say that it did not arrive: the supply
temperature, a meter, and the room itself. A verdict may come hours late, and then corrects the
history.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from gotl.config.controller import ControllerSettings, HeatPumpSettings
from gotl.control.sensing.history import History
from gotl.control.sensing.hot_water import HotWater
from gotl.control.sensing.house_meters import HouseMeters
from gotl.control.sensing.meter import Meter
from gotl.control.sensing.room_response import Model, felt_steps, lacks_half, unfelt_steps
from gotl.core.signals import PLAUSIBLE, Zone
from gotl.core.state import Stateful
from gotl.learning.equipment.emitter import REFERENCE_SUPPLY_C, Emitter

NOT_METERED = "heat is not arriving: the valve is open, but the meter counts nothing"
NOT_FELT = "heat is not arriving: the valve is open, but the room does not respond"
COLD_SUPPLY = "heat is not arriving: the valve is open, but the supply is cold"
METER_STUCK = "a meter is stuck: it counts nothing, but the room is heated"

_TESTED_H = 6.0
_SUPPLY_ERROR_K = 4.0  # in the supply that an emitter needs before it gives any heat
_FIRST_BUDGET_H, _LEAST_BUDGET_H, _MOST_BUDGET_H = 72.0, 24.0, 30 * 24.0
_BUDGET_PER_H, _WEAK_COST = 2.0, 3.0


class Supply(NamedTuple):
    """The supply temperature that stands in for a missing `inlet_c`, and whether gotl set it.

    `tank_share` is the share of the step in which hot water was made, if that is known.
    """

    supply_c: float
    is_commanded: bool
    tank_share: float | None = None


class Delivery(Stateful):
    """Each step is `offer`, `check_meters`, `check_room` and `finish_step`.

    Heating is in the predictor's unit: heat with a planned supply, and else the valve's opening.

    Attributes:
        offered: The heating that valve and supply would give in each recent step, before any check.
        opening: The valve's mean in the latest step.
        heating: What arrived in that step.
        supply_c: The temperature of the room's water in that step.
        sure_share: The share of its offered heating that an error in the supply would leave.
        tank_share: The share of that step in which the heat pump made hot water.
        unmetered_steps, unfelt_steps: For how many steps a meter, and the room, have denied heat.
        learnable_steps: For how many steps the heat has been known well enough to learn from.
        denial_budget_h: For how much longer the model may deny the heat. That grows while it does
            not, and when it has run out, the heater is learned as it is.
    """

    STATE = {
        "offered": "offered",
        "meter": "meter",
        "hot_water": "hot_water",
        "unmetered_steps": "unmetered_steps",
        "unfelt_steps": "unfelt_steps",
        "learnable_steps": "learnable_steps",
        "denial_budget_h": "denial_budget_h",
    }

    def __init__(
        self, zone: Zone, settings: ControllerSettings, emitter: Emitter, history: History
    ) -> None:
        self._emitter, self._history, self._step_h = emitter, history, settings.step_h
        self._planned = settings.mpc.supply == "planned"
        self._continuous = settings.mpc.is_continuous
        self._may_have_tank = self._planned or bool(settings.heat_pump)
        # A thermostat's heating is measured heat, and the paper's controller believes its valves.
        self._is_checked = not zone.has_thermostat and (settings.mpc.guard or self._planned)
        self._is_measured = zone.has_thermostat
        self._tested_steps = round(_TESTED_H / settings.step_h)
        self.offered = [0.0] * (len(history.rows) - 1)
        stated_c = (settings.heat_pump or HeatPumpSettings()).supply_c
        self.meter, self.hot_water = Meter(settings.step_h), HotWater(settings.step_h, stated_c)
        self.unmetered_steps = self.unfelt_steps = 0
        self.denial_budget_h = _FIRST_BUDGET_H
        self.learnable_steps = len(history.rows)
        self.supply_c, self.tank_share, self.heating = REFERENCE_SUPPLY_C, 0.0, 0.0
        self._asked_meter, self.opening, self._room_c = self.meter, 0.0, math.nan
        self.sure_share = 1.0
        self._has_stuck_meter = self._has_cold_supply = self._is_cold = False

    @property
    def unit_kw(self) -> float:
        """The heat at a heating of 1."""
        return self._emitter.reference_kw if self._planned else self._emitter.full_kw

    @property
    def heat_kw(self) -> float:
        return self.heating * self.unit_kw

    @property
    def offered_kw(self) -> float:
        """What the house's meters should have counted for this room. A dry room takes nothing."""
        return 0.0 if self.unfelt_steps else self.offered[-1] * self.unit_kw

    @property
    def is_denied(self) -> bool:
        return bool(self.unmetered_steps or self.unfelt_steps)

    @property
    def is_in_doubt(self) -> bool:
        """Whether the denial may itself be wrong: it is the model's, or a long one of a meter."""
        return bool(
            self.unfelt_steps or (self.unmetered_steps and self._asked_meter.denies_for_long)
        )

    @property
    def fault(self) -> str:
        # A compressor that pauses is no fault, so a short denial must show in the room.
        if self.unmetered_steps and self._asked_meter.misses_an_hour:
            return NOT_METERED if self._is_cold or self.is_in_doubt else ""
        if self._has_cold_supply and self._is_cold:
            return COLD_SUPPLY
        return NOT_FELT if self.unfelt_steps else METER_STUCK if self._has_stuck_meter else ""

    def offer(
        self, measured: Mapping[str, float | None], opening: float, room_c: float, supply: Supply
    ) -> float:
        """The heating of the step that has ended, by the zone's own instruments."""
        emitter = self._emitter
        self._read_water(measured.get("inlet_c"), supply)
        heating = opening
        if self._planned:
            heating = emitter.heat_at(opening, self.supply_c, room_c)
            least = emitter.heat_at(opening, self.supply_c - _SUPPLY_ERROR_K, room_c)
            self.sure_share = least / heating if heating else 0.0
        is_lukewarm = self.supply_c < min(room_c + 2 * _SUPPLY_ERROR_K, supply.supply_c - 10)
        self._has_cold_supply = is_lukewarm and opening > 0 and supply.is_commanded
        if not self._is_measured:
            heating *= 1 - self.tank_share
        if self.tank_share:
            self.meter.pass_over(None)
        else:
            self.meter.read(emitter.metered_kw(measured, opening), heating, self.sure_share)
        offered = heating
        if self._planned and self.meter.resolves_one_step:
            heating = emitter.as_heat(self.meter.kw, expected=heating)
            offered = offered if self.meter.silent_steps else heating
        self.offered = [*self.offered[1:], offered]
        self.opening, self._room_c, self.heating = opening, room_c, heating
        return heating

    def _read_water(self, inlet_c: float | None, supply: Supply) -> None:
        """Set `supply_c` and `tank_share`. The inlet's mean may hold the tank's hotter water."""
        self.supply_c, self.tank_share = supply.supply_c, supply.tank_share or 0.0
        if inlet_c is None or not PLAUSIBLE["inlet"][0] < inlet_c < PLAUSIBLE["inlet"][1]:
            return
        commanded_c = supply.supply_c if supply.is_commanded else None
        if supply.tank_share is not None:
            self.supply_c = self.hot_water.rooms_c(inlet_c, commanded_c, supply.tank_share)
        elif self._may_have_tank and self._is_checked:
            self.tank_share = self.hot_water.share(inlet_c, commanded_c)
            self.supply_c = self.hot_water.supply_c
        else:
            self.supply_c = inlet_c

    def check_meters(self, house: HouseMeters) -> None:
        """Go by the zone's own meter, or else by the house's."""
        if not self._is_checked:
            return
        own = self.meter
        self._asked_meter = own if own.has_reading or own.denied_steps else house.best
        self._has_stuck_meter = own.is_stuck or house.is_stuck
        self.unmetered_steps = self._asked_meter.denied_steps
        self.unfelt_steps += self.unfelt_steps > 0
        retracted_steps = max(own.retracted_steps, house.heat.retracted_steps)
        self._rewrite_history(max(retracted_steps, self._asked_meter.retracted_steps))

    def lose_sight(self) -> None:
        """In place of `check_room`. Without a thermometer, nothing could end the room's denial."""
        self.unfelt_steps, self._is_cold = 0, False

    def check_room(self, model: Model, is_cold: bool, is_due: bool, has_moved: bool) -> None:
        """Compare the room with what its model expects of the heat.

        That takes several forecasts, so it is done only while there is a reason to doubt, and
        when it `is_due`, before the model learns. A reading that stands still denies nothing,
        because its thermometer may be what has failed.
        """
        if not self._is_checked:
            return
        history, offered = self._history, self.offered[-self._tested_steps :]
        self._is_cold = is_cold
        if self.unmetered_steps:
            if self._asked_meter.denies_for_long and felt_steps(model, history, offered, is_cold):
                self._asked_meter.distrust()
                self._end_denial(self.unmetered_steps)
        elif self.unfelt_steps:
            if self.denial_budget_h <= 0:
                self._end_denial(self.unfelt_steps)
            elif (steps := felt_steps(model, history, offered, is_cold)) or not is_cold:
                self._end_denial(steps)
        elif any(offered) and self.denial_budget_h > _LEAST_BUDGET_H:
            if (is_cold or is_due) and has_moved:
                self.unfelt_steps = unfelt_steps(model, history, offered, is_cold)
                self._rewrite_history()
            # A valve that is partly blocked gets mended more often than a heater shrinks.
            if is_due and is_cold and self._continuous and lacks_half(model, history, offered):
                self.learnable_steps = 0
                self.denial_budget_h -= _WEAK_COST * _TESTED_H

    def finish_step(self) -> None:
        """End the step, and teach the emitter if its heat was measured."""
        emitter, meter = self._emitter, self.meter
        self.heating = self._history.heating.item(-1)
        earned = -1.0 if self.unfelt_steps else _BUDGET_PER_H * (self.heating > 0)
        self.denial_budget_h = min(self.denial_budget_h + earned * self._step_h, _MOST_BUDGET_H)
        self.learnable_steps = 0 if self.is_in_doubt else self.learnable_steps + 1
        if self._planned:
            if meter.resolves_one_step and not self.is_denied:
                emitter.learn_heat(self.heating, self.opening, self.supply_c, self._room_c)
            emitter.store(self.heating)
        elif self._continuous and meter.has_reading and not self.is_denied:
            emitter.learn_output(meter.kw, self.opening)

    def skip(self, steps: int) -> None:
        """Account for steps that had no measurement at all."""
        steps = min(steps, len(self.offered))
        self.offered = self.offered[steps:] + [self._history.heating.item(-1)] * steps
        self.meter.forget_silence()

    def _end_denial(self, steps: int) -> None:
        self.unmetered_steps = self.unfelt_steps = self.learnable_steps = 0
        self._rewrite_history(steps)

    def _rewrite_history(self, steps: int = 0) -> None:
        """Give the last `steps` their offered heating again, and then the denied steps none."""
        denied = min(max(self.unmetered_steps, self.unfelt_steps), len(self.offered))
        if steps := min(max(steps, denied), len(self.offered)):
            heating = self.offered[-steps:]
            heating[steps - denied :] = [0.0] * denied
            self._history.correct_heating(heating)
