"""Reads and writes the EnergyPlus weather format."""

import contextlib
import csv
import io
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.core.text import read_text

MAX_BYTES = 100_000_000

# The fields after the date and the source flags, each with the code that means "missing".
FIELDS = {
    "dry_bulb_c": 99.9,
    "dew_point_c": 99.9,
    "humidity_percent": 999,
    "pressure_pa": 999999,
    "space_horizontal_w_m2": 9999,
    "space_normal_w_m2": 9999,
    "infrared_w_m2": 9999,
    "global_w_m2": 9999,
    "direct_normal_w_m2": 9999,
    "diffuse_w_m2": 9999,
    "global_lux": 999999,
    "direct_normal_lux": 999999,
    "diffuse_lux": 999999,
    "zenith_cd_m2": 9999,
    "wind_deg": 999,
    "wind_m_s": 999,
    "cloud_tenths": 99,
    "opaque_cloud_tenths": 99,
    "visibility_km": 9999,
    "ceiling_m": 99999,
    "weather_observed": 9,
    "weather_codes": 999999999,
    "water_mm": 999,
    "aerosol_depth": 0.999,
    "snow_cm": 999,
    "days_since_snow": 99,
    "albedo": 999,
    "rain_mm": 999,
    "rain_h": 99,
}
COLUMN = {name: place for place, name in enumerate(FIELDS)}
_MISSING = np.array(list(FIELDS.values()))
_FIRST_FIELD = 6
_SHORTEST_ROW = _FIRST_FIELD + COLUMN["wind_m_s"] + 1
_RADIATION = slice(COLUMN["space_horizontal_w_m2"], COLUMN["zenith_cd_m2"] + 1)
_HOLIDAYS = "HOLIDAYS/DAYLIGHT SAVINGS"
# Header lines that models draw on, and what each says when there is nothing to say.
_KEPT_HEADERS = {
    "TYPICAL/EXTREME PERIODS": ["0"],
    "GROUND TEMPERATURES": ["0"],
    _HOLIDAYS: ["No", "0", "0", "0"],
}


class Site(NamedTuple):
    name: str
    latitude_deg: float
    longitude_deg: float
    utc_offset_h: float
    elevation_m: float


class Day(NamedTuple):
    """As the file has it, which may be a 29 February in a year that has none."""

    year: int
    month: int
    day: int


@dataclass(frozen=True)
class WeatherFile:
    """Each day is 24 hours by `FIELDS`, with NaN for what is missing. Hour 0 ends at 01:00."""

    path: Path
    site: Site
    headers: dict[str, list[str]]
    days: dict[Day, Array]
    rows_per_hour: int


def read_epw(path: Path) -> WeatherFile:
    lines = _lines(path)
    site = _site(path, *next(lines))
    headers: dict[str, list[str]] = {}
    stamps: dict[tuple[int, ...], tuple[int, Array]] = {}
    for number, cells in lines:
        if not stamps and not re.fullmatch(r"\d[\d.,\s]*", cells[0]):
            headers[cells[0].upper()] = cells[1:]
        elif not cells[0].startswith(("#", "!")):
            stamp, values = _row(f"{path}: line {number}", cells)
            before, first = stamps.setdefault(stamp, (number, values))
            if before != number and not np.array_equal(first, values, equal_nan=True):
                raise InputError(
                    f"{path}: lines {before} and {number} give different weather for the same "
                    "time. An EPW file is in standard time, with no clock change; sub-hourly "
                    "rows need their minute."
                )
    if not stamps:
        raise InputError(f"{path}: the file has a header, but no rows of weather.")
    return WeatherFile(path, site, headers, *_hourly_days(stamps))


def _lines(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The numbered lines from LOCATION on, in cells. A spreadsheet may have saved the file."""
    text = read_text(path, MAX_BYTES)
    start = re.search(r'^[ "]*LOCATION[ "]*([,;\t])', text[:10_000], re.IGNORECASE | re.MULTILINE)
    if not start:
        raise InputError(
            f"{path}: this is not an EPW file. An EPW file starts with a line `LOCATION,...`."
        )
    separator, first = start[1], text.count("\n", 0, start.start()) + 1
    for number, line in enumerate(io.StringIO(text[start.start() :]), first):
        if separator != ",":
            line = line.replace(",", ".")
        try:
            # Line by line, so that a stray quote in a comment does not swallow the file.
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{path}: line {number}: {error}.") from None
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _site(path: Path, number: int, cells: list[str]) -> Site:
    """Commas in a place's name move the four numbers, and further fields may follow them."""
    sites = []
    for first in range(6, min(len(cells) - 3, 100)):
        with contextlib.suppress(ValueError):
            site = Site(cells[1], *map(float, cells[first : first + 4]))
            limits = (90, 180, 14, 9000)
            station = re.fullmatch(r"\d{5,}", cells[first])
            if not station and all(
                abs(v) <= limit for v, limit in zip(site[1:], limits, strict=True)
            ):
                sites.append(site)
    if sites:  # the likeliest has its noon nearest to the sun's
        return min(
            sites, key=lambda s: abs((s.utc_offset_h - s.longitude_deg / 15 + 12) % 24 - 12) // 2
        )
    raise InputError(
        f"{path}: line {number}: found {','.join(cells[6:])[:60]!r}, but fields 7 to 10 of "
        "LOCATION take latitude, longitude, time zone and elevation."
    )


def _row(place: str, cells: list[str]) -> tuple[tuple[int, ...], Array]:
    if not _SHORTEST_ROW <= len(cells) <= _FIRST_FIELD + len(FIELDS):
        raise InputError(
            f"{place}: found {len(cells)} fields, but a row of weather has "
            f"{_FIRST_FIELD + len(FIELDS)}, with decimal points."
        )
    try:
        year, month, day, hour, minute = (int(cell.removesuffix(".0")) for cell in cells[:5])
        date(2000, month, day)
        if not (1 <= hour <= 24 and 0 <= minute <= 60):
            raise ValueError
    except (ValueError, OverflowError):
        raise InputError(
            f"{place}: found {','.join(cells[:5])[:60]!r}, but a row starts with year, month, day, "
            "hour and minute. Hours run from 1 to 24, and hour 1 ends at 01:00."
        ) from None
    values = np.full(len(FIELDS), np.nan)
    for column, cell in enumerate(cells[_FIRST_FIELD:]):
        try:
            values[column] = float(cell)
        except ValueError:
            if cell.lower() not in ("", "na", "n/a", "null") and column <= COLUMN["wind_m_s"]:
                raise InputError(
                    f"{place}: field {_FIRST_FIELD + column + 1}: found {cell[:60]!r}, but this "
                    f"field must be a number, or {_MISSING[column]:g} for a missing value."
                ) from None
    values[(values >= _MISSING) | np.isinf(values)] = np.nan
    return (year, month, day, hour, minute or 60), values


def _hourly_days(stamps: dict[tuple[int, ...], tuple[int, Array]]) -> tuple[dict[Day, Array], int]:
    """Radiation is a mean over the hour before a stamp. The rest are values at the stamp."""
    hours: dict[tuple[int, ...], list[Array]] = {}
    for stamp in sorted(stamps):
        hours.setdefault(stamp[:4], []).append(stamps[stamp][1])
    # In some typical years, the year changes an hour before the month does.
    one_year = len({hour[1:] for hour in hours}) == len(hours)
    noon_years = {hour[1:3]: hour[0] for hour in hours if one_year and hour[3] == 12}
    days: dict[Day, Array] = {}
    for (year, month, day, hour), rows in hours.items():
        key = Day(noon_years.get((month, day), year), month, day)
        if key not in days:
            days[key] = np.full((24, len(FIELDS)), np.nan)
        days[key][hour - 1] = rows[-1]
        if len(rows) > 1:
            days[key][hour - 1, _RADIATION] = np.mean(rows, axis=0)[_RADIATION]
    return days, round(len(stamps) / len(hours))


def write_epw(
    path: Path, site: Site, days: Iterable[tuple[Day, Array]], headers: dict[str, list[str]]
) -> None:
    """Write hourly rows from 1 January to 31 December."""
    rows = []
    for day, values in days:
        for hour, row in enumerate(np.where(np.isnan(values), _MISSING, values).tolist(), 1):
            cells = [f"{value:.7g}" for value in row]
            cells[COLUMN["weather_codes"]] = f"{math.floor(abs(row[COLUMN['weather_codes']])):09d}"
            rows.append(",".join([*map(str, day), str(hour), "60", "?", *cells]))
    kept = {key: headers.get(key) or empty for key, empty in _KEPT_HEADERS.items()}
    # Unless this says Yes, EnergyPlus skips 29 February, and every later weekday slips.
    kept[_HOLIDAYS] = ["Yes" if len(rows) == 366 * 24 else "No", *kept[_HOLIDAYS][1:]]
    name = re.sub(r"[^ -~]|[,!;]", "_", site.name)[:60]
    head = [
        ",".join(["LOCATION", name, "-", "-", "-", "-", *map(str, site[1:])]),
        "DESIGN CONDITIONS,0",
        *(",".join([key, *cells]) for key, cells in kept.items()),
        "COMMENTS 1,Written by gotl",
        "COMMENTS 2,",
        "DATA PERIODS,1,1,Data,Sunday,1/1,12/31",
    ]
    path.write_text("\n".join([*head, *rows, ""]), encoding="utf-8")
