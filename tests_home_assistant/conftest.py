import logging

import pytest

import custom_components.gotl  # noqa: F401  # or the harness's own folder of that name is found
from house import START, House
from serving import TOKEN, Service


@pytest.fixture(scope="session")
def _process(tmp_path_factory):
    service = Service(tmp_path_factory.mktemp("state"))
    service.start()
    yield service
    if service.is_running:
        service.kill()


@pytest.fixture
def service(_process, socket_enabled):
    """The running service, without houses. The harness keeps connections on 127.0.0.1."""
    if _process.is_running and _process.token != TOKEN:
        _process.kill()
    if not _process.is_running:
        _process.start()
    _process.forget()
    return _process


@pytest.fixture(autouse=True)
def enable_event_loop_debug():
    """In place of the harness's, whose debug mode makes a simulated week far too slow."""


@pytest.fixture
def start(freezer):
    freezer.move_to(START)


@pytest.fixture
async def house(start, hass, enable_custom_integrations, freezer, service, caplog):
    """The house under its old control. Neither an error nor a deprecation may be logged."""
    caplog.set_level(logging.WARNING)
    caplog.set_level(logging.WARNING, "sqlalchemy.engine")
    await hass.config.async_update(
        country="DE", time_zone="Europe/Berlin", latitude=50.0, longitude=10.0
    )
    house = House(hass, freezer, service)
    await house.build()
    yield house
    for entry in hass.config_entries.async_loaded_entries("gotl"):
        await hass.config_entries.async_unload(entry.entry_id)
    if "schedule" in hass.config.components:  # its timers would outlast the test
        for schedule in list(hass.data["entity_components"]["schedule"].entities):
            await schedule.async_remove()
    records = caplog.get_records("call")
    assert not [r.message for r in records if r.levelno >= logging.ERROR]
    assert not [r.message for r in records if "deprecated" in r.message]


@pytest.fixture
async def controlled(house):
    """The house, just after it was handed over."""
    await house.install()
    await house.live(minutes=40)
    await house.hand_over()
    return house
