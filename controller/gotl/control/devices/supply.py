"""The supply temperature in a plan: what the zones need of it, and what open loops take of it."""

import functools
from collections.abc import Sequence

import numpy as np

from gotl.config.controller import MpcSettings
from gotl.control.devices.room import Room
from gotl.control.planning.blocks import Blocks
from gotl.control.planning.program import Indices, Rows
from gotl.core.signals import Array
from gotl.learning.equipment.emitter import storage_filters

_LEAST_HEAT = 0.05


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
        stored_k = (by_kind[:, 1:] * [e.stored for e in emitters]).dot(fading)
        idle_c = room_c.dot(blocks.mean.T) + stored_k + [[e.offset_k] for e in emitters]
        self.idle_c = np.minimum(idle_c, mpc.supply_max_c)  # so that no heat at all is possible
        self._drop_k = np.array([[e.drop_k] for e in emitters])
        self._lift_k = by_kind[:, :1] * last  # the part of the need that flowing water must bring
        self.is_open_loop = np.array([room.zone.is_open_loop for room in rooms])
        if self.is_open_loop.any():
            self._start_together()

    def _start_together(self) -> None:
        """Give every zone's line the foot of the coolest open loop's, and keep it at the last plan.

        A zone that is warmer than the water takes nothing, which no straight line can say. As they
        are, the warmest zone would hold the supply up, and open loops could never be stopped.
        """
        idle_c = self.needed_c(self._last) - self._lift_k
        gap_k = np.maximum(idle_c - idle_c[self.is_open_loop].min(axis=0), 0.0)
        self.idle_c = self.idle_c - gap_k
        steeper_k = gap_k / np.maximum(self._last, _LEAST_HEAT)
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
