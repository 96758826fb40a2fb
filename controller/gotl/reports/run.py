"""What is said about one season."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from gotl.config.controller import TankSettings
from gotl.config.run import NEED_NO_SOURCE, RunConfig
from gotl.config.sources import label
from gotl.core.wording import count
from gotl.reports import html
from gotl.reports.blocks import MISSING, Block, Chart, Heading, Notes, Table, number, percent

OPTIONAL_CHARTS = ("source-season", "source-week", "tank", "sun-and-grid")
CHARTS = ("season", "week", *OPTIONAL_CHARTS)
FIGURES = (  # key, name, digits
    ("heat_kwh", "Heat, main zone (kWh)", 0),
    ("house_heat_kwh", "Heat, whole house (kWh)", 0),
    ("hot_water_heat_kwh", "Heat, hot water (kWh)", 0),
    ("pump_kwh", "Pump, main zone (kWh)", 1),
    ("bought_kwh", "Electricity, main zone (kWh)", 0),
    ("house_bought_kwh", "Electricity, whole house (kWh)", 0),
    ("hot_water_electricity_kwh", "Of that, for hot water (kWh)", 0),
    ("house_own_solar_kwh", "Own solar power in that electricity (kWh)", 0),
    ("pv_kwh", "Solar power made (kWh)", 0),
    ("house_export_kwh", "Exported (kWh)", 0),
    ("house_import_kwh", "Imported, with the household (kWh)", 0),
    ("house_peak_kw", "Peak bought, whole house (kW)", 1),
    ("house_co2_kg", "CO₂, whole house (kg)", 1),
    ("cost", "Cost, main zone ({})", 2),
    ("house_cost", "Cost, whole house ({})", 2),
    ("home_bill", "Bill, with the household ({})", 2),
    ("mean_price", "Price paid ({}/kWh)", 3),
    ("mean_supply_c", "Supply, weighted by heat (°C)", 1),
    ("seasonal_cop", "Seasonal COP", 2),
    ("comfort_mse_k2", "Comfort error (K²)", 3),
    ("too_cold_kh", "Too cold (K·h)", 1),
    ("too_warm_kh", "Too warm (K·h)", 1),
    ("hot_water_too_cold_h", "Hot water too cold (h)", 1),
    ("switches", "Switches", 0),
    ("supply_writes_per_day", "Supply writes a day", 1),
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


def controller_name(config: RunConfig) -> str:
    return f"{config.predictor} MPC" if config.controller == "mpc" else config.controller


def houses_sentence(config: RunConfig, with_sources: bool) -> str:
    names = [label(source) for source in config.sources] if with_sources else []
    origin = "; ".join(names) if len(names) <= 4 else count(len(names), "house")
    return f"Target: {label(config.target)}." + f" Source: {origin}." * bool(names)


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
            name = "Too cold (h, over the zones)"
            yield "too_cold_h", name, summary["too_cold_h"], baseline["too_cold_h"], 1


def overview(config: RunConfig, summary: Mapping[str, Any]) -> list[Block]:
    baseline, rows = summary["thermostat"], []
    for key, name, ours, theirs, digits in _compared(summary, baseline):
        if ours is not None:
            big_enough = theirs and abs(theirs) >= 10 ** (1 - digits)
            change = percent((ours - theirs) / abs(theirs), 1, True) if big_enough else MISSING
            if key.endswith("_c"):  # a share of a Celsius value means nothing
                change = MISSING if theirs is None else f"{number(ours - theirs, 1, True)} K"
            name = name.format(summary.get("currency"))
            rows.append([name, number(ours, digits), number(theirs, digits), change])
    is_mpc = config.controller == "mpc"
    if is_mpc:
        rows.append(["Hours under the guard", number(summary["fallback_hours"], 1), "", ""])
        hours = config.learning.interval_steps * config.step_h
        for key, name in (("first_week", "first week"), ("season", "season")):
            rows.append(
                [f"{hours:g} h error, {name} (K)", number(summary["rmse_k"][key], 3), "", ""]
            )
    if summary["coverage_90"] is not None:
        rows.append(["Outcomes in the 90% interval", percent(summary["coverage_90"]), "", ""])
    days = count(summary["steps"] * config.step_minutes // 1440, "day")
    borrows = is_mpc and config.predictor not in NEED_NO_SOURCE
    return [
        f"{houses_sentence(config, borrows)} {days}" + f", κ = {config.mpc.kappa:g}" * is_mpc + ".",
        Table(["", controller_name(config), summary["baseline"], "change"], rows),
        *_boptest(controller_name(config), summary),
        Notes(summary["notes"]),
    ]


def _boptest(controller: str, summary: Mapping[str, Any]) -> list[Block]:
    """BOPTEST's own KPIs, if it has run the house."""
    if not (ours := summary.get("boptest")):
        return []
    theirs = summary["thermostat"]["boptest"]
    rows = [
        [name, number(ours[key], digits), number(theirs.get(key), digits)]
        for key, name, digits in BOPTEST_KPIS
        if ours.get(key) is not None
    ]
    return [Table(["BOPTEST's KPIs", controller, summary["baseline"]], rows)]


def page(
    config: RunConfig,
    config_text: str,
    summary: Mapping[str, Any],
    series: pd.DataFrame,
    baseline: pd.DataFrame,
) -> html.Page:
    from gotl.reports import run_charts

    series, name = series.set_index("time"), controller_name(config)
    week = run_charts.coldest_week(series)
    blocks: list[Block] = [
        *overview(config, summary),
        "The comfort error is the mean squared distance from the set point while somebody is in. "
        "The two columns differ in comfort, so the change in heat is not a saving at equal "
        "comfort: the command “gotl sweep” measures that.",
        Heading("The season"),
        Chart(
            run_charts.season(series, baseline, name, summary["baseline"]),
            "Means over a day, or over three hours in a very short run. The shade spans the "
            "lowest to the highest room temperature. "
            "α is the weight of the source model, for predictors that have one.",
        ),
        Heading(f"The coldest week, from {week.index[0].day} {week.index[0]:%B}"),
        Chart(
            run_charts.week(week, baseline.loc[week.index], name, summary["baseline"]),
            "Green shade: somebody is in. Each forecast runs over one interval from a measured "
            "temperature, with the inputs that really acted.",
        ),
    ]
    if "cop" in series or "price" in series:
        blocks += _heat_source(summary, series, week)
    if "hot_water_heat_kwh" in summary:
        blocks += _tank(config, summary["baseline"], week, baseline)
    if "house_export_kwh" in summary:
        blocks += _sun_and_grid(
            controller_name(config), summary["baseline"], run_charts.sunniest_week(series), baseline
        )
    blocks += [Heading("Zones"), _zones(summary)]
    if reasons := summary["fallback_reasons"]:
        rows = [[reason, number(hours, 1)] for reason, hours in reasons.items()]
        blocks += [Heading("The guard"), Table(["It took over because", "Hours"], rows)]
    blocks += [Heading("How it was made"), *html.origins(config_text, summary)]
    return html.Page(f"A heating season under the {name}", blocks)


def _heat_source(
    summary: Mapping[str, Any], series: pd.DataFrame, week: pd.DataFrame
) -> list[Block]:
    from gotl.reports import source_charts

    currency = summary.get("currency")
    return [
        Heading("The heat source"),
        Chart(
            source_charts.season(series, currency),
            "Each day, or every three hours in a very short run. The supply temperature is "
            "weighted by heat, and the price paid by what was bought. The COP leaves out the pump.",
            "source-season",
        ),
        Chart(
            source_charts.week(week, currency),
            "Each step of the coldest week. Supply and COP have gaps while no heat flows, and the "
            "COP also while next to no electricity does.",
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
            "Each step of the coldest week. The rooms get no heat while the tank does. Once a "
            "week, the heat pump's own legionella cycle takes it to 60 °C.",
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
            "Each step. The household takes its solar power first. Heating includes hot water. "
            "The grid's power is the whole home's, and is below 0 while that exports.",
            "sun-and-grid",
        ),
    ]


def _zones(summary: Mapping[str, Any]) -> Table:
    rows = []
    for zone, ours in summary["zones"].items():
        theirs = summary["thermostat"]["zones"][zone]
        keys = (("heat_kwh", 0), ("comfort_mse_k2", 3), ("too_cold_kh", 1), ("too_warm_kh", 1))
        cells = [f"{number(ours[key], n)} ({number(theirs[key], n)})" for key, n in keys]
        rows.append([zone, *cells])
    header = ["Heat, kWh", "Comfort error, K²", "Too cold, K·h", "Too warm, K·h"]
    return Table([f"Zone ({summary['baseline']} in brackets)", *header], rows)
