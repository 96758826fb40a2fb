import numpy as np
import pytest
from scipy.signal import lfilter

import gotl
from gotl.core import state
from gotl.core.errors import InputError
from gotl.core.signals import HEATING, OUTDOOR
from gotl.learning.bayes.homes import Homes
from gotl.learning.bayes.predictor import Bayes
from gotl.learning.predictors.scoring import replay
from gotl.learning.transfer.fleet import fleet_model
from learning.rooms import INPUTS, SETTINGS, season, source

ONE_ZONE = (HEATING, OUTDOOR)


def from_the_fleet(inputs=ONE_ZONE):
    return Bayes(fleet_model(), inputs, SETTINGS)


def lived_in(seed, heater):
    """A week of a room with radiators, in which people come and go."""
    rows = season(7, seed, heater, to_air=0.4)[:, [0, 1, 4]].copy()
    jolts_k = 0.1 * np.random.default_rng(seed).standard_t(3, len(rows))
    rows[:, 0] += lfilter([1], [1, -0.9], jolts_k)
    return rows


def error_k(bayes, rows):
    return np.mean([score.rmse_k for score, _ in replay(bayes, rows, 12)])


@pytest.mark.parametrize("heater", [0.7, 4.0])
def test_in_lived_in_rooms_the_homes_take_over_and_forecast_better(heater):
    ratios, shares = [], []
    for seed in range(24):
        bayes, without, rows = from_the_fleet(), from_the_fleet(), lived_in(seed, heater)
        without.homes = Homes(None, 0.0)
        without.restored()
        ratios.append(error_k(bayes, rows) / error_k(without, rows))
        shares.append(bayes.homes.share)
    assert np.mean(ratios) < 0.98
    assert np.median(shares) > 0.5


def test_in_a_clean_simulation_the_homes_lose_their_say():
    bayes = from_the_fleet(INPUTS[:1] + INPUTS[3:])
    assert bayes.homes.share > 0.5
    replay(bayes, season()[:, [0, 1, 4, 5, 6]], 12)
    assert bayes.homes.share < 0.05


def test_they_have_no_say_at_first_beside_own_sources_or_in_a_room_with_neighbours():
    assert Bayes(source(season()), ONE_ZONE, SETTINGS).homes.share == 0
    assert from_the_fleet(INPUTS).homes.share == 0


def test_a_restored_predictor_goes_on_exactly_as_the_one_that_was_saved():
    bayes, restored, rows = from_the_fleet(), from_the_fleet(), lived_in(0, 2.0)
    replay(bayes, rows[:100], 12)
    state.load(restored, state.dump(bayes))
    assert error_k(restored, rows[100:]) == error_k(bayes, rows[100:])


def test_odds_that_no_data_give_are_refused():
    saved = state.dump(from_the_fleet()) | {"homes": {"log_odds": -1000.0}}
    with pytest.raises(InputError, match="odds"):
        state.load(from_the_fleet(), saved)


@pytest.mark.slow
def test_cold_starts_in_measured_homes_beat_the_target_persistence_and_no_fleet(outside_data):
    def alone(zone, settings):
        return gotl.make_predictor("bayes", zone, settings, bayes_fleet=False)

    ratios = []
    for house in outside_data.glob("measured/*.yaml"):
        predictors = ["bayes", alone, "target"]
        result = gotl.predict({"target": str(house)}, source="fleet", predictor=predictors)
        starts = result.summary["cold_starts"]
        days = starts["first_two_days"]["predictors"]["bayes"]
        week, no_fleet, *_ = starts["first_week"]["predictors"].values()
        over_no_fleet = week["rmse_k"] / no_fleet["rmse_k"]
        ratios.append([week["over_target"], days["over_persistence"], over_no_fleet])
        assert 0.85 <= days["coverage_90"] <= 0.95, house.name
    assert (np.exp(np.log(ratios).mean(axis=0)) <= [0.75, 0.70, 0.95]).all()
