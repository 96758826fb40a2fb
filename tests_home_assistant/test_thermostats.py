"""What the family does with a room's thermostat. Each change acts with no time passing."""

import itertools

import pytest
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM

from house import room_data


@pytest.mark.parametrize("name", ["Living", "Bath", "Study"])
async def test_a_set_point_acts_at_once_between_two_steps(controlled, service, name):
    house, heater = controlled, controlled.rooms[name].heater
    learned = service.learner(name)
    for setpoint_c, output in ((17, 0), (24, 1), (17, 0)):
        await house.call("set_temperature", f"climate.{name.lower()}", temperature=setpoint_c)
        assert heater.output == pytest.approx(output, abs=0.1)
        assert service.house()["latest"]["zones"][name]["setpoint_c"] == setpoint_c
    assert service.learner(name) == learned


@pytest.mark.parametrize("entity_id", ["valve.plain", "number.opening"])
async def test_other_kinds_of_valve_are_operated_and_read(house, service, entity_id):
    house.rooms["Living"].heater = valve = house.spare[entity_id]
    await house.install([room_data("Living", heater=entity_id)], supply=None)
    await house.hand_over()
    await house.call("set_temperature", "climate.living", temperature=25)
    await house.live(minutes=30)
    assert valve.output == 1
    assert service.house()["latest"]["zones"]["Living"]["measured"]["heating"] > 0.99
    await house.call("turn_off", "climate.living")
    assert valve.output == 0


async def test_a_switch_gets_the_planned_share_of_each_step(house, service):
    await house.install([room_data("Living")], supply=None, price_sensor=None)
    await house.hand_over()
    await house.live(tick_minutes=15, hours=10)
    for _ in range(48):  # until the floor has cooled, and the plan heats again
        if float(house.state("sensor.living_planned_heating")):
            break
        await house.live(tick_minutes=15, minutes=30)
    heater = house.rooms["Living"].heater
    commands = heater.commands
    await house.live(tick_minutes=1, hours=4)
    zones = [step["zones"]["Living"] for step in service.house("/history?steps=8")["steps"]]
    pairs = [(a["heating"], b["measured"]["heating"]) for a, b in itertools.pairwise(zones)]
    partial = [(planned, given) for planned, given in pairs if 0 < planned < 0.8]
    assert partial
    assert all(abs(planned - given) < 0.03 for planned, given in partial)
    assert heater.commands - commands <= 2 * 8


async def test_a_room_that_is_off_is_heated_only_against_frost(controlled):
    house, room = controlled, controlled.rooms["Living"]
    await house.call("set_temperature", "climate.living", temperature=24)
    await house.call("set_hvac_mode", "climate.living", hvac_mode="off")
    assert (room.heater.output, house.attribute("climate.living", "hvac_action")) == (0, "off")
    room.room_c = room.slab_c = 8.0
    room.loss_kw_k, start = 0.15, len(house.log)
    await house.live(hours=12)
    assert 6 < min(row["rooms_c"][0] for row in house.log[start:]) < 6.8
    await house.call("turn_on", "climate.living")
    assert (room.heater.output, house.attribute("climate.living", "temperature")) == (1, 24)


async def test_boost_lasts_an_hour_and_returns_to_away(controlled, service):
    house, heater = controlled, controlled.rooms["Living"].heater
    await house.call("set_preset_mode", "climate.living", preset_mode="away")
    assert (heater.output, house.attribute("climate.living", "temperature")) == (0, 17)
    await house.call("set_preset_mode", "climate.living", preset_mode="boost")
    await house.live(minutes=55)
    assert (heater.output, house.state("sensor.living_reason")) == (1, "boost")
    await house.live(minutes=5)
    assert (heater.output, house.attribute("climate.living", "preset_mode")) == (0, "away")
    assert service.house()["latest"]["zones"]["Living"]["setpoint_c"] == 17


async def test_the_heating_pauses_while_a_window_is_open(controlled):
    house, heater = controlled, controlled.rooms["Living"].heater
    await house.call("set_temperature", "climate.living", temperature=24)
    for contact, output in (("on", 0), ("off", 1), ("on", 0), ("unavailable", 1)):
        house.hass.states.async_set("binary_sensor.window", contact)
        await house.settle()
        assert heater.output == output
        await house.live(minutes=15)
        assert heater.output == output


async def test_the_dial_trades_warmth_for_cost(house):
    await house.install()
    await house.live(tick_minutes=15, days=2)
    lowest = []
    for comfort in (0, 10):
        await house.call("set_value", "number.gotl_thrifty_to_comfortable", value=comfort)
        plan_c = house.attribute("sensor.bath_planned_heating", "temperature")
        lowest.append((min(plan_c[12:]), float(house.state("sensor.gotl_expected_cost"))))
    assert lowest[0][0] + 0.5 < lowest[1][0]
    assert lowest[0][1] < lowest[1][1]


async def test_wishes_outlast_a_reload_in_the_middle_of_a_step(controlled, service):
    house = controlled
    await house.call("set_temperature", "climate.living", temperature=24)
    await house.call("turn_off", "climate.bath")
    await house.hass.config_entries.async_reload(house.entry.entry_id)
    await house.settle()
    assert house.state("sensor.gotl_status") == "planning"
    assert [house.rooms[name].heater.output for name in ("Living", "Bath")] == [1, 0]
    assert service.learner("Living")["steps"] == 2


async def test_a_house_in_fahrenheit(hass, house, service):
    hass.config.units = US_CUSTOMARY_SYSTEM
    house.supply.set()
    house.report()
    await house.install()
    assert house.attribute("climate.study", "temperature") == 72
    await house.hand_over()
    await house.call("set_temperature", "climate.study", temperature=77)
    await house.live(minutes=30)
    zone = service.house()["latest"]["zones"]["Study"]
    assert (zone["setpoint_c"], zone["faults"]) == (25, [])
    assert zone["measured"]["room_c"] == pytest.approx(house.rooms["Study"].room_c, abs=0.05)
    assert zone["measured"]["outdoor_c"] == pytest.approx(house.station.native_temperature, abs=1)
    assert house.rooms["Study"].heater.native_target_temperature == pytest.approx(26, abs=1)
    assert house.supply.native_value == pytest.approx(45, abs=0.3)
    assert "°F" in house.state("sensor.study_reason")
    assert 68 < house.attribute("sensor.study_planned_heating", "temperature")[0] < 73
    await house.call("turn_off", "climate.study")
    assert house.rooms["Study"].heater.native_target_temperature < 9
