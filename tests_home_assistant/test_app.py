"""The app's announcement, as the Supervisor's integration passes it on."""

from homeassistant.helpers import device_registry
from homeassistant.helpers.service_info.hassio import HassioServiceInfo

from dialogs import begin
from house import room_data
from serving import TOKEN

SLUG = "5c53de3b_gotl"


async def announce(hass, service, **changes):
    config = {"host": "127.0.0.1", "port": service.port, "token": service.token, "addon": "gotl"}
    info = HassioServiceInfo(config | changes, "gotl", SLUG, "0123456789abcdef")
    return await begin(hass, "hassio", info)


async def test_the_app_needs_no_address_or_token_and_may_change_them(hass, house, service):
    dialog = await announce(hass, service)
    assert (await announce(hass, service)).result["reason"] == "already_in_progress"
    await dialog.answer()
    await dialog.answer(weather="weather.station")
    await dialog.answer(**room_data("Living"))
    await dialog.answer(next_step_id="finish")
    await house.settle()
    entry = dialog.result["result"]
    assert list(service.house()["latest"]["zones"]) == ["Living"]
    assert entry.unique_id == SLUG  # with the announcement's id, it would go with the app
    devices = device_registry.async_entries_for_config_entry(
        device_registry.async_get(hass), entry.entry_id
    )
    assert f"homeassistant://app/{SLUG}" in [device.configuration_url for device in devices]

    await house.hand_over()
    commands = house.commands
    assert (await announce(hass, service)).result["reason"] == "already_configured"
    await house.settle()
    assert house.commands == commands

    service.kill()
    service.start("the-token-of-a-new-install")
    await house.live(minutes=30)
    assert (await announce(hass, service)).result["reason"] == "already_configured"
    await house.settle()
    assert house.state("sensor.gotl_status") == "planning"
    assert not hass.config_entries.flow.async_progress()


async def test_a_house_with_its_own_service_moves_only_if_the_owner_agrees(hass, house, service):
    await house.install()
    hass.config_entries.async_update_entry(house.entry, data=house.entry.data | {"token": "old"})
    await house.settle()
    dialog = await announce(hass, service)
    assert (dialog.result["step_id"], house.entry.data["token"]) == ("hassio_move", "old")
    await dialog.answer()
    await house.settle()
    assert (house.entry.data["token"], len(house.entry.subentries)) == (TOKEN, 3)
    assert house.state("sensor.living_reason") != "the service is away"


async def test_an_announcement_that_does_not_work_says_so(hass, house, service):
    for wrong in ({"port": "eighty"}, {"host": None}, {"host": "a/b"}):
        assert (await announce(hass, service, **wrong)).result["reason"] == "wrong_discovery"
    dialog = await announce(hass, service, token="wrong")
    assert await dialog.answer() == {"base": "wrong_token"}
    service.kill()
    assert await dialog.answer() == {"base": "no_service"}
