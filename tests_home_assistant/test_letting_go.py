"""How each device is left when gotl or Home Assistant stops."""

import pytest
from homeassistant.core import CoreState

from custom_components.gotl.handover import Leave
from house import frost, room_data

FOR_GOOD = ["unload", "remove", "take back"]


async def let_go(house, how):
    if how == "take back":
        await house.call("turn_off", "switch.gotl_in_control")
    elif how == "shut down":
        await house.hass.async_stop()
    else:
        await getattr(house.hass.config_entries, f"async_{how}")(house.entry.entry_id)


@pytest.mark.parametrize("how", [*FOR_GOOD, "shut down"])
async def test_water_circuits_stay_open_and_a_bare_heater_is_turned_off(house, how):
    plain, opening = house.spare["valve.plain"], house.spare["number.opening"]
    rooms = [room_data("Living", kind="electric"), room_data("Bath", kind=None), room_data("Study")]
    rooms += [
        room_data("Bath", heater="valve.plain", kind="limited") | {"name": "Attic"},
        room_data("Bath", heater="number.opening") | {"name": "Hall"},
    ]
    await house.install(rooms)
    await house.hand_over()
    for name in ("bath", "attic", "hall"):
        await house.call("turn_off", f"climate.{name}")
    await house.call("set_temperature", "climate.study", temperature=20)
    await house.call("set_temperature", "climate.living", temperature=25)
    await house.call("set_preset_mode", "climate.study", preset_mode="boost")
    relay, valve, wall = (room.heater for room in house.rooms.values())

    def settings():
        outputs = [heater.output for heater in (relay, valve, plain, opening)]
        return outputs, wall.native_target_temperature, wall.hvac_mode, house.supply.native_value

    assert settings() == ([1, 0, 0, 0], 23, "heat", 45)
    await let_go(house, how)
    assert settings() == ([0, 1, 1, 1], 22 if how in FOR_GOOD else 20, "auto", 42)
    if how in FOR_GOOD:
        commands = house.commands
        await house.live(hours=1)
        assert house.commands == commands


async def test_a_house_stays_warm_for_days_while_home_assistant_is_down(house):
    house.weather = frost
    house.supply.set(_attr_native_value=26)
    house.tank.set(_attr_native_target_temperature=35)
    await house.install(tank="water_heater.tank", tank_comfort=40, tank_max=55, tank_volume=300)
    await house.hand_over()
    await house.live(tick_minutes=30, hours=4)
    await let_go(house, "shut down")
    for _ in range(3 * 48):
        house.flow(hours=0.5)
    rooms_c = house.rooms_c(days=1)
    assert 20 < rooms_c.min() < rooms_c.max() < 27
    assert house.tank.native_target_temperature == 50


@pytest.mark.parametrize("how", ["take back", "shut down"])
@pytest.mark.parametrize("mode", ["heat_cool", "heat", "off", "cool"])
async def test_a_thermostat_gets_back_what_it_had(house, mode, how):
    dual = house.rooms["Study"].heater = house.spare["climate.dual"]
    dual.set(_attr_hvac_mode=mode)
    await house.install([room_data("Study", heater="climate.dual")])
    await house.hand_over()
    await house.call("set_temperature", "climate.study", temperature=18)
    await house.hass.config_entries.async_reload(house.entry.entry_id)
    await house.settle()
    assert (dual.hvac_mode, dual.target_c < 20) == ("heat", True)
    await let_go(house, how)
    if mode == "heat_cool":
        span = dual.native_target_temperature_low, dual.native_target_temperature_high
        assert (dual.hvac_mode, span) == (mode, (20, 25))
    else:  # a mode from the summer must not leave the room cold while Home Assistant is down
        assert (dual.hvac_mode, dual.target_c) == ((mode, 22) if how in FOR_GOOD else ("heat", 18))


async def test_a_device_that_is_away_or_refuses_gets_its_value_back_later(controlled):
    house, wall = controlled, controlled.rooms["Study"].heater
    await house.call("set_temperature", "climate.study", temperature=25)
    house.supply.set(_attr_available=False)
    wall.is_broken = True
    await let_go(house, "take back")
    await house.live(minutes=30)
    assert (house.supply.native_value, wall.hvac_mode) == (45, "heat")
    house.supply.set(_attr_available=True)
    wall.is_broken = False
    await house.live(hours=1)
    assert (house.supply.native_value, wall.hvac_mode, wall.target_c) == (42, "auto", 22)


async def test_a_bare_heater_that_misses_its_last_command_is_told_again(house):
    relay, house.old_control = house.rooms["Living"].heater, False
    await house.install([room_data("Living", kind="electric")], supply=None)
    await house.hand_over()
    await house.call("set_temperature", "climate.living", temperature=25)
    relay.is_deaf = True
    await let_go(house, "take back")
    await house.live(minutes=20)
    assert relay.output == 1
    relay.is_deaf = False
    await house.live(minutes=10)
    assert relay.output == 0
    relay.set(output=1.0)  # by the owner, whose heater it is again
    await house.live(minutes=20)
    assert relay.output == 1


async def test_an_offset_keeps_its_value_if_home_assistant_stops_before_gotl_has_begun(house):
    await house.install([room_data("Living")], supply="number.offset")
    await house.hand_over()
    house.hass.set_state(CoreState.starting)
    await house.hass.config_entries.async_reload(house.entry.entry_id)
    await house.entry.runtime_data.stop(Leave.RESTART)
    assert house.offset.native_value == 1
