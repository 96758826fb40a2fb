"""Prices, weather and presence, each put in the step that its own time names."""

import random
from datetime import timedelta

import pytest
from homeassistant.util import dt as dt_util

from custom_components.gotl import presence, tuning
from custom_components.gotl.const import STEP
from custom_components.gotl.journal import Journal
from custom_components.gotl.prices import Prices
from custom_components.gotl.timeline import Timeline, step_start
from custom_components.gotl.weather import Weather
from house import START, room_data, weather

NOON = START.replace(hour=12, second=0)
HOUR, MINUTE = timedelta(hours=1), timedelta(minutes=1)


def test_a_timelines_mean_is_that_of_its_minutes():
    chance = random.Random(1)
    for _ in range(200):
        minutes = sorted(chance.sample(range(-20, 50), 6))
        changes = [(m, chance.choice([None, 0.0, 1.0, 1.0, 2.5, 4.0])) for m in minutes]
        each = [next((v for m, v in reversed(changes) if m <= k), None) for k in range(30)]
        known = [value for value in each if value is not None]
        timeline = Timeline((NOON + m * MINUTE, value) for m, value in changes)
        timeline.forget(NOON)
        expected = pytest.approx(sum(known) / len(known)) if len(known) >= 24 else None
        assert timeline.mean(NOON, NOON + STEP) == expected


async def test_steps_follow_a_clock_with_an_odd_offset(hass):
    await hass.config.async_set_time_zone("Asia/Kathmandu")
    assert step_start(NOON) == NOON - 15 * MINUTE


def prices_of(hass, state, **attributes):
    hass.states.async_set("sensor.tariff", state, attributes)
    journal = Journal(hass)
    prices = Prices(hass, journal, "sensor.tariff", 0.3)
    journal.start(print)()
    return prices.forecast(NOON)


@pytest.mark.parametrize(
    ("unit", "scale", "start", "end", "key"),
    [
        ("EUR/kWh", 1, "start", "end", "value"),
        ("€/MWh", 1000, "time", None, "price"),
        ("ct/kWh", 100, "start_time", "end_time", "price_per_kwh"),
        ("Öre/kWh", 100, "hour", None, "price"),
        ("p/kWh", 100, "valid_from", "valid_to", "value_inc_vat"),
    ],
)
async def test_quarter_hours_are_averaged_in_any_order(house, unit, scale, start, end, key):
    rows = []
    for k in reversed(range(-5, 6)):
        time = dt_util.as_local(NOON + 15 * k * MINUTE)
        rows.append({start: time.isoformat(), key: scale * k / 100, end: time + 15 * MINUTE})
    rows += ["noise", {start: "2025-13-45T00:00", key: 1}, {start: NOON + HOUR * 5, key: None}]
    found = prices_of(house.hass, scale * 0.2, unit_of_measurement=unit, rows=rows)
    assert found[:5] == pytest.approx([0.005, 0.025, 0.045, 0.2, 0.2])


async def test_unpublished_prices_are_those_of_the_day_before(house):
    rows = [{"start": NOON + k * HOUR, "value": k} for k in range(-12, 12)]
    found = prices_of(house.hass, 0, today=rows, tomorrow=[])
    assert found[::2] == [*range(12), *range(-12, 0), 0]


async def test_the_fixed_price_serves_until_the_sensor_has_one(house):
    assert set(prices_of(house.hass, "unknown")) == {0.3}


def test_the_middle_of_the_dial_is_the_papers_kappa():
    assert tuning.kappa_per_price(5, 6.6, 1) == pytest.approx(100, rel=0.05)
    assert tuning.kappa_per_price(0, 0.05, 3.5) > 0


async def test_the_service_is_left_to_fit_kappa_to_the_prices(house, service):
    await house.install()
    await house.live(minutes=10)
    mpc = service.house()["settings"]["mpc"]
    assert mpc["kappa"] is None
    assert mpc["kappa_per_price"] != 100


async def test_a_stale_weather_forecast_is_read_by_its_own_times(house, freezer):
    journal = Journal(house.hass)
    station = Weather(house.hass, journal, "weather.station")
    await station.refresh()
    house.station.is_broken, later = True, START.replace(hour=4, minute=30, second=0)
    freezer.move_to(later)
    await station.refresh()
    forecast = station.forecast(later)
    true_c = [weather(later + (k + 0.5) * STEP)[0] for k in range(48)]
    assert forecast["outdoor_c"][:48] == pytest.approx(true_c, abs=0.15)
    daylight_h = sum(sun > 0 for sun in forecast["solar_w_m2"][:48]) / 2
    assert (daylight_h, 250 < max(forecast["solar_w_m2"]) < 650) == (12, True)


async def test_presence_is_expected_at_the_usual_hours_of_like_days(house):
    tuesday, present = dt_util.as_utc(dt_util.start_of_local_day(START + 24 * HOUR)), Timeline()
    assert set(presence.expected(present, tuesday, tuesday, touched=False)) == {1}
    for age in range(8, 0, -1):
        day = tuesday - 24 * age * HOUR
        for hour, value in ((0, 0), (9 if age in (2, 3) else 17, 1), (22, 0)):
            present.add(day + hour * HOUR, value)
    expected = presence.expected(present, tuesday, tuesday, touched=False)
    assert [k / 2 for k, value in enumerate(expected) if value] == [k / 2 for k in range(34, 44)]
    assert presence.expected(present, tuesday, tuesday, touched=True)[:6] == [1] * 5 + [0]


async def test_an_empty_room_is_heated_as_soon_as_somebody_comes(house):
    house.hass.states.async_set("binary_sensor.motion", "off")
    room, rooms = house.rooms["Bath"], [room_data("Bath", presence="binary_sensor.motion")]
    await house.install(rooms, supply=None)
    await house.hand_over()
    await house.live(tick_minutes=30, days=3)
    assert (room.heater.output, room.room_c < 19) == (0, True)
    house.hass.states.async_set("binary_sensor.motion", "on")
    await house.settle()
    assert room.heater.output == 1
