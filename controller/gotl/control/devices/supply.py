"""The supply temperature in a plan: what the zones need of it."""

from collections.abc import Sequence

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.devices.room import Room
from gotl.control.planning.blocks import HEAT_BLOCKS_H, blocks_of
from gotl.control.planning.program import Indices, Rows
from gotl.core.signals import Array
from gotl.learning.equipment.emitter import storage_filters


class SupplyNeeds:
    """At full flow, zone `z` needs a supply of `idle_c[z] + per_heat_k[z] @ heat[z]` in each block.

    See `learning/equipment/emitter.py`. The rooms' temperatures are taken from the last plan.
    """

    def __init__(self, settings: ControllerSettings) -> None:
        self._limits_c = settings.mpc.supply_min_c, settings.mpc.supply_max_c
        self._blocks = blocks = blocks_of(settings.mpc.horizon, settings.step_h, HEAT_BLOCKS_H)
        fading, filling = storage_filters(settings.mpc.horizon, settings.step_h)
        self._fading = fading @ blocks.mean.T
        # By the emitter's coefficient: of the heat itself, and then of each slow mean.
        self._of_heat = np.array([np.eye(blocks.count), *(blocks.mean @ filling @ blocks.spread)])

    def update(self, rooms: Sequence[Room], room_c: Array) -> None:
        emitters, count = [room.learner.emitter for room in rooms], self._blocks.count
        by_kind = np.array([[e.drop_k + e.surface_k, *e.stored_k] for e in emitters])
        self.per_heat_k = by_kind.dot(self._of_heat.reshape(-1, count**2)).reshape(-1, count, count)
        stored_k = (by_kind[:, 1:] * [e.stored for e in emitters]).dot(self._fading)
        idle_c = room_c.dot(self._blocks.mean.T) + stored_k + [[e.offset_k] for e in emitters]
        self.idle_c = np.minimum(idle_c, self._limits_c[1])  # so that no heat at all is possible
        self._drop_k = np.array([[e.drop_k] for e in emitters])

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

    def lack_k(self, heat: Indices, supply: Indices) -> Rows:
        """`[zone, block]`: what a zone needs above the supply, for variables in these columns."""
        zones, count = heat.shape
        matrix = np.empty((zones, count, 2 * count))
        matrix[:, :, :count], matrix[:, :, count:] = self.per_heat_k, -self._of_heat[0]
        return Rows(matrix, np.concatenate((heat, supply.repeat(zones, 0)), axis=1), self.idle_c)
