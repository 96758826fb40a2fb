import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gotl.core import state
from gotl.core.errors import InputError
from gotl.learning.predictors.catalogue import make_predictor
from gotl.learning.recursive import RecursiveLeastSquares
from learning.rooms import DAY, SETTINGS, ZONE, season


@given(st.integers(0, 1000), st.integers(1, 20))
def test_without_forgetting_it_is_ridge_regression_however_the_data_are_cut(seed, blocks):
    rng = np.random.default_rng(seed)
    x, y, start = rng.normal(size=(60, 5)), rng.normal(size=60), rng.normal(size=5)
    fit = RecursiveLeastSquares(start, 4.0, 1.0)
    for part in np.array_split(np.arange(60), blocks):
        fit.update(x[part], y[part])
    batch = np.linalg.lstsq(np.vstack([x, np.eye(5) / 2]), np.r_[y, start / 2])[0]
    assert fit.theta == pytest.approx(batch)


def test_forgetting_discounts_each_sample_by_its_age():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(120, 4)), rng.normal(size=120)
    fit = RecursiveLeastSquares(np.zeros(4), 1e9, 0.97)
    for start in range(0, 120, 12):
        fit.update(x[start : start + 12], y[start : start + 12])
    root = np.sqrt(0.97 ** np.arange(119, -1, -1))
    assert fit.theta == pytest.approx(np.linalg.lstsq(x * root[:, None], y * root)[0], abs=1e-7)


def test_the_covariance_stays_positive_and_bounded_over_ten_years_of_a_constant_inlet():
    rows, predictor = season(), make_predictor("target", ZONE, None, SETTINGS)
    extremes = []
    for interval in range(10 * 365 * DAY // 12):
        start = interval * 12 % (len(rows) - 24)
        predictor.learn(rows[start : start + 15])
        if not interval % 100:
            extremes.append(1 / np.linalg.eigvalsh(predictor.fit.information)[[0, -1]])
    assert np.min(extremes) > 0
    assert np.max(extremes) == pytest.approx(SETTINGS.initial_covariance, rel=1e-6)
    assert np.abs(predictor.predict(rows[:15]) - rows[3:15, 0]).max() < 0.5


def test_a_saved_information_matrix_that_is_not_positive_is_refused():
    fit = RecursiveLeastSquares(np.zeros(2), 1.0, 1.0)
    with pytest.raises(InputError, match="zero or has a negative eigenvalue"):
        state.load(fit, {"theta": [0, 0], "information": [[1, 0], [0, -1]]})


def test_a_fit_at_its_bound_is_that_of_the_other_regressors_alone():
    x = np.random.default_rng(0).normal(size=(200, 3)) @ [[1, 0.8, 0], [0, 0.6, 0], [0, 0, 1]]
    y = x @ [3.0, -1.0, 2.0]
    fit = RecursiveLeastSquares(np.zeros(3), 1e8, 1.0)
    fit.update(x, y)
    first, last = np.linalg.lstsq(x[:, ::2], y)[0]
    np.testing.assert_allclose(fit.at_least(np.zeros(3)), [first, 0, last], atol=1e-6)
