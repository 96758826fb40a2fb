"""What is said about the cold starts of an open-loop study."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from gotl.core.wording import count
from gotl.learning.predictors.catalogue import PERSISTENCE
from gotl.learning.predictors.cold_starts import DAYS
from gotl.reports.blocks import Block, Chart, Heading, Table, number, percent


class Period(NamedTuple):
    days: int
    name: str


PERIODS = {"first_two_days": Period(2, "Days 1 and 2"), "first_week": Period(DAYS, "First week")}
REFERENCES = ("target", PERSISTENCE)
CHART = "cold-starts"


def overview(summary: Mapping[str, Any], names: Mapping[str, str], hours: float) -> list[Block]:
    """`names` has longer names for some predictors, and `hours` is an interval's length."""
    blocks: list[Block] = [Heading(f"Cold starts, every {summary['every_days']:g} days")]
    for key, period in PERIODS.items():
        if (found := summary[key])["starts"]:
            size = f"{count(found['starts'], 'start')} and {count(found['intervals'], 'interval')}"
            blocks += [f"{period.name}, over {size}:", _table(found["predictors"], names, hours)]
    return [
        *blocks,
        "A ratio below 1 means a smaller error than that of the predictor in the column's heading. "
        "The ratio's 95% interval is in brackets.",
    ]


def _table(predictors: Mapping[str, Any], names: Mapping[str, str], hours: float) -> Table:
    rows = predictors.values()
    columns = {
        "Predictor": [names.get(name, name) for name in predictors],
        f"{hours:g} h error (K)": [number(row["rmse_k"], 3) for row in rows],
    }
    for other in (other for other in REFERENCES if other in predictors):
        columns[f"÷ {other}"] = [_ratio(row, f"over_{other}") for row in rows]
    if any(row["coverage_90"] is not None for row in rows):
        columns["in 90% interval"] = [percent(row["coverage_90"]) for row in rows]
    return Table(list(columns), list(zip(*columns.values(), strict=True)))


def _ratio(row: Mapping[str, Any], key: str) -> str:
    ratio, low, high = (number(row[key + end], 2) for end in ("", "_ci_low", "_ci_high"))
    return ratio if row[f"{key}_ci_low"] is None else f"{ratio} ({low} to {high})"


def details(starts: pd.DataFrame) -> list[Block]:
    """The chart and the method, which only the page shows."""
    from gotl.reports import predict_charts

    caption = (
        "Left: the mean error on each day after a start, over the starts that reach it. "
        "Right: the error in days 1 and 2 of each single start."
    )
    return [
        Chart(predict_charts.cold_starts(starts), caption, CHART),
        "At each start, every predictor begins afresh, and knows nothing of the days before. A "
        "period includes only the starts that are followed by data for the whole period. A ratio's "
        "interval is paired by start, and allows for the days that starts share.",
    ]
