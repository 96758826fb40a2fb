"""A room that is heated through its thermostat: the plan's limits, and the set point to send."""

import math
from collections.abc import Mapping

import numpy as np

from gotl.control.devices import thermostat
from gotl.control.devices.room import ComfortRange, Room
from gotl.control.planning.response import Gain, Response
from gotl.control.safety.guard import CLEAR_K, Limit
from gotl.core.actuators import COOLING_SETPOINT, SETPOINT
from gotl.core.signals import Array
from gotl.learning.filters import convolution

_OFF = (Limit.WARM, Limit.LAST_WARM, Limit.WINDOW)
_YOUNG_H, _SURE_RISE = 96.0, 1.5  # such a rise pays even if only 40% of the heat comes back
_FULL = 0.99
_FADING_H = np.array([0.1, 0.5, 1.0, 3.0, 10.0, 50.0])  # from the air to the building's mass
_SLAB_DELAY_H = 1.5  # a radiant unit's heat arrives late


class ThermostatRoom(Room):
    """Its limits are those of the thermostat, which hold in an empty room too."""

    needs_kappa = False
    _smoothed: tuple[Gain, Gain] | None = None  # as learned, and smoothed

    @property
    def least_price_rise(self) -> float:
        """A young model takes the air for a slab, and expects too much stored heat back."""
        return _SURE_RISE if self.learner.steps * self.settings.step_h < _YOUNG_H else 0.0

    def respond(self, planned_c: Mapping[str, Array]) -> Response:
        response = super().respond(planned_c)
        if not (self._smoothed and self._smoothed[0] is response.gain):
            self._smoothed = response.gain, _smoothed(response.gain, self.settings.step_h)
        return response._replace(gain=self._smoothed[1])

    def comfort(self, response: Response) -> ComfortRange:
        """A step must end as warm as it had to be, and ready for the next one."""
        low_c, high_c = self._setpoint_limits_c()
        low_c[1:] = np.minimum(self._ready_c(low_c), high_c[1:])
        return ComfortRange(low_c, high_c, np.ones(len(low_c)))

    def commands(self, is_held_back: bool, is_blocked: bool) -> dict[str, float]:
        """The planned temperature, within the limits. Without a plan it is the wished set point."""
        active, guard, settings = self.active, self.guard, self.settings
        if active.reason in _OFF or is_blocked:
            return {SETPOINT.name: thermostat.OFF_C}
        low_c, high_c = self._setpoint_limits_c()
        setpoint_c = wished_c = self.outlook.setpoint_c.item(0)
        if active.plan:
            setpoint_c, heat = self._ready_c(low_c).item(0), active.heat.item(active.step)
            planned_c = min(active.room_c.item(active.step), high_c.item(1))
            # A plan without heat only expects the room to stay warm, and that must not be bought.
            if heat > 0:
                setpoint_c = max(setpoint_c, min(planned_c, self._paying_c(low_c)))
            if (is_held_back or active.may_cool) and heat < _FULL:  # or it would take the rest
                setpoint_c = min(setpoint_c, planned_c)
        setpoint_c = min(setpoint_c, high_c.item(0))
        if settings.mpc.guard:
            floor_c = guard.floor_c(wished_c) + guard.cold * settings.guard.release_k + CLEAR_K
            setpoint_c = min(max(setpoint_c, floor_c), guard.ceiling_c(wished_c))
        return {SETPOINT.name: thermostat.in_range(setpoint_c)}

    def _setpoint_limits_c(self) -> tuple[Array, Array]:
        """The lowest and the highest set point to send, in each step of the outlook.

        An empty room may cool to the guard's minimum, but not below its own set-back. A room may be
        warmed to the top of the band of its highest set point, since that warmth is kept for later.
        """
        outlook, settings = self.outlook, self.settings
        wished_c = outlook.setpoint_c
        low_c = thermostat.lowest_c(wished_c, settings)
        kept_c = np.minimum(wished_c, settings.guard.minimum_c + CLEAR_K)
        low_c = np.where(outlook.presence >= 0.5, np.maximum(low_c, kept_c), kept_c)
        top_c = wished_c.max() + settings.comfort.above_k
        high_c = thermostat.below_cooling(top_c, wished_c, outlook.series[COOLING_SETPOINT])
        return np.minimum(low_c, high_c), high_c

    def _ready_c(self, low_c: Array) -> Array:
        """The lowest temperature at the end of each step.

        A room that follows a set-up at once is not warmed ahead of it. One that was left to cool
        is back at its wished set point when people come, as under its own controls.
        """
        ahead_c = low_c[1:]
        if not self.learner.falls_behind:
            ahead_c = np.minimum(ahead_c, self.outlook.setpoint_c[:-1])
        return np.maximum(low_c[:-1], ahead_c)

    def _paying_c(self, low_c: Array) -> float:
        """The highest set point that can pay: any if heat is dearer later, else a later limit.

        A warmer room only loses more, and a plan that asks for it rests on its errors.
        """
        if self.active.may_store:
            return math.inf
        later_c = float(low_c.max())
        return later_c if self.learner.falls_behind else min(later_c, self.outlook.setpoint_c[0])


def _smoothed(gain: Gain, step_h: float) -> Gain:
    """Fits the effect of a step's heat with a sum of smooth, positive shapes.

    Under a thermostat the heat answers the room, and a system may cycle. A model that has learned
    from that tends to ring, and a plan would try to profit from the ringing.
    """
    from scipy.optimize import lsq_linear  # slow to import

    hours = np.arange(len(gain.matrix_k))[:, None] * step_h
    fading = np.exp(-hours / _FADING_H)
    shapes = np.hstack([fading, fading[:, -2:] * (1 - np.exp(-hours / _SLAB_DELAY_H))])
    weights = lsq_linear(shapes, gain.matrix_k[:, 0], (0, np.inf), "bvls").x
    return gain._replace(matrix_k=convolution(shapes @ weights))
