"""A sweep's table of runs, and their notes."""

import re
from collections.abc import Sequence

import pandas as pd

from gotl.control.planning.review import OUTWEIGHED
from gotl.reports.sweep_findings import COMFORTS, SETTINGS
from gotl.studies.sweep.grid import Point
from gotl.studies.sweep.runner import Runner

_SETTINGS = ("kappa", "setpoint_c", "setback_k", "preheat_h")
_FIRST = ("controller", "predictor", *_SETTINGS, "target", "source", "seed", "curve")
_ASKS_FOR_KAPPA = re.compile(f"{OUTWEIGHED}|a higher `mpc.kappa`")
_ROUNDING = 1e-9  # what it leaves of perfect comfort
_ALWAYS = ("heat_kwh", "house_heat_kwh", "fallback_share", *COMFORTS)


def runs_table(
    done: Sequence[Point], runner: Runner, varied: Sequence[str]
) -> tuple[pd.DataFrame, list[str]]:
    rows, notes, errors = [], dict[str, str](), runner.errors
    tuned = [name for name in SETTINGS if any(name in point.row for point in done)]
    empty = dict.fromkeys((*_FIRST, *varied, *tuned)) | {"trial": False}
    by_kappa = sorted((one.row for one in done if "kappa" in one.row), key=lambda row: row["kappa"])
    top_kappas = {(row["target"], row["curve"]): row["kappa"] for row in by_kappa}
    for point in done:
        summary, config = runner.summaries[point.job.key], point.job.config
        always = [*_ALWAYS, *["cost", "house_cost"] * bool(config.prices)]
        always += ["bought_kwh", "house_bought_kwh"] * bool(config.heat_pump)
        figures = dict.fromkeys(always) | {
            key: value for key, value in summary.items() if not isinstance(value, dict | list)
        }
        figures |= {f"rmse_{key}_k": value for key, value in summary.get("rmse_k", {}).items()}
        figures |= {f"boptest_{key}": value for key, value in summary.get("boptest", {}).items()}
        figures.pop("format_version", None)
        last = {"run": point.job.name, "error": errors.get(point.job.key)}
        rows.append({**empty, **point.row, **figures, **last})
        # Seeds and set points give the same note with other numbers.
        # A cold end is what the curve is for. Only the highest κ can be too low for the prices.
        is_top = point.row.get("kappa") == top_kappas.get((point.row["target"], point.row["curve"]))
        may_be_low = is_top and "currency" in summary
        for note in () if point.row.get("trial") else summary.get("notes", ()):
            if may_be_low or not _ASKS_FOR_KAPPA.search(note):
                notes.setdefault("".join(filter(str.isalpha, note)), note)
    runs = pd.DataFrame(rows)
    words = ("controller", "predictor", "target", "source", "curve", "currency", "run", "error")
    numeric = [name for name in runs if name not in (*words, *varied)]
    runs[numeric] = runs[numeric].apply(pd.to_numeric)
    comforts = runs[list(COMFORTS)]
    runs[list(COMFORTS)] = comforts.mask(comforts < _ROUNDING, 0.0)
    for key, column in (("mpc.kappa", "kappa"), ("sources", "source")):
        if key in varied:
            runs[key] = runs[column]
    by_seed = runs[~runs["trial"]].groupby("seed")["comfort_mse_k2"].sum()
    if len(by_seed) > 1 and by_seed.nunique() == 1:
        notes["seeds"] = (
            "All seeds give the same runs. A seed draws the households of shipped houses, and the "
            "noise that `uncertainty` sets."
        )
    return runs[[*runs.columns.drop(list(last)), *last]], list(notes.values())
