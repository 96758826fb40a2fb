"""Estimates the temperatures of floor and envelope, which nobody measures, and forecasts from them.

A Kalman filter runs over a window's past. It starts with both in balance with that past's means.
The filter is linear in the rows, so it is kept as one matrix, which serves any window.
"""

from dataclasses import dataclass

import numpy as np

from gotl.core.signals import Array, Input
from gotl.learning.linear import LinearModel
from gotl.learning.predictors.rc.network import AIR, Dynamics

START_K2 = np.array([0.01, 1.0, 0.25])  # how far off each node may be at the window's start


def gains(system: Dynamics, steps: int) -> Array:
    """`[step, set, node]`: the share of a surprise in the reading that each node takes."""
    a, a_t = system.a, system.a.transpose(0, 2, 1).copy()
    noise_k2, sensor_k2 = system.process_k2[:, None] * np.eye(3), system.sensor_k2[:, None]
    covariance, found = np.diag(START_K2), np.empty((steps, len(a), 3))
    for gain in found:
        covariance = a @ covariance @ a_t + noise_k2
        with_air = covariance[:, AIR]
        np.divide(with_air, with_air[:, :1] + sensor_k2, out=gain)
        covariance = covariance - gain[:, :, None] * with_air[:, None]
    return found


def estimator(system: Dynamics, lags: int) -> Array:
    """`[set, node]`: the weights of `(the rows, 1)` in the temperatures at the last row's start."""
    gain = gains(system, lags - 1)[..., None]
    corrected = np.eye(3) - gain * np.eye(3)[AIR]
    carried = corrected @ system.a
    left = np.empty((lags, *system.a.shape))  # what is left at the end of each row's estimate
    left[-1] = np.eye(3)
    for row in range(lags - 2, -1, -1):
        np.matmul(left[row + 1], carried[row], out=left[row])
    hidden = np.arange(3) != AIR
    weights = np.repeat([left[0] * hidden @ system.balance / lags], lags, axis=0)
    weights[-1, ..., 1:] = 0.0  # the last row's inputs have not acted yet
    weights[:-1, ..., 1:] *= lags / (lags - 1)
    weights[:-1] += left[1:] @ corrected @ system.b
    weights[0, ..., 0] += left[0, ..., AIR]
    weights[1:, ..., :1] += left[1:] @ gain
    by_row = weights[..., :-1].transpose(1, 2, 0, 3).reshape(len(system.a), 3, -1)
    return np.concatenate([by_row, weights[..., -1].sum(axis=0)[..., None]], axis=2)


def forecasts(system: Dynamics, lags: int, windows: Array) -> Array:
    """`[set, step, window]`: the air's temperature in each row after the first `lags`."""
    weights, past = estimator(system, lags), windows[:, :lags].reshape(len(windows), -1)
    nodes_c = weights[..., :-1] @ past.T + weights[..., -1:]
    ahead = windows[:, lags - 1 : -1].transpose(1, 2, 0)
    air_c = np.empty((len(system.a), len(ahead), len(windows)))
    for step, rows in enumerate(ahead):
        nodes_c = system.a @ nodes_c + system.b[..., :-1] @ rows + system.b[..., -1:]
        air_c[:, step] = nodes_c[:, AIR]
    return air_c


@dataclass(frozen=True, eq=False, slots=True)
class FilteredModel(LinearModel):
    """Its `coefficients` give the next step. Longer forecasts carry the nodes' temperatures on."""

    a: Array
    b: Array
    weights: Array  # of the `estimator`

    @classmethod
    def of(cls, inputs: tuple[Input, ...], lags: int, system: Dynamics) -> "FilteredModel":
        """From the first set of parameters."""
        a, b, weights = system.a[0], system.b[0], estimator(system, lags)[0]
        coefficients = a[AIR] @ weights
        coefficients[-b.shape[1] :] += b[AIR]
        return cls(inputs, lags, coefficients, a, b, weights)

    def nodes_c(self, window: Array) -> Array:
        """Air, floor and envelope at the latest measurement."""
        return self.weights[:, :-1] @ window[: self.lags].ravel() + self.weights[:, -1]

    def predict(self, window: Array) -> Array:
        added_k = window[self.lags - 1 : -1, 1:] @ self.b[:, 1:-1].T + self.b[:, -1]
        return self._air(self.nodes_c(window), added_k)

    def pulse_response_k(self, steps: int, column: int = 1) -> Array:
        return self._air(np.zeros(3), np.outer(np.arange(steps) == 0, self.b[:, column]))

    def _air(self, nodes: Array, added: Array) -> Array:
        for row in added:
            row += self.a.dot(nodes)
            nodes = row
        return added[:, AIR].copy()
