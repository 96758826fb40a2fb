"""Estimates what gotl saves from the days of a trial. docs/reference/service.md has the method."""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from gotl.core.signals import Array
from gotl.core.wording import count
from gotl.live.answers import ComfortView, SavedView, SavingView, TrialDay

Mask = NDArray[np.bool_]  # of days

CONFIDENCE = 0.95
SETTLING_DAYS = 3  # after a change-over, in which floors and walls take up or give back heat
LEAST_WEEKS = 2  # of each control
_LEAST_DAYS = 3  # settled ones, for a week to count
_MEASURED = {
    "electricity": "The energy is the heat source's metered electricity.",
    "heat": "The energy is computed from the measured heat, with a modelled efficiency if there is "
    "a heat pump.",
    "valves": "No energy is measured, so it is modelled from what was commanded. The interval does "
    "not include that model's error: send a meter's readings for a figure to rely on.",
}


def estimate(all_days: Sequence[TrialDay]) -> SavingView:
    """The saving in the latest trial among `all_days`, or what it still needs."""
    days = _comparable(all_days)
    settled = [day for day in days if (day.date - day.start).days % 7 >= SETTLING_DAYS]
    sizes = Counter(map(_week, settled))
    settled = [day for day in settled if sizes[_week(day)] >= _LEAST_DAYS]
    own, old = ([day for day in settled if day.control == who] for who in ("gotl", "old"))
    weeks = {"gotl": len({*map(_week, own)}), "old": len({*map(_week, old)})}
    if min(weeks.values()) < LEAST_WEEKS:
        method = (
            f"There is no estimate yet. The trial needs {LEAST_WEEKS} weeks of each control, and "
            f"so far has {weeks['gotl']} of gotl and {weeks['old']} of the old one. A day counts "
            "if its energy, room temperatures and outdoor temperature were measured."
        )
        return SavingView(weeks=weeks, method=method)
    dates = {day.date for day in settled}
    weather, fitted = _weather(days), np.array([day.date in dates for day in days])
    energy_kwh, cost = np.array([day.energy_kwh for day in days]), None
    if all(day.cost is not None and day.price is not None for day in days):
        costs, prices = np.array([(day.cost, day.price) for day in days]).T
        # A day's solar power lowers its cost, whoever heats.
        solar_kwh = np.array([day.surplus_kwh or 0.0 for day in days])
        causes = np.column_stack([weather, solar_kwh]) if solar_kwh.any() else weather
        cost = _saved(days, fitted, causes * prices[:, None], costs)
    method = (
        f"Estimated from {count(weeks['gotl'], 'week')} with gotl and {weeks['old']} with the old "
        f"control, between {days[0].date} and {days[-1].date}. Each day's use is fitted to its "
        f"weather, and both controls are then compared in the weather of all {len(days)} days. The "
        f"first {SETTLING_DAYS} days after each change-over are not fitted, because of the heat "
        f"stored in the house. The {CONFIDENCE:.0%} interval comes from leaving out one week at a "
        "time. The saving is not corrected for any difference in comfort. "
        + _MEASURED[days[0].basis]
    )
    return SavingView(
        weeks=weeks,
        method=method,
        energy_kwh=_saved(days, fitted, weather, energy_kwh),
        cost=cost,
        comfort={"gotl": _comfort(own), "old": _comfort(old)},
    )


def _comparable(days: Sequence[TrialDay]) -> list[TrialDay]:
    """The latest trial's days, as far as they measure the same rooms in the same way."""
    days = [day for day in days if day.start == days[-1].start]
    kinds = Counter((day.basis, day.zones) for day in days)
    return [day for day in days if (day.basis, day.zones) == kinds.most_common(1)[0][0]]


def _week(day: TrialDay) -> int:
    return (day.date - day.start).days // 7


def _weather(days: Sequence[TrialDay]) -> Array:
    """A row for each day: 1, its outdoor temperature, the change since the day before, its sun."""
    outdoor_c = {day.date: day.outdoor_c for day in days}
    before_c = [outdoor_c.get(day.date - timedelta(days=1), day.outdoor_c) for day in days]
    today_c = np.array([day.outdoor_c for day in days])
    columns = [np.ones(len(days)), today_c - today_c.mean(), today_c - before_c]
    if all(day.sun is not None for day in days):
        columns.append(np.array([day.sun for day in days]))
    return np.column_stack(columns)


def _saved(days: Sequence[TrialDay], fitted: Mask, weather: Array, use: Array) -> SavedView | None:
    """The saving, with the jackknife's interval over weeks. None if the old control uses nothing.

    Days of one week err alike, so it is the weeks that count as independent.
    """
    from scipy.special import stdtrit  # slow to import

    by_gotl = np.array([day.control == "gotl" for day in days])
    weeks = np.array([_week(day) for day in days])
    kept = [fitted, *(fitted & (weeks != week) for week in np.unique(weeks[fitted]))]
    old, own = np.array([_totals(weather, by_gotl, use, rows) for rows in kept]).T
    if not old.min() > 0:
        return None
    share, *shares = (1 - own / old).tolist()
    error = np.sqrt((len(shares) - 1) * np.var(shares))
    margin = float(stdtrit(len(shares) - 2, (1 + CONFIDENCE) / 2) * error)
    return SavedView(old=old[0], gotl=own[0], share=share, low=share - margin, high=share + margin)


def _totals(weather: Array, by_gotl: Mask, use: Array, rows: Mask) -> tuple[float, float]:
    """What the old control and what gotl would use over all days, by a fit to `rows`.

    Each control has its own level and its own slope on the outdoor temperature.
    """
    of_gotl = weather[:, :2]
    regressors = np.column_stack([weather, of_gotl * by_gotl[:, None]])
    theta = np.linalg.lstsq(regressors[rows], use[rows])[0]
    old = weather.sum(axis=0) @ theta[:-2]
    return old, old + of_gotl.sum(axis=0) @ theta[-2:]


def _comfort(days: Sequence[TrialDay]) -> ComfortView:
    occupied = [day for day in days if day.occupied_c is not None]
    weights = [day.presence for day in occupied]
    return ComfortView(
        room_c=fmean([day.occupied_c or 0.0 for day in occupied], weights)
        if any(weights)
        else None,
        too_cold_kh=fmean(day.too_cold_kh for day in days),
    )
