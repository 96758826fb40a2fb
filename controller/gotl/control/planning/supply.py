"""The supply temperature in a plan: what the zones need of it, and what it costs."""

from collections.abc import Sequence

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.planning.base import Situation
from gotl.control.planning.blocks import Blocks
from gotl.control.planning.program import Program
from gotl.core.signals import Array
from gotl.learning.equipment.emitter import storage_filters


class SupplyNeeds:
    """At full flow, zone `z` needs a supply of `idle_c[z] + per_heat_k[z] @ heat[z]` in each block.

    See `learning.emitter`. The rooms' temperatures are taken from the last plan.
    """

    def __init__(self, settings: ControllerSettings, blocks: Blocks) -> None:
        self._limits_c, self._blocks = (
            (settings.mpc.supply_min_c, settings.mpc.supply_max_c),
            blocks,
        )
        fading, filling = storage_filters(settings.mpc.horizon, settings.step_h)
        self._fading = fading @ blocks.mean.T
        # By the emitter's coefficient: of the heat itself, and then of each slow mean.
        self._of_heat = np.array([np.eye(blocks.count), *(blocks.mean @ filling @ blocks.spread)])

    def update(self, situations: Sequence[Situation], room_c: Array) -> None:
        emitters, count = (
            [situation.learner.emitter for situation in situations],
            self._blocks.count,
        )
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
        return self.needed_c(heat).max(axis=0).clip(*self._limits_c)

    def flow_per_heat(self, heat: Array, supply_c: Array) -> Array:
        """`[zone, block]`: times the heat, it is the share of full flow that gives it."""
        spare_k = np.maximum(supply_c - self.needed_c(heat), 0.0) + self._drop_k * heat
        return self._drop_k / np.maximum(spare_k, 1e-3)

    def require(self, program: Program) -> None:
        """No zone may need more than the supply, whose variables follow those of the heat."""
        zones, count = self.idle_c.shape
        rows = np.zeros((zones, count, zones + 1, count))
        rows[np.arange(zones), :, np.arange(zones)] = self.per_heat_k
        rows[:, :, zones] = -self._of_heat[0]
        program.limit(rows.reshape(zones * count, -1), -self.idle_c.ravel())


def add_product(
    program: Program, total: Array, weight: Array, last_kw: Array, last_c: Array, k_per_kw: float
) -> None:
    """The convex part of `Σ weight·Q·Ts` about the last plan, where `Q = total @ heat`.

    `Q·Ts = ¼·(a·Q + Ts/a)² − ¼·(a·Q − Ts/a)²`. The second square is linearised, which leaves the
    product's gradient, and the first square of the changes. It fits best where `a²` is the rise in
    supply that one more kW needs.
    """
    a = k_per_kw**0.5
    rows = np.concatenate((a * total, np.eye(len(weight)) / a), axis=1)
    program.add_squares(rows, a * last_kw + last_c / a, np.maximum(weight, 0.0) / 4)
    program.gradient[-len(weight) :] += weight * last_kw
