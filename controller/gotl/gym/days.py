"""The days of a season that an episode covers."""

import numbers
from datetime import timedelta

import numpy as np

from gotl.config.base import brief
from gotl.core.errors import InputError
from gotl.core.timeline import Season

RANDOM = "random"


def episode_span(
    season: Season, start_day: object, episode_days: object, random: np.random.Generator
) -> tuple[int, int]:
    """An episode's first day, counted from 0, and its days. The season's end cuts it short.

    A random start leaves room for the whole episode. Raises `InputError` for what is no day.
    """
    days = season.days
    if episode_days is not None:
        if not _is_whole(episode_days, 1, season.days):
            raise InputError(
                f"found {brief(episode_days)}, but an episode lasts a whole number of days from 1 "
                f"to {season.days}, the length of the season.",
                key="episode_days",
            )
        days = int(episode_days)  # type: ignore[call-overload]
    if isinstance(start_day, str) and start_day == RANDOM:
        first = int(random.integers(season.days - (days if episode_days else 1) + 1))
    else:
        first = _day_of(season, start_day)
    return first, min(days, season.days - first)


def _day_of(season: Season, day: object) -> int:
    if _is_whole(day, 0, season.days - 1):
        return int(day)  # type: ignore[call-overload]
    dates = [f"{season.start + timedelta(number):%m-%d}" for number in range(season.days)]
    if isinstance(day, str) and day in dates:
        return dates.index(day)
    raise InputError(
        f"found {brief(day)}, but the start must be a day from 0 to {season.days - 1}, a month-day "
        f"from '{dates[0]}' to '{dates[-1]}', or '{RANDOM}'.",
        key="start_day",
    )


def _is_whole(value: object, least: int, most: int) -> bool:
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    return whole and least <= int(value) <= most  # type: ignore[call-overload]
