"""Whether a log's heating can teach a model anything."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gotl.core.signals import Array
from gotl.readers.logs.series import Series

MIN_MOVES = 10
MIN_SPREAD = 0.05
_MIRROR_CORRELATION = -0.8
_MIRROR_PAIRS = (50, 100_000)  # enough to judge, and all that is needed


@dataclass(frozen=True)
class Variation:
    mean: float
    spread: float  # standard deviation, as a fraction of full output
    moves: int  # its total movement, in swings of half of full output

    @property
    def enough(self) -> bool:
        return self.spread >= MIN_SPREAD and self.moves >= MIN_MOVES


def variation(heating: Array) -> Variation:
    moved = np.nansum(np.abs(np.diff(heating)))
    return Variation(float(np.nanmean(heating)), float(np.nanstd(heating)), int(moved / 0.5))


def mirror_correlation(heating: Series, room: Series) -> float | None:
    """How closely the heating falls as the room warms, if it is as close as under a P controller.

    It compares changes between samples by rank, and leaves out saturated ones, so that steps of
    the set point and summers without heating do not hide the controller.
    """
    values = heating.values
    free = (values > np.nanmin(values)) & (values < np.nanmax(values))
    pairs = np.flatnonzero(free[:-1] & free[1:] & (np.diff(values) != 0))[: _MIRROR_PAIRS[1]]
    before, after = (np.interp(heating.time_s[pairs + i], room.time_s, room.values) for i in (0, 1))
    changes = pd.DataFrame({"heating": values[pairs + 1] - values[pairs], "room": after - before})
    if len(changes := changes.dropna()) < _MIRROR_PAIRS[0]:
        return None
    correlation = float(changes.corr("spearman").to_numpy()[0, 1])
    return correlation if correlation < _MIRROR_CORRELATION else None


def heating_warnings(fractions: Array, heating: Series, room: Series) -> list[str]:
    found, varied = [], variation(fractions)
    if not varied.enough:
        found.append(
            "The heating varies too little to learn from: its standard deviation is "
            f"{varied.spread:.0%} of full output, and its changes add up to {varied.moves} swings "
            f"of half of full output. Learning needs at least {MIN_SPREAD:.0%} and {MIN_MOVES} "
            "swings."
        )
    if (correlation := mirror_correlation(heating, room)) is not None:
        found.append(
            "The heating mirrors the room temperature, as under a proportional controller (their "
            f"changes correlate at {correlation:.2f}). Future heating then gives away the future "
            "temperature, so a low forecast error does not show that a model is fit for control."
        )
    return found
