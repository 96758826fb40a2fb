"""What a predictor expects of a room over the horizon, as a function of the heating."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.sensing.forecast_reader import Outlook
from gotl.control.sensing.history import History
from gotl.core.signals import HEATING, Array, Zone, neighbour
from gotl.learning.filters import convolution
from gotl.learning.linear import LinearModel
from gotl.learning.predictors import Predictor

WEAK_GAIN_K = 1.0  # six hours of any heater that suits its room add more
_EXACT_K = 1e-6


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
    is_affine: bool = True  # or else that holds only near the heating that it was made for


class RoomModel:
    """Asks a zone's predictor about the future. Call `learned` when the predictor has changed."""

    def __init__(self, zone: Zone, settings: ControllerSettings, predictor: Predictor) -> None:
        self.zone, self.predictor = zone, predictor
        self.neighbours = {  # the column of each, by its zone's name
            signal.name.removesuffix("_c"): column
            for column, signal in enumerate(zone.inputs, 1)
            if signal == neighbour(signal.name.removesuffix("_c"))
        }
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
            if name in self.neighbours:
                from_now[1:, self.neighbours[name]] = planned_c
        model = getattr(self.predictor, "model", None)
        if not isinstance(model, LinearModel):
            return self._probe(window)
        if self._gain is None:
            pulse_k = model.pulse_response_k(max(self._steps, self._six_hours))
            self._gain = self._gain_of(convolution(pulse_k), pulse_k.cumsum())
        return Response(model.predict(window), self._gain, window)

    def neighbour_pulse(self, name: str) -> Array:
        """What 1 K more in that zone at the end of a step adds at the end of each from then on.

        It is 0 for a predictor without a linear model, which would have to be asked too often.
        """
        model, pulse = getattr(self.predictor, "model", None), np.zeros(self._steps)
        if isinstance(model, LinearModel):
            pulse[1:] = model.pulse_response_k(self._steps, self.neighbours[name])[:-1]
        return pulse

    def with_heating(self, window: Array, heating: Array) -> Array:
        """A copy of the window, with this heating from now on."""
        heated = window.copy()
        heated[self.predictor.lags - 1 : -1, self._column[HEATING.name]] = heating
        return heated

    def predict(self, window: Array, heating: Array) -> Array:
        """The predictor's own temperatures under this heating."""
        return np.array(self.predictor.predict(self.with_heating(window, heating)))

    def holds_for(self, response: Response, heating: Array) -> bool:
        """Whether the predictor is affine, for all that the probe and this heating show."""
        if isinstance(getattr(self.predictor, "model", None), LinearModel):
            return True
        shift_k = self.through(response, heating).free_c - response.free_c
        return response.is_affine and np.abs(shift_k).max() < _EXACT_K

    def through(self, response: Response, heating: Array) -> Response:
        """The response, shifted so that it is exact for this heating."""
        room_c = self.predict(response.window, heating)
        return response._replace(free_c=room_c - response.gain.matrix_k @ heating)

    def about(self, response: Response, heating: Array, change: float = 1.0) -> Response:
        """The response that is exact for this heating, and for a `change` in any one step of it."""
        room_c, matrix_k = self._secants(response.window, heating, change)
        gain = response.gain._replace(matrix_k=matrix_k)
        return Response(room_c - matrix_k @ heating, gain, response.window, is_affine=False)

    def _secants(self, window: Array, heating: Array, change: float) -> tuple[Array, Array]:
        room_c, changes = self.predict(window, heating), np.where(heating < 0.5, change, -change)
        changed_c = np.array([self.predict(window, heating + one) for one in np.diag(changes)])
        return room_c, np.tril((changed_c - room_c).T / changes)

    def _probe(self, window: Array) -> Response:
        """Find the effect of each step's heating by asking, for a predictor without a model."""
        # The guard judges six hours of heating, so a shorter window is held at its last row.
        steps = max(self._steps, self._six_hours)
        longer = np.pad(window, ((0, steps - self._steps), (0, 0)), mode="edge")
        free_c, matrix_k = self._secants(longer, np.zeros(steps), 1.0)
        heated_k = self.predict(longer, np.ones(steps)) - free_c
        is_affine = bool(np.abs(heated_k - matrix_k.sum(axis=1)).max() < _EXACT_K)
        return Response(free_c[: self._steps], self._gain_of(matrix_k, heated_k), window, is_affine)

    def _gain_of(self, matrix_k: Array, heated_k: Array) -> Gain:
        planned_k = matrix_k[: self._steps, : self._steps]
        return Gain(planned_k, heated_k.item(self._six_hours - 1), np.abs(heated_k).max().item())
