import functools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gotl.learning.features import centres, is_whole, samples, with_first_lags
from gotl.learning.linear import LinearModel
from learning.rooms import INPUTS, one_step, regressors, rollout, season


def random_model(rng, inputs, lags):
    return LinearModel(inputs, lags, rng.normal(0, 0.3 / lags, lags * (1 + len(inputs)) + 1))


@given(st.integers(0, 1000), st.integers(1, 50), st.integers(1, 6), st.integers(1, 30))
def test_a_rollout_equals_a_plain_loop_and_never_reads_the_future(seed, lags, inputs, steps):
    rng = np.random.default_rng(seed)
    model = random_model(rng, INPUTS[:inputs], lags)
    window = rng.normal(size=(lags + steps, 1 + inputs))
    window[lags:, 0] = window[-1] = np.nan
    expected = rollout(functools.partial(one_step, model), window, lags)
    assert model.predict(window) == pytest.approx(expected)


def test_the_pulse_response_is_what_heating_in_the_present_step_adds():
    model, window = random_model(np.random.default_rng(0), INPUTS, 3), season()[:15].copy()
    before = model.predict(window)
    window[2, 1] += 1
    assert model.pulse_response_k(12) == pytest.approx(model.predict(window) - before)


def test_persistence_holds_the_last_temperature():
    rows = season()[:15]
    assert (LinearModel.persistence(INPUTS, 3).predict(rows) == rows[2, 0]).all()


def test_centred_coefficients_give_the_same_forecast_in_physical_units():
    centred, rows = random_model(np.random.default_rng(1), INPUTS, 3), season()[:15]
    model = LinearModel.from_centred(INPUTS, 3, centred.coefficients)
    assert model.predict(rows) == pytest.approx(centred.predict(rows - centres(INPUTS)) + 21)


def test_samples_leave_out_exactly_the_steps_that_touch_a_gap():
    rows = season()[:30].copy()
    rows[10, 4] = rows[20, 0] = np.nan
    x, y = regressors(rows)
    kept = [t - 3 for t in range(3, 30) if t not in (11, 12, 13, 20, 21, 22, 23)]
    assert np.array_equal(samples(rows, 3), np.column_stack([x, np.ones(27), y])[kept])


def test_a_window_is_whole_without_its_last_inputs_but_not_without_its_last_temperature():
    window = season()[:15].copy()
    window[-1, 1:] = np.nan
    assert is_whole(window)
    window[-1, 0] = np.nan
    assert not is_whole(window)


def test_missing_first_lags_repeat_the_first_row():
    assert np.array_equal(with_first_lags(season()[:3], 3), season()[[0, 0, 0, 1, 2]])
