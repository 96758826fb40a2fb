"""The control of one zone: who decides each step, and what."""

import math
from collections.abc import Mapping
from datetime import datetime

from gotl.config.controller import ControllerSettings
from gotl.control.baselines.thermostat import hysteresis
from gotl.control.devices.room import OnOffRoom, Room
from gotl.control.devices.thermostat_room import ThermostatRoom
from gotl.control.devices.wear import valve_wear
from gotl.control.learner import Learner
from gotl.control.planning.plan import NoPlan, Plan
from gotl.control.safety.fallback import WeatherFallback
from gotl.control.safety.guard import Guard, Limit
from gotl.control.sensing.delivery import Supply
from gotl.control.sensing.forecast_reader import ForecastReader
from gotl.control.sensing.house_meters import HouseMeters
from gotl.control.types import Decision, Forecast
from gotl.core.errors import InputError
from gotl.core.signals import Zone
from gotl.core.state import Stateful
from gotl.learning.equipment.outlet import OutletModel
from gotl.learning.predictors import Predictor
from gotl.learning.predictors.scoring import Score

_LEAST_WHEN_COLD = 0.02


class ZoneControl(Stateful):
    """Each step is `record`, `learn`, `follow` if a plan is due, and `decide`.

    `devices/output.py` chooses the output to decide on.
    """

    STATE = {
        "learner": "learner",
        "forecasts": "forecasts",
        "guard": "guard",
        "fallback": "fallback",
        "plan": "active",
        "valve": "valve",
        "wear": "wear",
        "aim_c": "aim_c",
    }

    def __init__(
        self, zone: Zone, settings: ControllerSettings, predictor: Predictor, outlet: OutletModel
    ) -> None:
        needs_outdoor = settings.heat_pump or settings.mpc.supply == "planned"
        if needs_outdoor and "outdoor_c" not in zone.columns:
            raise InputError(f"zone {zone.name!r} has no outdoor temperature.", key="heat_pump")
        if zone.is_open_loop and settings.mpc.supply != "planned":
            raise InputError(
                f"zone {zone.name!r} has no valve, so only the supply temperature can control it. "
                "Set `mpc.supply: planned`.",
                key="mpc.supply",
            )
        self.zone, self._settings = zone, settings
        self.learner = Learner(zone, settings, predictor, outlet)
        self.forecasts = ForecastReader(zone, settings)
        self.guard = Guard(settings, zone.has_thermostat)
        self.fallback = WeatherFallback(settings.step_h)
        kind = Room if settings.mpc.is_continuous else OnOffRoom
        kind = ThermostatRoom if zone.has_thermostat else kind
        self.room = room = kind(zone, settings, self.learner, self.guard)
        self._model, self.active, self.valve = room.model, room.active, room.valve
        self.wear = valve_wear(settings)
        self.is_urgent = False  # whether a new wish, or the guard's handing back, outranks wear
        self.room_time = 1.0  # the share of the coming step that the plan leaves beside the tank
        self.is_blocked = False  # whether the heat pump may not run in the coming step
        self.setpoint_c = self.low_c = math.nan
        self.aim_c = float(settings.comfort.setpoint_c)  # of the heating without a thermometer
        self._score: Score | None = None
        self.limit: Limit | None = None
        self._faults: tuple[str, ...] = ()

    def restored(self) -> None:
        self._model.learned()

    def skip(self, steps: int) -> None:
        """Account for steps at which the controller was not called."""
        if not self.learner.steps:  # a zone that was added meanwhile has missed nothing
            return
        self.learner.skip(steps)
        self.valve.held += steps
        self.active.drop("steps were missed")

    def record(
        self,
        measured: Mapping[str, float | None],
        forecast: Forecast,
        time: datetime,
        supply: Supply,
    ) -> None:
        """Take in a measurement and a forecast."""
        self.learner.record(measured, self.valve.output, supply, self.aim_c)
        aim_c = self.aim_c
        self._faults = self._read_forecast(forecast, time)
        self.is_urgent = self.aim_c != aim_c or not self.active.plan
        self.wear.pass_step()

    def learn(self, meters: HouseMeters) -> None:
        """Learn from what was recorded, and check the room against the guard's limits."""
        learner, delivery = self.learner, self.learner.delivery
        learner.judge(meters, self.low_c)
        self._score = None
        if learner.interval_ended:
            self._score = learner.learn()
            self._model.learned()
        # A blind room cannot contradict a meter, so making up for a long denial could overheat it.
        self.fallback.book(delivery.offered[-1] if delivery.is_in_doubt else delivery.heating)
        self.guard.watch(learner, self.low_c, self.outlook.presence.item(0) >= 0.5)
        is_usual = not (learner.estimate.steps or learner.flat or delivery.is_in_doubt)
        if learner.steps > 1 and is_usual and not self.guard.neglected_steps:
            change_k = learner.room_c - learner.history.room_c.item(-2)
            self.fallback.learn(delivery.heating, learner.room_c - learner.outdoor_c, change_k)
        of_heat = filter(None, (delivery.fault, self.guard.fault))
        self._faults = (*learner.faults.values(), *of_heat, *self._faults)
        self._check_limits()

    def reconsider(
        self, measured: Mapping[str, float | None], forecast: Forecast, time: datetime
    ) -> None:
        """In place of `record` and `learn`, to decide the step that began at `time` again."""
        learner = self.learner
        learner.airing.notice(measured, was_open=self.active.reason == Limit.WINDOW)
        self._read_forecast(forecast, time)
        self.valve.owed, self.is_urgent = 0.0, True
        if learner.steps:
            self._check_limits()
        else:  # the zone was added during the step
            self.limit = Limit.BLIND
            self.active.drop(self.limit)

    def _read_forecast(self, forecast: Forecast, time: datetime) -> tuple[str, ...]:
        self.outlook, faults = self.forecasts.read(forecast, time, self.learner.inputs.values)
        self.room.outlook = self.outlook
        self.setpoint_c = self.aim_c = self.outlook.setpoint_c.item(0)
        self.low_c = self.setpoint_c - self._settings.comfort.below_k
        if self.outlook.bounds_c:
            self.low_c = self.outlook.bounds_c[0].item(0)
        if self._settings.mpc.track == "band":
            self.aim_c = (self.setpoint_c + self.low_c) / 2
        return faults

    def _check_limits(self) -> None:
        self.limit = self.guard.check_room(self.learner, self.setpoint_c)
        if self.limit:
            self.active.drop(self.limit, interrupted=self.limit != Limit.COLD)
        elif self.active.reason == Limit.COLD and not self._thermostat():
            self.active.interrupted = True

    @property
    def needs_plan(self) -> bool:
        """Whether it cannot wait for the next regular plan."""
        return not self.limit and self.active.is_outdated(self.learner.room_c, self.outlook)

    def room_to_plan(self) -> Room | None:
        """Its device, unless a limit of the guard decides this step."""
        if self.limit:
            return None
        if self.learner.steps == 1:
            self._model.assume_past(self.learner.history, self.outlook)
        self.room.kappa = self.forecasts.kappa(self.outlook)
        return self.room

    def unplanned_kw(self) -> float:
        """About the heat that it takes while a limit of the guard decides."""
        if self.limit == Limit.COLD:
            return self.room.kw_now(min(self.without_plan(), 1.0))
        return self.room.last_heat_kw() if self.limit == Limit.BLIND else 0.0

    def follow(self, plan: Plan | NoPlan) -> None:
        if isinstance(plan, Plan):
            self.active.follow(plan, self.outlook)
        else:
            self.active.drop(str(plan))

    @property
    def may_heat(self) -> bool:
        """Whether the guard and the minimum times would let the valve open now."""
        is_held = self.is_too_warm or self.learner.airing.is_open or self.is_blocked
        return not is_held and self.valve.within_times(1.0) > 0

    @property
    def is_cold(self) -> bool:
        """Whether the guard heats it."""
        return self.limit == Limit.COLD

    @property
    def must_wait(self) -> bool:
        """Whether it gets no heat in a blocked step. A room that the guard heats still asks."""
        return self.is_blocked and not self.is_cold

    @property
    def is_too_warm(self) -> bool:
        return bool(self.guard.forbids_heating(self.learner, self.setpoint_c))

    @property
    def planned_heat(self) -> float:
        return self.active.heat.item(self.active.step)

    @property
    def gives_planned_heat(self) -> bool:
        """Whether it follows a plan with a valve that gives any share of its heat, at any time."""
        is_plain = self.zone.has_valve and not (self.valve.least or self.is_oversized)
        return bool(self.active.plan) and is_plain and not self.wear.is_limited

    @property
    def can_give_way(self) -> bool:
        """Whether its valve follows a plan, and may open or close now."""
        return bool(self.active.plan) and self.valve.is_free and self.zone.has_valve

    def is_pulsed(self, output: float) -> bool:
        """Whether the plan's heat is given in steps at the valve's least output."""
        if not (0 < self.valve.least >= output and self.can_give_way) or self.is_oversized:
            return False
        return self.planned_heat > 0 and self.may_heat

    def kw_at(self, output: float, supply_c: float) -> float:
        """The heat of the coming step at this output."""
        if self._settings.mpc.supply == "planned":
            output = self.learner.emitter.heat_at(output, supply_c, self.room_c)
        return self.room.kw_now(output)

    def output_for(self, share: float, output: float, supply_c: float) -> float:
        """The output that gives this share of the heat of `output`."""
        if self._settings.mpc.supply != "planned":
            return share * output
        emitter = self.learner.emitter
        heat = share * emitter.heat_at(output, supply_c, self.room_c)
        return min(emitter.flow_for(heat, supply_c, self.room_c), output)

    def decide(self, output: float, commands: Mapping[str, float], is_held_back: bool) -> Decision:
        """Commit to an output, and say what led to it. `commands` are those of the house."""
        active, learner = self.active, self.learner
        if output != self.valve.output:
            self.wear.spend()
        self.valve.set(output)
        if own := self.room.commands(is_held_back, self.must_wait):
            commands = {**commands, **own}
        step = active.step
        active.step += active.plan is not None
        is_warned = active.warning and not is_held_back  # then κ is not what keeps the room cold
        by_guard = not active.plan and (self._settings.mpc.guard or self.limit)
        return Decision(
            output,
            "guard" if by_guard else "mpc",
            str(active.reason),
            getattr(learner.predictor, "alpha", math.nan),
            active.plan,
            step,
            self._score,
            (*self._faults, active.warning) if is_warned else self._faults,
            commands,
        )

    @property
    def room_c(self) -> float:
        """A blind room's estimate drifts, so its aim is the better guess."""
        return self.aim_c if self.limit == Limit.BLIND else self.learner.room_c

    @property
    def is_oversized(self) -> bool:
        return self.learner.heater.is_strong and not self.learner.is_blind

    @property
    def is_slow(self) -> bool:
        """Whether it evens out heat that comes an hour early or late."""
        return not (self.learner.room.is_fast or self.is_oversized)

    def guard_heat(self) -> float:
        """What the guard gives when it heats: infinite, unless that is too much for the room."""
        return self.guard.most_heating(self.learner, self.setpoint_c)

    def without_plan(self) -> float:
        """The heating that the guard or the fallback wants. It is infinite for full flow."""
        if self.limit == Limit.BLIND:
            return self.fallback.wanted(self.aim_c - self.learner.outdoor_c)
        if self.limit == Limit.COLD:
            return max(self.guard_heat(), self.valve.least, _LEAST_WHEN_COLD)
        if self.limit or not self._settings.mpc.guard:
            return 0.0
        return self.guard_heat() if self.is_oversized or self._thermostat() else 0.0

    def _thermostat(self) -> bool:
        width_k = self._settings.thermostat.hysteresis_k
        return hysteresis(self.learner.room_c, self.setpoint_c, width_k, self.valve.on)


Zones = Mapping[str, ZoneControl]  # by name
