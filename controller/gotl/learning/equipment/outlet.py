"""The outlet temperature if the water flows, held as its drop below the inlet.

The drop in step `t` is affine in the room temperatures `y[t-2..t]` and the flows `b[t-6..t-1]`.
The flows stand for the warmth of the slab. It is fitted on flowing steps only.
"""

import numpy as np

from gotl.config.controller import LearningSettings
from gotl.core.signals import Array
from gotl.core.state import Stateful
from gotl.learning.features import ROOM_C, with_first_lags
from gotl.learning.recursive import RecursiveLeastSquares

ROOM_LAGS, FLOW_LAGS = 3, 6
SIZE = ROOM_LAGS + FLOW_LAGS + 1
DEFAULT_DROP_K = 10.0  # until a source or the house itself has shown one
_FLOWING = 0.5
# Where each regressor lies, in a flat table of (room, heating, drop) from row t-6 on.
_OFFSETS = np.r_[
    3 * np.arange(FLOW_LAGS - ROOM_LAGS + 1, FLOW_LAGS + 1),
    3 * np.arange(FLOW_LAGS) + 1,
    [3 * FLOW_LAGS + 2] * 2,
]


def outlet_samples(rows: Array) -> Array:
    """A line `[regressors, 1, drop]` for each flowing step after the first six.

    `rows` has the columns room, heating and drop.
    """
    table = rows.take(3 * np.flatnonzero(rows[FLOW_LAGS:, 1] >= _FLOWING)[:, None] + _OFFSETS)
    table[:, :ROOM_LAGS] -= ROOM_C
    table[:, -2] = 1.0
    return table if np.isfinite(table.sum()) else table[np.isfinite(table).all(axis=1)]


def outlet_gram(room_c: Array, heating: Array, drop_k: Array) -> Array:
    rows = with_first_lags(np.column_stack([room_c, heating, drop_k]), FLOW_LAGS + 1)
    table = outlet_samples(rows)
    return table.T @ table


def fit_outlet(gram: Array) -> Array:
    """Least squares, pulled a little towards a constant drop so that any data will do."""
    start = np.append(np.zeros(SIZE - 1), DEFAULT_DROP_K)
    left, right = gram[:-1, :-1], gram[:-1, -1]
    return start + np.linalg.lstsq(left + 0.01 * np.eye(SIZE), right - left @ start)[0]


class OutletModel(Stateful):
    STATE = {"fit": "fit"}

    def __init__(self, start: Array, settings: LearningSettings) -> None:
        # A covariance of 1 keeps the source's model until the house has given a few samples.
        self.fit = RecursiveLeastSquares(start, 1.0, settings.forgetting)
        self.restored()

    @property
    def has_learned(self) -> bool:
        """Whether the house itself has shown a drop."""
        return self.fit.information.item(-1) > 1.5

    def learn(self, rows: Array) -> None:
        table = outlet_samples(rows)
        self.fit.update(table[:, :-1], table[:, -1])
        self.restored()

    def free_drop_k(self, past_c: Array, past_heating: Array, free_c: Array) -> Array:
        """The drop in each coming step, if the water has not flowed in any coming step before it.

        `past_c` ends with the room's temperature now, and `past_heating` with the last step's.
        `free_c` are the room's temperatures at the end of each step, without heating.
        """
        of_known, _, _, constant = self._matrices(len(free_c))
        known = np.concatenate((past_heating[-FLOW_LAGS:], past_c[-ROOM_LAGS:], free_c[:-1]))
        return of_known.dot(known) + constant

    def effect_k(self, gain_k: Array) -> Array:
        """`[t, s]`: what heating in step `s` adds to the drop in step `t`, by room and slab."""
        _, of_room, of_heating, _ = self._matrices(len(gain_k))
        return of_room.dot(gain_k[:-1]) + of_heating

    def restored(self) -> None:
        self._known: dict[int, tuple[Array, Array, Array, float]] = {}

    def _matrices(self, steps: int) -> tuple[Array, Array, Array, float]:
        """The drop's coefficients: on what is known, on warming, on coming heating, and on 1."""
        if steps not in self._known:
            room, flow = self.fit.theta[:ROOM_LAGS], self.fit.theta[ROOM_LAGS:-1]
            of_room, of_heating = _band(room, steps, ROOM_LAGS - 1), _band(flow, steps, FLOW_LAGS)
            self._known[steps] = (
                np.concatenate((of_heating[:, :FLOW_LAGS], of_room), axis=1),
                of_room[:, ROOM_LAGS:].copy(),
                of_heating[:, FLOW_LAGS:].copy(),
                self.fit.theta.item(-1) - ROOM_C * sum(room.tolist()),
            )
        return self._known[steps]


def _band(taps: Array, steps: int, past: int) -> Array:
    """The matrix whose row `t` has `taps` from column `t` on."""
    wider = np.zeros((steps, steps + past + 1))
    wider[:, : len(taps)] = taps
    return wider.ravel()[: steps * (steps + past)].reshape(steps, steps + past)
