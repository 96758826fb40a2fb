"""The predictors of the room temperature.

A window is an array with a row per step and a column per entry of `Zone.columns`. Its first
`lags` rows are the past, and end with the latest measured temperature.
"""

from typing import Protocol

from gotl.core.signals import Array


class Predictor(Protocol):
    """Two methods. Planning is quickest, and exact, if `predict` is affine in the heating.

    Optional: `alpha`, a weight to record; `spread(window)`, the half-widths of 90% intervals
    around `predict(window)`; `model`, a `LinearModel` that makes planning quicker.
    """

    lags: int

    def predict(self, window: Array) -> Array:
        """The room temperature of each row after the first `lags`, where it is NaN or stale."""
        ...

    def learn(self, window: Array) -> None:
        """Take in an interval that has ended. NaN marks unknown values."""
        ...
