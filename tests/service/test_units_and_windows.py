from service.running import ok


def step(api, minute, measured, forecast=None):
    zones = {"room": {"measured": measured, "forecast": forecast or {}}}
    body = {"time": f"2026-01-15T06:{minute:02}:00+01:00", "zones": zones}
    return ok(api.post("/houses/home/step", json=body))["zones"]["room"]


def test_fahrenheit_is_a_fault_until_the_zone_declares_it(api):
    ok(api.put("/houses/home", json={}))
    measured = {"room_c": 59, "outdoor_c": 23, "heating": 1}
    assert "Fahrenheit" in step(api, 0, measured)["faults"][0]
    ok(api.put("/houses/home", json={"zones": [{"temperature_unit": "degF"}]}))
    answer = step(api, 30, measured | {"outdoor_c": 59}, {"setpoint_c": [68], "outdoor_c": [59]})
    assert answer["measured"] == {"room_c": 15, "heating": 1, "outdoor_c": 15}
    assert (answer["faults"], answer["setpoint_c"], answer["heating"]) == ([], 20, 1)


def test_an_open_window_pauses_the_heating_until_it_is_closed(api):
    ok(api.put("/houses/home", json={}))
    answer = step(api, 0, {"room_c": 18, "window_open": True})
    assert (answer["heating"], answer["reason"]) == (0, "a window is open")
    assert step(api, 30, {"room_c": 18.1, "window_open": 0})["heating"] == 1
