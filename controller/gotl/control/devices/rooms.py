"""The rooms of one plan, as a device."""

from collections.abc import Sequence

import numpy as np

from gotl.control.devices.room import OnOffRoom, Room
from gotl.control.planning.blocks import BAND_BLOCKS_H, blocks_of
from gotl.control.planning.neighbours import Coupling
from gotl.control.planning.program import Power, Program, Rows
from gotl.control.planning.response import Response
from gotl.core.signals import Array

_MAX_HEAT = 2.0  # with a planned supply, which is what really limits it
_LEAST_KW = 1e-3


def add_on_off_room(program: Program, room: OnOffRoom, response: Response) -> None:
    """One room, with a variable for each step."""
    heat, gain_k = program.add_variable("heat", 1, 0.0, 1.0), response.gain.matrix_k
    program.flows["room_c"] = Rows(gain_k[None], heat, response.free_c[None])
    full_kw = room.full_kw(response.free_c)[None]
    program.flows["heat_kw"] = Power({"heat": full_kw}, pairs=room.pairs_kw(gain_k))


def add_rooms(
    program: Program, rooms: Sequence[Room], responses: Sequence[Response], coupling: Coupling
) -> None:
    """Rooms that warm each other, with any share of their heat in each block."""
    settings, blocks = rooms[0].settings, program.blocks
    most = _MAX_HEAT if settings.mpc.supply == "planned" else 1.0
    heat = program.add_variable("heat", len(rooms), 0.0, most)
    now_c = np.array([room.learner.room_c for room in rooms])
    judged = blocks_of(blocks.steps, settings.step_h, BAND_BLOCKS_H)
    program.flows["room_c"] = coupling.room_c(responses, now_c, heat)._replace(judged=judged)
    full_kw = np.array([room.full_kw(r.free_c) for room, r in zip(rooms, responses, strict=True)])
    program.flows["heat_kw"] = Power({"heat": np.maximum(blocks.means(full_kw), _LEAST_KW)})


def last_heat(rooms: Sequence[Room], steps: int) -> Array:
    """`[zone, step]`: the heat of the last plans, from the coming step on. Their ends are held."""
    ahead = np.arange(steps)
    return np.array(
        [room.active.heat.take(ahead + room.active.step, mode="clip") for room in rooms]
    )
