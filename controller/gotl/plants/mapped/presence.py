"""Presence from a house file's schedule, for an FMU that gives none."""

import numpy as np

from gotl.config.quantities import minutes_of
from gotl.config.signal_houses import Schedule
from gotl.core.timeline import Season


def scheduled_presence(schedule: Schedule | None, season: Season) -> list[float]:
    """A cycle of steps from the season's start: 1 where somebody is in for half of the step."""
    if schedule is None:
        return [1.0]
    week = np.zeros((7, 1440), bool)
    for day, minutes in enumerate(week):
        weekend = (season.start.weekday() + day) % 7 >= 5
        for start, end in map(minutes_of, schedule.weekend if weekend else schedule.weekdays):
            minutes[np.arange(start, end if end > start else end + 1440) % 1440] = True
    return (week.reshape(-1, season.step_minutes).mean(axis=1) >= 0.5).astype(float).tolist()
