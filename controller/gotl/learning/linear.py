"""The linear model of a room, rolled forward on its own outputs."""

from dataclasses import dataclass

import numpy as np

from gotl.core.signals import Array, Input
from gotl.learning.features import ROOM_C, centres
from gotl.native import kernels


@dataclass(frozen=True, eq=False, slots=True)
class LinearModel:
    """`y[t] = coefficients · (rows t-lags .. t-1, 1)`, in physical units.

    A row is the room temperature and then `inputs`.
    """

    inputs: tuple[Input, ...]
    lags: int
    coefficients: Array

    @classmethod
    def from_centred(cls, inputs: tuple[Input, ...], lags: int, theta: Array) -> "LinearModel":
        """From coefficients that act on signals less their centres."""
        intercept = theta[-1] + ROOM_C - theta[:-1] @ np.tile(centres(inputs), lags)
        return cls(inputs, lags, np.append(theta[:-1], intercept))

    @classmethod
    def persistence(cls, inputs: tuple[Input, ...], lags: int) -> "LinearModel":
        """The temperature stays as it is."""
        coefficients = np.zeros(lags * (1 + len(inputs)) + 1)
        coefficients[(lags - 1) * (1 + len(inputs))] = 1.0
        return cls(inputs, lags, coefficients)

    def predict(self, window: Array) -> Array:
        """The room temperature in each row after the first `lags`, from the inputs alone."""
        return kernels.rollout(self.coefficients, window, self.lags, len(window) - self.lags)

    def pulse_response_k(self, steps: int, column: int = 1) -> Array:
        """What one step of an input at 1 adds at each step's end. The default is the heating."""
        window = np.zeros((self.lags + steps, 1 + len(self.inputs)))
        window[self.lags - 1, column] = 1.0
        homogeneous = self.coefficients.copy()
        homogeneous[-1] = 0.0
        return kernels.rollout(homogeneous, window, self.lags, steps)
