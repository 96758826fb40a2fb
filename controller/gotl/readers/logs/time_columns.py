"""Finds the columns that hold a log's times, and makes one stamp of their cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from gotl.config.base import brief
from gotl.config.signal_houses import LogTime, Stamped
from gotl.core.errors import InputError
from gotl.readers.logs.header import DATE, Header, folded
from gotl.readers.logs.periods import PERIOD
from gotl.readers.logs.stamps import NUMERIC_TIMES, PACKED_DAY, unix_unit
from gotl.readers.logs.zones import zone_of_heading

# Where several columns hold dates, these are the rows' own: Home Assistant, InfluxDB, ENTSO-E.
_OWN_TIME = re.compile(r"last_changed|_time|mtu(_.*)?")
_TIME = re.compile(r"time|stamp|date|epoch|unix|zeit|start|^end|^ts?$")
_DAY = re.compile(r"dat[aeu]|fecha|day")
# Whole words of a heading, and their compounds: `Intervallende` is an end, and `Calendar` is none.
_END = re.compile(
    r"(hour|period(en)?|interval+|time|date|dt|zeit(raum)?)?"
    r"(e[i]?nd(ing|ed|s|e)?|stop|slutt?|loppu|fine?|koni?ec)"
    r"((time|stamp|dat[eou]|zeit|tij?d|aika).*|ts|utc)?|he"
)
_START = re.compile(r".*(start|begin|anfang).*|d[ée]but|ini[cz]io|alku(aika)?")
_UNTIL = {"until", "till", "til", "to", "bis", "tot", "hasta"}
_FROM = {"from", "von", "ab", "van", "från", "fra", "desde"}
# Three words or more in brackets: `(converted to local time)`, but not `(valid to)`.
_REMARK = re.compile(r"[(\[](?:[^()\[\] ]+ +){2}[^()\[\]]+[)\]]")
_NUMBERED = re.compile(
    r"h|hr|he|hours?|hourending|h?ora|stunde|heure|uur|godzina|hodina|time"
    r"|period[aeo]?|interval|quarter|viertelstunde"
)
_HOURS = re.compile(r"(\d\d?)\s*[-–]\s*(\d\d?)")
_CLOCK = re.compile(rf"\d\d?:\d\d.*|{_HOURS.pattern}")
_DATE_AND_HOUR = re.compile(r"^\s*(\d{1,4}[-./]\d\d?[-./]\d{2,4}[ T]\d\d?)\*?\s*$")
_FRACTION = re.compile(r"[01]|[01]?[.,]\d+|\d[.,]?\d*[eE]-\d+")
_FIRST_CLOCK = r"(.*?\d:\d\d.*?)"
_INTERVAL = re.compile(rf"{_FIRST_CLOCK}(?:\s+(?:[-–—]|to|bis)\s+|[–—]|/(?=\d{{4}}-))(.*\d:\d\d.*)")
_TIGHT_INTERVAL = re.compile(rf"{_FIRST_CLOCK}-(.*\d:\d\d.*)")  # or is -01:00 an offset?

Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class TimeColumns:
    """Where the times are. Places count from 0."""

    settings: LogTime  # the user's, and the unit of Unix time if that was found
    stamp: int
    clock: int | None = None
    end: int | None = None  # of the interval that a row describes
    interval: re.Pattern[str] | None = None  # parts a stamp that is written "from - to"
    fractions: bool = False  # the clock is a fraction of a day
    bare_hours: bool = False  # stamps have no minutes, as in `2025-01-13T17`
    zone: str | None = None  # as the file names it
    usual_order: str | None = None  # of day and month, if no date settles it
    periods: tuple[int, ...] = ()  # number the day's hours or quarter hours, in place of a clock
    stamped: Stamped | None = None  # as the settings or the heading say

    def starts(self, rows: Rows) -> list[str]:
        """Each row's stamp, or the first of its two."""
        stamps = self._joined(rows, self.clock)
        return [self._parts(stamp)[0] for stamp in stamps] if self.interval else stamps

    def ends(self, rows: Rows) -> list[str]:
        """The end of each row's interval; empty where the file gives none."""
        if self.interval:
            return [self._parts(stamp)[1] for stamp in self._joined(rows, self.clock)]
        if self.end is None:
            return [""] * len(rows)
        return (
            [row[self.end] for row in rows] if self.clock is None else self._joined(rows, self.end)
        )

    def _joined(self, rows: Rows, clock: int | None) -> list[str]:
        if self.bare_hours:
            return [_DATE_AND_HOUR.sub(r"\1:00", row[self.stamp]) for row in rows]
        if clock is None:
            return [row[self.stamp] for row in rows]
        # A workbook gives the date its own 00:00:00.
        days = (row[self.stamp].strip().removesuffix(" 00:00:00") for row in rows)
        clocks = (self._clock(row[clock].strip()) for row in rows)
        return [f"{day} {time}" for day, time in zip(days, clocks, strict=True)]

    def _clock(self, cell: str) -> str:
        if self.fractions and _FRACTION.fullmatch(cell):
            seconds = round(float(cell.replace(",", ".")) * 86400)
            return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        if ":" not in cell and (hours := _HOURS.fullmatch(cell)):
            return f"{hours[1]}:00 - {hours[2]}:00"
        return cell or ":"

    def _parts(self, stamp: str) -> tuple[str, str]:
        if not self.interval or not (parts := self.interval.fullmatch(stamp[:200].strip())):
            return stamp, ""
        start, end = parts[1], parts[2].strip()
        if _CLOCK.fullmatch(end):  # the date is written once
            end = re.split(r"\d\d?:\d\d", start)[0] + end
        return start, end


def find_times(
    header: Header, time: LogTime, stamped: Stamped | None, find_clock: bool = False
) -> TimeColumns | None:
    """The columns of the times, or None if `time.step` counts the rows instead.

    With `find_clock`, a column of times of day or of numbered hours beside one of dates is taken
    unasked. Raises `InputError` if the settings name no such column, if several could be meant, or
    if `stamped` contradicts them.
    """
    if time.step:
        return None
    found = _find_columns(header, time, find_clock)
    places = (found.stamp, found.clock, *found.periods[:1])
    heading = " ".join(header.names[place] for place in places if place is not None)
    ending = _side(heading) == "end" and not found.interval
    named = time.name is not None or time.column
    if stamped == "end" and (found.interval or (found.end is not None and not named)):
        raise InputError(
            f"{header.origin}: each row gives the start of its interval, and gotl reads that "
            "start. Leave out `stamped: end`."
        )
    stamped = stamped or ("end" if ending else None)
    return replace(found, stamped=stamped, end=None if stamped == "end" else found.end)


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())


def _side(heading: str) -> Stamped | None:
    """The side of an interval that a heading names. Nouns go first, as in `Einde van periode`."""
    words = _words(re.sub(r"(?i)end[-_ ]?use", "", heading))
    if any(map(_START.fullmatch, words)):
        return "start"
    if any(map(_END.fullmatch, words)):
        return "end"
    outside = set(_words(_REMARK.sub(" ", heading)))
    return "start" if outside & _FROM else "end" if outside & _UNTIL else None


def _find_columns(header: Header, time: LogTime, find_clock: bool) -> TimeColumns:
    stamp = _stamp_column(header, time)
    cells, name = header.sample(stamp), header.names[stamp]
    if not (time.unit or time.format or time.order or time.clock) and (unit := unix_unit(cells)):
        time = time.model_copy(update={"unit": unit})
    clock = header.find(time.clock, "time.clock") if time.clock else None
    clocks = [i for i in _columns_of(header, _CLOCK.fullmatch) if i != stamp]
    bare_hours = not (time.format or time.clock) and any(map(_DATE_AND_HOUR.match, cells))
    dates_only = not (bare_hours or _has_clock(cells))
    if clock is None and clocks and dates_only and not (time.unit or time.format):
        clock = clocks[0] if find_clock or not header.named else None
    rows_share_dates = len(set(cells)) < len(cells)
    within_days = clock is not None or (find_clock and rows_share_dates)
    if within_days and dates_only and not time.unit and (periods := _periods(header, clock)):
        zone = zone_of_heading(f"{name} {header.names[periods[0]]}")
        return TimeColumns(time, stamp, zone=zone, periods=periods)
    # A tariff that is still valid has no end yet, so one date is enough.
    dated = [i for i in range(len(header.names)) if any(map(DATE.search, header.sample(i)))]
    others = clocks if clock is not None else dated or _unix(header)
    ends = [i for i in others if i not in (stamp, clock) and _side(header.names[i]) == "end"]
    fractions = clock is not None and not time.format and _are_fractions(header.sample(clock))
    joined = TimeColumns(time, stamp, clock, fractions=fractions).starts(header.below)
    zone = zone_of_heading(name if clock is None else f"{name} {header.names[clock]}")
    end = ends[0] if len(ends) == 1 else None
    return TimeColumns(time, stamp, clock, end, _interval(joined), fractions, bare_hours, zone)


def _has_clock(cells: Sequence[str]) -> bool:
    return any(":" in cell.removesuffix(" 00:00:00") for cell in cells)


def _periods(header: Header, clock: int | None) -> tuple[int, ...]:
    """The column of numbered hours, and any that numbers their parts. `clock` is the one named."""
    whole = _columns_of(header, PERIOD.fullmatch)
    words = {place: _words(header.names[place]) for place in whole}
    headed = [
        place
        for place, own in words.items()
        if any(map(_NUMBERED.fullmatch, own))
        and not any(word.isdigit() or word.endswith("wh") for word in own)  # `Hour 1 price`
    ]
    if clock is not None and (clock not in whole or _are_fractions(header.sample(clock))):
        return ()
    if clock is not None:
        headed = [clock, *(place for place in headed if place > clock)]
    minutes = [place for place in whole if words[place] in (["minute"], ["minutes"])]
    return tuple([*headed, *minutes][:2]) if headed else ()


def _stamp_column(header: Header, time: LogTime) -> int:
    if time.column:
        return header.place(time.column, "time.column")
    if time.name is not None:
        return header.find(time.name, "time.name")
    names = [folded(name) for name in header.names]
    if own := [i for i, name in enumerate(names) if _OWN_TIME.fullmatch(name)]:
        return own[0]
    dated = _dated(header) or _unix(header) or _packed(header)
    starts = [i for i in dated if _side(header.names[i]) == "start"]
    # If the starts give the time of day, a column of days or of one publication is no rival.
    timed = [i for i in dated if _has_clock(header.sample(i))]
    changing = [i for i in timed if len(set(header.sample(i))) > 1]
    only_clock = set(starts) <= set(timed) and not _columns_of(header, _CLOCK.fullmatch)
    rivals = set(changing if only_clock else dated) - set(starts)
    if len(starts) == 1 and all(_side(header.names[i]) == "end" for i in rivals):
        return starts[0]
    if len(dated) != 1:
        found = " and ".join(brief(header.names[i]) for i in dated[:5]) or "no column"
        advice = "Name the column with `time: {name: ...}`"
        if not (time.unit or time.format or time.order):
            advice += ", or give the time between rows with `time: {step: 15min}`"
        raise InputError(
            f"{header.origin}: found dates in {found}. {advice}."
            + ("" if dated or time.unit or time.format else f" {NUMERIC_TIMES}")
        )
    return dated[0]


def _columns_of(header: Header, fits: Callable[[str], object]) -> list[int]:
    """The columns in which at least half of the first rows fit."""
    return [
        i
        for i in range(len(header.names))
        if 2 * sum(bool(fits(cell)) for cell in header.sample(i)) >= max(len(header.below), 1)
    ]


def _dated(header: Header) -> list[int]:
    return _columns_of(header, DATE.search)


def _unix(header: Header) -> list[int]:
    """A meter's total could look like Unix time, so the column's name must agree."""
    return [
        i
        for i, name in enumerate(header.names)
        if (not header.named or _TIME.search(folded(name))) and unix_unit(header.sample(i))
    ]


def _packed(header: Header) -> list[int]:
    packed = _columns_of(header, PACKED_DAY.fullmatch)
    return [i for i in packed if _DAY.search(folded(header.names[i]))]


def _are_fractions(cells: Sequence[str]) -> bool:
    fitting = [cell for cell in cells if _FRACTION.fullmatch(cell)]
    return 2 * len(fitting) > len(cells) and not all(map(str.isdigit, fitting))


def _interval(stamps: Sequence[str]) -> re.Pattern[str] | None:
    stamps = [stamp[:200].strip() for stamp in stamps]
    if any(map(_INTERVAL.fullmatch, stamps)):
        return _INTERVAL
    ends = {parts[2] for parts in map(_TIGHT_INTERVAL.fullmatch, stamps) if parts}
    return _TIGHT_INTERVAL if len(ends) > 2 else None  # a log has at most two offsets
