"""The control of one zone: the plan in force, and who decides each step."""

import math
from collections.abc import Mapping
from datetime import datetime

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.daily import setpoints_c
from gotl.control.guard import Guard, HeatingCurve
from gotl.control.learner import Learner
from gotl.control.planner import Planner
from gotl.control.problem import Plan, Solver, Switching
from gotl.control.sensors import SETPOINTS_C, ForecastScreen
from gotl.control.thermostat import hysteresis
from gotl.control.types import Decision, Forecast
from gotl.core.errors import InputError
from gotl.core.signals import Array, Zone
from gotl.core.state import Stateful
from gotl.learning.outlet import OutletModel
from gotl.learning.predictors import Predictor
from gotl.learning.scoring import Score

_BLIND = "there is no room temperature, so the heating follows the weather"
_UNKNOWN_OUTDOOR_C = 5.0
_HUGE = 1e15


def _bounded(values: Array) -> Array:
    return np.fmax(np.fmin(values, _HUGE), -_HUGE)


class Hour(Stateful):
    """What holds until the next plan: a plan, or else the reason why there is none."""

    STATE = ("reason", "step", "flows", "room_c", "spread_k", "objective", "gap")

    def __init__(self, horizon: int) -> None:
        self.flows = self.room_c = self.spread_k = np.zeros(horizon)
        self.objective = self.gap = 0.0
        self.step = 0
        self.refuse("there is no plan yet")

    def follow(self, plan: Plan) -> None:
        if not abs(plan.objective) + abs(plan.gap) + abs(plan.room_c.item(-1)) < _HUGE:
            # Without the guard a diverged model still plans, and that state must load again.
            plan.room_c = _bounded(plan.room_c)
            plan.objective, plan.gap = _bounded(np.array([plan.objective, plan.gap])).tolist()
        self.plan: Plan | None = plan
        self.reason, self.step = "", 0
        self.flows, self.room_c = plan.flows, plan.room_c
        self.objective, self.gap = plan.objective, plan.gap
        if plan.spread_k is not None:
            if not plan.spread_k.item(-1) < _HUGE:
                plan.spread_k = _bounded(plan.spread_k)
            self.spread_k = plan.spread_k

    def refuse(self, reason: str) -> None:
        self.plan, self.reason, self.step = None, reason, 0

    def restored(self) -> None:
        if self.step > len(self.flows):
            raise ValueError("the step lies outside the plan.")
        spread_k = self.spread_k if self.spread_k.any() else None
        plan = Plan(self.flows, self.room_c, self.objective, self.gap, spread_k)
        self.plan = None if self.reason else plan


class ZoneControl(Stateful):
    STATE = ("learner", "guard", "curve", "hour", "on", "held")

    def __init__(
        self,
        zone: Zone,
        settings: ControllerSettings,
        predictor: Predictor,
        outlet: OutletModel,
        solver: Solver,
    ) -> None:
        self.zone, self._settings, self._solver = zone, settings, solver
        self._outdoor = zone.columns.index("outdoor_c") if "outdoor_c" in zone.columns else None
        if settings.heat_pump and self._outdoor is None:
            raise InputError(f"heat_pump: zone {zone.name!r} has no outdoor temperature.")
        self.learner = Learner(zone, settings, predictor, outlet)
        self._planner = Planner(zone, settings, predictor, outlet)
        self.guard, self.curve = Guard(settings), HeatingCurve(settings.step_h)
        self.hour = Hour(settings.mpc.horizon)
        self._guarded = settings.mpc.guard
        self._min_on, self._min_off = settings.mpc.min_on_steps, settings.mpc.min_off_steps
        self._spread = getattr(predictor, "spread", None)
        self.on, self.held = False, self._min_off
        self._score: Score | None = None
        self._room_c = math.nan
        self._takeover = ""
        self._screen = ForecastScreen(zone)
        self._forecast_faults: tuple[str, ...] = ()

    def restored(self) -> None:
        self._planner.stale = True

    def skip(self, steps: int) -> None:
        self.learner.skip(steps)
        self.held += steps
        self.hour.refuse("steps were missed")

    def observe(self, measured: Mapping[str, float | None]) -> None:
        learner, hour = self.learner, self.hour
        learner.observe(
            measured, self.on, hour.room_c.item(hour.step - 1) if hour.plan else math.nan
        )
        self._score, self._forecast_faults = None, ()
        if learner.interval_ended:
            self._score = learner.learn()
            self._planner.stale = True
        self._room_c = room_c = learner.history.table.item(-1, 0)
        if not learner.faults:
            self.curve.learn(learner.sensors.values[1], room_c - self._outdoor_c())
        if learner.is_blind:
            self._takeover = _BLIND
        elif self._guarded:
            self._takeover = self.guard.check_room(room_c)
        else:
            self._takeover = ""
        if self._takeover:
            hour.refuse(self._takeover)

    def plan(self, forecast: Forecast, time: datetime, neighbours: Mapping[int, Array]) -> None:
        if self._takeover:
            return
        planner, past = self._planner, self.learner.history.rows
        table = self._table(forecast, time)
        if self.learner.steps == 1:
            planner.assume_past(past, table)
        switching = Switching(self._min_on, self._min_off, self.on, min(self.held, 100))
        problem = planner.problem(past, table, switching, neighbours)
        if self._guarded:
            free_c = problem.free_c.tolist()
            if doubt := self.guard.check_model(
                self._room_c, free_c, planner.gain_k, planner.peak_k
            ):
                self.hour.refuse(doubt)
                return
        try:
            plan = self._solver.solve(problem)
        except FloatingPointError:
            self.hour.refuse("the plan cannot be computed")
            return
        if self._spread:
            plan.spread_k = self._spread(planner.planned_window(plan.flows))
        self.hour.follow(plan)

    def decide(self, forecast: Forecast, time: datetime) -> Decision:
        hour, step = self.hour, self.hour.step
        if hour.plan:
            on, who = hour.flows.item(step) > 0.5, "mpc"
            hour.step += 1
        elif self._guarded or self._takeover:
            on, who = self._fall_back(forecast, time), "guard"
        else:  # the bare controller, with a model that gives no plan
            on, who = False, "mpc"
        if on != self.on and self.held >= (self._min_on if self.on else self._min_off):
            self.on, self.held = on, 0
        self.held += 1
        learner = self.learner
        alpha = getattr(learner.predictor, "alpha", math.nan)
        faults = learner.faults + self._forecast_faults
        return Decision(
            float(self.on), who, hour.reason, alpha, hour.plan, step, self._score, faults
        )

    def setpoint_c(self, forecast: Forecast, time: datetime) -> float:
        """The forecast's set point for the coming step, or else that of the settings."""
        known = "setpoint_c" in forecast.names and len(forecast.values)
        given_c = forecast["setpoint_c"].item(0) if known else math.nan
        if SETPOINTS_C[0] <= given_c <= SETPOINTS_C[1]:
            return given_c
        wish = self._settings.comfort.of(self.zone.name)
        return setpoints_c(wish, time, 1, self._settings.step_minutes).item()

    def _table(self, forecast: Forecast, time: datetime) -> Array:
        forecast, self._forecast_faults = self._screen.read(forecast)
        return self._planner.table(forecast, self.learner.history.rows[-1], time)

    def _fall_back(self, forecast: Forecast, time: datetime) -> bool:
        setpoint_c = self.setpoint_c(forecast, time)
        if self.learner.is_blind:
            return self.curve.decide(setpoint_c - self._outdoor_c())
        return hysteresis(self._room_c, setpoint_c, self._settings.thermostat.hysteresis_k, self.on)

    def _outdoor_c(self) -> float:
        values = self.learner.sensors.values
        return _UNKNOWN_OUTDOOR_C if self._outdoor is None else values[self._outdoor]
