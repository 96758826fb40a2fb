"""What is said about a sweep."""

from dataclasses import dataclass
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
    percent,
)

COMFORTS = {
    "comfort_mse_k2": "Comfort error, K²",
    "band_mse_k2": "Error outside the comfort band, K²",
    "too_cold_kh": "Too cold, K·h",
    "house_comfort_mse_k2": "Comfort error of all zones, K²",
}
CURVES_CAPTION = (
    "Lower left is better. A point is one setting's mean over the seeds, with their range, and a "
    "line joins the points that no other of its curve beats, and the rest are hollow. A number "
    "at a point is its share of hours under the guard; a point without one had none."
)
SETTINGS = {  # the columns that tell a curve's points apart, and how each is written
    "kappa": "κ = {:g}",
    "setpoint_c": "{:g} °C",
    "setback_k": "set-back {:g} K",
    "preheat_h": "pre-heating {:g} h",
    "band_k": "band {:g} K",
    "integral_h": "integral {:g} h",
    "cold_c": "supply {:g} °C when cold",
    "mild_c": "{:g} °C when mild",
    "timer_k": "timer {:g} K",
    "timer_supply_k": "{:g} K in the supply",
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
    currency: str | None = None  # of the prices, where a file overrides the config's

    @property
    def points(self) -> pd.DataFrame:
        """The runs that make the curves: all but the trials of a baseline's tuning."""
        return self.runs[~self.runs["trial"]]

    def costs(self) -> dict[str, str]:
        """The columns to show, with their names. One that no run knows is left out."""
        names = {"heat_kwh": "Heat, main zone, kWh", "house_heat_kwh": "Heat, whole house, kWh"}
        if prices := self.config.prices:
            names["cost"] = f"Cost, main zone, {self.currency or prices.currency}"
            names["house_cost"] = f"Cost, whole house, {self.currency or prices.currency}"
        elif "bought_kwh" in self.runs:
            names["bought_kwh"] = "Electricity, main zone, kWh"
            names["house_bought_kwh"] = "Electricity, whole house, kWh"
        known = {key: name for key, name in names.items() if self.runs[key].notna().any()}
        of_house = {key: name for key, name in known.items() if key.startswith("house_")}
        if self.config.mpc.zones == "all" and of_house:
            return of_house  # one zone's cost does not buy the comfort of all
        return known or names


def overview(findings: Findings) -> list[Block]:
    runs = findings.runs
    blocks: list[Block] = [
        f"{count(len(runs), 'run')}, {count(runs['seed'].nunique(), 'seed')}. Savings are at equal "
        f"{findings.comfort}, as a mean over the range that both curves cover. Brackets hold the "
        "lowest and highest seed. Heat leaves out the pump; cost and electricity include it."
    ]
    for target in runs["target"].unique():
        table = savings_table(findings, target)
        if not table.rows:
            table = _points_table(findings, findings.points[findings.points["target"] == target])
        blocks += [Heading(f"Target: {target}"), table]
    return [*blocks, Notes(findings.notes + _failures(runs))]


def files(findings: Findings, config_text: str) -> tuple[str, str]:
    """The first target's curves as SVG, and the page."""
    intro, *_, notes = overview(findings)
    blocks, charts = [intro, notes], []
    for target, runs in findings.points.groupby("target", sort=False):
        charts.append(curves_chart(findings, runs))
        blocks += [Heading(f"Target: {target}"), charts[-1]]
        if (savings := savings_table(findings, str(target))).rows:
            blocks += ["Savings at equal comfort:", savings]
        if (cheapest := _levels_table(findings, str(target))).rows:
            blocks += [
                "The cheapest at each level of comfort, of the curves that reach it:",
                cheapest,
            ]
        blocks.append(
            Folded("Every point, as a mean over the seeds", _points_table(findings, runs))
        )
    blocks += [
        Heading("How it was made"),
        Folded("The settings that all runs start from", config_text),
    ]
    return charts[0].svg, html.render("Comfort against cost", blocks)


def curves_chart(findings: Findings, runs: pd.DataFrame) -> Chart:
    from gotl.reports import sweep_charts

    svg = sweep_charts.curves(runs, findings.comfort, COMFORTS[findings.comfort], findings.costs())
    return Chart(svg, CURVES_CAPTION)


def savings_table(findings: Findings, target: str) -> Table:
    """The first curve against all others, and each further one against the best baseline."""
    savings, costs = findings.savings[findings.savings["target"] == target], findings.costs()
    curves = list(findings.runs["curve"].unique())
    baselines = findings.runs["curve"][findings.runs["controller"].isin(BASELINES)].unique()
    shown = savings["curve"] == curves[0]
    shown |= savings["against"].isin([BEST_BASELINE] if len(baselines) > 1 else baselines)
    rows = []
    for (curve, against), pair in savings[shown].groupby(["curve", "against"], sort=False):
        of_costs = [list(pair[pair["of"] == cost].itertuples()) for cost in costs]
        for cells in zip(*of_costs, strict=False):
            first = _range(cells[0])
            saved = [
                _saved(one) + f" at {_range(one)}" * (_range(one) not in ("", first))
                for one in cells
            ]
            rows.append([str(curve), str(against), first, *saved])
    return Table(["Saving of", "against", "at comfort", *costs.values()], rows, words=3)


def _range(row: Any) -> str:
    if pd.isna(row.comfort_from):
        return ""
    return " to ".join(dict.fromkeys(f"{end:.3g}" for end in (row.comfort_from, row.comfort_to)))


def _saved(row: Any) -> str:
    if not row.seeds:
        return MISSING
    if not row.seeds_compared:
        return "no overlap" + {1: ", better in both", -1: ", worse in both"}.get(row.outright, "")
    digits = 0 if row.of.endswith("kwh") and abs(row.saving) >= 10 else 1
    text = f"{percent(row.saving_share, 1)}: {number(row.saving, digits)}"
    if row.seeds_compared > 1:
        text += f" ({number(row.saving_min, digits)} to {number(row.saving_max, digits)})"
    return text + f", {row.seeds_compared} of {row.seeds} seeds" * (row.seeds_compared < row.seeds)


def _levels_table(findings: Findings, target: str) -> Table:
    levels = findings.levels[findings.levels["target"] == target]
    curves, rows = list(levels["curve"].unique()), []
    for cost, name in findings.costs().items():
        for comfort, found in levels[levels["of"] == cost].groupby("comfort"):
            means = found.set_index("curve")["mean"]
            if means.notna().any():
                cells = [number(means[curve], 0 if cost.endswith("kwh") else 2) for curve in curves]
                rows.append([name, f"{comfort:g}", str(means.idxmin()), *cells])
    return Table(["", COMFORTS[findings.comfort], "Cheapest", *curves], rows, words=3)


def _setting(row: Any) -> str:
    return ", ".join(
        text.format(row[key]) for key, text in SETTINGS.items() if pd.notna(row.get(key))
    )


def _points_table(findings: Findings, runs: pd.DataFrame) -> Table:
    costs = findings.costs()
    columns = [findings.comfort, *costs, "fallback_share"]
    means = runs.groupby(["curve", runs.apply(_setting, axis=1)], sort=False)[columns].mean()
    rows = [
        [*names, number(comfort, 3), *(number(value, 1) for value in values), percent(guard, 1)]
        for names, comfort, *values, guard in means.itertuples(name=None)
    ]
    header = ["Curve", "Setting", COMFORTS[findings.comfort], *costs.values(), "Under the guard"]
    return Table(header, rows, words=2)


def _failures(runs: pd.DataFrame) -> list[str]:
    failed = runs[runs["error"].notna()]
    lines = [
        f"{WARNING}{row['curve']}, {_setting(row)}, seed {row['seed']} failed: {row['error']}"
        for _, row in failed.head(_MOST_FAILURES_SHOWN).iterrows()
    ]
    rest = len(failed) - len(lines)
    return lines + [f"{WARNING}{rest} more failed; see the column `error`."] * bool(rest)
