"""Prices, weather and presence, each put in the step that its own time names."""

import random
from datetime import timedelta

import pytest
from homeassistant.util import dt as dt_util

from custom_components.gotl import presence, tuning
from custom_components.gotl.const import STEP
from custom_components.gotl.journal import Journal
from custom_components.gotl.timeline import Timeline, step_start
from custom_components.gotl.weather import Weather
from house import START, frost, room_data, weather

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
    await station.refresh(START)
    house.station.is_broken, later = True, START.replace(hour=4, minute=30, second=0)
    freezer.move_to(later)
    await station.refresh(later)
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


async def test_an_empty_room_is_only_so_much_cooler_and_is_heated_when_somebody_comes(house):
    house.hass.states.async_set("binary_sensor.motion", "off")
    house.weather, room = frost, house.rooms["Bath"]
    await house.install([room_data("Bath", presence="binary_sensor.motion")], away_drop=2.0)
    await house.hand_over()
    await house.live(tick_minutes=30, days=4)
    assert 18.8 < house.rooms_c("Bath", days=4).min() < house.rooms_c("Bath", days=1).mean() < 20.3
    house.hass.states.async_set("binary_sensor.motion", "on")
    await house.settle()
    assert (room.heater.output, house.supply.native_value > 40) == (1, True)


async def sun_of_a_day(house, freezer):
    """As forecast at midnight, and as measured afterwards."""
    journal = Journal(house.hass)
    station = Weather(house.hass, journal, "weather.station")
    start = step_start(dt_util.utcnow())
    house.station.set()
    stop = journal.start(lambda _: None)
    await station.refresh(start)
    planned = station.forecast(start)["solar_w_m2"][:48]
    freezer.tick(24 * HOUR)
    stop()
    return planned, [station.measured(start + k * STEP)["solar_w_m2"] for k in range(1, 49)]


@pytest.mark.parametrize("has_cover", [(), ("state",), ("forecast",), ("state", "forecast")])
async def test_the_sun_is_planned_as_it_is_learned_and_follows_the_sky(house, freezer, has_cover):
    house.station.has_cover, days = has_cover, []
    for cover in (5, 78, 99):
        house.weather = lambda time, cover=cover: (0.0, cover)
        planned, measured = await sun_of_a_day(house, freezer)
        assert planned == pytest.approx(measured)
        days.append(sum(measured))
    assert days[0] > 1.1 * days[1] > 1.5 * days[2]


async def test_an_own_thermometer_is_measured_and_shifts_the_forecast(hass, house, service):
    def report(text=None):
        own_c = weather(dt_util.utcnow())[0] - 3
        hass.states.async_set("sensor.north", text or f"{own_c:.1f}", {"unit_of_measurement": "°C"})

    def errors_k():
        latest, now = service.house()["latest"], dt_util.utcnow()
        measured_c = latest["zones"]["Bath"]["measured"]["outdoor_c"]
        ahead_c = latest["forecast"]["outdoor_c"][24]
        return measured_c - weather(now - STEP)[0], ahead_c - weather(now + 24.5 * STEP)[0]

    report()
    await house.install([room_data("Bath")], outdoor_sensor="sensor.north")
    for _ in range(8):
        await house.skip(minutes=30)
        report()
    assert errors_k() == pytest.approx((-3, -3), abs=0.3)
    for failure, hours in (("unavailable", 1), ("-127", 1), ("9.0", 13)):
        report(failure)
        await house.live(tick_minutes=30, hours=hours)
        assert errors_k() == pytest.approx((-3, -3), abs=0.6)
