"""Times that are a date and the number of an hour or a quarter hour, as exchanges write them."""

import math
import re
from collections.abc import Sequence
from datetime import tzinfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.readers.logs.stamps import DAY_S, HOUR_S, Times, stamp_text
from gotl.readers.logs.zones import CHANGE_MONTHS, both_offsets

# `7`, `HE07` or `Hour 3B Q2`. A letter or a star marks the hour that comes twice.
PERIOD = re.compile(r"(?i)(?:hour|he|h)? ?(\d{1,3})(?:[.,]0)? ?[abx*]? ?(?:q(\d))?")
_LENGTHS_S = np.array([3600.0, 1800.0, 900.0, 300.0, np.nan])
_MOST_PARTS = 12  # of an hour; higher numbers are minutes
_HOUR_MIN = 60


def period_numbers(rows: Sequence[Sequence[str]], places: Sequence[int]) -> Array:
    """For each row, its period's number, and that of its part, such as a quarter of that hour."""

    def numbers(row: Sequence[str]) -> tuple[float, float]:
        found = [PERIOD.fullmatch(row[place].strip()) for place in places]
        if not (found[0] and found[-1]):
            return math.nan, math.nan
        return int(found[0][1]), int(found[-1][1] if len(found) > 1 else found[0][2] or 1)

    return np.array([numbers(row) for row in rows], float).reshape(-1, 2)


def period_starts(
    days: Times,
    numbers: Array,
    series: NDArray[np.int16],
    empty: NDArray[np.bool_],
    zone: tzinfo | None,
    origin: str,
) -> Times:
    """The start of each row's period. Numbers count from 1, unless there is a 0 that is a start.

    When the clocks change, some exchanges count on to 23 or 25, and others skip or repeat an
    hour's number. Either way, the periods follow each other from midnight on.
    Raises `InputError` if a day has 23 or 25 hours, and `zone` does not explain it.
    """
    rows = pd.DataFrame({"day": days.clock_s // DAY_S * DAY_S, "series": series})
    rows["number"], rows["part"] = numbers.T
    if rows.duplicated(["day", "series", "number"]).mean() < 0.25:
        rows["part"] = 1  # the second column numbers something else, such as a tariff's bands
    elif rows.groupby(["day", "part"])["number"].nunique().median() == 1:
        rows["number"], rows["part"] = rows["part"], 1  # that column counts through the day itself
    from_zero = rows["number"].min() == 0
    time_of_day = from_zero and _MOST_PARTS < rows["part"].max() < _HOUR_MIN
    if not from_zero or (days.at_ends and not time_of_day):
        rows["number"] -= 1
    rows["period_s"] = _period_s(rows)
    midnight_s, change_s = _midnight_and_change_s(rows["day"].to_numpy(), zone)

    filled = rows[~empty]
    span_s = (filled.groupby("day")["number"].transform("max") + 1) * filled["period_s"]
    span_s = span_s.reindex(rows.index)
    _refuse_unexplained(rows["day"], span_s, change_s, zone, origin)
    # On the day of a change, the periods are counted off from midnight if none is missing.
    rank = _ranks(rows[~empty & (change_s != 0)]).reindex(rows.index)
    counted_s = (rank.groupby([rows["day"], series]).transform("max") + 1) * rows["period_s"]
    complete = counted_s == DAY_S + change_s
    from_midnight = (change_s != 0) & (complete | (span_s == DAY_S + change_s))

    place = rank.where(complete, rows["number"]) + _share_before(rows["part"])
    clock_s = (rows["day"] + place * rows["period_s"]).to_numpy(float, copy=True)
    offset_s = np.where(from_midnight, midnight_s, np.nan).astype(np.float32)
    return Times(clock_s, offset_s, at_ends=bool(days.at_ends and time_of_day))


def _share_before(part: pd.Series) -> pd.Series:
    """The share of its period that lies before each part: 1 to 4, 0 to 3, or a minute."""
    if _MOST_PARTS < part.max() < _HOUR_MIN:
        return part / _HOUR_MIN
    if part.max() == _HOUR_MIN:  # the minutes at which the parts end
        return (part - part.min()) / _HOUR_MIN
    first = min(part.min(), 1)
    return (part - first) / (part.max() - first + 1)


def _period_s(rows: pd.DataFrame) -> pd.Series:
    """The longest length that fits a day's numbers. Markets only ever move to shorter ones."""
    highest = rows.groupby("day")["number"].max().cummax()
    fitting = np.searchsorted((DAY_S + HOUR_S) / _LENGTHS_S[:-1], highest, side="right")
    return rows["day"].map(pd.Series(_LENGTHS_S[fitting], highest.index))


def _midnight_and_change_s(day_s: Array, zone: tzinfo | None) -> tuple[Array, Array]:
    """The offset from UTC at each day's start, and by how much the day is longer than 24 hours."""
    if zone is None:
        return np.full(len(day_s), np.nan), np.zeros(len(day_s))
    first, last = (both_offsets(np.nan_to_num(day_s) + s, zone)[0] for s in (0, DAY_S))
    return first, np.nan_to_num(first - last)


def _ranks(rows: pd.DataFrame) -> pd.Series:
    """Each period's place in its day, from 0. A repeated hour follows the file's order."""
    forwards = np.sign(rows["number"].diff()).sum() >= 0
    repeat = rows.groupby(["day", "series", "number", "part"]).cumcount(ascending=forwards)
    return (rows["number"] + repeat / 2).groupby([rows["day"], rows["series"]]).rank("dense") - 1


def _refuse_unexplained(
    day_s: pd.Series, span_s: pd.Series, change_s: Array, zone: tzinfo | None, origin: str
) -> None:
    dates = pd.to_datetime(day_s, unit="s").dt
    sunday = (dates.day_of_week == 6) & dates.month.isin(CHANGE_MONTHS) & (day_s < day_s.max())
    short = sunday & (span_s == DAY_S - HOUR_S) & (zone is None)
    for row in np.flatnonzero(short | (span_s > DAY_S + np.maximum(change_s, 0)))[:1]:
        now = f"The clocks do not change in {zone} on that day. " if zone else ""
        raise InputError(
            f"{origin}: {stamp_text(day_s[row])[:10]} has {span_s[row] / HOUR_S:g} hours, as when "
            f"the clocks change. {now}Set `time.zone` to the file's zone, such as Europe/Vienna."
        )
