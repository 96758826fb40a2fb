"""Drives a house through its FMU, as the season loop does or as another master would."""

import contextlib

import numpy as np
import pandas as pd

from gotl.config.dates import SeasonSettings
from gotl.config.houses import load_house
from gotl.core.actuators import Commands
from gotl.plants import prepare

DAYS = SeasonSettings(days=2)
PLAN = np.random.default_rng(0).integers(0, 2, 48).tolist()  # one day


def simulator(house="small-family", season=DAYS, step_minutes=30):
    return prepare(load_house(house), season, step_minutes)


def follow(simulator, plan, runtime="fmpy", zone=None):
    """A row for each step: the reading at its end. `plan` drives the first zone."""
    main = simulator.layout.zones[0].name
    with contextlib.closing(simulator.start(runtime)) as plant:
        readings = [plant.step(heat(**{main: fraction})) for fraction in plan]
    return pd.DataFrame([reading.zone(zone or main) for reading in readings])


def heat(**fractions):
    return Commands({zone: {"heating": fraction} for zone, fraction in fractions.items()})
