"""Sums the energy and the cost of a house's steps by the day of its own clock."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, time, timedelta

from gotl.live.answers import Blueprint, DayView, StepEnergy
from gotl.live.days import local_date

_DAY, _HOUR = timedelta(days=1), timedelta(hours=1)


def by_day(blueprint: Blueprint, steps: Sequence[StepEnergy], now: datetime) -> list[DayView]:
    """Each day on which one of `steps` began. Both are oldest first."""
    step = blueprint.step
    days: dict[date, list[StepEnergy]] = defaultdict(list)
    for one in steps:
        days[local_date(blueprint, one.time - step)].append(one)
    if steps and not blueprint.is_silent(steps[-1].time, now):
        now = steps[-1].time  # the step in force is not missing
    return [_summed(blueprint, day, found, now) for day, found in sorted(days.items())]


def _summed(blueprint: Blueprint, day: date, steps: Sequence[StepEnergy], now: datetime) -> DayView:
    # In UTC, because a day on which the clocks change has 23 or 25 hours.
    start, end = (
        datetime.combine(on, time(), blueprint.clock or near.time.tzinfo).astimezone(UTC)
        for on, near in ((day, steps[0]), (day + _DAY, steps[-1]))
    )
    step_h, passed = blueprint.step / _HOUR, (min(end, now) - start) // blueprint.step
    is_priced = all(one.cost is not None for one in steps)
    return DayView(
        date=day,
        hours=len(steps) * step_h,
        missing_h=max(passed - len(steps), 0) * step_h,
        energy_kwh=sum(one.energy_kwh for one in steps),
        cost=_total(one.cost for one in steps) if is_priced else None,
        solar_kwh=_total(one.solar_kwh for one in steps),
        export_kwh=_total(one.export_kwh for one in steps),
        rough=any(one.basis == "valves" for one in steps),
        assumed_price=is_priced and any(one.assumed_price for one in steps),
    )


def _total(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) if known else None
