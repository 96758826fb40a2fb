import math
from datetime import datetime

import numpy as np
import pytest

from gotl.config.controller import ControllerSettings
from gotl.control.sensing.forecast_reader import ForecastReader
from gotl.control.sensing.input_sensors import InputSensors, Jolts
from gotl.control.sensing.room_sensor import RoomSensor
from gotl.control.types import Forecast
from gotl.learning.equipment.water import water_drop_k
from service.slab_house import ZONE

SETTINGS = ControllerSettings()
GOOD = dict(zip(ZONE.columns[1:], (1.0, 45.0, 19.0, 2.0, 0.0, 1.0), strict=True))


@pytest.fixture
def sensors():
    sensors = InputSensors(ZONE, SETTINGS)
    assert sensors.read(GOOD) == {}
    return sensors


def faults(sensors, **changed):
    return list(sensors.read(GOOD | changed).values())


def room_faults(*readings, heated=False, gap=0):
    """After a good reading of 20 °C."""
    sensor, found = RoomSensor(SETTINGS), []
    sensor.read(20.0, heated=False, airing=False)
    sensor.age += gap
    for room_c in readings:
        sensor.read(room_c, heated, airing=False)
        found.append(sensor.fault.removeprefix("room_c "))
        assert sensor.fault or sensor.last_c == room_c
    return found


@pytest.mark.parametrize(
    ("name", "value", "fault"),
    [
        ("outdoor_c", None, "is missing"),
        ("outdoor_c", -127.0, "is out of range"),
        ("outdoor_c", 30.0, "jumped"),
        ("heating", 100.0, "is out of range"),
        ("solar_w", 1e5, "jumped"),
    ],
)
def test_a_bad_value_is_named_and_the_last_good_one_is_kept(sensors, name, value, fault):
    assert faults(sensors, **{name: value}) == [f"{name} {fault}"]
    assert sensors.values == GOOD


def test_a_bad_room_reading_is_named():
    assert room_faults(None, math.nan) == ["is missing"] * 2
    assert room_faults(math.inf, 85.0, -127.0) == ["is out of range"] * 3


def test_a_jump_is_believed_when_the_next_reading_agrees_and_has_moved():
    assert room_faults(15.0, 15.2) == ["jumped", ""]
    assert room_faults(15.0, 15.0, 15.0, 15.1) == ["jumped"] * 3 + [""]


def test_heating_explains_a_rise_but_not_a_fall():
    assert room_faults(24.0) == room_faults(16.0, heated=True) == ["jumped"]
    assert room_faults(24.0, heated=True) == [""]


def test_spikes_with_a_good_reading_between_them_do_not_confirm_each_other():
    assert room_faults(30.0, 20.1, 30.0) == ["jumped", "", "jumped"]


def test_any_room_temperature_but_a_dead_sensors_is_believed_after_a_long_gap():
    assert room_faults(9.0, gap=48) == [""]
    assert room_faults(0.0, gap=48) == ["jumped"]


def test_a_sun_that_stops_setting_is_stuck_but_a_constant_gain_is_not(sensors):
    constant = InputSensors(ZONE, SETTINGS)
    for _ in range(13):
        seen = [faults(one, solar_w=500.0) for one in (sensors, constant)]
    assert seen == [["solar_w is stuck"], []]


def test_large_windows_may_bring_large_jumps_of_the_sun(sensors):
    assert [faults(sensors, solar_w=w) for w in (8e3, 3e4, 0.0, 9e4)] == [[]] * 4


def test_a_sudden_change_is_a_jolt_only_in_a_calm_room():
    calm, lively = Jolts(SETTINGS), Jolts(SETTINGS)
    for _ in range(48):
        calm.is_jolt(0.1, switched=False)
        lively.is_jolt(1.0, switched=False)
    assert calm.is_jolt(2.0, switched=False)
    assert not lively.is_jolt(2.0, switched=False)


def test_impossible_forecast_values_are_named_and_filled_in():
    given = Forecast.of({"setpoint_c": [20, 70], "outdoor_c": [1, 2], "price": [-3]})
    whole, wrong = ForecastReader(ZONE, SETTINGS).read(given, datetime(2026, 1, 1), GOOD)
    assert wrong == ("the forecast of setpoint_c is out of range",)
    np.testing.assert_equal(
        np.column_stack([*whole.series.values()])[:3], [[20, -3, 1, 1, 0], *[[20, -3, 1, 2, 0]] * 2]
    )


def test_the_drop_of_the_water_comes_from_its_temperatures_or_else_from_the_heat():
    assert water_drop_k({"inlet_c": 45, "outlet_c": 35, "heat_kw": 1, "heating": 1}, 0.25) == 10
    assert water_drop_k({"heat_kw": 1, "heating": 0.5}, 0.25) == 8
    assert math.isnan(water_drop_k({"inlet_c": 30, "outlet_c": 45}, 0.25))
    assert math.isnan(water_drop_k({}, 0.25))
