"""Set points of single zones, through PATCH and PUT."""

import pytest

from service.running import ok, refusal
from service.slab_house import START

ZONES = [{"name": name} for name in ("living", "bath", "hall")]
NIGHT = {"06:00": 22, "22:00": 17}


def comfort(**keys):
    return {"settings": {"comfort": keys}}


@pytest.fixture
def patch(api):
    own = {"bath": {"setpoint_c": 23, "weekend": {"00:00": 24}}, "hall": {"schedule": NIGHT}}
    ok(api.put("/houses/home", json=comfort(zones=own) | {"zones": ZONES}))
    return lambda change: api.patch("/houses/home", json=change)


def setpoints_c(api):
    zones = ok(api.post("/houses/home/step", json={"time": START.isoformat()}))["zones"]
    return {name: zone["setpoint_c"] for name, zone in zones.items()}


def test_a_change_of_one_zone_keeps_the_others_and_its_own_other_keys(api, patch):
    view = ok(patch(comfort(zones={"bath": {"setpoint_c": 25}})))
    assert view["settings"]["comfort"]["zones"]["bath"]["weekend"] == {"00:00": 24}
    assert setpoints_c(api) == {"living": 21, "bath": 25, "hall": 17}


def test_null_makes_a_zone_follow_the_house_again(api, patch):
    ok(patch(comfort(setpoint_c=19, zones={"hall": None, "living": None})))
    assert setpoints_c(api) == {"living": 19, "bath": 23, "hall": 19}


def test_a_set_point_can_take_the_place_of_a_schedule_in_one_request(api, patch):
    ok(patch(comfort(zones={"hall": {"setpoint_c": 18, "schedule": {}}})))
    assert setpoints_c(api)["hall"] == 18


@pytest.mark.parametrize(
    ("change", "field"),
    [
        (comfort(zones={"bth": {"setpoint_c": 25}}), "zones.bth"),
        (comfort(zones={"bth": None}), "zones.bth"),
        (comfort(zones={"bath": 25}), "zones.bath"),
        (comfort(zones=None), "zones"),
        (comfort(zones={"hall": {"setpoint_c": 21}}), "zones.hall.setpoint_c"),
        (comfort(zones={"bath": {"setpoint_c": 25, "schedule": NIGHT}}), "zones.bath.setpoint_c"),
        (comfort(setpoint_c=19, schedule=NIGHT), "setpoint_c"),
        (comfort(setpoint_c=19, zones={"living": {}}), "setpoint_c"),
    ],
)
def test_an_unknown_zone_or_a_set_point_without_effect_changes_nothing(api, patch, change, field):
    before = ok(api.get("/houses/home"))
    assert refusal(patch(change)) == (422, f"settings.comfort.{field}")
    assert ok(api.get("/houses/home")) == before


def test_a_stored_schedule_refuses_the_long_form_as_the_short_one(patch):
    ok(patch(comfort(schedule=NIGHT)))
    assert refusal(patch({"setpoint_c": 19})) == (422, "setpoint_c")
    assert refusal(patch(comfort(setpoint_c=19))) == (422, "settings.comfort.setpoint_c")


def test_the_settings_that_were_read_can_be_sent_back(api, patch):
    ok(patch({"setpoint_c": 19}))
    settings = ok(patch(comfort(schedule=NIGHT)))["settings"]
    assert ok(patch({"settings": settings}))["settings"] == settings
    view = ok(api.put("/houses/home", json={"settings": settings, "zones": ZONES}))
    assert view["settings"] == settings


@pytest.mark.parametrize("id", ["home", "new"])
def test_a_put_names_the_zone_that_was_meant(api, patch, id):
    response = api.put(f"/houses/{id}", json=comfort(zones={"bth": {}}) | {"zones": ZONES})
    assert refusal(response) == (422, "settings.comfort.zones.bth")
    assert "Did you mean 'bath'?" in response.json()["detail"]


def test_a_misspelt_zone_in_an_export_hinders_nothing_and_can_be_removed(api, patch):
    export = ok(api.get("/houses/home/state"))
    export["settings"]["comfort"]["zones"]["bth"] = {"setpoint_c": 25}
    ok(api.put("/houses/home/state?replace=true", json=export))
    ok(patch({"kappa": 30}))
    view = ok(patch(comfort(zones={"bth": None})))
    assert list(view["settings"]["comfort"]["zones"]) == ["bath", "hall"]


def test_kappa_follows_the_prices_until_it_is_set_and_again_after_null(api):
    def faults(hour):
        zone = {"measured": {"room_c": 20.5, "outdoor_c": 0}, "forecast": {"price": [120]}}
        body = {"time": START.replace(hour=hour).isoformat(), "zones": {"room": zone}}
        return " ".join(ok(api.post("/houses/home/step", json=body))["zones"]["room"]["faults"])

    ok(api.put("/houses/home", json={}))
    assert "outweighs κ" not in faults(1)
    assert "against cost: 100 × the usual price" in api.get("/").text
    ok(api.patch("/houses/home", json={"kappa": 100}))
    ok(api.put("/houses/home", json={}))
    assert "outweighs κ" in faults(2)
    ok(api.patch("/houses/home", json={"settings": {"mpc": {"kappa": None}}}))
    assert "outweighs κ" not in faults(3)


def test_a_set_up_that_says_nothing_of_kappa_keeps_its_factor(api):
    ok(api.put("/houses/home", json={"settings": {"mpc": {"kappa_per_price": 10}}}))
    mpc = ok(api.put("/houses/home", json={}))["settings"]["mpc"]
    assert (mpc["kappa"], mpc["kappa_per_price"]) == (None, 10)
