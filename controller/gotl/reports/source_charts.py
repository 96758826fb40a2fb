"""A run's supply temperature, COP, price and cost. Tables here are indexed by time."""

import pandas as pd
from matplotlib.figure import Figure

from gotl.reports import drawing
from gotl.reports.drawing import BLUE, GREY


@drawing.chart
def season(series: pd.DataFrame, currency: str | None) -> Figure:
    """Daily figures, or those of three hours in a very short run."""
    hours = 24 if series.index[-1] - series.index[0] >= pd.Timedelta(days=4) else 3
    return _panels(series, currency, hours, "a day", 24 / hours)


@drawing.chart
def week(series: pd.DataFrame, currency: str | None) -> Figure:
    """The figures of each step."""
    hours = (series.index[1] - series.index[0]) / pd.Timedelta(hours=1)
    return _panels(series, currency, hours, "an hour", 1 / hours)


def _panels(
    series: pd.DataFrame, currency: str | None, hours: float, per: str, scale: float
) -> Figure:
    """Figures over periods of `hours`. A period's sum times `scale` is the amount `per` a time."""

    def total(values: pd.Series) -> pd.Series:
        return values.resample(pd.Timedelta(hours=hours)).sum(min_count=1)

    def mean(values: pd.Series, weights: pd.Series) -> pd.Series:
        return total(values * weights) / total(weights.where(values.notna() & (weights > 0)))

    heat_kwh, lines = _widest(series, "heat_kwh").clip(lower=0), dict[str, pd.Series]()
    bought_kwh = _widest(series, "bought_kwh") if "cop" in series else heat_kwh
    if "cop" in series:
        lines["Supply, °C"] = mean(series.get("supply_c", series["inlet_c"]), heat_kwh)
        lines["COP"] = 1 / mean(1 / series["cop"], heat_kwh)
        lines[f"kWh bought\n{per}"] = scale * total(bought_kwh)
    price = f"Price,\n{currency}/kWh"
    if "price" in series:
        lines[price] = mean(series["price"], bought_kwh.clip(lower=0))
        lines[f"Cost, {currency}\n{per}"] = scale * total(_widest(series, "cost"))
    figure, axes = drawing.panels([0.85] * len(lines))
    for panel, (name, line) in zip(axes, lines.items(), strict=True):
        if name == price:
            asked = series["price"].resample(pd.Timedelta(hours=hours)).mean()
            panel.plot(asked, color=GREY, drawstyle="steps-post", label="mean price")
        panel.plot(line, color=BLUE, drawstyle="steps-post", label="paid" * (name == price))
        panel.set_ylabel(name)
        drawing.legend_above(panel)
    return figure


def _widest(series: pd.DataFrame, name: str) -> pd.Series:
    """The whole house's column where that is known, and else the main zone's."""
    return series[f"house_{name}"].fillna(series[name])
