"""On/off plans for a predictor that is not affine in the heating."""

from collections.abc import Callable

import numpy as np

from gotl.control.planning.plan import Plan
from gotl.control.planning.response import Response, RoomModel
from gotl.control.planning.solvers.problem import Problem, Solver
from gotl.core.signals import Array

_MAX_ROUNDS = 10
_BETTER = 1e-9


def true_plan(
    first: Plan,
    response: Response,
    model: RoomModel,
    problem_of: Callable[[Response], Problem],
    solver: Solver,
) -> tuple[Plan, Problem]:
    """A plan whose temperatures are the predictor's own, and the problem linearised about it.

    This is a local search from `first`. Each round linearises about the best plan so far, and
    judges with the predictor itself what the solver makes of that, the best switch of one step,
    and each move of one step's heating to a step beside it. So the plan is not proven best, and
    its gap is to the cost alone.
    """

    def objective(heating: Array) -> float:
        return problem_of(model.through(response, heating)).objective(heating)

    starts = [first.heating, np.ones_like(first.heating)]
    best = min(filter(problem_of(response).switching.allows, starts), key=objective)
    for rounds_left in reversed(range(_MAX_ROUNDS)):
        response = model.about(response, best)
        problem = problem_of(response)
        least = problem.objective(best)
        if not rounds_left:
            break
        found = min(_candidates(best, problem, solver), key=objective)
        if not objective(found) < least - _BETTER:
            break
        best = found
    bound = np.minimum(problem.cost, 0).sum() + np.minimum(problem.cross, 0).sum()
    return Plan(best, problem.temperatures_c(best), least, float(least - bound)), problem


def _candidates(heating: Array, problem: Problem, solver: Solver) -> list[Array]:
    steps, allows = np.eye(len(heating)), problem.switching.allows
    switched = np.abs(heating - steps)  # for which the linearisation is exact
    moved = np.abs(heating - (steps[:-1] + steps[1:])[np.diff(heating) != 0])
    return [
        solver.solve(problem).heating,
        min(filter(allows, switched), key=problem.objective, default=heating),
        *filter(allows, moved),
    ]
