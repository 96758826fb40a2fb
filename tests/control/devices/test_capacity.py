"""What the user sets acts, whatever the valves and the solver."""

import numpy as np
import pytest

import gotl
from control.cold_rooms import FULL_KW, KINDS, ColdRooms
from gotl.control import consumption


def planned_kw(house):
    decisions = house.step()
    expected = consumption.expected(house.mpc.source, house.mpc.zones, decisions)
    return 2 * sum(one.heat_kwh for one in expected.values())


@pytest.mark.parametrize("kind", KINDS)
def test_four_cold_rooms_are_planned_the_heat_pumps_capacity_and_no_more(kind):
    assert planned_kw(ColdRooms(kind, start_c=18.5, heat_pump={}))[0] == pytest.approx(4 * FULL_KW)
    limited = planned_kw(ColdRooms(kind, start_c=18.5, heat_pump={"capacity_kw": 2}))
    assert limited[0] == pytest.approx(2, rel=1e-3)
    assert limited.max() < 2.001


@pytest.mark.parametrize("solver", [{"solver": "milp"}, {"solver": "milp", "milp_backend": "scip"}])
def test_the_capacity_holds_under_the_milp_solvers(solver):
    house = ColdRooms("on/off", solver | {"horizon": 4}, heat_pump={"capacity_kw": 2})
    assert planned_kw(house).max() == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_no_step_takes_more_than_the_capacity_and_every_room_gets_warm(kind):
    heat_kw, room_c = ColdRooms(kind, heat_pump={"capacity_kw": 8.5}).live(1.5)
    assert heat_kw.max() < 8.5 * (1.1 if kind == "valves and thermostats" else 1.03)
    assert room_c[-12:].mean(axis=0).min() > (19.8 if "band" in kind else 20.6)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind.startswith("on/off")])
def test_valves_that_each_take_more_than_the_capacity_keep_it_on_average_and_take_turns(kind):
    heat_kw, room_c = ColdRooms(kind, start_c=20, heat_pump={"capacity_kw": 3}).live(0.5)
    assert set(heat_kw) == {0, FULL_KW}
    assert 2.5 < heat_kw.mean() < 3.1
    assert np.ptp(room_c[-1]) < 1.3


def test_a_capacity_that_is_never_reached_leaves_the_exact_on_off_plans():
    free, ample = (ColdRooms("on/off", heat_pump={"capacity_kw": kw}) for kw in (None, 17))
    assert free.live(0.5)[1].tolist() == ample.live(0.5)[1].tolist()


@pytest.mark.parametrize("kind", ["modulating", "thermostats"])
def test_the_planned_rooms_make_way_for_one_that_the_guard_heats(kind):
    house = ColdRooms(kind, start_c=18.5, heat_pump={"capacity_kw": 6})
    house.room_c[0] = 15.0
    decisions = house.step()
    assert [one.decided_by for one in decisions.values()] == ["guard", "mpc", "mpc", "mpc"]
    assert house.shares[0] == 1
    assert FULL_KW * house.shares.sum() == pytest.approx(6, rel=1e-3)


def test_only_valves_count_as_open_circuits():
    house = ColdRooms("valves and thermostats", {"min_open": 2}, start_c=22)
    house.room_c[0] = 19.0
    assert [one.heating for one in house.step().values()] == [1, 1, 0, 0]
    with pytest.raises(gotl.InputError, match=r"mpc.min_open: .* at most 2"):
        ColdRooms("valves and thermostats", {"min_open": 3})


def test_a_cost_on_changes_makes_on_off_valves_switch_less():
    def switches(change_cost):
        room_c = ColdRooms("on/off", {"change_cost": change_cost}, start_c=21).live(1)[1]
        return np.count_nonzero(np.diff(np.diff(room_c, axis=0) > 0, axis=0))

    assert switches(1) < 0.7 * switches(None)


@pytest.mark.parametrize("key", ["min_on_steps", "min_off_steps", "min_output", "min_open"])
def test_a_limit_of_valves_is_refused_by_name_where_all_rooms_have_thermostats(key):
    with pytest.raises(gotl.InputError, match=f"mpc.{key}: this setting applies only to valves"):
        ColdRooms("thermostats", {key: 1 if key == "min_output" else 2})
