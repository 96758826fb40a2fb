"""Planner and solvers together, against the objective as the method page states it."""

import itertools
from datetime import datetime
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gotl.config.controller import ControllerSettings
from gotl.control.devices.heat_pump import HeatPump
from gotl.control.devices.room import OnOffRoom
from gotl.control.learner import Learner
from gotl.control.mpc import Mpc
from gotl.control.planning.planner import House, Planner
from gotl.control.planning.solvers.problem import Switching
from gotl.control.safety.guard import Guard
from gotl.control.sensing.forecast_reader import Outlook
from gotl.control.terms import terms_of
from gotl.core.signals import HEATING, OUTDOOR, PRESENCE, Zone, neighbour
from gotl.learning.equipment.outlet import OutletModel
from gotl.learning.linear import LinearModel
from gotl.learning.predictors.paper import Static
from gotl.learning.transfer.source import transfer
from service.slab_house import ZONE as SLAB
from service.slab_house import SlabHouse, source_model

ZONE = Zone("living", (HEATING, neighbour("top"), OUTDOOR, PRESENCE), 0.0787)
SOLVERS = {
    "enumerate": {"solver": "enumerate"},
    "auto": {"solver": "auto"},
    "highs": {"solver": "milp"},
    "scip": {"solver": "milp", "milp_backend": "scip"},
}


class Case:
    def __init__(self, seed, steps, priced=False, band=False):
        random = np.random.default_rng(seed)
        self.steps, self.band, self.priced = steps, band, priced
        self.kappa = float(random.choice([10, 100, 1000]))
        self.slopes = random.normal(0, 0.01, (3, 5))
        self.slopes[:, 0] += [-0.05, 0.1, 0.88]
        self.slopes[:, 1] += random.uniform(0, 0.15, 3)
        self.past = random.normal([20.6, 0, 21, 2, 0], [0.3, 0, 0.3, 2, 0], (8, 5))
        self.past[:, [1, 4]] = random.integers(0, 2, (8, 2))
        self.intercept = 20.5 - self.slopes.sum(axis=0) @ [20.6, 0, 21, 2, 0.5]
        self.outlet = np.r_[random.normal(-0.2, 0.1, 3), random.normal(-0.4, 0.4, 6), 14]
        self.planned = {"top": random.normal(20, 2, steps)} if seed % 3 == 0 else {}
        self.change_cost = 0.4 if priced and seed % 2 else None
        self.future = {
            "setpoint_c": random.choice([20.5, 21.0], steps + 1),
            "price": random.uniform(-0.5, 2, steps + 1) if priced else np.ones(steps + 1),
            "presence": random.integers(0, 2, steps + 1).astype(float),
            "outdoor_c": random.normal(2, 3, steps + 1),
            "carbon_g_kwh": random.uniform(0, 300 * priced, steps + 1),
        }

    def stated(self, flows):
        """Step by step, with no matrix."""
        rows, future = self.past.tolist(), self.future
        total = -(self.change_cost or 0) * rows[-1][1]  # what no plan changes is left out
        for t, flow in enumerate(flows):
            total += (self.change_cost or 0) * (flow - (flows[t - 1] if t else rows[-1][1])) ** 2
            rows[-1][1:] = [flow, rows[-1][2], future["outdoor_c"][t], future["presence"][t]]
            known = [row[0] - 21 for row in rows[-3:]] + [row[1] for row in rows[-7:-1]] + [1]
            heat_kwh = 0.3333 * 0.5 * flow * np.dot(self.outlet, known)
            if self.priced:
                heat_kwh /= min(max(0.45 * 318.15 / (45 - future["outdoor_c"][t]), 1), 7)
            price = future["price"][t] + 2 * future["carbon_g_kwh"][t] / 1000
            total += price * (heat_kwh + 527.8 * 0.5 * flow * 0.0787 / 1000)
            room_c = float((self.slopes * rows[-3:]).sum()) + self.intercept
            rows.append([room_c, *rows[-1][1:]])
            if self.planned:
                rows[-1][2] = self.planned["top"][t]
            miss_k = room_c - future["setpoint_c"][t + 1]
            if self.band:
                miss_k = max(-miss_k - 0.1, miss_k - 0.4, 0)
            total += self.kappa * future["presence"][t + 1] * miss_k**2 / 12
        return total

    def plan(self, solver, switching=None, wrap=lambda predictor: predictor):
        mpc = {"kappa": self.kappa, "horizon": self.steps, "replan_steps": 1, "beta_kw_k": 0.3333}
        mpc |= {"guard": False, "change_cost": self.change_cost}
        config = ControllerSettings.model_validate(
            {
                "mpc": mpc | SOLVERS[solver] | {"track": "band" if self.band else "setpoint"},
                "comfort": {"below_k": 0.1, "above_k": 0.4},
                "heat_pump": {} if self.priced else None,
                "carbon": {"price_per_kg": 2} if self.priced else None,
            }
        )
        model = LinearModel(ZONE.inputs, 3, np.append(self.slopes, self.intercept))
        outlet = OutletModel(self.outlet, config.learning)
        predictor = wrap(Static(model))
        learner = Learner(ZONE, config, predictor, outlet)
        learner.history.rows[-len(self.past) :], learner.room_c = self.past, self.past[-1, 0]
        room = OnOffRoom(ZONE, config, learner, Guard(config))
        room.outlook, room.kappa = Outlook(self.future), self.kappa
        room.valve.switching = lambda: switching or Switching()
        room.respond = lambda planned_c: OnOffRoom.respond(room, self.planned)
        planner = Planner(config, terms_of(config), HeatPump(config))
        return planner.plan([room], datetime(2027, 1, 5), House())[ZONE.name]


def allowed(flows, rule):
    runs = [(on, len(list(run))) for on, run in itertools.groupby([rule.on] * rule.held + [*flows])]
    return all(length >= (rule.min_on if on else rule.min_off) for on, length in runs[:-1])


def check(case, solvers, rule=None):
    rule = rule or Switching()
    plans = itertools.product((0, 1), repeat=case.steps)
    least = min(case.stated(flows) for flows in plans if allowed(flows, rule))
    for solver in solvers:
        plan = case.plan(solver, rule)
        assert allowed(plan.heating, rule), solver
        assert case.stated(plan.heating) == pytest.approx(least, rel=1e-5, abs=1e-5), solver
        assert plan.objective == pytest.approx(case.stated(plan.heating), abs=1e-8), solver
        assert plan.gap == 0


@settings(max_examples=3)
@given(st.integers(0, 10**6))
def test_every_solver_finds_the_best_of_all_4096_hourly_plans(seed):
    check(Case(seed, 12), SOLVERS)


rules = st.builds(Switching, st.integers(1, 4), st.integers(1, 4), st.booleans(), st.integers(1, 4))


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(1, 8), st.booleans(), st.booleans(), rules)
def test_prices_heat_pump_band_and_minimum_times_are_solved_exactly(
    seed, steps, priced, band, rule
):
    solvers = [name for name in SOLVERS if not (band and name == "highs")]
    check(Case(seed, steps, priced, band), solvers, rule)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(15, 19), st.booleans(), st.booleans(), rules)
def test_branch_and_bound_equals_enumeration_on_longer_plans(seed, steps, priced, band, rule):
    case = Case(seed, steps, priced, band)
    bounded, enumerated = case.plan("auto", rule), case.plan("enumerate", rule)
    assert (
        bounded.objective - bounded.gap - 1e-7 <= enumerated.objective <= bounded.objective + 1e-7
    )
    assert bounded.gap > 0 or bounded.heating.tolist() == enumerated.heating.tolist()


def test_a_predictor_with_only_two_methods_gets_the_same_plan():
    class Opaque:
        def __init__(self, inner):
            self.lags, self.predict = inner.lags, inner.predict

    case = Case(5, 12)
    assert case.plan("auto", wrap=Opaque).objective == pytest.approx(case.plan("auto").objective)


def test_96_steps_give_a_repeatable_plan_that_no_single_switch_improves_past_its_gap():
    case = Case(3, 96, priced=True)
    plan = case.plan("auto")
    assert plan.heating.tolist() == case.plan("auto").heating.tolist()
    assert plan.objective == pytest.approx(case.stated(plan.heating))
    neighbours = np.abs(plan.heating - np.eye(96))
    assert min(map(case.stated, neighbours)) >= plan.objective - plan.gap - 1e-7


def test_the_guard_judges_a_plugin_over_six_hours_as_it_does_a_built_in():
    house, reasons = SlabHouse(), []
    model = transfer(source_model(), SLAB.inputs, 3).model
    settings = ControllerSettings.model_validate(
        {"mpc": {"horizon": 2}, "guard": {"min_gain_k": 0.5}}
    )
    assert model.pulse_response_k(2).sum() < settings.guard.min_gain_k
    opaque = SimpleNamespace(lags=3, predict=model.predict, learn=lambda window: None)
    for predictor in (Static(model), opaque):
        reasons.append(house.ask(Mpc([SLAB], settings, {}, lambda zone, p=predictor: p)).reason)
    assert reasons == ["", ""]
