import math
from datetime import datetime

import pytest

from gotl.config.baselines import CurveSettings
from gotl.control.baselines.curve import HeatingCurve
from gotl.control.baselines.thermostat import RoomThermostats
from gotl.control.types import Forecast, Measurement
from gotl.core.actuators import SUPPLY, VALVE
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


def supply_c(rooms_c, open_loops="", presence=1, **own):
    """At 0 °C outdoors, where the line alone gives 35 °C. The zones are called a, b, c."""
    rooms_c = dict(zip("abc", rooms_c, strict=False))
    zones = [Zone(z, (HEATING,), actuators=() if z in open_loops else (VALVE,)) for z in rooms_c]
    settings = CurveSettings(cold_c=40, mild_c=30, **own)
    rooms = RoomThermostats(zones, settings, 1.0)
    controller = HeatingCurve(rooms, zones, rooms.target_c, settings, SUPPLY, 1.0)
    forecast = Forecast.of({"setpoint_c": [21, 21], "presence": [presence] * 2, "outdoor_c": [0]})
    measured = Measurement(datetime(2009, 11, 6), {z: {"room_c": c} for z, c in rooms_c.items()})
    return controller.step(measured, dict.fromkeys(rooms_c, forecast))["a"].commands["supply_c"]


@pytest.mark.parametrize(("share", "wanted_c"), [(1, 39), (0.5, 35), (0, 31)])
def test_room_influence_follows_the_coldest_room_or_the_mean(share, wanted_c):
    assert supply_c([20, 22, 24], room_gain=4, coldest_share=share) == wanted_c


def test_a_room_without_a_reading_has_no_influence():
    assert supply_c([None, math.nan, 22], room_gain=4) == 31
    assert supply_c([None], room_gain=4) == 35


def test_a_room_lacks_nothing_at_its_set_back():
    assert supply_c([19], presence=0, setback_k=2, room_gain=4) == 35


def test_a_set_back_reaches_an_open_loop_through_the_supply():
    # Water at 35 °C holds 21 °C at 0 °C. To hold 19 °C is to hold 21 °C at 2 °C, all 2 K cooler.
    assert supply_c([21, 21], "b", presence=0, setback_k=2) == 34 - 2
    assert supply_c([21, 21], "", presence=0, setback_k=2) == 35
