"""Reads a column of time stamps. Whether day or month comes first is settled by the whole file."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gotl.config.base import brief
from gotl.config.dates import TYPICAL_YEAR
from gotl.config.signal_houses import LogTime
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.readers.logs.zones import OFFSETS_H, zone_of_labels

HOUR_S = 3600.0
DAY_S = 86400.0
_EPOCH = datetime(1970, 1, 1)
NUMERIC_TIMES = (
    "For a count of seconds add `unit: s` to `time`; for a spreadsheet's day numbers, "
    "`unit: d, start: 1899-12-30`."
)
_UNIT_S = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": DAY_S}
_UNIX_S = (1e9, 4e9)  # 2001 to 2096
PACKED_DAY = re.compile(r"(20\d\d)(0[1-9]|1[0-2])([0-3]\d)")  # as 20240113
_PACKED_DATE = re.compile(rf"{PACKED_DAY.pattern}[0-2]\d")  # with the hour
_UNIX_FROM_S = 3.2e8  # 1980. A count since the start of a run stays below this.
_YEARS_S = (-2.3e9, 7.3e9)  # 1897 to 2201
_ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_FILLERS = {"t", "at", "st", "nd", "rd", "th", "mon", "tue", "wed", "thu", "fri", "sat", "sun"}
_CLOCK = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?"
    r"\s*(z|utc|gmt)?\s*(?:([-+])([01]\d)(?::?([0-5]\d))?)?"
    r"\s*\(?([a-z][a-z ]*)?\)?"
)
_NO_CLOCK = (math.nan, math.nan)


@dataclass
class Times:
    """Seconds since 1970 on the file's own clock; NaN where a row has no time."""

    clock_s: Array
    offset_s: NDArray[np.float32]  # from UTC; NaN where the stamp gives none
    zone: str | None = None  # that of labels such as CEST
    at_ends: bool = False  # each is the end of its row's interval


def start_s(time: LogTime) -> float:
    return ((time.start or datetime(TYPICAL_YEAR, 1, 1)) - _EPOCH).total_seconds()


def stamp_text(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s").astype("datetime64[m]")).replace("T", " ")


def unix_unit(cells: Sequence[str]) -> str | None:
    """The unit in which most of these cells are Unix time of this century, or None."""
    numbers = [
        float(cell.replace(",", "."))
        for cell in cells
        if re.fullmatch(r"\d+([.,]\d+)?([eE]\+?\d\d?)?", cell) and not _PACKED_DATE.fullmatch(cell)
    ]
    for unit in ("s", "ms", "us", "ns"):
        if 2 * sum(_UNIX_S[0] <= n * _UNIT_S[unit] < _UNIX_S[1] for n in numbers) > len(cells):
            return unit
    return None


class Stamps:
    """Collects stamps a chunk at a time. Each distinct date is read once, at the end."""

    def __init__(self, time: LogTime, origin: str, usual_order: str | None = None) -> None:
        self._time, self._origin = time, origin
        self.order = usual_order  # taken where no date settles it; after `take`, the one found
        self._zone: str | None = None
        self._dates: dict[str, int] = {}
        self._codes: list[NDArray[np.int32]] = []
        self._clocks: list[Array] = []
        self._offsets: list[NDArray[np.float32]] = []

    def add(self, cells: Sequence[str]) -> None:
        if not len(cells):
            return
        if self._time.unit:
            clock, offset = self._counted(cells, self._time.unit), np.full(len(cells), np.nan)
        elif self._time.format:
            clock, offset = self._formatted(cells, self._time.format)
        else:
            cuts = [_clock_begins(cell) for cell in cells]
            dates = self._dates
            codes = [dates.setdefault(c[:i], len(dates)) for c, i in zip(cells, cuts, strict=True)]
            self._codes.append(np.array(codes, np.int32))
            tails = np.array([cell[i:] for cell, i in zip(cells, cuts, strict=True)], object)
            places, distinct = pd.factorize(tails)
            clock, offset = np.array([_clock(text) for text in distinct])[places].T
            if not self._zone and (np.nan_to_num(offset) != 0).any():
                self._zone = zone_of_labels(" ".join(distinct))
        self._clocks.append(clock.copy())
        self._offsets.append(offset.astype(np.float32))

    def _counted(self, cells: Sequence[str], unit: str) -> Array:
        """With `time.clock`, the time of day follows the number."""
        clocks_s: list[float] | float = 0.0
        if self._time.clock:
            parts = [cell.partition(" ") for cell in cells]
            cells, clocks_s = [part[0] for part in parts], [_clock(part[2])[0] for part in parts]
        texts = np.array([cell.replace(",", ".") for cell in cells], object)
        return np.asarray(pd.to_numeric(texts, errors="coerce"), float) * _UNIT_S[unit] + clocks_s

    def _formatted(self, cells: Sequence[str], form: str) -> tuple[Array, Array]:
        try:
            stamps = pd.to_datetime(
                [c.strip() for c in cells], format=form, errors="coerce", utc=True
            )
        except re.error:
            raise InputError(
                f"{self._origin}: `time.format`: {brief(form)} gives a part of the time twice. "
                "Of a stamp that is written 'from - to', describe only the first half."
            ) from None
        except ValueError:
            raise InputError(
                f"{self._origin}: `time.format`: {brief(form)} is not a time format. Use codes "
                "such as %Y, %m, %d, %H, %M and %S, each of them once."
            ) from None
        seconds = (stamps.tz_localize(None).to_numpy() - np.datetime64(0, "s")) / np.timedelta64(
            1, "s"
        )
        return seconds, np.full(len(cells), 0.0 if "%z" in form.lower() else np.nan)

    def take(self, rows: NDArray[np.int32], notes: list[str]) -> Times:
        clock, offset = np.concatenate(self._clocks), np.concatenate(self._offsets)
        # Days that run up to 24:00, and never have 00:00, are stamped at their intervals' ends.
        at_ends = bool(self._codes) and bool((clock == DAY_S).any()) and not (clock == 0).any()
        if self._codes:
            codes = np.concatenate(self._codes)
            clock += self._days(codes, rows, notes)[codes] * DAY_S
        elif self._time.unit and not self._time.start and (clock > _UNIX_FROM_S).mean() > 0.5:
            offset[:] = 0
            notes.append(f"The times are taken as Unix time, in {self._time.unit}.")
        elif self._time.unit:
            clock += start_s(self._time)
        clock[(clock < _YEARS_S[0]) | (clock > _YEARS_S[1])] = np.nan
        self._codes, self._clocks, self._offsets = [], [], []
        # A fraction of a day is rarely a whole second.
        clock = np.round(clock, 0 if self._time.unit in ("d", "h") else 3)
        return Times(clock, offset, self._zone, at_ends)

    def _days(self, codes: NDArray[np.int32], rows: NDArray[np.int32], notes: list[str]) -> Array:
        texts = list(self._dates)
        parts = [_date_parts(text) for text in texts]
        days = {order: np.array([_day(part, order) for part in parts]) for order in _ORDERS}

        def first(where: NDArray[np.bool_]) -> str:
            code = int(np.argmax(where))
            return f"row {rows[np.argmax(codes == code)]}: {brief(texts[code].strip())}"

        read = {order: np.isfinite(found) for order, found in days.items()}
        likeliest = max(read, key=lambda order: (read[order].sum(), order == self.order))
        best = self._time.order or likeliest
        settled, self.order = self._time.order or best == self.order, best
        readable = np.any(list(read.values()), axis=0)
        if (against := readable & ~read[best]).any():
            cause = "`time.order` says" if self._time.order else "the other dates are"
            raise InputError(
                f"{self._origin}: {first(against)} is not {best}, as {cause}. "
                "All dates must have the same order."
            )
        for rival in () if settled else _ORDERS:
            differs = readable & (days[rival] != days[best])
            if differs.any() and (read[rival] == readable).all():
                if best == "day-first" and texts[int(np.argmax(differs))].count(".") == 2:
                    notes.append("Dates with dots are read day first; `time.order` changes that.")
                    break
                raise InputError(
                    f"{self._origin}: {first(differs)} can be read {best} or {rival}, and no "
                    f"other date settles it. Set `time.order: {best}` or `time.order: {rival}`."
                )
        return days[best]


def _clock_begins(stamp: str) -> int:
    colon = stamp.find(":")
    if colon < 2:
        return len(stamp) if colon < 0 else 0
    return colon - 2 if stamp[colon - 2].isdigit() else colon - 1


def _clock(text: str) -> tuple[float, float]:
    """Seconds into the day, and the offset from UTC. A spreadsheet leaves midnight out."""
    match = _CLOCK.fullmatch(text.strip().lower() or "0:00")
    if not match:
        return _NO_CLOCK
    hour, minute, second, half, utc, sign, offset_h, offset_min, label = match.groups()
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    seconds = hours * 3600 + int(minute) * 60 + float((second or "0").replace(",", "."))
    if seconds > DAY_S or (half and int(hour) > 12):
        return _NO_CLOCK
    if sign:
        return seconds, int(f"{sign}1") * (int(offset_h) * 3600 + int(offset_min or 0) * 60)
    if (label := (label or "").strip().upper()) in OFFSETS_H:
        return seconds, OFFSETS_H[label] * 3600.0
    return (seconds, 0.0 if utc else math.nan) if label in ("", "UHR") else _NO_CLOCK


def _date_parts(text: str) -> tuple[tuple[int, ...], str | None] | None:
    """A date's three numbers, and their order where the text itself shows it."""
    words = [word[:3] for word in re.findall(r"[^\W\d_]+", text[:60].lower())]
    packed = PACKED_DAY.fullmatch(text.strip())
    numbers = list(packed.groups()) if packed else re.findall(r"\d+", text[:60])
    words = [word for word in words if word not in _FILLERS]
    if len(words) == 1 and words[0] in _MONTHS and len(numbers) == 2:
        numbers.insert(1, str(_MONTHS.index(words[0]) + 1))
    elif words or len(numbers) != 3:
        return None
    if max(map(len, numbers)) > 4:
        return None
    order = "year-first" if len(numbers[0]) == 4 else "day-first" if words else None
    return tuple(map(int, numbers)), order


def _day(parts: tuple[tuple[int, ...], str | None] | None, order: str) -> float:
    """Days since 1970."""
    if parts is None:
        return math.nan
    year, month, day = (parts[0][place] for place in _ORDERS[parts[1] or order])
    if year < 100:
        year += 2000 if year < 69 else 1900
    try:
        return (date(year, month, day) - _EPOCH.date()).days
    except ValueError:
        return math.nan
