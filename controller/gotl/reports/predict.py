"""What is said about an open-loop study."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from gotl.config.run import RunConfig
from gotl.core.wording import duration
from gotl.reports import html
from gotl.reports.blocks import Block, Chart, Heading, Notes, Table, number, percent
from gotl.reports.run import houses_sentence

ERRORS_CAPTION = (
    "The error is an exponentially weighted mean with a span of 28 intervals. "
    "α is the weight of the source model."
)


def overview(config: RunConfig, summary: Mapping[str, Any]) -> list[Block]:
    names = {f"source_{n}": f"source_{n}: {name}" for n, name in enumerate(summary["sources"], 1)}
    if "pooled" in summary["rmse_k"]:
        names |= {"source": "source: TCA on all", "pooled": "pooled: least squares on all"}
    covered = summary["coverage_90"]
    rows = [
        [names.get(name, name), number(error["first_week"], 3), number(error["season"], 3)]
        + [percent(covered.get(name))] * bool(covered)
        for name, error in summary["rmse_k"].items()
    ]
    hours = config.learning.interval_steps * config.step_h
    header = [f"{hours:g} h error (K)", "first week", "season"] + ["in 90% interval"] * bool(
        covered
    )
    length = duration(60 * summary["steps"] * config.step_minutes)
    return [
        f"{houses_sentence(config, bool(summary['sources']))} {length}.",
        Table(header, rows),
        Notes(summary["notes"]),
    ]


def page(
    config: RunConfig,
    config_text: str,
    summary: Mapping[str, Any],
    errors: pd.DataFrame,
    predictions: pd.DataFrame,
) -> html.Page:
    from gotl.reports import predict_charts

    interval = config.learning.interval_steps
    first_days = predictions.set_index("time").iloc[: 4 * 1440 // config.step_minutes]
    shown = [name for name in summary["rmse_k"] if not name.startswith(("source_", "pooled"))]
    blocks = [
        *overview(config, summary),
        "Each predictor forecasts an interval from its start, with the inputs that really acted, "
        "and only then learns from it. The error is the interval's root mean square. An interval "
        "that one predictor cannot forecast, because of a gap in the data, counts for none.",
        Heading("Error over time"),
        Chart(predict_charts.errors(errors), ERRORS_CAPTION),
        Heading("The first days"),
        Chart(
            predict_charts.forecasts(first_days, shown, interval),
            "Black: measured. A shade is the 90% interval, for predictors that give one.",
        ),
        Heading("How it was made"),
        *html.origins(config_text, summary),
    ]
    return html.Page("Predictors in open loop", blocks)
