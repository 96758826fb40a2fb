import json

import numpy as np
import pytest

from gotl.config.controller import PREDICTORS
from gotl.core import state
from gotl.core.errors import InputError
from gotl.learning.features import with_first_lags
from gotl.learning.predictors.catalogue import make_predictor
from gotl.learning.predictors.scoring import coverage, replay, rmse_summary, score
from learning.rooms import SETTINGS, ZONE, one_step, rollout, season, source


def made(name):
    return make_predictor(name, ZONE, source(season(seed=1, heater=2.0)), SETTINGS)


def blended_rollout(target, fixed, alpha, window):
    return rollout(
        lambda x: (1 - alpha) * one_step(target, x) + alpha * one_step(fixed, x), window, 3
    )


def test_gotl_scores_with_the_old_models_then_moves_alpha_and_then_updates_the_target():
    rows, gotl, target, fixed = season(), made("gotl"), made("target"), made("source").model
    risk, index = np.zeros(41), 40
    for start in range(0, 240, 12):
        window = rows[start : start + 15]
        forecasts = [blended_rollout(target.model, fixed, i / 40, window) for i in range(41)]
        assert gotl.predict(window) == pytest.approx(forecasts[index])
        losses = (np.array(forecasts) - window[3:, 0]) ** 2 @ 0.995 ** np.arange(11, -1, -1)
        risk += np.minimum(losses, SETTINGS.loss_cap_k2)
        best = min((i for i in (index - 1, index + 1) if 0 <= i <= 40), key=risk.item)
        index = best if risk[best] < risk[index] else index
        target.learn(window)
        gotl.learn(window)
        assert gotl.rule.risk == pytest.approx(risk)
        assert gotl.alpha == index / 40
    assert index < 35


def test_an_interval_with_a_gap_counts_for_no_weight_but_its_whole_samples_still_teach():
    gotl, window = made("gotl"), season()[:15].copy()
    window[9, 4] = np.nan
    before = gotl.target.model.coefficients
    assert score(gotl, window) is None
    gotl.learn(window)
    assert not gotl.rule.risk.any()
    assert gotl.alpha == 1
    assert np.abs(gotl.target.model.coefficients - before).max() > 0


def test_the_ensemble_feeds_back_the_even_blend():
    ensemble, target, window = made("ensemble"), made("target"), season()[100:115]
    for predictor in (ensemble, target):
        replay(predictor, season()[:100], 12)
    expected = blended_rollout(target.model, made("source").model, 0.5, window)
    assert ensemble.predict(window) == pytest.approx(expected)


def test_warm_starts_as_the_source_and_target_as_persistence():
    window = season()[:15]
    assert made("warm").predict(window) == pytest.approx(made("source").predict(window))
    assert made("target").predict(window) == pytest.approx(np.full(12, window[2, 0]))


@pytest.mark.parametrize("name", PREDICTORS)
def test_a_predictor_that_is_saved_and_restored_at_every_interval_forecasts_the_same(name):
    steady, restored = made(name), made(name)
    rows = with_first_lags(season(), steady.lags)
    for start in range(0, 96, 12):
        window = rows[start : start + steady.lags + 12]
        restored = state.load(made(name), json.loads(json.dumps(state.dump(restored))))
        np.testing.assert_equal(score(restored, window), score(steady, window))
        steady.learn(window)
        restored.learn(window)


def test_only_target_works_without_a_source():
    with pytest.raises(InputError, match="'bayes' needs a source"):
        make_predictor("bayes", ZONE, None, SETTINGS)


def test_replay_hides_the_outcome_and_scores_each_interval_before_it_teaches():
    class Counter:
        lags, lessons = 2, 0

        def predict(self, window):
            assert np.isnan(window[2:, 0]).all()
            return np.full(len(window) - 2, self.lessons)

        def learn(self, window):
            self.lessons += 1

    rows = np.column_stack([np.arange(7.0), np.zeros(7)])
    errors = [result.rmse_k for result, _ in replay(Counter(), rows, 2)]
    assert errors == pytest.approx(np.sqrt([(1 + 4) / 2, (4 + 9) / 2, (9 + 16) / 2]))


def test_summaries_take_the_first_28_intervals_as_the_week_and_pass_over_gaps():
    errors = np.r_[np.nan, np.ones(27), np.full(27, 3.0)]
    assert rmse_summary(errors, 6) == {"first_week": 1, "season": 2}
    assert coverage(np.array([-2.0, 0.5, 9]), np.array([1, 1, np.nan])) == 0.5
