"""A room that is heated through its thermostat: the plan's limits, and the set point to send."""

from collections.abc import Mapping

import numpy as np

from gotl.control.devices import thermostat
from gotl.control.devices.room import ComfortRange, Room
from gotl.control.planning.response import Gain, Response
from gotl.control.safety.guard import Limit
from gotl.core.actuators import COOLING_SETPOINT, SETPOINT
from gotl.core.signals import Array
from gotl.learning.filters import convolution

_OFF = (Limit.WARM, Limit.LAST_WARM, Limit.WINDOW)
_CLEAR_K = 0.2  # above the guard's floor, so that the thermostat holds it before the guard must
_FULL = 0.99
_FADING_H = np.array([0.1, 0.5, 1.0, 3.0, 10.0, 50.0])  # from the air to the building's mass
_SLAB_DELAY_H = 1.5  # a radiant unit's heat arrives late


class ThermostatRoom(Room):
    """Its limits are those of the thermostat, which hold in an empty room too."""

    needs_kappa = False
    _smoothed: tuple[Gain, Gain] | None = None  # as learned, and smoothed

    def respond(self, planned_c: Mapping[str, Array]) -> Response:
        response = super().respond(planned_c)
        if not (self._smoothed and self._smoothed[0] is response.gain):
            self._smoothed = response.gain, _smoothed(response.gain, self.settings.step_h)
        return response._replace(gain=self._smoothed[1])

    def comfort(self, response: Response) -> ComfortRange:
        """A step must end as warm as it had to be, and as the next one has to be."""
        low_c, high_c = self._setpoint_limits_c()
        low_c[1:] = np.minimum(np.maximum(low_c[:-1], low_c[1:]), high_c[1:])
        return ComfortRange(low_c, high_c, np.ones(len(low_c)))

    def commands(self, is_held_back: bool, is_blocked: bool) -> dict[str, float]:
        """The planned temperature, within the limits. Without a plan it is the wished set point."""
        active, guard, settings = self.active, self.guard, self.settings
        if active.reason in _OFF or is_blocked:
            return {SETPOINT.name: thermostat.OFF_C}
        low_c, high_c = self._setpoint_limits_c()
        setpoint_c = wished_c = self.outlook.setpoint_c.item(0)
        if active.plan:
            setpoint_c, heat = low_c[:2].max(), active.heat.item(active.step)
            planned_c = min(active.room_c.item(active.step), high_c.item(1))
            # A plan without heat only expects the room to stay warm, and that must not be bought.
            if heat > 0 and self._may_pay(low_c):
                setpoint_c = max(setpoint_c, planned_c)
            if (is_held_back or active.may_cool) and heat < _FULL:  # or it would take the rest
                setpoint_c = min(setpoint_c, planned_c)
        setpoint_c = min(setpoint_c, high_c.item(0))
        if settings.mpc.guard:
            floor_c = guard.floor_c(wished_c) + guard.cold * settings.guard.release_k + _CLEAR_K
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
        kept_c = np.minimum(wished_c, settings.guard.minimum_c + _CLEAR_K)
        low_c = np.where(outlook.presence >= 0.5, np.maximum(low_c, kept_c), kept_c)
        top_c = wished_c.max() + settings.comfort.above_k
        high_c = thermostat.below_cooling(top_c, wished_c, outlook.series[COOLING_SETPOINT])
        return np.minimum(low_c, high_c), high_c

    def _may_pay(self, low_c: Array) -> bool:
        """Whether heat can be dearer later, or more is wanted then.

        If not, a warmer room only loses more, and a plan that asks for it rests on its errors.
        """
        return bool(self.active.may_store or low_c.max() > low_c[:2].max())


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
