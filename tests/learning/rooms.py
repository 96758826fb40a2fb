"""Small rooms on arrays, and the slow and obvious twins of the fast paths."""

import functools

import numpy as np

from gotl.config.controller import LearningSettings
from gotl.core.signals import HEATING, INLET, OUTDOOR, PRESENCE, SOLAR, Zone, neighbour
from gotl.learning.transfer.source import SourceHouse, SourceModel

INPUTS = (HEATING, INLET, neighbour("hall"), OUTDOOR, SOLAR, PRESENCE)
ZONE = Zone("room", INPUTS)
SETTINGS = LearningSettings()
DAY = 48


@functools.cache
def season(days=20, seed=0, heater=1.0, to_air=0.0, step_minutes=30):
    """Air, slab and walls under a thermostat. `to_air` is the share of heat that skips the slab."""
    rng, hours = np.random.default_rng(seed), step_minutes / 60
    room, slab, wall, hall, on, rows = 21.0, 22.5, 19.0, 20.0, False, []
    for step in range(round(days * 24 / hours)):
        angle = 2 * np.pi * step * hours / 24
        outdoor = 3 - 4 * np.cos(angle - 0.6) + 3 * np.sin(angle / 3.3 + seed) + rng.normal(0, 0.3)
        solar = max(0, -np.cos(angle) - 0.3) * rng.uniform(200, 1200)
        present = float(np.cos(angle) + 0.5 * np.sin(angle / 1.7) > -0.3)
        on = room < (21.5 if on else 20.5)
        rows.append([room, on, 45, hall, outdoor, solar, present])
        gains = solar / 1500 + 0.15 * present + rng.normal(0, 0.03) + 2 * heater * to_air * on
        for _ in range(step_minutes // 15):
            floor, walls = 0.45 * (slab - room), 0.3 * (room - wall)
            room += (floor + gains - walls - 0.03 * (room - outdoor) - 0.05 * (room - hall)) / 4
            slab += (3 * heater * (1 - to_air) * on - floor) / 12
            wall += (walls - 0.04 * (wall - outdoor)) / 32
            hall += 0.03 * (0.9 * room + 0.1 * outdoor - hall) + rng.normal(0, 0.03)
    table = np.array(rows, dtype=float)
    table.flags.writeable = False
    return table


def house(rows, inputs=INPUTS, name="house", lags=3):
    return SourceHouse.of(name, inputs, rows, np.full(len(rows), np.nan), lags)


def source(*seasons, inputs=INPUTS, step_minutes=30):
    return SourceModel(tuple(house(rows, inputs) for rows in seasons), step_minutes)


def regressors(rows, lags=3):
    """Each step's lags, oldest first, and its temperature."""
    x = np.array([rows[t - lags : t].ravel() for t in range(lags, len(rows))])
    return x, rows[lags:, 0]


def least_squares_fit(x, y):
    """The fitted values, with an intercept."""
    centred = x - x.mean(axis=0)
    return y.mean() + centred @ np.linalg.lstsq(centred, y - y.mean(), rcond=1e-11)[0]


def one_step(model, x):
    return x @ model.coefficients[:-1] + model.coefficients[-1]


def rollout(step, window, lags):
    """`step` gives the next temperature from the flat lags, and its output is fed back."""
    rows = window.copy()
    for t in range(lags, len(rows)):
        rows[t, 0] = step(rows[t - lags : t].ravel())
    return rows[lags:, 0]
