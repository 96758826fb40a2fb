"""A value over time, and the grid of steps. All times are in UTC, where no hour repeats."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from datetime import datetime

from homeassistant.util import dt as dt_util

from .const import HORIZON, STEP

_KNOWN_SHARE = 0.8  # of a period, for its mean to count


def step_start(time: datetime) -> datetime:
    """The start of the step that holds `time`: a full or half hour of the local clock."""
    local = dt_util.as_local(time)
    minute = local.minute - local.minute % (STEP.seconds // 60)
    return dt_util.as_utc(local.replace(minute=minute, second=0, microsecond=0))


def steps_ahead(start: datetime) -> list[datetime]:
    """The start of each step of a plan, and the plan's end."""
    return [start + k * STEP for k in range(HORIZON + 1)]


class Timeline:
    """Each value holds until the next. None stands for unknown, as does the time before all."""

    def __init__(self, changes: Iterable[tuple[datetime, float | None]] = ()) -> None:
        self._times: list[datetime] = []
        self._values: list[float | None] = []
        for time, value in changes:
            self.add(time, value)

    @property
    def latest(self) -> float | None:
        return self._values[-1] if self._values else None

    def changed_after(self, time: datetime) -> bool:
        return bool(self._times) and self._times[-1] > time

    def changed_between(self, start: datetime, end: datetime) -> bool:
        return bisect_right(self._times, start) < bisect_right(self._times, end)

    def add(self, time: datetime, value: float | None) -> None:
        """Note a value. It replaces any of that time or later, as after a clock was set back."""
        later = bisect_left(self._times, time)
        del self._times[later:], self._values[later:]
        if value != self.latest:
            self._times.append(time)
            self._values.append(value)

    def prepend(self, earlier: "Timeline") -> None:
        """Take over what `earlier` knows of the time before this one's first value."""
        count = bisect_left(earlier._times, self._times[0]) if self._times else None
        self._times[:0], self._values[:0] = earlier._times[:count], earlier._values[:count]

    def blank(self, start: datetime, end: datetime) -> None:
        """Make the value unknown from `start` until `end`."""
        first, after = bisect_left(self._times, start), bisect_right(self._times, end)
        resumed = self.at(end)
        self._times[first:after], self._values[first:after] = [start, end], [None, resumed]

    def forget(self, before: datetime) -> None:
        count = max(bisect_right(self._times, before) - 1, 0)
        del self._times[:count], self._values[:count]

    def at(self, time: datetime) -> float | None:
        count = bisect_right(self._times, time)
        return self._values[count - 1] if count else None

    def mean(self, start: datetime, end: datetime) -> float | None:
        """The mean over time, or None if too much of the period is unknown."""
        known_s = sum(seconds for seconds, _ in self._stretches(start, end))
        if not known_s or known_s < _KNOWN_SHARE * (end - start).total_seconds():
            return None
        return self.integral(start, end) / known_s

    def integral(self, start: datetime, end: datetime) -> float:
        """The sum of each known value times its seconds."""
        return sum(seconds * value for seconds, value in self._stretches(start, end))

    def _stretches(self, start: datetime, end: datetime) -> Iterator[tuple[float, float]]:
        times = self._times
        for i in range(max(bisect_right(times, start) - 1, 0), bisect_left(times, end)):
            until = min(times[i + 1], end) if i + 1 < len(times) else end
            if (value := self._values[i]) is not None:
                yield (until - max(times[i], start)).total_seconds(), value
