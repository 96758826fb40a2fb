"""The largest documented requests fit, and junk is refused before it is parsed."""

import json

import pytest
from pydantic_core import from_json, to_json

from gotl.live import limits
from service.running import ok, refusal
from service.two_rooms import START, STEP, Rooms, integration_setup

JSON = {"Content-Type": "application/json"}
ROUTES = [
    "PUT /houses/home",
    "PATCH /houses/home",
    "POST /houses/home/step",
    "PATCH /houses/home/step",
    "POST /houses/home/history",
    "PUT /houses/home/state",
    "DELETE /houses/home",
    "GET /health",
]
INPUTS = [f"a_sensor_with_a_long_name_{i}" for i in range(limits.INPUTS)]
ZONES = [f"a room with a long name {i}" for i in range(limits.ZONES)]
LONG = 0.12345678901234567


def send(api, route, content):
    return api.request(*route.split(), content=content, headers=JSON)


@pytest.mark.parametrize(
    ("route", "limit"),
    [("PUT /houses/home", limits.LARGE_BODY_BYTES), ("PATCH /houses/home", limits.BODY_BYTES)],
)
def test_a_body_is_limited_even_if_its_length_is_not_declared(api, route, limit):
    ok(api.put("/houses/home", json={}))
    largest = b"{}".ljust(limit)
    ok(send(api, route, largest))
    assert refusal(send(api, route, iter([largest, b" "]))) == (413, "body")


@pytest.mark.parametrize(
    "piece",
    [b"0," * 50, b"[" * 50 + b"]" * 50 + b",", b'{"":' * 50 + b"0" + b"}" * 50 + b","],
    ids=["flat", "lists", "objects"],
)
def test_a_body_of_very_many_values_is_refused_unparsed_on_every_route(api, piece):
    unfinished = b'{"steps":[' + piece * 15_000  # a parser would answer 400
    assert {refusal(send(api, route, unfinished)) for route in ROUTES} == {(413, "body")}


def test_a_long_history_has_no_room_for_a_step_of_very_many_values(api):
    steps = [{"time": str(START)}] * 9 + [{"zones": [0] * (limits.BODY_VALUES + 1)}]
    assert refusal(api.post("/houses/home/history", json={"steps": steps})) == (422, "steps.9")


def set_up_the_largest_house(api):
    inputs = [{"name": name, "role": "other", "unit": "1", "known_ahead": True} for name in INPUTS]
    zones = [{"name": name, "inputs": inputs, "has_bounds": True} for name in ZONES]
    ok(api.put("/houses/home", json={"zones": zones}))


def full_step(number):
    time = (START + number * STEP).isoformat()
    measured = dict.fromkeys([*INPUTS, "heating", "heat_kw"], LONG) | {"window_open": False}
    measured |= dict.fromkeys(["room_c", "inlet_c", "outlet_c"], 20 + LONG)
    zone = {"measured": measured, "measured_at": dict.fromkeys(measured, time)}
    return {"time": time, "zones": dict.fromkeys(ZONES, zone), "house": {"heat_kw": LONG}}


def test_a_step_and_a_revision_with_every_forecast_at_full_length_fit(api):
    set_up_the_largest_house(api)
    names = [*INPUTS, "setpoint_c", "price", "presence", "lowest_c", "highest_c"]
    forecast = {"forecast": dict.fromkeys(names, [LONG] * limits.FORECAST_STEPS)}
    step = full_step(0)
    step["zones"] = {name: zone | forecast for name, zone in step["zones"].items()}
    revision = {"time": step["time"], "zones": dict.fromkeys(ZONES, forecast)}
    for route, body in (("POST", step), ("PATCH", revision)):
        answer = ok(send(api, f"{route} /houses/home/step", json.dumps(body, indent=2)))
        assert list(answer["zones"]) == ZONES


@pytest.mark.slow
def test_the_longest_history_of_the_largest_house_is_learned(api):
    set_up_the_largest_house(api)
    body = json.dumps({"steps": [full_step(k) for k in range(limits.PAST_STEPS)]}, indent=2)
    assert ok(send(api, "POST /houses/home/history", body)) == {"steps": limits.PAST_STEPS}


def with_a_full_history(export, count):
    """Copies of the only answer stand in for a month of steps."""
    (last,) = export["steps"]
    times = ((START + k * STEP).isoformat() for k in range(1 - count, 1))
    return export | {"steps": [last | {"answer": last["answer"] | {"time": t}} for t in times]}


@pytest.mark.parametrize("zones", [3, pytest.param(limits.ZONES, marks=pytest.mark.slow)])
def test_an_export_holds_a_full_history_of_day_ahead_plans_and_imports_again(api, zones):
    power_kw = {name: 1 + i / 10 for i, name in enumerate(ZONES[:zones])}
    rooms = Rooms(power_kw)
    ok(api.put("/houses/home", json=integration_setup(power_kw)))
    first = ok(api.post("/houses/home/step", json=rooms.request()))
    assert {len(zone["plan"]["room_c"]) for zone in first["zones"].values()} == {48}
    full = with_a_full_history(ok(api.get("/houses/home/state")), limits.kept_steps(zones))
    ok(send(api, "PUT /houses/home/state?replace=true", to_json(full)))
    export = api.get("/houses/home/state").content
    assert (from_json(export) == full) is True  # a difference would take minutes to print

    ok(send(api, "PUT /houses/copy/state", export))
    rooms.advance(first)
    here, there = (api.post(f"/houses/{id}/step", json=rooms.request()) for id in ("home", "copy"))
    assert ok(here) == ok(there)
