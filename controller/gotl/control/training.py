"""Scores a zone's predictor once an interval, and then teaches it and the outlet's model."""

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.sensing.history import History
from gotl.learning.equipment.outlet import FLOW_LAGS, OutletModel
from gotl.learning.predictors import Predictor
from gotl.learning.predictors.scoring import Score, score

_FIRST_ERROR_K, _MAX_ERROR_K, _ERROR_RATE = 0.5, 10.0, 0.1
_STILL_K = 0.5  # over the whole history


class Training:
    """`error_k` is the predictor's recent score."""

    def __init__(
        self, settings: ControllerSettings, predictor: Predictor, outlet: OutletModel
    ) -> None:
        self._predictor, self._outlet = predictor, outlet
        self.interval = settings.learning.interval_steps
        self._idle_limit = settings.learning.idle_days * 24 / settings.step_h
        self.error_k = _FIRST_ERROR_K

    def learn(self, history: History, idle_steps: int, is_held: bool = False) -> Score | None:
        """Score the interval that has ended, and learn from it. A thermostat's room `is_held`."""
        rows, water = history.measured()
        window = rows[-self._predictor.lags - self.interval :]
        result = score(self._predictor, window)
        if result and result.rmse_k < _MAX_ERROR_K:  # one wild forecast must not count for days
            capped_k = min(result.rmse_k, 2 * self.error_k + 0.1)
            self.error_k += _ERROR_RATE * (capped_k - self.error_k)
        # A summer says nothing about heating, and would push the winter out of memory.
        # A room that its thermostat holds still is fitted best by heating that does nothing.
        is_still = is_held and np.ptp(history.room_c) < _STILL_K
        if idle_steps <= self._idle_limit and not is_still:
            self._predictor.learn(window)
            self._outlet.learn(water[-FLOW_LAGS - self.interval - 1 : -1])
        return result
