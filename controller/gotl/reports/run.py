"""What is said about one season."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from gotl.config.controller import TankSettings
from gotl.config.run import RunConfig
from gotl.config.sources import labels
from gotl.core.wording import count
from gotl.reports import html
from gotl.reports.blocks import (
    MISSING,
    Block,
    Chart,
    Heading,
    Links,
    Notes,
    Table,
    Verdict,
    number,
    percent,
    to_files,
)

ZoneSeries = Mapping[str, tuple[pd.DataFrame, pd.DataFrame]]  # the run's and the baseline's
OPTIONAL_CHARTS = ("zones", "source-season", "source-week", "tank", "sun-and-grid")
CHARTS = ("season", "week", *OPTIONAL_CHARTS)
FIGURES = (  # key, name, digits
    ("house_cost", "Cost, whole house ({})", 2),
    ("house_bought_kwh", "Electricity, whole house (kWh)", 0),
    ("hot_water_electricity_kwh", "Of that, for hot water (kWh)", 0),
    ("house_own_solar_kwh", "Of that, own solar power (kWh)", 0),
    ("house_heat_kwh", "Heat, whole house (kWh)", 0),
    ("hot_water_heat_kwh", "Heat for hot water, in addition (kWh)", 0),
    ("house_comfort_mse_k2", "Comfort error, whole house (K²)", 3),
    ("comfort_mse_k2", "Comfort error (K²)", 3),
    ("too_cold_kh", "Too cold (K·h)", 1),
    ("too_warm_kh", "Too warm (K·h)", 1),
    ("hot_water_too_cold_h", "Hot water too cold (h)", 1),
    ("cost", "Cost, main zone ({})", 2),
    ("bought_kwh", "Electricity, main zone (kWh)", 0),
    ("heat_kwh", "Heat, main zone (kWh)", 0),
    ("pump_kwh", "Pump, main zone (kWh)", 1),
    ("pv_kwh", "Solar power made (kWh)", 0),
    ("house_export_kwh", "Exported (kWh)", 0),
    ("house_import_kwh", "Imported, with the household (kWh)", 0),
    ("home_bill", "Bill, with the household ({})", 2),
    ("house_peak_kw", "Peak power bought, whole house (kW)", 1),
    ("house_co2_kg", "CO₂, whole house (kg)", 1),
    ("mean_price", "Mean cost of a kWh ({})", 3),
    ("mean_supply_c", "Supply temperature, weighted by heat (°C)", 1),
    ("seasonal_cop", "Seasonal COP", 2),
    ("switches", "Switches", 0),
    ("supply_writes_per_day", "Supply set point changes a day", 1),
    ("compressor_starts_per_day", "Compressor starts a day", 1),
    ("valve_moves_per_day", "Moves a day, busiest valve", 1),
)
BOPTEST_KPIS = (
    ("cost_tot", "Cost (EUR/m²)", 3),
    ("tdis_tot", "Thermal discomfort (K·h)", 2),
    ("ener_tot", "Energy (kWh/m²)", 3),
    ("emis_tot", "Emissions (kg CO₂/m²)", 3),
    ("pele_tot", "Peak electricity (kW/m²)", 4),
    ("pgas_tot", "Peak gas (kW/m²)", 4),
    ("idis_tot", "Air quality discomfort (ppm·h)", 1),
)
OF_CONTROLLED = ("comfort_mse_k2", "too_cold_kh", "too_warm_kh")
# Its cost has a price for each fuel, and ours would contradict it.
_PRICED_BY_BOPTEST: tuple[str, ...] = ("cost", "house_cost", "mean_price")
_DATA = ("timeseries.csv", "baseline.csv", "forecasts.csv", "summary.json", "config.yaml")
_FORECAST_CAPTION = (
    " Each forecast runs over one interval from a measured temperature, with the actual inputs."
)


def baseline_column(config: RunConfig, summary: Mapping[str, Any]) -> str:
    """The baseline's name in tables and charts, which is never that of the run's controller."""
    return "baseline" if summary["baseline"] == config.controller else summary["baseline"]


def controlled_part(config: RunConfig) -> str:
    """What a comfort figure covers, where that is not the whole house."""
    return "main zone" if config.mpc.zones == "main" else "controlled zones"


def controller_name(config: RunConfig) -> str:
    return f"{config.predictor} MPC" if config.controller == "mpc" else config.controller


def houses_sentence(config: RunConfig, names: Sequence[str]) -> str:
    """`names` are those of the sources that were used."""
    target = labels([config.target, *config.sources * bool(names)])[0]
    origin = "; ".join(names) if len(names) <= 4 else count(len(names), "house")
    return f"Target: {target}." + f" Source: {origin}." * bool(names)


def _compared(
    summary: Mapping[str, Any], baseline: Mapping[str, Any]
) -> Iterator[tuple[str, str, Any, Any, int]]:
    """Each figure's key and name, both values, and its digits. Metered fuels follow their sum."""
    fuels = summary.get("fuels", {})
    for key, name, digits in FIGURES:
        if fuels and key in ("bought_kwh", "cost"):  # a zone's share of the meters says little
            continue
        if fuels and key == "house_bought_kwh":
            name = "Bought, whole house (kWh)"
        yield key, name, summary.get(key), baseline.get(key), digits
        for fuel in fuels if key == "house_bought_kwh" else ():
            name = f"Of that, {fuel.replace('_', ' ')} (kWh)"
            yield fuel, name, fuels[fuel]["kwh"], baseline["fuels"][fuel]["kwh"], 0
        terms = summary.get("objective_terms", {})
        if key == "house_cost" and "peak" in terms:
            yield (
                "peak",
                "Of that, peak charge ({})",
                terms["peak"],
                baseline["objective_terms"]["peak"],
                2,
            )
        for term in (name for name in terms if key == "switches" and ":" in name):
            yield "term", f"Term {term}", terms[term], baseline["objective_terms"][term], 2
        if fuels and key == "too_cold_kh":
            name = "Too cold (h, summed over the zones)"
            yield "too_cold_h", name, summary["too_cold_h"], baseline["too_cold_h"], 1


def figure_rows(
    config: RunConfig, summary: Mapping[str, Any], baseline: Mapping[str, Any]
) -> list[list[str]]:
    """Each known figure's name, its value, the baseline's, and the change."""
    zones, rows = list(summary["zones"]), []
    left_out = _PRICED_BY_BOPTEST * ("cost_tot" in summary.get("boptest", ()))
    if len(zones) == 1 and summary["house_heat_kwh"] is not None:
        left_out += ("cost", "bought_kwh", "heat_kwh")
    is_part = summary["house_comfort_mse_k2"] not in (None, summary["comfort_mse_k2"])
    left_out += ("house_comfort_mse_k2",) * (not is_part)
    for key, name, ours, theirs, digits in _compared(summary, baseline):
        if ours is None or key in left_out:
            continue
        if is_part and key in OF_CONTROLLED:
            name = name.replace(" (", f", {controlled_part(config)} (")
        change = _change(ours, theirs, digits)
        if key.endswith("_c"):  # a share of a Celsius value means nothing
            change = MISSING if theirs is None else f"{number(ours - theirs, 1, True)} K"
        name = name.format(summary.get("currency"))
        rows.append([name, number(ours, digits), number(theirs, digits), change])
    return rows + [[name, value, "", ""] for name, value in _of_controller(config, summary)]


def _change(ours: float, theirs: float | None, digits: int) -> str:
    """A share of next to nothing says nothing."""
    if not theirs or abs(theirs) < 10 ** (1 - digits):
        return MISSING
    share = (ours - theirs) / abs(theirs)
    return percent(share, 1, sign=bool(round(share, 3)))


def _of_controller(config: RunConfig, summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if config.controller == "mpc":
        yield "Hours under the guard", number(summary["fallback_hours"], 1)
        hours = config.learning.interval_steps * config.step_h
        for key, name in (("first_week", "first week"), ("season", "season")):
            yield f"{hours:g} h error, {name} (K)", number(summary["rmse_k"][key], 3)
    if summary["coverage_90"] is not None:
        yield "Measurements in the 90% interval", percent(summary["coverage_90"])


def setting_sentence(config: RunConfig, summary: Mapping[str, Any]) -> str:
    """The houses, the days, the weight of comfort, and the main zone."""
    is_mpc, (main, *others) = config.controller == "mpc", summary["zones"]
    days = count(summary["steps"] * config.step_minutes // 1440, "day")
    if burn_in := config.season.burn_in_days:
        days += f" after a burn-in of {burn_in}"
    return (
        f"{houses_sentence(config, summary['sources'])} {days}"
        + (f", κ = {config.mpc.kappa:g}" if is_mpc else "")
        + "."
        + f" Main zone: {main}." * bool(others)
    )


def overview(config: RunConfig, summary: Mapping[str, Any]) -> list[Block]:
    names = [controller_name(config), baseline_column(config, summary), "change"]
    kpis = kpi_rows(summary, summary["thermostat"])
    return [
        Verdict(summary["verdict"]),
        setting_sentence(config, summary),
        *[Table(["BOPTEST's KPIs", *names], kpis)] * bool(kpis),
        Table(["", *names], figure_rows(config, summary, summary["thermostat"])),
        Notes(summary["notes"]),
    ]


def kpi_rows(summary: Mapping[str, Any], baseline: Mapping[str, Any]) -> list[list[str]]:
    """As `figure_rows`, of BOPTEST's own KPIs, if it has run the house."""
    rows = []
    for key, name, digits in BOPTEST_KPIS:
        ours, theirs = (one.get("boptest", {}).get(key) for one in (summary, baseline))
        if ours is not None:
            values = number(ours, digits), number(theirs, digits), _change(ours, theirs, digits)
            rows.append([name, *values])
    return rows


def page(
    config: RunConfig,
    config_text: str,
    summary: Mapping[str, Any],
    series: pd.DataFrame,
    baseline: pd.DataFrame,
    zones: ZoneSeries,
) -> html.Page:
    from gotl.reports import run_charts

    series, name = series.set_index("time"), controller_name(config)
    week, names = run_charts.coldest_week(series), (name, baseline_column(config, summary))
    main = f"Main zone: {next(iter(zones))}" if len(summary["zones"]) > 1 else ""
    blocks: list[Block] = [
        *overview(config, summary),
        "The comfort error is the mean squared distance from the set point while the room is "
        "occupied. The command `gotl sweep` compares controllers at equal comfort.",
        Heading("The season"),
        Chart(run_charts.season(series, baseline, *names, main), _season_caption(series)),
        Heading(f"The coldest week, from {week.index[0].day} {week.index[0]:%B}"),
        Chart(
            run_charts.week(week, baseline.loc[week.index], *names, main),
            "Green shade: the room is occupied."
            + _FORECAST_CAPTION * bool(week["predicted_c"].notna().any()),
        ),
        Heading("Zones"),
        _zones(summary, names[1]),
    ]
    if len(zones) > 1:
        caption = "Each controlled zone's temperature, and its heat since the start."
        blocks.append(Chart(run_charts.zones(zones, *names), caption))
    if "cop" in series or "price" in series:
        blocks += _heat_source(summary, series, week)
    if "hot_water_heat_kwh" in summary:
        blocks += _tank(config, names[1], week, baseline)
    if "house_export_kwh" in summary:
        blocks += _sun_and_grid(*names, run_charts.sunniest_week(series), baseline)
    if reasons := summary["fallback_reasons"]:
        rows = [[reason, number(hours, 1)] for reason, hours in reasons.items()]
        blocks += [Heading("The guard"), Table(["The guard took over because", "Hours"], rows)]
    blocks += [
        Heading("How it was made"),
        Links("The data:", to_files(*_DATA)),
        *html.origins(config_text, summary),
    ]
    return html.Page(f"A heating season under the {name}", blocks)


def _season_caption(series: pd.DataFrame) -> str:
    from gotl.reports import drawing

    period = "a day" if drawing.period_h(series) == 24 else "three hours"
    return (
        f"Means over {period}. The shade spans the lowest to the highest room temperature."
        + " α is the weight of the source model." * bool(series["alpha"].notna().any())
    )


def _heat_source(
    summary: Mapping[str, Any], series: pd.DataFrame, week: pd.DataFrame
) -> list[Block]:
    from gotl.reports import drawing, source_charts

    currency, has_cop = summary.get("currency"), "cop" in series
    season = (
        "One value for each day."
        if drawing.period_h(series) == 24
        else "One value for every three hours."
    )
    season += " The supply temperature is weighted by heat. The COP leaves out the pump." * has_cop
    season += " The price paid is weighted by what was bought." * ("price" in series)
    gaps = (
        " Supply and COP have gaps while no heat flows, and the COP also while almost no "
        "electricity is used."
    )
    return [
        Heading("The heat source"),
        Chart(source_charts.season(series, currency), season, "source-season"),
        Chart(
            source_charts.week(week, currency),
            "One value for each step of the coldest week." + gaps * has_cop,
            "source-week",
        ),
    ]


def _tank(
    config: RunConfig, baseline_name: str, week: pd.DataFrame, baseline: pd.DataFrame
) -> list[Block]:
    from gotl.reports import home_charts

    name, comfort_c = controller_name(config), (config.tank or TankSettings()).comfort_c
    return [
        Heading("Hot water"),
        Chart(
            home_charts.tank(week, baseline.loc[week.index], name, baseline_name, comfort_c),
            "One value for each step of the coldest week. The rooms get no heat while the tank "
            "does. Once a week, the heat pump's own legionella cycle takes it to 60 °C.",
        ),
    ]


def _sun_and_grid(
    name: str, baseline_name: str, week: pd.DataFrame, baseline: pd.DataFrame
) -> list[Block]:
    from gotl.reports import home_charts

    return [
        Heading(f"Sun and grid in the sunniest week, from {week.index[0].day} {week.index[0]:%B}"),
        Chart(
            home_charts.sun_and_grid(week, baseline.loc[week.index], name, baseline_name),
            "One value for each step. The household takes its solar power first. Heating includes "
            "hot water. Grid power is that of the whole home, and is negative while the home "
            "exports.",
            "sun-and-grid",
        ),
    ]


def _zones(summary: Mapping[str, Any], baseline_name: str) -> Table:
    rows = []
    for zone, ours in summary["zones"].items():
        theirs = summary["thermostat"]["zones"][zone]
        keys = (("heat_kwh", 0), ("comfort_mse_k2", 3), ("too_cold_kh", 1), ("too_warm_kh", 1))
        cells = [f"{number(ours[key], n)} ({number(theirs[key], n)})" for key, n in keys]
        rows.append([zone, *cells])
    header = ["Heat, kWh", "Comfort error, K²", "Too cold, K·h", "Too warm, K·h"]
    return Table([f"Zone ({baseline_name} in brackets)", *header], rows)
