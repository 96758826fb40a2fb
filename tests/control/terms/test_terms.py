"""Peak, carbon and a user's own term move the heat, under every kind of valve and thermostat."""

import json
from datetime import datetime

import numpy as np
import pytest

import gotl
from control.cold_rooms import KINDS, ColdRooms
from control.water_house import WaterHouse
from gotl.control.sensing.forecast_reader import NO_CARBON
from gotl.control.terms.own import OwnTerm
from gotl.control.terms.peak import Peak

HOURS = np.arange(96) / 2 % 24
EVENING = (HOURS >= 17) & (HOURS < 20)


def dirty_evenings(hours):
    return np.where((hours >= 17) & (hours < 20), 800.0, 100.0)


def evening_limit(steps):
    evening = (steps.hour >= 17) & (steps.hour < 20)
    return [gotl.Distance("house_bought_kw", high=1, weight=20 * evening)]


def evening_limit_in_each_room(steps):
    return [gotl.Distance("heat_kw", high=0.2, weight=50 * (dirty_evenings(steps.hour) > 100))]


@pytest.mark.parametrize("kind", KINDS)
def test_a_peak_charge_lowers_the_peak_and_keeps_the_rooms_warm(kind):
    free_kw, free_c = ColdRooms(kind).live(1)
    heat_kw, room_c = ColdRooms(kind, prices={"peak_per_kw": 300}).live(1)
    assert heat_kw.max() <= 0.76 * free_kw.max()
    assert room_c[-12:].mean() > free_c[-12:].mean() - 0.4


@pytest.mark.parametrize("kind", KINDS)
def test_a_price_on_carbon_moves_heat_out_of_the_dirty_hours_and_no_price_changes_nothing(kind):
    def emitted(settings):
        heat_kw = ColdRooms(kind, start_c=21, **settings).live(1, dirty_evenings)[0]
        return heat_kw @ dirty_evenings(HOURS[:48])

    assert emitted({"carbon": {}}) == emitted({})
    assert emitted({"carbon": {"price_per_kg": 3}}) < 0.9 * emitted({})


@pytest.mark.parametrize("term", [evening_limit, evening_limit_in_each_room])
@pytest.mark.parametrize("kind", KINDS)
def test_a_users_term_moves_heat_out_of_the_evening(kind, term):
    free_kw, heat_kw = (ColdRooms(kind, terms=t, start_c=21).live(1)[0] for t in ([], [term]))
    assert free_kw[EVENING[:48]].mean() > 4
    assert heat_kw[EVENING[:48]].mean() < 2


@pytest.mark.parametrize("kind", ["on/off", "modulating", "thermostats"])
def test_a_users_term_on_the_rooms_temperature_acts_beside_comfort(kind):
    def cool_bedroom(steps):
        is_bedroom = np.array([[zone == "a"] for zone in steps.zones])
        return [gotl.Distance("room_c", high=19, weight=100 * is_bedroom)]

    room_c = ColdRooms(kind, terms=[cool_bedroom]).live(1)[1][-24:].mean(axis=0)
    assert room_c == pytest.approx([19, 21, 21, 21], abs=0.35)


def test_a_range_that_holds_in_one_far_step_is_planned_for():
    def cool_at_half_past_four(steps):
        return [gotl.Distance("room_c", 0, np.where(steps.hour == 4.5, 20, 30), weight=1e3)]

    plan = ColdRooms("modulating", terms=[cool_at_half_past_four], start_c=21).step()["a"].plan
    assert plan.room_c[8] == pytest.approx(20, abs=0.05)


def test_on_off_rooms_that_share_a_limit_still_pay_for_each_open_step():
    def small_steps(steps):
        return [gotl.Distance("heat_kw", high=2, weight=1e3)]

    house = ColdRooms("on/off", terms=[small_steps, evening_limit], start_c=21)
    house.time = house.time.replace(hour=16)
    assert not house.live(0.2)[0].any()


def test_one_wild_reading_of_the_meter_is_no_peak():
    house = ColdRooms("modulating", prices={"peak_per_kw": 300})
    for step in range(12):
        house.step(meters={"heat_kw": 5000.0 if step == 9 else 5 + 0.01 * step})
    assert 5 < house.mpc.state()["terms"]["peak"]["peak_kw"] < 16


def test_the_peak_so_far_is_free_survives_a_restart_and_is_forgotten_in_a_new_month():
    house = ColdRooms("modulating", prices={"peak_per_kw": 300})
    peak_kw = house.live(1)[0].max()
    saved = json.loads(json.dumps(house.mpc.state()))
    assert saved["terms"]["peak"]["peak_kw"] == pytest.approx(peak_kw)
    house.mpc = house.controller()
    house.mpc.restore(saved)
    house.room_c -= 0.3
    assert house.live(0.1)[0].max() == pytest.approx(peak_kw, rel=0.01)
    house.live(1.2)
    assert house.mpc.state()["terms"]["peak"]["month"] == "2027-02"
    assert house.mpc.state()["terms"]["peak"]["peak_kw"] < 0.9 * peak_kw


def test_each_month_is_charged_for_its_own_highest_step():
    bought_kw = np.array([3.0, 5.0, 4.0, 2.0, 1.0, 2.5])
    one = np.ones((1, 6))
    steps = gotl.Steps(datetime(2027, 1, 31, 22, 30), 0.5, ("a",), *[one] * 8)
    charged = sum(cost.value(bought_kw) for cost in Peak(10, 30).costs(steps))
    assert charged.tolist() == [30, 20, 0, 20, 0, 5]


def test_a_forecast_without_intensities_is_named_as_a_fault():
    assert NO_CARBON in ColdRooms("on/off", carbon={"price_per_kg": 1}).step()["a"].faults


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (3.0, "gives 3.0, but a cost must be a gotl.Linear"),
        (gotl.Linear("bought_kwh", 1), "Did you mean 'bought_kw'"),
        (gotl.Linear("bought_kw", [1, 2]), r"does not fit bought_kw.*\[1, 13\]"),
        (gotl.Linear("house_heat_kw", np.ones((4, 13))), r"by \[step\], here of the shape \[13\]"),
        (gotl.Linear("room_c", np.nan), "`price` that is NaN"),
        (gotl.Distance("room_c", weight=-1), "negative `weight`"),
        (gotl.Distance("room_c", 22, 20), "gives an empty range"),
    ],
)
def test_a_mistake_in_a_users_term_is_named(cost, message):
    with pytest.raises(gotl.RunError, match=f"The term own .*{message}"):
        ColdRooms("on/off", terms=[lambda steps: [cost]]).step()


@pytest.mark.parametrize("weight", [1e4, 1e9])
@pytest.mark.parametrize("mpc", [{}, {"track": "band", "horizon": 96}], ids=["dense", "sparse"])
def test_a_cost_that_is_never_paid_changes_no_plan_however_large_it_is(weight, mpc):
    def plan(terms):
        house = WaterHouse()
        controller = house.controller(mpc | {"kappa": 1.3}, terms=terms)
        return house.ask(controller, price=0.3)["a"].plan

    never = OwnTerm(
        "never", lambda steps: [gotl.Distance("house_heat_kw", high=100, weight=weight)]
    )
    assert plan([never]).room_c == pytest.approx(plan([]).room_c, abs=0.01)
