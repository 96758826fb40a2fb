"""How predictors do in their first days, over many cold starts in one recording."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gotl.config.base import brief
from gotl.config.run import RunConfig
from gotl.core.errors import InputError
from gotl.core.recording import Recording
from gotl.core.signals import Array
from gotl.core.wording import WARNING, count
from gotl.learning.predictors import Predictor
from gotl.learning.predictors.cold_starts import Week, cold_starts, intervals_in, start_rows
from gotl.learning.predictors.scoring import mean_of_known
from gotl.reports.first_days import PERIODS, REFERENCES, Period
from gotl.simulation.loop import Progress
from gotl.studies.contenders import Contenders

COLUMNS = ("start", "predictor", "hours", "rmse_k", "coverage_90")
MAX_STARTS = 2000
_LEAST_EVERY_DAYS = 0.25
_LEAST_DAYS = min(period.days for period in PERIODS.values())
# One interval's share of a predictor's error that is worth a note, among at least so many.
_OUTLIER_SHARE, _MANY_INTERVALS = 0.2, 50


class FirstDays(NamedTuple):
    """`table` has a row per start, predictor and interval. Without starts, `summary` is None."""

    table: pd.DataFrame
    summary: dict[str, Any] | None
    notes: list[str]


def check_spacing(every_days: object) -> None:
    """Raise `InputError` unless this is None, 0, or a usable number of days between starts."""
    if every_days is None or every_days == 0:
        return
    if not (isinstance(every_days, int | float) and _LEAST_EVERY_DAYS <= every_days <= 366):
        raise InputError(
            f"found {brief(every_days)}, but the spacing must be a number of days from "
            f"{_LEAST_EVERY_DAYS} to 366, or 0 for no cold starts.",
            key="--start-every",
        )


def starts_in(seen: Recording, config: RunConfig, every_days: float) -> list[int]:
    """The rows at which predictors start afresh. They lie after any burn-in."""
    if not every_days:
        return []
    first = config.season.burn_in_days * 1440 // config.step_minutes
    starts = start_rows(seen.rows()[first:], config.step_h, every_days, _LEAST_DAYS)
    if len(starts) > MAX_STARTS:
        raise InputError(
            f"a start every {every_days:g} days gives {len(starts):,} cold starts, but at most "
            f"{MAX_STARTS:,} are allowed. Space them further apart.",
            key="--start-every",
        )
    return [first + start for start in starts]


def study(
    contenders: Contenders,
    seen: Recording,
    starts: list[int],
    config: RunConfig,
    every_days: float,
    progress: Progress,
) -> FirstDays:
    """Score fresh predictors from each of `starts`. A single start would add nothing."""
    if len(starts) < 2:
        note = (
            f"There are no cold starts: two starts that are {every_days:g} days apart need "
            f"{every_days + _LEAST_DAYS:g} days of data."
        )
        return FirstDays(pd.DataFrame(columns=COLUMNS), None, [note] * bool(every_days))

    def make(number: int) -> dict[str, Predictor]:
        progress("Cold starts", number, len(starts))
        return {name: contenders.make(name) for name in contenders.names}

    interval = config.learning.interval_steps
    weeks = cold_starts(make, seen.rows(), starts, interval, config.step_h)
    progress("Cold starts", len(starts), len(starts))
    interval_h, times = interval * config.step_h, seen.table.index[starts]
    days_left = (len(seen.table) - np.array(starts)) * config.step_h / 24
    summary: dict[str, Any] = {"every_days": every_days}
    notes = [note for name, week in weeks.items() for note in _failures(name, week.rmse_k)]
    for key, period in PERIODS.items():
        # A start near the end would make a week look like its first days.
        part = days_left >= period.days, slice(intervals_in(period.days, interval_h))
        own = {name: Week(week.rmse_k[part], week.inside[part]) for name, week in weeks.items()}
        summary[key] = _figures(own, overlap=max(period.days / every_days, 1.0))
        notes += [note for name in own for note in _outliers(name, own[name].rmse_k, period)]
    return FirstDays(_table(weeks, times, interval_h), summary, notes)


def _table(weeks: Mapping[str, Week], times: pd.Index, interval_h: float) -> pd.DataFrame:
    """The intervals that were scored. `hours` run from the start to an interval's end."""
    parts = []
    for name, week in weeks.items():
        start, number = scored = np.nonzero(~np.isnan(week.rmse_k))
        hours = (number + 1) * interval_h
        values = times[start], name, hours, week.rmse_k[scored], week.inside[scored]
        parts.append(pd.DataFrame(dict(zip(COLUMNS, values, strict=True))))
    return pd.concat(parts, ignore_index=True)


def _figures(weeks: Mapping[str, Week], overlap: float) -> dict[str, Any]:
    """The figures of one period. `overlap` is the number of starts that share each of its days."""
    scored = ~np.isnan(next(iter(weeks.values())).rmse_k)
    sums_k = {name: np.nansum(w.rmse_k, axis=1)[scored.any(axis=1)] for name, w in weeks.items()}
    predictors = {}
    for name, week in weeks.items():
        own = {"rmse_k": mean_of_known(week.rmse_k), "coverage_90": mean_of_known(week.inside)}
        for other in (other for other in REFERENCES if other in weeks):
            keys = (f"over_{other}{suffix}" for suffix in ("", "_ci_low", "_ci_high"))
            own |= dict(zip(keys, ratio_95(sums_k[name], sums_k[other], overlap), strict=True))
        predictors[name] = own
    return {
        "starts": int(scored.any(axis=1).sum()),
        "intervals": int(scored.sum()),
        "predictors": predictors,
    }


def ratio_95(ours: Array, theirs: Array, overlap: float = 1.0) -> tuple[float, float, float]:
    """The ratio of the sums of paired errors, and its 95% interval. What is unknown is NaN.

    The interval is Student's, on the logarithm of the ratio to first order. Starts that share
    days are not independent, so `overlap` of them count as one.
    """
    from scipy.special import stdtrit

    if not (0 < ours.sum() < np.inf and 0 < theirs.sum() < np.inf):
        return np.nan, np.nan, np.nan
    ratio, independent = ours.sum() / theirs.sum(), len(ours) / overlap
    shares = ours / ours.mean() - theirs / theirs.mean()
    if independent < 2 or not np.ptp(shares) > 0:
        return ratio, np.nan, np.nan
    half = stdtrit(independent - 1, 0.975) * shares.std(ddof=1) / np.sqrt(independent)
    return ratio, ratio * np.exp(-half), ratio * np.exp(half)


def _failures(name: str, rmse_k: Array) -> list[str]:
    if failed := int(np.isinf(rmse_k).sum()):
        intervals = count(failed, "interval")
        return [f"{WARNING}over the cold starts, {name} gave no finite forecast in {intervals}."]
    return []


def _outliers(name: str, rmse_k: Array, period: Period) -> list[str]:
    """A single interval that makes a predictor's mean error misleading."""
    known_k = rmse_k[~np.isnan(rmse_k)]
    if len(known_k) < _MANY_INTERVALS or known_k.max() <= _OUTLIER_SHARE * known_k.sum():
        return []
    return [
        f"{period.name} of the cold starts: one interval with an error of {known_k.max():,.1f} K "
        f"makes up {known_k.max() / known_k.sum():.0%} of the error of {name}."
    ]
