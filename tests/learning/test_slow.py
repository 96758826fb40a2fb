"""The parts of `bayes`, each against its slow twin."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gotl.core.signals import HEATING, OUTDOOR, SOLAR
from gotl.learning.bayes import posterior, prior
from gotl.learning.bayes.calibration import Calibration
from gotl.learning.bayes.first_day import OFFSETS
from gotl.learning.bayes.physical import Physics, is_stable
from gotl.learning.linear import LinearModel
from gotl.learning.slow import LAGS, basis_of
from gotl.learning.transfer.refit import plausible_sizes, refit
from learning.rooms import INPUTS, house, least_squares_fit, regressors, season

BASIS = basis_of(INPUTS)
SIZES = plausible_sizes(BASIS, 0.5)


def test_lines_are_means_over_stretches_and_the_matrix_gives_the_same():
    rows, t = season()[:100], 70
    expected = []
    for term in BASIS.terms[1:]:
        mean = rows[t - term.farthest : t - term.nearest + 1, term.column].mean()
        relative = term.role in ("room", "neighbour", "outdoor")
        expected.append(mean - (rows[t - 1, 0] if relative else 45 * (term.role == "inlet")))
    lines = BASIS.lines(rows)
    change_k = rows[t, 0] - rows[t - 1, 0]
    assert lines[t - LAGS] == pytest.approx([rows[t - 1, 0] - 21, *expected, 1, change_k])
    windows = np.column_stack([regressors(rows, LAGS)[0], np.ones(len(lines))])
    assert windows @ BASIS.matrix.T == pytest.approx(lines[:, :-1], abs=1e-9)


def test_a_line_is_dropped_near_a_gap_and_counts_less_while_the_gap_is_in_its_past():
    rows = season()[:130].copy()
    rows[60, 0] = np.nan
    lines, weights = BASIS.weighted_lines(rows)
    assert (np.flatnonzero(weights == 0) + LAGS).tolist() == [60, 61, 62, 63]
    assert (np.flatnonzero(weights < 1) + LAGS).tolist() == list(range(60, 61 + LAGS))
    assert lines[weights > 0] == pytest.approx(BASIS.lines(season()[:130])[weights > 0], abs=0.1)


def test_a_source_is_fitted_again_on_the_signals_that_the_target_has():
    basis = basis_of((HEATING, OUTDOOR))
    lines = basis.lines(season()[:, [0, 1, 4]])
    fits = refit(house(season()), basis, np.full(basis.size, 1e6))
    expected = least_squares_fit(lines[:, :-2], lines[:, -1])
    assert lines[:, :-1] @ fits.thetas[0] == pytest.approx(expected, abs=1e-6)
    assert fits.variances == pytest.approx(np.mean((expected - lines[:, -1]) ** 2))


def test_a_source_without_slow_sums_teaches_the_nearest_terms_only():
    fits = refit(replace(house(season()), slow=None), BASIS, np.full(BASIS.size, 1e6))
    near = np.append(BASIS.farthest <= 3, True) & ~BASIS.of_role("inlet")
    assert np.array_equal(fits.known, near)
    lines = BASIS.lines(np.concatenate([season()[: LAGS - 3], season()]))
    expected = least_squares_fit(lines[:, :-1][:, near], lines[:, -1])
    assert lines[:, :-1] @ fits.thetas[0] == pytest.approx(expected, abs=1e-6)


def test_noise_in_the_sums_stands_for_noise_in_the_sensors():
    rows = season(200).copy()
    rows[:, [0, 3]] += np.random.default_rng(0).normal(0, 0.1, (len(rows), 2))
    real, assumed = refit(house(rows), BASIS, SIZES), refit(house(season(200)), BASIS, SIZES, 0.1)
    lines = BASIS.lines(rows)[:, :-1]
    assert assumed.variances == pytest.approx(real.variances, rel=0.05)
    assert np.std(lines @ (assumed.thetas[0] - real.thetas[0])) < 0.015


def test_the_posterior_equals_the_textbook_mixture_of_student_distributions():
    parts = [prior.any_room(BASIS, 0.5), prior.from_houses((house(season(seed=1)),), BASIS, 0.5)]
    lines = np.column_stack([np.zeros((30, OFFSETS)), BASIS.lines(season()[: LAGS + 30])])
    x, y, beliefs, means = lines[:, :-1], lines[:, -1], [], []
    for part in parts:
        for gram, log_weight in zip(part.grams, part.log_weights, strict=True):
            spread = np.linalg.inv(gram[:-1, :-1])
            mean = spread @ gram[:-1, -1]
            variance = (gram[-1, -1] - mean @ gram[:-1, -1]) / prior.VARIANCE_LINES
            shape = np.eye(30) + x @ spread @ x.T
            outcomes = stats.multivariate_t(x @ mean, variance * shape, prior.VARIANCE_LINES)
            beliefs.append(log_weight + posterior.TEMPER * outcomes.logpdf(y))
            means.append(mean + spread @ x.T @ np.linalg.solve(shape, y - x @ mean))
    weights = np.exp(beliefs) / np.exp(beliefs).sum()
    found = posterior.posterior(parts, lines.T @ lines)
    assert found.weights == pytest.approx(weights, abs=2e-3)
    assert found.mean == pytest.approx(found.weights @ means, abs=1e-6)
    # As rivals, the odds of the second part as a whole are sharpened, and then shifted.
    sharpened = posterior.RIVALS_SHARPNESS * np.log(weights[1:].sum() / weights[0])
    even = posterior.posterior(parts[:1], lines.T @ lines, posterior.Rivals(parts[1], -sharpened))
    assert even.weights == pytest.approx([0.5, *weights[1:] / weights[1:].sum() / 2], abs=2e-3)


def test_an_input_that_acts_as_heat_has_the_heatings_lasting_effect_at_its_own_scale():
    theta = np.random.default_rng(0).normal(0, 1, BASIS.size)
    sun = prior.acting_as_heat(theta, BASIS)[BASIS.inputs.index(SOLAR) - 1]
    heating = theta[BASIS.of_role("heating")]
    assert not sun[~BASIS.of_role("solar")].any()
    assert 1000 * sun[BASIS.of_role("solar")][:2] == pytest.approx(0.3 * heating[:2])
    assert 1000 * sun.sum() == pytest.approx(0.3 * heating.sum())


@given(st.integers(0, 10_000), st.floats(0.01, 0.3))
def test_the_stability_test_agrees_with_the_roots(seed, size):
    feedback = np.random.default_rng(seed).normal(0, size, LAGS)
    assert is_stable(feedback) == (np.abs(np.roots(np.r_[1, -feedback])).max() < 1)


@given(st.integers(0, 10_000), st.sampled_from([0.25, 0.5, 1.0]), st.floats(0.1, 30))
def test_any_coefficients_are_moved_to_a_stable_model_in_which_heating_warms(seed, step_h, size):
    rng, physics = np.random.default_rng(seed), Physics(BASIS, step_h)
    lines = BASIS.lines(season()[: rng.integers(LAGS + 1, 900)])[:, :-1]
    root = np.linalg.cholesky(lines.T @ lines + np.diag((0.05 / SIZES) ** 2))
    theta = physics.nearest(rng.normal(0, size * SIZES), root)
    assert np.abs(np.roots(np.r_[1, -physics.feedback(theta)])).max() < 1
    coefficients = theta @ BASIS.matrix
    coefficients[-1 - BASIS.width] += 1
    heated_k = LinearModel(INPUTS, LAGS, coefficients).pulse_response_k(round(6 / step_h)).cumsum()
    assert heated_k.min() > 0
    assert theta[BASIS.of_role("heating")].sum() > 0


def test_a_model_that_is_physical_already_is_left_alone():
    theta = refit(house(season()), BASIS, SIZES).thetas[0]
    assert np.array_equal(Physics(BASIS, 0.5).nearest(theta, np.eye(BASIS.size)), theta)


@pytest.mark.parametrize("size", [0.1, 8.0])
def test_calibration_covers_nine_in_ten_at_every_lead_whatever_the_model_claims(size):
    errors = size * np.random.default_rng(0).standard_t(3, (2000, 12)) * np.linspace(0.3, 1, 12)
    calibration, hits = Calibration(12), []
    for n, error_k in enumerate(errors):
        half_width_k = calibration.half_widths(np.ones(12))
        hits.append(np.abs(error_k) <= half_width_k)
        calibration.update(error_k, half_width_k, 12 * n)
    assert np.mean(hits[500:], axis=0) == pytest.approx(np.full(12, 0.9), abs=0.02)


@pytest.mark.parametrize("size", [0.3, 3.0])
def test_intervals_that_start_three_times_off_are_right_by_the_second_day(size):
    hits = []
    for errors in size * np.random.default_rng(0).normal(size=(200, 8, 12)):
        calibration = Calibration(12)
        for n, error_k in enumerate(errors):
            half_width_k = calibration.half_widths(np.ones(12))
            hits += [np.abs(error_k) <= half_width_k] * (n >= 4)
            calibration.update(error_k, half_width_k, 12 * n)
    assert 0.85 < np.mean(hits) < 0.97
