"""Brings a log's stamps to local standard time, in which no hour is skipped or repeated."""

from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gotl.config.quantities import time_zone
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.readers.logs.stamps import DAY_S, HOUR_S, Times, stamp_text
from gotl.readers.logs.time_columns import TimeColumns
from gotl.readers.logs.zones import CHANGE_MONTHS, both_offsets

IN_UTC = "Times are in UTC"  # starts the note that no zone is known


def standard_time(
    times: Times,
    rows: NDArray[np.int32],
    series: NDArray[np.int16],
    empty: NDArray[np.bool_],
    columns: TimeColumns,
    origin: str,
    notes: list[str],
) -> Array:
    """Seconds since 1970. Rows of one `series` follow each other in time; NaN stays NaN.

    A row that is `empty` may stand for the hour that the clocks skip. Stamps without an offset
    are in the zone that the file names, and else in `time.zone`. The result is in `time.zone`,
    and else in the file's. Raises `InputError` if the clock changes in a way that neither explains.
    """
    clock, offset, time = times.clock_s, times.offset_s.astype(float), columns.settings
    named = "UTC" if time.utc else columns.zone or times.zone
    house = time.zone or (None if named == "UTC" else named)
    bare = np.isfinite(clock) & np.isnan(offset)
    if bare.any() and (written := named or house):
        zone, stamps = time_zone(written), clock[bare]
        if times.at_ends:
            clock[bare] = stamps = _as_instants(stamps, series[bare], zone)
        standard = _standard_offset_s(zone, stamps)
        early, late = both_offsets(stamps, zone)
        skipped = np.isnan(early) & ~empty[bare]
        told = time.zone and time_zone(time.zone).utcoffset(None) == timedelta(seconds=standard)
        if named and (skipped.any() or (told and not _clock_change(stamps, rows[bare]))):
            offset[bare] = standard  # loggers write CET for a clock that never changes, too
        elif skipped.any():
            raise InputError(
                f"{origin}: row {rows[bare][skipped][0]}: {stamp_text(stamps[skipped][0])} does "
                f"not exist in {zone}, where the clocks went forward. If the file keeps one time "
                f"all year, change `time.zone` to its offset, '{_offset_text(standard)}'."
            )
        else:
            offset[bare] = _offsets(stamps, series[bare], early, late, notes)
    elif bare.any():
        if (aware := np.isfinite(clock) & ~bare).any():
            raise InputError(
                f"{origin}: the time in row {rows[aware][0]} has an offset from UTC, and that in "
                f"row {rows[bare][0]} has none. Set `time.zone`, such as Europe/Vienna."
            )
        for number in np.unique(series):
            own = bare & (series == number) & ~empty
            if change := _clock_change(clock[own], rows[own]):
                raise InputError(
                    f"{origin}: {change}, as when the clocks change. Set `time.zone`, such as "
                    "Europe/Vienna, or to an offset such as '+01:00' if this clock never changes."
                )
        return clock
    if house:
        standard = _standard_offset_s(time_zone(house), clock)
        if not time.zone:
            notes.append(
                f"The house's time zone is taken to be {house}. Results are in standard time."
            )
    else:
        standard = float(np.nanmin(offset))
        notes.append(f"{IN_UTC}{standard / HOUR_S:+g}. Set `time.zone` for local time.")
    return clock - offset + standard


def _standard_offset_s(zone: tzinfo, clock: Array) -> float:
    """The smaller of winter's and summer's offset, in either hemisphere."""
    year = datetime.fromtimestamp(np.nanmax(clock), UTC).year
    offsets = (datetime(year, month, 1, tzinfo=zone).utcoffset() for month in (1, 7))
    return min(found.total_seconds() for found in offsets if found is not None)


def _offset_text(offset_s: float) -> str:
    hours, minutes = divmod(round(abs(offset_s) / 60), 60)
    return f"{'-' if offset_s < 0 else '+'}{hours:02}:{minutes:02}"


def _as_instants(ends: Array, series: NDArray[np.int16], zone: tzinfo) -> Array:
    """The ends of intervals, as the wall clock shows them once it has changed.

    Some files keep the interval's own clock. Their hours end at 1, 2 and 4 in spring, where the
    wall shows 1, 3 and 4, and at 1, 2, 2 and 3 in autumn, where it shows 1, 1, 2 and 3.
    """
    early, late = both_offsets(ends, zone)
    early_before, late_before = both_offsets(ends - 1, zone)
    forward = np.isnan(early) & np.isfinite(early_before) & ~np.isin(ends + HOUR_S, ends)
    first = pd.DataFrame({"end": ends, "series": series}).duplicated(
        keep="last" if np.sign(np.diff(ends)).sum() > 0 else "first"
    )
    back = first & (early == late) & (early_before > late_before)
    return ends + HOUR_S * forward - HOUR_S * back.to_numpy()


def _offsets(
    clock: Array, series: NDArray[np.int16], early: Array, late: Array, notes: list[str]
) -> Array:
    """The offsets of a wall clock's readings. Their order tells autumn's two hours apart."""
    twice = np.flatnonzero(early > late)
    moves = np.sign(np.diff(clock))[np.diff(series) == 0]
    if not moves.any():  # the series take turns
        moves = np.sign(np.diff(clock))
    direction = moves.sum() / max(np.abs(moves).sum(), 1)  # 1 if sorted, -1 if newest first
    night = clock[twice] // DAY_S * 2**16 + series[twice]
    for group in (twice[night == key] for key in np.unique(night)):
        group = group if direction > 0 else group[::-1]
        steps = np.diff(clock[group])
        if abs(direction) <= 0.8 or (steps < 0).sum() > 1:
            early[group] = np.nan
            notes.append(
                f"Dropped {len(group)} rows around {stamp_text(clock[group[0]])}: that hour came "
                "twice when the clocks went back, and the rows' order does not show which is "
                "which."
            )
            continue
        if (steps < 0).any():
            second = group[np.argmax(steps < 0) + 1 :]
        elif not len(second := group[1:][steps == 0]):  # else each stamp stands twice in a row
            notes.append(
                f"The hour of {stamp_text(clock[group[0]])} came twice when the clocks went back, "
                "but the file has it once. It is taken as the first of the two."
            )
        early[second] = late[second]
    return early


def _clock_change(clock: Array, rows: NDArray[np.int32]) -> str | None:
    """A missing or doubled hour in the small hours of a Sunday in spring or autumn is no chance."""
    stamps, first, counts = np.unique(clock, return_index=True, return_counts=True)
    if len(stamps) < 3:
        return None
    usual = float(np.median(np.diff(stamps)))
    if usual > HOUR_S:
        return None
    # The Sunday nights on which a European, American or Australasian clock can change.
    days = np.unique(stamps // DAY_S)
    for day in days[days % 7 == 3]:
        sunday = datetime.fromtimestamp(day * DAY_S, UTC)
        if sunday.month not in CHANGE_MONTHS:
            continue
        edges = np.searchsorted(stamps, day * DAY_S + np.arange(-1, 6) * HOUR_S)
        hourly = np.array([counts[edges[i] : edges[i + 1]].sum() for i in range(6)])
        normal = np.median(hourly)
        for hour in range(1, 5):
            around = hourly[[hour - 1, hour + 1]]
            if normal == 0 or (np.abs(around - normal) > 0.3 * normal).any():
                continue
            if hourly[hour] == 0 or hourly[hour] > 1.7 * normal:
                return (
                    f"row {rows[first[edges[hour]]]}: the hour from "
                    f"{stamp_text(day * DAY_S + (hour - 1) * HOUR_S)} "
                    f"{'comes twice' if hourly[hour] else 'is missing'}"
                )
    return None
