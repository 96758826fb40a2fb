"""The page of one run of a sweep. It has no chart, since a sweep writes many."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gotl.config.run import RunConfig
from gotl.reports import html, run
from gotl.reports.blocks import Block, Command, Heading, Link, Links, Notes, Table, number, to_files

_DAILY = {  # name and digits, of the columns that are shown
    "outdoor_c": ("Outdoors (°C)", 1),
    "house_cost": ("Cost, whole house ({})", 2),
    "house_heat_kwh": ("Heat, whole house (kWh)", 1),
    "heat_kwh": ("Heat, main zone (kWh)", 1),
    "comfort_mse_k2": ("Comfort error (K²)", 3),
    "too_cold_kh": ("Too cold (K·h)", 1),
}


def page(
    config: RunConfig, summary: Mapping[str, Any], days: pd.DataFrame, folder: Path
) -> html.Page:
    """`days` has its daily figures, and `folder` is the run's."""
    name = run.controller_name(config)
    rows = [row[:2] for row in run.figure_rows(config, summary, baseline=summary)]
    kpis = [row[:2] for row in run.kpi_rows(summary, baseline=summary)]
    blocks: list[Block] = [
        run.setting_sentence(config, summary),
        *[Table(["BOPTEST's KPIs", name], kpis)] * bool(kpis),
        Table(["", name], rows),
        Notes(summary["notes"]),
        "This command gives the run's full report, with its charts:",
        Command(f"gotl run {shlex.quote(str(folder.absolute() / 'config.yaml'))}"),
        Heading("Day by day"),
        _days_table(days, summary.get("currency")),
        Links("As files:", to_files("daily.csv", "summary.json", "config.yaml")),
        Links("Back to", [Link("the sweep", "../../report.html")]),
    ]
    return html.Page(f"A run of a sweep: {name}, seed {config.seed}", blocks)


def _days_table(days: pd.DataFrame, currency: str | None) -> Table:
    burn_in = [" (burn-in)" * (not one) for one in days.get("scored", [True] * len(days))]
    columns = {"Day": list(days["date"] + burn_in)}
    for key, (name, digits) in _DAILY.items():
        if key in days and days[key].notna().any():
            columns[name.format(currency)] = [number(one, digits) for one in days[key]]
    return Table(list(columns), list(zip(*columns.values(), strict=True)))
