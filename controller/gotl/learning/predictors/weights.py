"""GOTL's rule for the weight of the source model. It takes any loss."""

import math

import numpy as np
from numpy.typing import ArrayLike

from gotl.core.state import Stateful


class WeightRule(Stateful):
    """GOTL's rule for α, the weight of a source model against a target model, for any loss.

    It accumulates the loss of every candidate weight. After each interval, α moves one step on the
    grid if a neighbour has a lower total.

    Args:
        step: Spacing of the grid of weights from 0 to 1.
        start: Initial α.
        forgetting: Forgetting factor per interval for the accumulated losses.
        cap: Cap on one interval's loss.

    Attributes:
        grid: Candidate weights, as an array.
    """

    STATE = {"risk": "risk", "index": "index"}

    def __init__(
        self,
        step: float = 0.025,
        start: float = 1.0,
        forgetting: float = 1.0,
        cap: float = math.inf,
    ) -> None:
        moves = round(1 / step)
        self.grid = np.arange(moves + 1) / moves
        self.risk = np.zeros(moves + 1)
        self.index = round(start * moves)
        self._forgetting, self._cap = forgetting, cap

    @property
    def alpha(self) -> float:
        """Current weight of the source model."""
        return self.index / (len(self.grid) - 1)

    def update(self, losses: ArrayLike) -> None:
        """Add one interval's `losses`, one for each weight in `grid`, and move α."""
        # fmin also turns the NaN of an overflowed rollout into the cap.
        self.risk = self._forgetting * self.risk + np.fmin(losses, self._cap)
        here = self.index
        nearby = (here, max(here - 1, 0), min(here + 1, len(self.grid) - 1))
        self.index = min(nearby, key=self.risk.item)  # the first of equals, so ties stay

    def restored(self) -> None:
        if self.index >= len(self.grid):
            raise ValueError(
                "the index of α, the weight of the source model, lies outside the grid of its "
                "values."
            )
