import math

import numpy as np
import pytest

from gotl.config.controller import ControllerSettings
from gotl.control.sensors import ForecastScreen, Jolts, Sensors, water_drop_k
from gotl.control.types import Forecast
from service.slab_house import ZONE

SETTINGS = ControllerSettings()
GOOD = dict(zip(ZONE.columns, (20.0, 1.0, 45.0, 19.0, 2.0, 0.0, 1.0), strict=True))


@pytest.fixture
def sensors():
    sensors = Sensors(ZONE, SETTINGS)
    assert sensors.read(GOOD) == {}
    return sensors


def faults(sensors, **changed):
    return list(sensors.read(GOOD | changed).values())


@pytest.mark.parametrize(
    ("name", "value", "fault"),
    [
        ("room_c", None, "is missing"),
        ("room_c", math.nan, "is missing"),
        ("room_c", math.inf, "is out of range"),
        ("room_c", 85.0, "is out of range"),
        ("room_c", 24.0, "jumped"),
        ("outdoor_c", -127.0, "is out of range"),
        ("outdoor_c", 30.0, "jumped"),
        ("heating", 100.0, "is out of range"),
        ("solar_w", 1e5, "jumped"),
    ],
)
def test_a_bad_value_is_named_and_the_last_good_one_is_kept(sensors, name, value, fault):
    assert faults(sensors, **{name: value}) == [f"{name} {fault}"]
    assert sensors.values == list(GOOD.values())


def test_a_jump_is_believed_when_the_next_reading_repeats_it(sensors):
    assert faults(sensors, room_c=15.0) == ["room_c jumped"]
    assert faults(sensors, room_c=15.2) == []
    assert sensors.values[0] == 15.2


def test_spikes_with_a_good_reading_between_them_do_not_confirm_each_other(sensors):
    seen = [faults(sensors, room_c=room_c) for room_c in (30.0, 20.1, 30.0)]
    assert seen == [["room_c jumped"], [], ["room_c jumped"]]


def test_any_room_temperature_is_believed_after_a_long_gap(sensors):
    sensors.skip(48)
    assert faults(sensors, room_c=9.0) == []


def test_a_room_reading_is_stuck_after_six_hours_and_until_it_moves(sensors):
    assert [faults(sensors) for _ in range(13)] == [[]] * 11 + [["room_c is stuck"]] * 2
    assert faults(sensors, room_c=20.1) == []


def test_a_sun_that_stops_setting_is_stuck_but_a_constant_gain_is_not(sensors):
    constant = Sensors(ZONE, SETTINGS)
    for step in range(13):
        seen = [faults(one, room_c=20 + step / 10, solar_w=500.0) for one in (sensors, constant)]
    assert seen == [["solar_w is stuck"], []]


def test_large_windows_may_bring_large_jumps_of_the_sun(sensors):
    assert [faults(sensors, solar_w=w) for w in (8e3, 3e4, 0.0, 9e4)] == [[]] * 4


def test_a_sudden_change_is_a_jolt_only_in_a_calm_room_that_nobody_entered():
    calm, lively = Jolts(ZONE, SETTINGS), Jolts(ZONE, SETTINGS)
    before = list(GOOD.values())
    for _ in range(48):
        calm.is_jolt(before, [20.1, *before[1:]])
        lively.is_jolt(before, [21.0, *before[1:]])
    assert calm.is_jolt(before, [22.0, *before[1:]])
    assert not calm.is_jolt(before, [22.0, *before[1:-1], 0.0])
    assert not lively.is_jolt(before, [22.0, *before[1:]])


def test_impossible_forecast_values_become_unknown():
    screen, good = ForecastScreen(ZONE), Forecast.of({"outdoor_c": [1, 2], "price": [-3]})
    assert screen.read(good) == (good, ())
    believed, wrong = screen.read(Forecast.of({"setpoint_c": [21, 70], "outdoor_c": [1, 2]}))
    assert wrong == ("the forecast of setpoint_c is out of range",)
    np.testing.assert_equal(believed.values, [[21, 1], [np.nan, 2]])


def test_the_drop_of_the_water_comes_from_its_temperatures_or_else_from_the_heat():
    assert water_drop_k({"inlet_c": 45, "outlet_c": 35, "heat_kw": 1, "heating": 1}, 0.25) == 10
    assert water_drop_k({"heat_kw": 1, "heating": 0.5}, 0.25) == 8
    assert math.isnan(water_drop_k({"inlet_c": 30, "outlet_c": 45}, 0.25))
    assert math.isnan(water_drop_k({}, 0.25))
