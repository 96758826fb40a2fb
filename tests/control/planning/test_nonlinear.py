"""Plans for predictors that are not affine, against the predictor itself and brute force."""

import importlib.util
import itertools
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import gotl
from gotl.config.controller import ControllerSettings
from gotl.control.mpc import Mpc
from gotl.control.planning.solvers.problem import Switching
from gotl.control.types import Forecast, Measurement
from gotl.core.signals import HEATING, OUTDOOR, Zone

STEPS = 8


class Slab:
    """A floor whose heat grows with a power of its charge."""

    lags = 1

    def __init__(self, power):
        self.power = power

    def predict(self, window):
        room_c, charge, ahead = window[0, 0], 0.0, []
        for heating, outdoor_c in window[:-1, 1:]:
            charge += 0.4 * (heating - charge)
            room_c += 1.2 * (charge + 0.01) ** self.power - 0.02 * (room_c - outdoor_c)
            ahead.append(room_c)
        return np.array(ahead)

    def learn(self, window):
        pass

    def future_c(self, now_c, heating):
        return self.predict(np.c_[np.full(STEPS + 1, now_c), [*heating, 0], np.zeros(STEPS + 1)])

    def discomfort(self, now_c, heating):
        return ((self.future_c(now_c, heating) - 21) ** 2).sum()


def planned(slab, now_c, **mpc):
    settings = ControllerSettings.model_validate({"mpc": {"horizon": STEPS} | mpc})
    controller = Mpc([Zone("a", (HEATING, OUTDOOR), 0.1)], settings, {}, lambda zone: slab)
    ahead = Forecast.of({"outdoor_c": [0.0], "price": [0.0]})
    measured = Measurement(datetime(2026, 1, 5), {"a": {"room_c": now_c}})
    return controller.step(measured, {"a": ahead})["a"].plan


@pytest.mark.parametrize("now_c", [18.5, 20, 21, 22])
@pytest.mark.parametrize("power", [0.5, 2, 4])
@pytest.mark.parametrize("min_on_steps", [1, 3])
def test_an_on_off_plan_has_the_predictors_temperatures_and_is_nearly_best(
    now_c, power, min_on_steps
):
    slab, rules = Slab(power), Switching(min_on=min_on_steps)
    plan = planned(slab, now_c, min_on_steps=min_on_steps)
    np.testing.assert_allclose(plan.room_c, slab.future_c(now_c, plan.heating), atol=1e-9)
    allowed = filter(rules.allows, map(np.array, itertools.product((0, 1), repeat=STEPS)))
    least = min(slab.discomfort(now_c, heating) for heating in allowed)
    assert rules.allows(plan.heating)
    assert slab.discomfort(now_c, plan.heating) < 1.1 * least + 0.15
    assert plan.objective == pytest.approx(100 / 12 * slab.discomfort(now_c, plan.heating))


@pytest.mark.parametrize("now_c", [19, 21.3])
@pytest.mark.parametrize("power", [0.5, 2, 4])
def test_a_modulating_plan_has_the_predictors_temperatures_and_is_nearly_best(now_c, power):
    slab = Slab(power)
    plan = planned(slab, now_c, heating="modulating")
    np.testing.assert_allclose(plan.room_c, slab.future_c(now_c, plan.heating), atol=1e-9)
    best = minimize(lambda u: slab.discomfort(now_c, u), np.ones(STEPS), bounds=[(0, 1)] * STEPS)
    assert slab.discomfort(now_c, plan.heating) < 1.1 * best.fun + 0.15


@given(st.lists(st.booleans(), max_size=8), *[st.integers(1, 4)] * 3, st.booleans())
def test_switching_allows_what_has_no_short_run_but_the_last(heating, min_on, min_off, held, on):
    runs = [(key, len(list(run))) for key, run in itertools.groupby([on] * held + heating)]
    expected = all(length >= (min_on if key else min_off) for key, length in runs[:-1])
    assert Switching(min_on, min_off, on, held).allows(np.array(heating)) == expected


@pytest.mark.slow
def test_the_scikit_learn_example_takes_over_from_the_guard():
    path = Path(__file__).parents[3] / "examples/learned_predictor.py"
    spec = importlib.util.spec_from_file_location("learned_predictor", path)
    spec.loader.exec_module(example := importlib.util.module_from_spec(spec))
    summary = gotl.run("exp3", days=4, predictor=example.Kernel).summary
    assert summary["fallback_share"] < 0.6
    assert summary["largest_gap"] > 0  # which an affine predictor's plans of 12 steps never have
    assert summary["comfort_mse_k2"] < 1.5 * summary["thermostat"]["comfort_mse_k2"]
