"""A new house learns from the recorder."""

import pytest
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from house import room_data


@pytest.fixture
def mock_recorder_before_hass(start, async_test_recorder):
    """The harness wants the recorder's fixtures before `hass`."""


async def test_the_recorders_history_teaches_what_watching_did(recorder_mock, hass, house, service):
    rooms = [room_data("Living"), room_data("Bath"), room_data("Study")]
    meters = {"electricity_meter": None, "heat_meter": None}
    await house.install(rooms, **meters)
    await house.live(tick_minutes=10, hours=30)
    watched = {room["name"]: service.learner(room["name"]) for room in rooms}
    await hass.config_entries.async_remove(house.entry.entry_id)
    service.forget()
    await async_wait_recording_done(hass)

    await house.install(rooms, **meters)
    for name, learner in watched.items():
        recalled = service.learner(name)
        assert recalled["history"] == learner["history"]
        assert recalled["predictor"] == learner["predictor"]
        assert recalled["steps"] == 61
    assert house.commands == 0
