from datetime import datetime

import pytest

from gotl.config.baselines import PiSettings
from gotl.control.baselines.pi import Pi, PiLoop
from gotl.control.types import Forecast, Measurement
from gotl.core.signals import HEATING, Zone


def test_a_constant_error_gives_the_textbook_ramp():
    loop = PiLoop(PiSettings(band_k=4, integral_h=10), step_h=0.5)
    for _ in range(20):
        loop.update(1.0)
    assert loop.output == pytest.approx((1 + 10 / 10) / 4)


@pytest.mark.parametrize(("integral_h", "settled_c"), [(6, 21.0), (0, (21 * 40 + 0) / 41)])
def test_the_integral_removes_the_droop_that_a_proportional_valve_keeps(integral_h, settled_c):
    loop, room_c = PiLoop(PiSettings(band_k=1, integral_h=integral_h), step_h=0.5), 10.0
    for _ in range(1000):
        loop.update(21 - room_c)
        room_c += 0.01 * (40 * loop.output - room_c)
    assert room_c == pytest.approx(settled_c, abs=1e-6)


def test_a_week_at_full_output_winds_nothing_up():
    loop = PiLoop(PiSettings(), step_h=0.5)
    for _ in range(336):
        loop.update(5.0)
    loop.update(-0.1)
    assert loop.output == 0


def test_a_valve_holds_its_position_while_its_room_has_no_reading():
    controller = Pi([Zone("z", (HEATING,))], PiSettings(band_k=2, integral_h=0), 0.5)
    forecast = {"z": Forecast.of({"setpoint_c": [21], "presence": [1]})}
    rooms_c = (20, None, float("nan"), 20.5)
    measured = (Measurement(datetime(2009, 11, 6), {"z": {"room_c": one}}) for one in rooms_c)
    assert [controller.step(one, forecast)["z"].heating for one in measured] == [0.5] * 3 + [0.25]
