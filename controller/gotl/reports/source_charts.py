"""A run's supply temperature, COP, price and cost. Tables here are indexed by time."""

import pandas as pd

from gotl.reports import drawing
from gotl.reports.drawing import BLUE, GREY
from gotl.reports.rendering import Figure


@drawing.chart
def season(series: pd.DataFrame, currency: str | None) -> Figure:
    """Daily figures, or those of three hours in a very short run."""
    hours = drawing.period_h(series)
    return _panels(series, currency, hours, "day", 24 / hours)


@drawing.chart
def week(series: pd.DataFrame, currency: str | None) -> Figure:
    """The figures of each step."""
    hours = drawing.step_h(series)
    return _panels(series, currency, hours, "h", 1 / hours)


def _panels(
    series: pd.DataFrame, currency: str | None, hours: float, per: str, scale: float
) -> Figure:
    """Figures over periods of `hours`. A period's sum times `scale` is the amount in one `per`."""
    period = pd.Timedelta(hours=hours)

    def total(values: pd.Series) -> pd.Series:
        return values.resample(period).sum(min_count=1)

    def mean(values: pd.Series, weights: pd.Series) -> pd.Series:
        return total(values * weights) / total(weights.where(values.notna() & (weights > 0)))

    heat_kwh = _widest(series, "heat_kwh").clip(lower=0)
    bought_kwh = _widest(series, "bought_kwh") if "bought_kwh" in series else heat_kwh
    panels: dict[str, dict[str, pd.Series]] = {}  # by the axis' label, its lines by name
    if "cop" in series:
        panels["°C"] = {"supply": mean(series.get("supply_c", series["inlet_c"]), heat_kwh)}
        made_kwh = heat_kwh + series.get("tank_heat_kwh", 0.0)
        panels["COP"] = {"heat ÷ electricity": 1 / mean(1 / series["cop"], made_kwh)}
        panels["kW" if per == "h" else f"kWh/{per}"] = {"electricity": scale * total(bought_kwh)}
    if "price" in series:
        paid = "price paid to the grid" if "own_solar_kwh" in series else "price paid"
        grid_kwh = bought_kwh - series.get("own_solar_kwh", 0.0)
        panels[f"{currency}/kWh"] = {
            paid: mean(series["price"], grid_kwh.clip(lower=0)),
            "mean price": series["price"].resample(period).mean(),
        }
        panels[f"{currency}/{per}"] = {"cost": scale * total(_widest(series, "cost"))}
    figure, axes = drawing.panels([0.85] * len(panels))
    for panel, (unit, lines) in zip(axes, panels.items(), strict=True):
        for (name, line), colour, layer in zip(lines.items(), (BLUE, GREY), (3, 2), strict=False):
            edges = [*line.index, line.index[-1] + period]
            panel.stairs(line, edges, baseline=None, color=colour, lw=1.3, label=name, zorder=layer)
        if unit == "COP":
            panel.set_ylim(0, panel.get_ylim()[1] + 0.5)
        panel.set_ylabel(unit)
        drawing.legend_above(panel)
    return figure


def _widest(series: pd.DataFrame, name: str) -> pd.Series:
    """The whole house's column where that is known, and else the main zone's."""
    return series[f"house_{name}"].fillna(series[name])
