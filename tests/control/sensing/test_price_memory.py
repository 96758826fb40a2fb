"""An unset κ in a running house."""

import math
from datetime import timedelta

import numpy as np
import pytest

from control.random_rooms import START, Room
from control.water_house import WaterHouse
from gotl.config.controller import ControllerSettings
from gotl.control.sensing.forecast_reader import ForecastReader
from gotl.control.types import Forecast
from gotl.core.signals import HEATING, OUTDOOR, Zone

FLOOR = {"air_h": 12, "walls_h": 70, "emitter_h": 3, "coupling": 7, "full_k": 42}
DAY = [0.6] * 12 + [1.2] * 32 + [0.6] * 4  # two rates, whose mean is 1
short_and_long = pytest.mark.parametrize("horizon", [12, 48])


def days(*sizes):
    return np.concatenate([size * np.array(DAY) for size in sizes])


def kappas(prices, horizon=12, **mpc):
    """The κ of each step in which `prices` reach to the horizon's end."""
    settings = ControllerSettings.model_validate({"mpc": {"horizon": horizon} | mpc})
    reader, found = ForecastReader(Zone("room", (HEATING, OUTDOOR)), settings), []
    for step in range(len(prices) - horizon):
        given, time = Forecast.of({"price": prices[step:]}), START + step * timedelta(minutes=30)
        found.append(reader.kappa(reader.read(given, time, {"outdoor_c": 0.0})[0]))
    return np.array(found)


def tariff(size):
    return lambda room: ({}, {"price": np.roll(days(size), -room.step).tolist()})


@pytest.mark.parametrize("price", [math.nan, 0, 1, -1])
def test_kappa_is_exactly_100_without_prices_or_at_prices_of_size_0_or_1(price):
    assert set(kappas(np.full(150, price))) == {100}


def test_a_kappa_that_is_set_ignores_the_prices():
    assert set(kappas(days(120, 120), kappa=7)) == {7}


@pytest.mark.parametrize("factor", [1e-4, 0.3, 120])
def test_kappa_is_proportional_to_any_prices(factor):
    prices = np.random.default_rng(0).normal(1, 2, 48 * 6) * days(1, 0, 1, 30, 30, 0.01)
    assert kappas(factor * prices) == pytest.approx(factor * kappas(prices), rel=1e-12)


@short_and_long
@pytest.mark.parametrize("odd", [0, 0.01, -0.5, 4])
@pytest.mark.parametrize("start", [192, 216])
def test_one_cheap_or_dear_day_does_not_move_kappa(odd, start, horizon):
    prices = days(*[1] * 8)
    prices[start : start + 48] *= odd
    assert kappas(prices, horizon)[48:] == pytest.approx(100)


@short_and_long
@pytest.mark.parametrize("step", [0, 5, 100])
def test_a_spike_does_not_move_kappa_even_on_the_first_day(step, horizon):
    prices = np.ones(200)
    prices[step : step + 2] = 1000
    assert kappas(prices, horizon) == pytest.approx(100)


@short_and_long
@pytest.mark.parametrize("factor", [400, 10, 1 / 10, 1 / 400])
def test_kappa_follows_a_new_currency_within_a_day_and_is_never_far_too_small(factor, horizon):
    found = kappas(days(*[1] * 8, *[factor] * 4), horizon)[8 * 48 :] / (100 * factor)
    assert found[48:] == pytest.approx(1, rel=0.1)
    assert found.min() > 0.1


@pytest.mark.parametrize("before", [math.nan, 0])
def test_kappa_follows_prices_from_when_they_come_into_sight(before):
    found = kappas(np.array([before] * 100 + [120.0] * 100))
    assert found[:88] == pytest.approx(100)
    assert found[88:] == pytest.approx(12_000)


@pytest.mark.parametrize("after", [math.nan, 0])
def test_kappa_stays_when_prices_stop(after):
    assert kappas(np.array([120.0] * 100 + [after] * 500)) == pytest.approx(12_000)


@pytest.mark.parametrize("mpc", [{}, {"heating": "modulating", "track": "band", "horizon": 24}])
def test_every_currency_gives_the_same_temperatures(mpc):
    def room_c(size):
        room = Room(**FLOOR)
        life = room.live(room.controller(predictor="bayes", mpc=mpc), 60, tariff(size))
        assert not life.faults
        return life.room_c

    in_euros = room_c(0.3)
    assert min(in_euros[48:]) > 19.5
    for size in (3e-4, 30, 120, 1e5):
        assert room_c(size) == pytest.approx(in_euros, abs=1e-4)


def test_every_currency_gives_the_same_planned_supply():
    def lived(price):
        house = WaterHouse()
        return house.live(house.controller({"kappa": None}), 1, price=price)

    in_euros = lived(0.3)
    for other in map(lived, (30, 120)):
        assert other["room_c"] == pytest.approx(in_euros["room_c"], abs=1e-4)
        assert other["supply_c"] == pytest.approx(in_euros["supply_c"], abs=1e-3)


def test_a_room_stays_warm_through_a_change_of_currency_and_a_restart():
    room = Room(**FLOOR)
    mpc = room.controller(predictor="bayes")
    room.live(mpc, 60, tariff(0.3))
    restarted = room.controller(predictor="bayes")
    restarted.restore(mpc.state())
    assert restarted.state() == mpc.state()
    assert min(room.live(restarted, 48, tariff(120)).room_c) > 20.3


def test_a_factor_that_is_too_small_is_named_with_one_that_fits():
    room = Room(**FLOOR)
    mpc = room.controller(mpc={"kappa_per_price": 0.01})
    (fault,) = room.ask(mpc, {"room_c": 20.5}, {"price": 120}).faults
    assert "`mpc.kappa_per_price` is 0.01" in fault
    assert 20 < float(fault.split("about ")[1].split()[0]) < 500
