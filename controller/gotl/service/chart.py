"""The geometry of the status page's charts. Matplotlib would double the service's memory."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

Points = Sequence[tuple[datetime, float | None]]  # None breaks a line
Band = Sequence[tuple[datetime, float, float]]  # the lower and the upper edge
SHOWN = timedelta(hours=48)
_SCREENS = {"desk": (900, SHOWN), "phone": (340, SHOWN / 3)}  # the width, and how much of the past
_TITLE, _HOURS = 26, 24  # the heights of a panel's name, and of the time axis


def known(*lines: Points) -> list[float]:
    """The values of these lines, without the gaps."""
    return [value for points in lines for _, value in points if value is not None]


class Panel:
    """Maps times and values to the coordinates of an SVG."""

    def __init__(self, start: datetime, end: datetime, width: int, top: int, height: int) -> None:
        self._start, self._end = start, end
        self.left, self.right, self.top, self.bottom = 40, width - 8, top, top + height
        self.lines: dict[str, str] = {}
        self.areas: dict[str, str] = {}
        self.ticks: list[tuple[float, str]] = []
        self._low, self._high = 0.0, 1.0

    def x(self, time: datetime) -> float:
        share = (time - self._start) / (self._end - self._start)
        return round(self.left + share * (self.right - self.left), 1)

    def _y(self, value: float) -> float:
        share = (value - self._low) / (self._high - self._low)
        return round(self.bottom - min(max(share, 0), 1) * (self.bottom - self.top), 1)

    def fit(self, values: Iterable[float], ticks: int, least: float) -> None:
        """Choose round limits that hold `values`, and lie at least `least` apart."""
        known = list(values)
        low, high = min(known), max(known)
        if low:  # a range that is too small grows to both sides, unless it starts at 0
            spare = max(least - (high - low), 0) / 2
            low, high = low - spare, high + spare
        rough = max(high - low, least) / ticks
        unit = 10 ** math.floor(math.log10(rough))
        step = unit * next(size for size in (1, 2, 5, 10) if size * unit >= rough)
        first = math.floor(low / step)
        last = max(math.ceil(max(high, low + least) / step), first + 1)
        self._low, self._high = first * step, last * step
        self.ticks = [(self._y(i * step), f"{i * step:g}") for i in range(first, last + 1)]

    def draw(self, lines: Mapping[str, Points]) -> None:
        for name, points in lines.items():
            path, pen = [], "M"
            for time, value in points:
                if time < self._start:
                    continue
                if value is not None:
                    # A move is followed by a line of no length, so that a lone value is a dot.
                    path.append(f"{pen}{self.x(time)},{self._y(value)}{'h0' * (pen == 'M')}")
                pen = "M" if value is None else "L"
            self.lines[name] = "".join(path)

    def fill(self, bars: Mapping[str, Points], step: timedelta) -> None:
        """Add a bar for the step from each time on."""
        for name, points in bars.items():
            shown = ((time, value) for time, value in points if value and time >= self._start)
            self.areas[f"bar {name}"] = "".join(
                f"M{self.x(t)},{self.bottom}V{self._y(value)}H{self.x(t + step)}V{self.bottom}z"
                for t, value in shown
            )

    def shade(self, name: str, bands: Iterable[Band]) -> None:
        """Add the area between each band's edges."""
        path = []
        for band in bands:
            shown = [point for point in band if point[0] >= self._start]
            outline = [(t, low) for t, low, _ in shown] + [(t, high) for t, _, high in shown[::-1]]
            if outline:
                path.append("M" + "L".join(f"{self.x(t)},{self._y(y)}" for t, y in outline) + "z")
        self.areas[name] = "".join(path)

    def hours(self, clock: tzinfo | None) -> list[tuple[float, str]]:
        """Ticks at whole hours of the `clock`, as many as have room for their labels."""
        fitting_h = 60 * (self._end - self._start) / timedelta(hours=self.right - self.left)
        apart = timedelta(hours=next((h for h in (6, 12, 24) if h >= fitting_h), 48))
        midnight = self._start.astimezone(clock or self._start.tzinfo).replace(hour=0, minute=0)
        times = (midnight + i * apart for i in itertools.count())
        return [
            (self.x(time), f"{time:%H:%M}" if time.hour else f"{time:%a} {time.day} {time:%b}")
            for time in itertools.takewhile(lambda time: time <= self._end, times)
            if time >= self._start
        ]


class Chart:
    """Panels below each other, on one axis of time."""

    def __init__(self, timeline: "Timeline", past: timedelta, width: int) -> None:
        start, end = timeline.now - past, timeline.end
        self._span, self.width, self.height = (start, end), width, _HOURS
        self.panels: dict[str, Panel] = {}
        axis = Panel(start, end, width, 0, 0)
        self.hours, self.now = axis.hours(timeline.clock), axis.x(timeline.now)

    def panel(self, name: str, height: int) -> Panel:
        """Add a panel at the bottom."""
        top = self.height - _HOURS + _TITLE
        self.panels[name] = Panel(*self._span, self.width, top, height)
        self.height += _TITLE + height
        return self.panels[name]


@dataclass(frozen=True)
class Timeline:
    """The steps that all charts of a house show. `now` is the latest.

    The axis is labelled by the `clock`, or else by the offset of `now`.
    """

    now: datetime
    end: datetime
    step: timedelta
    clock: tzinfo | None

    def charts(self, draw: Callable[[Chart], None]) -> dict[str, Chart]:
        """A chart for each kind of screen, which `draw` fills."""
        charts = {}
        for screen, (width, past) in _SCREENS.items():
            draw(chart := Chart(self, past, width))
            charts[screen] = chart
        return charts

    def ahead(self, values: Sequence[float], first: int = 0) -> Points:
        """The values at coming steps, the first so many steps from now."""
        return [(self.now + k * self.step, value) for k, value in enumerate(values, first)]

    def broken(self, points: Points) -> Points:
        """The points, with a break wherever steps are missing."""
        line: list[tuple[datetime, float | None]] = []
        for time, value in points:
            if line and time - line[-1][0] > self.step:
                line.append((time, None))
            line.append((time, value))
        return line

    def stairs(self, points: Points) -> Points:
        """The points, each held for its step."""
        return [(time + k * self.step, value) for time, value in points for k in (0, 1)]
