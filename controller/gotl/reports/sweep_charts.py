"""Comfort against cost."""

import itertools
import math
import textwrap
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from gotl.config.baselines import BASELINES
from gotl.core.signals import Array
from gotl.reports import drawing, point_labels
from gotl.reports.point_labels import Label
from gotl.reports.rendering import Figure
from gotl.reports.sweep_findings import Findings

_MARKERS = "osD^vPX"
_GUARDED = 0.01  # a point with a larger share of its hours under the guard gets a ring
_RING = {"marker": "o", "ms": 10, "mfc": "none", "mec": drawing.BLACK, "mew": 0.6, "ls": ""}
_FEW_CURVES, _FEW_POINTS = 3, 5
_LOG_FROM = 8  # the ratio of the comfort figures above which their axis is logarithmic


class _Style(NamedTuple):
    colour: str
    marker: str
    dashes: str


@drawing.chart
def curves(findings: Findings) -> Figure:
    """One target, with a panel for each cost. They stand two in a row unless they are crowded."""
    means, costs, comfort = findings.means(), findings.costs(), findings.comfort
    styles = _styles(means)
    columns = 1 if len(styles) > _FEW_CURVES else min(len(costs), 2)
    rows, row_in = math.ceil(len(costs) / columns), 3.9 if columns > 1 else 4.8
    figure = Figure((drawing.WIDTH_IN, 1.0 + row_in * rows), layout="constrained")
    title = f"Comfort against cost: {findings.runs['target'].iloc[0]}"
    figure.suptitle(textwrap.fill(title, 110), x=0.01, ha="left", size=11)
    drawn = []
    for place, (cost, name) in enumerate(costs.items(), 1):
        axes = figure.add_subplot(rows, columns, place)
        known = means.dropna(subset=[comfort, cost])
        lines, labels = [np.empty((0, 2))], list[Label]()
        for curve, own in known.groupby("curve", sort=False):
            line, best = _curve(axes, own, comfort, cost, styles[str(curve)])
            lines.append(line)
            labels += _labels(own, best, comfort, cost, styles[str(curve)].colour)
        guarded = known[known["fallback_share"] > _GUARDED]
        axes.plot(guarded[comfort], guarded[cost], **_RING)  # type: ignore[arg-type]
        axes.set(xlabel=findings.name(comfort), ylabel=name, xmargin=0.05 * columns, ymargin=0.1)
        _scales(axes, means[comfort])
        drawn.append((axes, labels, known[[comfort, cost]].to_numpy(float), np.vstack(lines)))
    _legend(figure, styles, bool((means["fallback_share"] > _GUARDED).any()))
    figure.draw_without_rendering()  # settles the layout
    for panel in drawn:
        point_labels.write(*panel)
    return figure


def _styles(means: pd.DataFrame) -> dict[str, _Style]:
    """Each curve has a marker of its own as well as a colour, and baselines are dashed."""
    curves = means.drop_duplicates("curve")
    colours, markers = drawing.colours(curves["curve"]), itertools.cycle(_MARKERS)
    return {
        curve: _Style(colours[curve], next(markers), "--" if controller in BASELINES else "-")
        for curve, controller in zip(curves["curve"], curves["controller"], strict=True)
    }


def _curve(
    axes: Axes, means: pd.DataFrame, x: str, y: str, style: _Style
) -> tuple[Array, pd.DataFrame]:
    """Draw a curve. Gives points along its line, and the rows that the line joins."""
    means = means.sort_values([x, y])
    is_best = means[y] < means[y].cummin().shift(fill_value=np.inf)
    best, colour = means[is_best], style.colour
    # Straight in the comfort figure itself, as the savings are, also on a logarithmic axis.
    along = np.linspace(0, len(best) - 1, 20 * len(best) - 19)
    line = np.column_stack([np.interp(along, range(len(best)), best[key]) for key in (x, y)])
    axes.plot(*line.T, style.dashes, color=colour)
    if (means[f"{y}_min"] < means[f"{y}_max"]).any():
        axes.vlines(best[x], best[f"{y}_min"], best[f"{y}_max"], color=colour, lw=0.7, alpha=0.45)
        axes.hlines(best[y], best[f"{x}_min"], best[f"{x}_max"], color=colour, lw=0.7, alpha=0.45)
    for rows, face, layer in ((means[~is_best], "white", 2.5), (best, colour, 3)):
        marks = axes.scatter(rows[x], rows[y], 20, face, marker=style.marker, zorder=layer)
        marks.set(edgecolor=colour, linewidth=0.7)
        marks.set_urls([links[0].url if links else None for links in rows["links"]] or [None])
    return line, best


def _labels(means: pd.DataFrame, best: pd.DataFrame, x: str, y: str, colour: str) -> list[Label]:
    """Each point's κ or set point. Of a baseline with many points, only those on its line."""
    controller = means["controller"].iloc[0]
    rows = best if controller in BASELINES and len(means) > _FEW_POINTS else means
    if controller not in BASELINES:
        texts = [f"κ {kappa:g}" for kappa in rows["kappa"]]
    elif controller == "own":
        texts = list(rows["curve"])
    else:
        texts = [f"{setpoint_c:g} °C" for setpoint_c in rows["setpoint_c"]]
    points = zip(rows[x], rows[y], strict=True)
    return [Label(point, text, colour) for point, text in zip(points, texts, strict=True)]


def _scales(axes: Axes, comfort: pd.Series) -> None:
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    if comfort.max() > _LOG_FROM * comfort.min() > 0:
        axes.set_xscale("log")
        wide = comfort.max() > 300 * comfort.min()
        axes.xaxis.set_major_locator(LogLocator(subs=(1,) if wide else (1, 2, 5)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())


def _legend(figure: Figure, styles: dict[str, _Style], has_rings: bool) -> None:
    entries = {
        curve: Line2D([], [], color=colour, marker=marker, ms=4.5, ls=dashes)
        for curve, (colour, marker, dashes) in styles.items()
    }
    if has_rings:
        entries["often under the guard"] = Line2D([], [], **_RING)  # type: ignore[arg-type]
    drawing.legend_below(figure, entries.values(), entries)
