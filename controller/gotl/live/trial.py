"""The calendar of a trial, in which gotl and the old control heat in alternate weeks."""

from datetime import datetime, time, timedelta
from typing import Any

from gotl.live.answers import Blueprint

_WEEK = timedelta(days=7)


def week_of(blueprint: Blueprint, now: datetime) -> dict[str, Any] | None:
    """The `answers.TrialWeek` that `now` lies in, or None outside a trial. gotl has the first."""
    local = now.astimezone(blueprint.clock or now.tzinfo)
    if not (trial := blueprint.trial) or local.date() < trial.start:
        return None
    number = (local.date() - trial.start) // _WEEK + 1
    if trial.weeks and number > trial.weeks:
        return None
    return {
        "start": trial.start.isoformat(),
        "week": number,
        "control": "gotl" if number % 2 else "old",
        "until": datetime.combine(trial.start + number * _WEEK, time(), local.tzinfo).isoformat(),
    }


def is_old_controls_turn(blueprint: Blueprint, now: datetime) -> bool:
    """Whether the old control is to heat `now`."""
    week = week_of(blueprint, now)
    return week is not None and week["control"] == "old"
