"""One signal's samples, and what is done to them once they are numbers at times."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gotl.config.signal_houses import LogHouse
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.wording import count
from gotl.readers.logs.cells import too_many
from gotl.readers.logs.stamps import HOUR_S, stamp_text

_LEAST_STATISTICS = 4  # rows; fewer could lie on the full hour by chance


@dataclass(frozen=True)
class Series:
    """Values in the signal's stated unit, at rising times in seconds of local standard time.

    Only a series that is written `on_change` holds NaN: the moments at which it became unknown.
    """

    time_s: Array
    values: Array
    on_change: bool
    means_until_s: float = -np.inf  # before this, each value is the mean of the hour that it starts


def with_statistics(series: Series, meter: bool) -> tuple[Series, int]:
    """A sensor of Home Assistant's export, and how many of its rows are hourly statistics.

    These come first, and are stamped at their hour's start. They hold a sensor's mean over the
    hour, and a meter's total at its end. True states have no reason to lie on the full hour.
    """
    time_s, values = series.time_s, series.values
    on_the_hour = (time_s % 900 == 0) & ((time_s - time_s[0]) % HOUR_S == 0)
    rows = int(np.logical_and.accumulate(on_the_hour).sum())
    if rows < _LEAST_STATISTICS or np.median(np.diff(time_s[:rows])) != HOUR_S:
        return series, 0
    states_from_s = time_s[rows] if rows < len(time_s) else np.inf
    if states_from_s - time_s[rows - 1] < HOUR_S and meter:  # that hour's end lies among the states
        time_s, values, rows = np.delete(time_s, rows - 1), np.delete(values, rows - 1), rows - 1
    ends_s = time_s[:rows] + HOUR_S
    if meter:
        time_s = np.concatenate([ends_s, time_s[rows:]])
        keep = np.diff(time_s, append=np.inf) > 0
        return replace(series, time_s=time_s[keep], values=values[keep]), rows
    # Unlike a state, a mean does not hold on through the hours that are missing.
    after = np.flatnonzero(ends_s < np.append(time_s[1:rows], states_from_s)) + 1
    time_s, values = np.insert(time_s, after, ends_s[after - 1]), np.insert(values, after, np.nan)
    return Series(time_s, values, series.on_change, min(ends_s[-1], states_from_s)), rows


def without_repeats(
    house: LogHouse, key: str, series: Series, rows: NDArray[np.int32], notes: list[str]
) -> Series:
    """One value at each time. Raises `InputError` if many differ, and no setting says which."""
    time_s, values = series.time_s, series.values
    starts = np.flatnonzero(np.diff(time_s, prepend=-np.inf))
    if len(starts) == len(time_s):
        return series
    ends = np.append(starts[1:], len(time_s))
    differ = np.fmax.reduceat(values, starts) > np.fmin.reduceat(values, starts)
    rule = house.duplicates or ("last" if series.on_change else "mean")
    note = f"{key}: merged {count(len(time_s) - len(starts), 'repeated time')}"
    if differ.any():
        at = starts[differ][0]
        example = f"rows {rows[at]} and {rows[at + 1]}, {stamp_text(time_s[at])}"
        several = f" If a column tells sensors apart, choose one with `signals.{key}.where`."
        if not house.duplicates and too_many(int(differ.sum()), len(starts)):
            raise InputError(
                f"{house.log}: {house.signals[key].name!r} has several values at "
                f"{differ.sum():,} times (first {example}). If they are of one sensor, set "
                "`duplicates` to mean, first or last."
                + ("" if house.signals[key].where else several)
            )
        note += f"; at {differ.sum():,} the values differ and the {rule} is taken (first {example})"
    notes.append(f"{note}.")
    merged = values[ends - 1 if rule == "last" else starts]
    if rule == "mean":
        merged[differ] = (np.add.reduceat(values, starts) / (ends - starts))[differ]
    return Series(time_s[starts], merged, series.on_change)
