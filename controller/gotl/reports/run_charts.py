"""The charts of one season. Tables here are indexed by time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gotl.reports import drawing
from gotl.reports.drawing import BLACK, BLUE, GREEN, GREY, ORANGE, RED, SKY
from gotl.reports.rendering import Figure

_DAYS_BY_STEP = 14  # the chart of the zones shows daily means of a longer run


def coldest_week(series: pd.DataFrame) -> pd.DataFrame:
    return _lowest_week(series, series["outdoor_c"])


def sunniest_week(series: pd.DataFrame) -> pd.DataFrame:
    return _lowest_week(series, -series["pv_kwh"])


def _lowest_week(series: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    daily = values.resample("D").mean().rolling(7).mean().dropna()
    start = daily.idxmin() - pd.Timedelta(days=6) if len(daily) else series.index[0]
    return series[(series.index >= start) & (series.index < start + pd.Timedelta(days=7))]


@drawing.chart
def season(
    series: pd.DataFrame, baseline: pd.DataFrame, name: str, baseline_name: str, title: str
) -> Figure:
    learns, blends = series["rmse_k"].notna().any(), series["alpha"].notna().any()
    has_house = bool(title) and series["house_heat_kwh"].notna().all()
    heights_in = [1.0] * int(has_house) + [1.0] * int(learns) + [0.6] * int(blends)
    figure, axes = drawing.panels([1.7, 0.9, 1.0, *heights_in])
    room, outdoor, heat, *rest = axes
    _lead_legend(room, title)
    hours = drawing.period_h(series)

    def by_period(values: Any) -> Any:
        """Stamped at each period's middle."""
        period = pd.Timedelta(hours=hours)
        return values.shift(freq=period / 2).resample(period, offset=period / 2)

    for table, colour, text in ((baseline, GREY, baseline_name), (series, BLUE, name)):
        daily = by_period(table["room_c"]).agg(["min", "mean", "max"])
        room.fill_between(daily.index, daily["min"], daily["max"], color=colour, alpha=0.18, lw=0)
        room.plot(daily["mean"], color=colour, label=text)
        used_kwh = by_period(table[["heat_kwh", "house_heat_kwh"]]).sum(min_count=1)
        heat.plot(used_kwh["heat_kwh"] * 24 / hours, color=colour)
        if has_house:
            rest[0].plot(used_kwh["house_heat_kwh"] * 24 / hours, color=colour)
    room.plot(by_period(series["setpoint_c"]).mean(), ":", color=BLACK, label="set point")
    room.set_ylabel("Room, °C")
    if "scored" in series:
        _shade(room, ~series["scored"].astype(bool), BLACK, 0.07, "burn-in")
    drawing.legend_above(room)
    outdoor.plot(by_period(series["outdoor_c"]).mean(), color=SKY)
    outdoor.set_ylabel("Outdoors, °C")
    heat.set(ylabel="Heat, kWh a day", ylim=(0, None))
    heat.set_title(title)
    if has_house:
        house = rest.pop(0)
        house.set(ylabel="Heat, kWh a day", ylim=(0, None))
        house.set_title("Whole house")
    if learns:
        error = rest.pop(0)
        rmse_k = series["rmse_k"].dropna().clip(upper=100)
        error.plot(rmse_k, color=BLUE, alpha=0.25, lw=0.6, label="each interval")
        error.plot(drawing.smoothed(rmse_k), color=BLUE, label="weighted mean")
        error.set(ylabel="Error, K", ylim=(0, min(1.05 * rmse_k.max(), 5) or 1))
        drawing.legend_above(error)
    if blends:
        rest[0].plot(series["alpha"], color=BLUE)
        rest[0].set(ylabel="α", ylim=(-0.05, 1.05))
    return figure


@drawing.chart
def week(
    series: pd.DataFrame, baseline: pd.DataFrame, name: str, baseline_name: str, title: str
) -> Figure:
    priced = "price" in series
    figure, (room, flow, heat, weather, *price) = drawing.panels(
        [2.1, 0.6, 0.9, 0.9] + [0.6] * priced
    )
    _lead_legend(room, title)
    _shade(room, series["presence"] >= 0.5, GREEN, 0.09)
    room.plot(baseline["room_c"], color=GREY, label=baseline_name)
    room.plot(series["room_c"], color=BLUE, label=name)
    room.plot(series["setpoint_c"], ":", color=BLACK, drawstyle="steps-post", label="set point")
    room.set_ylabel("Room, °C")
    if series["predicted_c"].notna().any():
        _forecasts(room, series)
    drawing.legend_above(room)

    has_flow = series["flow_kg_s"].notna().any()
    used = series["flow_kg_s" if has_flow else "heating"]
    flow.fill_between(used.index, used, step="post", color=BLUE, lw=0)
    if (guarded := series["decided_by"] == "guard").any():
        _shade(flow, guarded, RED, 0.3, "the guard decides")
        drawing.legend_above(flow)
    flow.set(ylabel="Flow, kg/s" if has_flow else "Heating", ylim=(0, None))
    heat.plot(baseline["heat_kwh"].cumsum(), color=GREY)
    heat.plot(series["heat_kwh"].cumsum(), color=BLUE)
    heat.set(ylabel="Heat, kWh", ylim=(0, None))
    weather.plot(series["outdoor_c"], color=SKY, label="outdoors, °C")
    if series["solar_w"].notna().any():
        weather.plot(series["solar_w"] / 100, color=ORANGE, label="solar gain, 100 W")
    drawing.legend_above(weather)
    if priced:
        price[0].plot(series["price"], color=BLACK, drawstyle="steps-post")
        price[0].set_ylabel("Price")
    return figure


@drawing.chart
def zones(
    series: Mapping[str, tuple[pd.DataFrame, pd.DataFrame]], name: str, baseline_name: str
) -> Figure:
    """A row for each zone, the main one first. `series` has the run's and the baseline's tables."""
    row_in, head_in, foot_in = 1.45, 0.55, 0.35
    height_in = row_in * len(series) + head_in
    figure = Figure((drawing.WIDTH_IN, height_in))
    for row, (zone, (ours, theirs)) in enumerate(series.items()):
        bottom = (height_in - head_in - row_in * (row + 1) + foot_in) / height_in
        room, heat = (
            figure.add_axes((left, bottom, width, (row_in - 0.5) / height_in))
            for left, width in ((0.07, 0.62), (0.77, 0.2))
        )
        is_long = ours.index[-1] - ours.index[0] > pd.Timedelta(days=_DAYS_BY_STEP)
        for table, colour, text in ((theirs, GREY, baseline_name), (ours, BLUE, name)):
            shown = table.resample("D").mean() if is_long else table
            room.plot(shown["room_c"], color=colour, lw=1.0, label=text)
            heat.plot(table["heat_kwh"].cumsum(), color=colour)
        room.plot(shown["setpoint_c"], ":", color=BLACK, drawstyle="steps-post", label="set point")
        room.set_ylabel("Daily mean, °C" if is_long else "Room, °C")
        room.set_title(zone if row else f"{zone}, the main zone")
        heat.set(ylabel="Heat, kWh", ylim=(0, None))
        drawing.date_axis(room)
        ends = ours.index[[0, -1]]
        heat.set_xticks(ends, [f"{end:%d %b}" for end in ends])
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="upper right", ncols=3)
    return figure


def _lead_legend(axes: Axes, title: str) -> None:
    """The legend takes a title's place, so the title is its first entry."""
    axes.plot([], [], " ", label=title)


def _shade(axes: Axes, where: pd.Series, colour: str, alpha: float, label: str = "") -> None:
    over = axes.get_xaxis_transform()
    style = {"color": colour, "alpha": alpha, "lw": 0, "label": label, "transform": over}
    axes.fill_between(where.index, where.astype(float), step="post", **style)  # type: ignore[arg-type]


def _forecasts(axes: Axes, series: pd.DataFrame) -> None:
    """A line for each interval. A wild forecast must not set the scale."""
    low_c, high_c = axes.get_ylim()
    ends = np.flatnonzero(series["rmse_k"].notna()) + 1
    time = np.insert(series.index.to_numpy(), ends, series.index[ends - 1])
    predicted_c, spread_k = (
        np.insert(series[name].to_numpy(), ends, np.nan)
        for name in ("predicted_c", "predicted_spread_k")
    )
    axes.plot(time, predicted_c, color=RED, lw=0.9, label="forecast")
    if not np.isnan(spread_k).all():
        band = (predicted_c - spread_k, predicted_c + spread_k)
        axes.fill_between(time, *band, color=RED, alpha=0.2, lw=0, label="90% interval")
    axes.set_ylim(low_c - 0.2, high_c + 0.2)
