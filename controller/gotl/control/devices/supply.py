"""The supply temperature in a plan: what the zones need of it, and what open loops take of it."""

import functools
from collections.abc import Sequence

import numpy as np

from gotl.config.controller import ControllerSettings, MpcSettings
from gotl.control.devices.room import Room
from gotl.control.devices.wear import supply_wear
from gotl.control.planning.blocks import Blocks
from gotl.control.planning.program import AtMost, Indices, Program, Rows, Solution
from gotl.control.terms.changes import Changes
from gotl.control.terms.costs import Distance
from gotl.core.signals import Array
from gotl.learning.equipment.emitter import storage_filters

_LEAST_HEAT, _MAX_FLOW_PER_HEAT = 0.05, 5.0
# What 1 K² of a change in supply costs, in steps of full heat. A spike would take two writes. With
# open loops, a lower cost lets one plan after another swing between warm and cool water.
_SPIKE_STEPS, _SWING_STEPS = 0.003, 0.01
_TIE_STEPS = 10.0  # the same, for water that is warmer than an open loop's planned heat needs


class PlannedSupply:
    """Adds `supply_c` to a program, as warm as every zone needs. `last` is the last plan's heat.

    Attributes:
        last_c: The supply that the last plan needs now.
    """

    def __init__(self, program: Program, rooms: Sequence[Room], last: Array) -> None:
        self._mpc, self._last = rooms[0].settings.mpc, last
        heat, tank = program.variables["heat"].columns, program.variables.get("tank")
        supply = program.add_variable("supply_c", 1, self._mpc.supply_min_c, self._mpc.supply_max_c)
        as_last = np.zeros(program.size)
        as_last[heat] = last
        room_c = program.rows("room_c").value(as_last)
        self._needs = needs = SupplyNeeds(rooms, room_c, last, program.blocks, self._mpc)
        self._is_open_loop, self.last_c = needs.is_open_loop[:, None], needs.least_c(last)
        program.flows["supply_lack_k"] = needs.lack_k(heat, supply, tank.columns if tank else None)
        program.limits.append(AtMost("supply_lack_k", np.zeros(program.blocks.count)))
        program.readers.append(self._commands)

    def pumps_kw(self, full_kw: Array) -> tuple[Array, Array]:
        """The pumps' power in any case, and for each unit of heat. An open loop always flows."""
        always_kw = full_kw * self._is_open_loop
        flow_per_heat = self._needs.flow_per_heat(self._last, self.last_c)
        return always_kw, (full_kw - always_kw) * np.minimum(flow_per_heat, _MAX_FLOW_PER_HEAT)

    def k_per_kw(self, full_kw: Array) -> float:
        """How much warmer the supply must be for one more kW in the house, in the long run."""
        return float((self._needs.steady_k / full_kw[:, -1]).mean()) / len(full_kw)

    def add_penalties(self, program: Program, settings: ControllerSettings) -> None:
        """They go by the program's costs, so `bought_kw` must be there."""
        steps = _SWING_STEPS if self._is_open_loop.any() else _SPIKE_STEPS
        if supply_wear(settings).is_limited or self._is_open_loop.any():
            weight = np.array([steps * program.step_cost.sum()])
            program.penalties.append(Changes("supply_c", self.last_c[:1], weight))
        if self._is_open_loop.any():
            # An open loop cannot refuse heat. That is a steep cost and no limit, so a plan exists.
            counts = self._is_open_loop & (np.asarray(program.variables["heat"].high) > 0)
            weight = _TIE_STEPS * program.usual_cost * counts * program.blocks.spread.sum(axis=0)
            program.penalties.append(Distance("supply_lack_k", 0 * weight, 0 * weight, weight))

    def _commands(self, solution: Solution) -> dict[str, Array]:
        """The supply temperature, and the openings that give the planned heat with it."""
        heat, low_c = solution["heat"], self._mpc.supply_min_c
        supply_c = np.minimum(np.maximum(solution["supply_c"][0], low_c), self._mpc.supply_max_c)
        if self._is_open_loop.any():  # water that is about as warm as the floors heats a little
            supply_c = np.where(heat.any(axis=0), supply_c, low_c)
        flow = heat * self._needs.flow_per_heat(heat, supply_c)
        return {"supply_c": supply_c, "heating": np.where(self._is_open_loop, 1.0, flow)}


class SupplyNeeds:
    """At full flow, zone `z` needs a supply of `idle_c[z] + per_heat_k[z] @ heat[z]` in each block.

    See `learning/equipment/emitter.py`. `room_c` and `last` are the last plan's temperatures by
    step, and its heat by block.
    """

    def __init__(
        self, rooms: Sequence[Room], room_c: Array, last: Array, blocks: Blocks, mpc: MpcSettings
    ) -> None:
        self._limits_c, self._last = (mpc.supply_min_c, mpc.supply_max_c), last
        (fading, of_heat), count = _filters(blocks), blocks.count
        emitters = [room.learner.emitter for room in rooms]
        by_kind = np.array([[e.drop_k + e.surface_k, *e.stored_k] for e in emitters])
        self.per_heat_k = by_kind.dot(of_heat.reshape(-1, count**2)).reshape(-1, count, count)
        self.steady_k = self.per_heat_k[:, -1].sum(axis=1)  # for a unit of heat that lasts
        stored_k = (by_kind[:, 1:] * [e.stored for e in emitters]).dot(fading)
        idle_c = room_c.dot(blocks.mean.T) + stored_k + [[e.offset_k] for e in emitters]
        self.idle_c = np.minimum(idle_c, mpc.supply_max_c)  # so that no heat at all is possible
        self._drop_k = np.array([[e.drop_k] for e in emitters])
        self._lift_k = by_kind[:, :1] * last  # the part of the need that flowing water must bring
        self.is_open_loop = np.array([room.zone.is_open_loop for room in rooms])
        if self.is_open_loop.any():
            self._start_together(blocks)

    def _start_together(self, blocks: Blocks) -> None:
        """Let all zones need the same supply for no heat: that of the coolest open loop.

        A zone that is warmer than the water takes nothing, which no straight line can say. So the
        warmest zone would hold the supply up, and open loops could never be stopped. Each line is
        made steeper instead, so that it is still right at the last plan's heat.
        """
        idle_c = self.needed_c(self._last) - self._lift_k
        gap_k = np.maximum(idle_c - idle_c[self.is_open_loop].min(axis=0), 0.0)
        self.idle_c = self.idle_c - gap_k
        # Fitted to a low heat, a line would be so steep that plans swing to get around it.
        usual = np.maximum(self._last @ blocks.spread.mean(axis=0), _LEAST_HEAT)
        steeper_k = gap_k / np.maximum(self._last, usual[:, None])
        self.per_heat_k = self.per_heat_k + steeper_k[:, :, None] * np.eye(gap_k.shape[1])

    def needed_c(self, heat: Array) -> Array:
        """`[zone, block]`: the supply that gives this heat at full flow."""
        return self.idle_c + (self.per_heat_k @ heat[:, :, None])[:, :, 0]

    def least_c(self, heat: Array) -> Array:
        """The lowest supply that serves all zones."""
        low_c, high_c = self._limits_c
        return np.minimum(self.needed_c(heat).max(axis=0, initial=low_c), high_c)

    def flow_per_heat(self, heat: Array, supply_c: Array) -> Array:
        """`[zone, block]`: times the heat, it is the share of full flow that gives it."""
        spare_k = np.maximum(supply_c - self.needed_c(heat), 0.0) + self._drop_k * heat
        return self._drop_k / np.maximum(spare_k, 1e-3)

    def lack_k(self, heat: Indices, supply: Indices, tank: Indices | None) -> Rows:
        """`[zone, block]`: what a zone needs above the supply, for variables in these columns.

        The time in which the tank is heated is lost, so the rest of the block needs more lift.
        """
        zones, count = heat.shape
        each_block = np.broadcast_to(np.eye(count), self.per_heat_k.shape)
        matrices, columns = [self.per_heat_k, -each_block], [heat, supply.repeat(zones, 0)]
        if tank is not None:
            matrices.append(self._lift_k[:, :, None] * each_block)
            columns.append(tank.repeat(zones, 0))
        return Rows(np.concatenate(matrices, axis=2), np.concatenate(columns, axis=1), self.idle_c)


@functools.lru_cache(256)
def _filters(blocks: Blocks) -> tuple[Array, Array]:
    """By block: how each slow mean fades, and what the heat adds to itself and to each of them."""
    fading, filling = storage_filters(blocks.steps, blocks.step_h)
    of_heat = np.array([np.eye(blocks.count), *(blocks.mean @ filling @ blocks.spread)])
    return fading @ blocks.mean.T, of_heat
