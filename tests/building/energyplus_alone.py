"""Runs a model in EnergyPlus with no FMU and no callbacks, and reads its own CSV report."""

import json
import re
import tempfile
from pathlib import Path

import pandas as pd

from gotl.building import engine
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
        (out / "in.epJSON").write_text(json.dumps(model))
        assert engine.run_apart(out / "in.epJSON", out, "-w", weather) is None
        table = pd.read_csv(out / "eplusout.csv", index_col=0)
        errors = (out / "eplusout.err").read_text()
    return table.rename(columns=lambda name: re.sub(r" \[.*", "", name)), errors


def daily_schedule(values):
    """The fields of a Schedule:Compact that runs through `values` every day."""
    fields = ["Through: 12/31", "For: AllDays"]
    for place, value in enumerate(values, 1):
        hour, minute = divmod(place * 1440 // len(values), 60)
        fields += [f"Until: {hour:02}:{minute:02}", float(value)]
    return {"data": [{"field": field} for field in fields]}
