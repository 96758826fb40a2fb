from datetime import datetime

import pytest

from gotl.config.baselines import CurveSettings
from gotl.control.baselines.solar_rule import SolarRule
from gotl.control.types import Decision, Forecast, Measurement
from gotl.core.actuators import SUPPLY

USUAL = {"supply_c": 35, "tank_setpoint_c": 45}


class Heating:
    def __init__(self, commands):
        self.commands = commands

    def step(self, measurement, forecasts):
        self.target_c = forecasts["z"]["setpoint_c"][0]
        return {"z": Decision(1.0, commands=self.commands)}


def outcome(surplus_kw, hour=12, commands=USUAL, **own):
    settings = CurveSettings(solar_above_kw=1, solar_k=2, solar_supply_k=6, solar_tank_c=60, **own)
    heating = Heating(commands)
    forecast = Forecast.of({"setpoint_c": [21, 21], "surplus_kw": [surplus_kw, 5]})
    now = Measurement(datetime(2010, 3, 6, hour), {})
    decision = SolarRule(heating, settings, SUPPLY, 55).step(now, {"z": forecast})["z"]
    assert forecast["setpoint_c"][0] == 21
    return heating.target_c, *decision.commands.values()


@pytest.mark.parametrize("surplus_kw", [0, 1, float("nan")])
def test_nothing_is_raised_without_enough_surplus(surplus_kw):
    assert outcome(surplus_kw) == (21, 35, 45)


def test_surplus_raises_rooms_supply_and_tank_within_their_limits():
    assert outcome(1.5) == (23, 41, 55)
    assert outcome(1.5, commands=USUAL | {"supply_c": 58}) == (23, SUPPLY.high, 55)


def test_a_tank_under_its_own_thermostat_gets_no_command():
    assert outcome(1.5, commands={"supply_c": 35}) == (23, 41)


def test_the_midday_timer_goes_by_the_clock_alone():
    midday = {"midday_from_h": 10, "midday_h": 5}
    assert [h for h in range(24) if outcome(0, h, **midday)[0] == 23] == [10, 11, 12, 13, 14]
    assert outcome(5, 9, **midday) == (21, 35, 45)
