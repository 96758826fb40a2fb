"""What is said about an open-loop study."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from gotl.config.run import RunConfig
from gotl.core.wording import duration
from gotl.learning.predictors.catalogue import PERSISTENCE
from gotl.reports import first_days, html
from gotl.reports.blocks import Block, Chart, Heading, Notes, Table, number, percent
from gotl.reports.run import houses_sentence

ERRORS_CAPTION = "The error is an exponentially weighted mean with a span of 28 intervals."
ALPHA_CAPTION = " α is the weight of the source model."


def overview(config: RunConfig, summary: Mapping[str, Any]) -> list[Block]:
    return _blocks(config, summary, [])


def _blocks(config: RunConfig, summary: Mapping[str, Any], of_starts: list[Block]) -> list[Block]:
    """The figures. `of_starts` is what a page adds to those of the cold starts."""
    names = {f"source_{n}": f"source_{n}: {name}" for n, name in enumerate(summary["sources"], 1)}
    if "pooled" in summary["rmse_k"]:
        names |= {"source": "source: TCA on all", "pooled": "pooled: least squares on all"}
    hours = config.learning.interval_steps * config.step_h
    blocks: list[Block] = [_setting(config, summary)]
    if summary["cold_starts"]:
        blocks += [*first_days.overview(summary["cold_starts"], names, hours), *of_starts]
        blocks.append(Heading("One start, at the beginning"))
    covered = summary["coverage_90"]
    rows = [
        [names.get(name, name), number(error["first_week"], 3), number(error["season"], 3)]
        + [percent(covered.get(name))] * bool(covered)
        for name, error in summary["rmse_k"].items()
    ]
    header = [f"{hours:g} h error (K)", "first week", "season"]
    header += ["in 90% interval"] * bool(covered)
    blocks.append(Table(header, rows))
    if summary["cold_starts"] and summary["notes"]:
        blocks.append(Heading("Notes"))
    return [*blocks, Notes(summary["notes"])]


def _setting(config: RunConfig, summary: Mapping[str, Any]) -> str:
    """The houses, the length, and which predictors never saw the source."""
    length = duration(60 * summary["steps"] * config.step_minutes)
    text = f"{houses_sentence(config, summary['sources'])} {length}."
    without = [name for name in summary["rmse_k"] if name not in summary["with_source"]]
    return text + f" Without the source: {', '.join(without)}." * bool(summary["sources"])


def page(
    config: RunConfig,
    config_text: str,
    summary: Mapping[str, Any],
    errors: pd.DataFrame,
    predictions: pd.DataFrame,
    starts: pd.DataFrame,
) -> html.Page:
    from gotl.reports import predict_charts

    interval = config.learning.interval_steps
    beginning = predictions.set_index("time").iloc[: 4 * 1440 // config.step_minutes]
    left_out = ("pooled", PERSISTENCE) if len(summary["rmse_k"]) > 1 else ()
    shown = [n for n in summary["rmse_k"] if not (n in left_out or re.fullmatch(r"source_\d+", n))]
    blocks = [
        *_blocks(config, summary, first_days.details(starts) if len(starts) else []),
        "Each predictor forecasts an interval from its start, with the actual inputs, and only "
        "then learns from it. The error is the interval's root mean square. An interval that one "
        "predictor cannot forecast, because of a gap in the data, counts for none. `persistence` "
        "forecasts that the temperature stays as it is.",
        Heading("Error over time"),
        Chart(
            predict_charts.errors(errors),
            ERRORS_CAPTION + ALPHA_CAPTION * bool(errors["alpha"].notna().any()),
        ),
        Heading("The first days"),
        Chart(
            predict_charts.forecasts(beginning, shown, interval),
            "Black: measured. A shade is the 90% interval, for predictors that give one.",
        ),
        Heading("How it was made"),
        *html.origins(config_text, summary),
    ]
    return html.Page("Predictors in open loop", blocks)
