"""Scores a zone's predictor once an interval, and then teaches it and the outlet's model."""

from gotl.config.controller import ControllerSettings
from gotl.control.sensing.history import History
from gotl.learning.equipment.outlet import FLOW_LAGS, OutletModel
from gotl.learning.predictors import Predictor
from gotl.learning.predictors.scoring import Score, score

_FIRST_ERROR_K, _MAX_ERROR_K, _ERROR_RATE = 0.5, 10.0, 0.1


class Training:
    """`error_k` is the predictor's recent score."""

    def __init__(
        self, settings: ControllerSettings, predictor: Predictor, outlet: OutletModel
    ) -> None:
        self._predictor, self._outlet = predictor, outlet
        self.interval = settings.learning.interval_steps
        self._idle_limit = settings.learning.idle_days * 24 / settings.step_h
        self.error_k = _FIRST_ERROR_K

    def learn(self, history: History, idle_steps: int) -> Score | None:
        """Score the interval that has ended, and then learn from it."""
        rows, water = history.measured()
        window = rows[-self._predictor.lags - self.interval :]
        result = score(self._predictor, window)
        if result and result.rmse_k < _MAX_ERROR_K:  # one wild forecast must not count for days
            capped_k = min(result.rmse_k, 2 * self.error_k + 0.1)
            self.error_k += _ERROR_RATE * (capped_k - self.error_k)
        # A summer says nothing about heating, and would push the winter out of memory.
        if idle_steps <= self._idle_limit:
            self._predictor.learn(window)
            self._outlet.learn(water[-FLOW_LAGS - self.interval - 1 : -1])
        return result
