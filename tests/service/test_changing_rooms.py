"""A PUT with other rooms or sensors."""

import contextlib
import json

import pytest

from gotl.config.controller import PREDICTORS
from gotl.live import sources
from gotl.live.bodies import HouseSetup
from gotl.live.houses import Houses
from gotl.live.store import Store
from service.running import live, ok, refusal, slab_setup
from service.slab_house import STEP, SlabHouse


def learned(api, id="home"):
    return ok(api.get(f"/houses/{id}/state"))["state"]["zones"]["living"]["learner"]


def test_a_room_comes_and_goes_and_the_other_keeps_its_model_and_its_history(api):
    house, setup = SlabHouse(), slab_setup()
    ok(api.put("/houses/home", json=setup))
    live(api, "home", house, 14)
    before = learned(api)
    wider = setup | {"zones": [{"name": "bath", "source": "fleet"}, *setup["zones"]]}
    assert api.put("/houses/home", json=wider).status_code == 200
    assert learned(api) == before
    assert api.get("/").is_success

    house.step += 3  # the new room's first step follows a gap
    request = house.request()
    request["zones"]["bath"] = {"measured": {"room_c": 19.0}}
    bath = ok(api.post("/houses/home/step", json=request))["zones"]["bath"]
    assert bath["plan"]["room_c"][0] == pytest.approx(19, abs=0.5)

    before = learned(api)
    ok(api.put("/houses/home", json=setup))
    export = ok(api.get("/houses/home/state"))
    assert (learned(api), len(export["steps"]), len(export["sources"])) == (before, 15, 1)
    assert "damage" not in api.get("/").text
    ok(api.put("/houses/copy/state", json=export))
    assert ok(api.get("/houses/copy/state")) == export
    later = ok(api.post("/houses/home/step", json={"time": str(house.time + STEP)}))
    assert list(later["zones"]) == ["living"]


@pytest.mark.parametrize("predictor", PREDICTORS)
def test_a_sensor_that_is_added_and_removed_again_leaves_the_model_as_it_was(api, predictor):
    setup, wider = slab_setup(predictor=predictor), slab_setup(predictor=predictor)
    wider["zones"][0]["inputs"].insert(1, {"name": "oven_w", "role": "other", "unit": "W"})
    ok(api.put("/houses/home", json=setup))
    live(api, "home", SlabHouse(), 14)
    before, model = learned(api), ok(api.get("/houses/home"))["zones"][0]["model"]
    assert len(ok(api.put("/houses/home", json=wider))["zones"][0]["model"]["inputs"]) == 7
    after = ok(api.put("/houses/home", json=setup))["zones"][0]["model"]
    assert after["coefficients"] == pytest.approx(model["coefficients"], abs=1e-6)
    assert learned(api) | {"predictor": None} == before | {"predictor": None}


def test_a_change_that_is_refused_leaves_the_house_as_it_was(api):
    setup = slab_setup(heat_pump={})
    ok(api.put("/houses/home", json=setup))
    before = ok(api.get("/houses/home/state"))
    blind = setup | {"zones": [*setup["zones"], {"name": "bath", "inputs": []}]}
    assert refusal(api.put("/houses/home", json=blind)) == (422, "settings.heat_pump")
    assert refusal(api.put("/houses/home", json=setup | {"source": "fleet"})) == (409, "id")
    assert ok(api.get("/houses/home/state")) == before


def test_a_room_can_be_added_after_gotl_has_shipped_another_fleet(tmp_path, monkeypatch):
    with contextlib.closing(Store(tmp_path)) as store:
        houses, old = Houses(store, 1), sources.fleet_text(30)
        houses.put("home", HouseSetup())
        monkeypatch.setattr(sources, "fleet_text", lambda minutes: old + b" ")
        houses.put("home", HouseSetup(zones=[{"name": "room"}, {"name": "bath"}]))
        zones = json.loads(Houses(store, 1).export("home"))["zones"]
    assert [zone["source"] for zone in zones] == [sources.digest(old), sources.digest(old + b" ")]
