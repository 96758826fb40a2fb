"""Writes, starts and moves."""

import numpy as np
import pytest

import gotl
from gotl.simulation import wear


def simulated_starts(load_kw, least_kw, hours):
    """A compressor that switches around a buffer, which it fills in five minutes with no load."""
    stored_kwh, full_kwh, runs, starts = 0.0, least_kw * 5 / 60, True, 0
    for _ in range(hours * 3600):
        stored_kwh += (least_kw * runs - load_kw) / 3600
        starts += not runs and stored_kwh <= 0
        runs = stored_kwh < full_kwh if runs else stored_kwh <= 0
    return starts


@pytest.mark.parametrize("load_kw", [0.4, 2.0, 3.0, 4.5])
def test_cycling_is_that_of_a_compressor_with_a_small_buffer(load_kw):
    starts = wear.starts(np.full(20, load_kw), np.zeros(20), 4.0, 0.5)
    assert starts == pytest.approx(simulated_starts(load_kw, 4.0, 10), abs=1)


def test_each_run_after_an_idle_step_is_a_start_and_hot_water_joins_runs():
    heat_kw = np.array([5, 0, 5, 0, 0, 3, 0.001, 5])
    assert wear.starts(heat_kw, np.zeros(8), 2.0, 0.5) == 3
    assert wear.starts(heat_kw, np.array([0, 1, 0, 0, 0, 0.5, 0, 0]), 5.0, 0.5) == 2


class Stepping:
    """Moves the supply every six hours, and one valve every three."""

    def step(self, measurement, forecasts):
        hour = measurement.time.hour
        supply = {"supply_c": 30 + hour // 6}
        opening = dict.fromkeys(forecasts, 1.0) | {"top": 0.5 + hour // 3 % 2 / 2}
        return {zone: gotl.Decision(own, commands=supply) for zone, own in opening.items()}


def test_a_summary_counts_the_commands_of_a_run_and_of_its_cached_baseline():
    first, again = (gotl.run("heat-pump", days=2, controller=Stepping()).summary for _ in range(2))
    assert (first["supply_writes_per_day"], first["valve_moves_per_day"]) == (7 / 2, 15 / 2)
    assert first["thermostat"]["valve_moves_per_day"] > 0
    assert again["thermostat"] == first["thermostat"]
