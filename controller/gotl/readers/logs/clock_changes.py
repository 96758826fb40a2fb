"""Brings a log's stamps to local standard time, in which no hour is skipped or repeated."""

from datetime import UTC, datetime, tzinfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gotl.config.quantities import time_zone
from gotl.config.signal_houses import LogTime
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.readers.logs.stamps import DAY_S, Times, stamp_text

_HOUR_S = 3600.0
_CHANGE_MONTHS = (3, 4, 9, 10, 11)


def standard_time(
    times: Times,
    rows: NDArray[np.int32],
    series: NDArray[np.int8],
    time: LogTime,
    origin: str,
    notes: list[str],
) -> Array:
    """Seconds since 1970. Rows of one `series` follow each other in time; NaN stays NaN."""
    clock, offset = times.clock_s, times.offset_s.astype(float)
    zone = time_zone(time.zone) if time.zone else None
    bare = np.isfinite(clock) & np.isnan(offset)
    if time.utc:
        offset[bare] = 0
    elif bare.any() and zone:
        offset[bare] = _offsets(clock[bare], rows[bare], series[bare], zone, origin, notes)
    elif bare.any():
        if (aware := np.isfinite(clock) & ~bare).any():
            raise InputError(
                f"{origin}: the time in row {rows[aware][0]} has an offset from UTC, and that in "
                f"row {rows[bare][0]} has none. Set `time.zone`, such as Europe/Vienna."
            )
        for number in np.unique(series):
            own = bare & (series == number)
            _refuse_clock_change(clock[own], rows[own], origin)
        return clock
    if zone:
        year = datetime.fromtimestamp(np.nanmax(clock), UTC).year
        # The smaller of winter's and summer's, in either hemisphere.
        offsets = (datetime(year, month, 1, tzinfo=zone).utcoffset() for month in (1, 7))
        standard = min(found.total_seconds() for found in offsets if found is not None)
    else:
        standard = float(np.nanmin(offset))
        notes.append(f"Times are in UTC{standard / _HOUR_S:+g}. Set `time.zone` for local time.")
    return clock - offset + standard


def _offsets(
    clock: Array,
    rows: NDArray[np.int32],
    series: NDArray[np.int8],
    zone: tzinfo,
    origin: str,
    notes: list[str],
) -> Array:
    """The offsets of a wall clock's readings. Their order tells autumn's two hours apart."""
    quarters, places = np.unique(clock // 900 * 900, return_inverse=True)
    walls = pd.DatetimeIndex(quarters.astype("datetime64[s]"))
    early, late = (
        (walls - local.tz_convert(None)).total_seconds().to_numpy()[places]
        for summer in (True, False)
        for local in [walls.tz_localize(zone, np.full(len(walls), summer), nonexistent="NaT")]
    )
    if (skipped := np.isnan(early)).any():
        raise InputError(
            f"{origin}: row {rows[skipped][0]}: {stamp_text(clock[skipped][0])} does not exist in "
            f"{zone}, where the clocks went forward. If the logger keeps one time all year, give "
            "its offset, such as `time.zone: '+01:00'`."
        )
    early, late = np.maximum(early, late), np.minimum(early, late)
    twice = np.flatnonzero(early != late)
    moves = np.sign(np.diff(clock))
    direction = moves.sum() / max(np.abs(moves).sum(), 1)  # 1 if sorted, -1 if newest first
    night = clock[twice] // DAY_S * 256 + series[twice]
    for group in (twice[night == key] for key in np.unique(night)):
        group = group if direction > 0 else group[::-1]
        jumps = np.flatnonzero(np.diff(clock[group]) < 0)
        if len(group) == 2 and clock[group[0]] == clock[group[1]]:  # hourly rows
            jumps = np.array([0])
        if len(jumps) == 1 and abs(direction) > 0.8:
            second = group[jumps[0] + 1 :]
            early[second] = late[second]
        else:
            early[group] = np.nan
            notes.append(
                f"Dropped {len(group)} rows around {stamp_text(clock[group[0]])}: that hour came "
                "twice, and their order does not show which is which."
            )
    return early


def _refuse_clock_change(clock: Array, rows: NDArray[np.int32], origin: str) -> None:
    """A missing or doubled hour in the small hours of a Sunday in spring or autumn is no chance."""
    stamps, first, counts = np.unique(clock, return_index=True, return_counts=True)
    if len(stamps) < 3:
        return
    usual = float(np.median(np.diff(stamps)))
    if usual > _HOUR_S:
        return
    # The Sunday nights on which a European, American or Australasian clock can change.
    days = np.unique(stamps // DAY_S)
    for day in days[days % 7 == 3]:
        sunday = datetime.fromtimestamp(day * DAY_S, UTC)
        if sunday.month not in _CHANGE_MONTHS:
            continue
        edges = np.searchsorted(stamps, day * DAY_S + np.arange(-1, 6) * _HOUR_S)
        hourly = np.array([counts[edges[i] : edges[i + 1]].sum() for i in range(6)])
        normal = np.median(hourly)
        for hour in range(1, 5):
            around = hourly[[hour - 1, hour + 1]]
            if normal == 0 or (np.abs(around - normal) > 0.3 * normal).any():
                continue
            if hourly[hour] == 0 or hourly[hour] > 1.7 * normal:
                raise InputError(
                    f"{origin}: row {rows[first[edges[hour]]]}: the hour from "
                    f"{stamp_text(day * DAY_S + (hour - 1) * _HOUR_S)} "
                    f"{'comes twice' if hourly[hour] else 'is missing'}, as when the clocks "
                    "change. Set `time.zone`, such as Europe/Vienna, or to an offset such as "
                    "'+01:00' if this clock never changes."
                )
