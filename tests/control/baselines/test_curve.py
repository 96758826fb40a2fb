import math
from datetime import datetime

import pytest

from gotl.config.baselines import CurveSettings
from gotl.control.baselines.curve import HeatingCurve
from gotl.control.baselines.thermostat import RoomThermostats
from gotl.control.types import Forecast, Measurement
from gotl.core.actuators import SUPPLY
from gotl.core.signals import HEATING, Zone


def supplies_c(outdoors_c, price=(1, 1), **own):
    settings = CurveSettings(**{"cold_c": 40, "mild_c": 30, "mean_h": 0} | own)
    zones = [Zone("z", (HEATING,))]
    rooms = RoomThermostats(zones, settings, 1.0)
    controller = HeatingCurve(rooms, zones, rooms.target_c, settings, SUPPLY, 1.0)
    series = {"setpoint_c": [21, 21], "presence": [1, 1], "price": price}
    forecast = {"z": Forecast.of(series | {"outdoor_c": outdoors_c[:1] * 2})}
    readings = ({"z": {"room_c": 20, "outdoor_c": one}} for one in outdoors_c)
    decisions = (controller.step(Measurement(datetime(2009, 11, 6), z), forecast) for z in readings)
    return [one["z"].commands["supply_c"] for one in decisions]


def test_the_supply_follows_the_line_within_its_bounds_and_holds_without_a_reading():
    assert supplies_c([-10, 0, None, 10, 60]) == [40, 35, 35, 30, SUPPLY.low]


def test_a_step_outdoors_arrives_with_the_time_constant():
    assert supplies_c([10] + [-10] * 12, mean_h=12)[-1] == pytest.approx(40 - 10 / math.e)


def test_the_timer_makes_warmer_water_in_cheap_hours():
    assert supplies_c([0], (1, 2), timer_supply_k=8) == [39]
    assert supplies_c([0], (2, 1), timer_supply_k=8) == [31]
