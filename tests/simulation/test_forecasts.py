from datetime import datetime

import numpy as np
import pytest

from gotl.config.run import UncertaintySettings
from gotl.control.types import Forecast, Measurement
from gotl.core.timeline import Season
from gotl.simulation.forecasts import make_forecaster

SEASON = Season(datetime(2009, 11, 2), 300)  # from a Monday


def forecasts(presence, /, **how):
    ones = np.ones(SEASON.forecast_steps)
    truth = {"z": Forecast.of({"presence": presence, "outdoor_c": 0 * ones, "solar_w": 100 * ones})}
    forecaster = make_forecaster(truth, SEASON, 49, UncertaintySettings(**how), plant=None)
    for step in range(SEASON.steps):
        seen = {"z": {"presence": presence[step - 1]} if step else {}}
        yield forecaster.forecast(step, Measurement(SEASON.start, seen))["z"]


def test_the_weathers_error_has_the_stated_size_at_six_hours_and_twice_that_at_24():
    made = list(forecasts(np.ones(SEASON.forecast_steps), outdoor_error_k=1.5, solar_error=0.9))
    error_k = np.std([one["outdoor_c"] for one in made], axis=0)
    assert error_k[[11, 47]] == pytest.approx([1.5, 3], rel=0.12)
    assert error_k[0] < 0.4
    assert min(one["solar_w"].min() for one in made) == 0


def test_learned_presence_finds_the_weekly_habit_and_never_sees_the_future():
    day, slot = np.divmod(np.arange(SEASON.forecast_steps), 48)
    habit = ((day % 7 >= 5) | (slot >= 34)).astype(float)
    surprise = np.where(day == 30, 1 - habit, habit)
    made = list(forecasts(surprise, presence="learned"))
    assert made[0]["presence"].all()
    assert made[30 * 48]["presence"].tolist() == habit[30 * 48 : 31 * 48 + 1].tolist()
