"""Comfort against cost."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from gotl.reports import drawing
from gotl.reports.rendering import Figure

_LABEL = np.array([0.11, 0.035])  # the room that a κ takes, as shares of a panel
_LINES_BELOW = (1, 2, 3)


@drawing.chart
def curves(
    runs: pd.DataFrame,
    comfort: str,
    comfort_name: str,
    costs: Mapping[str, str],
    settings: Iterable[str],
) -> Figure:
    """A panel for each cost, two in a row. The columns `settings` tell a curve's points apart."""
    keys = [key for key in settings if key in runs]
    rows = (len(costs) + 1) // 2
    figure = Figure((drawing.WIDTH_IN, 0.5 + 3.7 * rows), layout="constrained")
    colours = drawing.colours(runs["curve"].unique())
    for place, (cost, name) in enumerate(costs.items(), 1):
        axes = figure.add_subplot(rows, min(len(costs), 2), place)
        for curve, own in runs.dropna(subset=[comfort, cost]).groupby("curve", sort=False):
            _curve(axes, own, keys, comfort, cost, str(curve), colours[str(curve)])
        axes.set(xlabel=comfort_name, title=name, xmargin=0.07, ymargin=0.08)
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
        if runs[comfort].max() > 30 * runs[comfort].min() > 0:
            axes.set_xscale("log")
            wide = runs[comfort].max() > 300 * runs[comfort].min()
            axes.xaxis.set_major_locator(LogLocator(subs=(1,) if wide else (1, 2, 5)))
            axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axes.xaxis.set_minor_formatter(NullFormatter())
        _kappas(axes, runs, comfort, cost, colours)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if handles:
        columns = max(1, min(len(labels), 130 // (8 + max(map(len, labels)))))
        figure.legend(handles, labels, loc="outside upper left", ncols=columns)
    return figure


def _curve(
    axes: Axes, runs: pd.DataFrame, keys: list[str], x: str, y: str, name: str, colour: str
) -> None:
    settings = runs.groupby(keys, dropna=False)[[x, y, "fallback_share"]]
    mean, low, high = settings.mean().sort_values([x, y]), settings.min(), settings.max()
    best = mean[y] < mean[y].cummin().shift(fill_value=np.inf)
    # Straight in the comfort figure itself, as the savings are, also on a logarithmic axis.
    line_x = np.union1d(mean[x][best], np.linspace(mean[x][best].min(), mean[x][best].max(), 60))
    dashes = "-" if runs["kappa"].notna().any() else "--"
    axes.plot(line_x, np.interp(line_x, mean[x][best], mean[y][best]), dashes, c=colour, label=name)
    axes.plot(mean[x][best], mean[y][best], "o", color=colour, ms=4)
    axes.plot(mean[x][~best], mean[y][~best], "o", color=colour, ms=3.5, mfc="none", alpha=0.55)
    if runs["seed"].nunique() > 1:
        means = settings.mean()
        axes.vlines(means[x], low[y], high[y], color=colour, lw=0.7, alpha=0.45)
        axes.hlines(means[y], low[x], high[x], color=colour, lw=0.7, alpha=0.45)
    for comfort, cost, share in mean[mean["fallback_share"] > 0].itertuples(index=False):
        text = f"{share:.0%}" if share >= 0.01 else "<1%"
        axes.annotate(text, (comfort, cost), (3, 3), textcoords="offset points", c=colour, size=7)


def _kappas(axes: Axes, runs: pd.DataFrame, x: str, y: str, colours: Mapping[str, str]) -> None:
    """Write κ under each point, on the first free line. Points that nearly meet may share one."""
    axes.autoscale_view()
    to_panel, taken = axes.transScale + axes.transLimits, list[tuple[np.ndarray, float]]()
    means = runs.groupby(["curve", "kappa"], sort=False)[[x, y]].mean().dropna().reset_index()
    for curve, kappa, *point in means.itertuples(index=False):
        for line in _LINES_BELOW:
            place = to_panel.transform(point) - (0, line * _LABEL[1])
            there = [other for at, other in taken if (abs(at - place) < 0.99 * _LABEL).all()]
            if kappa in there:
                break
            if not there:
                taken.append((place, kappa))
                text, offset = f"κ {kappa:g}", (0, -3 - 8 * line)
                label = axes.annotate(text, point, offset, textcoords="offset points", size=7)
                label.set(color=colours[curve], horizontalalignment="center")
                break
