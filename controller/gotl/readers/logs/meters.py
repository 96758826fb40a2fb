"""From a meter's totals to a rate, through dropouts, resets and pauses."""

import numpy as np
from numpy.typing import NDArray

from gotl.core.signals import Array
from gotl.readers.logs.curves import Staircase, usual_interval_s

_MARGIN = 3.0  # over the high rate, before a rise is impossible
_PAUSE = 2.5  # times the meter's pace


class _Limit:
    """The largest rise that is possible in a given time, from the meter's own usual rises."""

    def __init__(self, time_s: Array, totals: Array) -> None:
        rises, intervals_s = np.diff(totals), np.maximum(np.diff(time_s), 1e-3)
        # A rise next to a fall may be part of the same fault.
        falls = np.pad(rises < 0, 1)
        up = (rises > 0) & ~falls[:-2] & ~falls[2:]
        self.rate = self.rise = np.inf
        if up.any():
            self.rate = float(np.quantile(rises[up] / intervals_s[up], 0.9, method="lower"))
            self.rise = float(np.quantile(rises[up], 0.9, method="lower"))

    def __call__(self, interval_s: Array | float) -> Array:
        return _MARGIN * np.maximum(self.rate * interval_s, self.rise)


def false_readings(time_s: Array, totals: Array) -> NDArray[np.bool_]:
    """The readings that leave the total and come back to it, such as a 0 during a restart."""
    wrong, limit = np.zeros(len(totals), bool), _Limit(time_s, totals)
    rises = np.diff(totals)
    leaps = np.flatnonzero(rises > limit(np.diff(time_s))) + 1
    for at in np.flatnonzero(rises < 0) + 1:
        if wrong[at - 1]:
            continue
        leap = int(np.searchsorted(leaps, at))
        first = leaps[leap - 1] if leap else 0
        rise, interval_s = totals[at] - totals[first - 1], time_s[at] - time_s[first - 1]
        leapt = first and not wrong[first - 1] and totals[at] < totals[first]
        if leapt and 0 <= rise <= limit(interval_s):  # up, and now it is back
            wrong[first:at] = True
            continue
        if at == 1 and -rises[0] > limit(time_s[1] - time_s[0]):
            wrong[0] = True
            continue
        # After a true reset it climbs back at its usual rate, if at all, and does not leap.
        level, fall = totals[at - 1], -rises[at - 1]
        slight_or_deep = fall < 0.1 * level or fall > limit(time_s[at] - time_s[at - 1])
        for back in (*(range(at + 1, at + 4) if slight_or_deep else ()), *leaps[leap : leap + 3]):
            if back < len(totals) and 0 <= totals[back] - level <= limit(
                time_s[back] - time_s[at - 1]
            ):
                wrong[at:back] = back - at <= 3 or totals[at:back].max() < level
                break
        wrong[at] |= at == len(totals) - 1
    # Zeros before a meter first answers, and after it last does.
    if len(lit := np.flatnonzero(totals)):
        wrong[: lit[0]] |= lit[0] in leaps
        wrong[lit[-1] + 1 :] |= lit[-1] - lit[0] + 1 == len(lit)
    return wrong


def rates(
    time_s: Array, totals: Array, on_change: bool, max_gap_s: float, of_heat: bool
) -> tuple[Staircase, NDArray[np.bool_]]:
    """The rise per hour between readings, and the intervals in which the meter broke off.

    After a reset, the new total is the rise. Where that is unknown, or the meter leapt, the rate
    before goes on for up to `max_gap_s`. If the meter is written `on_change`, it stood still
    during a long wait for a small rise. A meter `of_heat` may run back a little during defrosting.
    """
    limit, intervals_s, rises = _Limit(time_s, totals), np.diff(time_s), np.diff(totals)
    broken = (rises < 0) | (rises > 10 * limit(intervals_s))
    reset = (rises < 0) & (totals[1:] >= 0) & (totals[1:] <= limit(intervals_s))
    if of_heat:
        broken &= (rises > 0) | reset | (-rises > limit(intervals_s))
    running = intervals_s <= 1.5 * usual_interval_s(time_s)
    # A reading of 0 hides what was used since the last one, unless the meter was at rest.
    counted = reset & ((totals[1:] > 0) | (on_change & ~running))
    rises = np.where(counted, totals[1:], np.where(broken, np.nan, rises))
    active_s = _active_s(intervals_s, rises, limit) if on_change else intervals_s
    rate = rises / active_s * 3600
    lost = np.flatnonzero(np.isnan(rate) & (intervals_s <= max_gap_s))
    rate[lost[lost > 0]] = rate[lost[lost > 0] - 1]
    paused = np.flatnonzero(active_s < intervals_s)
    edges_s = np.insert(time_s, paused + 1, time_s[paused + 1] - active_s[paused])
    return Staircase(edges_s, np.insert(rate, paused, 0.0)), broken


def _active_s(intervals_s: Array, rises: Array, limit: _Limit) -> Array:
    """The last part of each interval, in which the total rose."""
    # A coarse meter ticks slowly at a low output, so its pace is that of the ticks nearby.
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(intervals_s, 1, mode="edge"), 3)
    pace_s = np.maximum(nearby.min(axis=1), rises / limit.rate)
    paused = (intervals_s > _PAUSE * pace_s) & (rises <= limit(0.0)) & (rises > 0)
    return np.where(paused, pace_s, intervals_s)
