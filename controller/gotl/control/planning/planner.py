"""The one planner: devices and terms make a program, and a solver makes the rooms' plans of it."""

import functools
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.devices.heat_pump import HeatPump
from gotl.control.devices.room import OnOffRoom, Room
from gotl.control.devices.rooms import add_on_off_room, add_rooms
from gotl.control.planning import review, shared
from gotl.control.planning.blocks import EACH_STEP, HEAT_BLOCKS_H, blocks_of
from gotl.control.planning.neighbours import Coupling
from gotl.control.planning.plan import NoPlan, Plan
from gotl.control.planning.program import Program, Solution
from gotl.control.planning.response import Response
from gotl.control.planning.shared import Searched
from gotl.control.planning.solvers import make_solver
from gotl.control.planning.solvers.nonlinear import true_plan
from gotl.control.planning.solvers.on_off import on_off_problem
from gotl.control.planning.solvers.problem import Problem, Solver
from gotl.control.planning.solvers.qp import solve_qp
from gotl.control.planning.solvers.quadratic import quadratic
from gotl.control.safety.plan_limits import add_ceiling, add_floor, under_ceiling
from gotl.control.terms.base import Steps, Term
from gotl.control.terms.changes import heat_changes
from gotl.control.terms.costs import Cost
from gotl.core.signals import CARBON, Array

Plans = dict[str, Plan | NoPlan]
_UNSOLVED = "the plan cannot be computed"
_TRICKLE = 1e-4
_LINEARISATIONS, _SECANT = 4, 0.25  # the latter is wide, for models that move in steps
_AT_START, _AT_END = slice(-1), slice(1, None)


class Planner:
    """`solver` replaces the exact one that the settings name."""

    def __init__(
        self,
        settings: ControllerSettings,
        terms: Sequence[Term],
        heat_pump: HeatPump,
        solver: Solver | None = None,
    ) -> None:
        self._settings, self._terms, self._heat_pump = settings, terms, heat_pump
        self._solver = solver or make_solver(settings.mpc)
        self._steps = blocks_of(settings.mpc.horizon, settings.step_h, EACH_STEP)
        self._blocks = blocks_of(settings.mpc.horizon, settings.step_h, HEAT_BLOCKS_H)
        self._coupling: Coupling | None = None
        self._no_carbon = np.zeros(settings.mpc.horizon + 1)

    def plan(self, rooms: Sequence[Room], time: datetime) -> Plans:
        """A plan for each room from `time` on, or the reason why it has none.

        On/off rooms get the paper's exact plans, unless those break something that rooms share.
        Then they are planned with all the others, by their shares of heat.
        """
        others = [room for room in rooms if not isinstance(room, OnOffRoom)]
        if len(others) == len(rooms):
            return self._together(rooms, time)
        plans, exact = self._in_turn([room for room in rooms if isinstance(room, OnOffRoom)], time)
        is_shared = any(one.left_out or one.program.limits for one in exact)
        if is_shared and (others or not shared.accept(exact)):
            return self._together(rooms, time)
        return plans | self._together(others, time) if others else plans

    def _costs(
        self, rooms: Sequence[Room], responses: Sequence[Response], time: datetime
    ) -> list[Cost]:
        """The terms' costs in each step of the horizon. A temperature is that at a step's end."""
        series = [
            (
                *(room.outlook.price, room.outlook.series.get(CARBON, self._no_carbon)),
                *(room.outlook.setpoint_c, *room.comfort(response)),
            )
            for room, response in zip(rooms, responses, strict=True)
        ]
        names, kappa = tuple(r.zone.name for r in rooms), np.array([[r.kappa] for r in rooms])
        by_kind = np.array(series).swapaxes(0, 1)
        steps = Steps(time, self._settings.step_h, names, kappa, *by_kind)
        steps.is_plan = True
        return [
            cost.over(_AT_END if cost.flow == "room_c" else _AT_START)
            for term in self._terms
            for cost in term.costs(steps)
        ]

    def _in_turn(self, rooms: Sequence[OnOffRoom], time: datetime) -> tuple[Plans, list[Searched]]:
        """Each room in turn plans against the latest plans of its neighbours."""
        is_coupled = any(one.zone.name in room.model.neighbours for room in rooms for one in rooms)
        plans: Plans = {}
        exact: dict[str, Searched] = {}
        for room in [*rooms] * (self._settings.mpc.rounds if is_coupled else 1):
            name, planned_c = room.zone.name, {z: one.plan.room_c for z, one in exact.items()}
            try:
                exact[name] = self._search(room, room.respond(planned_c), time)
                plans[name] = exact[name].plan
            except (NoPlan, FloatingPointError) as error:
                exact.pop(name, None)
                plans[name] = error if isinstance(error, NoPlan) else NoPlan(_UNSOLVED)
        return plans, [*exact.values()]

    def _on_off_program(self, room: OnOffRoom, response: Response, time: datetime) -> Program:
        program = Program(self._steps, self._costs([room], [response], time))
        add_on_off_room(program, room, response)
        self._heat_pump.add_to(program, [room])
        if self._settings.mpc.change_cost:  # the paper's controller has none
            program.penalties.append(heat_changes(self._settings.mpc, _before([room]), np.zeros(1)))
        return program

    def _search(self, room: OnOffRoom, response: Response, time: datetime) -> Searched:
        def problem_of(response: Response) -> Problem:
            return on_off_problem(self._on_off_program(room, response, time), switching)[0]

        program, switching = self._on_off_program(room, response, time), room.valve.switching()
        problem, left_out = on_off_problem(program, switching)
        plan, model = self._solver.solve(problem), room.model
        if not (is_affine := model.holds_for(response, plan.heating)):
            plan, problem = true_plan(plan, response, model, problem_of, self._solver)
        guard, room_c = room.guard, room.learner.room_c
        if max(room_c, *plan.room_c.tolist()) > guard.lowest_ceiling_c:
            plan = under_ceiling(
                plan, problem, room_c, guard.ceilings_c(room.outlook.setpoint_c[1:])
            )
            if not is_affine:
                plan.room_c = model.predict(response.window, plan.heating)
        plan.spread_k = room.spread_k(response, plan.heating)
        step_cost = sum(problem.cost.tolist()) / len(problem.cost)
        plan.warning = review.cost_warning(step_cost, response.gain, room.kappa, self._settings)
        return Searched(plan, program, left_out)

    def _together(self, rooms: Sequence[Room], time: datetime) -> Plans:
        plans: Plans = {}
        trusted, responses = [], []
        for room in rooms:
            try:
                responses.append(room.respond({}))
                trusted.append(room)
            except NoPlan as refusal:
                plans[room.zone.name] = refusal
        if not trusted:
            return plans
        names = [room.zone.name for room in trusted]
        try:
            return plans | dict(zip(names, self._best(trusted, responses, time), strict=True))
        except FloatingPointError:
            return plans | dict.fromkeys(names, NoPlan(_UNSOLVED))

    def _best(
        self, rooms: Sequence[Room], responses: Sequence[Response], time: datetime
    ) -> list[Plan]:
        """One program is exact for affine predictors. Others are linearised again and again.

        That is about a running mean of the plans, which settles where the plans would swing.
        """
        best = self._solve(rooms, responses, time)
        heat = np.array([plan.heat for plan in best])
        if all(z.model.holds_for(r, h) for z, r, h in zip(rooms, responses, heat, strict=True)):
            return best
        tried = []
        for count in range(1, _LINEARISATIONS + 1):
            responses = [
                room.model.about(response, own, _SECANT)
                for room, response, own in zip(rooms, responses, heat, strict=True)
            ]
            tried.append(self._solve(rooms, responses, time))
            heat += (np.array([plan.heat for plan in tried[-1]]) - heat) * 2 / (count + 1)
        return min(tried, key=lambda plans: sum(plan.objective for plan in plans))

    def _solve(
        self, rooms: Sequence[Room], responses: Sequence[Response], time: datetime
    ) -> list[Plan]:
        if not (self._coupling and self._coupling.fits(responses)):
            self._coupling = Coupling([room.model for room in rooms], responses, self._blocks)
        program = Program(self._blocks, self._costs(rooms, responses, time))
        add_rooms(program, rooms, responses, self._coupling)
        self._heat_pump.add_to(program, rooms)
        unit_costs = self._blocks.sums(program.price("bought_kw")) * program.unit("bought_kw")
        step_cost = np.abs(unit_costs).sum(axis=1) / self._blocks.steps
        program.penalties.append(heat_changes(self._settings.mpc, _before(rooms), step_cost))

        solution = _solved(program)
        too_warm = add_ceiling(program, rooms, solution["room_c"])
        if add_floor(program, rooms, solution["room_c"], step_cost) or too_warm:
            solution = _solved(program)

        of_step, room_c = self._blocks.of_step, solution["room_c"]
        openings, supply_c = self._heat_pump.commands(solution)
        heat, openings = solution["heat"].take(of_step, axis=1), openings.take(of_step, axis=1)
        for i, (room, response) in enumerate(zip(rooms, responses, strict=True)):
            if not response.is_affine:
                room_c[i] = room.model.predict(response.window, heat[i])
        plan_of = functools.partial(
            Plan,
            gap=0.0,
            supply_c=None if supply_c is None else supply_c[of_step],
            most_kw=shared.most_heat_kw(program, solution, min(r.pulse_kw() for r in rooms)),
            may_store=_may_store(program, self._settings),
        )
        plans, objectives = [], solution.objectives().tolist()
        own_costs = (unit_costs.sum(axis=1) / len(of_step)).tolist()
        for i, (room, response) in enumerate(zip(rooms, responses, strict=True)):
            plans.append(plan := plan_of(openings[i], room_c[i], objectives[i], heat=heat[i]))
            plan.spread_k = room.spread_k(response, heat[i])
            if room.needs_kappa:
                gain = response.gain
                plan.warning = review.cost_warning(own_costs[i], gain, room.kappa, self._settings)
        return plans


def _before(rooms: Sequence[Room]) -> Array:
    """Each room's heat in the step that has ended."""
    return np.array([room.learner.history.heating.item(-1) for room in rooms])


def _solved(program: Program) -> Solution:
    x, heat = solve_qp(quadratic(program)), program.variables["heat"]
    shares: Array = np.minimum(x[heat.columns], heat.high)
    x[heat.columns] = np.where(shares < _TRICKLE, 0.0, shares)
    return Solution(program, x)


def _may_store(program: Program, settings: ControllerSettings) -> bool:
    """Storing heat only loses if the one cost beside comfort is a price that does not rise."""
    if settings.heat_pump or len(program.costs) > 2:
        return True
    price = program.price("bought_kw")
    return bool((price > price[:, :1]).any())
