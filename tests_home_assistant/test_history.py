"""A new house learns from the recorder."""

from datetime import timedelta
from unittest.mock import patch

import pytest
from homeassistant.components.recorder.db_schema import RecorderRuns
from homeassistant.helpers.recorder import session_scope
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.gotl.client import Client
from house import START, room_data


@pytest.fixture
def mock_recorder_before_hass(start, async_test_recorder):
    """The harness wants the recorder's fixtures before `hass`."""


async def test_the_recorders_history_teaches_what_watching_did(recorder_mock, hass, house, service):
    rooms = [room_data("Living"), room_data("Bath"), room_data("Study")]
    meters = {"electricity_meter": None, "heat_meter": None}
    await house.live(minutes=40)  # past the step in which the recorder started
    await async_wait_recording_done(hass)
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


async def test_the_time_in_which_home_assistant_was_down_is_a_gap(
    recorder_mock, hass, house, service, freezer
):
    def restart():
        with session_scope(hass=hass) as session:
            session.add(RecorderRuns(start=dt_util.utcnow()))

    await house.live(tick_minutes=10, hours=5, minutes=10)
    await async_wait_recording_done(hass)
    freezer.tick(26 * 3600)  # so that it holds the start of one of the days that are read
    await recorder_mock.async_add_executor_job(restart)
    await house.live(tick_minutes=10, hours=3)
    await async_wait_recording_done(hass)
    sent, learn = [], Client.learn

    async def noted(client, steps):
        sent.extend(steps)
        await learn(client, steps)

    with patch.object(Client, "learn", noted):
        await house.install()
    hours = [(dt_util.parse_datetime(step["time"]) - START) / timedelta(hours=1) for step in sent]
    assert hours == pytest.approx([k / 2 for k in (*range(1, 11), *range(63, 68))], abs=0.01)
    assert {step["forecast"]["price"][0] for step in sent[:8]} == {0.2}
    assert sent[-1]["forecast"]["price"] == [0.38]
    after = sent[10]["zones"]["Living"]["measured"]
    assert (after["heating"], after["outdoor_c"]) == (None, None)
    assert house.state("sensor.gotl_status") == "watching"
    assert service.house()["latest"]["zones"]["Living"]["faults"] == []
