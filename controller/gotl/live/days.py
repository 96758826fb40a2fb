"""Sums up the days of a trial from their answers, which are kept for a shorter time."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from statistics import fmean

from gotl.live.answers import Blueprint, StepAnswer, TrialDay

_WHOLE = 0.9  # of a day's steps: the rest is taken to be like them
_DAY = timedelta(days=1)


def local_date(blueprint: Blueprint, time: datetime) -> date:
    """The date at `time` on the house's clock, or else on that of `time`."""
    return time.astimezone(blueprint.clock or time.tzinfo).date()


def summed_up(blueprint: Blueprint, day: date, answers: Sequence[StepAnswer]) -> TrialDay | None:
    """The `day` among `answers`, or None unless nearly all of it was measured under its control.

    A step's control is in its own answer, and what it used is in the next.
    """
    step = blueprint.step
    by_time, least = {answer.time: answer for answer in answers}, _WHOLE * (_DAY / step)
    steps = [
        (start, end, end.used)
        for start in answers
        if local_date(blueprint, start.time) == day
        and start.trial
        and start.advice == (start.trial.control == "old")
        and (end := by_time.get(start.time + step))
        and end.used
    ]
    bases = Counter(used.basis for _, _, used in steps)
    if not bases or max(bases.values()) < least:
        return None
    basis = bases.most_common(1)[0][0]
    starts, ends, uses = zip(*(one for one in steps if one[2].basis == basis), strict=True)
    prices = [start.forecast.price[0] for start in starts if start.forecast.price]
    costs = [used.cost for used in uses if used.cost is not None]
    surpluses_kwh = [(used.solar_kwh or 0.0) + (used.export_kwh or 0.0) for used in uses]
    rooms = [
        (room_c, zone.setpoint_c, zone.presence >= 0.5)
        for start in starts
        for zone in start.zones.values()
        if (room_c := zone.measured.get("room_c")) is not None
    ]
    occupied = [(room_c, setpoint_c) for room_c, setpoint_c, present in rooms if present]
    below_k = blueprint.settings.comfort.below_k
    cold_k = sum(max(setpoint_c - below_k - room_c, 0.0) for room_c, setpoint_c in occupied)
    outdoor_c = _measured(blueprint, ends, "outdoor")
    if len(outdoor_c) < least / 2 or not rooms:
        return None
    return TrialDay(
        date=day,
        start=starts[-1].trial.start,
        control=starts[-1].trial.control,
        basis=basis,
        zones=len(starts[-1].zones),
        energy_kwh=fmean(used.energy_kwh for used in uses) * (_DAY / step),
        cost=fmean(costs) * (_DAY / step) if min(len(costs), len(prices)) >= least else None,
        price=_mean(prices),
        outdoor_c=fmean(outdoor_c),
        sun=_mean(_measured(blueprint, ends, "solar")),
        surplus_kwh=fmean(surpluses_kwh) * (_DAY / step) or None,
        room_c=fmean(room_c for room_c, _, _ in rooms),
        occupied_c=_mean(room_c for room_c, _ in occupied),
        presence=len(occupied) / len(rooms),
        too_cold_kh=24 * cold_k / len(rooms),
    )


def _measured(blueprint: Blueprint, answers: Sequence[StepAnswer], role: str) -> list[float]:
    """The believed values of the house's first input with this role."""
    for zone in blueprint.zones:
        for name in (signal.name for signal in zone.inputs if signal.role == role):
            known = (one.zones[zone.name].measured for one in answers if zone.name in one.zones)
            return [value for measured in known if (value := measured.get(name)) is not None]
    return []


def _mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return fmean(listed) if listed else None
