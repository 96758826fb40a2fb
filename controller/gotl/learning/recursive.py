"""Recursive least squares with forgetting."""

import functools

import numpy as np

from gotl.core.signals import Array
from gotl.core.state import Stateful
from gotl.learning.carry_over import NEW, Places, moved_sums
from gotl.native import kernels

_NEW_INFORMATION = 10.0  # on a new regressor's coefficient being 0: that of a few samples
_identity = functools.cache(np.eye)


class RecursiveLeastSquares(Stateful):
    """In information form, a block of samples at a time.

    Plain forgetting lets the covariance grow without limit along any direction that the data
    leave still, such as a constant inlet temperature. Here the information decays towards its
    initial value and not towards zero, so the covariance stays positive and never passes its start.
    """

    STATE = {"theta": "theta", "information": "information"}

    def __init__(self, theta: Array, covariance: float, forgetting: float) -> None:
        self.theta = theta
        self._floor = 1 / covariance
        self.information = np.eye(len(theta)) / covariance
        self._forgetting = forgetting

    def update(self, x: Array, y: Array) -> None:
        if not len(y):
            return
        updated = kernels.recursive(
            self.theta, self.information, x, y, self._forgetting, self._floor
        )
        if updated:
            self.theta, self.information = updated

    def at_least(self, least: Array) -> Array:
        """The fit, with coefficients below `least` held there, and the rest making up for that."""
        theta, held = self.theta, self.theta < least
        while np.count_nonzero(below := theta < least):
            # A held coefficient's row says how far it moves. The others keep the gradient at 0.
            held |= below
            system = np.where(held[:, None], _identity(len(least)), self.information)
            moved = np.linalg.solve(system, held * (least - self.theta))
            theta = np.where(held, least, self.theta + moved)
        return theta

    def carry_over(self, old: "RecursiveLeastSquares", places: Places) -> None:
        """Go on from a fit of other regressors. Those that stay make up for those that go."""
        self.information = moved_sums(old.information, places, _NEW_INFORMATION)
        explained = np.where(places == NEW, 0.0, (old.information @ old.theta)[places])
        self.theta = np.asarray(np.linalg.solve(self.information, explained), dtype=np.float64)

    def restored(self) -> None:
        eigenvalues = np.linalg.eigvalsh(self.information)
        if eigenvalues[-1] <= 0 or eigenvalues[0] < -1e-9 * eigenvalues[-1]:
            raise ValueError("the information matrix is zero or has a negative eigenvalue.")
