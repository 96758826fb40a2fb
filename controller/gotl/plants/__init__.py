"""Simulated houses.

Each kind in `config.houses.KINDS` names its module here. That module has a class `Simulator`,
made from the house, its dates and the step, and a function `input_files` if it reads any more.
"""

import importlib
from types import ModuleType

from gotl.config.dates import SeasonSettings
from gotl.config.houses import House, SimulatedHouse, kind_of
from gotl.plants.base import InputFiles, Simulator


def prepare(house: SimulatedHouse, season: SeasonSettings, step_minutes: int) -> Simulator:
    """Check a house and make it ready to run. `season` overrides the house's own dates."""
    return _module(house).Simulator(house, season.over(house.season), step_minutes)


def input_files(house: House) -> InputFiles:
    """The files that a house reads besides those that its settings name."""
    listing = kind_of(house).plant and getattr(_module(house), "input_files", None)
    return listing(house) if listing else InputFiles()


def _module(house: House) -> ModuleType:
    return importlib.import_module(f"gotl.plants.{kind_of(house).plant}")
