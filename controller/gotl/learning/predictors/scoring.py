"""How a predictor is scored: on the interval that has just ended, before it learns from it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gotl.core.signals import Array
from gotl.learning.features import is_whole, with_first_lags
from gotl.learning.predictors import Predictor

# The lags that every predictor needs whole. One with a longer memory bridges older gaps itself.
_SCORED_LAGS = 12


class Score(NamedTuple):
    """A forecast with the inputs that really acted, and its error."""

    predicted_c: Array
    spread_k: Array | None  # half-widths of the 90% intervals, if the predictor gives them
    rmse_k: float


Replay = list[tuple[Score | None, float]]  # each interval's score and α


def score(predictor: Predictor, window: Array) -> Score | None:
    """None if the window has a gap."""
    lags = predictor.lags
    if not is_whole(window[max(lags - _SCORED_LAGS, 0) :]):
        return None
    hidden = window.copy()
    hidden[lags:, 0] = np.nan
    predicted_c = np.asarray(predictor.predict(hidden), dtype=np.float64)
    spread = getattr(predictor, "spread", None)
    rmse_k = math.dist(predicted_c.tolist(), window[lags:, 0].tolist()) / len(predicted_c) ** 0.5
    return Score(predicted_c, spread(hidden) if spread else None, rmse_k)


def replay(predictor: Predictor, rows: Array, interval: int) -> Replay:
    """Score and then teach each whole interval of a recording. Gives the score and its α."""
    padded = with_first_lags(rows, predictor.lags)
    results = []
    for start in range(0, len(rows) - interval, interval):
        window = padded[start : start + predictor.lags + interval]
        results.append((score(predictor, window), getattr(predictor, "alpha", math.nan)))
        predictor.learn(window.copy())
    return results


def on_shared_intervals(replays: Mapping[str, Replay], first: int = 0) -> dict[str, Replay]:
    """Keep only the scores of the intervals from `first` on that every predictor could forecast.

    After a gap, a predictor with more lags starts later, and must not be spared those intervals.
    """
    shared = np.all([[score is not None for score, _ in one] for one in replays.values()], axis=0)
    shared[:first] = False
    return {
        name: [
            (score if keep else None, alpha)
            for (score, alpha), keep in zip(results, shared, strict=True)
        ]
        for name, results in replays.items()
    }


def rmse_summary(rmse_k: Array, interval_h: float) -> dict[str, float]:
    """Means over the intervals' errors. NaN marks an interval that had a gap."""
    week = rmse_k[: round(7 * 24 / interval_h)]
    return {"first_week": mean_of_known(week), "season": mean_of_known(rmse_k)}


def coverage(error_k: Array, spread_k: Array) -> float:
    """The share of outcomes inside their interval; NaN if there are no intervals."""
    return mean_of_known(np.where(np.isnan(spread_k), np.nan, np.abs(error_k) <= spread_k))


def mean_of_known(values: Array) -> float:
    """The mean of the values that are not NaN, or NaN if there are none."""
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else math.nan
