"""Moves a fitted model to the nearest one that is stable, and in which heating warms.

"Nearest" is measured with the posterior covariance, so the move is one that the data object to
least, and the other coefficients make up for it.
"""

import numpy as np
from scipy.linalg import lapack

from gotl.core.signals import Array
from gotl.learning.filters import convolution
from gotl.learning.slow import LAGS, Basis
from gotl.native import kernels

_SLOWEST_H = 1000.0  # the longest time constant of a room left to itself
# Below the guard's limit, so that heating that really does nothing is still found out.
_LEAST_GAIN_K_H = 0.005


def is_stable(feedback: Array) -> bool:
    """The Schur–Cohn test of `y[t] = feedback · (y[t-1], y[t-2], ...)`."""
    a, b = convolution(np.concatenate(((1.0,), -feedback[:-1]))), convolution(feedback[::-1])
    return not lapack.dpotrf(a @ a.T - b @ b.T)[1]


def echo(feedback: Array, steps: int) -> Array:
    """What is left of a disturbance of 1 K, in its own step and in each later one."""
    past = np.zeros((len(feedback) + steps, 1))
    past[len(feedback) - 1] = 1.0
    later = kernels.rollout(np.append(feedback[::-1], 0.0), past, len(feedback), steps)
    return np.concatenate(((1.0,), later[:-1]))


class Physics:
    def __init__(self, basis: Basis, step_h: float) -> None:
        by_lag = basis.matrix[:, :-1].reshape(basis.size, LAGS, basis.width)[:, ::-1]
        self._room = np.ascontiguousarray(by_lag[:, :, 0].T)
        self._leak = step_h / _SLOWEST_H
        # One lag from each of the room's stretches, and the sum of all lags, fix the feedback.
        own = basis.nearest[basis.columns == 0]
        self._fixing = np.vstack([self._room.sum(axis=0), self._room[own[1:] - 1]])
        self._steps = round(6 / step_h)
        self._heated = np.cumsum(by_lag[:, :, 1].T, axis=0)
        hours = np.arange(1, self._steps + 1) * step_h
        self._least_k = _LEAST_GAIN_K_H * np.append(hours, step_h)

    def feedback(self, theta: Array) -> Array:
        """The coefficients of `y[t-1], y[t-2], ...` in `y[t]`."""
        feedback = self._room @ theta
        feedback[0] += 1.0
        return feedback

    def nearest(self, theta: Array, root: Array) -> Array:
        """`root` is the lower Cholesky factor of the inverse of the posterior covariance."""
        if self._fixing[0] @ theta > -self._leak or not is_stable(self.feedback(theta)):
            theta = self._stable(theta, _inverse(root))
        gains = self._gains(theta)
        if (gains @ theta < self._least_k).any():
            theta = self._warming(theta, gains, _inverse(root))
        return theta

    def _gains(self, theta: Array) -> Array:
        """Times `theta`: what heating has added after each step, and then its lasting input."""
        response = convolution(echo(self.feedback(theta), self._steps))
        return np.vstack([response @ self._heated[: self._steps], self._heated[-1]])

    def _stable(self, theta: Array, spread: Array) -> Array:
        """Give the room a leak, then fade its older lags. Without them it is always stable."""
        leak = self._fixing[0]
        if (excess := leak @ theta + self._leak) > 0:
            direction = spread @ (leak @ spread)
            theta = theta - direction * excess / (leak @ direction)
        values = self._fixing @ theta
        moves = spread @ np.linalg.pinv(self._fixing @ spread)
        plain = np.zeros_like(values)
        plain[0] = max(values[0], -1.0)
        for share in np.linspace(0, 1, 11):
            faded = theta + moves @ (share * (plain - values))
            if is_stable(self.feedback(faded)):
                break
        return faded

    def _warming(self, theta: Array, gains: Array, spread: Array) -> Array:
        """With the feedback held, the gains are linear: this is a least-distance problem."""
        from scipy.optimize import nnls  # slow to import, and seldom needed

        held = np.linalg.qr((self._fixing @ spread).T, mode="complete")[0]
        free = spread @ held[:, len(self._fixing) :]
        system = np.vstack([(gains @ free).T, self._least_k - gains @ theta])
        wanted = np.eye(len(system))[-1]
        residual = system @ nnls(system, wanted, maxiter=1000)[0] - wanted
        return theta - free @ residual[:-1] / residual[-1]


def _inverse(root: Array) -> Array:
    """A matrix `S` with `SSᵀ` the covariance."""
    return np.tril(lapack.dtrtri(root, lower=True)[0]).T
