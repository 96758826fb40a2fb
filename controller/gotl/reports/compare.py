"""What is said about several finished runs."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from gotl.reports import html
from gotl.reports.blocks import (
    MISSING,
    Block,
    Chart,
    Folded,
    Heading,
    Links,
    Notes,
    Table,
    number,
    to_files,
)
from gotl.reports.run import BOPTEST_KPIS, FIGURES, OF_CONTROLLED

_MORE = (  # key, name, digits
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
    differing = [[key, *map(written, values)] for key, *values in settings.itertuples(name=None)]
    return [
        Table(["", *summary["headings"]], rows),
        "A difference in cost is a saving only at equal comfort: the command `gotl sweep` "
        "measures that.",
        Heading("Settings that differ"),
        Table(["", *summary["headings"]], differing) if differing else "None.",
        Notes(summary["notes"]),
    ]


def page(summary: Mapping[str, Any], figures: pd.DataFrame, settings: pd.DataFrame) -> html.Page:
    """The overview and a chart of the figures."""
    from gotl.reports import compare_charts

    names = {key: name for key, name, _ in _shown(summary, figures)}
    headed = figures.set_axis(summary["headings"], axis=1)
    folders = Table(["Column", "Run"], list(zip(headed, figures, strict=True)), words=2)
    blocks = [
        *overview(summary, figures, settings),
        Chart(compare_charts.bars(headed, names), "Each run's figures."),
        Links("The data:", to_files("figures.csv", "settings.csv")),
        Folded("Which run each column is", folders),
    ]
    return html.Page("Runs side by side", blocks)


def _shown(summary: Mapping[str, Any], figures: pd.DataFrame) -> Sequence[tuple[str, str, int]]:
    currency = " | ".join(dict.fromkeys(str(one) for one in summary["currencies"] if one))
    known = (one for one in (*FIGURES, *_MORE) if one[0] in figures.index)
    bought = "Bought" if set(summary["fuels"]) - {"electricity"} else "Electricity"
    if not figures.reindex(["house_comfort_mse_k2", "comfort_mse_k2"]).diff().iloc[1].any():
        known = (one for one in known if one[0] != "house_comfort_mse_k2")
    else:
        known = (
            (key, name.replace(" (", ", controlled zones (") if key in OF_CONTROLLED else name, n)
            for key, name, n in known
        )
    return [
        (key, name.replace("Electricity,", f"{bought},").format(currency), digits)
        for key, name, digits in known
    ]


def written(value: object) -> str:
    """A setting's value, as a cell of a table."""
    if value is None:
        return MISSING
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
    text, half = (
        text.removesuffix(".0") if isinstance(value, float) else text,
        _LONGEST_SETTING // 2,
    )
    return text if len(text) <= _LONGEST_SETTING else f"{text[:half]}…{text[1 - half :]}"
