"""Picks a season's year, and writes its weather in the one form that EnergyPlus reads reliably."""

import calendar
import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from gotl.config.dates import TYPICAL_YEAR, SeasonSettings
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.timeline import Season
from gotl.core.wording import WARNING
from gotl.readers.weather.epw import Day, WeatherFile, write_epw
from gotl.readers.weather.gaps import fill_gaps

_LEAP_DAY = (2, 29)


def season_dates(season: Season, look_ahead: bool = False) -> list[date]:
    steps = season.forecast_steps if look_ahead else season.steps
    days = math.ceil(steps * season.step_minutes / 1440)
    return [season.start.date() + timedelta(day) for day in range(days)]


@dataclass(frozen=True)
class _Lookup:
    """Finds a date's weather by the whole date, or in a typical year by month and day alone."""

    days: dict[tuple[int, ...], Array]
    typical: bool

    def get(self, day: date) -> Array | None:
        return self.days.get((day.year, day.month, day.day)[self.typical :])

    def lacks(self, season: Season) -> list[date]:
        dates = season_dates(season)
        lacking = [day for day in dates if self.get(day) is None]
        return [day for day in lacking if (day.month, day.day) != _LEAP_DAY or day == dates[0]]


def write_season(
    file: WeatherFile,
    dates: SeasonSettings,
    step_minutes: int,
    out: Path,
    typical_year: int = TYPICAL_YEAR,
) -> tuple[Season, list[str]]:
    """Write the season's weather to `out`. Returns the season, and what the user should know.

    The file always runs from January to December, with each day of the season at its month and
    day, because sizing periods and ground models read outside the run period.
    """
    season, lookup = _choose_year(file, dates, step_minutes, typical_year)
    notes = []
    if file.site.latitude_deg < 0 and not (dates.start or dates.end):
        notes.append(
            f"{WARNING}{file.path.name} is from the southern hemisphere, where November to March "
            "is summer. For its winter, set `season.start: 05-01` and `season.end: 09-30`."
        )
    if file.rows_per_hour > 1:
        notes.append(
            f"{file.path.name} has {file.rows_per_hour} rows an hour; they are combined into "
            "hourly values."
        )
    run = season_dates(season, look_ahead=True)
    first_after = run[-1] + timedelta(1)
    rest = [first_after + timedelta(day) for day in range(366 - len(run))]
    rest = [day for day in rest if (day.month, day.day) != _LEAP_DAY]
    days: list[Array] = []
    for place, day in enumerate(run + rest):
        values = lookup.get(day)
        if values is None and place >= len(run) and (day.month, day.day) != _LEAP_DAY:
            values = lookup.get(day.replace(year=day.year - 1))
        if values is None and place < season.days:
            notes.append(f"{file.path.name} has no 29 February; 28 February is repeated.")
        days.append(days[-1] if values is None else values)
    hours = np.concatenate(days)
    notes += fill_gaps(hours, run + rest, season.days, file)
    year: dict[tuple[int, int], tuple[Day, Array]] = {}
    for day, values in zip(run + rest, np.split(hours, len(days)), strict=True):
        year.setdefault((day.month, day.day), (Day(day.year, day.month, day.day), values))
    write_epw(out, file.site, (year[key] for key in sorted(year)), file.headers)
    return season, notes


def _choose_year(
    file: WeatherFile, dates: SeasonSettings, step_minutes: int, typical_year: int
) -> tuple[Season, _Lookup]:
    """The file's own dates if they hold the season, and else the file as a typical year."""
    by_month_day: dict[tuple[int, ...], Array] = {day[1:]: v for day, v in file.days.items()}
    one_year = len(by_month_day) == len(file.days)
    real = not one_year or _consecutive(file.days)
    tries: list[tuple[int, _Lookup]] = []
    if real:
        own = _Lookup({tuple(day): values for day, values in file.days.items()}, typical=False)
        years = sorted({day.year for day in file.days if 1900 <= day.year <= 2200})
        tries += [(year, own) for year in ([dates.year] if dates.year else years)]
    if one_year and (not real or len(file.days) >= 365):
        tries.append((dates.year or typical_year, _Lookup(by_month_day, typical=True)))
    if "02-29" in (dates.start, dates.end) and not dates.year:
        shift = (dates.end or "03-31") < (dates.start or "11-01") and dates.end == "02-29"
        tries = [
            (2012 - shift if lookup.typical else year, lookup)
            for year, lookup in tries
            if lookup.typical or calendar.isleap(year + shift)
        ]
    # The whole season comes first, so that a shortened run is the start of the full one.
    for wanted in (dates.model_copy(update={"days": None}), dates):
        for year, lookup in tries:
            if not lookup.lacks(wanted.in_year(year, step_minutes)):
                return dates.in_year(year, step_minutes), lookup
    in_year = f" of {dates.year}" if dates.year else ""
    raise InputError(
        f"{file.path}: the file covers {_coverage(file.days, real)}, but the season runs from "
        f"{dates.start or '11-01'}{in_year} to {dates.end or '03-31'} (month-day). Set "
        "`season.start`, `season.end` and `season.year` to dates that the file covers."
    )


def _date(day: Day) -> date:
    return date(day.year, day.month, 1) + timedelta(day.day - 1)


def _consecutive(days: Iterable[Day]) -> bool:
    """Whether the years are real ones, rather than labels on months picked from many."""
    ordered = sorted(days)
    if not 1900 <= ordered[0].year <= ordered[-1].year <= 2200:
        return False
    return (_date(ordered[-1]) - _date(ordered[0])).days < len(ordered) + 31


def _coverage(days: Iterable[Day], real: bool) -> str:
    real = real and all(1900 <= day.year <= 2200 for day in days)
    spans: list[list[date]] = []
    for day in sorted({_date(day if real else day._replace(year=2000)) for day in days}):
        if spans and (day - spans[-1][1]).days <= 1 + ((day.month, day.day) == (3, 1)):
            spans[-1][1] = day
        else:
            spans.append([day, day])
    form = "%B %Y" if real else "%B"
    texts = [" to ".join(f"{day.day} {day:{form}}" for day in span) for span in spans]
    return " and ".join(texts[:4]) + (" and more" if len(texts) > 4 else "")
