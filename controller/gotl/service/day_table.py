"""Energy and cost by day: the last week on the status page, and a page with all days."""

import itertools
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from gotl.live.answers import Blueprint, DayView, StepEnergy
from gotl.live.daily_energy import by_day
from gotl.live.days import local_date

_DAY = timedelta(days=1)
_SHOWN_DAYS = 8  # today, and a week before it
SPAN = (_SHOWN_DAYS + 1) * _DAY  # of the steps that surely hold those days


def last_week(blueprint: Blueprint, steps: Sequence[StepEnergy], now: datetime) -> dict[str, Any]:
    """What the template shows of `steps`, of which there is at least one."""
    days = {day.date: day for day in by_day(blueprint, steps, now)}
    today = local_date(blueprint, now.astimezone(steps[-1].time.tzinfo))
    first = max(min(days), max(days) - (_SHOWN_DAYS - 1) * _DAY)
    return _table(days, first) | {
        "today": days.get(today),
        "yesterday": days.get(today - _DAY),
        "names": {today: "Today", today - _DAY: "Yesterday"},
    }


def months(days: Sequence[DayView]) -> list[dict[str, Any]]:
    """A table for each month of `days`, with its sums. The newest comes first."""
    tables = []
    for month, group in itertools.groupby(reversed(days), lambda day: day.date.replace(day=1)):
        found = list(group)
        costs = [day.cost for day in found if day.cost is not None]
        total = {
            "energy_kwh": sum(day.energy_kwh for day in found),
            "cost": sum(costs) if len(costs) == len(found) else None,
            "rough": any(day.rough for day in found),
            "assumed_price": any(day.assumed_price for day in found),
        }
        table = _table({day.date: day for day in found}, found[-1].date)
        tables.append(table | {"month": month, "total": total, "names": {}})
    return tables


def _table(known: Mapping[date, DayView], first: date) -> dict[str, Any]:
    """A row for every date from the newest back to `first`, also for those that are not known."""
    dates = [first + k * _DAY for k in range((max(known) - first).days + 1)]
    rows = [(on, known.get(on)) for on in reversed(dates)]
    days = [day for _, day in rows if day]
    return {
        "rows": rows,
        "most_kwh": max(1e-9, *(day.energy_kwh for day in days)),
        "has_cost": any(day.cost is not None for day in days),
        "has_solar": any(day.solar_kwh is not None for day in days),
        "rough": any(day.rough for day in days),
        "assumed_price": any(day.assumed_price for day in days),
    }
