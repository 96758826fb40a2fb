"""Damage to what is stored of one house, as every route and page meets it."""

import asyncio
import contextlib
import sqlite3

import httpx
import pytest

from gotl.live.store import FILE_NAME, Store
from gotl.service.app import make_app
from service.running import ok, refusal, slab_setup
from service.slab_house import START, STEP

BROKEN = ["substr({0}, 1, 99)", "CAST('{{}}' AS BLOB)", "CAST(x'fffe' AS TEXT)", "7"]
LATEST = f"house = 'bad' AND time = {(START + STEP).timestamp():.0f}"


def step(api, id, number):
    return api.post(f"/houses/{id}/step", json={"time": (START + number * STEP).isoformat()})


def client_in_this_process(app):
    """A real server would take a second for each restart."""

    async def answer(request):
        response = await httpx.ASGITransport(app).handle_async_request(request)
        return httpx.Response(response.status_code, content=await response.aread())

    transport = httpx.MockTransport(lambda request: asyncio.run(answer(request)))
    return httpx.Client(transport=transport, base_url="http://localhost")


@pytest.fixture
def damaged(tmp_path):
    """Gives a restarted service after an SQL statement, and an export of `bad` from before."""
    with contextlib.closing(Store(tmp_path)) as store:

        def start():
            return client_in_this_process(make_app(store, None, 10))

        def damage(statement):
            api = start()
            for id, setup in (("good", {}), ("bad", slab_setup())):
                ok(api.put(f"/houses/{id}", json=setup))
                ok(step(api, id, 0))
                ok(step(api, id, 1))
            backup = ok(api.get("/houses/bad/state"))
            with contextlib.closing(sqlite3.connect(tmp_path / FILE_NAME)) as db, db:
                assert db.execute(statement).rowcount == 1
            return start(), backup

        yield damage


def assert_the_other_house_is_well(api):
    assert ok(api.get("/houses"))["houses"] == ["bad", "good"]
    assert 'gotl_setpoint_celsius{house="good",zone="room"} 21' in api.get("/metrics").text
    assert "<h3>room</h3>" in api.get("/").text
    ok(step(api, "good", 2))
    assert len(ok(api.get("/houses/good/state"))["steps"]) == 3


@pytest.mark.parametrize(
    "value", [*BROKEN, "replace({0}, 'living', 'other')", "replace({0}, '2023-', '2033-')"]
)
def test_a_house_goes_on_without_a_damaged_answer(damaged, value):
    api, backup = damaged(f"UPDATE steps SET answer = {value.format('answer')} WHERE {LATEST}")
    assert_the_other_house_is_well(api)
    assert "because of damage: 1 stored answer." in api.get("/").text
    assert 'gotl_damaged{house="bad"} 1' in api.get("/metrics").text
    assert ok(api.get("/houses/bad"))["latest"] is None
    assert ok(api.get("/houses/bad/history"))["steps"] == [backup["steps"][0]["answer"]]
    assert ok(api.get("/houses/bad/state")) == backup | {"steps": backup["steps"][:1]}
    assert refusal(step(api, "bad", 1)) == refusal(step(api, "bad", -1)) == (500, "id")
    assert ok(step(api, "bad", 2)) == ok(api.patch("/houses/bad", json={"kappa": 9}))["latest"]


OWN_SOURCE = "digest IN (SELECT digest FROM uses WHERE house = 'bad')"


@pytest.mark.parametrize(
    "statement",
    [
        *(f"UPDATE states SET state = {v.format('state')} WHERE house = 'bad'" for v in BROKEN),
        *(
            f"UPDATE houses SET blueprint = {v.format('blueprint')} WHERE id = 'bad'"
            for v in BROKEN
        ),
        f"UPDATE sources SET model = replace(model, '1', '2') WHERE {OWN_SOURCE}",
        f"DELETE FROM sources WHERE {OWN_SOURCE}",
        "DELETE FROM states WHERE house = 'bad'",
    ],
)
def test_a_house_that_cannot_be_opened_is_named_and_takes_an_import(damaged, statement):
    api, backup = damaged(statement)
    assert_the_other_house_is_well(api)
    for response in (
        api.get("/houses/bad"),
        api.get("/houses/bad/state"),
        api.patch("/houses/bad", json={"kappa": 9}),
        api.put("/houses/bad", json=slab_setup()),
        step(api, "bad", 2),
    ):
        assert refusal(response) == (500, "id")
        assert "'bad' cannot be opened" in response.json()["detail"]
    ok(api.put("/houses/bad/state?replace=true", json=backup))
    assert ok(api.get("/houses/bad/state")) == backup


def test_houses_outlive_damage_to_the_fleet_that_they_share(damaged):
    api, _ = damaged(f"UPDATE sources SET model = x'00' WHERE NOT {OWN_SOURCE}")
    assert_the_other_house_is_well(api)
