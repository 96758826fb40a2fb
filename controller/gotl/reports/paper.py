"""What is said about the paper's studies."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gotl.core.signals import Array
from gotl.core.wording import WARNING, count
from gotl.reports import html, sweep
from gotl.reports.blocks import Block, Chart, Heading, Notes, Table, number
from gotl.reports.predict import ALPHA_CAPTION, ERRORS_CAPTION
from gotl.reports.sweep_findings import Findings
from gotl.reports.sweep_tables import savings_tables

CHARTS = ("exp1", "exp2", "exp3", "exp4", "unguarded", "guarded")
_EXPERIMENTS = {
    "exp1": "other weather",
    "exp2": "other weather, three times the size",
    "exp3": "other weather, size and household",
    "exp4": "two sources",
}


def weeks_text(weeks: Array) -> str:
    """The median, and the range over seeds."""
    middle, low, high = (
        "never" if np.isinf(value) else f"{value:.1f}"
        for value in (np.median(weeks), weeks.min(), weeks.max())
    )
    return middle if low == high else f"{middle} ({low} to {high})"


def _cautions(summary: Mapping[str, Any]) -> Notes:
    short = summary["days"] is not None or summary["seeds"] < 5
    text = (
        f"{WARNING}the claims are about whole seasons, and judging them needs at least five seeds."
    )
    return Notes([text] * short + summary["notes"])


def overview(claims: pd.DataFrame, summary: Mapping[str, Any]) -> list[Block]:
    rows = claims[["claim", "verdict", "guarded_verdict"]].to_numpy().tolist()
    return [
        Table(["The paper says", "Without the guard", "With the guard"], rows, 3),
        _cautions(summary),
    ]


def page(
    claims: pd.DataFrame,
    summary: Mapping[str, Any],
    errors: pd.DataFrame,
    scores: pd.DataFrame,
    crossovers: pd.DataFrame,
    sweeps: tuple[Findings, Findings],
) -> html.Page:
    from gotl.reports import predict_charts

    rows = [
        [
            one.claim,
            one.measured,
            one.verdict,
            one.guarded and f"{one.guarded_verdict}: {one.guarded}",
        ]
        for one in claims.itertuples()
    ]
    blocks: list[Block] = [
        "The studies of Grubinger, Chasparis and Natschläger, “Generalized Online Transfer "
        "Learning for Climate Control in Residential Buildings”, on gotl's own house, with "
        f"{count(summary['seeds'], 'seed')} for its occupancy. The paper's house and its Linz "
        "weather are not available, so a claim that fails here may hold there.",
        Heading("The claims"),
        Table(
            ["The paper says", "Measured, without the guard", "Verdict", "With the guard"], rows, 4
        ),
        summary["rules"],
        _cautions(summary),
    ]
    for figure, (experiment, words) in enumerate(_EXPERIMENTS.items(), 1):
        own = errors[errors["experiment"] == experiment]
        blocks += [
            Heading(f"Figure {figure}: {experiment}, {words}"),
            Chart(
                predict_charts.errors(own),
                f"Means over the seeds. {ERRORS_CAPTION}{ALPHA_CAPTION}",
                experiment,
            ),
            _scores(scores[scores["experiment"] == experiment]),
        ]
    for title, name, findings in zip(
        ("Figure 5: comfort against cost, without the guard", "The same with the guard"),
        ("unguarded", "guarded"),
        sweeps,
        strict=True,
    ):
        blocks += [Heading(title), sweep.curves_chart(findings, name)]
        blocks += [*savings_tables(findings), sweep.notes(findings)]
    blocks += [
        Heading("The crossover and the initial covariance"),
        "Weeks until the target model overtakes the source. The paper does not say how its "
        "recursive model starts. A small covariance makes it trust its first guess, and so learn "
        "slowly.",
        _crossovers(crossovers),
    ]
    return html.Page("The paper, reproduced", blocks)


def _scores(scores: pd.DataFrame) -> Table:
    means = scores.groupby("predictor", sort=False)[["first_week", "season"]].mean()
    rows = [[name.replace("_", " "), *(number(k, 3) for k in means[name])] for name in means]
    return Table(["Error, K", *means.index], rows)


def _crossovers(crossovers: pd.DataFrame) -> Table:
    cells = crossovers.groupby(["covariance", "experiment"])["weeks"].agg(weeks_text).unstack()
    rows = [[f"{covariance:g}", *row] for covariance, *row in cells.itertuples(name=None)]
    return Table(["Initial covariance", *cells.columns], rows)
