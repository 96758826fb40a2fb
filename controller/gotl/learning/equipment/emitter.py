"""How much heat a floor or a radiator gives, for a flow and a supply temperature.

Heat `u` is a share of `reference_kw`, and is about 1 at full flow and 45 °C. To give it with the
share `f` of full flow, the water must be warmer than the room by

    supply − room = drop·u/f + surface·u + stored · (slow means of u) + offset

The first term is the water's own cooling, the second the way from the pipe to the room, and the
third the warmth of the slab. The coefficients are learned where the heat is measured.
"""

import math
import operator
from collections.abc import Mapping

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.core.signals import Array, Zone
from gotl.core.state import Stateful
from gotl.learning.equipment.water import beta_kw_k, water_drop_k
from gotl.learning.recursive import RecursiveLeastSquares

REFERENCE_SUPPLY_C, REFERENCE_DROP_K = 45.0, 20.0
STORAGE_H = (1.5, 8.0)  # the time constants of the slow means
_START_K = (REFERENCE_DROP_K, 2.0, 2.0, 2.0, 0.0)  # a floor, whose water cools almost to the slab
_LEAST_K = np.array([5.0, 0.0, 0.0, 0.0, -2.0])
_COVARIANCE, _FORGETTING = 200.0, 0.995
_FLOWING = 0.05
_MAX_HEAT = 3.0
_MEMORY_H = 24.0  # of full output, for `full_kw`


class Emitter(Stateful):
    """One zone's heat.

    Attributes:
        full_kw: The heat at full output lately. It prices plans with a fixed supply temperature.
        seen_h: The hours of full output that it was learned from.
        reference_kw: The unit of `u`. Without a known full flow, the first measured heat sets it.
        stored: The slow means of `u`.
    """

    STATE = {
        "fit": "fit",
        "full_kw": "full_kw",
        "seen_h": "seen_h",
        "reference_kw": "reference_kw",
        "scaled": "scaled",
        "stored": "stored",
    }

    def __init__(self, zone: Zone, settings: ControllerSettings) -> None:
        self._beta_kw_k, self._step_h = beta_kw_k(zone, settings), settings.step_h
        self._rates = [1 - math.exp(-settings.step_h / hours) for hours in STORAGE_H]
        self.fit = RecursiveLeastSquares(np.array(_START_K), _COVARIANCE, _FORGETTING)
        self.full_kw = self.reference_kw = self._beta_kw_k * REFERENCE_DROP_K
        self.full_kw = zone.full_heat_kw or self.full_kw
        self.scaled = bool(zone.full_flow_kg_s or settings.mpc.beta_kw_k)
        self.seen_h, self.stored = 0.0, [0.0] * len(STORAGE_H)
        self.restored()

    def restored(self) -> None:
        if min(self.full_kw, self.reference_kw) <= 0:
            raise ValueError("the heat at full output must be positive.")
        coefficients = self.fit.at_least(_LEAST_K).tolist()
        self.drop_k, self.surface_k, *self.stored_k, self.offset_k = coefficients

    def metered_kw(self, measured: Mapping[str, float | None], flow: float) -> float:
        """From a heat meter, or else from the water's temperatures. NaN if there is neither."""
        heat_kw = measured.get("heat_kw")
        if heat_kw is not None and 0 <= heat_kw < 1e6:
            return heat_kw
        return self._beta_kw_k * flow * water_drop_k(measured, self._beta_kw_k)

    def learn_output(self, heat_kw: float, output: float) -> None:
        """Learn `full_kw` from a step at this share of full output."""
        if output > _FLOWING and heat_kw >= 0:
            self.seen_h = min(self.seen_h + output * self._step_h, _MEMORY_H)
            change_kw = output * self._step_h / self.seen_h * (heat_kw / output - self.full_kw)
            self.full_kw += max(change_kw, -0.99 * self.full_kw)  # a coarse meter may start with 0

    def as_heat(self, heat_kw: float, expected: float) -> float:
        """Measured heat as `u`, or the `expected` one if that cannot be."""
        if not self.scaled and heat_kw > 0 and expected > _FLOWING:
            self.reference_kw, self.scaled = heat_kw / expected, True
        heat = heat_kw / self.reference_kw
        return heat if self.scaled and heat < _MAX_HEAT else expected

    def learn_heat(self, heat: float, flow: float, supply_c: float, room_c: float) -> None:
        """Learn the coefficients from a step whose heat was measured."""
        if self.scaled and flow > _FLOWING and heat > 0:
            # Weighted by the flow, because the drop of a trickle is known poorly.
            line = np.array([[heat / flow, heat, *self.stored, 1.0, supply_c - room_c]]) * flow**0.5
            self.fit.update(line[:, :-1], line[:, -1])
            self.restored()

    def store(self, heat: float) -> None:
        """End a step with this heat."""
        self.stored = [x + r * (heat - x) for x, r in zip(self.stored, self._rates, strict=True)]

    def heat_at(self, flow: float, supply_c: float, room_c: float) -> float:
        """The heat that this share of full flow gives now."""
        if flow <= 0:
            return 0.0
        lift_k = max(supply_c - self._idle_c(room_c), 0.0)
        return min(lift_k / (self.drop_k / flow + self.surface_k), _MAX_HEAT)

    def supply_for(self, heat: float, room_c: float) -> float:
        """The supply temperature that gives this heat now, at full flow."""
        return self._idle_c(room_c) + (self.drop_k + self.surface_k) * heat

    def flow_for(self, heat: float, supply_c: float, room_c: float) -> float:
        """The share of full flow that gives this heat now, or 1 if none does."""
        spare_k = supply_c - self._idle_c(room_c) - self.surface_k * heat
        return self.drop_k * heat / max(spare_k, self.drop_k * heat) if heat > 0 else 0.0

    def _idle_c(self, room_c: float) -> float:
        """The supply temperature that would give no heat."""
        stored_k = sum(map(operator.mul, self.stored_k, self.stored))
        return room_c + stored_k + self.offset_k


def storage_filters(steps: int, step_h: float) -> tuple[Array, Array]:
    """`(fading, filling)`: slow mean `k` in step `t` is `fading[k, t]·now + filling[k, t] @ u`."""
    kept = np.exp(-step_h / np.array(STORAGE_H))[:, None]
    age = np.subtract.outer(np.arange(steps), np.arange(steps)) - 1
    filling = np.where(age >= 0, (1 - kept[:, None]) * kept[:, None] ** np.maximum(age, 0), 0.0)
    return kept ** np.arange(steps), filling
