"""Runs a model in EnergyPlus with no FMU and no callbacks, and reads its own CSV report."""

import re
import tempfile
from pathlib import Path

import pandas as pd

from gotl.building import engine
from gotl.building.model import is_idf
from gotl.building.model_file import write_model
from gotl.building.run_setup import write_only
from gotl.building.versions import read_model


def report(path, weather, variables, edit=lambda model: None, frequency="Timestep"):
    """A table with columns such as `LIVING:Zone Air Temperature`, and the error file."""
    model = read_model(path)
    edit(model)
    write_only(model, "csv", "eso")
    model["Output:Variable"] = {
        name: {"key_value": "*", "variable_name": name, "reporting_frequency": frequency}
        for name in variables
    }
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch)
        written = write_model(model, out / "in", is_idf(path))
        assert engine.run_apart(written, out, "-w", weather) is None
        table = pd.read_csv(out / "eplusout.csv", index_col=0)
        errors = (out / "eplusout.err").read_text()
    return table.rename(columns=lambda name: re.sub(r" \[.*", "", name)), errors


def totals(path, weather, days, variables=(), meters=(), more=""):
    """Sums by name over these dates. The IDF keeps its text and order: gotl does not read it."""
    text = re.sub(r"!.*", "", Path(path).read_text(encoding="latin-1"))
    objects = [[cell.strip() for cell in one.split(",")] for one in text.split(";")[:-1]]
    period = next((one for one in objects if one[0] == "RunPeriod"), ["RunPeriod", "Days"])
    period[2:9] = [*(n for day in (days[0], days[-1]) for n in (day.month, day.day, day.year)), ""]
    for control in (one for one in objects if one[0] == "SimulationControl"):
        control[4:6] = ["No", "Yes"]  # the run period, and no design days
    objects = [one for one in objects if one[0] != "RunPeriod" and not one[0].startswith("Output")]
    objects += [["Output:Variable, *", name, "RunPeriod"] for name in variables]
    objects += [["Output:Meter", name, "RunPeriod"] for name in meters]
    objects += [period, ["OutputControl:Files, Yes"]]
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch)
        text = "".join(",".join(map(str, one)) + ";\n" for one in objects)
        (out / "in.idf").write_text(text + more, encoding="latin-1")
        assert engine.run_apart(out / "in.idf", out, "-w", weather) is None
        table = pd.read_csv(out / "eplusout.csv", index_col=0)
    return table.rename(columns=lambda name: re.sub(r" \[.*", "", name)).iloc[-1]


def daily_schedule(values):
    """The fields of a Schedule:Compact that runs through `values` every day."""
    fields = ["Through: 12/31", "For: AllDays"]
    for place, value in enumerate(values, 1):
        hour, minute = divmod(place * 1440 // len(values), 60)
        fields += [f"Until: {hour:02}:{minute:02}", float(value)]
    return {"data": [{"field": field} for field in fields]}
