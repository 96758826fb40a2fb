"""The set-up, as an owner clicks through it."""

import json
from pathlib import Path

import pytest
from homeassistant.helpers import config_validation
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from probatio import to_field_list

from house import room_data
from serving import TOKEN

TEXTS = json.loads(
    (Path(__file__).parents[1] / "custom_components/gotl/translations/en.json").read_text()
)


class Dialog:
    """Every form that it sees must be one that the front end can draw, and have its texts."""

    def __init__(self, manager, texts, result):
        self._manager, self._texts = manager, texts
        self._show(result)

    async def answer(self, **answers):
        self._show(await self._manager.async_configure(self.result["flow_id"], answers))
        return self.result.get("errors") or None

    def _show(self, result):
        self.result = result
        if result["type"] == "form":
            serializer = config_validation.custom_serializer
            fields = to_field_list(result["data_schema"], custom_serializer=serializer)
            self.fields = {field["name"]: field for field in fields}
            assert self.fields.keys() == self._texts["step"][result["step_id"]]["data"].keys()
            assert set(result["errors"].values()) <= self._texts["error"].keys()


async def begin(hass):
    flows = hass.config_entries.flow
    return Dialog(
        flows, TEXTS["config"], await flows.async_init("gotl", context={"source": "user"})
    )


async def room_dialog(house, **context):
    flows = house.hass.config_entries.subentries
    result = await flows.async_init(
        (house.entry.entry_id, "room"), context={"source": "user"} | context
    )
    return Dialog(flows, TEXTS["config_subentries"]["room"], result)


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
    await dialog.answer(**weather, supply="climate.wall")
    assert await dialog.answer(**room_data("Study")) == {"heater": "entity_taken"}
    await dialog.answer(**room_data("Living"))
    await dialog.answer(next_step_id="room")
    for change, errors in (
        ({"name": " living\n"}, {"name": "name_taken"}),
        ({"name": " "}, {"name": "name_length"}),
        ({"heater": "switch.relay"}, {"heater": "entity_taken"}),
        ({"heater": "number.supply"}, {"heater": "not_an_opening"}),
    ):
        assert await dialog.answer(**room_data("Bath") | change) == errors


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
    assert house.rooms["Study"].heater.native_target_temperature == 20


async def test_the_only_room_can_be_replaced(hass, house, service):
    await house.install([room_data("Living")])
    hass.config_entries.async_remove_subentry(house.entry, subentry_id(house, "Living"))
    await house.settle()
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
    hass.config.units, flows = US_CUSTOMARY_SYSTEM, hass.config_entries.options
    dialog = Dialog(flows, TEXTS["options"], await flows.async_init(house.entry.entry_id))
    assert dialog.fields["supply_max"]["description"]["suggested_value"] == 113
    await dialog.answer(
        weather="weather.station", supply="number.supply", supply_max=104, away_drop=9
    )
    await house.settle()
    assert service.house()["settings"]["mpc"]["supply_max_c"] == pytest.approx(40)
    assert house.entry.options["away_drop"] == 5
