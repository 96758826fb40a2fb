"""A room as the plan sees it: what its heat does, what that takes, and what is comfortable."""

import functools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.devices.valve import Valve
from gotl.control.learner import Learner
from gotl.control.planning.active_plan import ActivePlan
from gotl.control.planning.plan import NoPlan
from gotl.control.planning.response import Response, RoomModel
from gotl.control.safety.guard import Guard
from gotl.control.sensing.forecast_reader import Outlook
from gotl.control.terms.comfort import comfort_limits_c
from gotl.core.signals import Array, Zone
from gotl.learning.equipment.water import beta_kw_k, pump_kw

_MARGIN_H = 2.0
_NORMAL_90 = 1.645


class ComfortRange(NamedTuple):
    """From now to the horizon's end: the temperatures that cost nothing, and their share of κ."""

    low_c: Array
    high_c: Array
    share: Array


class Room:
    """A room whose heat can be any share of its full heat.

    Its zone's control sets `outlook` in each step, and `kappa` before each plan.
    """

    needs_kappa = True  # whether too small a κ leaves it cold
    outlook: Outlook
    kappa: float

    def __init__(
        self, zone: Zone, settings: ControllerSettings, learner: Learner, guard: Guard
    ) -> None:
        self.zone, self.settings, self.learner, self.guard = zone, settings, learner, guard
        self.model = RoomModel(zone, settings, learner.predictor)
        self.valve, self.active = Valve(settings.mpc), ActivePlan(settings.mpc.horizon)
        self.pump_kw = pump_kw(zone.full_flow_kg_s or 0.0, settings)  # at full flow

    @property
    def least_price_rise(self) -> float:
        """By what share of itself the price must rise, for heat to be stored ahead of that."""
        return 0.0

    def respond(self, planned_c: Mapping[str, Array]) -> Response:
        """The room's future beside the temperatures that are planned in other zones.

        Raises:
            NoPlan: If the guard does not trust the model.
        """
        response = self.model.respond(self.learner.history, self.outlook, planned_c)
        if doubt := self.guard.check_model(self.learner, response):
            raise NoPlan(doubt)
        return response

    def full_kw(self, free_c: Array) -> Array:
        """The heat at a heating of 1 in each coming step, without heating in those before it."""
        return np.full(len(free_c), self.learner.delivery.unit_kw)

    def kw_now(self, heat: float) -> float:
        """The heat of the coming step, at this heating."""
        return heat * self.learner.delivery.unit_kw

    def pulse_kw(self) -> float:
        """The least heat with which it can start."""
        return self.kw_now(self.valve.least) if self.zone.has_valve else 0.0

    def heat_kw(self, heat: Array, room_c: Array) -> Array:
        """The heat of the coming steps under a plan."""
        return heat * self.learner.delivery.unit_kw

    def last_heat_kw(self) -> float:
        """The heat that the same model gives for the step that has ended."""
        return max(self.learner.delivery.heat_kw, 0.0)

    def outdoor_c(self) -> Array:
        """In each step of the horizon."""
        if (ahead_c := self.outlook.series.get("outdoor_c")) is not None:
            return ahead_c[:-1]
        return np.full(self.settings.mpc.horizon, self.learner.outdoor_c)

    def comfort(self, response: Response) -> ComfortRange:
        outlook, settings = self.outlook, self.settings
        low_c, high_c = outlook.bounds_c or comfort_limits_c(outlook.setpoint_c, settings)
        if settings.mpc.band_margin:
            margin_k = np.fmin(self._margin_k(response), (high_c - low_c) / 2)
            low_c, high_c = low_c + margin_k, high_c - margin_k
        return ComfortRange(low_c, high_c, outlook.presence)

    def spread_k(self, response: Response, heating: Array) -> Array | None:
        """The half-widths of 90% intervals around a plan, if the predictor gives them."""
        spread = getattr(self.model.predictor, "spread", None)
        return spread(self.model.with_heating(response.window, heating)) if spread else None

    def commands(self, is_held_back: bool, is_blocked: bool) -> dict[str, float]:
        """For its actuators besides the valve. `is_held_back` by a limit that the rooms share."""
        return {}

    def _margin_k(self, response: Response) -> Array:
        steps = np.arange(1, len(response.free_c) + 1)
        spread_k = self.spread_k(response, np.zeros(len(steps)))
        if spread_k is None:  # an error that grows as a random walk's, to match the recent scores
            middle = (self.settings.learning.interval_steps + 1) / 2
            spread_k = _NORMAL_90 * self.learner.training.error_k * np.sqrt(steps / middle)
        # Later errors are met by later plans, so only the first hours' error needs a margin.
        margin_k = spread_k[np.minimum(steps, round(_MARGIN_H / self.settings.step_h)) - 1]
        return np.concatenate(([0.0], margin_k))


class OnOffRoom(Room):
    """The paper's room. While its valve is open it takes `β·drop`, by the model of the outlet."""

    def full_kw(self, free_c: Array) -> Array:
        history = self.learner.history
        drop_k = self.learner.outlet.free_drop_k(history.room_c, history.heating[:-1], free_c)
        return self._beta_kw_k * drop_k

    def kw_now(self, heat: float) -> float:
        return heat and heat * max(self.full_kw(np.array([self.learner.room_c])).item(), 0.0)

    def pairs_kw(self, gain_k: Array) -> Array:
        """`[t, s]`: what heating in step `s` adds to `full_kw` in step `t`."""
        return self._beta_kw_k * self.learner.outlet.effect_k(gain_k)

    def heat_kw(self, heat: Array, room_c: Array) -> Array:
        by_slab = self.pairs_kw(np.zeros((len(heat), len(heat))))  # `room_c` holds the rest
        return heat * np.maximum(self.full_kw(room_c) + by_slab @ heat, 0.0)

    def last_heat_kw(self) -> float:
        learner, history = self.learner, self.learner.history
        before = history.room_c[:-1], history.heating[:-2], history.room_c[-1:]
        drop_k = max(learner.outlet.free_drop_k(*before).item(), 0.0)
        return self._beta_kw_k * drop_k * min(max(learner.delivery.heating, 0.0), 1.0)

    @functools.cached_property
    def _beta_kw_k(self) -> float:
        return beta_kw_k(self.zone, self.settings)
