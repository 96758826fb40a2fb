"""The geometry of the status page's charts. Matplotlib would double the service's memory."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta

Points = Sequence[tuple[datetime, float | None]]  # None breaks a line


class Panel:
    """Maps times and values to the coordinates of an SVG."""

    def __init__(self, start: datetime, end: datetime, width: int, top: int, height: int) -> None:
        self._start, self._end = start, end
        self.left, self.right, self.top, self.bottom = 40, width - 8, top, top + height
        self.lines: dict[str, str] = {}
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

    def bars(self, shares: Points, step: timedelta) -> str:
        return "".join(
            f"M{self.x(time)},{self.bottom}V{self._y(share)}H{self.x(time + step)}V{self.bottom}z"
            for time, share in shares
            if share and time >= self._start
        )

    def hours(self) -> list[tuple[float, str]]:
        """Ticks at whole hours of the start's clock, as many as have room for their labels."""
        fitting_h = 60 * (self._end - self._start) / timedelta(hours=self.right - self.left)
        apart = timedelta(hours=next((h for h in (6, 12, 24) if h >= fitting_h), 48))
        midnight = self._start.replace(hour=0, minute=0)
        times = (midnight + i * apart for i in itertools.count())
        return [
            (self.x(time), f"{time:%H:%M}" if time.hour else f"{time:%a} {time.day} {time:%b}")
            for time in itertools.takewhile(lambda time: time <= self._end, times)
            if time >= self._start
        ]
