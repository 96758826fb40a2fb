"""Carries a fit over to other inputs, as when a sensor is added to a room or taken away.

A fit's sums without an input's rows and columns are those of a fit that never had it. An input
that is new starts with no effect, so that the forecasts stay as they were until it shows one.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gotl.core.signals import Array, Input

Places = NDArray[np.intp]  # where each new entry was before, or NEW
NEW = -1


def old_columns(old: Sequence[Input], new: Sequence[Input]) -> Places:
    """For the room temperature and each of the `new` inputs, its column beside the `old` ones."""
    columns = {replace(signal, known_ahead=False): i for i, signal in enumerate(old, 1)}
    return np.array([0, *(columns.get(replace(one, known_ahead=False), NEW) for one in new)])


def moved_sums(sums: Array, places: Places, of_new: Array | float) -> Array:
    """The symmetric `sums` in the order of `places`. New entries get `of_new` on the diagonal."""
    kept = places != NEW
    moved = np.diag(np.where(kept, 0.0, of_new))
    moved[np.ix_(kept, kept)] = sums[np.ix_(places[kept], places[kept])]
    return moved
