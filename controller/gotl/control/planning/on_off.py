"""The paper's planner: each zone's valve is open or closed, and the water is as warm as it is."""

import functools
from collections.abc import Mapping, Sequence

from gotl.config.controller import ControllerSettings
from gotl.control.planning import review
from gotl.control.planning.base import NoPlan, Situation
from gotl.control.planning.nonlinear import true_plan
from gotl.control.planning.problem import Plan, Problem, Solver
from gotl.control.planning.response import Response
from gotl.core.signals import Array, Zone, neighbour
from gotl.learning.equipment.heat_pump import cop
from gotl.learning.equipment.water import beta_kw_k, pump_kw


class OnOffPlanner:
    """Each zone in turn plans against the latest plans of its neighbours."""

    def __init__(self, zones: Sequence[Zone], settings: ControllerSettings, solver: Solver) -> None:
        self._settings, self._solver = settings, solver
        coupled = any(neighbour(other.name) in zone.inputs for zone in zones for other in zones)
        self._rounds = settings.mpc.rounds if coupled else 1

    def plan(self, situations: Mapping[str, Situation]) -> dict[str, Plan | NoPlan]:
        plans: dict[str, Plan | NoPlan] = {}
        for _ in range(self._rounds):
            for name, situation in situations.items():
                planned_c = {z: plan.room_c for z, plan in plans.items() if isinstance(plan, Plan)}
                try:
                    plans[name] = self._plan_zone(situation, situation.respond(planned_c))
                except NoPlan as refusal:
                    plans[name] = refusal
        return plans

    def _plan_zone(self, situation: Situation, response: Response) -> Plan:
        problem = on_off_problem(situation, response, self._settings)
        model = situation.model
        try:
            plan = self._solver.solve(problem)
            if not (is_affine := model.holds_for(response, plan.heating)):
                problem_of = functools.partial(on_off_problem, situation, settings=self._settings)
                plan, problem = true_plan(plan, response, model, problem_of, self._solver)
        except FloatingPointError:
            raise NoPlan("the plan cannot be computed") from None
        guard, room_c = situation.guard, situation.learner.room_c
        if max(room_c, *plan.room_c.tolist()) > guard.lowest_ceiling_c:
            ceiling_c = guard.ceilings_c(situation.outlook.setpoint_c[1:])
            plan = review.under_ceiling(plan, problem, room_c, ceiling_c)
            if not is_affine:
                plan.room_c = model.predict(response.window, plan.heating)
        plan.spread_k = situation.spread_k(response, plan.heating)
        step_cost = sum(problem.cost.tolist()) / len(problem.cost)
        plan.warning = review.cost_warning(
            step_cost, response.gain, situation.kappa, self._settings
        )
        return plan


def on_off_problem(
    situation: Situation, response: Response, settings: ControllerSettings
) -> Problem:
    """The objective of docs/method.md, "The MPC". A step's comfort is that at its end."""
    low_c, high_c = situation.limits_c(response, settings)
    weight = situation.weight(settings.step_h)
    cost, cross = _costs(situation, response, settings)
    gain_k = response.gain.matrix_k
    return Problem(response.free_c, gain_k, weight, low_c, high_c, cost, cross, situation.switching)


def _costs(
    situation: Situation, response: Response, settings: ControllerSettings
) -> tuple[Array, Array]:
    """An open valve in step `t` costs `price·Ts·(β·drop / COP + γ·V̇)`.

    The water's drop is affine in the earlier heating. So the cost has a term for each step, and
    one for each pair of steps.
    """
    zone, learner = situation.zone, situation.learner
    history, price = learner.history, situation.outlook.price[:-1]
    free_k = learner.outlet.free_drop_k(history.room_c, history.heating[:-1], response.free_c)
    effect_k = learner.outlet.effect_k(response.gain.matrix_k)
    per_k = price * (settings.step_h * beta_kw_k(zone, settings))
    if pump := settings.heat_pump:
        per_k /= cop(pump, pump.supply_c, situation.outdoor_c(response))
    pump_kwh = settings.step_h * pump_kw(zone.full_flow_kg_s or 0.0, settings)
    return per_k * free_k + price * pump_kwh, per_k[:, None] * effect_k
