"""The paper's plans: each on/off room in turn is searched exactly, beside its neighbours' plans."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from gotl.control.devices.room import OnOffRoom
from gotl.control.planning import review
from gotl.control.planning.plan import UNSOLVED, NoPlan, Plan, Plans
from gotl.control.planning.program import Program
from gotl.control.planning.response import Response
from gotl.control.planning.solvers.nonlinear import true_plan
from gotl.control.planning.solvers.on_off import on_off_problem
from gotl.control.planning.solvers.problem import Problem, Solver
from gotl.control.safety.plan_limits import under_ceiling
from gotl.control.terms.costs import Cost

MakeProgram = Callable[[Sequence[OnOffRoom], Sequence[Response], bool], Program]


class Searched(NamedTuple):
    """A room's plan, its program, and the costs that the search has left out."""

    plan: Plan
    program: Program
    left_out: list[Cost]


def plans(
    rooms: Sequence[OnOffRoom], make_program: MakeProgram, solver: Solver
) -> tuple[Plans, list[Searched]]:
    """Each room's plan or refusal, and what is known of the plans."""
    is_coupled = any(one.zone.name in room.model.neighbours for room in rooms for one in rooms)
    found: Plans = {}
    searched: dict[str, Searched] = {}
    for room in [*rooms] * (rooms[0].settings.mpc.rounds if is_coupled else 1):
        name, planned_c = room.zone.name, {z: one.plan.room_c for z, one in searched.items()}
        try:
            searched[name] = _search(room, room.respond(planned_c), make_program, solver)
            found[name] = searched[name].plan
        except (NoPlan, FloatingPointError) as error:
            searched.pop(name, None)
            found[name] = error if isinstance(error, NoPlan) else NoPlan(UNSOLVED)
    return found, [*searched.values()]


def _search(
    room: OnOffRoom, response: Response, make_program: MakeProgram, solver: Solver
) -> Searched:
    def problem_of(response: Response) -> Problem:
        return on_off_problem(make_program([room], [response], True), switching)[0]

    program, switching = make_program([room], [response], True), room.valve.switching()
    problem, left_out = on_off_problem(program, switching)
    plan, model = solver.solve(problem), room.model
    if not (is_affine := model.holds_for(response, plan.heating)):
        plan, problem = true_plan(plan, response, model, problem_of, solver)
    guard, room_c = room.guard, room.learner.room_c
    if max(room_c, *plan.room_c.tolist()) > guard.lowest_ceiling_c:
        plan = under_ceiling(plan, problem, room_c, guard.ceilings_c(room.outlook.setpoint_c[1:]))
        if not is_affine:
            plan.room_c = model.predict(response.window, plan.heating)
    plan.spread_k = room.spread_k(response, plan.heating)
    step_cost = sum(problem.cost.tolist()) / len(problem.cost)
    plan.warning = review.cost_warning(step_cost, response.gain, room.kappa, room.settings)
    return Searched(plan, program, left_out)
