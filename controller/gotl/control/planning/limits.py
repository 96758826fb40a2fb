"""The guard's limits in a continuous plan. They are added only to a plan that breaks them.

Temperatures are `[zone, step]`, and are `free_c + gain_k @ heat`.
"""

from collections.abc import Sequence

import numpy as np

from gotl.control.planning.base import Situation
from gotl.control.planning.blocks import Blocks
from gotl.control.planning.program import Program
from gotl.control.planning.solvers.qp import UNBOUNDED
from gotl.core.signals import Array

_CLEAR_K = 0.75  # of the floor, so that an error of the model does not call the guard
_COLD_STEPS = 5.0  # of full heat, which a kelvin below that is worth in each step


def add_ceiling(
    program: Program,
    zones: Sequence[Situation],
    blocks: Blocks,
    gain_k: Array,
    free_c: Array,
    room_c: Array,
) -> bool:
    """If a room is planned above its ceiling, forbid that, and return True.

    Where a room is too warm even without heating, its blocks there get no heat.
    """
    now_c = np.array([[zone.learner.room_c] for zone in zones])
    if max(room_c.max(), now_c.max()) <= zones[0].guard.lowest_ceiling_c:
        return False
    ceiling_c = np.array([z.guard.ceilings_c(z.outlook.setpoint_c[1:]) for z in zones])
    above = free_c > ceiling_c
    program.limit(gain_k[~above.ravel()], (ceiling_c - free_c)[~above])
    starts_above = np.concatenate((now_c > ceiling_c[:, :1], above[:, :-1]), axis=1)
    closed = (above | starts_above).dot(blocks.spread).ravel() > 0
    program.high[: len(closed)][closed] = 0.0
    return True


def add_floor(
    program: Program,
    zones: Sequence[Situation],
    step_cost: float,
    gain_k: Array,
    free_c: Array,
    room_c: Array,
) -> bool:
    """If a room is planned so cold that the guard might heat it, make that dear, and return True.

    The guard heats at full output, which costs more than never getting there.
    """
    if room_c.min() >= zones[0].guard.highest_floor_c + _CLEAR_K:
        return False
    setpoints_c = np.array([zone.outlook.setpoint_c[1:] for zone in zones])
    floor_c = np.array([z.guard.floors_c(own) for z, own in zip(zones, setpoints_c, strict=True)])
    least_c = np.minimum(floor_c + _CLEAR_K, np.maximum(setpoints_c, floor_c))
    if not (count := np.count_nonzero(cold := room_c < least_c)):
        return False
    weight = np.full(count, _COLD_STEPS * step_cost + 1e-9)
    high_k = np.full(count, UNBOUNDED)
    program.add_distances(gain_k[cold.ravel()], (least_c - free_c)[cold], high_k, weight)
    return True
