"""Runs a user's model for a day in a process of its own, and reads what EnergyPlus made of it."""

import copy
import json
import re
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from gotl.building import engine, run_setup
from gotl.building.model import Model, refusal, stated_version

_SIZED_FLOW = re.compile(
    r"Sizing Information, ZoneHVAC:LowTemperatureRadiant:VariableFlow, (.*), "
    r"Design Size Maximum Hot Water Flow \[m3/s\], (\S+)"
)


@dataclass(frozen=True)
class Reportable:
    """One of EnergyPlus's output variables."""

    name: str
    unit: str
    per_system_step: bool
    summed: bool  # an amount, such as energy, rather than a state or a rate
    keys: tuple[str, ...]  # only of the variables that the trial was asked about


@dataclass(frozen=True)
class Trial:
    """Each of these is keyed by a name in upper case."""

    hot_water_m3_s: dict[str, float]  # by radiant unit, as autosized
    floor_m2: dict[str, float]  # by zone
    variables: dict[str, Reportable]


def run_trial(
    model: Model, origin: Path, day: date, resources: Path, variables: Iterable[str] = ()
) -> Trial:
    """A model that fails here, or crashes, never gets into the caller's process."""
    model = copy.deepcopy(model)
    run_setup.set_run_period(model, [day])
    run_setup.write_only(model, "eio", "eso", "rdd")
    model["Output:VariableDictionary"] = {"all": {"key_field": "regular"}}
    if requests := {name: {"key_value": "*", "variable_name": name} for name in variables}:
        model["Output:Variable"] = requests
    path = resources / "trial.epJSON"  # beside the files that it names
    path.write_text(json.dumps(model, ensure_ascii=False), encoding="utf-8", errors="replace")
    with tempfile.TemporaryDirectory(prefix="gotl-") as scratch:
        out = Path(scratch)
        problem = engine.run_apart(path, out, "-w", resources / "weather.epw")
        path.unlink()
        if problem:
            raise refusal(origin, stated_version(model), problem)
        eio, eso, rdd = (_text(out / f"eplusout.{kind}") for kind in ("eio", "eso", "rdd"))
    flows = {name.upper(): float(flow) for name, flow in _SIZED_FLOW.findall(eio)}
    return Trial(flows, _floor_areas(eio), _reportables(rdd, eso))


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""


def _floor_areas(eio: str) -> dict[str, float]:
    areas = {}
    for line in re.findall(r"^ Zone Information, (.*)", eio, re.MULTILINE):
        cells = line.split(",")  # counted from the end, as a name may hold commas
        multiplier = float(cells[-20]) * float(cells[-19])
        areas[",".join(cells[:-28]).upper()] = float(cells[-8]) * multiplier
    return areas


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
