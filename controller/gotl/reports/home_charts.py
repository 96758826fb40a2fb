"""A run's tank, solar power and grid. Tables here are indexed by time."""

import pandas as pd
from matplotlib.axes import Axes

from gotl.reports import drawing
from gotl.reports.drawing import BLACK, BLUE, GREEN, GREY, ORANGE, RED
from gotl.reports.rendering import Figure


@drawing.chart
def tank(
    series: pd.DataFrame, baseline: pd.DataFrame, name: str, baseline_name: str, comfort_c: float
) -> Figure:
    """The tank's temperature, and the heat into it and out of it, in each step."""
    figure, (water, heat) = drawing.panels([1.6, 1.0])
    water.plot(baseline["tank_c"], color=GREY, label=baseline_name)
    water.plot(series["tank_c"], color=BLUE, label=name)
    water.axhline(comfort_c, linestyle=":", color=BLACK, label="warm enough")
    water.set_ylabel("Tank, °C")
    power_kw = series[["tank_heat_kwh", "tap_heat_kwh"]] / drawing.step_h(series)
    _stack(heat, {"into the tank": (power_kw["tank_heat_kwh"], BLUE)})
    _stack(heat, {"drawn": (-power_kw["tap_heat_kwh"], RED)})
    heat.set_ylabel("Heat, kW")
    for panel in (water, heat):
        drawing.legend_above(panel)
    return figure


@drawing.chart
def sun_and_grid(
    series: pd.DataFrame, baseline: pd.DataFrame, name: str, baseline_name: str
) -> Figure:
    """Where the solar power goes, and where the heating's comes from, in each step."""
    figure, (sun, heating, grid) = drawing.panels([1.2, 1.2, 1.2])
    names = ["pv_kwh", "own_solar_kwh", "export_kwh", "import_kwh", "house_bought_kwh"]
    power_kw = series.reindex(columns=names) / drawing.step_h(series)
    own_kw, export_kw = power_kw["own_solar_kwh"], power_kw["export_kwh"]
    uses = {
        "to the household": (power_kw["pv_kwh"] - own_kw - export_kw, GREEN),
        "to heating and hot water": (own_kw, ORANGE),
        "exported": (export_kw, GREY),
    }
    _stack(sun, uses)
    sun.set(ylabel="Solar, kW", ylim=(0, None))
    bought_kw = power_kw["house_bought_kwh"].fillna(
        series["house_heat_kwh"] / drawing.step_h(series)
    )
    _stack(heating, {"from the sun": (own_kw, ORANGE), "from the grid": (bought_kw - own_kw, BLUE)})
    heating.set(ylabel="Heating, kW", ylim=(0, None))
    for table, colour, text in ((baseline, GREY, baseline_name), (series, BLUE, name)):
        net_kw = (table["import_kwh"] - table["export_kwh"]) / drawing.step_h(series)
        grid.plot(net_kw, color=colour, drawstyle="steps-post", lw=1.0, label=text)
    grid.axhline(0, color=BLACK, lw=0.6)
    grid.set_ylabel("Grid, kW")
    for panel in (sun, heating, grid):
        drawing.legend_above(panel)
    return figure


def _stack(axes: Axes, layers: dict[str, tuple[pd.Series, str]]) -> None:
    below: pd.Series | float = 0.0
    for label, (values, colour) in layers.items():
        top = below + values
        axes.fill_between(values.index, below, top, step="post", color=colour, lw=0, label=label)
        below = top
