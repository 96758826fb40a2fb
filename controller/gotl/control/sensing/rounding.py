"""Estimates a room's temperature between the steps of a coarse thermometer."""

import math

import numpy as np

from gotl.core.signals import Array
from gotl.core.state import Stateful

_COARSE_K = 0.15  # a finer step is lost in the model's own error
_LEAST_REPEATS, _MEMORY_H = 0.1, 24.0
_LEAST_NOISE_K = 0.05  # in half an hour
_FAR = 4.0  # standard deviations


class Rounding(Stateful):
    """A Kalman filter whose measurement is an interval: the room lies within half a step of it.

    Attributes:
        repeats: The running share of readings that equal the one before. A fine thermometer in
            a fast room shows only large changes too, but never repeats itself.
        variance_k2: Of the latest estimate.
    """

    STATE = {"repeats": "repeats", "variance_k2": "variance_k2"}

    def __init__(self, step_h: float) -> None:
        self._rate, self._least_k2 = step_h / _MEMORY_H, _LEAST_NOISE_K**2 * step_h / 0.5
        self.repeats = self.variance_k2 = 0.0

    def restored(self) -> None:
        if self.variance_k2 < 0:
            raise ValueError("the variance is negative.")

    def is_needed(self, repeated: bool, resolution_k: float) -> bool:
        """Whether the thermometer is coarse. It is called with each believed reading."""
        self.repeats += self._rate * (repeated - self.repeats)
        return self.repeats > _LEAST_REPEATS and resolution_k > _COARSE_K

    def refine(
        self, room_c: Array, predicted_c: float, resolution_k: float, noise_k2: float
    ) -> None:
        """Replace the reading at the end of `room_c` by an estimate, and adjust those before it.

        `noise_k2` is the variance of the model's error in one step. Without the adjustment, a
        model would take each correction for a trend.
        """
        reading_c, half_k = room_c.item(-1), resolution_k / 2
        prior_k2 = self.variance_k2 + max(noise_k2, self._least_k2)
        carried = self.variance_k2 / prior_k2
        mean_c, self.variance_k2 = _truncated_normal(
            predicted_c, prior_k2, reading_c - half_k, reading_c + half_k
        )
        room_c[-1] = mean_c
        correction_k = min(max(mean_c - predicted_c, -half_k), half_k)
        room_c[:-1] += correction_k * carried ** np.arange(len(room_c) - 1, 0, -1)


def _truncated_normal(mean: float, variance: float, low: float, high: float) -> tuple[float, float]:
    """The mean and the variance of a normal distribution, given that it lies in a range."""
    deviation = math.sqrt(variance)
    mean = min(max(mean, low - _FAR * deviation), high + _FAR * deviation)
    a, b = (low - mean) / deviation, (high - mean) / deviation
    mass = (math.erf(b / math.sqrt(2)) - math.erf(a / math.sqrt(2))) / 2
    at_a, at_b = (math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / mass for z in (a, b))
    shift = at_a - at_b
    return mean + deviation * shift, variance * max(1 + a * at_a - b * at_b - shift**2, 0.0)
