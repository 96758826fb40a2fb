"""How rows of a zone become regressors.

Row `t` holds the room temperature at the start of step `t`, and then the inputs that act during
it, in physical units. The regressor of `y[t]` is rows `t-lags` to `t-1`, oldest first, and a 1.
"""

import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gotl.core.signals import Array, Input

ROOM_C = 21.0
# (centre, scale): fixed physical constants that bring each signal to order 1.
_BY_ROLE = {"neighbour": (ROOM_C, 1.0), "inlet": (45.0, 10.0), "outdoor": (5.0, 10.0)}
_BY_UNIT = {"degC": (ROOM_C, 10.0), "W": (0.0, 1000.0), "W/m2": (0.0, 200.0)}


def _constants(signal: Input) -> tuple[float, float]:
    return _BY_ROLE.get(signal.role) or _BY_UNIT.get(signal.unit) or (0.0, signal.scale or 1.0)


def centres(inputs: Sequence[Input]) -> Array:
    return np.array([ROOM_C, *(_constants(signal)[0] for signal in inputs)])


def scales(inputs: Sequence[Input]) -> Array:
    return np.array([1.0, *(_constants(signal)[1] for signal in inputs)])


@functools.lru_cache(maxsize=16)
def _sample_index(count: int, columns: int, lags: int) -> NDArray[np.intp]:
    width = lags * columns
    return np.arange(count - lags)[:, None] * columns + np.r_[:width, width, width]


def samples(rows: Array, lags: int) -> Array:
    """A line `[regressor, 1, y]` for each step that has no unknown value."""
    table = rows.take(_sample_index(*rows.shape, lags))
    table[:, -2] = 1.0
    return table if np.isfinite(table.sum()) else table[np.isfinite(table).all(axis=1)]


def with_first_lags(rows: Array, lags: int) -> Array:
    """`rows` after copies of the first, so that a forecast can start from the first row."""
    return np.concatenate([np.repeat(rows[:1], lags - 1, axis=0), rows])


def bridged(rows: Array, inputs: Sequence[Input]) -> Array:
    """`rows` with straight lines across their gaps."""
    filled, steps = rows.copy(), np.arange(len(rows))
    for column, centre in zip(filled.T, centres(inputs), strict=True):
        known = np.isfinite(column)
        if not known.all():
            column[:] = np.interp(steps, steps[known], column[known]) if known.any() else centre
    return filled


def is_whole(window: Array) -> bool:
    """Whether a forecast over the window can be made and scored. The last inputs never act."""
    return bool(np.isfinite(window[:-1].sum() + window[-1, 0]))
