import json

import numpy as np
import pytest

import gotl
from gotl.config.controller import GuardSettings, LearningSettings
from gotl.core import state
from gotl.core.errors import InputError
from gotl.core.signals import Zone
from gotl.learning.bayes.predictor import Bayes
from gotl.learning.features import with_first_lags
from gotl.learning.predictors.catalogue import make_predictor
from gotl.learning.predictors.scoring import coverage, replay
from gotl.learning.slow import LAGS
from gotl.learning.transfer.fleet import fleet_model
from learning.rooms import DAY, INPUTS, SETTINGS, ZONE, season, source

ALONE = LearningSettings(bayes_fleet=False)
OTHER = source(season(seed=1, heater=1.6))


def errors_k(predictor, rows):
    return np.array([score.rmse_k for score, _ in replay(predictor, rows, 12) if score])


def error_k(name, rows, taught=OTHER, zone=ZONE):
    return errors_k(make_predictor(name, zone, taught, SETTINGS), rows).mean()


def test_its_first_week_is_better_than_gotls_and_the_targets():
    rows = season(7)
    assert error_k("bayes", rows) < 0.8 * min(error_k("gotl", rows), error_k("target", rows))


@pytest.mark.parametrize(("days", "most"), [(1, 0.2), (2, 0.05)])
def test_of_two_sources_the_unlike_one_soon_loses_its_weight(days, most):
    floor, air = season(seed=1), season(seed=2, heater=1.5, to_air=1.0)
    for rows, unlike in ((season(), 1), (season(heater=1.5, to_air=1.0), 0)):
        bayes = Bayes(source(floor, air), INPUTS, ALONE)
        replay(bayes, rows[: days * DAY + 1], 12)
        # After the generic component, they are ordered by noise, then source, then width.
        assert bayes.weights[1:].reshape(2, 2, 2)[:, unlike].sum() < most


def test_with_only_an_unlike_source_it_still_beats_learning_from_nothing():
    unlike, rows = source(season(seed=2, heater=1.5, to_air=1.0)), season()
    assert errors_k(Bayes(unlike, INPUTS, ALONE), rows).mean() < error_k("target", rows)


@pytest.mark.parametrize("columns", [[1], [1, 4], [1, 5, 3], [1, 6, 2, 4]])
def test_it_works_on_any_subset_of_the_signals(columns):
    zone = Zone("room", tuple(INPUTS[column - 1] for column in columns))
    rows = season()[:, [0, *columns]]
    assert error_k("bayes", rows, zone=zone) < error_k("target", rows, zone=zone)


@pytest.mark.parametrize("minutes", [15, 30, 60])
def test_the_fleet_alone_starts_better_than_nothing_at_every_step(minutes):
    rows = season(7, step_minutes=minutes)
    assert error_k("bayes", rows, fleet_model(minutes)) < error_k("target", rows)


@pytest.mark.parametrize("noise_k", [0.0, 0.1, 0.3])
def test_the_intervals_cover_nine_in_ten_with_and_without_sensor_noise(noise_k):
    rows = season(60).copy()
    rows[:, [0, 3]] += np.random.default_rng(0).normal(0, noise_k, (len(rows), 2))
    scores = [score for score, _ in replay(Bayes(OTHER, INPUTS, SETTINGS), rows, 12)]
    predicted_c, spread_k = np.concatenate([score[:2] for score in scores], axis=1)
    assert 0.85 < coverage(predicted_c - rows[1 : len(predicted_c) + 1, 0], spread_k) < 0.95
    assert np.mean([score.rmse_k for score in scores]) < error_k("target", rows)


def test_gaps_cost_little_whether_short_or_long_or_at_the_start():
    rows = season(40).copy()
    rows[np.random.default_rng(0).random(rows.shape) < 0.003] = np.nan
    rows[:70] = rows[600:750] = rows[900:1000, 4] = np.nan
    gappy = errors_k(Bayes(OTHER, INPUTS, SETTINGS), rows)
    assert len(gappy) > 60
    assert gappy.mean() < 1.3 * error_k("bayes", season(40))


@pytest.mark.parametrize("start", [0, 5, 12, 29, 100])
def test_the_planners_shortcut_holds_on_the_first_day_too(start):
    bayes, rows = Bayes(OTHER, INPUTS, SETTINGS), with_first_lags(season(), LAGS)
    replay(bayes, season()[: start + 1], 12)
    window = rows[start : start + LAGS + 12].copy()
    window[LAGS - 1 :, 1] = 0
    free_c = bayes.model.predict(window)
    window[LAGS - 1 : -1, 1] = flows = np.random.default_rng(start).integers(0, 2, 12)
    heated_k = np.convolve(flows, bayes.model.pulse_response_k(12))[:12]
    assert bayes.predict(window) == pytest.approx(free_c + heated_k)


def test_a_house_that_was_never_heated_still_believes_in_heating():
    rows, bayes = season(heater=0.0).copy(), Bayes(OTHER, INPUTS, SETTINGS)
    rows[:, 1] = 0
    replay(bayes, rows, 12)
    assert bayes.model.pulse_response_k(12).sum() > 0.5


def test_heating_warms_even_if_the_data_say_that_it_cools():
    rows, bayes = season().copy(), Bayes(OTHER, INPUTS, SETTINGS)
    rows[:, 1] = 1 - rows[:, 1]
    replay(bayes, rows, 12)
    assert bayes.model.pulse_response_k(12).cumsum().min() > 0


def test_heating_that_does_nothing_falls_below_the_guards_limit():
    rows, bayes = season(heater=0.0).copy(), Bayes(OTHER, INPUTS, SETTINGS)
    rows[:, 1] = np.repeat(np.random.default_rng(0).integers(0, 2, len(rows) // 4), 4)
    replay(bayes, rows, 12)
    assert 0 < bayes.model.pulse_response_k(12).sum() < GuardSettings().min_gain_k


def test_it_recovers_from_absurd_and_from_frozen_values():
    bayes, rows = Bayes(OTHER, INPUTS, SETTINGS), season()
    replay(bayes, rows[:200] * 1e12, 12)
    replay(bayes, np.repeat(rows[:1], 500, axis=0), 12)
    assert errors_k(bayes, rows)[-20:].mean() < 1.5 * error_k("bayes", rows)


def test_naming_the_fleet_as_a_source_does_not_count_it_twice():
    named, implied = (Bayes(fleet_model(), INPUTS, settings) for settings in (ALONE, SETTINGS))
    assert np.array_equal(named.weights, implied.weights)


@pytest.mark.parametrize("own", [False, True])
def test_the_fleets_other_heaters_get_no_say_before_the_data_and_none_on_a_floor(own):
    bayes = Bayes(OTHER if own else fleet_model(), INPUTS, SETTINGS)
    floors = len(bayes.weights)
    replay(bayes, season(3), 12)
    assert len(bayes.weights) > floors
    assert bayes.weights[floors:].sum() < 0.01


def test_the_fleets_other_heaters_take_over_where_heat_acts_at_once():
    zone, rows = Zone("room", (INPUTS[0], INPUTS[3])), season(2, heater=1.5, to_air=1.0)
    bayes = Bayes(fleet_model(), zone.inputs, SETTINGS)
    floors = len(bayes.weights)
    replay(bayes, rows[:, [0, 1, 4]], 12)
    assert bayes.weights[floors:].sum() > 0.9


def test_the_work_does_not_grow_with_the_number_of_sources():
    few, many = (source(*(season(5, seed) for seed in range(count))) for count in (4, 12))
    assert len(Bayes(few, INPUTS, ALONE).weights) == len(Bayes(many, INPUTS, ALONE).weights)


@pytest.mark.parametrize(("place", "value"), [(0, -1.0), (1, 1e20)])
def test_saved_sums_that_no_data_give_are_refused(place, value):
    saved = state.dump(Bayes(OTHER, INPUTS, SETTINGS))
    saved["sums"][place] = value
    with pytest.raises(InputError):
        state.load(Bayes(OTHER, INPUTS, SETTINGS), saved)


@pytest.mark.slow
def test_after_five_years_it_is_as_good_and_as_small_and_follows_a_new_heater():
    bayes, year = Bayes(OTHER, INPUTS, SETTINGS), season(365)
    means_k = [errors_k(bayes, year)[10:].mean() for _ in range(5)]
    assert means_k[-1] < 1.02 * means_k[0]
    assert len(json.dumps(state.dump(bayes))) < 30_000
    assert errors_k(bayes, season(150, heater=1.6))[-100:].mean() < 1.2 * means_k[0]


@pytest.mark.slow
def test_on_the_real_plant_it_controls_the_first_two_weeks_better_than_gotl():
    old, new = (gotl.run("exp3", predictor=name, days=14).summary for name in ("gotl", "bayes"))
    assert new["objective"] < old["objective"]
    assert new["fallback_hours"] == 0


def test_on_a_real_building_the_fleet_is_better_than_learning_from_nothing(outside_data):
    signals = {
        "room": {"name": "Ti", "unit": "degC"},
        "heating": {"name": "Ph"},
        "outdoor": {"name": "Ta", "unit": "degC"},
    }
    target = {"log": str(outside_data / "measured/hourly-building.csv"), "signals": signals}
    result = gotl.predict({"target": target}, source="fleet", predictor=["bayes", "target"])
    for period, error in result.summary["rmse_k"]["bayes"].items():
        assert error < result.summary["rmse_k"]["target"][period]


@pytest.mark.slow
def test_from_the_fleet_the_first_week_of_houses_with_fast_heaters_beats_the_targets(outside_data):
    signals = {
        "room": {"name": "thermalZone.TAir", "unit": "K"},
        "heating": "u",
        "outdoor": {"name": "weaBus.TDryBul", "unit": "K"},
        "solar": {"name": "weaBus.HDirNor", "unit": "W/m2"},
        "diffuse": {"name": "weaBus.HDifHor", "unit": "W/m2"},
    }
    house = {"time": {"step": "15min", "start": "2015-01-01T00:00"}, "signals": signals}
    week_k = {"bayes": 0.0, "target": 0.0}
    for log in outside_data.glob("houses/*.csv"):
        config = {"target": house | {"log": str(log)}}
        errors = gotl.predict(config, source="fleet", predictor=[*week_k], days=8).summary["rmse_k"]
        week_k = {name: total + errors[name]["first_week"] for name, total in week_k.items()}
    assert week_k["bayes"] < 0.85 * week_k["target"]
