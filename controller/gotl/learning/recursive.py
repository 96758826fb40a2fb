"""Recursive least squares with forgetting."""

import numpy as np

from gotl.signals import Array
from gotl.state import Stateful


class RecursiveLeastSquares(Stateful):
    """In information form, a block of samples at a time.

    Plain forgetting lets the covariance grow without limit along any direction that the data
    leave still, such as a constant inlet temperature. Here the information decays towards its
    initial value and not towards zero, so the covariance stays positive and never passes its start.
    """

    STATE = ("theta", "information")

    def __init__(self, theta: Array, covariance: float, forgetting: float) -> None:
        self.theta = theta
        self._floor = np.eye(len(theta)) / covariance
        self.information = self._floor.copy()
        self._forgetting = forgetting

    def update(self, x: Array, y: Array) -> None:
        if not len(y):
            return
        weighted = x.T * self._forgetting ** np.arange(len(y) - 1.0, -1, -1)
        kept = self._forgetting ** len(y)
        information = kept * self.information + (1 - kept) * self._floor + weighted @ x
        try:
            theta = self.theta + np.linalg.solve(information, weighted @ (y - x @ self.theta))
        except np.linalg.LinAlgError:  # samples so large that the floor is lost in rounding
            return
        if theta @ theta < 1e30:
            self.theta, self.information = theta, information

    def restored(self) -> None:
        eigenvalues = np.linalg.eigvalsh(self.information)
        if eigenvalues[-1] <= 0 or eigenvalues[0] < -1e-9 * eigenvalues[-1]:
            raise ValueError("the information matrix is not positive.")
