"""What a planner is given, and what it returns."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from gotl.control.forecast_reader import Outlook
from gotl.control.guard import Guard
from gotl.control.learner import Learner
from gotl.control.problem import Plan, Switching
from gotl.control.response import Response, RoomModel
from gotl.core.signals import Array, Zone, neighbour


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

    def respond(self, planned_c: Mapping[str, Array]) -> Response:
        """The room's future beside the temperatures that are planned in other zones.

        Raises:
            NoPlan: If the guard does not trust the model.
        """
        inputs = {neighbour(zone): room_c for zone, room_c in planned_c.items()}
        neighbours_c = {s.name: room_c for s, room_c in inputs.items() if s in self.zone.inputs}
        response = self.model.respond(self.learner.history, self.outlook, neighbours_c)
        if doubt := self.guard.check_model(self.learner.room_c, response):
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
