"""The guard's limits in a plan. They are added only to a plan that breaks them."""

from collections.abc import Sequence

import numpy as np

from gotl.control.devices.room import Room
from gotl.control.planning.plan import Plan
from gotl.control.planning.program import AtMost, Program
from gotl.control.planning.solvers.problem import Problem
from gotl.control.terms.costs import Band
from gotl.core.signals import Array

_CLEAR_K = 0.75  # of the floor, so that an error of the model does not call the guard
_COLD_STEPS = 5.0  # of full heat, which a kelvin below that is worth in each step


def add_ceiling(program: Program, rooms: Sequence[Room], room_c: Array) -> bool:
    """If a room is planned above its ceiling, forbid that, and return True.

    Where a room is too warm even without heating, its blocks there get no heat. An open loop
    cannot be held back alone, so it only pays for that.
    """
    now_c = np.array([[room.learner.room_c] for room in rooms])
    if max(room_c.max(), now_c.max()) <= rooms[0].guard.lowest_ceiling_c:
        return False
    ceiling_c = np.array([room.guard.ceilings_c(room.outlook.setpoint_c[1:]) for room in rooms])
    if (is_open_loop := np.array([[room.zone.is_open_loop] for room in rooms])).any():
        weight = is_open_loop * (room_c > ceiling_c) * _COLD_STEPS * program.usual_cost
        program.penalties.append(Band("room_c", np.full(room_c.shape, -np.inf), ceiling_c, weight))
        ceiling_c = np.where(is_open_loop, np.inf, ceiling_c)
    above = program.rows("room_c").offset > ceiling_c
    program.limits.append(AtMost("room_c", np.where(above, np.inf, ceiling_c)))
    starts_above = np.concatenate((now_c > ceiling_c[:, :1], above[:, :-1]), axis=1)
    heat = program.variables["heat"]
    heat.high = np.where((above | starts_above).dot(program.blocks.spread) > 0, 0.0, heat.high)
    return True


def add_floor(program: Program, rooms: Sequence[Room], room_c: Array) -> bool:
    """If a room is planned so cold that the guard might heat it, make that dear, and return True.

    The guard heats at full output, which costs more than never getting there.
    """
    if room_c.min() >= rooms[0].guard.highest_floor_c + _CLEAR_K:
        return False
    setpoints_c = np.array([room.outlook.setpoint_c[1:] for room in rooms])
    floor_c = np.array([r.guard.floors_c(own) for r, own in zip(rooms, setpoints_c, strict=True)])
    least_c = np.minimum(floor_c + _CLEAR_K, np.maximum(setpoints_c, floor_c))
    if not (cold := room_c < least_c).any():
        return False
    weight = cold * (_COLD_STEPS * program.step_cost[:, None] + 1e-9)
    program.penalties.append(Band("room_c", least_c, np.full(cold.shape, np.inf), weight))
    return True


def under_ceiling(plan: Plan, problem: Problem, room_c: float, ceiling_c: Array) -> Plan:
    """The plan without the heating that would take the room above the ceiling, or start there.

    Steps are kept in their order for as long as they fit. Where the room gets too warm even
    without heating, only the steps that touch that time are dropped. The plan as it was solved is
    a lower bound on every plan that fits, and so gives the gap.
    """
    avoidable = problem.free_c <= ceiling_c
    heating, planned_c = np.zeros_like(plan.heating), problem.free_c
    for step in np.flatnonzero(plan.heating):
        heated_c = planned_c + plan.heating[step] * problem.gain_k[:, step]
        above = heated_c > ceiling_c
        starts_above = above[step - 1] if step else room_c > ceiling_c[0]
        if not (starts_above or above[step] or (above & avoidable).any()):
            heating[step], planned_c = plan.heating[step], heated_c
    if np.array_equal(heating, plan.heating):
        return plan
    objective = problem.objective(heating)
    return Plan(heating, planned_c, objective, max(objective - plan.objective + plan.gap, 0.0))
