"""Few writes, moves and starts, and times when the heat pump may not run."""

import functools
from dataclasses import replace

import numpy as np
import pytest

from control.whole_home import WholeHome, changes_per_day, error_k, objective, two_rates
from gotl.learning.transfer.fleet import fleet_model
from gotl.simulation.wear import starts

pytestmark = pytest.mark.slow
FREE = {"supply_writes_per_day": 96, "valve_moves_per_day": 96}
BLOCKED = {"11:00": "12:15", "23:00": "01:00"}


@functools.cache
def lived(**mpc):
    home = WholeHome(price=two_rates)
    return home.live(home.controller(mpc), 8, scored=6)


@pytest.mark.parametrize("heating", ["modulating", "on-off"])
def test_a_day_ahead_plan_spares_supply_and_valves_for_little(heating):
    log, free = lived(heating=heating), lived(heating=heating, **FREE)
    assert changes_per_day(free.supply_c) > 40 and changes_per_day(free.b) > 12
    assert changes_per_day(log.supply_c) <= 8
    assert max(changes_per_day(log.a), changes_per_day(log.b)) <= 12
    assert objective(log) < 1.02 * objective(free)


def test_a_smaller_budget_is_kept_too():
    log = lived(supply_writes_per_day=4, valve_moves_per_day=6)
    assert changes_per_day(log.supply_c) <= 4.5 and changes_per_day(log.b) <= 6
    assert error_k(log) < 0.2


def test_advice_that_is_not_followed_wears_nothing_and_is_not_held_back():
    home = WholeHome()
    mpc = home.controller({"heating": "on-off"})
    fresh = mpc.state()
    for _ in range(72):  # the other control leaves the rooms to cool
        advice = home.ask(mpc)
        mpc.stand_by()
        home.apply({name: replace(one, heating=0.0) for name, one in advice.items()})
    assert mpc.state()["zones"]["a"]["wear"] == fresh["zones"]["a"]["wear"]
    assert advice["a"].heating == 1


def test_a_new_set_point_does_not_wait_for_the_budget():
    home = WholeHome()
    mpc = home.controller({"supply_writes_per_day": 1, "valve_moves_per_day": 2})
    before = home.live(mpc, 3).iloc[-1]
    home.series["setpoint_c"] = lambda _: 17.0
    assert before.a > 0 and {d.heating for d in home.ask(mpc).values()} == {0}


def test_in_mild_weather_the_compressor_rests_or_runs_steadily():
    counted = []
    for least_kw in (None, 3.0):
        home = WholeHome()
        home.outdoor_c = lambda ahead=0, home=home: WholeHome.outdoor_c(home, ahead) + 10
        log = home.live(home.controller(heat_pump={"least_kw": least_kw}), 6)
        counted.append(starts(log.heat_kw.to_numpy(), np.zeros(len(log)), 3.0, 0.5))
        assert error_k(log) < 0.15
    assert counted[1] < 0.6 * counted[0]


@pytest.mark.parametrize(
    ("open_loops", "mpc"), [("", {}), ("a", {}), ("", {"heating": "on-off", "supply": "fixed"})]
)
def test_blocked_times_are_kept_and_planned_for(open_loops, mpc):
    home = WholeHome(open_loops, tank=True)
    controller = home.controller(mpc, heat_pump={"blocked": BLOCKED}, tank={})
    log = home.live(controller, 4)
    is_blocked = log.hour.isin([11, 11.5, 12, 23, 23.5, 0, 0.5])
    assert not log.bought_kw[is_blocked].any() and error_k(log) < 0.2 and not log.faults.sum()
    plan = home.ask(controller)["a"].plan  # at midnight
    assert np.flatnonzero(plan.heat + plan.tank_share == 0)[:2].tolist() == [0, 1]
    assert not (plan.heat + plan.tank_share)[[22, 23, 24, 46, 47]].any()


def test_a_long_block_in_the_forecast_is_met_with_heat_before_it():
    home = WholeHome(blocked=lambda hour: 15 <= hour < 21)
    log = home.live(home.controller(), 6)
    assert not log.heat_kw[log.hour.between(15, 20.5)].any()
    assert log.heat_kw[log.hour.between(12, 14.5)].mean() > 1.2 * log.heat_kw[log.hour < 9].mean()


def test_a_block_that_never_ends_is_named_and_not_believed_until_it_lets_go():
    home = WholeHome(tank=True, blocked=lambda _: 1.0)
    mpc = home.controller(tank={})
    log = home.live(mpc, 3, scored=3)
    assert not log.bought_kw[:32].any() and "blocked is stuck" in log.faults[32]
    assert error_k(log[-48:]) < 0.2 and log.tank_c[-48:].min() > 40
    home.series["blocked"] = lambda hour: 1 <= hour < 2
    log = home.live(mpc, 4 / 48, scored=4 / 48)
    assert not log.faults.sum() and not log.bought_kw[2:].any()


@pytest.mark.parametrize("open_loops", ["", "ab"])
def test_a_peak_charge_outranks_wear(open_loops):
    peaks_kw = []
    for mpc in ({}, FREE):
        home = WholeHome(open_loops, price=two_rates)
        log = home.live(home.controller(mpc, prices={"peak_per_kw": 30}), 6)
        peaks_kw.append(log.bought_kw.max())
    assert peaks_kw[0] < 1.06 * peaks_kw[1]


def test_a_lower_limit_of_the_supply_does_not_wait_for_the_budget():
    home = WholeHome()
    mpc = home.controller({"supply_writes_per_day": 1})
    most_c = home.live(mpc, 2).supply_c.iloc[-1] - 1
    lowered = home.controller({"supply_writes_per_day": 1, "supply_max_c": most_c})
    mpc = mpc.retuned(lowered.settings, dict.fromkeys("ab", fleet_model(30)))
    assert home.ask(mpc)["a"].commands["supply_c"] <= most_c
