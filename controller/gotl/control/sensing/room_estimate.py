"""Uses the room's model where its thermometer is missing, coarse or still."""

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.sensing.history import History
from gotl.control.sensing.room_sensor import RoomSensor
from gotl.control.sensing.rounding import Rounding
from gotl.core.signals import PLAUSIBLE, Array
from gotl.learning.predictors import Predictor

_MAX_ESTIMATED_K_H = 10.0


class RoomEstimate:
    """Each method corrects the latest room temperatures of the history.

    `steps` are for how many the room's temperature has been an estimate.
    """

    def __init__(
        self, settings: ControllerSettings, predictor: Predictor, history: History, room: RoomSensor
    ) -> None:
        self._predictor, self._history, self._room = predictor, history, room
        self._step_h, self._six_hours = settings.step_h, round(6 / settings.step_h)
        self._interval = settings.learning.interval_steps
        self.rounding, self.steps = Rounding(settings.step_h), room.bridge_steps

    @property
    def is_blind(self) -> bool:
        """Whether the model has stood in for the thermometer for as long as it may."""
        return self.steps > self._room.bridge_steps

    def stand_in(self, has_past: bool) -> None:
        """Replace a reading that is not believed."""
        if has_past:
            self._history.room_c[-1] = self._rollout_c(1).item()
        self._history.doubt(1)
        self.steps += 1

    def close_gap(self) -> None:
        """The thermometer is back, so join the estimates to its reading."""
        if self.is_blind:
            self._history.repeat_backwards(-1, known=False)
        else:
            self._history.interpolate(self.steps)
        self.steps = 0

    def refine(self, error_k: float) -> None:
        """Place the room within a coarse thermometer's step. `error_k` is the model's score."""
        room, rounding = self._room, self.rounding
        if rounding.is_needed(room.same_steps > 0, room.resolution_k):
            step_k2 = 2 * error_k**2 / (self._interval + 1)  # as if its errors were a random walk
            recent_c = self._history.room_c[-self._six_hours :]
            rounding.refine(recent_c, self._rollout_c(1).item(), room.resolution_k, step_k2)

    def check_unchanged(self, heating: float, outdoor_c: float, error_k: float) -> None:
        """Find out whether the room should have moved while its reading has not."""
        room, history = self._room, self._history
        steps = min(room.same_steps, self._six_hours)
        expected_c = self._rollout_c(steps)
        change_k = expected_c.item(-1) - history.room_c.item(-steps - 1)
        room.expect(change_k, steps, heating, outdoor_c, error_k)
        if room.stuck:
            history.room_c[-steps:] = expected_c
            history.doubt(room.same_steps)

    def _rollout_c(self, steps: int) -> Array:
        """The model's temperatures in the last steps, kept to what a room can do."""
        window = self._history.rows[-self._predictor.lags - steps :].copy()
        start_c, reach_k = window[-steps - 1, 0], _MAX_ESTIMATED_K_H * self._step_h * steps
        room_c = np.nan_to_num(self._predictor.predict(window), nan=start_c)
        return room_c.clip(start_c - reach_k, start_c + reach_k).clip(*PLAUSIBLE["room"])
