"""The controller in rooms unlike the shipped house, in closed loop wherever that can show it."""

import copy
import math

import numpy as np
import pytest

from control.random_rooms import CEILING_C, Room, breaches, excess_k
from gotl.control.safety.guard import Limit
from gotl.control.sensing.room_sensor import FAHRENHEIT, JUMPED, STUCK

both_predictors = pytest.mark.parametrize("predictor", ["gotl", "bayes"])
LIGHT = {"air_h": 4, "walls_h": 8, "emitter_h": 0.05, "coupling": 2, "full_k": 70}
FLOOR = {"air_h": 12, "walls_h": 70, "emitter_h": 3, "coupling": 7, "full_k": 42}


def settled(kind=FLOOR, hours=72, **settings):
    room = Room(**kind)
    mpc = room.controller(**settings)
    room.live(mpc, hours)
    return room, mpc


def reads(**measured):
    return lambda room: (measured, {})


def is_told(**forecast):
    return lambda room: ({}, forecast)


def answers(readings, forecast=None, outdoor_c=2, **settings):
    """Decisions on given readings, whatever the heating does."""
    room, decisions = Room(mean_outdoor_c=outdoor_c), []
    mpc = room.controller(**settings)
    for room_c in readings:
        decisions.append(room.ask(mpc, {"room_c": room_c}, forecast))
        room.advance(decisions[-1].heating)
    return decisions


@both_predictors
@pytest.mark.parametrize("seed", [0, 1, 2, 29, 34, 44, 65, 112, 185])
def test_a_random_room_swings_little_more_than_under_a_thermostat(seed, predictor):
    assert max(excess_k(seed, predictor, days=4)) < 1.5


@both_predictors
@pytest.mark.parametrize("seed", [3, 4, 5, 36, 60, 65, 111, 113, 127])
def test_no_fault_heats_above_the_ceiling_or_lets_a_room_freeze(seed, predictor):
    assert breaches(seed, predictor) == []


@pytest.mark.parametrize("rise_k", [3.5, 5, 9])
def test_a_rise_that_goes_on_is_believed_and_ends_the_heating(rise_k):
    readings = [19 + rise_k * step for step in range(4)]
    decisions = answers(readings)
    assert [d.heating for d, c in zip(decisions, readings, strict=True) if c > 24] in (
        [0, 0],
        [0, 0, 0],
    )
    assert not any(decision.faults for decision in decisions[2:])


def test_a_warm_reading_in_doubt_ends_the_heating_and_a_frosty_one_starts_it():
    warm, frosty = answers([17, 17.1, 35])[-1], answers([23, 23.1, 3])[-1]
    assert (warm.heating, warm.faults) == (0, (JUMPED,))
    assert (frosty.heating, frosty.faults) == (1, (JUMPED,))


@pytest.mark.parametrize("step_minutes", [15, 30, 60])
def test_the_filter_learns_how_fast_a_light_room_moves(step_minutes):
    room, mpc = settled(LIGHT | {"step_minutes": step_minutes}, hours=24)
    life = room.live(mpc, 48)
    assert np.abs(np.diff(life.room_c)).max() > step_minutes / 10
    assert not life.faults


@pytest.mark.parametrize(
    ("settings", "setpoint_c", "ceiling_c"),
    [({}, 21, 26), ({}, 25, 28), ({"guard": {"maximum_c": 23}}, 21, 23)],
)
def test_being_paid_to_heat_fills_the_room_to_its_ceiling_only(settings, setpoint_c, ceiling_c):
    room, mpc = settled(**settings)
    life = room.live(mpc, 96, is_told(presence=0, price=-0.001, setpoint_c=setpoint_c))
    assert ceiling_c - 1 < max(life.room_c) < ceiling_c + 0.5
    plans = [d.plan for d in life.decisions if d.plan and d.plan.heating.any()]
    assert np.median([plan.room_c.max() for plan in plans]) <= ceiling_c


def test_a_hot_room_is_neither_heated_nor_planned_to_be():
    for decision in answers([45, 44.9, 44.8], {"presence": 0, "price": -0.001}):
        assert decision.heating == 0
        assert decision.plan is None or not decision.plan.heating.any()


def test_the_limits_outrank_the_minimum_times():
    slow = {"mpc": {"min_on_steps": 12, "min_off_steps": 12}}
    rising = answers([19, 21.5, 24, 26.5], **slow)
    assert [decision.heating for decision in rising] == [1, 1, 1, 0]
    falling = answers([19, 21.5, 24, 26.5, 24, 21.5, 19, 17, 15], **slow)
    assert [decision.heating for decision in falling[-2:]] == [0, 1]


@pytest.mark.parametrize("later", [26.0, None])
@pytest.mark.parametrize("outdoor_c", [2, 12])
def test_a_room_last_seen_warm_is_not_heated_by_the_weather(later, outdoor_c):
    decisions = answers([26.0] * 2 + [later] * 46, outdoor_c=outdoor_c)
    assert not any(decision.heating for decision in decisions)


def test_a_room_whose_sensor_died_while_warm_does_not_freeze():
    room = Room(room_c=26, mean_outdoor_c=-8)
    mpc = room.controller()
    room.live(mpc, 0.5)
    life = room.live(mpc, 24 * 7, reads(room_c=None))
    assert min(life.room_c) > 5
    assert life.room_c[-1] > 17


def test_a_steady_reading_in_mild_weather_is_not_a_fault():
    assert not any(decision.faults for decision in answers([26.0] * 48, outdoor_c=22))


@both_predictors
@pytest.mark.parametrize("step_k", [0.5, 1])
def test_a_coarse_sensor_in_a_steady_room_is_not_a_fault(predictor, step_k):
    room = Room(**FLOOR)
    mpc = room.controller(predictor=predictor)
    life = room.live(mpc, 120, lambda room: ({"room_c": step_k * round(room.room_c / step_k)}, {}))
    assert not life.faults


@pytest.mark.parametrize("kind", [FLOOR, LIGHT])
@pytest.mark.parametrize("stuck_c", [19.5, 22.5])
def test_a_reading_that_should_have_moved_is_stuck(kind, stuck_c):
    room, mpc = settled(kind)
    life = room.live(mpc, 72, reads(room_c=stuck_c))
    assert life.decisions[-1].faults[0] in (STUCK, JUMPED)
    assert np.mean(life.room_c[-48:]) == pytest.approx(21, abs=2.5)


@pytest.mark.parametrize("dead", [[0.0], [10.0], [-5.0], [0.1, 0.2, 0.0]])
def test_a_sensor_that_falls_and_stays_remains_a_fault(dead):
    room, mpc = settled()
    life = room.live(mpc, 72, lambda room: ({"room_c": dead[room.step % len(dead)]}, {}))
    assert all(decision.faults == (JUMPED,) for decision in life.decisions)
    assert life.decisions[-1].reason == Limit.BLIND
    assert np.abs(np.array(life.room_c) - 21).max() < 1.5
    assert not room.live(mpc, 2).faults


@pytest.mark.parametrize("readings", [np.linspace(63, 58, 24), np.linspace(58, 45, 24)])
def test_fahrenheit_is_named_and_the_room_is_heated(readings):
    decisions = answers(readings.tolist())
    assert all(FAHRENHEIT in decision.faults for decision in decisions)
    assert all(decision.decided_by == "guard" for decision in decisions)
    assert np.mean([decision.heating for decision in decisions]) > 0.3


def test_a_house_that_switches_to_fahrenheit_stays_near_its_set_point():
    def fahrenheit(room):
        return {"room_c": 32 + 1.8 * room.room_c, "outdoor_c": 32 + 1.8 * room.outdoor_c()}, {}

    room, mpc = settled()
    assert np.abs(np.array(room.live(mpc, 72, fahrenheit).room_c) - 21).max() < 2.5


@pytest.mark.parametrize("night_c", [14, 10])
def test_a_low_night_set_point_is_obeyed_and_the_morning_is_heated_for(night_c):
    comfort = {"schedule": {"06:00": 21, "22:00": night_c}}
    room, mpc = settled({"walls_h": 12, "mean_outdoor_c": -4, "full_k": 55}, comfort=comfort)
    life = room.live(mpc, 48)
    assert min(life.room_c) < 17
    assert all(decision.decided_by == "mpc" for decision in life.decisions[:12])
    assert life.room_c[12] > min(life.room_c[:12]) + 1  # at 06:00


@pytest.mark.parametrize(("setpoint_c", "floor_c"), [(21, 16), (14, 12), (6, 5)])
def test_whenever_the_guard_says_too_cold_it_heats(setpoint_c, floor_c):
    room = Room(walls_h=10, mean_outdoor_c=-6, full_k=50)
    life = room.live(room.controller(mpc={"kappa": 0}), 72, is_told(setpoint_c=setpoint_c))
    cold = [decision.heating for decision in life.decisions if decision.reason == Limit.COLD]
    assert cold
    assert all(cold)
    assert floor_c - 1 < min(life.room_c) < floor_c


@pytest.mark.parametrize(("price", "kappa"), [(120, 100), (30, 100), (1, 0.01)])
def test_a_cost_that_outweighs_kappa_is_named_with_a_kappa_that_fits(price, kappa):
    (fault,) = answers([20.5], {"price": price}, mpc={"kappa": kappa})[0].faults
    assert fault.startswith("cost outweighs κ")
    fitting = float(fault.split("about ")[1].split()[0])
    room = Room(**FLOOR)
    life = room.live(room.controller(mpc={"kappa": fitting}), 72, is_told(price=price))
    assert not life.faults
    assert min(life.room_c[96:]) > 20.3


def test_the_last_days_prices_stand_in_when_prices_stop():
    def tariff(room):
        hours = (room.hours + np.arange(13) / 2) % 24
        return {}, {"price": np.where(hours < 6, 0.1, 0.4).tolist()}

    room = Room(**FLOOR)
    mpc = room.controller(mpc={"kappa": 2})
    room.live(mpc, 48, tariff)
    twin_room, twin = copy.deepcopy(room), room.controller(mpc={"kappa": 2})
    twin.restore(mpc.state())
    without, with_prices = room.live(mpc, 24), twin_room.live(twin, 24, tariff)
    assert without.heating == with_prices.heating
    assert all("the last day's prices" in decision.faults[0] for decision in without.decisions)


@pytest.mark.parametrize(
    ("measured", "forecast", "replans"),
    [
        ({}, {}, False),
        ({}, {"setpoint_c": 24}, True),
        ({}, {"presence": 0}, True),
        ({"room_c": 18.5}, {}, True),
    ],
)
def test_a_change_on_a_plans_second_step_brings_a_new_plan(measured, forecast, replans):
    room, mpc = settled(hours=24.5)
    assert room.ask(mpc, measured, forecast).plan_step == (0 if replans else 1)


@pytest.mark.parametrize("kind", [FLOOR, {}])
def test_an_airing_pauses_heating_and_learning_and_brings_no_overshoot(kind):
    room, mpc = settled(kind, hours=74)
    calm = copy.deepcopy(room).live(copy_of(room, mpc), 12)
    airing = room.live(mpc, 0.5, reads(window_open=1))
    after = room.live(mpc, 12)
    assert (airing.heating, airing.decisions[0].reason) == ([0], Limit.WINDOW)
    assert after.room_c[0] < min(calm.room_c) - 2
    assert after.decisions[0].decided_by == "mpc"
    assert max(after.room_c) < max(calm.room_c) + 0.3
    assert not after.faults
    assert not any(decision.score for decision in after.decisions[:12])


def test_an_open_window_does_not_pause_frost_protection():
    room, mpc = settled({"full_k": 120, "mean_outdoor_c": -5}, hours=6)
    life = room.live(mpc, 72, reads(window_open=1))
    assert all(on for on, room_c in zip(life.heating, life.room_c, strict=True) if room_c < 5)
    assert not any(on for on, room_c in zip(life.heating, life.room_c, strict=True) if room_c > 6)
    assert min(life.room_c) < 5


def test_the_bare_controller_of_the_paper_has_no_ceiling():
    paid = {"presence": 0, "price": -1}
    assert answers([CEILING_C + 1], paid, mpc={"guard": False})[0].heating == 1


def test_water_temperatures_that_are_nan_leave_the_cost_to_the_heat_meter():
    states = []
    for water in ({}, {"inlet_c": math.nan, "outlet_c": math.nan}):
        room = Room()
        mpc = room.controller()
        room.live(mpc, 24, lambda room, water=water: ({"heat_kw": 7.0} | water, {}))
        states.append(mpc.state())
    assert states[0] == states[1]
    assert (
        states[0]["zones"]["room"]["learner"]["outlet"]
        != (Room().controller().state()["zones"]["room"]["learner"]["outlet"])
    )


def copy_of(room, mpc):
    twin = room.controller()
    twin.restore(mpc.state())
    return twin
