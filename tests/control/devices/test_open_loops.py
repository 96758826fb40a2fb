"""Rooms without a valve, in closed loop."""

import numpy as np
import pytest

from control.whole_home import WholeHome, changes_per_day, two_rates
from gotl.core.errors import InputError

pytestmark = pytest.mark.slow


def steady_error_k2(supply_c):
    """Of the same house under a supply that never changes, in the same days."""
    home = WholeHome("ab")
    for _ in range(6 * 48):
        home.advance([1, 1], supply_c)
    return ((np.array(home.log)[3 * 48 :, :2] - 21) ** 2).mean()


@pytest.mark.parametrize("reports", [True, False])
def test_the_supply_alone_does_as_well_as_the_best_steady_one(reports):
    home = WholeHome("ab", reports=reports)
    log = home.live(home.controller(), 6)
    assert (log[["a", "b"]] == 1).all(axis=None)
    assert ((log[["a_c", "b_c"]] - 21) ** 2).mean(axis=None) < 1.05 * min(
        map(steady_error_k2, range(27, 37))
    )
    assert changes_per_day([row["supply_c"] for row in home.rows]) <= 8
    assert not log.faults.sum() and not log.guard.any()


def test_a_valve_holds_back_the_room_that_the_open_loop_beside_it_would_overheat():
    home = WholeHome("a")
    log = home.live(home.controller(), 6)
    assert (log.a == 1).all() and log.b.mean() < 0.7
    assert np.abs(log[["a_c", "b_c"]] - 21).max(axis=None) < 0.3


def test_open_loops_are_heated_when_it_is_cheap():
    home = WholeHome("ab", price=two_rates)
    log = home.live(home.controller(), 6)
    is_cheap = log.hour.map(two_rates) < 0.3
    assert log.heat_kw[is_cheap].mean() > 1.25 * log.heat_kw[~is_cheap].mean()


def test_a_warm_house_gets_no_heat():
    home = WholeHome("ab")
    mpc = home.controller()
    home.live(mpc, 2)
    home.outdoor_c = lambda ahead=0: 22.0
    assert set(home.live(mpc, 3).supply_c) == {20}


def test_being_paid_for_electricity_stops_near_the_ceiling():
    home = WholeHome("ab", price=lambda _: -1.0, presence=lambda _: 0.0)
    log = home.live(home.controller(), 6, scored=6)
    assert 24.5 < log.b_c.max() < 27


def test_a_stove_in_one_room_does_not_leave_the_other_to_the_guards_floor():
    home = WholeHome("ab")
    mpc = home.controller({"track": "band"})
    home.live(mpc, 2)
    for _ in range(3 * 48):
        home.room_c[1] = min(home.room_c[1] + 0.5, 27.5)
        home.apply(home.ask(mpc))
    log = home.live(mpc, 2, scored=5)
    assert log.b_c.max() > 27 and log.a_c.min() > 18


@pytest.mark.parametrize("lost", ["b", "ab"])
def test_without_thermometers_the_house_stays_as_warm_as_it_was(lost):
    home = WholeHome("ab")
    mpc = home.controller()
    before = home.live(mpc, 4)
    home.distort = lambda zones, house: [zones[name].pop("room_c") for name in lost]
    after = home.live(mpc, 4)
    assert after.guard.all()
    assert (after.a_c + after.b_c).mean() / 2 == pytest.approx(
        (before.a_c + before.b_c).mean() / 2, abs=1.5
    )


def test_a_cold_house_is_warmed_up_without_overshooting():
    home = WholeHome("ab")
    home.room_c[:], home.slab_c[:] = 10.0, 10.0
    log = home.live(home.controller(), 5, scored=5)
    assert log.a_c[48 * 2 :].min() > 18 and log.b_c.max() < 24.5


def test_an_open_loop_needs_a_planned_supply():
    with pytest.raises(InputError, match=r"^mpc\.supply: zone 'a' has no valve"):
        WholeHome("a").controller({"supply": "fixed"})


@pytest.mark.parametrize("mpc", [{"supply_writes_per_day": 96}, {"horizon": 12}])
def test_the_supply_of_open_loops_does_not_swing_where_writes_are_free(mpc):
    home = WholeHome("ab")
    assert home.live(home.controller(mpc), 4).supply_c.diff().abs().max() < 4


@pytest.mark.parametrize("min_open", [1, 2])
def test_an_open_loop_counts_as_an_open_circuit_and_is_never_told_to_shut(min_open):
    home = WholeHome("a")
    mpc = home.controller({"min_open": min_open})
    home.distort = lambda zones, house: zones["b"].update(window_open=1.0)
    assert (home.live(mpc, 0.25, scored=0.25).a == 1).all()


def test_a_room_with_a_valve_and_no_plan_does_not_overheat_the_open_loop_beside_it():
    home = WholeHome("a")
    mpc = home.controller()
    home.live(mpc, 2)
    mpc.zones["b"].guard.check_model = lambda *_: "the model is not trusted"
    log = home.live(mpc, 2, scored=2)
    assert log.guard[2:].all() and log.supply_c.max() < 40
    assert np.abs(log[["a_c", "b_c"]] - 21).max(axis=None) < 1.5
