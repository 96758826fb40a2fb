"""Forecasts while a window still reaches back before the first measurement.

Those rows are copies of the first. They say nothing of the heat in the slab, so the house is
taken to have been in balance, and what that gets wrong is learned as offsets that fade out.
"""

from dataclasses import dataclass

import numpy as np

from gotl.core.signals import Array
from gotl.learning.bayes.physical import echo
from gotl.learning.filters import convolution
from gotl.learning.linear import LinearModel
from gotl.learning.slow import FINE, LAGS

_NEAREST, _FARTHEST = np.array(FINE[1:]).T
OFFSETS = len(_NEAREST)
# Before anything is measured, "it stays as it is" is about as good a guess as the sources'.
_FIRST_TRUST = 0.4


def unseen_shares(unseen: int, steps: int) -> Array:
    """For each forecast step, how much of each slow mean lies in the first `unseen` rows."""
    seen = LAGS - unseen + np.arange(steps)[:, None]
    return ((_FARTHEST - seen) / (_FARTHEST - _NEAREST + 1)).clip(0, 1)


@dataclass(frozen=True, eq=False, slots=True)
class FirstDay(LinearModel):
    """`unseen` is the number of copied rows at the interval's start. Later windows have fewer."""

    offsets_k: Array
    unseen: int

    @property
    def _trust(self) -> float:
        return _FIRST_TRUST if self.unseen == LAGS - 1 else 1.0

    def balancing_heating(self, row: Array) -> float:
        """The heating that would keep the room as it is in this row."""
        lasting = self.coefficients[:-1].reshape(LAGS, -1).sum(axis=0)
        unheated = row.copy()
        unheated[1] = 0.0
        needed = (row[0] - lasting @ unheated - self.coefficients[-1]) / lasting[1]
        return float(np.clip(needed, 0, 1))

    def predict(self, window: Array) -> Array:
        copies = window[:LAGS] == window[0]
        copies[-1, 1] = True  # the present row's heating belongs to the plan
        unseen = int(np.clip(np.cumprod(copies.all(axis=1)).sum() - 1, 0, self.unseen))
        balanced, steps = window.copy(), len(window) - LAGS
        balanced[:unseen, 1] = self.balancing_heating(window[0])
        feedback = self.coefficients[:-1].reshape(LAGS, -1)[::-1, 0]
        offsets_k = unseen_shares(unseen, steps) @ self.offsets_k
        room_c = (
            LinearModel.predict(self, balanced) + convolution(echo(feedback, steps)) @ offsets_k
        )
        now_c = window[LAGS - 1, 0]
        return now_c + self._trust * (room_c - now_c)

    def pulse_response_k(self, steps: int, column: int = 1) -> Array:
        return self._trust * LinearModel.pulse_response_k(self, steps, column)
