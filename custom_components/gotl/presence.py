"""When somebody will be in a room, judged by its presence entity's last days."""

from datetime import datetime, timedelta

from homeassistant.util import dt as dt_util

from .const import MEMORY, STEP
from .timeline import Timeline, steps_ahead

_STAY = timedelta(hours=2)  # for how long somebody who was just seen is expected
_LEAST_DAYS = 2
_USUAL = 0.25  # the share of like days that makes a habit


def expected(present: Timeline, start: datetime, now: datetime, touched: bool) -> list[float]:
    """1 or 0 for each step from `start` on. In doubt, somebody is in.

    `touched` says that the room's thermostat was just set, which counts as being seen.
    """
    seen = touched or present.latest != 0 or present.integral(start - STEP, now) > 0
    return [
        float((seen and time <= start + _STAY) or _is_usual(present, time, start))
        for time in steps_ahead(start)
    ]


def _is_usual(present: Timeline, time: datetime, known_until: datetime) -> bool:
    """Whether somebody was often in at this time of the clock, on working days or on weekends."""
    local, days = dt_util.as_local(time), []
    for age in range(1, MEMORY.days + 1):
        earlier = local - timedelta(days=age)
        then = dt_util.as_utc(earlier)
        if (earlier.weekday() < 5) == (local.weekday() < 5) and then < known_until:
            days.append(present.mean(then, then + STEP))
    known = [share > 0 for share in days if share is not None]
    return len(known) < _LEAST_DAYS or sum(known) >= _USUAL * len(known)
