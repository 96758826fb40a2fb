"""Entries and storage that a released version wrote. The files in `released/` never change.

Each has the storage as it was while gotl was in control, and as it was after a clean stop.
"""

import json
from pathlib import Path

import pytest
from homeassistant.helpers import entity_registry
from pytest_homeassistant_custom_component.common import MockConfigEntry

from house import notices, room_data


async def upgrade(house, service, hass_storage, name, moment):
    released = json.loads((Path(__file__).parent / f"released/9b191b7/{name}.json").read_text())
    entry, storage = released["entry"], released["storage"][moment]
    hass_storage[storage["key"]] = dict(storage)
    same = ("domain", "entry_id", "version", "minor_version", "options", "title", "source")
    house.entry = MockConfigEntry(
        **{key: entry[key] for key in same},
        data=entry["data"] | {"url": service.url},
        subentries_data=entry["subentries"],
    )
    house.old_control = False
    house.entry.add_to_hass(house.hass)
    assert await house.hass.config_entries.async_setup(house.entry.entry_id)
    await house.settle()
    return released


@pytest.mark.parametrize("moment", ["running", "stopped"])
async def test_a_house_of_version_1_opens_whole(hass, house, service, hass_storage, moment):
    trv, dual = house.spare["climate.trv"], house.spare["climate.dual"]
    relay, motor, wall = (room.heater for room in house.rooms.values())
    if moment == "running":
        house.supply.set(_attr_native_value=31)
        for thermostat in (wall, dual):
            thermostat.set(_attr_hvac_mode="heat", _attr_native_target_temperature=26)
    else:
        trv.degree.set(_attr_native_value=0)
    released = await upgrade(house, service, hass_storage, "supply", moment)

    assert house.entry.options == released["entry"]["options"]
    for room in released["entry"]["subentries"]:
        del room["data"]["open_when_stopped"]
        assert house.entry.subentries[room["subentry_id"]].data == room["data"]
    registry = entity_registry.async_get(hass)
    for entity_id, unique_id in released["entities"].items():
        assert registry.async_get(entity_id).unique_id == unique_id
    assert house.state("sensor.gotl_status") == "planning"
    assert house.state("number.gotl_thrifty_to_comfortable") == "7.0"
    assert service.house()["trial"]["start"] == "2025-03-18"
    zones = service.house()["latest"]["zones"].values()
    assert [zone["setpoint_c"] for zone in zones] == [22.5, 18, 22, 21, 7, 22]
    assert (trv.degree.native_value > 0, notices(hass)) == (True, ["no_kind"])

    await house.call("turn_off", "switch.gotl_in_control")
    assert (relay.output, motor.output, house.spare["valve.plain"].output) == (0, 1, 1)
    assert (wall.hvac_mode, wall.target_c, dual.hvac_mode) == ("auto", 22, "heat_cool")
    assert house.supply.native_value == 42


async def test_a_switch_that_was_to_be_left_on_still_is(hass, house):
    data = room_data("Living", kind=None, open_when_stopped=True)
    await house.install([data], version=1)
    await house.hand_over()
    await house.call("turn_off", "climate.living")
    await house.call("turn_off", "switch.gotl_in_control")
    assert (house.rooms["Living"].heater.output, notices(hass)) == (1, [])


async def test_an_offset_that_was_driven_to_its_end_comes_back(house, service, hass_storage):
    house.offset.set(_attr_native_value=10)
    await upgrade(house, service, hass_storage, "offset", "running")
    assert house.offset.native_value <= 3
    await house.call("turn_off", "switch.gotl_in_control")
    assert house.offset.native_value == 1


async def test_a_tank_that_was_taken_for_the_supply_is_given_back(house, service, hass_storage):
    house.tank.set(_attr_native_target_temperature=45)
    await upgrade(house, service, hass_storage, "tank", "running")
    await house.live(tick_minutes=30, hours=3)
    assert (house.tank.native_target_temperature, house.tank.commands) == (50, 1)
    assert notices(house.hass) == ["no_kind", "wrong_supply"]
    assert service.house()["settings"]["mpc"]["supply"] == "fixed"


async def test_the_service_keeps_its_models_when_the_band_is_first_forecast(house, service):
    """Version 1 set its rooms up without `has_bounds`."""
    await house.install()
    await house.live(tick_minutes=30, hours=7)
    view, learned = service.house(), service.learner("Living")["predictor"]
    zones = [
        {key: value for key, value in zone.items() if key != "model"} | {"has_bounds": False}
        for zone in view["zones"]
    ]
    old = service.request("PUT", "/houses/home", {"settings": view["settings"], "zones": zones})
    assert not old["zones"][0]["has_bounds"]
    await house.hass.config_entries.async_reload(house.entry.entry_id)
    await house.settle()
    assert service.house()["zones"][0]["has_bounds"]
    assert service.learner("Living")["predictor"] == learned
