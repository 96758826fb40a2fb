"""Lays a table of prices or intensities on a season's steps."""

from datetime import datetime, timedelta

import numpy as np

from gotl.config.prices import RateSettings
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.timeline import Season
from gotl.core.wording import WARNING, count, duration
from gotl.readers.logs.curves import Staircase, usual_interval_s, usual_lengths_s
from gotl.readers.logs.stamps import DAY_S, stamp_text
from gotl.readers.prices.table import RateTable

_BRIDGED_ROWS = 1.5  # one missing row is bridged, and any gap of up to an hour
_BRIDGED_S = 3600.0
_WEEK_DAYS = 7
_YEAR_WEEKS = 52


def on_steps(table: RateTable, rates: RateSettings, season: Season, notes: list[str]) -> Array:
    """The mean value in each of `season.forecast_steps`. Past the file's end, its last day repeats.

    Raises `InputError` if a step of the season has no value.
    """
    exact, bridged = _curves(table, rates, notes)
    per_day = 1440 // season.step_minutes
    days_s = _days_s(season, rates.year, exact, -(-season.forecast_steps // per_day))
    within_s = 60.0 * season.step_minutes * np.arange(per_day + 1)
    values, written = (
        np.concatenate([curve.means(day_s + within_s) for day_s in days_s])
        for curve in (bridged, exact)
    )
    for step in np.flatnonzero(np.isnan(values)):
        if step < season.steps:
            missing_s = days_s[step // per_day] + within_s[step % per_day]
            raise InputError(_no_value(missing_s, table, exact, rates, season))
        values[step] = values[step - per_day]
    if filled := int(np.isnan(written[: season.steps]).sum()):
        notes.append(f"{count(filled, 'step')} with no {rates.NOUN} got the previous {rates.NOUN}.")
    if rates.year:
        notes.append(
            f"the season's first day uses the {rates.NOUNS} of {stamp_text(days_s[0])[:10]}, and "
            "every day uses those of the same weekday."
        )
    return values[: season.forecast_steps]


def _curves(table: RateTable, rates: RateSettings, notes: list[str]) -> tuple[Staircase, Staircase]:
    """The values as the file gives them, and with short gaps bridged."""
    start_s, values = table.start_s, table.per_kwh
    length_s = np.where(np.isnan(table.length_s), usual_lengths_s(start_s), table.length_s)
    if (on_change := not table.at_ends and rates.on_change) is None:
        on_change = table.layout.header.by_entity or _omits_repeats(
            start_s, length_s, values, rates, notes
        )
    if on_change:  # the last value holds to the end of its day
        length_s = np.append(np.diff(start_s), max(length_s[-1], DAY_S - start_s[-1] % DAY_S))
    elif np.isfinite(table.length_s).any() and np.isnan(table.length_s[-1]):
        length_s[-1] = max(length_s[-1], 366 * DAY_S)  # valid until further notice
    end_s = np.minimum(start_s + length_s, np.append(start_s[1:], np.inf))
    known = np.isfinite(values)
    start_s, end_s, values = start_s[known], end_s[known], values[known]
    gap_s = np.append(start_s[1:], np.inf) - end_s
    short = gap_s <= np.maximum(_BRIDGED_ROWS * np.minimum(end_s - start_s, DAY_S), _BRIDGED_S)
    # A logger's clock jitters, which is no gap.
    slight = gap_s < 0.5 * np.minimum(end_s - start_s, _BRIDGED_S)
    return _staircase(start_s, end_s, values, slight), _staircase(start_s, end_s, values, short)


def _staircase(start_s: Array, end_s: Array, values: Array, joined: np.ndarray) -> Staircase:
    cut = np.flatnonzero(~joined[:-1]) + 1
    edges_s = np.append(np.insert(start_s, cut, end_s[cut - 1]), end_s[-1])
    return Staircase(edges_s, np.insert(values, cut, np.nan))


def _omits_repeats(
    start_s: Array, length_s: Array, values: Array, rates: RateSettings, notes: list[str]
) -> bool:
    """Whether there are several gaps of less than a day, and no value follows itself."""
    gaps_s = np.diff(start_s) - length_s[:-1]
    gaps_s = gaps_s[gaps_s > 0.5 * length_s[:-1]]
    if len(gaps_s) < 2 or gaps_s.max() >= DAY_S or not np.diff(values).all():
        return False
    if gaps_s.max() > max(_BRIDGED_S, _BRIDGED_ROWS * usual_interval_s(start_s)):
        notes.append(
            f"{WARNING}no {rates.NOUN} is repeated, and rows are missing in {len(gaps_s):,} "
            f"places, for up to {duration(gaps_s.max())}. Each {rates.NOUN} is taken to hold until "
            f"the next row. If that is right, say so with `{rates.KEY}.on_change: true`."
        )
        return True
    return False


def _days_s(season: Season, year: int | None, curve: Staircase, days: int) -> Array:
    """The day in the file whose values each day of the season gets.

    With `year`, that is the nearest day of that year with the same weekday. If that shift leads
    out of the file, the day a week further in stands in. A file of a whole year goes on 52 weeks
    earlier or later, so that a calendar year covers a winter.
    """
    days_s = np.datetime64(season.start, "s").astype(float) + DAY_S * np.arange(days)
    if year is None:
        return days_s
    first = datetime(year, season.start.month, 1) + timedelta(season.start.day - 1)
    same_dates_s = days_s + (first - season.start).days * DAY_S
    days_s += round((first - season.start).days / _WEEK_DAYS) * _WEEK_DAYS * DAY_S
    weeks = [years * _YEAR_WEEKS + week for week in (0, 1, -1) for years in (0, -1, 1)]
    choices_s = days_s[:, None] + np.array(weeks) * _WEEK_DAYS * DAY_S
    inside = _covers(curve, choices_s)
    if curve.edges_s[-1] - curve.edges_s[0] < 360 * DAY_S:  # only a whole year closes on itself
        inside &= (np.abs(weeks) <= 1) & _covers(curve, same_dates_s)[:, None]
    return choices_s[np.arange(days), np.argmax(inside, axis=1)]


def _covers(curve: Staircase, days_s: Array) -> np.ndarray:
    return (days_s >= curve.edges_s[0]) & (days_s + DAY_S <= curve.edges_s[-1])


def _no_value(
    missing_s: float, table: RateTable, curve: Staircase, rates: RateSettings, season: Season
) -> str:
    first_s, last_s = curve.edges_s[[0, -1]]
    found = f"{rates.file}: the file has no {rates.NOUN} for {stamp_text(missing_s)}."
    row = int(np.searchsorted(table.start_s, missing_s, side="right")) - 1
    if row >= 0 and missing_s <= table.start_s[-1] and np.isnan(table.per_kwh[row]):
        return f"{found} Row {table.rows[row]} has that time, but no number. Fill it in."
    if first_s <= missing_s < last_s:
        hold = f"If each {rates.NOUN} holds until the next row, set `{rates.KEY}.on_change: true`"
        return f"{found} {f'{hold}; else fill' if rates.on_change is None else 'Fill'} the gap."
    found += f" It runs from {stamp_text(first_s)} to {stamp_text(last_s)}."
    season_s = np.datetime64(season.start, "s").astype(float)
    if rates.year is None and not first_s - season.days * DAY_S < season_s < last_s:
        begin, end = (datetime.fromisoformat(stamp_text(s)) for s in (first_s, last_s))
        year = begin.year + (f"{season.start:%m%d}" < f"{begin:%m%d}" and end.year > begin.year)
        return (
            f"{found} To shift its {rates.NOUNS} to this season, with the weekdays kept, set "
            f"`{rates.KEY}.year: {year}`. Or move the season to its dates."
        )
    return f"{found} Use a file that covers the season, or shorten the season, as with --days."
