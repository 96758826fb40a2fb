"""The control of one zone: who decides each step, and what."""

import math
from collections.abc import Mapping
from datetime import datetime

from gotl.config.controller import ControllerSettings
from gotl.control import review
from gotl.control.active_plan import ActivePlan
from gotl.control.fallback import WeatherFallback
from gotl.control.forecast_reader import ForecastReader
from gotl.control.guard import Guard, Limit
from gotl.control.learner import Learner
from gotl.control.planner import Planner
from gotl.control.problem import Solver, Switching
from gotl.control.thermostat import hysteresis
from gotl.control.types import Decision, Forecast
from gotl.core.errors import InputError
from gotl.core.signals import Array, Zone
from gotl.core.state import Stateful
from gotl.learning.outlet import OutletModel
from gotl.learning.predictors import Predictor
from gotl.learning.scoring import Score


class ZoneControl(Stateful):
    """Each step is `observe`, then `plan` if one is due, and then `decide`.

    `on` is the last command, and `held` the number of steps that it has lasted.
    """

    STATE = ("learner", "forecasts", "guard", "fallback", "active", "on", "held")

    def __init__(
        self,
        zone: Zone,
        settings: ControllerSettings,
        predictor: Predictor,
        outlet: OutletModel,
        solver: Solver,
    ) -> None:
        if settings.heat_pump and "outdoor_c" not in zone.columns:
            raise InputError(f"zone {zone.name!r} has no outdoor temperature.", key="heat_pump")
        self.zone, self._settings, self._solver = zone, settings, solver
        self.learner = Learner(zone, settings, predictor, outlet)
        self.forecasts = ForecastReader(zone, settings)
        self._planner = Planner(zone, settings, predictor, outlet)
        self.guard, self.fallback = Guard(settings), WeatherFallback(settings.step_h)
        self.active = ActivePlan(settings.mpc.horizon)
        self._min_on, self._min_off = settings.mpc.min_on_steps, settings.mpc.min_off_steps
        self._spread = getattr(predictor, "spread", None)
        self.on, self.held = False, self._min_off
        self.forecast, self.setpoint_c = Forecast.of({}), math.nan
        self._score: Score | None = None
        self._limit: Limit | None = None
        self._faults: tuple[str, ...] = ()

    def restored(self) -> None:
        self._planner.stale = True

    def skip(self, steps: int) -> None:
        """Account for steps at which the controller was not called."""
        self.learner.skip(steps)
        self.held += steps
        self.active.drop("steps were missed")

    def observe(
        self, measured: Mapping[str, float | None], forecast: Forecast, time: datetime
    ) -> None:
        """Learn from a measurement, and check the room against the guard's limits."""
        learner = self.learner
        learner.observe(measured, float(self.on))
        self._score = None
        if learner.interval_ended:
            self._score = learner.learn()
            self._planner.stale = True
        self.forecast, faults = self.forecasts.read(forecast, time, learner.inputs.values)
        self.setpoint_c = self.forecast["setpoint_c"].item(0)
        self._faults = (*learner.faults.values(), *faults)
        if learner.steps > 1 and not learner.estimated_steps and not learner.flat:
            history, lift_k = learner.history, learner.room_c - learner.outdoor_c
            change_k = learner.room_c - history.room_c.item(-2)
            self.fallback.learn(history.heating.item(-1), lift_k, change_k)
        self._limit = self.guard.check_room(learner, self.setpoint_c)
        if self._limit:
            self.active.drop(self._limit, interrupted=self._limit != Limit.COLD)
        elif self.active.reason == Limit.COLD and not self._thermostat():
            self.active.interrupted = True

    @property
    def needs_plan(self) -> bool:
        """Whether it cannot wait for the next regular plan."""
        return not self._limit and self.active.is_outdated(self.learner.room_c, self.forecast)

    def plan(self, neighbours: Mapping[int, Array]) -> None:
        if self._limit:
            return
        planner, past, room_c = self._planner, self.learner.history.rows, self.learner.room_c
        table = self.forecast.values
        if self.learner.steps == 1:
            planner.assume_past(past, table)
        switching = Switching(self._min_on, self._min_off, self.on, min(self.held, 100))
        problem = planner.problem(past, table, switching, neighbours)
        if doubt := self.guard.check_model(room_c, problem.free_c, planner.gain_k, planner.peak_k):
            self.active.drop(doubt)
            return
        try:
            plan = self._solver.solve(problem)
        except FloatingPointError:
            self.active.drop("the plan cannot be computed")
            return
        warmest_c = max(room_c, *plan.room_c.tolist())
        if self._settings.mpc.guard and warmest_c > self.guard.ceiling_c(-math.inf):
            ceiling_c = self.guard.ceilings_c(self.forecast["setpoint_c"][1:])
            plan = review.under_ceiling(plan, problem, room_c, ceiling_c)
        if self._spread:
            plan.spread_k = self._spread(planner.planned_window(plan.flows))
        costs = problem.cost.tolist()
        warning = review.cost_warning(
            self._settings.mpc.kappa,
            sum(costs) / len(costs),
            planner.gain_k,
            self._settings.step_h / 6,
        )
        self.active.follow(plan, self.forecast, warning)

    def decide(self) -> Decision:
        """The command for the coming step. The guard's limits outrank the minimum times."""
        active, learner = self.active, self.learner
        on = self._wanted()
        fast = active.plan and learner.room.is_fast and not active.warning
        if fast and (limit := self.guard.check_swing(learner.room_c, on, self.forecast)):
            on = not on
            active.drop(limit, interrupted=True)
        may_switch = self.held >= (self._min_on if self.on else self._min_off)
        if not may_switch and self._limit not in (Limit.COLD, Limit.WINDOW):
            on = self.on
        if on and (limit := self.guard.forbids_heating(learner, self.setpoint_c)):
            on = False
            active.drop(limit, interrupted=True)
        self.on, self.held = on, self.held + 1 if on == self.on else 1
        step = active.step
        active.step += active.plan is not None
        by_guard = not active.plan and (self._settings.mpc.guard or self._limit)
        return Decision(
            float(on),
            "guard" if by_guard else "mpc",
            str(active.reason),
            getattr(learner.predictor, "alpha", math.nan),
            active.plan,
            step,
            self._score,
            (*self._faults, active.warning) if active.warning else self._faults,
        )

    def _wanted(self) -> bool:
        if self.active.plan:
            return self.active.flows.item(self.active.step) > 0.5
        if self._limit == Limit.BLIND:
            return self.fallback.decide(self.setpoint_c - self.learner.outdoor_c)
        if self._limit or not self._settings.mpc.guard:
            return self._limit == Limit.COLD
        return self._thermostat()

    def _thermostat(self) -> bool:
        width_k = self._settings.thermostat.hysteresis_k
        return hysteresis(self.learner.room_c, self.setpoint_c, width_k, self.on)
