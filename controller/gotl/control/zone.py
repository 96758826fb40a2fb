"""The control of one zone: who decides each step, and what."""

import math
from collections.abc import Mapping
from datetime import datetime

from gotl.config.controller import ControllerSettings
from gotl.control import setpoint
from gotl.control.active_plan import ActivePlan
from gotl.control.baselines.thermostat import hysteresis
from gotl.control.fallback import WeatherFallback
from gotl.control.forecast_reader import ForecastReader
from gotl.control.guard import Guard, Limit
from gotl.control.learner import Learner
from gotl.control.planners.base import NoPlan, Situation
from gotl.control.problem import Plan
from gotl.control.response import RoomModel
from gotl.control.types import Decision, Forecast
from gotl.control.valve import Valve
from gotl.core.actuators import SETPOINT
from gotl.core.errors import InputError
from gotl.core.signals import Zone
from gotl.core.state import Stateful
from gotl.learning.outlet import OutletModel
from gotl.learning.predictors import Predictor
from gotl.learning.scoring import Score


class ZoneControl(Stateful):
    """Each step is `observe`, `follow` if a plan is due, `choose`, and `decide`."""

    STATE = {
        "learner": "learner",
        "forecasts": "forecasts",
        "guard": "guard",
        "fallback": "fallback",
        "plan": "active",
        "valve": "valve",
    }

    def __init__(
        self, zone: Zone, settings: ControllerSettings, predictor: Predictor, outlet: OutletModel
    ) -> None:
        needs_outdoor = settings.heat_pump or settings.mpc.supply == "planned"
        if needs_outdoor and "outdoor_c" not in zone.columns:
            raise InputError(f"zone {zone.name!r} has no outdoor temperature.", key="heat_pump")
        self.zone, self._settings = zone, settings
        self.learner = Learner(zone, settings, predictor, outlet)
        self.forecasts = ForecastReader(zone, settings)
        self._model = RoomModel(zone, settings, predictor)
        self.guard, self.fallback = Guard(settings), WeatherFallback(settings.step_h)
        self.active = ActivePlan(settings.mpc.horizon)
        self.valve = Valve(settings.mpc)
        self.setpoint_c = math.nan
        self._score: Score | None = None
        self._limit: Limit | None = None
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

    def observe(
        self,
        measured: Mapping[str, float | None],
        forecast: Forecast,
        time: datetime,
        supply_c: float,
    ) -> None:
        """Learn from a measurement, and check the room against the guard's limits."""
        learner = self.learner
        learner.observe(measured, self.valve.output, supply_c)
        self._score = None
        if learner.interval_ended:
            self._score = learner.learn()
            self._model.learned()
        self.outlook, faults = self.forecasts.read(forecast, time, learner.inputs.values)
        self.setpoint_c = self.outlook.setpoint_c.item(0)
        self._faults = (*learner.faults.values(), *faults)
        if learner.steps > 1 and not learner.estimated_steps and not learner.flat:
            history, lift_k = learner.history, learner.room_c - learner.outdoor_c
            change_k = learner.room_c - history.room_c.item(-2)
            self.fallback.learn(history.heating.item(-1), lift_k, change_k)
        self._check_limits()

    def reconsider(
        self, measured: Mapping[str, float | None], forecast: Forecast, time: datetime
    ) -> None:
        """In place of `observe`, to decide the step that began at `time` again."""
        learner = self.learner
        learner.notice_window(measured, was_open=self.active.reason == Limit.WINDOW)
        self.outlook, _ = self.forecasts.read(forecast, time, learner.inputs.values)
        self.setpoint_c = self.outlook.setpoint_c.item(0)
        self.valve.owed = 0.0
        if learner.steps:
            self._check_limits()
        else:  # the zone was added during the step
            self._limit = Limit.BLIND
            self.active.drop(self._limit)

    def _check_limits(self) -> None:
        self._limit = self.guard.check_room(self.learner, self.setpoint_c)
        if self._limit:
            self.active.drop(self._limit, interrupted=self._limit != Limit.COLD)
        elif self.active.reason == Limit.COLD and not self._thermostat():
            self.active.interrupted = True

    @property
    def needs_plan(self) -> bool:
        """Whether it cannot wait for the next regular plan."""
        return not self._limit and self.active.is_outdated(self.learner.room_c, self.outlook)

    def situation(self) -> Situation | None:
        """What a planner needs to know, unless a limit of the guard decides this step."""
        if self._limit:
            return None
        if self.learner.steps == 1:
            self._model.assume_past(self.learner.history, self.outlook)
        known = self.zone, self.learner, self._model, self.outlook, self.valve.switching()
        return Situation(*known, self.guard, self.active, self.forecasts.kappa(self.outlook))

    def follow(self, plan: Plan | NoPlan) -> None:
        if isinstance(plan, Plan):
            self.active.follow(plan, self.outlook)
        else:
            self.active.drop(str(plan))

    @property
    def may_heat(self) -> bool:
        """Whether the guard and the minimum times would let the valve open now."""
        forbidden = self.guard.forbids_heating(self.learner, self.setpoint_c)
        return not (forbidden or self.learner.airing) and self.valve.within_times(1.0) > 0

    def choose(self, supply_c: float) -> float:
        """The output for the coming step. The guard's limits outrank the minimum times."""
        active, learner = self.active, self.learner
        if self.zone.full_heat_kw:
            return self._expected_share()
        output = self._planned(supply_c) if active.plan else float(self._without_plan())
        fast = active.plan and learner.room.is_fast and not active.warning
        if fast and (limit := self.guard.check_swing(learner.room_c, output > 0, self.outlook)):
            output = float(not output)
            active.drop(limit, interrupted=True)
        if self._limit not in (Limit.COLD, Limit.WINDOW):
            output = self.valve.within_times(output)
        if output and (limit := self.guard.forbids_heating(learner, self.setpoint_c)):
            output = 0.0
            active.drop(limit, interrupted=True)
        return output

    def decide(self, output: float, commands: Mapping[str, float]) -> Decision:
        """Commit to an output, and say what led to it. `commands` are those of the house."""
        active, learner = self.active, self.learner
        self.valve.set(output)
        if self.zone.full_heat_kw:
            command_c = setpoint.command_c(active, self.outlook, self.guard, self._settings)
            commands = {**commands, SETPOINT.name: command_c}
        step = active.step
        active.step += active.plan is not None
        by_guard = not active.plan and (self._settings.mpc.guard or self._limit)
        return Decision(
            output,
            "guard" if by_guard else "mpc",
            str(active.reason),
            getattr(learner.predictor, "alpha", math.nan),
            active.plan,
            step,
            self._score,
            (*self._faults, active.warning) if active.warning else self._faults,
            commands,
        )

    def _expected_share(self) -> float:
        """A thermostat is sent a temperature, so its output is only what that should bring."""
        if limit := self.guard.forbids_heating(self.learner, self.setpoint_c):
            self.active.drop(limit, interrupted=True)
            return 0.0
        if self.active.plan:
            return self.active.heat.item(self.active.step)
        return float(self._without_plan())

    def _planned(self, supply_c: float) -> float:
        wanted = self.active.heat.item(self.active.step)
        if self._settings.mpc.supply == "planned":
            wanted = self.learner.emitter.flow_for(wanted, supply_c, self.learner.room_c)
        return self.valve.nearest(wanted)

    def _without_plan(self) -> bool:
        if self._limit == Limit.BLIND:
            return self.fallback.decide(self.setpoint_c - self.learner.outdoor_c)
        if self._limit or not self._settings.mpc.guard:
            return self._limit == Limit.COLD
        return self._thermostat()

    def _thermostat(self) -> bool:
        width_k = self._settings.thermostat.hysteresis_k
        return hysteresis(self.learner.room_c, self.setpoint_c, width_k, self.valve.on)
