import pytest

from gotl.config.baselines import ProgrammeSettings
from gotl.control.baselines.programme import target_c
from gotl.control.types import Forecast


def target(presence=(1, 1, 1, 1), price=(0.3,) * 4, **settings):
    forecast = Forecast.of({"setpoint_c": [21] * 4, "presence": presence, "price": price})
    return target_c(forecast, ProgrammeSettings(**settings), step_h=1)


@pytest.mark.parametrize(("preheat_h", "wanted_c"), [(1, 17.5), (2, 20.5)])
def test_it_sets_back_until_somebody_is_due(preheat_h, wanted_c):
    assert target((0, 0, 1, 1), setback_k=3, offset_k=-0.5, preheat_h=preheat_h) == wanted_c


@pytest.mark.parametrize(
    ("price", "wanted_c"),
    [((0.1, 0.1, 0.3, 0.3), 22), ((0.3, 0.1, 0.1, 0.3), 20), ((0.3,) * 4, 21)],
)
def test_a_timer_warms_in_cheap_hours_and_does_nothing_at_a_flat_price(price, wanted_c):
    assert target(price=price, timer_k=2) == wanted_c
