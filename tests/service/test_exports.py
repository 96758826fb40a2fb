import copy
import functools
import operator
import pickle

import pytest

from service.running import live, ok, refusal, slab_setup
from service.slab_house import SlabHouse


@pytest.fixture
def export(api):
    ok(api.put("/houses/old", json=slab_setup()))
    live(api, "old", SlabHouse(), 3)
    return ok(api.get("/houses/old/state"))


@pytest.mark.parametrize("predictor", ["gotl", "bayes", "target"])
def test_an_imported_house_goes_on_exactly_as_the_exported_one(api, predictor):
    ok(api.put("/houses/old", json=slab_setup(predictor=predictor)))
    house = SlabHouse()
    live(api, "old", house, 16)
    request = house.request()
    answer = ok(api.post("/houses/old/step", json=request))
    house.advance(1.0)
    assert api.put("/houses/new/state", json=ok(api.get("/houses/old/state"))).status_code == 201
    assert ok(api.post("/houses/new/step", json=request)) == answer
    assert live(api, "new", copy.deepcopy(house), 12) == live(api, "old", house, 12)
    assert ok(api.get("/houses/new/state")) == ok(api.get("/houses/old/state"))


def test_an_import_overwrites_a_house_only_when_told_to(api, export):
    ok(api.put("/houses/other", json={}))
    assert refusal(api.put("/houses/other/state", json=export)) == (409, "replace")
    assert api.put("/houses/other/state?replace=true", json=export).status_code == 200
    assert ok(api.get("/houses/other/state")) == export


def test_an_import_cannot_change_the_source_of_another_house(api, export):
    forged = copy.deepcopy(export)
    next(iter(forged["sources"].values()))["houses"][0]["name"] = "forged"
    api.delete("/houses/old")
    ok(api.put("/houses/forged/state", json=forged))
    ok(api.put("/houses/old", json=slab_setup()))
    assert ok(api.get("/houses/old/state"))["sources"] == export["sources"]


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("format_version", 2),
        ("settings.predictor", "os:getcwd"),
        ("settings.mpc.solver", "milp"),
        ("zones.0.source", "elsewhere"),
        ("state.format_version", 4),
        ("state.time", "2023-11-01T01:00:00"),
        ("state.zones.living.learner.predictor.target.fit.theta", [0.0]),
        ("steps.1.answer.time", "2001-01-01T00:00:00Z"),
        ("steps.1.answer.zones", {}),
        ("steps.1.answer.zones.living.heating", "<script>"),
    ],
)
def test_a_damaged_export_is_refused_by_its_field_and_changes_nothing(api, export, place, value):
    damaged = copy.deepcopy(export)
    *path, last = [int(key) if key.isdigit() else key for key in place.split(".")]
    functools.reduce(operator.getitem, path, damaged)[last] = value
    assert refusal(api.put("/houses/old/state?replace=true", json=damaged)) == (422, place)
    assert ok(api.get("/houses/old/state")) == export


def test_a_pickle_is_not_a_state(api, export):
    headers = {"Content-Type": "application/json"}
    response = api.put("/houses/new/state", content=pickle.dumps(export), headers=headers)
    assert refusal(response) == (400, "body")
