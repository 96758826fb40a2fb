"""Cold starts: fresh predictors that begin at many places in one recording, and run for a week."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gotl.core.signals import Array
from gotl.learning.predictors import Predictor
from gotl.learning.predictors.scoring import on_shared_intervals, replay

EVERY_DAYS = 3.25  # the quarter moves each start six hours on in the day
DAYS = 7


class Week(NamedTuple):
    """One predictor's first intervals after a start. NaN marks one that is not scored."""

    rmse_k: Array
    inside: Array  # the share of an interval's outcomes inside the predictor's 90% interval


def intervals_in(days: float, interval_h: float) -> int:
    """How many intervals make up these days. It is at least one."""
    return max(round(24 * days / interval_h), 1)


def start_rows(
    rows: Array, step_h: float, every_days: float = EVERY_DAYS, least_days: float = DAYS
) -> list[int]:
    """The first row of each cold start that has `least_days` of the recording after it.

    A start that falls into a gap waits for the gap's end.
    """
    whole = np.flatnonzero(np.isfinite(rows).all(axis=1))
    whole = whole[whole <= len(rows) - round(24 * least_days / step_h)]
    due = np.arange(0, len(rows), 24 * every_days / step_h).round()
    places = np.unique(np.searchsorted(whole, due))
    return whole[places[places < len(whole)]].tolist()


def first_week(
    predictors: Mapping[str, Predictor], rows: Array, interval: int, step_h: float
) -> dict[str, Week]:
    """Score and teach fresh predictors from the first of `rows`, all on the same intervals."""
    count = intervals_in(DAYS, interval * step_h)
    rows = rows[: count * interval + 1]
    replays = {name: replay(one, rows, interval) for name, one in predictors.items()}
    weeks = {name: Week(np.full(count, np.nan), np.full(count, np.nan)) for name in predictors}
    for name, results in on_shared_intervals(replays).items():
        for n, (score, _) in enumerate(results):
            if score is None:
                continue
            weeks[name].rmse_k[n] = score.rmse_k if np.isfinite(score.rmse_k) else np.inf
            if score.spread_k is not None:
                room_c = rows[n * interval + 1 : (n + 1) * interval + 1, 0]
                weeks[name].inside[n] = np.mean(abs(score.predicted_c - room_c) <= score.spread_k)
    return weeks


def cold_starts(
    make: Callable[[int], Mapping[str, Predictor]],
    rows: Array,
    starts: Sequence[int],
    interval: int,
    step_h: float,
) -> dict[str, Week]:
    """Each predictor's `Week`, with a row for each of `starts` and a column for each interval.

    `make` is called with each start's number, and gives predictors that have seen nothing.
    """
    found = [first_week(make(n), rows[at:], interval, step_h) for n, at in enumerate(starts)]
    return {
        name: Week(*map(np.array, zip(*(one[name] for one in found), strict=True)))
        for name in (found[0] if found else ())
    }
