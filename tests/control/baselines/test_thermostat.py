from datetime import datetime

import numpy as np
import pytest

from gotl.config.controller import ControllerSettings, HeatPumpSettings
from gotl.control.baselines.thermostat import Programmable, Thermostat
from gotl.control.daily import by_time_of_day
from gotl.control.types import Forecast, Measurement
from gotl.core.signals import HEATING, Zone
from gotl.learning.equipment.heat_pump import cop

FRIDAY = datetime(2009, 11, 6)


def answers(kind, rooms_c, presence=(1,), **thermostat):
    settings = ControllerSettings.model_validate({"thermostat": thermostat})
    controller = kind([Zone("z", (HEATING,))], settings)
    forecast = {"z": Forecast.of({"setpoint_c": [21] * len(presence), "presence": presence})}
    measured = (Measurement(FRIDAY, {"z": {"room_c": room_c}}) for room_c in rooms_c)
    return [controller.step(one, forecast)["z"].heating for one in measured]


def test_it_switches_on_below_20_5_and_off_above_21_5():
    assert answers(Thermostat, [20.6, 20.4, 21.4, None, 21.6, 20.6]) == [0, 1, 1, 1, 0, 0]


def test_an_offset_moves_both_thresholds():
    assert answers(Thermostat, [19.6, 19.4, 20.4, 20.6], offset_k=-1) == [0, 1, 1, 0]


def test_the_programmable_one_sets_back_until_somebody_is_due():
    due_in_2_h, due_later = (0, 0, 0, 0, 1, 1), (0, 0, 0, 0, 0, 1)
    assert answers(Programmable, [20], due_in_2_h) == [1]
    assert answers(Programmable, [17.6, 17.4], due_later) == [0, 1]


def test_a_schedule_holds_past_midnight_and_into_the_weekend():
    values = by_time_of_day({"06:00": 1, "22:00": 2}, {"09:00": 3}, FRIDAY, 96, 60).tolist()
    assert values == [2] * 6 + [1] * 16 + [2] * 11 + [3] * 45 + [1] * 16 + [2] * 2


def test_the_cop_is_a_share_of_carnots_within_limits():
    found = cop(HeatPumpSettings(), 45, np.array([-150.0, 0.0, 50.0]))
    assert found == pytest.approx([1, 0.45 * 318.15 / 45, 7])
