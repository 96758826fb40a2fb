"""Lays a season on an FMU's own time, so that both have the same dates and weekdays."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from gotl.config.dates import TYPICAL_YEAR, SeasonSettings
from gotl.config.quantities import seconds
from gotl.config.signal_houses import FmuHouse
from gotl.core.errors import InputError
from gotl.core.timeline import Season
from gotl.plants.fmi.description import Description

_DAY_S = 86400
_START, _END = "11-01", "03-31"  # of a season, where the FMU has these days


@dataclass(frozen=True)
class Clock:
    season: Season
    start_s: float  # the FMU's time at the season's start
    warm_up_s: float  # how long it runs before that
    notes: tuple[str, ...] = ()


def clock_of(house: FmuHouse, fmu: Description, dates: SeasonSettings, step_minutes: int) -> Clock:
    """Raises `InputError` if the FMU states its dates, and the season cannot agree with them."""
    warm_up_s = seconds(house.warm_up) if house.warm_up else 0.0
    if fmu.epoch:
        return _on_own_calendar(house, fmu, fmu.epoch, dates, step_minutes, warm_up_s)
    season = dates.in_year(dates.year or TYPICAL_YEAR, step_minutes)
    if house.start_time == "calendar":
        elapsed = season.start - season.start.replace(month=1, day=1)
        return Clock(season, elapsed.total_seconds(), warm_up_s)
    if house.start_time is not None:
        return Clock(season, house.start_time, warm_up_s)
    start_s = warm_up_s + (fmu.start_s if fmu.start_s and math.isfinite(fmu.start_s) else 0.0)
    note = (
        f"The FMU's time {start_s:.10g} s is taken as {_day(season.start)}, 00:00. "
        "If its time counts from 1 January, set `start_time: calendar`."
    )
    return Clock(season, start_s, warm_up_s, (note,))


def _on_own_calendar(
    house: FmuHouse,
    fmu: Description,
    epoch: datetime,
    dates: SeasonSettings,
    step_minutes: int,
    warm_up_s: float,
) -> Clock:
    """An FMU that gotl exported runs on the dates that it was exported for."""
    covered = [epoch + timedelta(day) for day in range(_days(fmu))]
    names = [f"{day:%m-%d}" for day in covered]
    if isinstance(house.start_time, float):
        first = house.start_time / _DAY_S
    elif dates.start:
        first = names.index(dates.start) if dates.start in names else -1
    elif house.start_time == "calendar" and _START in names:
        first = names.index(_START)
    else:
        first = math.ceil(warm_up_s / _DAY_S)
    if first % 1 or not warm_up_s / _DAY_S <= first < len(covered):
        raise InputError(
            f"{fmu.path}: the FMU covers {_day(epoch)} to {_day(covered[-1])}. The season must "
            "start at a midnight in that period, late enough to leave time for any `warm_up`. "
            "Change `season.start` or `start_time`, or export the FMU with another `season`."
        )
    start, ahead = covered[int(first)], names[int(first) :]
    usual_end = _END in ahead[(dates.days or 1) - 1 :]
    own = SeasonSettings(start=ahead[0], end=_END if usual_end else ahead[-1], year=start.year)
    dates = dates.over(own)
    season = dates.in_year(dates.year or start.year, step_minutes)
    if season.start.weekday() != start.weekday():
        raise InputError(
            f"{fmu.path}: the season starts on {_day(season.start)}, but the FMU is then at "
            f"{_day(start)}. Leave `season.year` and `start_time` out, or export the FMU with "
            "the same `season`."
        )
    return Clock(season, first * _DAY_S, warm_up_s)


def _days(fmu: Description) -> int:
    stop_s = fmu.stop_s if fmu.stop_s and _DAY_S <= fmu.stop_s <= 366 * _DAY_S else 366 * _DAY_S
    return int(stop_s // _DAY_S)


def _day(moment: datetime) -> str:
    return f"{moment:%A} {moment.day} {moment:%B %Y}"
