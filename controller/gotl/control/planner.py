"""Turns a zone's models, history and forecast into a planning problem."""

import math
from collections.abc import Mapping
from datetime import datetime

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.daily import cop, setpoints_c
from gotl.control.problem import Problem, Switching
from gotl.control.types import Forecast
from gotl.learning.linear import LinearModel
from gotl.learning.outlet import FLOW_LAGS, ROOM_LAGS, OutletModel
from gotl.learning.physical import convolution
from gotl.learning.predictors import Predictor
from gotl.signals import WATER_KG_M3, WATER_KJ_KG_K, Array, Zone

# For a plant that does not state its flow. The drop is learned from its heat, so it cancels.
_NOMINAL_BETA_KW_K = 1 / 3


def beta_kw_k(zone: Zone, settings: ControllerSettings) -> float:
    from_flow = (zone.full_flow_kg_s or 0.0) * WATER_KJ_KG_K
    return settings.mpc.beta_kw_k or from_flow or _NOMINAL_BETA_KW_K


def pump_kw(flow_kg_s: float | Array, settings: ControllerSettings) -> float | Array:
    return settings.mpc.gamma_kw_s_m3 * flow_kg_s / WATER_KG_M3


def forecast_names(zone: Zone) -> tuple[str, ...]:
    ahead = (signal.name for signal in zone.inputs if signal.known_ahead)
    return tuple(dict.fromkeys(("setpoint_c", "price", "presence", *ahead)))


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
        self.stale = True  # set it when a model has learned
        self.gain_k = self.peak_k = math.nan

    def table(self, forecast: Forecast, present: Array, time: datetime) -> Array:
        """The forecast in the order of `forecast_names`, with safe values for unknown ones."""
        count = self._steps + 1
        table = forecast.values[:count]
        if forecast.names == self._names and len(table) == count and math.isfinite(table.sum()):
            return table
        wish = self._settings.comfort.of(self._zone.name)
        otherwise: dict[str, float | Array] = dict(zip(self._zone.columns, present, strict=True))
        otherwise["setpoint_c"] = setpoints_c(wish, time, count, self._settings.step_minutes)
        otherwise["price"] = otherwise["presence"] = 1.0
        scheduled = {"presence", "setpoint_c" if wish.schedule or wish.weekend else ""}
        return np.column_stack(
            [forecast.filled(n, count, otherwise[n], hold=n not in scheduled) for n in self._names]
        )

    def assume_past(self, past: Array, table: Array) -> None:
        """Before any step has ended, the first forecast values stand in for the missing lags."""
        for column, source in self._ahead:
            past[:, column] = table[0, source]

    def problem(
        self, past: Array, table: Array, switching: Switching, neighbours: Mapping[int, Array]
    ) -> Problem:
        """`neighbours` holds planned temperatures by column. Other neighbours stay as they are."""
        window, lags = self._window, self._predictor.lags
        window[:lags] = past[-lags:]
        window[lags:] = past[-1]
        future = window[lags - 1 :]
        future[:, 1] = 0.0
        for column, source in self._ahead:
            future[:, column] = table[:, source]
        for column, planned_c in neighbours.items():
            future[1:, column] = planned_c
        free_c = self._respond(window)

        known = np.concatenate((past[-ROOM_LAGS:, 0], free_c[:-1], past[-FLOW_LAGS - 1 : -1, 1]))
        heat_kwh = self._heat_of_known.dot(known) + self._heat_constant
        low_c = high_c = table[1:, 0]
        if self._settings.mpc.track == "band":
            comfort = self._settings.comfort
            low_c, high_c = low_c - comfort.below_k, high_c + comfort.above_k
        price = heat_price = table[:-1, 1]
        if self._settings.heat_pump:
            outdoor_c = future[:-1, self._zone.columns.index("outdoor_c")]
            heat_price = price / cop(self._settings.heat_pump, outdoor_c)
        return Problem(
            free_c,
            self._gain,
            self._comfort_weight * table[1:, 2],
            low_c,
            high_c,
            heat_price * heat_kwh + price * self._pump_kwh,
            heat_price[:, None] * self._heat_of_flows,
            switching,
        )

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
        probes = np.eye(self._steps + 1, self._steps, -1)
        free_c, *pulsed = (
            np.array(self._predictor.predict(self.planned_window(b))) for b in probes
        )
        gain = np.tril((np.array(pulsed) - free_c).T)
        self._set_gain(gain, gain.sum(axis=1))
        return free_c

    def _set_gain(self, gain: Array, heated_k: Array) -> None:
        self._gain = gain
        self.gain_k, self.peak_k = heated_k[: self._six_hours].item(-1), abs(heated_k).max().item()
        room, flows, constant = self._outlet.matrices(self._steps)
        of_known = np.concatenate((room, flows[:, :FLOW_LAGS]), axis=1)
        of_flows = room[:, ROOM_LAGS:] @ gain[:-1] + flows[:, FLOW_LAGS:]
        self._heat_of_known = self._kwh_per_k * of_known
        self._heat_of_flows = self._kwh_per_k * of_flows
        self._heat_constant = self._kwh_per_k * constant
