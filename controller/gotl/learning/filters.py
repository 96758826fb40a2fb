"""Linear filters as matrices."""

import functools

import numpy as np
from numpy.typing import NDArray

from gotl.core.signals import Array


@functools.cache
def _lag_index(steps: int) -> NDArray[np.intp]:
    lag = np.subtract.outer(np.arange(steps), np.arange(steps))
    return np.where(lag >= 0, lag + 1, 0)


def convolution(taps: Array) -> Array:
    """The lower triangular matrix that filters a signal of the same length with `taps`."""
    return np.concatenate(((0.0,), taps)).take(_lag_index(len(taps)))
