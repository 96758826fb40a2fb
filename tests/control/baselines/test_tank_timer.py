from datetime import datetime

from gotl.config.baselines import CurveSettings
from gotl.control.baselines.tank_timer import TankTimer
from gotl.control.types import Decision, Measurement


class Heating:
    def step(self, measurement, forecasts):
        return {"z": Decision(1.0, commands={"supply_c": 35.0})}


def day(max_c=55, **own):
    timer = TankTimer(Heating(), CurveSettings(tank_low_c=44, tank_window_h=2, **own), max_c)
    steps = (timer.step(Measurement(datetime(2009, 11, 6, h, 30), {}), {}) for h in range(24))
    commands = [decisions["z"].commands for decisions in steps]
    assert {one["supply_c"] for one in commands} == {35}
    return [one["tank_setpoint_c"] for one in commands]


def test_each_window_has_its_own_level_and_may_pass_midnight():
    setpoints_c = day(tank_first_h=23, tank_first_c=54, tank_second_h=13, tank_second_c=50)
    assert setpoints_c == [54] + [44] * 12 + [50] * 2 + [44] * 8 + [54]


def test_the_set_point_stays_between_the_low_level_and_the_highest_one():
    assert set(day(max_c=50, tank_first_c=60, tank_second_c=20)) == {44, 50}
