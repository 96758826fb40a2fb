"""Rooms without a valve, the tank, solar power and blocked times."""

from datetime import timedelta
from types import SimpleNamespace

import pytest
from homeassistant.helpers import entity_registry
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from pytest_homeassistant_custom_component.common import MockConfigEntry, mock_platform

from house import START, notices, room_data

TANK = {
    "tank": "water_heater.tank",
    "tank_heating": "binary_sensor.hot_water",
    "tank_volume": 300,
    "tank_comfort": 40.0,
    "tank_max": 55.0,
}
SOLAR = {"solar_kwp": 8.0, "household_kw": 0.5, "feed_in": 0.08}


async def test_a_home_with_open_loops_a_tank_and_blocked_times(house, service):
    house.has_tank = True
    house.supply.set(_attr_native_value=32)
    await house.add_schedule("blocked", ("11:10", "12:00"), ("17:00", "19:00"))
    await house.install(house.open_all_loops(), blocked="schedule.blocked", **TANK)
    await house.live(tick_minutes=15, days=2)
    assert house.commands == 0
    await house.hand_over()
    await house.live(tick_minutes=15, days=3, hours=16.5)

    rows, latest = house.rows(days=2), service.house()["latest"]
    assert 20.2 < house.rooms_c(days=2).min() < house.rooms_c(days=2).mean() < 22.5
    assert min(row["tank_c"] for row in rows) > 37
    blocked = [row for row in rows if dt_util.as_local(row["time"]).hour in (11, 17, 18)]
    assert {row["supply_c"] for row in blocked} == {25}
    assert house.state("binary_sensor.gotl_blocked_time") == "on"
    assert house.tank.native_target_temperature == 30
    assert float(house.state("sensor.gotl_planned_tank_set_point")) == 30
    assert house.state("sensor.gotl_hot_water_reason") == latest["tank"]["why"]
    assert latest["house"]["tank_c"] == pytest.approx(house.tank.tank_c, abs=0.1)
    assert (house.tank.commands < 5 * 12, notices(house.hass)) == (True, [])

    service.kill()
    await house.live(tick_minutes=15, days=2)
    assert min(row["tank_c"] for row in house.rows(days=1.5)) > 40
    assert house.rooms_c(days=2).min() > 19.5


async def test_a_tank_is_in_the_owners_unit_and_is_given_back(hass, house, service):
    hass.config.units = US_CUSTOMARY_SYSTEM
    await house.skip(minutes=10)
    house.tank.set(_attr_native_target_temperature=45.0)
    house.report()
    await house.install([room_data("Living")], supply=None, **TANK | {"tank_heating": None})
    await house.hand_over()
    tank = service.house()["latest"]["tank"]
    assert tank["tank_c"] == pytest.approx(48, abs=0.3)
    assert house.tank.native_target_temperature == pytest.approx(tank["setpoint_c"], abs=0.3)
    await house.call("turn_off", "switch.gotl_in_control")
    assert house.tank.native_target_temperature == pytest.approx(45, abs=0.3)


async def test_the_heating_moves_to_the_sunny_hours(house, service):
    def share_at_noon():
        rows = house.rows(days=2)
        at_noon = sum(row["kwh"] for row in rows if 9 <= row["time"].hour < 14)
        return at_noon / sum(row["kwh"] for row in rows)

    house.weather = lambda time: (5.0, 10)
    await house.install(price_sensor=None)
    await house.hand_over()
    await house.live(tick_minutes=30, days=4)
    without = share_at_noon()
    house.hass.config_entries.async_update_entry(house.entry, options=house.entry.options | SOLAR)
    await house.live(tick_minutes=30, days=2)
    assert share_at_noon() > without + 0.2
    assert 3 < max(house.attribute("sensor.gotl_expected_solar_surplus", "power")) < 5


async def test_the_forecasts_of_two_roofs_are_added_and_the_meter_is_sent(hass, house, service):
    """Each key is the start of its period, as in Forecast.Solar's `energy` platform."""
    midnight, sensors = START.replace(second=0), []
    hours = {6.5: 500, 7: 2000, 8: 3000, 9: 0, 30: 0}

    async def forecast(hass, entry_id):
        return {
            "wh_hours": {(midnight + timedelta(hours=h)).isoformat(): wh for h, wh in hours.items()}
        }

    mock_platform(hass, "roof.energy", SimpleNamespace(async_get_solar_forecast=forecast))
    for entry in (MockConfigEntry(domain="roof"), MockConfigEntry(domain="roof")):
        entry.add_to_hass(hass)
        for key in ("today", "tomorrow"):
            registered = entity_registry.async_get(hass).async_get_or_create(
                "sensor", "roof", f"{entry.entry_id}_{key}", config_entry=entry
            )
            sensors.append(registered.entity_id)
    hass.states.async_set("sensor.panels", 1700, {"unit_of_measurement": "W"})
    await house.install(solar_forecasts=sensors, solar_meter="sensor.panels", **SOLAR)
    surplus_kw = service.house()["latest"]["forecast"]["surplus_kw"]
    assert surplus_kw[12:20] == [0, 1.5, 3.5, 3.5, 5.5, 5.5, 0, 0]
    await house.live(minutes=30)
    assert service.house()["latest"]["house"]["surplus_kw"] == pytest.approx(1.2)
