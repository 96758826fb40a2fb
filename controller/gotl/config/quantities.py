"""Names, dates, durations, time zones and daily schedules, as users write them in house files."""

import re
import zoneinfo
from datetime import UTC, date, timedelta, timezone, tzinfo
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from gotl.config.base import brief
from gotl.core.errors import suggest

_SECONDS = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60}
_SECONDS |= {"h": 3600, "hour": 3600, "d": 86400, "day": 86400}


def seconds(duration: object) -> float:
    match = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?([a-z]+?)s?", str(duration).strip().lower())
    if not match or match[2] not in _SECONDS:
        raise ValueError(
            f"found {brief(duration)}, but it takes a duration such as 30s, 15min, 2h or 1d."
        )
    return float(match[1]) * _SECONDS[match[2]]


def _duration(value: object) -> object:
    seconds(value)
    return value


def _text(value: object) -> object:
    """YAML reads the column name `101` and the unit `1` as numbers."""
    return str(value) if type(value) is int else value


def _date(value: object) -> date:
    try:
        return value if isinstance(value, date) else date.fromisoformat(str(value))
    except ValueError:
        raise ValueError(
            f"found {brief(value)}, but it takes year-month-day, such as 2024-01-31."
        ) from None


def time_zone(name: str) -> tzinfo:
    """A zone by its IANA name, or a fixed offset such as +01:00."""
    if name.upper() in ("UTC", "Z"):
        return UTC
    if match := re.fullmatch(r"(?:UTC)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f"found {brief(name)}, but it takes a zone such as Europe/Vienna, or an offset such "
            f"as '+01:00'. {suggest(name, sorted(zoneinfo.available_timezones()))}"
        ) from None


def _zone(name: str) -> str:
    time_zone(name)
    return name


def minutes_of(span: object) -> tuple[int, int]:
    """The minutes of the day at which `06:30-08:00` starts and ends."""
    clock = r"([01]?\d|2[0-4]):([0-5]\d)"
    if match := re.fullmatch(rf"{clock} *[-–] *{clock}", str(span).strip()):
        start, end = (60 * int(match[i]) + int(match[i + 1]) for i in (1, 3))
        if start != end and max(start, end) <= 1440:
            return start, end
    raise ValueError(f"found {brief(span)}, but it takes a part of a day, such as 06:30-08:00.")


def _spans(value: object) -> object:
    spans = value.split(",") if isinstance(value, str) else value
    if not isinstance(spans, list | tuple):
        raise ValueError(f"found {brief(value)}, but it takes a list such as [06:30-08:00].")
    for span in spans:
        minutes_of(span)
    return spans


Text = Annotated[str, BeforeValidator(_text)]
Date = Annotated[date, BeforeValidator(_date)]
Duration = Annotated[str, BeforeValidator(_duration)]
TimeZone = Annotated[str, AfterValidator(_zone)]
Spans = Annotated[tuple[str, ...], BeforeValidator(_spans)]
