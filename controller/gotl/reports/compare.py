"""What is said about several finished runs."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from gotl.reports import html
from gotl.reports.blocks import MISSING, Block, Chart, Heading, Notes, Table, number
from gotl.reports.run import BOPTEST_KPIS, FIGURES

_MORE = (  # key, name, digits
    ("house_comfort_mse_k2", "Comfort error, all zones (K²)", 3),
    ("fallback_hours", "Hours under the guard", 1),
    ("rmse_first_week_k", "Forecast error, first week (K)", 3),
    ("rmse_season_k", "Forecast error, season (K)", 3),
    *((f"boptest.{key}", f"BOPTEST: {name}", digits) for key, name, digits in BOPTEST_KPIS),
)
_LONGEST_SETTING = 48  # characters; settings.csv has all


def overview(
    summary: Mapping[str, Any], figures: pd.DataFrame, settings: pd.DataFrame
) -> list[Block]:
    """The figures, and the settings that differ."""
    rows = [
        [name, *(number(value, digits) for value in figures.loc[key])]
        for key, name, digits in _shown(summary, figures)
    ]
    differing = [[key, *map(_written, values)] for key, *values in settings.itertuples(name=None)]
    return [
        Table(["", *figures.columns], rows),
        "A difference in cost is a saving only at equal comfort: the command “gotl sweep” "
        "measures that.",
        Heading("Settings that differ"),
        Table(["", *settings.columns], differing) if differing else "None.",
        Notes(summary["notes"]),
    ]


def page(summary: Mapping[str, Any], figures: pd.DataFrame, settings: pd.DataFrame) -> html.Page:
    """The overview and a chart of the figures."""
    from gotl.reports import compare_charts

    names = {key: name for key, name, _ in _shown(summary, figures)}
    chart = Chart(compare_charts.bars(figures, names), "Each run's figures.")
    return html.Page("Runs side by side", [*overview(summary, figures, settings), chart])


def _shown(summary: Mapping[str, Any], figures: pd.DataFrame) -> Sequence[tuple[str, str, int]]:
    currency = " | ".join(dict.fromkeys(str(one) for one in summary["currencies"] if one))
    known = (one for one in (*FIGURES, *_MORE) if one[0] in figures.index)
    bought = "Bought" if set(summary["fuels"]) - {"electricity"} else "Electricity"
    return [
        (key, name.replace("Electricity,", f"{bought},").format(currency), digits)
        for key, name, digits in known
    ]


def _written(value: object) -> str:
    if value is None:
        return MISSING
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
    text, half = (
        text.removesuffix(".0") if isinstance(value, float) else text,
        _LONGEST_SETTING // 2,
    )
    return text if len(text) <= _LONGEST_SETTING else f"{text[:half]}…{text[1 - half :]}"
