"""The rooms of one plan, as a device."""

from collections.abc import Sequence

import numpy as np

from gotl.control.devices.room import OnOffRoom, Room
from gotl.control.planning.neighbours import Coupling
from gotl.control.planning.program import Power, Program, Rows
from gotl.control.planning.response import Response
from gotl.control.terms.costs import Distance, Linear
from gotl.core.signals import Array

_MAX_HEAT = 2.0  # with a planned supply, which is what really limits it
_LEAST_KW = 1e-3


def add_on_off_room(program: Program, room: Room, response: Response) -> None:
    """One room, with a variable for each step."""
    assert isinstance(room, OnOffRoom)
    heat, gain_k = program.add_variable("heat", 1, 0.0, 1.0), response.gain.matrix_k
    program.flows["room_c"] = Rows(gain_k[None], heat, response.free_c[None])
    full_kw = room.full_kw(response.free_c)[None]
    program.flows["heat_kw"] = Power({"heat": full_kw}, pairs=room.pairs_kw(gain_k))


def add_rooms(
    program: Program,
    rooms: Sequence[Room],
    responses: Sequence[Response],
    coupling: Coupling,
    may_run: Array,
) -> None:
    """Rooms that warm each other, with any share of their heat in each block that `may_run`."""
    settings, blocks = rooms[0].settings, program.blocks
    most = _MAX_HEAT if settings.mpc.supply == "planned" else 1.0
    heat = program.add_variable("heat", len(rooms), 0.0, most * may_run)
    now_c = np.array([room.learner.room_c for room in rooms])
    program.flows["room_c"] = coupling.room_c(responses, now_c, heat)
    full_kw = np.array([room.full_kw(r.free_c) for room, r in zip(rooms, responses, strict=True)])
    program.flows["heat_kw"] = Power({"heat": np.maximum(blocks.means(full_kw), _LEAST_KW)})


def price_whole_steps(program: Program, rooms: Sequence[Room]) -> None:
    """An on/off valve pays a range on its own power as the mean of an open and a closed step.

    So a share of the steps costs that share, which is a price. Its mean power would cost less.
    """
    for place, cost in enumerate(program.costs[:]):
        if isinstance(cost, Distance) and cost.flow in ("heat_kw", "bought_kw"):
            is_valve = np.array([[room.zone.has_valve] for room in rooms])
            open_kw = np.maximum(program.kw_per_heat(cost.flow), _LEAST_KW)[
                :, program.blocks.of_step
            ]
            price = (cost.value(open_kw) - cost.value(0 * open_kw)) / open_kw
            program.costs[place] = Linear(cost.flow, is_valve * price)
            if not is_valve.all():
                program.costs.append(cost._replace(weight=~is_valve * cost.weight))


def last_heat(rooms: Sequence[Room], steps: int) -> Array:
    """`[zone, step]`: the heat of the last plans, from the coming step on. Their ends are held."""
    ahead = np.arange(steps)
    return np.array(
        [room.active.heat.take(ahead + room.active.step, mode="clip") for room in rooms]
    )
