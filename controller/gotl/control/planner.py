"""Turns a zone's models, history and forecast into a planning problem."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from gotl.config.controller import ControllerSettings
from gotl.control.daily import cop
from gotl.control.forecast_reader import forecast_names
from gotl.control.problem import Problem, Switching
from gotl.core.signals import WATER_KG_M3, WATER_KJ_KG_K, Array, Zone
from gotl.learning.linear import LinearModel
from gotl.learning.outlet import FLOW_LAGS, ROOM_LAGS, OutletModel
from gotl.learning.physical import convolution
from gotl.learning.predictors import Predictor
from gotl.native import kernels

# For a plant that does not state its flow. The drop is learned from its heat, so it cancels.
_NOMINAL_BETA_KW_K = 1 / 3
_ZERO_AND_ONE = np.array([0.0, 1.0])
Index = NDArray[np.intp]


def beta_kw_k(zone: Zone, settings: ControllerSettings) -> float:
    from_flow = (zone.full_flow_kg_s or 0.0) * WATER_KJ_KG_K
    return settings.mpc.beta_kw_k or from_flow or _NOMINAL_BETA_KW_K


def pump_kw(flow_kg_s: float | Array, settings: ControllerSettings) -> float | Array:
    return settings.mpc.gamma_kw_s_m3 * flow_kg_s / WATER_KG_M3


class Planner:
    def __init__(
        self, zone: Zone, settings: ControllerSettings, predictor: Predictor, outlet: OutletModel
    ) -> None:
        self._zone, self._settings = zone, settings
        self._predictor, self._outlet = predictor, outlet
        self._steps, self._six_hours = settings.mpc.horizon, round(6 / settings.step_h)
        self._names = forecast_names(zone)
        self._ahead = [
            (column, self._names.index(signal.name))
            for column, signal in enumerate(zone.inputs, 1)
            if signal.known_ahead
        ]
        # κ/12 for half-hour steps, whatever the horizon, so that κ keeps its meaning.
        self._comfort_weight = settings.mpc.kappa / self._six_hours
        self._kwh_per_k = beta_kw_k(zone, settings) * settings.step_h
        self._pump_kwh = pump_kw(zone.full_flow_kg_s or 0.0, settings) * settings.step_h
        self._window = np.empty((predictor.lags + self._steps, len(zone.columns)))
        self._places: tuple[Index, Index] | None = None
        self._prices: object = None  # what `_costs` was made for
        self.stale = True  # set it when a model has learned
        self.gain_k = self.peak_k = math.nan

    def assume_past(self, past: Array, table: Array) -> None:
        """Before any step has ended, the first forecast values stand in for the missing lags."""
        for column, source in self._ahead:
            past[:, column] = table[0, source]

    def problem(
        self, past: Array, table: Array, switching: Switching, neighbours: Mapping[int, Array]
    ) -> Problem:
        """`neighbours` holds planned temperatures by column. Other neighbours stay as they are."""
        given = kernels.packed(past, table, _ZERO_AND_ONE)
        self._places = of_window, of_known = self._places or self._places_in_given(past, table)
        self._window = window = np.frombuffer(given).take(of_window)
        for column, planned_c in neighbours.items():
            window[self._predictor.lags :, column] = planned_c
        free_c = self._respond(window)
        cost_of_known, cross = self._priced(table, window)
        cost = kernels.product(cost_of_known, given + kernels.packed(free_c), of_known)
        low_c = high_c = table[1:, 0]
        if self._settings.mpc.track == "band":
            comfort = self._settings.comfort
            low_c, high_c = low_c - comfort.below_k, high_c + comfort.above_k
        weight = self._comfort_weight * table[1:, 2]
        return Problem(free_c, self._gain, weight, low_c, high_c, cost, cross, switching)

    def _places_in_given(self, past: Array, table: Array) -> tuple[Index, Index]:
        """Where the unheated window and the outlet model's regressors come from.

        The values are numbered in the order past, table, 0, 1, unheated temperatures. Laying them
        out once leaves one `take` for each plan.
        """
        zero, lags = past.size + table.size, self._predictor.lags
        before = np.arange(past.size).reshape(past.shape)
        ahead = np.arange(past.size, zero).reshape(table.shape)
        window = np.concatenate((before[-lags:], np.repeat(before[-1:], self._steps, axis=0)))
        future = window[lags - 1 :]
        future[:, 1] = zero
        for column, source in self._ahead:
            future[:, column] = ahead[:, source]
        free = zero + 2 + np.arange(self._steps - 1)
        return window, np.r_[before[-ROOM_LAGS:, 0], free, before[-FLOW_LAGS - 1 : -1, 1], zero + 1]

    def _priced(self, table: Array, window: Array) -> tuple[Array, Array]:
        """The cost of each step's flow as a map of the regressors, and of each pair of flows."""
        price = heat_price = table[:-1, 1]
        if self._settings.heat_pump:
            outdoor_c = window[-self._steps - 1 : -1, self._zone.columns.index("outdoor_c")]
            heat_price = price / cop(self._settings.heat_pump, outdoor_c)
        if (prices := (price.tobytes(), heat_price.tobytes())) != self._prices:
            of_known = heat_price[:, None] * self._heat_of_known
            of_known[:, -1] += price * self._pump_kwh
            self._prices = prices
            self._costs = of_known, heat_price[:, None] * self._heat_of_flows
        return self._costs

    def planned_window(self, flows: Array) -> Array:
        """The last problem's window, with these flows."""
        window = self._window.copy()
        window[self._predictor.lags - 1 : -1, 1] = flows
        return window

    def _respond(self, window: Array) -> Array:
        """The temperatures without heating. It also brings the effect of heating up to date."""
        model = getattr(self._predictor, "model", None)
        if isinstance(model, LinearModel):
            if self.stale:
                pulse = model.pulse_response_k(max(self._steps, self._six_hours))
                self._set_gain(convolution(pulse[: self._steps]), pulse.cumsum())
                self.stale = False
            return model.predict(window)
        # The guard judges six hours of heating, so a shorter window is held at its last row.
        steps, lags = max(self._steps, self._six_hours), self._predictor.lags
        longer = np.pad(window, ((0, steps - self._steps), (0, 0)), mode="edge")
        answers = []
        for pulse in np.eye(steps + 1, steps, -1):
            longer[lags - 1 : -1, 1] = pulse
            answers.append(np.array(self._predictor.predict(longer.copy())))
        free_c, *pulsed = answers
        gain = np.tril((np.array(pulsed) - free_c).T)
        self._set_gain(gain[: self._steps, : self._steps], gain.sum(axis=1))
        return free_c[: self._steps]

    def _set_gain(self, gain: Array, heated_k: Array) -> None:
        self._gain = gain
        self.gain_k, self.peak_k = heated_k[: self._six_hours].item(-1), abs(heated_k).max().item()
        room, flows, constant = self._outlet.matrices(self._steps)
        of_known = np.concatenate(
            (room, flows[:, :FLOW_LAGS], np.full((self._steps, 1), constant)), 1
        )
        of_flows = room[:, ROOM_LAGS:] @ gain[:-1] + flows[:, FLOW_LAGS:]
        self._heat_of_known = self._kwh_per_k * of_known
        self._heat_of_flows = self._kwh_per_k * of_flows
        self._prices = None
