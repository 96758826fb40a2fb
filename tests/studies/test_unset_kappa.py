"""A run gives an unset κ one number, from the season's prices."""

import numpy as np
import pytest

import gotl
from gotl.control.terms.kappa import season_price

HOUSE = {"target": "large-family", "sources": ["fleet"], "predictor": "bayes"}


def priced(size):
    return {"prices.schedule": {"06:00": 1.2 * size, "22:00": 0.6 * size}}


def test_the_usual_price_of_a_season_is_that_of_its_middle_day_with_prices():
    prices = np.repeat([0, 0, 0, 0, -2, 3, 900], 48).astype(float)
    prices[5 * 48] = 500
    assert season_price(prices, 30) == 3
    assert season_price(np.zeros(100), 30) == 1


def test_every_currency_gives_the_same_run_and_the_stored_config_repeats_it(tmp_path):
    euros = gotl.run(HOUSE, days=2, settings=priced(0.3))
    forints = gotl.run(HOUSE, days=2, settings=priced(120), out=tmp_path)
    assert [one.config["mpc"]["kappa"] for one in (euros, forints)] == [30, 12_000]
    assert forints.timeseries["room_c"].equals(euros.timeseries["room_c"])
    assert forints.summary["objective"] == pytest.approx(400 * euros.summary["objective"])
    assert gotl.run(tmp_path / "config.yaml").timeseries.equals(forints.timeseries)


def test_rewards_and_a_users_controller_get_the_kappa_of_the_prices():
    seen = []

    class Off:
        def __init__(self, zones, settings):
            seen.append(settings.mpc.kappa)

        def step(self, measurement, forecasts):
            return dict.fromkeys(measurement.zones, gotl.Decision(0))

    def reward(size):
        with gotl.make_env(HOUSE, days=2, controller=Off, settings=priced(size)) as env:
            env.reset()
            act = env.unwrapped.agent()
            return sum(env.step(act())[1] for _ in range(48))

    assert reward(120) == pytest.approx(400 * reward(0.3))
    assert seen == [12_000, 30]


@pytest.mark.slow
def test_every_currency_gives_the_same_temperatures_through_thermostats():
    euros, forints = (gotl.run("building", days=2, settings=priced(one)) for one in (0.3, 120))
    assert np.allclose(forints.timeseries["room_c"], euros.timeseries["room_c"], atol=1e-3)
