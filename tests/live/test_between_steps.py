"""Revisions of the step in force, advice, and learning from the past."""

import contextlib
import json
from datetime import timedelta

import pytest

from gotl.core.errors import InputError
from gotl.live.bodies import HouseSetup, Past, Retune, Revision, Step
from gotl.live.errors import Conflict
from gotl.live.houses import Houses
from gotl.live.store import Store
from service.running import slab_setup
from service.slab_house import DAY, SlabHouse

PLANNERS = [{}, {"heating": "modulating", "supply": "planned"}]


@pytest.fixture
def store(tmp_path):
    with contextlib.closing(Store(tmp_path)) as store:
        yield store


def set_up(store, *ids, **mpc):
    houses = Houses(store, max_houses=5)
    for id in ids:
        houses.put(id, HouseSetup(**slab_setup(mpc=mpc)))
    return houses


def step(houses, id, request, **more):
    return json.loads(houses.step(id, Step(**request, **more)))["zones"]["living"]


def revise(houses, house, setpoint_c, id="a", minutes=10, **more):
    zone = {"forecast": house.forecast() | {"setpoint_c": [setpoint_c]}, **more}
    if setpoint_c != 21:
        del zone["forecast"]["presence"]
    revision = Revision(time=house.time + timedelta(minutes=minutes), zones={"living": zone})
    return json.loads(houses.revise(id, revision))["zones"]["living"]


def state(houses, id):
    return json.loads(houses.export(id))["state"]["zones"]["living"]


@pytest.mark.parametrize("mpc", PLANNERS)
def test_a_new_set_point_acts_at_once_and_leaves_what_is_learned_alone(store, mpc):
    houses, house = set_up(store, "a", "b", **mpc), SlabHouse()
    for _ in range(26):
        first = step(houses, "a", house.request())
        step(houses, "b", house.request())
        assert revise(houses, house, 26)["heating"] > 0.9
        last = revise(houses, house, 10)
        assert (last["heating"], last["setpoint_c"]) == (0, 10)
        assert (last["measured"], last["score"]) == (first["measured"], first["score"])
        house.advance(first["heating"])
    revised, plain = (state(houses, id)["learner"] for id in "ab")
    for learner in (revised, plain):  # it compares the supply with the command, which has changed
        del learner["delivery"]["hot_water"]["excess_k"]
    assert revised == plain


@pytest.mark.parametrize("room_c", [20.0, 4.0, 30.0, 70.0, None])
def test_a_revision_without_news_decides_the_same_after_a_restart_too(store, room_c):
    houses, house = set_up(store, "a", replan_steps=1), SlabHouse()
    for i in range(9):
        request = house.request()
        if i > 2:
            request["zones"]["living"]["measured"]["room_c"] = room_c
        first = step(houses, "a", request)
        again = revise(Houses(store, 5), house, 21)
        assert (again["decided_by"], again["faults"]) == (first["decided_by"], first["faults"])
        if "follows the weather" not in first["reason"]:
            assert (again["heating"], again["plan"]) == (first["heating"], first["plan"])
        house.advance(first["heating"])


def test_a_revision_follows_new_settings_and_replaces_the_stored_answer(store):
    houses, house = set_up(store, "a"), SlabHouse()
    house.room_c = 18.0
    assert step(houses, "a", house.request())["heating"] == 1
    houses.retune("a", Retune(kappa=0))
    assert revise(houses, house, 21)["heating"] == 0
    assert step(houses, "a", house.request())["heating"] == 0


@pytest.mark.parametrize("mpc", PLANNERS)
def test_a_zone_that_is_added_during_a_step_has_no_plan_until_the_next(store, mpc):
    houses, house, setup = set_up(store, "a", **mpc), SlabHouse(), slab_setup(mpc=mpc)
    step(houses, "a", house.request())
    setup["zones"].append(setup["zones"][0] | {"name": "new"})
    houses.put("a", HouseSetup(**setup))
    for opened in (houses, Houses(store, 5)):
        assert revise(opened, house, 26)["heating"] > 0.9
        new = json.loads(opened.view("a"))["latest"]["zones"]["new"]
        assert (new["decided_by"], new["plan"], new["measured"]["room_c"]) == ("guard", None, None)


def test_a_window_between_steps_pauses_the_heating_and_spoils_the_next_reading(store):
    houses, house = set_up(store, "a"), SlabHouse()
    step(houses, "a", house.request())
    assert revise(houses, house, 25, window_open=True)["heating"] == 0
    assert revise(houses, house, 26)["heating"] == 0
    assert revise(houses, house, 26, window_open=False)["heating"] == 1
    house.advance(0.5)
    step(houses, "a", house.request())
    assert state(houses, "a")["learner"]["estimated_steps"] == 1


def test_only_the_step_in_force_can_be_revised(store):
    houses, house = set_up(store, "a"), SlabHouse()
    with pytest.raises(Conflict):
        revise(houses, house, 22)
    step(houses, "a", house.request())
    for minutes in (-6, 30):
        with pytest.raises(Conflict):
            revise(houses, house, 22, minutes=minutes)


def test_advice_never_stands_in_for_what_the_other_control_did(store):
    houses, house = set_up(store, "a", min_on_steps=6), SlabHouse()
    house.room_c = 18.0
    for _ in range(2):
        assert step(houses, "a", house.request(), advice=True)["heating"] == 1
        house.advance(0.0)
    request = house.request()
    del request["zones"]["living"]["measured"]["heating"]
    request["zones"]["living"]["forecast"]["setpoint_c"] = [10]
    assert step(houses, "a", request)["heating"] == 0
    assert [row[1] for row in state(houses, "a")["learner"]["history"]["rows"][-3:]] == [0, 0, 0]


@pytest.mark.parametrize("mpc", PLANNERS)
def test_the_past_teaches_what_watching_it_would_have(store, mpc):
    houses, house, requests = set_up(store, "a", "b", "new", **mpc), SlabHouse(), []
    for _ in range(DAY):
        requests.append(house.request())
        step(houses, "a", requests[-1], advice=True)
        house.advance(float(house.room_c < 21))
    assert houses.learn("b", Past(steps=requests[:30])) == 30
    assert houses.learn("b", Past(steps=requests)) == DAY - 30
    learned = {id: state(houses, id)["learner"]["predictor"] for id in houses.ids()}
    assert learned["a"] == learned["b"] != learned["new"]
    assert step(houses, "b", house.request())["plan"]["step"] == 0


def test_a_past_with_a_wrong_step_teaches_nothing(store):
    houses, house = set_up(store, "a"), SlabHouse()
    before = state(houses, "a")
    with pytest.raises(InputError) as raised:
        houses.learn("a", Past(steps=[house.request(), house.request() | {"zones": {"x": {}}}]))
    assert raised.value.key == "steps.1.zones.x"
    assert state(houses, "a") == before
