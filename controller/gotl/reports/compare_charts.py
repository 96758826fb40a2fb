"""Several runs' figures."""

from collections.abc import Mapping

import pandas as pd

from gotl.reports import drawing
from gotl.reports.rendering import Figure

# A panel shows the first figure of its group that every run has.
_PANELS = (
    ("house_cost", "cost", "house_bought_kwh", "bought_kwh", "heat_kwh"),
    ("house_heat_kwh",),
    ("house_comfort_mse_k2", "comfort_mse_k2"),
)


@drawing.chart
def bars(figures: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """Cost, heat and comfort, with a bar for each run."""
    known = figures.dropna().index.intersection(list(names))
    keys = [key for group in _PANELS for key in [one for one in group if one in known][:1]]
    figure = Figure((drawing.WIDTH_IN, 0.8 + 0.35 * figures.shape[1]), layout="constrained")
    for place, key in enumerate(keys, 1):
        axes = figure.add_subplot(1, len(keys), place)
        axes.barh(figures.columns, figures.loc[key], height=0.6, color=drawing.BLUE)
        axes.set(title=names[key], xmargin=0.05)
        axes.yaxis.set_inverted(True)
        axes.tick_params(labelleft=place == 1)
    return figure
