"""What a planner is given, and what it returns."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.learner import Learner
from gotl.control.planning.active_plan import ActivePlan
from gotl.control.planning.problem import Plan, Switching
from gotl.control.planning.response import Response, RoomModel
from gotl.control.safety.guard import Guard
from gotl.control.sensing.forecast_reader import Outlook
from gotl.control.terms.comfort import comfort_limits_c, comfort_weight
from gotl.core.signals import Array, Zone, neighbour

_MARGIN_H = 2.0
_NORMAL_90 = 1.645


class NoPlan(Exception):
    """A zone cannot be planned. The message is the reason that its user sees."""


class Situation(NamedTuple):
    """All that is known of a zone when a plan is due."""

    zone: Zone
    learner: Learner
    model: RoomModel
    outlook: Outlook
    switching: Switching
    guard: Guard
    active: ActivePlan
    kappa: float

    @property
    def last_heat(self) -> Array:
        """The heat of the last plan, from the coming step on. Its end is held."""
        heat = self.active.heat
        return heat.take(np.arange(len(heat)) + self.active.step, mode="clip")

    def weight(self, step_h: float) -> Array:
        """Of the squared distance from the limits, at the end of each step."""
        return comfort_weight(self.kappa, step_h) * self.outlook.presence[1:]

    def outdoor_c(self, response: Response) -> Array:
        """In each step of the horizon."""
        return response.window[-len(response.free_c) - 1 : -1, self.zone.columns.index("outdoor_c")]

    def limits_c(self, response: Response, settings: ControllerSettings) -> tuple[Array, Array]:
        """The lowest and the highest temperature that cost nothing, at the end of each step."""
        low_c, high_c = comfort_limits_c(self.outlook.setpoint_c[1:], settings)
        if bounds_c := self.outlook.bounds_c:
            low_c, high_c = bounds_c[0][1:], bounds_c[1][1:]
        if not settings.mpc.band_margin:
            return low_c, high_c
        steps = np.arange(1, len(low_c) + 1)
        spread_k = self.spread_k(response, np.zeros(len(steps)))
        if spread_k is None:  # an error that grows as a random walk's, to match the recent scores
            middle = (settings.learning.interval_steps + 1) / 2
            spread_k = _NORMAL_90 * self.learner.error_k * np.sqrt(steps / middle)
        # Later errors are met by later plans, so only the first hours' error needs a margin.
        margin_k = spread_k[np.minimum(steps, round(_MARGIN_H / settings.step_h)) - 1]
        margin_k = np.fmin(margin_k, (high_c - low_c) / 2)
        return low_c + margin_k, high_c - margin_k

    def respond(self, planned_c: Mapping[str, Array]) -> Response:
        """The room's future beside the temperatures that are planned in other zones.

        Raises:
            NoPlan: If the guard does not trust the model.
        """
        inputs = {neighbour(zone): room_c for zone, room_c in planned_c.items()}
        neighbours_c = {s.name: room_c for s, room_c in inputs.items() if s in self.zone.inputs}
        response = self.model.respond(self.learner.history, self.outlook, neighbours_c)
        if doubt := self.guard.check_model(self.learner, response):
            raise NoPlan(doubt)
        return response

    def spread_k(self, response: Response, heating: Array) -> Array | None:
        """The half-widths of 90% intervals around a plan, if the predictor gives them."""
        spread = getattr(self.model.predictor, "spread", None)
        return spread(self.model.with_heating(response.window, heating)) if spread else None


class Planner(Protocol):
    def plan(self, situations: Mapping[str, Situation]) -> Mapping[str, Plan | NoPlan]:
        """A plan for each of these zones. Zones that the guard has taken are left out."""
        ...
