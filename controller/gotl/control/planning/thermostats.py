"""Plans the heat of zones that are heated through their thermostats."""

import copy
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.optimize import lsq_linear

from gotl.config.controller import ControllerSettings
from gotl.control.devices import setpoint
from gotl.control.planning.base import NoPlan, Planner, Situation
from gotl.control.planning.continuous import ContinuousPlanner
from gotl.control.planning.problem import Plan
from gotl.control.planning.response import Gain, Response
from gotl.core.signals import Array, Zone
from gotl.learning.equipment.electricity import Electricity
from gotl.learning.filters import convolution

_FADING_H = np.array([0.1, 0.5, 1.0, 3.0, 10.0, 50.0])  # from the air to the building's mass
_SLAB_DELAY_H = 1.5  # a radiant unit's heat arrives late


class ThermostatPlanner:
    """Gives each such zone a continuous plan of its own, and leaves the rest to `valves`.

    Their models do not name each other, so a building's work grows only with its number of zones.
    """

    def __init__(
        self,
        zones: Sequence[Zone],
        settings: ControllerSettings,
        electricity: Electricity,
        valves: Planner | None,
    ) -> None:
        self._settings, self._valves = settings, valves
        in_band = settings.mpc.model_copy(update={"track": "band", "heating": "modulating"})
        banded = settings.model_copy(update={"mpc": in_band})
        self._planners = {zone.name: ContinuousPlanner(banded, electricity) for zone in zones}
        self._smoothers = {zone.name: _Smoother(settings) for zone in zones}

    def plan(self, situations: Mapping[str, Situation]) -> dict[str, Plan | NoPlan]:
        rest = {name: one for name, one in situations.items() if name not in self._planners}
        plans = dict(self._valves.plan(rest)) if self._valves else {}
        for name, planner in self._planners.items():
            if name in situations:
                held = _Held.of(situations[name], self._settings, self._smoothers[name])
                plans |= planner.plan({name: held})
                if isinstance(plan := plans[name], Plan):
                    plan.warning = ""  # however small κ is, the thermostat keeps the room warm
        return plans


class _Smoother:
    """Fits the effect of a step's heat with a sum of smooth, positive shapes.

    Under a thermostat the heat answers the room, and a system may cycle. A model that has learned
    from that tends to ring, and a plan would try to profit from the ringing.
    """

    def __init__(self, settings: ControllerSettings) -> None:
        hours = np.arange(settings.mpc.horizon)[:, None] * settings.step_h
        fading = np.exp(-hours / _FADING_H)
        self._shapes = np.hstack([fading, fading[:, -2:] * (1 - np.exp(-hours / _SLAB_DELAY_H))])
        self._last: tuple[Gain, Gain] | None = None  # as learned, and smoothed

    def smoothed(self, gain: Gain) -> Gain:
        if not (self._last and self._last[0] is gain):
            weights = lsq_linear(self._shapes, gain.matrix_k[:, 0], (0, np.inf), "bvls").x
            self._last = gain, gain._replace(matrix_k=convolution(self._shapes @ weights))
        return self._last[1]


class _Held(Situation):
    """A situation whose limits are those of the thermostat, which hold in an empty room too."""

    _limits_c: tuple[Array, Array]
    _smoother: _Smoother

    @classmethod
    def of(cls, situation: Situation, settings: ControllerSettings, smoother: _Smoother) -> "_Held":
        low_c, high_c = setpoint.limits_c(situation.outlook, settings)
        outlook = copy.copy(situation.outlook)
        outlook.presence = np.ones(len(low_c))  # the predictor's input stays as it is
        held = cls(*situation._replace(outlook=outlook))
        held._limits_c = np.minimum(np.maximum(low_c[:-1], low_c[1:]), high_c[1:]), high_c[1:]
        held._smoother = smoother
        return held

    def respond(self, planned_c: Mapping[str, Array]) -> Response:
        response = super().respond(planned_c)
        return response._replace(gain=self._smoother.smoothed(response.gain))

    def limits_c(self, response: Response, settings: ControllerSettings) -> tuple[Array, Array]:
        return self._limits_c
