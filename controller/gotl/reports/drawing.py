"""What all charts share. Only the modules that draw import Matplotlib, which is slow to load."""

import functools
import itertools
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import ParamSpec

import matplotlib
import matplotlib.dates
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from gotl.reports.rendering import Drawing, Figure

BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PINK, SKY, GREY, BLACK = "#cc79a7", "#56b4e9", "#8c959f", "#1f2933"
_COLOURS = {
    "gotl": BLUE,
    "source": ORANGE,
    "target": GREEN,
    "ensemble": PINK,
    "warm": SKY,
    "bayes": RED,
    "persistence": GREY,
    "thermostat": GREY,
    "programmable": BLACK,
}
# Okabe and Ito's colours for colour-blind readers, and then three of Paul Tol's.
_PALETTE = (BLUE, RED, GREEN, PINK, ORANGE, BLACK, SKY, GREY, "#882255", "#332288", "#999933")
NO_RED = (BLUE, ORANGE, GREEN, PINK, BLACK, SKY, "#332288", "#999933", GREY)  # where red is a loss
SMOOTHING = 28  # intervals: a week of the usual six hours
WIDTH_IN = 9.6
P = ParamSpec("P")


def chart(draw: Callable[P, Figure]) -> Callable[P, Drawing]:
    """Calling the function then gives a `Drawing`, in our style whatever the caller's is."""

    @functools.wraps(draw)
    def later(*args: P.args, **kwargs: P.kwargs) -> Drawing:
        return Drawing(draw.__name__, functools.partial(draw, *args, **kwargs))

    return later


def panels(heights_in: Sequence[float]) -> tuple[Figure, list[Axes]]:
    """Panels over one time axis, with room for legends above. Fixed margins draw quickly."""
    gap_in, foot_in = 0.32, 0.4
    total_in = sum(heights_in) + gap_in * len(heights_in) + foot_in
    figure, axes, top_in = Figure((WIDTH_IN, total_in)), list[Axes](), total_in
    for height_in in heights_in:
        top_in -= gap_in + height_in
        place = (0.07, top_in / total_in, 0.91, height_in / total_in)
        axes.append(figure.add_axes(place, sharex=axes[0] if axes else None))
    date_axis(axes[0])
    for one in axes[:-1]:
        one.tick_params(labelbottom=False)
    return figure, axes


def date_axis(axes: Axes, most_ticks: int = 9) -> None:
    locator = matplotlib.dates.AutoDateLocator(minticks=most_ticks // 2, maxticks=most_ticks)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(
        matplotlib.dates.ConciseDateFormatter(
            locator,
            formats=["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S"],
            zero_formats=["", "%b", "%d %b", "%d %b", "%H:%M", "%H:%M"],
            show_offset=False,
        )
    )


def legend_above(axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        columns = min(len(labels), 9)
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0)


def legend_below(figure: Figure, handles: Iterable[Artist], labels: Collection[str]) -> None:
    """One legend for all panels, in as many columns as the longest label allows."""
    columns = max(1, min(len(labels), 130 // (10 + max(map(len, labels), default=0))))
    figure.legend(handles, labels, loc="outside lower left", ncols=columns, handlelength=3)


def colours(names: Iterable[str]) -> dict[str, str]:
    """Those in `_COLOURS` have the same colour in every chart. The others get the unused ones."""
    fixed = {name: _COLOURS.get(name) for name in names}
    spare = itertools.cycle([one for one in _PALETTE if one not in fixed.values()])
    return {name: colour or next(spare) for name, colour in fixed.items()}


def smoothed(errors: pd.Series) -> pd.Series:
    """The exponentially weighted mean. A gap stays a gap."""
    return errors.ewm(span=SMOOTHING, ignore_na=True).mean().where(errors.notna())


def step_h(series: pd.DataFrame) -> float:
    """Of a table that is indexed by time."""
    return (series.index[1] - series.index[0]) / pd.Timedelta(hours=1)


def period_h(series: pd.DataFrame) -> int:
    """What a chart of the whole season takes means over: a day, or less in a very short run."""
    return 24 if series.index[-1] - series.index[0] >= pd.Timedelta(days=4) else 3
