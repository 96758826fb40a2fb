"""What the people in a room want at each time: from its thermostat and its weekly schedule."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from .const import STEP
from .timetable import Timetable

FROST_C = 7.0  # the set point of a room that is off
HIGHEST_C = 28.0
DEFAULT_C = 21.0
BOOST_K, BOOST = 2.0, timedelta(hours=1)
SETBACK_K = 3.0


@dataclass
class Wish:
    """What was set on a room's thermostat. Times are in seconds since 1970, to be stored.

    `held_c` stands in for the schedule until `held_until`.
    """

    setpoint_c: float = DEFAULT_C
    on: bool = True
    away: bool = False
    boost_until: float = 0.0
    touched: float = 0.0
    held_c: float = DEFAULT_C
    held_until: float = 0.0


class Setpoints:
    """Outside the schedule's blocks, the room is `setback_k` cooler."""

    def __init__(
        self, wish: Wish, schedule: Timetable, setback_k: float, away_drop_k: float
    ) -> None:
        self.wish, self.schedule = wish, schedule
        self._setback_k, self._away_drop_k = setback_k, away_drop_k

    def is_boosted(self, time: datetime) -> bool:
        return self.wish.on and time.timestamp() < self.wish.boost_until

    def scheduled_c(self, time: datetime) -> float:
        """The set point at `time`, without the mode and the preset."""
        wish = self.wish
        if not self.schedule.is_known:
            return wish.setpoint_c
        if time.timestamp() < wish.held_until:
            return wish.held_c
        if not (block := self.schedule.at(time)):
            return max(wish.setpoint_c - self._setback_k, FROST_C)
        if block.temperature_c is None:
            return wish.setpoint_c
        return min(max(block.temperature_c, FROST_C), HIGHEST_C)

    def at(self, time: datetime) -> float:
        """The set point that counts at `time`."""
        if not self.wish.on:
            return FROST_C
        if self.is_boosted(time):
            return max(self.wish.setpoint_c, self.scheduled_c(time)) + BOOST_K
        scheduled_c = self.scheduled_c(time)
        return min(scheduled_c, self.away_c) if self.wish.away else scheduled_c

    @property
    def away_c(self) -> float:
        return max(self.wish.setpoint_c - self._away_drop_k, FROST_C)

    def highest_c(self, start: datetime, period: timedelta) -> float:
        return max(self.at(start + k * STEP) for k in range(period // STEP + 1))

    def change(self, now: datetime, changes: Mapping[str, Any]) -> None:
        """A set point that the schedule would overrule holds until the schedule's next change."""
        self.wish, changes = replace(self.wish, touched=now.timestamp()), dict(changes)
        block = self.schedule.at(now)
        if "setpoint_c" in changes and self.schedule.is_known:
            changes["held_until"] = 0.0
            if not block or block.temperature_c is not None:
                changes["held_c"] = changes.pop("setpoint_c")
                changes["held_until"] = self.schedule.next_change(now).timestamp()
        self.wish = replace(self.wish, **changes)
