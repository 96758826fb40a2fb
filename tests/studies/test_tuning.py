"""The search on made-up figures whose best setting is known, and once on the real plant."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gotl
from gotl.config.loading import load_config
from gotl.studies.sweep import tuning

PI = {"target": "large-family", "controller": "pi", "season": {"days": 7}}
TWO_RATES = {"prices.schedule": {"06:00": 0.36, "22:00": 0.18}}


def searched(figures, changes=None, given=None):
    searches = tuning.tunings(load_config(PI, changes), given or {}, "comfort_mse_k2", figures)
    return searches, list(itertools.chain(*tuning.in_turn(searches)))


def bowl(setback_k=2, band_k=0.5):
    def figures(config):
        own = config.pi
        waste = abs(own.setback_k - setback_k) + abs(np.log2(own.band_k / band_k))
        waste += abs(own.timer_k - 2) if config.prices else 0
        cost = 1000 + 70 * own.offset_k + 30 * waste
        return {"heat_kwh": cost, "comfort_mse_k2": 0.2 + own.offset_k**2}

    return figures


@given(st.sampled_from([0, 0.5, 2, 8]), st.sampled_from([0.25, 1, 8]))
def test_it_finds_the_bottom_of_a_bowl_in_few_runs(setback_k, band_k):
    (search,), trials = searched(bowl(setback_k, band_k))
    assert {(one["pi.setback_k"], one["pi.band_k"]) for one in search.best} == {(setback_k, band_k)}
    assert len({one.pi for one in trials}) < 70
    assert not search.at_edge("pi")


def test_it_follows_a_valley_that_no_single_setting_leads_down():
    def figures(config):
        own = config.pi
        late_h = max(2 * own.setback_k - own.preheat_h, 0)
        cost = 1000 - 20 * min(own.setback_k, 1) + own.setback_k + 4 * own.preheat_h
        return {"heat_kwh": cost, "comfort_mse_k2": 0.2 + own.offset_k**2 + late_h}

    (search,), _ = searched(figures)
    assert (search.best[0]["pi.setback_k"], search.best[0]["pi.preheat_h"]) == (1, 2)


def test_it_does_not_save_its_way_to_a_cold_house():
    def figures(config):
        offset_k = config.pi.offset_k
        return {"heat_kwh": 1000 + 200 * offset_k, "comfort_mse_k2": offset_k**2}

    (search,), _ = searched(figures)
    assert [one["pi.offset_k"] for one in search.best] == [-0.25, 0, -0.75]


def test_a_wide_gap_in_the_curve_is_searched_with_its_own_weight_of_comfort():
    # By band and pre-heating. The last point is no neighbour of the most comfortable one, and the
    # step towards it gains only with a high weight of comfort.
    known = {(1, 1): (1000, 0.5), (0.5, 1): (1200, 0.2), (1, 2): (1025, 0.45), (1, 3): (1080, 0.3)}

    def figures(config):
        own = config.pi
        cost, error = known.get((own.band_k, own.preheat_h), (2000, 2))
        others = (own.offset_k, own.setback_k, own.integral_h) != (0, 0.5, 24)
        return {"heat_kwh": cost + 500 * others, "comfort_mse_k2": error}

    (search,), _ = searched(figures)
    assert (1, 3) in {(one["pi.band_k"], one["pi.preheat_h"]) for one in search.kept()}


def test_a_best_setting_at_the_edge_of_the_grid_is_a_warning():
    (search,), _ = searched(bowl(band_k=100))
    (warning,) = search.at_edge("pi")
    assert "pi does best with its proportional band at 16 K, at the edge" in warning


def test_a_value_that_the_user_gives_is_kept():
    _, trials = searched(bowl(), given={"pi.band_k": [3.0]})
    assert {one.pi.band_k for one in trials} == {3}


def test_a_tariff_adds_a_search_with_a_timer():
    (plain, timed), _ = searched(bowl(), TWO_RATES)
    assert "pi.timer_k" not in plain.axes
    assert timed.best[0]["pi.timer_k"] == 2


def test_a_first_trial_that_fails_ends_the_search():
    (search,), trials = searched(lambda config: {})
    assert len(trials) == len(search.kept()) == 1


def searches_of(config, changes, figures=lambda config: {}, given=None):
    config = load_config(config, {"controller": "curve", "season.days": 7} | changes)
    return tuning.tunings(config, given or {}, "comfort_mse_k2", figures)


def test_a_house_without_valves_tunes_only_what_acts_on_its_supply():
    _, timed = searches_of("heat-pump", TWO_RATES | {"target.valves": False})
    assert {"curve.room_gain", "curve.setback_k", "curve.timer_supply_k"} <= timed.axes.keys()
    assert not any("tank" in key or "solar" in key or "timer_k" in key for key in timed.axes)


def test_solar_power_is_tuned_by_the_surplus_and_by_the_clock_unless_the_user_chooses():
    rule, clock = searches_of("home", {})
    assert rule.parts.suffix == " with timer and surplus rule"
    assert "curve.midday_h" in clock.axes.keys() - rule.axes.keys()
    (only,) = searches_of("home", {}, given={"curve.midday_h": [0]})
    assert only.parts == rule.parts


def test_cold_water_does_not_pay_although_it_is_cheaper():
    def figures(config):
        own = config.curve
        cost = 1000 + 70 * own.offset_k + 5 * own.tank_low_c
        cold = {"hot_water_too_cold_h": 10 * max(46 - own.tank_low_c, 0), "steps": 7248}
        return {"house_cost": cost, "comfort_mse_k2": 0.2 + own.offset_k**2} | cold

    (search,) = searches_of("home", {"target.pv_kw": 0}, figures)
    list(search.search())
    assert min(one["curve.tank_low_c"] for one in search.tried) < 46
    assert {one["curve.tank_low_c"] for one in search.kept()} == {46}


@pytest.mark.slow
def test_a_sweep_tunes_on_one_seed_and_runs_the_best_settings_for_all(tmp_path):
    fixed = {"curve.offset_k": 0, "curve.preheat_h": 1, "curve.cold_c": 40, "heat_pump": {}}
    options = {"days": 7, "controller": "curve", "setback": 1, "seed": [0, 1], "settings": fixed}
    runs = gotl.sweep("exp3", out=tmp_path, **options).runs
    assert runs["error"].isna().all()
    assert set(runs["seed"][runs["trial"]]) == {0}
    kept = runs[~runs["trial"]].groupby("seed")
    assert len(set(kept["mild_c"].agg(tuple))) == 1
    assert kept["bought_kwh"].min()[0] == runs.query("seed == 0")["bought_kwh"].min()
    assert gotl.sweep("exp3", out=tmp_path, **options).runs.equals(runs)
