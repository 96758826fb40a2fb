"""The tables of one target of a sweep."""

from typing import Any

import pandas as pd

from gotl.config.baselines import BASELINES, BEST_BASELINE
from gotl.reports.blocks import MISSING, Block, Table, interval, number
from gotl.reports.sweep_findings import BOPTEST_COST, SETTINGS, Findings


def against_baseline(findings: Findings) -> pd.DataFrame:
    """The savings against the best baseline, or against the only one."""
    savings, runs = findings.savings, findings.runs
    baselines = runs["curve"][runs["controller"].isin(BASELINES)].unique()
    return savings[savings["against"].isin([BEST_BASELINE] if len(baselines) > 1 else baselines)]


def savings_tables(findings: Findings) -> list[Block]:
    """For each cost, the first curve against all others, and the rest against the best baseline."""
    savings = findings.savings
    if not findings.has_curves:
        return []
    shown = savings["curve"] == findings.runs["curve"].iloc[0]
    shown |= savings.index.isin(against_baseline(findings).index)
    blocks: list[Block] = []
    for cost, name in findings.costs().items():
        if not (pairs := savings[shown & (savings["of"] == cost)]).empty:
            what, _, unit = name.rpartition(", ")
            blocks += [f"{what}:", _savings_table(pairs, findings.name(findings.comfort), unit)]
    return blocks


def _savings_table(pairs: pd.DataFrame, comfort_name: str, unit: str) -> Table:
    digits = 0 if pairs["saving"].abs().max() >= 100 else _digits(pairs["of"].iloc[0])
    columns = {
        "Curve": list(pairs["curve"]),
        "Against": list(pairs["against"]),
        "Saving, %": [number(100 * share, 1) for share in pairs["saving_share"]],
    }
    if pairs["saving_share_ci_low"].notna().any():
        ends = map(interval, pairs["saving_share_ci_low"], pairs["saving_share_ci_high"])
        columns["95% interval"] = list(ends)
    columns[f"Saving, {unit}"] = [number(one, digits) for one in pairs["saving"]]
    columns[comfort_name] = [comfort_range(row) for row in pairs.itertuples()]
    if any(remarks := [_remark(row) for row in pairs.itertuples()]):
        columns["Remark"] = remarks
    return Table(list(columns), list(zip(*columns.values(), strict=True)), words=2)


def _digits(cost: str) -> int:
    return {BOPTEST_COST: 3, "cost": 2, "house_cost": 2}.get(cost, 1)


def comfort_range(row: Any) -> str:
    """Of a row of the savings."""
    low, high = level(row.comfort_from), level(row.comfort_to)
    return low if low == high else f"{low} to {high}"


def level(comfort: float) -> str:
    return MISSING if pd.isna(comfort) else number(comfort, 3 if comfort < 10 else 0)


def _remark(row: Any) -> str:
    if row.seeds and not row.seeds_compared:
        lacking = "too little overlap" if pd.isna(row.comfort_from) else "no overlap"
        return {1: "better in both", -1: "worse in both"}.get(row.outright, lacking)
    return f"{row.seeds_compared} of {row.seeds} seeds" * (row.seeds_compared < row.seeds)


def levels_table(findings: Findings) -> Table:
    levels = findings.levels
    curves, rows = list(levels["curve"].unique()), []
    for cost, name in findings.costs().items():
        for comfort, found in levels[levels["of"] == cost].groupby("comfort"):
            means = found.set_index("curve")["mean"]
            if means.notna().any():
                cells = [number(means[curve], _digits(cost)) for curve in curves]
                rows.append([name, f"{comfort:g}", str(means.idxmin()), *cells])
    return Table(["", findings.name(findings.comfort), "Cheapest", *curves], rows, words=3)


def points_table(findings: Findings, means: pd.DataFrame) -> Table:
    """Some rows of `Findings.means`, each with the links to its runs."""
    columns = {"Curve": list(means["curve"])}
    for key in (key for key in SETTINGS if key in means and means[key].notna().any()):
        columns[SETTINGS[key]] = ["" if pd.isna(one) else f"{one:g}" for one in means[key]]
    knees = {(one.curve, one.knee) for one in findings.advice}
    points = zip(means["curve"], means.get("kappa", ()), strict=False)
    if any(marks := ["knee" * (point in knees) for point in points]):
        columns[""] = marks
    for key, name in findings.costs().items():
        columns[name] = [number(one, _digits(key)) for one in means[key]]
    columns[findings.name(findings.comfort)] = [number(one, 3) for one in means[findings.comfort]]
    columns[findings.name("too_cold_kh")] = [number(one, 1) for one in means["too_cold_kh"]]
    if (means["fallback_share"] > 0).any():
        columns["Under the guard, %"] = [number(100 * one, 1) for one in means["fallback_share"]]
    rows = list(zip(*columns.values(), strict=True))
    return Table(list(columns), rows, links=list(means["links"]) if any(means["links"]) else ())
