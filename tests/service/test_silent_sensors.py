"""Sensors that report less often than the controller steps."""

from datetime import timedelta

import pytest

from service.running import ok
from service.slab_house import DAY, START, SlabHouse


def answer_to(api, time, measured, reported):
    zone = {"measured": measured, "measured_at": {k: at.isoformat() for k, at in reported.items()}}
    request = {"time": time.isoformat(), "zones": {"room": zone}}
    return ok(api.post("/houses/home/step", json=request))["zones"]["room"]


@pytest.mark.parametrize("minutes", [15, 30, 60])
@pytest.mark.parametrize(
    ("sensors", "age_minutes", "used"),
    [
        ({}, 62, True),
        ({}, 125, True),  # one report was lost
        ({}, 180, False),
        ({"stuck_h": 1}, 62, True),
        ({"stuck_h": 24}, 11 * 60, True),
        ({"stuck_h": 24}, 12 * 60, False),
    ],
)
def test_a_reading_lasts_equally_long_at_every_length_of_step(
    api, minutes, sensors, age_minutes, used
):
    ok(api.put("/houses/home", json={"settings": {"step_minutes": minutes, "sensors": sensors}}))
    reported = dict.fromkeys(("room_c", "outdoor_c"), START - timedelta(minutes=age_minutes))
    answer = answer_to(api, START, {"room_c": 20.2, "outdoor_c": 3}, reported)
    assert answer["measured"]["outdoor_c"] == (3 if used else None)
    assert answer["measured"]["room_c"] == 20.2


@pytest.mark.parametrize(("age_h", "used"), [(16, {"heating", "presence", "solar_w"}), (24, set())])
def test_switches_and_the_sun_at_night_may_rest_for_a_day(api, age_h, used):
    ok(api.put("/houses/home", json={"zones": [{"inputs": ["outdoor_c", "presence", "solar_w"]}]}))
    measured = {"heating": 1, "presence": 1, "solar_w": 0, "outdoor_c": 0}
    answer = answer_to(
        api, START, measured, dict.fromkeys(measured, START - timedelta(hours=age_h))
    )
    assert {name for name, value in answer["measured"].items() if value is not None} == used


def test_a_room_with_an_hourly_thermometer_is_planned_and_kept_warm(api):
    ok(api.put("/houses/home", json={}))
    house, heating = SlabHouse(), 0.0
    for step in range(3 * DAY):
        if step % 2 == 0:  # the reading is 29 or 59 minutes old
            room_c, reported = house.room_c, house.time + timedelta(minutes=1)
        house.advance(heating)
        measured = {name: house.measured()[name] for name in ("heating", "outdoor_c")}
        answer = answer_to(api, house.time, measured | {"room_c": room_c}, {"room_c": reported})
        heating = answer["heating"]
        assert answer["measured"]["room_c"] == room_c
        assert 19.5 < house.room_c < 23
