"""The charts of an open-loop study."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from gotl.reports import drawing
from gotl.reports.rendering import Figure

_MOST_SINGLE_SOURCES = 3  # with more, they are grey lines without a name


@drawing.chart
def errors(table: pd.DataFrame) -> Figure:
    """`table` has the columns time, predictor, rmse_k and alpha."""
    blends = table["alpha"].notna().any()
    figure, (error, *weight) = drawing.panels([2.5] + [0.7] * int(blends))
    names = list(table["predictor"].unique())
    single = [name for name in names if name.startswith("source_")]
    for name, colour in drawing.colours(names).items():
        own = table[table["predictor"] == name].set_index("time")
        curve = drawing.smoothed(own["rmse_k"].clip(1e-4, 100))
        if name in single and len(single) > _MOST_SINGLE_SOURCES:
            error.plot(curve, color=drawing.GREY, lw=0.5)
        else:
            dashes = "--" if name in single or name == "pooled" else "-"
            error.plot(curve, dashes, color=colour, label=name, lw=1.9 if name == "gotl" else 1.2)
        if own["alpha"].notna().any():
            weight[0].plot(own["alpha"], color=colour)
    if table["rmse_k"].notna().any():
        error.set_yscale("log")
        error.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
        error.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        error.yaxis.set_minor_formatter(NullFormatter())
    error.set_ylabel("Error, K")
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
