"""The hot-water tank, in closed loop."""

import functools
import json

import pytest

from control.whole_home import (
    DRAWS_KWH,
    START,
    TANK_KW,
    TANK_KWH_K,
    TANK_LOSS_PER_H,
    WholeHome,
    error_k,
    midday_sun,
    two_rates,
)

pytestmark = pytest.mark.slow


@functools.cache
def lived(is_planned=True, reports=True):
    home = WholeHome(tank=True, reports=reports, price=two_rates)
    mpc = home.controller(tank={} if is_planned else None)
    return home.live(mpc, 10), mpc


@pytest.mark.parametrize("reports", [True, False])
def test_the_tank_is_heated_when_it_is_cheap_and_is_warm_when_water_is_drawn(reports):
    (log, _), (by_thermostat, _) = lived(reports=reports), lived(is_planned=False)
    assert log.hot_water[log.hour.map(two_rates) < 0.3].sum() > 0.35 * log.hot_water.sum()
    assert log.cost.sum() < 0.99 * by_thermostat.cost.sum()
    assert log.tank_c.min() > 40 and log.tank_setpoint_c.max() <= 55
    assert error_k(log) < 0.1 and not log.faults.sum()


def test_it_learns_the_tanks_power_from_its_rise_where_runs_are_not_reported():
    home = WholeHome(tank=True, reports=False, price=two_rates)
    home.hysteresis_k = 9.0
    mpc = home.controller(tank={"hysteresis_k": 9, "max_c": 65}, heat_pump={"capacity_kw": 20})
    first_kw = mpc.tank.model.heat_kw
    home.live(mpc, 5)
    assert first_kw == pytest.approx(7.5) and TANK_KW * 0.85 < mpc.tank.model.heat_kw < first_kw


def test_it_learns_the_tanks_power_its_loss_and_when_it_is_drawn_from():
    tank = lived()[1].tank
    assert tank.model.heat_kw == pytest.approx(TANK_KW, rel=0.1)
    assert tank.model.loss_per_h == pytest.approx(TANK_LOSS_PER_H, rel=0.25)
    assert tank.bought_kw(1.0) == pytest.approx(WholeHome.electricity_kw(TANK_KW, 55, 1), rel=0.15)
    draw_k = tank.model.draw_k(START, 48)
    for hour, kwh in DRAWS_KWH.items():
        around = slice(round(2 * hour) - 1, round(2 * hour) + 2)
        assert draw_k[around].sum() == pytest.approx(kwh / TANK_KWH_K, rel=0.2)
    assert draw_k[:11].sum() < 0.5


def test_runs_that_are_only_reported_do_not_spoil_what_is_learned_of_the_heat_pump():
    log, mpc = lived(is_planned=False)
    assert log.tank_setpoint_c.isna().all() and error_k(log) < 0.1 and not log.faults.sum()
    source = mpc.source.electricity
    learned_kw = 4 * source.kw_per_kw(35, 0) + source.base_kw
    assert learned_kw == pytest.approx(WholeHome.electricity_kw(4, 35, 0), rel=0.03)


def test_the_tank_takes_more_sun_than_under_its_own_thermostat():
    shares = []
    for tank in ({}, None):
        home = WholeHome(tank=True, surplus_kw=lambda hour: 2 * midday_sun(hour))
        log = home.live(home.controller(tank=tank), 6)
        shares.append(log.hot_water[log.hour.between(9, 16)].sum() / log.hot_water.sum())
    assert shares[0] > shares[1] + 0.25


@pytest.mark.parametrize("reading", [None, float("nan"), -127.0, 53.0, 20.0])
def test_a_failed_thermometer_leaves_the_water_warm_and_is_named(reading):
    home = WholeHome(tank=True, price=two_rates)
    mpc = home.controller(tank={})
    home.live(mpc, 1)
    home.distort = lambda zones, house: house.update(tank_c=reading)
    log = home.live(mpc, 2, scored=2)
    assert log.tank_c.min() > 40 and log.tank_c.max() < 57
    assert log.faults.iloc[-1][0].startswith("tank_c is ") and mpc.tank.decided_by == "guard"
    home.distort = lambda zones, house: None
    assert not home.live(mpc, 0.5).faults.sum() and mpc.tank.decided_by == "mpc"


def test_a_legionella_cycle_is_no_fault_and_teaches_no_habit():
    home = WholeHome(tank=True)
    mpc = home.controller(tank={})
    home.live(mpc, 2 + 4 / 48)
    home.tank_c = 65.0
    log = home.live(mpc, 1, scored=1)
    assert not log.faults.sum() and not log.guard.any() and not log.hot_water[:24].any()
    assert abs(mpc.tank.model.draw_k(START, 10)).max() < 0.2


def test_a_run_that_does_not_start_is_asked_for_with_the_highest_set_point():
    home = WholeHome(tank=True)
    home.hysteresis_k = 9.0
    log = home.live(home.controller(tank={}), 4, scored=4)
    was_ignored = (log.tank_setpoint_c.between(49, 54) & (log.hot_water == 0)).shift(
        fill_value=False
    )
    assert was_ignored.any() and set(log.tank_setpoint_c[was_ignored]) == {55}


def test_on_off_valves_with_a_fixed_supply_share_the_heat_pump_with_the_tank():
    home = WholeHome(tank=True)
    log = home.live(home.controller({"heating": "on-off", "supply": "fixed"}, tank={}), 4)
    assert set(log.a) == {0, 1} and error_k(log) < 0.2 and log.tank_c.min() > 40


def test_a_whole_home_that_is_restored_before_every_step_equals_one_that_never_stopped():
    home = WholeHome("a", tank=True, price=two_rates, surplus_kw=midday_sun)
    settings = {"tank": {}, "prices": {"peak_per_kw": 5, "feed_in": 0.08}}
    settings["heat_pump"] = {"blocked": {"17:00": "18:00"}, "least_kw": 2, "capacity_kw": 9}
    steady = home.controller(**settings)
    for _ in range(44):
        restored = home.controller(**settings)
        restored.restore(json.loads(json.dumps(steady.state(), allow_nan=False)))
        decisions = home.ask(steady)
        assert home.ask(restored)["a"].commands == decisions["a"].commands
        assert restored.state() == steady.state()
        home.apply(decisions)


@pytest.mark.parametrize(("report", "fault"), [(1.0, "is stuck"), (50.0, "is out of range")])
def test_a_wrong_report_of_hot_water_is_named_and_leaves_the_rooms_warm(report, fault):
    home = WholeHome(tank=True)
    mpc = home.controller()
    home.live(mpc, 2)
    home.distort = lambda zones, house: house.update(hot_water=report)
    log = home.live(mpc, 3, scored=3)
    assert log.faults.iloc[-1] == (f"hot_water {fault}",) and error_k(log) < 0.3


def test_a_report_that_was_stuck_leaves_no_draws_that_never_were():
    home = WholeHome(tank=True)
    mpc = home.controller(tank={})
    home.live(mpc, 2)
    home.distort = lambda zones, house: house.update(hot_water=1.0)
    home.live(mpc, 1)
    drawn_kwh = mpc.tank.model.draw_k(START, 48).sum() * TANK_KWH_K
    assert drawn_kwh == pytest.approx(sum(DRAWS_KWH.values()), rel=0.25)


def test_a_highest_set_point_that_leaves_a_plan_no_choice_is_refused():
    with pytest.raises(ValueError, match="at least 57, 5 K above"):
        WholeHome(tank=True).controller(tank={"comfort_c": 45, "hysteresis_k": 7})


def test_under_a_peak_charge_the_rooms_wait_for_a_run_of_the_tank():
    home = WholeHome(tank=True, price=two_rates)
    log = home.live(home.controller(tank={}, prices={"peak_per_kw": 30}), 6)
    coldest_c = min(home.outdoor_c(-back) for back in range(len(log)))
    assert log.bought_kw.max() < home.electricity_kw(TANK_KW, 55, coldest_c)
    assert not log.heat_kw[log.tank_setpoint_c.diff() > 2].any() and error_k(log) < 0.15
