"""Keeps 90% intervals honest, whatever the errors' distribution."""

import numpy as np

from gotl.core.signals import Array
from gotl.core.state import Stateful

_MISSES = 0.1
_NORMAL_QUANTILE = 1.645
_SHARED_RATE, _OWN_RATE = 0.15, 0.04
# The first intervals also move the factors by the errors' size, at a rate that fades over so many
# steps. Misses alone would take weeks to narrow an interval that starts too wide.
_FIRST_RATE, _FIRST_STEPS = 0.7, 120.0
_USUAL_SIZE, _MOST_EXCESS = 0.5, 1.5  # the root mean square of the errors, in half-widths
_LIMIT = 4.0  # of the logarithm, so that a long freak spell is soon forgotten


class Calibration(Stateful):
    """A factor on the model's standard deviation for each lead time.

    A miss widens it and a hit narrows it, by steps that balance at one miss in ten.
    """

    STATE = {"log_factors": "log_factors"}

    def __init__(self, leads: int) -> None:
        self.log_factors = np.zeros(leads)

    def half_widths(self, deviation_k: Array) -> Array:
        """Leads beyond the last that is scored take its factor."""
        logs = self.log_factors.take(np.arange(len(deviation_k)), mode="clip")
        return _NORMAL_QUANTILE * np.exp(logs) * deviation_k

    def update(self, error_k: Array, half_width_k: Array, steps: int) -> None:
        """NaN marks an outcome that was not measured. So many `steps` were measured before."""
        excess = np.zeros_like(self.log_factors)
        own = (np.abs(error_k) > half_width_k) - _MISSES * np.isfinite(error_k)
        excess[: len(own)] = own[: len(excess)]
        moved = self.log_factors + _SHARED_RATE * excess.mean() + _OWN_RATE * excess
        if len(sizes := (error_k / half_width_k)[np.isfinite(error_k)]):
            size = np.sqrt(np.mean(sizes**2)) / _USUAL_SIZE
            moved += _FIRST_RATE / (1 + steps / _FIRST_STEPS) ** 2 * min(size - 1, _MOST_EXCESS)
        self.log_factors = moved.clip(-_LIMIT, _LIMIT)

    def restored(self) -> None:
        if np.abs(self.log_factors).max() > _LIMIT:
            raise ValueError(
                "the calibration factors of the prediction intervals are out of range."
            )
