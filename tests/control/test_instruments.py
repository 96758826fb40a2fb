"""Homes whose heat does not arrive, or whose instruments are coarse, in closed loop over days."""

import copy
import functools
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from control.random_homes import (
    DAY,
    FAULTS,
    LOW_C,
    Fault,
    Home,
    always,
    during,
    lived,
    silent_cold_h,
)
from control.random_rooms import Room
from gotl.control import consumption
from gotl.control.safety.guard import STAYS_COLD
from gotl.control.sensing.delivery import COLD_SUPPLY, METER_STUCK, NOT_FELT, NOT_METERED
from gotl.control.sensing.room_sensor import STUCK
from gotl.control.types import Forecast, Measurement

pytestmark = pytest.mark.slow
RADIATORS, FLOOR, TWO_ROOMS = 0, 3, 1  # seeds
BOTH = ("heat_kw", "electricity_kw")


@functools.cache
def _at_day_3(seed, meters):
    home = Home(seed, meters)
    mpc = home.controller()
    home.live(mpc, 3)
    return home, mpc.state()


def from_day_3(seed, meters, days, faults):
    home, saved = _at_day_3(seed, meters)
    home = copy.deepcopy(home)
    mpc = home.controller()
    mpc.restore(saved)
    return home.live(mpc, days - 3, faults), mpc


@functools.cache
def sound(seed, meters):
    return from_day_3(seed, meters, 8, always())


def gain_k(mpc):
    return mpc.final_models()["0"].pulse_response_k(12).sum()


def assert_as_without(log, seed, meters, first_day, more=0.03, within_k=0.5):
    ours, theirs = log.days(first_day, 8), sound(seed, meters)[0].days(first_day, 8)
    assert np.abs(ours.room_c.mean(axis=0) - theirs.room_c.mean(axis=0)).max() < within_k
    assert ours.kwh.sum() < (1 + more) * theirs.kwh.sum()


def named(log):
    return {fault for faults in log.faults for fault in faults}


@pytest.mark.parametrize("seed", [RADIATORS, FLOOR, TWO_ROOMS])
def test_two_days_after_a_dry_radiator_the_room_is_as_without(seed):
    log, _ = from_day_3(seed, (), 8, FAULTS["dry radiator"])
    assert all(NOT_FELT in faults for faults in log.days(3.5, 5).faults)
    assert named(log.days(3)) == {NOT_FELT, STAYS_COLD}
    assert not named(log.days(7))
    assert_as_without(log, seed, (), 6, more=0.15)  # the walls are still being warmed
    assert_as_without(log, seed, (), 7, more=0.07)  # heat shifts between single days
    assert log.days(7).room_c.min() > LOW_C - 0.1
    assert not named(sound(seed, ())[0].days(1))


def test_a_dry_radiator_teaches_nothing():
    def learned(days):
        mpc = from_day_3(RADIATORS, (), days, FAULTS["dry radiator"])[1]
        return mpc.state()["zones"]["0"]["learner"]["predictor"]

    assert learned(3.1) == learned(5)


def test_a_radiator_that_is_dry_from_the_first_day_is_not_learned_either():
    log, _ = lived(TWO_ROOMS, "dry from the start", (), days=5)
    assert NOT_FELT in named(log)
    assert log.days(4).room_c.min() > 20.2


@pytest.mark.parametrize("size", [0.5, 0.3])
def test_a_heater_that_is_weak_is_learned(size):
    home = Home(RADIATORS, (), size)
    log = home.live(mpc := home.controller(), 8)
    assert gain_k(mpc) < (size + 0.2) * gain_k(sound(RADIATORS, ())[1])
    assert NOT_FELT not in named(log.days(6))


@pytest.mark.parametrize("meters", [("heat_kw",), ("electricity_kw",)])
def test_a_meter_tells_of_an_outage_and_the_supply_comes_down_after_it(meters):
    log, _ = from_day_3(FLOOR, meters, 8, FAULTS["heat pump out"])
    assert all(NOT_METERED in faults for faults in log.days(4.2, 5).faults)
    assert_as_without(log, FLOOR, meters, 6, more=0.05)  # the walls are still being warmed


@pytest.mark.parametrize(("fault", "more"), [("blocked twice a day", 0.1), ("hot water", 0.05)])
def test_daily_interruptions_cost_little_and_leave_the_model_sound(fault, more):
    log, mpc = from_day_3(FLOOR, BOTH, 8, FAULTS[fault])
    assert_as_without(log, FLOOR, BOTH, 5, more, within_k=0.2)
    assert gain_k(mpc) > 0.8 * gain_k(sound(FLOOR, BOTH)[1])
    assert named(log.days(3)) <= ({NOT_METERED} if "blocked" in fault else set())


@pytest.mark.parametrize("thermometer", ["missing", "frozen"])
def test_a_blind_room_gets_the_usual_heat_at_the_usual_supply(thermometer):
    log, _ = from_day_3(TWO_ROOMS, (), 8, always(thermometer=thermometer))
    assert_as_without(log, TWO_ROOMS, (), 3, 0.07)
    assert log.days(5).supply_c.max() < 40


def test_a_frozen_thermometer_is_named_once_the_room_should_have_moved():
    log, _ = from_day_3(RADIATORS, (), 5, always(thermometer="frozen"))
    assert STUCK in log.faults[-1]


@pytest.mark.parametrize("meters", [BOTH, ("electricity_kw",)])
def test_meters_of_whole_kwh_teach_the_same_as_fine_ones(meters):
    log, mpc = lived(FLOOR, "meters in whole kWh", meters, days=8)
    assert mpc.source.electricity.base_kw < 0.15
    assert_as_without(log, FLOOR, meters, 3, 0.02)
    assert not named(log.days(1))


def test_a_meter_that_reports_every_two_hours_is_not_taken_for_an_outage():
    log, _ = lived(207, "meters every two hours")
    assert log.days(7).cold_k2 < 0.02
    assert not named(log.days(1))


def test_a_meter_that_stops_counting_is_found_out_and_leaves_the_accounts():
    log, mpc = from_day_3(FLOOR, BOTH, 8, FAULTS["meters frozen"])
    assert log.faults[-1] == (METER_STUCK,)
    assert_as_without(log, FLOOR, BOTH, 4)
    used = consumption.used(
        mpc.source, mpc.zones, Measurement(mpc.time, {}, dict.fromkeys(BOTH, 0.0)), False
    )
    assert used.basis == "valves"
    assert used.energy_kwh > 0


def test_heat_that_did_not_arrive_is_not_booked():
    _, mpc = from_day_3(RADIATORS, (), 4, FAULTS["dry radiator"])
    assert mpc.zones["0"].valve.on
    assert consumption.used(mpc.source, mpc.zones, Measurement(mpc.time, {}), False).energy_kwh == 0


@pytest.mark.parametrize("fault", ["thermometer in 0.5 K", "thermometer on change"])
def test_a_coarse_thermometer_costs_next_to_nothing(fault):
    log, _ = lived(FLOOR, fault, BOTH, days=8)
    assert_as_without(log, FLOOR, BOTH, 3, within_k=0.25)
    assert log.days(3).cold_k2 < 0.02
    assert not named(log.days(1))


def test_a_room_that_stays_cold_for_any_reason_has_a_fault():
    home = Home(FLOOR, (), size=0.25)
    log = home.live(home.controller(), 4)
    assert (log.days(0).room_c < 18.5).sum() > DAY / 2
    assert silent_cold_h(log) <= 1.5


@pytest.mark.parametrize("predictor", ["gotl", "bayes", "target"])
@pytest.mark.parametrize("kind", [(4, 8, 0.05, 2, 155), (6, 40, 0.3, 5, 400)])
def test_a_heater_that_adds_15_k_in_a_step_holds_its_room(kind, predictor):
    heated, unheated = Room(*kind), Room(*kind)
    heated.advance(1.0)
    unheated.advance(0.0)
    assert heated.room_c - unheated.room_c == pytest.approx(15, abs=1)
    room = Room(*kind)
    life = room.live(room.controller(predictor=predictor, mpc={"heating": "modulating"}), 72)
    error_k = np.array(life.room_c) - 21
    assert np.abs(error_k).max() < 3.5
    assert np.abs(error_k[DAY:]).max() < 3
    assert (error_k**2).mean() < 1
    assert not any("diverges" in decision.reason for decision in life.decisions[DAY:])


def test_a_controller_restored_before_every_step_of_faults_equals_one_that_never_stopped():
    home = Home(TWO_ROOMS, BOTH)
    steady = home.controller()
    wrong = [{}, {"water": 0}, {"tank": 0.7}, {"source_off": True}, {"meters_frozen": True}]
    wrong += [{"meter_step_kwh": 1.0}, {"thermometer": "missing"}]
    for step in range(14 * len(wrong)):
        fault = Fault(room_step_k=0.5, **wrong[step // 14])
        restored = home.controller()
        restored.restore(json.loads(json.dumps(steady.state(), allow_nan=False)))
        copy.deepcopy(home).ask(restored, fault)
        home.live(steady, 1 / DAY, lambda day, fault=fault: fault)
        assert restored.state() == steady.state()


_VALUES = st.none() | st.floats() | st.floats(0, 60) | st.just(0.0)


@given(
    st.lists(st.tuples(*[_VALUES] * 6), min_size=1, max_size=10),
    st.sampled_from(["planned", "fixed"]),
)
def test_whatever_the_meters_say_gets_an_answer_and_leaves_a_state_that_loads(steps, supply):
    home = Home(RADIATORS, BOTH)
    mpc = home.controller(supply=supply, horizon=4)
    for *of_room, heat_kw, electricity_kw in steps:
        home.live(mpc, 1 / DAY)
        home.means[0] |= zip(("heating", "inlet_c", "outlet_c", "heat_kw"), of_room, strict=True)
        home.house = {"heat_kw": heat_kw, "electricity_kw": electricity_kw}
    assert 0 <= home.ask(mpc, Fault())["0"].heating <= 1
    saved = json.loads(json.dumps(mpc.state(), allow_nan=False))
    home.controller(supply=supply, horizon=4).restore(saved)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20, 26))
def test_a_random_home_recovers_from_one_fault_after_another(seed):
    def faults(day):
        spells = during(2, 3, water=0)(day), during(4, 4.5, source_off=True)(day)
        return Fault(spells[0].water, spells[1].source_off, room_step_k=0.5, meter_step_kwh=1.0)

    home = Home(seed)
    log, twin = home.live(home.controller(), 9, faults), lived(seed, "no fault", days=9)[0]
    assert silent_cold_h(log) <= 1.5
    assert log.days(6.5).cold_k2 < 0.05
    assert log.days(6.5).kwh.sum() < 1.08 * twin.days(6.5).kwh.sum()


@pytest.mark.parametrize("wrong", [{"water": 0}, {"meters_frozen": True}])
def test_a_blind_room_does_not_overheat_to_make_up_for_denied_heat(wrong):
    def faults(day):
        lasts = day < 4 or "meters_frozen" in wrong
        return Fault(thermometer="missing" if day >= 3.1 else "sound", **(wrong if lasts else {}))

    log, _ = from_day_3(RADIATORS, () if "water" in wrong else BOTH, 8, faults)
    assert np.abs(log.days(7).room_c - 21).max() < 2


def test_an_electricity_meter_that_sticks_beside_a_heat_meter_leaves_the_accounts():
    home, saved = copy.deepcopy(_at_day_3(FLOOR, BOTH))
    (mpc := home.controller()).restore(saved)
    for _ in range(12):
        home.house["electricity_kw"] = 0.0
        log = home.live(mpc, 1 / DAY)
    assert log.faults[-1] == (METER_STUCK,)
    assert consumption.used(mpc.source, mpc.zones, Measurement(mpc.time, {}), False).basis == "heat"


def test_a_coarse_meter_of_a_room_that_starts_with_nothing_leaves_a_state_that_loads():
    home = Home(RADIATORS, ())
    mpc = home.controller(supply="fixed")
    for heating, heat_kw in ((0, 0), (0, 0), (0.04, 2), (0.06, 0)):
        home.means[0] = {"heating": heating, "heat_kw": heat_kw}
        home.live(mpc, 1 / DAY)
    assert 0 < mpc.zones["0"].learner.emitter.full_kw < 0.1
    home.controller(supply="fixed").restore(mpc.state())


def test_a_supply_that_is_cut_within_a_step_is_not_taken_for_hot_water():
    home, saved = copy.deepcopy(_at_day_3(FLOOR, BOTH))
    (mpc := home.controller()).restore(saved)
    home.ask(mpc, Fault())
    for setpoint_c in (26, 15):
        forecast = Forecast.of(home.forecast() | {"setpoint_c": [setpoint_c]})
        mpc.revise(Measurement(mpc.time, {}), {"0": forecast})
    home.advance([0.9], 43, Fault())
    home.ask(mpc, Fault())
    assert mpc.zones["0"].learner.delivery.tank_share == 0


def test_a_supply_that_stays_cold_is_named():
    home, saved = copy.deepcopy(_at_day_3(RADIATORS, ()))
    (mpc := home.controller()).restore(saved)
    for _ in range(12):
        home.means[0]["inlet_c"] = 20.0
        log = home.live(mpc, 1 / DAY, always(source_off=True))
    assert COLD_SUPPLY in log.faults[-1]


def test_a_radiator_that_was_partly_blocked_is_as_before_after_its_repair():
    log, mpc = from_day_3(RADIATORS, (), 8, during(3, 5, water=0.08))
    assert log.days(4, 5).room_c.max() < 19.5
    assert_as_without(log, RADIATORS, (), 7)
    assert gain_k(mpc) > 0.7 * gain_k(sound(RADIATORS, ())[1])


def test_pulses_of_a_least_output_that_is_too_much_swing_about_the_set_point():
    room, mpc = Room(4, 8, 0.05, 2, 155), Home(RADIATORS).settings()["mpc"] | {"supply": "fixed"}
    life = room.live(room.controller(predictor="bayes", mpc=mpc | {"kappa": 100}), 72)
    assert set(life.heating[DAY:]) >= {0, 1 / 6}
    assert ((np.array(life.room_c[DAY:]) - 21) ** 2).mean() < 1


@pytest.mark.parametrize("meters", [BOTH, ("heat_kw",), ()])
def test_a_meter_that_is_left_out_is_like_one_sent_as_null(meters):
    def state(nulls):
        home = Home(RADIATORS, meters)
        mpc = home.controller()
        for step in range(12):
            home.house = nulls | ({} if step in (0, 6) else home.house)
            home.live(mpc, 1 / DAY)
        return json.dumps(mpc.state())

    assert state({}) == state(dict.fromkeys(BOTH))
