"""The heat that reached the rooms, from energy a row, through defrosting and hot-water runs."""

import numpy as np
from numpy.typing import NDArray

from gotl.core.signals import Array
from gotl.readers.logs.curves import Staircase, usual_lengths_s
from gotl.readers.logs.series import Series
from gotl.readers.logs.stamps import DAY_S, HOUR_S

_JITTER = 0.1  # of a logger's interval
_LONGEST_DEFROST_S = 1800.0
_DEEPEST_DEFROST = 5.0  # times the largest output
_CODES = (-999, -9999)


def is_total(series: Series) -> bool:
    """Whether amounts only rise, but for a new start at most once a day."""
    rises = np.diff(series.values[np.isfinite(series.values)])
    falls, days = (rises < 0).sum(), np.ptp(series.time_s) / DAY_S
    return bool((rises > 0).sum() > max(20, 10 * falls) and falls <= days + 1)


def row_hours(series: Series, at_ends: bool) -> Array:
    """The time that each row's amount is for: up to the next row, or since the one before.

    Where rows come regularly, a longer wait means that rows are missing.
    """
    time_s = -series.time_s[::-1] if at_ends else series.time_s
    usual_s = usual_lengths_s(time_s)
    waits_s = np.diff(time_s, append=time_s[-1] + usual_s[-1])
    if series.on_change:  # equal amounts are written once
        waits_s[:] = np.quantile(waits_s, 0.1)
    elif (np.abs(waits_s - usual_s) <= _JITTER * usual_s).mean() > 0.5:
        waits_s = np.where(waits_s > 1.5 * usual_s, usual_s, waits_s)
    return (waits_s[::-1] if at_ends else waits_s) / HOUR_S


def defrosting(time_s: Array, power: Array, negative: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Of the `negative` rows, the short runs. Longer ones are cooling, or a sensor's fault."""
    first = np.diff(negative, prepend=False) & negative
    last = np.diff(negative, append=False) & negative
    short = np.append(time_s[last] - time_s[first] <= _LONGEST_DEFROST_S, False)
    possible = (power >= -_DEEPEST_DEFROST * power.max()) & ~np.isin(power, _CODES)
    return negative & short[np.cumsum(first) - 1] & possible


def to_rooms(curve: Staircase, hot_water: Staircase) -> Staircase:
    """A heat source's output without the share of the time in which it heated the tank."""
    edges_s = np.union1d(curve.edges_s, hot_water.edges_s)
    output, share = curve.at(edges_s[:-1]), 1 - hot_water.at(edges_s[:-1])
    return Staircase(edges_s, np.where((output == 0) | (share == 0), 0, output * share))
