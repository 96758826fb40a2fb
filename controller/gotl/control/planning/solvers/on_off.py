"""Writes the program of one on/off room as the paper's problem, for the exact solvers."""

import numpy as np

from gotl.control.planning.program import Power, Program
from gotl.control.planning.solvers.problem import Problem, Switching
from gotl.control.terms.changes import Changes
from gotl.control.terms.costs import HOUSE, Band, Cost, Linear
from gotl.core.signals import Array


def on_off_problem(program: Program, switching: Switching) -> tuple[Problem, list[Cost]]:
    """The problem, and the costs that it cannot hold. It holds none of the program's limits.

    Those costs are never negative. So a best plan that they do not charge, and that is within the
    limits, is also the best of the program.
    """
    room, steps, left_out = program.rows("room_c"), program.blocks.steps, list[Cost]()
    single, cross = np.zeros(steps), np.zeros((steps, steps))
    for cost in program.costs:
        if isinstance(cost, Band):
            comfort = cost
        elif not isinstance(cost, Linear):
            left_out.append(cost)
        elif isinstance(flow := program.flows[cost.flow.removeprefix(HOUSE)], Power):
            single += (cost.price * flow.per_unit["heat"])[0]
            cross += cost.price.reshape(-1, 1) * flow.pairs
        else:
            single += cost.price.reshape(-1).dot(room.matrix[0])
    for penalty in program.penalties:
        if isinstance(penalty, Changes):
            _add_changes(single, cross, penalty)
    limits = comfort.weight[0], comfort.low[0], comfort.high[0]
    return Problem(room.offset[0], room.matrix[0], *limits, single, cross, switching), left_out


def _add_changes(single: Array, cross: Array, changes: Changes) -> None:
    """With `b` in {0, 1}, `(b[t] − b[t−1])² = b[t] + b[t−1] − 2·b[t]·b[t−1]`."""
    weight = changes.weight.item()
    single += weight
    single[:-1] += weight
    single[0] -= 2 * weight * changes.before.item()
    cross -= 2 * weight * np.eye(len(single), k=-1)
