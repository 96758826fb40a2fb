"""What is said about a sweep."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from gotl.config.baselines import BASELINES, BEST_BASELINE
from gotl.config.run import RunConfig
from gotl.core.wording import WARNING, count
from gotl.reports import html
from gotl.reports.blocks import (
    MISSING,
    Block,
    Chart,
    Folded,
    Heading,
    Notes,
    Table,
    number,
)

COMFORTS = {
    "comfort_mse_k2": "Comfort error, K²",
    "band_mse_k2": "Error outside the comfort band, K²",
    "too_cold_kh": "Too cold, K·h",
    "house_comfort_mse_k2": "Comfort error of all zones, K²",
}
CURVES_CAPTION = (
    "Lower left is better. A point is one setting's mean over the seeds, with their range, and a "
    "line joins the points that no other of its curve beats, and the rest are hollow. A "
    "percentage at a point is its share of hours under the guard; a point without one had none."
)
SETTINGS = {  # the columns that tell a curve's points apart, with their headings
    "kappa": "κ",
    "setpoint_c": "Set point, °C",
    "setback_k": "Set-back, K",
    "preheat_h": "Pre-heating, h",
    "band_k": "Band, K",
    "integral_h": "Integral, h",
    "cold_c": "Supply when cold, °C",
    "mild_c": "Supply when mild, °C",
    "room_gain": "Room influence, K/K",
    "coldest_share": "Share of the coldest room",
    "timer_k": "Timer, K",
    "timer_supply_k": "Timer of supply, K",
    "tank_first_h": "Tank's first window, h",
    "tank_first_c": "First window, °C",
    "tank_second_h": "Second window, h",
    "tank_second_c": "Second window, °C",
    "tank_window_h": "Windows' length, h",
    "tank_low_c": "Tank outside them, °C",
    "solar_above_kw": "Solar rule from, kW",
    "midday_from_h": "Midday from, h",
    "midday_h": "Midday for, h",
    "solar_k": "Solar raise, K",
    "solar_supply_k": "Solar raise of supply, K",
    "solar_tank_c": "Solar tank, °C",
}
_MOST_FAILURES_SHOWN = 10


@dataclass(frozen=True)
class Findings:
    """`savings` and `levels` are the tables of `gotl.studies.matching`."""

    runs: pd.DataFrame
    savings: pd.DataFrame
    levels: pd.DataFrame
    comfort: str
    notes: list[str]
    config: RunConfig
    currency: str | None = None  # of the prices, for when no run gets as far as to state it

    @property
    def points(self) -> pd.DataFrame:
        """The runs that make the curves: all but the trials of a baseline's tuning."""
        return self.runs[~self.runs["trial"]]

    def of(self, target: str) -> "Findings":
        """Those of one target, which may differ from the others in what it pays for."""
        own = (table[table["target"] == target] for table in (self.runs, self.savings, self.levels))
        return replace(self, runs=next(own), savings=next(own), levels=next(own))

    def costs(self) -> dict[str, str]:
        """The columns to show, with their names. One that no run knows is left out."""
        names = {"heat_kwh": "Heat, main zone, kWh", "house_heat_kwh": "Heat, whole house, kWh"}
        runs, prices = self.runs, self.config.prices
        stated = list(runs["currency"].dropna()) if "currency" in runs else []
        if stated or (prices and runs["error"].notna().all()):
            currency = stated[0] if stated else self.currency
            names["cost"] = f"Cost, main zone, {currency}"
            names["house_cost"] = f"Cost, whole house, {currency}"
        elif "bought_kwh" in runs:
            names["bought_kwh"] = "Bought, main zone, kWh"
            names["house_bought_kwh"] = "Bought, whole house, kWh"
        if "house_co2_kg" in runs:
            names["house_co2_kg"] = "CO₂, whole house, kg"
        known = {key: name for key, name in names.items() if runs[key].notna().any()}
        of_house = {key: name for key, name in known.items() if key.startswith("house_")}
        if "main" not in list(runs.get("mpc.zones", [self.config.mpc.zones])) and of_house:
            return of_house  # one zone's cost does not buy the comfort of all
        return known or names


def overview(findings: Findings) -> list[Block]:
    runs = findings.runs
    blocks: list[Block] = [
        f"{count(len(runs), 'run')}, {count(runs['seed'].nunique(), 'seed')}. Savings are at equal "
        f"{findings.comfort}, as a mean over the range of it that both curves cover. Lowest and "
        "highest are of the seeds. Heat leaves out the pump; cost and electricity include it."
    ]
    for target in runs["target"].unique():
        own = findings.of(target)
        tables = _savings_tables(own) or [_points_table(own, own.points)]
        blocks += [Heading(f"Target: {target}"), *tables]
    return [*blocks, Notes(findings.notes + _failures(runs))]


def page(findings: Findings, config_text: str) -> html.Page:
    """Each target has a chart."""
    intro, *_, notes = overview(findings)
    blocks = [intro, notes]
    for target, runs in findings.points.groupby("target", sort=False):
        own = findings.of(str(target))
        blocks += [Heading(f"Target: {target}"), curves_chart(own, runs), *_savings_tables(own)]
        if (cheapest := _levels_table(own)).rows:
            blocks += [
                "The cheapest at each level of comfort, of the curves that reach it:",
                cheapest,
            ]
        blocks.append(Folded("Every point, as a mean over the seeds", _points_table(own, runs)))
    blocks += [
        Heading("How it was made"),
        Folded("The settings that all runs start from", config_text),
    ]
    return html.Page("Comfort against cost", blocks)


def curves_chart(findings: Findings, runs: pd.DataFrame, name: str = "") -> Chart:
    from gotl.reports import sweep_charts

    drawn = sweep_charts.curves(
        runs, findings.comfort, COMFORTS[findings.comfort], findings.costs(), SETTINGS
    )
    return Chart(drawn, CURVES_CAPTION, name)


def _savings_tables(findings: Findings) -> list[Block]:
    """For each cost, the first curve against all others, and the rest against the best baseline."""
    savings, runs = findings.savings, findings.runs
    baselines = runs["curve"][runs["controller"].isin(BASELINES)].unique()
    shown = savings["curve"] == runs["curve"].iloc[0]
    shown |= savings["against"].isin([BEST_BASELINE] if len(baselines) > 1 else baselines)
    blocks: list[Block] = []
    for cost, name in findings.costs().items():
        if not (pairs := savings[shown & (savings["of"] == cost)]).empty:
            what, _, unit = name.rpartition(", ")
            blocks += [f"{what}:", _savings_table(pairs, findings.comfort, unit)]
    return blocks


def _savings_table(pairs: pd.DataFrame, comfort: str, unit: str) -> Table:
    comfort_unit = COMFORTS[comfort].rpartition(", ")[2]
    digits = 0 if pairs["saving"].abs().max() >= 100 else 1
    amounts = {"Saving": "saving"}
    if pairs["seeds"].max() > 1:
        amounts |= {"Lowest": "saving_min", "Highest": "saving_max"}
    columns = {
        "Curve": list(pairs["curve"]),
        "Against": list(pairs["against"]),
        f"From, {comfort_unit}": [_level(one) for one in pairs["comfort_from"]],
        f"To, {comfort_unit}": [_level(one) for one in pairs["comfort_to"]],
        "Saving, %": [number(100 * share, 1) for share in pairs["saving_share"]],
    }
    for name, key in amounts.items():
        columns[f"{name}, {unit}"] = [number(one, digits) for one in pairs[key]]
    if any(remarks := [_remark(row) for row in pairs.itertuples()]):
        columns["Remark"] = remarks
    return Table(list(columns), list(zip(*columns.values(), strict=True)), words=2)


def _level(comfort: float) -> str:
    return MISSING if pd.isna(comfort) else number(comfort, 3 if comfort < 10 else 0)


def _remark(row: Any) -> str:
    if row.seeds and not row.seeds_compared:
        return "no overlap" + {1: ", better in both", -1: ", worse in both"}.get(row.outright, "")
    return f"{row.seeds_compared} of {row.seeds} seeds" * (row.seeds_compared < row.seeds)


def _levels_table(findings: Findings) -> Table:
    levels = findings.levels
    curves, rows = list(levels["curve"].unique()), []
    for cost, name in findings.costs().items():
        for comfort, found in levels[levels["of"] == cost].groupby("comfort"):
            means = found.set_index("curve")["mean"]
            if means.notna().any():
                cells = [number(means[curve], 0 if cost.endswith("kwh") else 2) for curve in curves]
                rows.append([name, f"{comfort:g}", str(means.idxmin()), *cells])
    return Table(["", COMFORTS[findings.comfort], "Cheapest", *curves], rows, words=3)


def _setting(row: Any) -> str:
    return ", ".join(f"{key} {row[key]:g}" for key in SETTINGS if pd.notna(row.get(key)))


def _points_table(findings: Findings, runs: pd.DataFrame) -> Table:
    costs = findings.costs()
    keys = [key for key in SETTINGS if key in runs and runs[key].notna().any()]
    figures = [findings.comfort, *costs, "fallback_share"]
    means = runs.groupby(["curve", *keys], sort=False, dropna=False)[figures].mean().reset_index()
    columns = {"Curve": list(means["curve"])}
    for key in keys:
        columns[SETTINGS[key]] = ["" if pd.isna(one) else f"{one:g}" for one in means[key]]
    columns[COMFORTS[findings.comfort]] = [number(one, 3) for one in means[findings.comfort]]
    columns |= {name: [number(one, 1) for one in means[cost]] for cost, name in costs.items()}
    columns["Under the guard, %"] = [number(100 * one, 1) for one in means["fallback_share"]]
    return Table(list(columns), list(zip(*columns.values(), strict=True)))


def _failures(runs: pd.DataFrame) -> list[str]:
    failed = runs[runs["error"].notna()]
    lines = [
        f"{WARNING}{row['curve']}, {_setting(row)}, seed {row['seed']} failed: {row['error']}"
        for _, row in failed.head(_MOST_FAILURES_SHOWN).iterrows()
    ]
    rest = len(failed) - len(lines)
    return lines + [f"{WARNING}{rest} more failed; see the column `error`."] * bool(rest)
