"""Runs a user's model for a day in a process of its own, and reads what EnergyPlus made of it."""

import copy
import re
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from gotl.building import engine, run_setup
from gotl.building.model import Model, is_idf, refusal, stated_version
from gotl.building.model_file import write_model
from gotl.building.wiring import Output, Term

_SIZED_FLOW = re.compile(
    r"Sizing Information, ZoneHVAC:LowTemperatureRadiant:VariableFlow, (.*), "
    r"Design Size Maximum Hot Water Flow \[m3/s\], (\S+)"
)
_FILES = ("eio", "eso", "rdd", "mdd")
_UNITS = {"C": "degC", "deltaC": "K"}


@dataclass(frozen=True)
class Reportable:
    """One of EnergyPlus's output variables or meters."""

    name: str
    unit: str
    per_system_step: bool
    summed: bool  # an amount, such as energy, rather than a state or a rate
    keys: tuple[str, ...]  # only of the variables that the trial was asked about

    def output(self, name: str, key: str) -> Output:
        """The FMU variable `name`, which shows this variable of `key`."""
        return Output(
            name,
            _UNITS.get(self.unit, self.unit or "1"),
            f"{self.name} of {key}, {'sum' if self.summed else 'mean'} of the step",
            "sum" if self.summed else "mean",
            [Term(key, self.name)],
            "system" if self.per_system_step else "zone",
        )


@dataclass(frozen=True)
class Trial:
    """Each of these is keyed by a name in upper case."""

    hot_water_m3_s: dict[str, float]  # by radiant unit, as autosized
    floor_m2: dict[str, float]  # by zone
    variables: dict[str, Reportable]
    meters: dict[str, Reportable]
    hourly: dict[tuple[str, str], list[float]]  # by key and variable, of those asked about

    def hourly_values(self, term: Term) -> list[float]:
        return self.hourly.get((term.key.upper(), term.variable.upper()), [])

    def reports(self, term: Term) -> bool:
        return bool(self.hourly_values(term))


def run_trial(
    model: Model,
    origin: Path,
    day: date,
    resources: Path,
    variables: Iterable[str] = (),
    working_day: bool = False,
    end_uses: Iterable[str] = (),
) -> Trial:
    """A model that fails here, or crashes, never gets into the caller's process.

    With `working_day`, the day counts as an ordinary Tuesday, on which every system may run.
    The hourly values of the `end_uses`' meters have an empty key.
    """
    model = copy.deepcopy(model)
    run_setup.set_run_period(model, [day])
    if working_day:
        _make_working_day(model)
    run_setup.write_only(model, *_FILES)
    model["Output:VariableDictionary"] = {"all": {"key_field": "regular"}}
    if requests := {name: {"key_value": "*", "variable_name": name} for name in variables}:
        model["Output:Variable"] = requests
    if metered := {use: {"key_name": f"{use}:*"} for use in end_uses}:
        model["Output:Meter"] = metered
    path = write_model(model, resources / "trial", is_idf(origin))  # beside the files that it names
    with tempfile.TemporaryDirectory(prefix="gotl-") as scratch:
        out = Path(scratch)
        problem = engine.run_apart(path, out, "-w", resources / "weather.epw")
        for written in resources.glob("trial.*"):
            written.unlink()
        if problem:
            raise refusal(origin, stated_version(model), problem)
        eio, eso, rdd, mdd = (_text(out / f"eplusout.{kind}") for kind in _FILES)
    flows = {name.upper(): float(flow) for name, flow in _SIZED_FLOW.findall(eio)}
    return Trial(flows, _floor_areas(eio), _reportables(rdd, eso), _meters(mdd), _hourly(eso))


def _make_working_day(model: Model) -> None:
    (period,) = model["RunPeriod"].values()
    del period["begin_year"], period["end_year"]
    period["day_of_week_for_start_day"] = "Tuesday"
    period["use_weather_file_holidays_and_special_days"] = "No"
    model.pop("RunPeriodControl:SpecialDays", None)


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""


def _floor_areas(eio: str) -> dict[str, float]:
    areas = {}
    for line in re.findall(r"^ Zone Information, (.*)", eio, re.MULTILINE):
        cells = line.split(",")  # counted from the end, as a name may hold commas
        multiplier = float(cells[-20]) * float(cells[-19])
        areas[",".join(cells[:-28]).upper()] = float(cells[-8]) * multiplier
    return areas


def _meters(mdd: str) -> dict[str, Reportable]:
    found = re.findall(r"^Zone,Meter,(.*) \[(.*)\]", mdd, re.MULTILINE)
    return {name.upper(): Reportable(name, unit, False, True, ()) for name, unit in found}


def _hourly(eso: str) -> dict[tuple[str, str], list[float]]:
    values: dict[str, list[float]] = {}
    for number, value in re.findall(r"^(\d+),([-+.\dEe]+)$", eso, re.MULTILINE):
        values.setdefault(number, []).append(float(value))
    named = re.findall(r"^(\d+),\d+,(?:(.*),)?([^,\n]*) \[.*\] !", eso, re.MULTILINE)
    return {(key.upper(), name.upper()): values.get(number, []) for number, key, name in named}


def _reportables(rdd: str, eso: str) -> dict[str, Reportable]:
    keys: dict[str, list[str]] = {}
    for key, name in re.findall(r"^\d+,\d+,(.*),([^,]*) \[.*\] !", eso, re.MULTILINE):
        keys.setdefault(name.upper(), []).append(key)
    return {
        name.upper(): Reportable(
            name, unit, clock == "HVAC", kind == "Sum", tuple(keys.get(name.upper(), ()))
        )
        for clock, kind, name, unit in re.findall(
            r"^(Zone|HVAC),(Average|Sum),(.*) \[(.*)\]", rdd, re.MULTILINE
        )
    }
