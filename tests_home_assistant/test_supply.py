"""The supply temperature in closed loop: without the service, and as an offset of a curve."""

from types import SimpleNamespace

import pytest
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM

from house import frost, notices, room_data, weather


def installers_curve(outdoor_c):
    """With the offset that it is found at, 5 K warmer than open loops need."""
    return 33 - 0.6 * outdoor_c


@pytest.mark.parametrize(
    ("has_valves", "supply"),
    [(True, "number.supply"), (False, "number.supply"), (False, "number.offset")],
)
async def test_without_the_service_the_supply_follows_the_weather_and_the_rooms(
    house, service, has_valves, supply
):
    house.weather = frost
    house.supply.set(_attr_native_value=26)
    house.curve = installers_curve if supply == "number.offset" else None
    await house.install(None if has_valves else house.open_all_loops(), supply=supply)
    await house.call("set_temperature", "climate.study", temperature=21)
    await house.hand_over()
    service.kill()
    await house.live(tick_minutes=30, days=6)
    assert house.rooms_c(days=5).mean(axis=1).min() > 20
    house.weather = lambda time: (frost(time)[0] + 14, 80)
    await house.live(tick_minutes=30, days=3)
    means_c = house.rooms_c(days=2).mean(axis=1)
    assert 20 < means_c.min() < means_c.max() < 22.7
    assert house.supply_c < 36
    assert house.supply.commands + house.offset.commands < 9 * 8

    house.weather = weather
    service.start()
    await house.live(tick_minutes=30, days=2)
    assert (house.state("sensor.gotl_status"), notices(house.hass)) == ("planning", [])
    assert house.rooms_c(days=2).mean(axis=1).min() > 20


@pytest.mark.parametrize(("wish", "coldest_c"), [("off", 20), (18, 19)])
async def test_a_room_without_a_valve_that_wants_little_does_not_starve_the_others(
    house, service, wish, coldest_c
):
    house.weather = frost
    house.rooms["Bath"].heater = SimpleNamespace(output=1.0, commands=0)
    house.old_control = False
    await house.install([room_data("Living"), room_data("Bath", heater=None, kind=None)])
    await house.hand_over()
    if wish == "off":
        await house.call("turn_off", "climate.bath")
    else:
        await house.call("set_temperature", "climate.bath", temperature=wish)
    service.kill()
    await house.live(tick_minutes=30, days=4)
    assert house.rooms_c("Living", days=2).min() > coldest_c


@pytest.mark.parametrize(("has_valves", "sensor"), [(True, None), (False, "sensor.supply")])
async def test_an_offset_is_driven_as_an_offset(house, has_valves, sensor):
    house.curve = installers_curve
    house.report()
    rooms = None if has_valves else house.open_all_loops()
    await house.install(rooms, supply="number.offset", supply_sensor=sensor)
    await house.call("set_temperature", "climate.study", temperature=21)
    await house.live(tick_minutes=15, days=3.5)  # the weather's period
    old_cost = house.cost(days=3.5)
    await house.hand_over()
    await house.live(tick_minutes=15, days=5)
    shifts_k = {
        round(row["supply_c"] - installers_curve(weather(row["time"])[0]), 1) for row in house.log
    }
    assert -7.5 <= min(shifts_k) < 0 < max(shifts_k) <= 7.5
    assert 20 < house.rooms_c(days=3.5).min() < house.rooms_c(days=3.5).mean() < 22
    assert house.cost(days=3.5) < 0.95 * old_cost
    assert house.offset.commands < 5 * 10
    await house.call("turn_off", "switch.gotl_in_control")
    assert house.offset.native_value == 1


@pytest.mark.parametrize("device_class", ["temperature", "temperature_delta"])
async def test_an_offset_in_kelvins_is_understood_in_a_house_in_fahrenheit(house, device_class):
    house.hass.config.units = US_CUSTOMARY_SYSTEM
    house.offset.set(_attr_device_class=device_class, _attr_native_unit_of_measurement="°C")
    await house.install([room_data("Living")], supply="number.offset")
    await house.hand_over()
    await house.call("set_temperature", "climate.living", temperature=80)
    assert house.offset.native_value == pytest.approx(6, abs=0.3)
    await house.call("turn_off", "switch.gotl_in_control")
    assert house.offset.native_value == pytest.approx(1, abs=0.3)
