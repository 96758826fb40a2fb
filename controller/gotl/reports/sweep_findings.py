"""What a sweep has found, and the names of its figures and settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from gotl.config.run import RunConfig
from gotl.reports.blocks import Link
from gotl.reports.run import controlled_part
from gotl.reports.transfer_findings import TransferFindings

RUNS = "runs"  # the folder of a sweep's runs
BOPTEST_COST = "boptest_cost_tot"
COMFORTS = {
    "comfort_mse_k2": "Comfort error, K²",
    "band_mse_k2": "Error outside the comfort band, K²",
    "too_cold_kh": "Too cold, K·h",
    "house_comfort_mse_k2": "Comfort error of all zones, K²",
}
SETTINGS = {  # the columns that tell a curve's points apart, with their headings
    "kappa": "κ",
    "setpoint_c": "Set point, °C",
    "setback_k": "Set-back, K",
    "preheat_h": "Pre-heating, h",
    "band_k": "Proportional band, K",
    "integral_h": "Integral time, h",
    "cold_c": "Supply when cold, °C",
    "mild_c": "Supply when mild, °C",
    "room_gain": "Room influence, K/K",
    "coldest_share": "Weight of the coldest room",
    "timer_k": "Set point raise in cheap hours, K",
    "timer_supply_k": "Supply raise in cheap hours, K",
    "tank_first_h": "Start of first tank window, h",
    "tank_first_c": "Set point in first tank window, °C",
    "tank_second_h": "Start of second tank window, h",
    "tank_second_c": "Set point in second tank window, °C",
    "tank_window_h": "Length of tank windows, h",
    "tank_low_c": "Set point outside tank windows, °C",
    "solar_above_kw": "Solar surplus threshold, kW",
    "midday_from_h": "Start of midday timer, h",
    "midday_h": "Length of midday timer, h",
    "solar_k": "Set point raise on solar, K",
    "solar_supply_k": "Supply raise on solar, K",
    "solar_tank_c": "Tank set point on solar, °C",
}


def in_words(key: str, value: float) -> tuple[str, str]:
    """A setting's name inside a sentence, and its value with the unit."""
    name, _, unit = {**SETTINGS, "offset_k": "Offset of the set point, K"}[key].partition(", ")
    return name.lower(), f"{value:g} {unit}".strip()


class Advice(NamedTuple):
    """Which κ to take on one curve. What the curve does not show is None."""

    target: str
    curve: str
    knee: float | None
    enough: float | None  # no higher κ buys comfort
    kappa_at: Mapping[float, float | None]  # by the level of comfort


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
    folder: str | None = None  # the way from the page to the sweep's folder, if it has one
    advice: Sequence[Advice] = ()
    transfer: TransferFindings | None = None

    @property
    def has_curves(self) -> bool:
        """False for a transfer study at one κ, which has nothing to say of equal comfort."""
        is_swept = self.runs["kappa"].nunique() > 1 or self.savings["saving"].notna().any()
        return not self.transfer or bool(is_swept)

    @property
    def points(self) -> pd.DataFrame:
        """The runs that make the curves: all but the trials of a baseline's tuning."""
        return self.runs[~self.runs["trial"]]

    def name(self, comfort: str) -> str:
        """A comfort figure's name and unit. It says so if it covers only a part of the house."""
        name, _, unit = COMFORTS[comfort].rpartition(", ")
        house, controlled = self.runs["house_comfort_mse_k2"], self.runs["comfort_mse_k2"]
        if comfort.startswith("house_") or not ((house - controlled).abs() > 1e-9).any():
            return COMFORTS[comfort]
        return f"{name}, {controlled_part(self.config)}, {unit}"

    def of(self, target: str) -> "Findings":
        """Those of one target, which may differ from the others in what it pays for."""
        own = (table[table["target"] == target] for table in (self.runs, self.savings, self.levels))
        advice = [one for one in self.advice if one.target == target]
        return replace(self, runs=next(own), savings=next(own), levels=next(own), advice=advice)

    def means(self) -> pd.DataFrame:
        """A row for each point of a curve: its settings, and its figures' means over the seeds.

        Each figure also has `NAME_min` and `NAME_max`, and `links` leads to each seed's run.
        """
        runs = self.points
        keys = [key for key in SETTINGS if key in runs and runs[key].notna().any()]
        figures = list(
            dict.fromkeys([self.comfort, "too_cold_kh", *self.costs(), "fallback_share"])
        )
        runs = runs.assign(links=[self._links(row) for _, row in runs.iterrows()])
        points = runs.groupby(["curve", "controller", *keys], sort=False, dropna=False)
        spread = points[figures].min().add_suffix("_min"), points[figures].max().add_suffix("_max")
        return pd.concat(
            [points[figures].mean(), *spread, points["links"].sum()], axis=1
        ).reset_index()

    def _links(self, run: pd.Series) -> list[Link]:
        if self.folder is None or pd.notna(run["error"]):
            return []
        return [Link(f"seed {run['seed']}", f"{self.folder}{RUNS}/{run['run']}/report.html")]

    def costs(self) -> dict[str, str]:
        """The columns to show, with their names. The first is what the whole house pays.

        One that no run knows is left out.
        """
        runs, units = self.runs, {"heat_kwh": ("Heat", "kWh")}
        stated = list(runs["currency"].dropna()) if "currency" in runs else []
        names = {}
        if BOPTEST_COST in runs and runs[BOPTEST_COST].notna().any():
            names[BOPTEST_COST] = "Cost, BOPTEST, EUR/m²"  # ours may price its fuels differently
        elif stated or (self.config.prices and runs["error"].notna().all()):
            units = {"cost": ("Cost", str(stated[0] if stated else self.currency)), **units}
        elif "bought_kwh" in runs:
            units = {"bought_kwh": ("Bought energy", "kWh"), **units}
        for key, (what, unit) in units.items():
            names[f"house_{key}"] = f"{what}, whole house, {unit}"
            names[key] = f"{what}, main zone, {unit}"
        if "house_co2_kg" in runs:
            names["house_co2_kg"] = "CO₂, whole house, kg"
        known = {key: name for key, name in names.items() if runs[key].notna().any()}
        of_house = {key: name for key, name in known.items() if "main zone" not in name}
        if "main" not in list(runs.get("mpc.zones", [self.config.mpc.zones])) and of_house:
            return of_house  # one zone's cost does not buy the comfort of all
        return known or names
