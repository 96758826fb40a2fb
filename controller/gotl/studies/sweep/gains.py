"""What a predictor gains over learning with no source, from the daily objectives of paired runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gotl.core.signals import Array
from gotl.reports.transfer_findings import LEAST_HELP, LENGTHS_DAYS, SEASON
from gotl.studies.matching import interval_95


@dataclass(frozen=True)
class Pair:
    """Each day's objective of a run, and of its twin that learns with no source."""

    seed: int
    start: str
    objective: Array
    no_source: Array


def no_help_from_day(objective: Array, no_source: Array) -> float:
    """The first day after the best time to give up the source. Infinite if that is the end.

    The best time is the peak of the cumulative gain, after `LEAST_HELP` of each day's objective
    is taken off. Without that, the peak would wander with the noise once the runs are alike.
    """
    lead = np.r_[0.0, np.cumsum(no_source - objective - LEAST_HELP * np.abs(no_source))]
    best = int(lead.argmax())
    return np.inf if best == len(objective) else best + 1


class Gains:
    """Means over pairs of runs. A season that ends before the others keeps its last totals."""

    def __init__(self, pairs: Sequence[Pair]) -> None:
        self._pairs = pairs
        self._days = [len(pair.objective) for pair in pairs]
        self._objective = self._padded([pair.objective for pair in pairs])
        self._no_source = self._padded([pair.no_source for pair in pairs])
        gains = pd.DataFrame(np.cumsum(self._no_source - self._objective, axis=1))
        self._gain = gains.mean().to_numpy()
        self._by_seed = gains.groupby(np.array([pair.seed for pair in pairs])).mean().to_numpy()
        self._by_start = gains.groupby(np.array([pair.start for pair in pairs])).mean().to_numpy()

    def _padded(self, runs: Sequence[Array]) -> Array:
        return np.array([np.pad(run, (0, max(self._days) - len(run))) for run in runs])

    def after(self, days: int) -> dict[str, float]:
        """The cumulative gain after so many days, with its 95% interval.

        Runs with one seed share a household, and runs with one start share the weather. So each
        of the two gives an interval of its own, and their half-widths add in quadrature.
        """
        ranges = (interval_95(means[:, days - 1]) for means in (self._by_seed, self._by_start))
        halves = [(high - low) / 2 for low, high in ranges if not np.isnan(low)]
        gain, half = self._gain[days - 1], np.hypot.reduce(halves) if halves else np.nan
        return {"gain": gain, "gain_ci_low": gain - half, "gain_ci_high": gain + half}

    def by_day(self) -> pd.DataFrame:
        days = range(1, max(self._days) + 1)
        return pd.DataFrame([{"day": day, **self.after(day)} for day in days])

    def rows(self) -> list[dict[str, float | str]]:
        """The figures after each length that all runs reach, and after the season."""
        lengths = {f"{days} days": days for days in LENGTHS_DAYS if days <= min(self._days)}
        ends = [no_help_from_day(pair.objective, pair.no_source) for pair in self._pairs]
        end = no_help_from_day(self._objective.mean(axis=0), self._no_source.mean(axis=0))
        end = min(max(end, min(ends)), max(ends))  # a mean can peak where no single run does
        shared = {
            "seeds": len(self._by_seed),
            "starts": len(self._by_start),
            **{
                f"no_help_from_day{suffix}": day if np.isfinite(day) else np.nan
                for suffix, day in (("", end), ("_min", min(ends)), ("_max", max(ends)))
            },
        }
        return [
            {"after": name, "days": days, **self._totals(days), **shared}
            for name, days in (lengths | {SEASON: max(self._days)}).items()
        ]

    def _totals(self, days: int) -> dict[str, float]:
        objective, no_source = (
            daily[:, :days].sum(axis=1).mean() for daily in (self._objective, self._no_source)
        )
        gains = self.after(days)
        # With negative prices the objective may lie below 0, and a gain must keep its sign.
        size = abs(no_source) or np.nan
        shares = {key.replace("gain", "gain_share"): gain / size for key, gain in gains.items()}
        return {"objective": objective, "objective_no_source": no_source, **gains, **shares}
