"""The reference buildings that come with EnergyPlus, for the tests and for benchmarks/."""

from pathlib import Path

import numpy as np
import pyenergyplus

from building.energyplus_alone import report
from gotl.building import run_setup
from gotl.readers.weather.season import season_dates

DATA = Path(pyenergyplus.__file__).parent / "data"
MODELS = sorted((DATA / "model").glob("*.idf"), key=lambda path: path.stat().st_size)
AIR = "Zone Mean Air Temperature"
_WEATHER = {
    "Chicago": "USA_IL_Chicago-OHare.Intl.AP.725300_TMY3.epw",
    "Denver": "USA_CO_Denver-Aurora-Buckley.AFB.724695_TMY3.epw",
}


def house(name, days, **keys):
    """The house file of the one model with this in its name, from Monday 5 January on."""
    (idf,) = [path for path in MODELS if name in path.name]
    weather = DATA / "weather" / _WEATHER[idf.stem.rpartition("_")[2]]
    season = {"start": "01-05", "end": "03-31", "days": days}
    return {"idf": str(idf), "weather": str(weather), "season": season} | keys


def alone(target, season, variables=(AIR,)):
    """Means over the season's steps, from the model and weather files that the user gave."""

    days = season_dates(season, look_ahead=True)  # the sun's mean path depends on the last day

    zone_step_minutes = []

    def prepare(model):
        run_setup.set_run_period(model, days)
        zone_step_minutes.append(run_setup.zone_step_minutes(model))

    table = report(Path(target["idf"]), target["weather"], variables, prepare)[0]
    table = table.head(len(days) * 1440 // zone_step_minutes[0])  # sizing days may follow
    steps = len(days) * 1440 // season.step_minutes
    return table.groupby(np.arange(len(table)) * steps // len(table)).mean()[: season.steps]


def largest_difference_k(scenario, target):
    """Between EnergyPlus alone and the run with no overrides, of a house that records `AIR`."""
    season = scenario.layout.season
    theirs, ours = alone(target, season), scenario.first_run.house_table(season.steps)
    assert len(theirs.columns) >= len(scenario.layout.zones)
    return np.abs(ours[theirs.columns].to_numpy() - theirs.to_numpy()).max()
