"""What a predictor expects of a room over the horizon, as a function of the heating."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.forecast_reader import Outlook
from gotl.control.history import History
from gotl.core.signals import HEATING, Array, Zone
from gotl.learning.filters import convolution
from gotl.learning.linear import LinearModel
from gotl.learning.predictors import Predictor


class Gain(NamedTuple):
    """The effect of heating on the room."""

    matrix_k: Array  # [t, s]: what full heating in step s adds at the end of step t
    six_hours_k: float  # what six hours of it add
    peak_k: float  # the most that it adds, or takes away, at any time


class Response(NamedTuple):
    """Step `t` ends at the temperature `(free_c + gain.matrix_k @ heating)[t]`."""

    free_c: Array
    gain: Gain
    window: Array  # the predictor's rows, without heating


class RoomModel:
    """Asks a zone's predictor about the future. Call `learned` when the predictor has changed."""

    def __init__(self, zone: Zone, settings: ControllerSettings, predictor: Predictor) -> None:
        self.predictor = predictor
        self._steps, self._six_hours = settings.mpc.horizon, round(6 / settings.step_h)
        self._column = {name: column for column, name in enumerate(zone.columns)}
        self._known_ahead = [signal.name for signal in zone.inputs if signal.known_ahead]
        self._gain: Gain | None = None

    def learned(self) -> None:
        self._gain = None

    def assume_past(self, history: History, outlook: Outlook) -> None:
        """Before any step has ended, let the first forecast values stand in for the past."""
        for name in self._known_ahead:
            history.rows[:, self._column[name]] = outlook.series[name][0]

    def respond(
        self, history: History, outlook: Outlook, neighbours_c: Mapping[str, Array]
    ) -> Response:
        """The room's future. Inputs that are neither forecast nor in `neighbours_c` are held."""
        lags, column = self.predictor.lags, self._column
        window = np.empty((lags + self._steps, len(column)))
        window[:lags], window[lags:] = history.rows[-lags:], history.rows[-1]
        from_now = window[lags - 1 :]
        from_now[:, column[HEATING.name]] = 0.0
        for name in self._known_ahead:
            from_now[:, column[name]] = outlook.series[name]
        for name, planned_c in neighbours_c.items():
            from_now[1:, column[name]] = planned_c
        model = getattr(self.predictor, "model", None)
        if not isinstance(model, LinearModel):
            return self._probe(window)
        if self._gain is None:
            pulse_k = model.pulse_response_k(max(self._steps, self._six_hours))
            self._gain = self._gain_of(convolution(pulse_k))
        return Response(model.predict(window), self._gain, window)

    def neighbour_effect(self, name: str) -> Array:
        """`[t, s]`: what 1 K more in a neighbour at the end of step `s` adds at the end of `t`.

        It is 0 for a predictor without a linear model, which would have to be asked too often.
        """
        model, pulse = getattr(self.predictor, "model", None), np.zeros(self._steps)
        if isinstance(model, LinearModel):
            pulse[1:] = model.pulse_response_k(self._steps, self._column[name])[:-1]
        return convolution(pulse)

    def with_heating(self, window: Array, heating: Array) -> Array:
        """A copy of the window, with this heating from now on."""
        heated = window.copy()
        heated[self.predictor.lags - 1 : -1, self._column[HEATING.name]] = heating
        return heated

    def _probe(self, window: Array) -> Response:
        """Find the effect of each step's heating by asking, for a predictor without a model."""
        # The guard judges six hours of heating, so a shorter window is held at its last row.
        steps = max(self._steps, self._six_hours)
        longer = np.pad(window, ((0, steps - self._steps), (0, 0)), mode="edge")
        free_c, *pulsed_c = (
            np.array(self.predictor.predict(self.with_heating(longer, pulse)))
            for pulse in np.eye(steps + 1, steps, -1)
        )
        gain = self._gain_of(np.tril((np.array(pulsed_c) - free_c).T))
        return Response(free_c[: self._steps], gain, window)

    def _gain_of(self, matrix_k: Array) -> Gain:
        heated_k = matrix_k.sum(axis=1).tolist()
        planned_k = matrix_k[: self._steps, : self._steps]
        return Gain(planned_k, heated_k[self._six_hours - 1], max(map(abs, heated_k)))
