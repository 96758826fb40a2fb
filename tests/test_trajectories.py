"""Short closed-loop runs, against what release 55bbf4c did. Never record those again.

`heat-pump` has a pin of its own, which may be recorded again where its objective is no worse,
or where that buys less wear.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import gotl

EXAMPLES = Path(__file__).parents[1] / "examples"
RELEASED = Path(__file__).parent / "formats" / "version_1" / "trajectories.json"
RUNS = {
    "exp1": ("exp1", {}),
    "exp3": ("exp3", {}),
    "exp4": ("exp4", {}),
    "bayes": ("exp3", {"predictor": "bayes"}),
    "all zones": (EXAMPLES / "whole-house.yaml", {}),
    "two-rate": (EXAMPLES / "two-rate.yaml", {}),
}


def trajectory(name):
    config, settings = RUNS[name]
    series = gotl.run(config, days=7, settings=settings).timeseries
    others = [column.removesuffix("_setpoint_c") for column in series.filter(like="_setpoint_c")]
    flows = ["flow_kg_s", *(f"{zone}_flow_kg_s" for zone in others)]
    return series[["room_c", *(f"{zone}_c" for zone in others), *flows]]


@pytest.mark.parametrize("name", RUNS)
def test_flows_and_temperatures_are_those_of_the_release(name):
    released, now = json.loads(RELEASED.read_text())[name], trajectory(name)
    assert list(now) == list(released)
    for column, values in released.items():
        np.testing.assert_allclose(now[column], values, rtol=0, atol=1e-4, err_msg=column)


@pytest.mark.slow
def test_a_fortnight_of_the_heat_pump_is_as_pinned():
    """This mild fortnight would have 30 starts a day, and an objective of 92.1, at `least_kw` 0."""
    summary = gotl.run("heat-pump", days=14).summary
    pinned = {
        "objective": 94.6882,
        "house_bought_kwh": 262.579,
        "comfort_mse_k2": 0.2023,
        "mean_supply_c": 32.6757,
        "compressor_starts_per_day": 6.7389,
    }
    assert {key: summary[key] for key in pinned} == pytest.approx(pinned, rel=5e-3)
