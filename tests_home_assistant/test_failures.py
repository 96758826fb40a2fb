"""The service, a sensor or a device fails, or the integration goes."""

import asyncio
from itertools import groupby

import pytest

from house import notices


async def test_a_thermostat_bridges_a_day_without_the_service(hass, controlled, service):
    house = controlled
    await house.live(minutes=50)
    service.kill()
    await house.live(hours=6)
    await house.hass.config_entries.async_reload(house.entry.entry_id)
    await house.live(hours=18)
    assert house.state("sensor.gotl_status") == "thermostat"
    assert notices(hass) == ["thermostat_took_over"]
    assert all(20 < row["rooms_c"][0] < 22.3 for row in house.log)
    for setpoint_c, output in ((25, 1), (17, 0)):
        await house.call("set_temperature", "climate.living", temperature=setpoint_c)
        assert house.rooms["Living"].heater.output == output

    service.start()
    await house.live(minutes=5)
    assert (house.state("sensor.gotl_status"), notices(hass)) == ("planning", [])
    assert all(service.learner("Living")["history"]["means_known"][-30:])  # it was told


async def test_nothing_waits_for_a_service_that_hangs(hass, controlled, service):
    house, heater = controlled, controlled.rooms["Living"].heater
    await house.call("set_temperature", "climate.living", temperature=25)
    with service.hanging():
        hass.states.async_set("binary_sensor.window", "on")
        for _ in range(50):
            await asyncio.sleep(0)
        assert (heater.output, notices(hass)) == (0, [])
        await house.skip(seconds=50)
        assert notices(hass) == ["thermostat_took_over"]
    await house.live(minutes=5)
    assert (heater.output, house.state("sensor.gotl_status")) == (0, "planning")


async def test_a_watched_house_is_not_touched_without_the_service(hass, house, service):
    await house.install()
    service.kill()
    await house.live(hours=2)
    await house.call("set_preset_mode", "climate.living", preset_mode="boost")
    assert notices(hass) == ["service_away"]
    await house.hass.config_entries.async_unload(house.entry.entry_id)
    assert (house.commands, notices(hass)) == (0, [])


async def test_a_service_that_lost_the_house_is_told_it_again(controlled, service):
    service.forget()
    await controlled.live(minutes=25)
    assert controlled.state("sensor.gotl_status") == "planning"
    assert service.learner("Living")["steps"] == 3


async def test_a_new_token_is_asked_for(hass, controlled, service):
    service.kill()
    service.start("another-token-for-tests")
    await controlled.live(minutes=30)
    assert controlled.state("sensor.gotl_status") == "thermostat"
    (flow,) = hass.config_entries.flow.async_progress()
    answers = {"url": service.url, "token": service.token}
    result = await hass.config_entries.flow.async_configure(flow["flow_id"], answers)
    assert result["reason"] == "reauth_successful"
    await controlled.live(minutes=5)
    assert controlled.state("sensor.gotl_status") == "planning"


@pytest.mark.parametrize("last_word", ["unavailable", None])
async def test_a_room_without_a_thermometer_follows_the_weather(hass, controlled, last_word):
    house, room = controlled, controlled.rooms["Living"]
    room.has_thermometer = False
    if last_word:
        house.hass.states.async_set("sensor.living_thermometer", last_word)
    await house.live(tick_minutes=10, hours=18)
    assert notices(hass) == ["no_thermometer"]
    assert "weather" in house.state("sensor.living_reason")
    assert all(18.5 < row["rooms_c"][0] < 24 for row in house.log)
    room.has_thermometer = True
    await house.live(minutes=30)
    assert notices(hass) == []


async def test_a_failed_thermometer_does_not_pass_for_frost(controlled):
    await controlled.call("turn_off", "climate.living")
    controlled.rooms["Living"].has_thermometer = False
    for reading in ("0", "-127", "nan"):
        controlled.hass.states.async_set("sensor.living_thermometer", reading)
        await controlled.live(minutes=30)
        assert controlled.rooms["Living"].heater.output == 0


async def test_a_thermometer_may_be_quiet_for_hours(controlled, service):
    controlled.rooms["Living"].has_thermometer = False
    await controlled.live(hours=4)
    assert service.house()["latest"]["zones"]["Living"]["measured"]["room_c"] is not None


async def test_plans_go_on_without_weather_and_prices(controlled, service):
    house = controlled
    house.station.set(_attr_available=False)
    house.hass.states.async_set("sensor.price", "unavailable")
    await house.live(minutes=20)
    house.station.set(_attr_available=True, is_broken=True)
    await house.live(minutes=30)
    zones = [step["zones"]["Bath"] for step in service.house("/history?steps=2")["steps"]]
    assert [zone["decided_by"] for zone in zones] == ["mpc", "mpc"]
    assert [zone["faults"] for zone in zones] == [["outdoor_c is missing"], []]


async def test_a_failing_heater_is_tried_again_and_stops_no_other(hass, controlled):
    house, (relay, valve, _) = controlled, (room.heater for room in controlled.rooms.values())
    await house.call("turn_off", "climate.living")
    relay.is_broken, before = True, relay.commands
    for room in ("living", "bath"):
        await house.call("set_preset_mode", f"climate.{room}", preset_mode="boost")
    await house.live(tick_minutes=1, minutes=9)
    assert (relay.commands - before, relay.output, valve.output) == (2, 0, 1)
    relay.is_broken = False
    await house.live(minutes=5)
    assert relay.output == 1
    relay.set(_attr_available=False)
    await house.live(minutes=70)
    assert notices(hass) == ["no_heater"]


async def test_a_thermometer_that_reports_only_on_change_is_believed(controlled, service):
    house, room = controlled, controlled.rooms["Living"]
    room.has_thermometer, shown = False, []
    for _ in range(2 * 48):
        shown.append(round(2 * room.room_c) / 2)
        if shown[-2:-1] != shown[-1:]:
            house.hass.states.async_set("sensor.living_thermometer", str(shown[-1]))
        await house.live(tick_minutes=15, minutes=30)
    silent_h = max(len(list(same)) for _, same in groupby(shown)) / 2
    assert silent_h > 6
    for step in service.house(f"/history?steps={len(shown)}")["steps"]:
        living = step["zones"]["Living"]
        assert (living["measured"]["room_c"] in shown, living["faults"]) == (True, [])


async def test_without_the_service_a_stuck_thermometer_does_not_heat_for_ever(
    hass, controlled, service
):
    service.kill()
    controlled.rooms["Living"].has_thermometer = False
    controlled.hass.states.async_set("sensor.living_thermometer", "19.0")
    await controlled.live(tick_minutes=10, hours=8)
    assert notices(hass) == ["no_thermometer", "thermostat_took_over"]
    assert 0 < float(controlled.state("sensor.living_planned_heating")) < 100


async def test_a_heat_pump_that_stays_off_brings_a_notice(hass, controlled):
    await controlled.live(tick_minutes=10, hours=3)
    controlled.pump_runs = False
    await controlled.live(tick_minutes=10, hours=3)
    assert notices(hass) == []  # it may be a utility's block
    await controlled.live(tick_minutes=10, hours=4)
    assert notices(hass) == ["no_heat"] * 3
    controlled.pump_runs = True
    await controlled.live(tick_minutes=15, hours=6)
    assert notices(hass) == []
