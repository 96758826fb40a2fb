"""The charts of an open-loop study."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from gotl.learning.predictors.catalogue import PERSISTENCE
from gotl.reports import drawing
from gotl.reports.rendering import Figure

_MOST_SINGLE_SOURCES = 3  # with more, they are grey lines without a name


def _styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Each predictor's line."""
    colours, styles = drawing.colours(names), dict[str, dict[str, Any]]()
    single = [name for name in colours if re.fullmatch(r"source_\d+", name)]
    for name, colour in colours.items():
        dashes = "--" if name in (*single, "pooled") else ":" if name == PERSISTENCE else "-"
        width = 1.9 if name in ("gotl", PERSISTENCE) else 1.2
        styles[name] = {"color": colour, "label": name, "ls": dashes, "lw": width}
        if name in single and len(single) > _MOST_SINGLE_SOURCES:
            styles[name] = {"color": drawing.GREY, "lw": 0.5}
    return styles


def _error_axis(axes: Axes, errors_k: pd.Series) -> None:
    if errors_k.notna().any():
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.set_ylabel("Error, K")


@drawing.chart
def errors(table: pd.DataFrame) -> Figure:
    """`table` has the columns time, predictor, rmse_k and alpha."""
    blends = table["alpha"].notna().any()
    figure, (error, *weight) = drawing.panels([2.5] + [0.7] * int(blends))
    for name, style in _styles(table["predictor"].unique()).items():
        own = table[table["predictor"] == name].set_index("time")
        error.plot(drawing.smoothed(own["rmse_k"].clip(1e-4, 100)), **style)
        if own["alpha"].notna().any():
            weight[0].plot(own["alpha"], color=style["color"])
    _error_axis(error, table["rmse_k"])
    drawing.legend_above(error)
    if blends:
        weight[0].set(ylabel="α", ylim=(-0.05, 1.05))
    return figure


@drawing.chart
def forecasts(table: pd.DataFrame, names: Sequence[str], interval: int) -> Figure:
    figure, axes = drawing.panels([1.0] * len(names))
    ends = np.arange(1 + interval, len(table), interval)
    time = np.insert(table.index.to_numpy(), ends, table.index[ends - 1])
    for one, (name, colour) in zip(axes, drawing.colours(names).items(), strict=True):
        one.plot(table["room_c"], color=drawing.BLACK, lw=1)
        low_c, high_c = one.get_ylim()
        predicted_c = np.insert(table[f"{name}_c"].to_numpy(), ends, np.nan)
        one.plot(time, predicted_c, color=colour, label=name)
        if f"{name}_spread_k" in table:
            spread_k = np.insert(table[f"{name}_spread_k"].to_numpy(), ends, np.nan)
            band = (predicted_c - spread_k, predicted_c + spread_k)
            one.fill_between(time, *band, color=colour, alpha=0.2, lw=0)
        one.set(ylabel="Room, °C", ylim=(low_c - 0.5, high_c + 0.5))
        drawing.legend_above(one)
    return figure


@drawing.chart
def cold_starts(table: pd.DataFrame) -> Figure:
    """`table` has the columns start, predictor, hours and rmse_k."""
    figure = Figure((drawing.WIDTH_IN, 3.6), layout="constrained")
    by_day, by_start = figure.subplots(1, 2, sharey=True)
    table = table.assign(day=np.ceil(table["hours"] / 24), rmse_k=table["rmse_k"].clip(1e-4, 1e3))
    for name, style in _styles(table["predictor"].unique()).items():
        own = table[table["predictor"] == name]
        by_day.plot(own.groupby("day")["rmse_k"].mean(), marker="o", ms=3, **style)
        early_k = own[own["day"] <= 2].groupby("start")["rmse_k"].mean()
        by_start.plot(early_k, marker="o", ms=3, **style | {"lw": 0.6, "label": None})
    _error_axis(by_day, table["rmse_k"])
    by_day.set(xlabel="Day after the start", xmargin=0.03)
    by_day.xaxis.set_major_locator(MaxNLocator(integer=True))
    by_start.set(xlabel="Start", xmargin=0.03)
    drawing.date_axis(by_start, most_ticks=6)
    drawing.legend_below(figure, *by_day.get_legend_handles_labels())
    return figure
