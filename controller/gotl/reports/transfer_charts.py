"""The charts of a transfer study. `rows` are those of `TransferFindings.rows`."""

import itertools
import math
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gotl.reports import drawing
from gotl.reports.blocks import number
from gotl.reports.rendering import Figure
from gotl.reports.transfer_findings import lengths_of

_LOSS_TO_GAIN = LinearSegmentedColormap.from_list("gain", ["#b2182b", "#f7f7f7", drawing.BLUE])
_FULL_COLOUR = 0.7  # the share of the objective. It is fixed, so that all studies read alike.
_MOST_COLUMNS = 12  # of cells, across the page
_LETTERS_ACROSS = 90  # that fit below all of them
_LINEAR_DAYS = 28  # a longer axis gives the first days more room
_DAY_TICKS = (0, 1, 3, 7, 14, 28, 56, 100, 150, 250, 350)
_NO_SOURCE = "no source"
_SLANT: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"}


def _wrapped(labels: Iterable[object], width: int) -> list[str]:
    return [textwrap.fill(str(label), width, break_on_hyphens=False) for label in labels]


@drawing.chart
def matrix(rows: pd.DataFrame) -> Figure:
    """A panel for each length, with sources down and targets across."""
    rows = rows.iloc[pd.factorize(rows["predictor"])[0].argsort(kind="stable")]
    methods, targets = list(rows["method"].unique()), list(rows["target"].unique())
    lengths, down = lengths_of(rows), _wrapped(methods, 34)
    columns = len(lengths) if len(lengths) * len(targets) <= _MOST_COLUMNS else 2
    columns = columns if columns * len(targets) <= _MOST_COLUMNS else 1
    bands, letters = math.ceil(len(lengths) / columns), _LETTERS_ACROSS // (columns * len(targets))
    is_upright = all(len(word) <= letters for target in targets for word in target.split())
    across = _wrapped(targets, letters if is_upright else 26)
    slant = {} if is_upright else _SLANT
    cell_in = 0.22 + 0.14 * max(len(label.splitlines()) for label in down)
    figure = Figure(
        (drawing.WIDTH_IN, bands * (1.5 + cell_in * len(methods))), layout="constrained"
    )
    figure.suptitle("Gain over learning with no source, % of the objective", x=0.01, ha="left")
    changes = np.flatnonzero(np.diff(pd.factorize(rows.drop_duplicates("method")["predictor"])[0]))
    for place, length in enumerate(lengths):
        axes = figure.add_subplot(bands, columns, place + 1)
        for row in rows[rows["length"] == length].itertuples():
            _cell(axes, targets.index(row.target), methods.index(row.method), row)
        axes.hlines(changes + 0.5, -0.5, len(targets) - 0.5, color=drawing.BLACK, lw=1)
        axes.set(xlim=(-0.5, len(targets) - 0.5), ylim=(len(methods) - 0.5, -0.5))
        axes.set_title(f"After {length}")
        axes.set_xticks(range(len(targets)), across, **slant)
        axes.set_yticks(range(len(methods)), [""] * len(down) if place % columns else down)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.grid(visible=False)
    return figure


def _cell(axes: Axes, x: int, y: int, row: Any) -> None:
    share = row.gain_share
    depth = np.sqrt(abs(share) / _FULL_COLOUR)  # the root lets a small loss show too
    colour = _LOSS_TO_GAIN(0.5 + 0.5 * np.sign(share) * depth)
    axes.bar(x, 1, 1, y - 0.5, color=colour, edgecolor="white")
    text = number(100 * share, 1 if abs(share) < 0.1 else 0, sign=True) + "*" * row.is_clear
    text = f"({text})" if row.source_is_target else text
    ink = "white" if depth > 0.75 else drawing.BLACK
    weight = "bold" if row.is_clear else "normal"
    axes.text(x, y, text, color=ink, weight=weight, ha="center", va="center")


@drawing.chart
def cumulative(by_day: pd.DataFrame, rows: pd.DataFrame) -> Figure:
    """A panel for each target and predictor, with a line for each source."""
    panels = by_day.groupby(["target", "predictor"], sort=False)
    predictors = by_day["predictor"].nunique()
    columns = predictors if predictors in (2, 3) else min(len(panels), 2)
    bands = math.ceil(len(panels) / columns)
    figure = Figure((drawing.WIDTH_IN, 0.7 + 2.6 * bands), layout="constrained")
    colours = dict(zip(by_day["source"].unique(), itertools.cycle(drawing.NO_RED)))
    ends = rows.groupby(["target", "predictor", "source"])["no_help_from_day"].first()
    for place, ((target, predictor), own) in enumerate(panels, 1):
        axes = figure.add_subplot(bands, columns, place)
        for source, line in own.groupby("source", sort=False):
            _line(axes, line, ends[target, predictor, source], colours[source])
        _scales(axes, own)
        axes.set_title(_wrapped([f"{target}: {predictor}"], 110 // columns)[0])
        axes.set(xlabel="Days", ylabel="Objective saved" if (place - 1) % columns == 0 else "")
    handles = [Line2D([], [], color=colour) for colour in colours.values()]
    names = [f"from {source}" if source else _NO_SOURCE for source in colours]
    if by_day["source_is_target"].any():
        handles.append(Line2D([], [], color=drawing.GREY, ls="--"))
        names.append("from the target itself")
    drawing.legend_below(figure, handles, names)
    return figure


def _line(axes: Axes, line: pd.DataFrame, no_help_from_day: float, colour: str) -> None:
    days, gain, low, high = (
        np.r_[0.0, line[key]] for key in ("day", "gain", "gain_ci_low", "gain_ci_high")
    )
    axes.plot(days, low, days, high, color=colour, ls=":", lw=0.7)
    axes.plot(days, gain, "--" if line["source_is_target"].any() else "-", color=colour, lw=1.8)
    if not np.isnan(no_help_from_day):
        last = int(no_help_from_day) - 1
        axes.plot(last, gain[last], "o", color=colour, ms=5, clip_on=False)


def _scales(axes: Axes, by_day: pd.DataFrame) -> None:
    """The lines set the range, since the interval of a few seeds can be many times wider."""
    low, high = min(by_day["gain"].min(), 0.0), max(by_day["gain"].max(), 0.0)
    margin = 0.3 * (high - low) or 1.0
    axes.axhspan(low - margin, 0, color="#b2182b", alpha=0.1, lw=0)
    axes.axhline(0, color=drawing.BLACK, lw=0.8)
    axes.set_ylim(low - margin, high + margin)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,g}"))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=8))
    if (days := by_day["day"].max()) > _LINEAR_DAYS:
        axes.set_xscale("function", functions=(lambda day: np.sqrt(np.abs(day)), np.square))
        axes.set_xticks([day for day in _DAY_TICKS if day <= days])
    axes.set_xlim(0, days)
