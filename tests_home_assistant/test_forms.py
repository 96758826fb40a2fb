"""The set-up, as an owner clicks through it."""

import pytest
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM

from dialogs import begin, house_dialog, room_dialog
from house import room_data
from serving import TOKEN


def subentry_id(house, name):
    return next(key for key, room in house.entry.subentries.items() if room.title == name)


async def test_the_fewest_answers_give_our_best_settings(hass, house, service):
    dialog = await begin(hass)
    await dialog.answer(url=f" 127.0.0.1:{service.port}/", token=TOKEN)
    await dialog.answer(weather="weather.station")
    await dialog.answer(
        name="Küche / <b>", thermometer="sensor.bath_thermometer", heater="valve.motor"
    )
    await dialog.answer(next_step_id="room")
    await dialog.answer(**room_data("Living"))
    await dialog.answer(next_step_id="finish")
    await house.settle()

    view = service.house()
    settings, mpc = view["settings"], view["settings"]["mpc"]
    assert [zone["name"] for zone in view["zones"]] == ["Küche / <b>", "Living"]
    assert (settings["predictor"], mpc["track"], mpc["horizon"]) == ("bayes", "band", 48)
    assert (house.state("climate.living"), house.state("sensor.gotl_status")) == (
        "heat",
        "watching",
    )
    assert house.state("sensor.living_reason") == view["latest"]["zones"]["Living"]["why"]
    assert len(house.attribute("sensor.living_planned_heating", "heating")) == 48
    assert house.commands == 0


async def test_each_mistake_is_named_at_its_field(hass, house, service, unused_tcp_port):
    dialog = await begin(hass)
    for url in (f"http://127.0.0.1:{unused_tcp_port}", f"{service.url}/docs", "http://"):
        assert await dialog.answer(url=url, token=TOKEN) == {"base": "no_service"}
    assert await dialog.answer(url=service.url, token="wrong") == {"token": "wrong_token"}
    await dialog.answer(url=service.url, token=TOKEN)
    weather = {"weather": "weather.station"}
    assert await dialog.answer(**weather, supply_min=50) == {"supply_min": "supply_order"}
    assert await dialog.answer(**weather, price_sensor="sensor.heat") == {
        "price_sensor": "not_a_price"
    }
    await dialog.answer(**weather, hot_water={"tank": "water_heater.tank"})
    await dialog.answer(**room_data("Living"))
    await dialog.answer(next_step_id="room")
    for name, error in ((" living\n", "name_taken"), (" ", "name_length")):
        assert await dialog.answer(**room_data("Bath") | {"name": name}) == {"name": error}
    for change, errors in (
        ({"heater": "switch.relay"}, {"heater": "entity_taken"}),
        ({"heater": "number.supply"}, {"heater": "not_an_opening"}),
        ({"heater": "number.offset"}, {"heater": "not_an_opening"}),
        ({"heater": None}, {"heater": "heater_needed"}),
        ({"heater": "number.opening", "kind": None}, {"kind": "kind_needed"}),
    ):
        assert await dialog.answer(**room_data("Bath", **change)) == errors


async def test_rooms_come_and_go_and_the_others_keep_what_they_learned(hass, house, service):
    await house.install([room_data("Living"), room_data("Study")])
    await house.live(hours=6, minutes=10)
    await house.hand_over()
    await house.call("set_temperature", "climate.study", temperature=20)
    learned = service.learner("Living")["predictor"]

    dialog = await room_dialog(house)
    assert await dialog.answer(**room_data("Bath", heater="climate.living")) == {
        "heater": "own_entity"
    }
    await dialog.answer(**room_data("Bath"))
    await house.settle()
    dialog = await room_dialog(
        house, source="reconfigure", subentry_id=subentry_id(house, "Living")
    )
    changed = room_data("Living", window="binary_sensor.window", power_kw=3)
    await dialog.answer(**{key: value for key, value in changed.items() if key != "name"})
    await house.settle()
    hass.config_entries.async_remove_subentry(house.entry, subentry_id(house, "Study"))
    await house.settle()

    assert house.state("sensor.bath_reason") == "the room is new, so a plain thermostat decides"
    assert list(service.house()["latest"]["zones"]) == ["Living", "Bath"]
    assert service.learner("Living")["predictor"] == learned
    assert (house.state("sensor.gotl_status"), hass.states.get("climate.study")) == (
        "planning",
        None,
    )
    assert house.rooms["Study"].heater.native_target_temperature == 22


async def test_the_only_room_can_be_replaced(hass, house, service):
    await house.install([room_data("Living")])
    await house.hand_over()
    hass.config_entries.async_remove_subentry(house.entry, subentry_id(house, "Living"))
    await house.settle()
    assert house.supply.native_value == 42
    await (await room_dialog(house)).answer(**room_data("Bath"))
    await house.settle()
    assert list(service.house()["latest"]["zones"]) == ["Bath"]


async def test_a_house_may_have_32_rooms(hass, house, service):
    rooms = [room_data("Living") | {"name": f"Room {i}"} for i in range(32)]
    await house.install(rooms)
    await house.live(minutes=30)
    assert {zone["decided_by"] for zone in service.house()["latest"]["zones"].values()} == {"mpc"}
    assert (await room_dialog(house)).result["reason"] == "too_many_rooms"


async def test_the_houses_form_is_in_the_owners_unit(hass, house, service):
    await house.install()
    hass.config.units = US_CUSTOMARY_SYSTEM
    house.supply.set()
    dialog = await house_dialog(house)
    assert dialog.fields["supply_max"]["description"]["suggested_value"] == 113
    await dialog.answer(
        weather="weather.station", supply="number.supply", supply_max=104, away_drop=9
    )
    await house.settle()
    assert service.house()["settings"]["mpc"]["supply_max_c"] == pytest.approx(40)
    assert house.entry.options["away_drop"] == 5


async def test_a_second_house_is_refused(hass, house):
    await house.install()
    assert (await begin(hass)).result["reason"] == "single_instance_allowed"


async def test_a_radiator_valve_is_one_device_by_either_of_its_entities(house):
    await house.install([room_data("Study", heater="climate.trv")])
    dialog = await room_dialog(house)
    degree = room_data("Bath", heater="number.trv_valve_opening_degree", kind=None)
    assert await dialog.answer(**degree) == {"heater": "entity_taken"}
    assert await dialog.answer(**degree | {"heater": "climate.dual"}) is None
    await house.settle()


@pytest.mark.parametrize(
    ("entity_id", "unit", "low", "high", "error"),
    [
        ("number.flow", "°C", 20, 55, None),
        ("number.flow", "°F", 68, 131, None),
        ("number.offset_climate_system_1", None, -10, 10, None),
        ("number.curve_shift", "°C", -13, 40, None),
        ("number.dhw_temperature", "°C", 20, 60, "supply_is_tank"),
        ("number.warmwasser_soll", "°C", 10, 60, "supply_is_tank"),
        ("number.storage", "°C", 35, 65, "supply_is_tank"),
        ("number.comfort_temperature", "°C", 10, 30, "not_a_supply"),
        ("number.curve_slope", None, 0.2, 3.5, "not_a_supply"),
        ("number.pump_speed", "%", 0, 100, "not_a_supply"),
    ],
)
async def test_only_what_can_be_a_supply_is_taken_as_one(house, entity_id, unit, low, high, error):
    await house.install([room_data("Living")])
    attributes = {"unit_of_measurement": unit, "min": low, "max": high}
    house.hass.states.async_set(entity_id, (low + high) / 2, attributes)
    errors = await (await house_dialog(house)).answer(weather="weather.station", supply=entity_id)
    assert errors == (error and {"supply": error})
    await house.settle()


async def test_the_parts_of_a_whole_home_are_checked_and_shown_again(house, service):
    await house.install(house.open_all_loops())
    dialog, weather = await house_dialog(house), {"weather": "weather.station"}
    assert await dialog.answer(**weather) == {"supply": "supply_needed"}
    assert await dialog.answer(**weather, supply="climate.wall") == {"supply": "not_a_supply"}
    answers, tank = weather | {"supply": "number.supply"}, {"tank": "water_heater.tank"}
    house.hass.states.async_set("number.dhw", 50, {"min": 30, "max": 60})
    for section, fields, error in (
        ("hot_water", {"tank": "number.supply"}, "not_a_tank"),
        ("hot_water", {"tank": "climate.wall"}, "not_a_tank"),
        ("hot_water", tank | {"tank_max": 45}, "tank_range"),
        ("hot_water", tank | {"tank_max": 65}, "tank_range"),
        ("hot_water", {"tank": "number.dhw"}, "tank_sensor_needed"),
        ("solar", {"solar_meter": "sensor.heat"}, "solar_kwp_needed"),
        ("solar", {"solar_kwp": 8, "solar_forecasts": ["sensor.heat"]}, "no_solar_forecast"),
    ):
        assert await dialog.answer(**answers, **{section: fields}) == {"base": error}
    await dialog.answer(**answers, hot_water=tank | {"tank_max": 58}, solar={"solar_kwp": 8})
    await house.settle()
    settings = service.house()["settings"]
    assert (settings["tank"]["max_c"], settings["prices"]["feed_in"]) == (58, 0.08)
    shown = {f["name"]: f for f in (await house_dialog(house)).fields["hot_water"]["schema"]}
    assert shown["tank_max"]["description"]["suggested_value"] == 58
