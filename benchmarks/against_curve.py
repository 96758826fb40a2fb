"""A case's saving against the tuned heating curve, at equal comfort in the whole house.

The curve is tuned once, on seed 0. That sweep, and the runs of its best settings on other seeds,
are kept in runs/savings/CASE. The MPC's runs are always done anew.
"""

import argparse
import functools
import json
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

import gotl
from gotl.config.loading import load_config
from gotl.config.run import RunConfig
from gotl.config.yaml_file import read_yaml
from gotl.studies.closed_loop import ClosedLoop

FOLDER = Path("runs/savings")
COMFORT, COST = "comfort_mse_k2", "house_cost"
HEADINGS = {
    COMFORT: "Error, K²",
    COST: "Cost",
    "house_bought_kwh": "kWh",
    "house_heat_kwh": "Heat, kWh",
    "seasonal_cop": "COP",
    "mean_supply_c": "Supply, °C",
    "too_cold_kh": "Cold, K·h",
    "hot_water_too_cold_h": "Cold water, h",
    "supply_writes_per_day": "Writes",
    "compressor_starts_per_day": "Starts",
    "valve_moves_per_day": "Moves",
}
# Where the curve is read: at gotl's comfort error, and further on if gotl's rooms are colder there.
MATCHES = {"at equal error": [COMFORT], "at equal underheating": [COMFORT, "too_cold_kh"]}
# The best curve of the shipped house at a flat price, which shortens a tuning.
FLAT = {"cold_c": 37, "mild_c": 28, "room_gain": 2, "coldest_share": 1, "setback_k": 0.25}
TIMED = FLAT | {"timer_supply_k": 4}
Loop = Callable[[RunConfig], ClosedLoop]


@dataclass(frozen=True)
class Case:
    """A shipped config with `settings` by dotted key.

    The tuning begins at the values in `start`, and holds those in `fixed`.
    """

    name: str
    config: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)  # of the section `curve`
    fixed: Mapping[str, float] = field(default_factory=dict)  # by dotted key

    @property
    def folder(self) -> Path:
        return FOLDER / self.name

    def load(self, changes: Mapping[str, Any]) -> RunConfig:
        return load_config(self.config, {**self.settings, **changes})


def options(cases: Sequence[Case], about: str | None) -> tuple[list[Case], argparse.Namespace]:
    """The cases that the command line picks, and its options."""
    named = {case.name: case for case in cases}
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("cases", nargs="*", help=f"some of {', '.join(named)}; else all")
    parser.add_argument("--seeds", type=int, default=5, help="0 only shows the tuned curves")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for gotl")
    parser.add_argument("--jobs", type=int, help="runs at a time; else one for each core")
    given = parser.parse_args()
    if unknown := set(given.cases) - named.keys():
        parser.error(f"There is no case {min(unknown)}. Choices: {', '.join(named)}.")
    pairs = (one.partition("=") for one in given.set)
    given.changes = {key: yaml.safe_load(value) for key, _, value in pairs}
    return [named[name] for name in given.cases or named], given


def tuned(case: Case, jobs: int | None = None) -> pd.DataFrame:
    """The points of the tuned curves on seed 0, the most comfortable first."""
    if not (table := case.folder / "sweep.csv").exists():
        config = case.load({"curve": dict(case.start)}).dump()
        gotl.sweep(config, controller="curve", settings=case.fixed, out=case.folder, jobs=jobs)
    return pd.read_csv(table, dtype={"run": str}).query("not trial").sort_values(COMFORT)


def curve_settings(case: Case, run: str) -> dict[str, Any]:
    """The section `curve` of one of the tuning's runs."""
    return dict(read_yaml(case.folder / "runs" / run / "config.yaml")["curve"])


def _figures(loop: ClosedLoop) -> pd.Series:
    summary = loop.run().summary
    return pd.Series({key: summary.get(key) for key in HEADINGS}, dtype=float)


def _curve_run(case: Case, run: str, seed: int) -> pd.Series:
    file = case.folder / "seeds" / f"{run}-{seed}.json"
    if not file.exists():
        changes = {"controller": "curve", "curve": curve_settings(case, run), "seed": seed}
        figures = _figures(ClosedLoop(case.load(changes)))
        file.parent.mkdir(exist_ok=True)
        file.write_text(figures.to_json())
    return pd.Series(json.loads(file.read_text()), dtype=float)


def _curve_at(case: Case, points: pd.DataFrame, seed: int, ours: pd.Series) -> pd.Series:
    """The curve's figures where it is first no better than `ours`, in any of those figures.

    They lie between two of its points. If even its best point is worse, they are those of that.
    """

    def point(place: int) -> pd.Series:
        return _curve_run(case, points["run"].iloc[place], seed)

    def is_no_better(place: int) -> bool:
        return bool((point(place)[ours.index] >= ours).all())

    last = len(points) - 1
    place = min(int((points[ours.index] < ours).any(axis=1).sum()), last)  # as on seed 0
    while place < last and not is_no_better(place):
        place += 1
    while place > 0 and is_no_better(place - 1):
        place -= 1
    if not is_no_better(place):
        return point(place) * np.nan
    if place == 0:
        return point(0)
    better, rise = point(place - 1), point(place) - point(place - 1)
    lack = ours - better[ours.index]
    return better + (lack / rise)[lack.index[lack > 0]].max() * rise


def _of_seed(case: Case, changes: Mapping[str, Any], loop: Loop, seed: int) -> pd.DataFrame:
    ours = _figures(loop(case.load({**changes, "seed": seed})))
    rows = {"gotl": ours}
    for name, points in tuned(case).groupby("curve"):
        for match, keys in MATCHES.items():
            theirs = rows[f"{name}, {match}"] = _curve_at(case, points, seed, ours[keys])
            theirs["saving"] = 100 * (1 - ours[COST] / theirs[COST])
    return pd.DataFrame(rows).T


def compare(
    case: Case, given: argparse.Namespace, title: str = "", loop: Loop = ClosedLoop
) -> float:
    """Print the means over the seeds. Gives the least of the savings, in percent."""
    points = tuned(case, given.jobs)
    print(f"\n{case.name}{title}", flush=True)
    if not given.seeds:
        print(_table(points.set_index("curve")))
        return np.nan
    with ProcessPoolExecutor(given.jobs) as pool:
        one_seed = functools.partial(_of_seed, case, given.changes, loop)
        seeds = list(pool.map(one_seed, range(given.seeds)))
    print(_table(sum(seeds[1:], seeds[0]) / len(seeds)))
    savings = pd.concat([one["saving"].drop("gotl") for one in seeds], axis=1)
    for name, of_seeds in savings.iterrows():
        spread = f"{of_seeds.min():.1f} to {of_seeds.max():.1f}"
        print(
            f"Saving against the {name}: {of_seeds.mean(skipna=False):.1f}% ({spread})", flush=True
        )
    return float(savings.mean(axis=1, skipna=False).min(skipna=False))


def _table(rows: pd.DataFrame) -> str:
    shown = rows.reindex(columns=list(HEADINGS)).dropna(axis=1, how="all")
    digits = dict.fromkeys(shown, 1) | {COMFORT: 3, "seasonal_cop": 2}
    return shown.round(digits).rename(columns=HEADINGS).to_string()
