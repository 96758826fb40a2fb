"""Plans of rooms as one quadratic program, with any share of heat in each block."""

from collections.abc import Callable, Sequence

import numpy as np

from gotl.control.devices.room import Room
from gotl.control.planning import review, shared
from gotl.control.planning.plan import UNSOLVED, NoPlan, Plan, Plans
from gotl.control.planning.program import TRICKLE, Program, Solution
from gotl.control.planning.response import Response
from gotl.control.planning.solvers.qp import solve_qp
from gotl.control.planning.solvers.quadratic import quadratic
from gotl.control.safety.plan_limits import add_ceiling, add_floor
from gotl.control.terms.costs import HOUSE, Band, Linear, UpTo

MakeProgram = Callable[[Sequence[Room], Sequence[Response]], Program]
_LINEARISATIONS, _SECANT = 4, 0.25  # the latter is wide, for models that move in steps


def plans(rooms: Sequence[Room], make_program: MakeProgram) -> Plans:
    """Each room's plan. A room whose model is not trusted is left out, with the reason."""
    refused: Plans = {}
    trusted, responses = [], []
    for room in rooms:
        try:
            responses.append(room.respond({}))
            trusted.append(room)
        except NoPlan as refusal:
            refused[room.zone.name] = refusal
    if not trusted:
        return refused
    names = [room.zone.name for room in trusted]
    try:
        return refused | dict(zip(names, _best(trusted, responses, make_program), strict=True))
    except FloatingPointError:
        return refused | dict.fromkeys(names, NoPlan(UNSOLVED))


def _best(
    rooms: Sequence[Room], responses: Sequence[Response], make_program: MakeProgram
) -> list[Plan]:
    """One program is exact for affine predictors. Others are linearised again and again.

    That is about a running mean of the plans, which settles where the plans would swing.
    """

    def solved(responses: Sequence[Response]) -> list[Plan]:
        program = make_program(rooms, responses)
        return _plans_of(program, _within_guard(program, rooms), rooms, responses)

    best = solved(responses)
    heat = np.array([plan.heat for plan in best])
    if all(z.model.holds_for(r, h) for z, r, h in zip(rooms, responses, heat, strict=True)):
        return best
    tried = []
    for count in range(1, _LINEARISATIONS + 1):
        responses = [
            room.model.about(response, own, _SECANT)
            for room, response, own in zip(rooms, responses, heat, strict=True)
        ]
        tried.append(solved(responses))
        heat += (np.array([plan.heat for plan in tried[-1]]) - heat) * 2 / (count + 1)
    return min(tried, key=lambda plans: sum(plan.objective for plan in plans))


def _within_guard(program: Program, rooms: Sequence[Room]) -> Solution:
    """The solution. If that breaks the guard's limits, they are added and it is solved again."""
    solution = _solution(program)
    too_warm = add_ceiling(program, rooms, solution["room_c"])
    too_cold = add_floor(program, rooms, solution["room_c"])
    return _solution(program) if too_warm or too_cold else solution


def _solution(program: Program) -> Solution:
    """Where a cost is not convex, a first solution shows which of its pieces holds."""
    x, heat = solve_qp(quadratic(program)), program.variables["heat"]
    if any(isinstance(c, UpTo) and (c.price * c.limit > 0).any() for c in program.costs):
        x = solve_qp(quadratic(program, near=Solution(program, x)))
    shares = np.minimum(x[heat.columns], heat.high)
    x[heat.columns] = np.where(shares < TRICKLE, 0.0, shares)
    return Solution(program, x)


def _plans_of(
    program: Program, solution: Solution, rooms: Sequence[Room], responses: Sequence[Response]
) -> list[Plan]:
    of_step, room_c = program.blocks.of_step, solution["room_c"]
    commands = {"heat": solution["heat"], "heating": solution["heat"]}
    for read in program.readers:
        commands |= read(solution)
    by_step = {name: values.take(of_step, axis=-1) for name, values in commands.items()}
    heat, plans = by_step["heat"], []
    for i, (room, response) in enumerate(zip(rooms, responses, strict=True)):
        if not response.is_affine:
            room_c[i] = room.model.predict(response.window, heat[i])
    most_kw = shared.most_heat_kw(program, solution, min(room.pulse_kw() for room in rooms))
    objectives = solution.objectives()
    step_costs = (program.block_costs.sum(axis=1) / len(of_step)).tolist()
    may_store, may_cool = _may_store(program, rooms), _may_cool(program)
    for i, (room, response) in enumerate(zip(rooms, responses, strict=True)):
        plan = Plan(by_step["heating"][i], room_c[i], objectives.item(i), 0.0, heat=heat[i])
        plan.spread_k, plan.supply_c = room.spread_k(response, heat[i]), by_step.get("supply_c")
        plan.tank_share = by_step.get("tank_share")
        plan.most_kw, plan.may_store, plan.may_cool = most_kw, may_store[i], may_cool
        if room.needs_kappa:
            plan.warning = review.cost_warning(
                step_costs[i], response.gain, room.kappa, room.settings
            )
        plans.append(plan)
    return plans


def _may_store(program: Program, rooms: Sequence[Room]) -> list[bool]:
    """Storing heat only loses if the one cost beside comfort is a price that hardly rises."""
    if rooms[0].settings.heat_pump or sum(not isinstance(c, Band) for c in program.costs) > 1:
        return [True] * len(rooms)
    price = program.price("bought_kw")
    rise, now = (price - price[:, :1]).max(), np.abs(price[:, 0]).max()
    return [bool(rise > room.least_price_rise * now) for room in rooms]


def _may_cool(program: Program) -> bool:
    """Whether a room has a cost of its own beside comfort and the prices of its energy."""
    return any(
        cost.flow == "room_c" if isinstance(cost, Linear) else not isinstance(cost, Band)
        for cost in program.costs
        if not cost.flow.startswith(HOUSE)
    )
