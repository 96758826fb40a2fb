"""Nothing is lost: not to a crash, a full disk, damage to another house, or a later gotl."""

import contextlib
import json
import resource
import sqlite3
from datetime import timedelta
from pathlib import Path

import pytest

from gotl.live import houses as houses_module
from gotl.live import limits
from gotl.live.bodies import HouseSetup, Step
from gotl.live.houses import Houses
from gotl.live.store import FILE_NAME, Store
from service.running import Server, live, ok, slab_setup
from service.slab_house import START, ZONE, SlabHouse, controller

# Written once by version 1 of each format. Never write them again: add files for a new version.
VERSION_1 = Path(__file__).parent / "version_1"


def sql(folder, script):
    with contextlib.closing(sqlite3.connect(folder / FILE_NAME)) as db:
        db.executescript(script)
        return db.execute("PRAGMA integrity_check").fetchone()[0]


@pytest.fixture
def store(tmp_path):
    with contextlib.closing(Store(tmp_path)) as store:
        yield store


@pytest.fixture
def houses(store):
    return Houses(store, 10)


def test_all_that_was_answered_outlives_kill_9(tmp_path):
    house, twin = SlabHouse(), controller(mpc={"kappa": 30})
    with Server(tmp_path) as server, server.client() as api:
        ok(api.put("/houses/home", json=slab_setup()))
        ok(api.patch("/houses/home", json={"kappa": 30}))
        live(api, "home", house, 14)
        answer = ok(api.post("/houses/home/step", json=house.request()))
        server.restart()
        assert ok(api.post("/houses/home/step", json=house.request())) == answer
        live(api, "home", house, 12)
        SlabHouse().live(twin, 26)
        assert ok(api.get("/houses/home/state"))["state"] == twin.state()


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="it needs Linux")
def test_a_disk_that_takes_no_more_gives_an_error_and_leaves_the_state_sound(tmp_path):
    house, twin = SlabHouse(), controller()
    with Server(tmp_path) as server, server.client() as api:
        ok(api.put("/houses/home", json=slab_setup()))
        live(api, "home", house, 12)
        before = ok(api.get("/houses/home/state"))
        # The next write stops part of the way through.
        room = (tmp_path / f"{FILE_NAME}-wal").stat().st_size + 5000
        usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (room, usual[1]))
        refused = [
            api.post("/houses/home/step", json=house.request()),
            api.patch("/houses/home", json={"kappa": 1}),
            api.put("/houses/other", json={}),
            api.delete("/houses/home"),
        ]
        assert [response.status_code for response in refused] == [507] * 4
        assert ok(api.get("/houses/home/state")) == before
        assert ok(api.get("/houses"))["houses"] == ["home"]
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual)
        live(api, "home", house, 14)
        SlabHouse().live(twin, 26)
        assert ok(api.get("/houses/home/state"))["state"] == twin.state()
    assert sql(tmp_path, "") == "ok"


def test_houses_that_do_not_fit_in_memory_come_back_from_the_disk(houses, monkeypatch):
    monkeypatch.setattr(houses_module, "_LIVE_BYTES", 1)
    houses.put("home", HouseSetup.model_validate(slab_setup()))
    house, twin = SlabHouse(), controller()
    for _ in range(15):
        houses.step("home", Step.model_validate(house.request()))
        house.advance(house.ask(twin).heating)
    assert json.loads(houses.export("home"))["state"] == twin.state()


def test_old_steps_and_unused_sources_are_dropped(houses, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "KEPT_STEPS", 3)
    for id in ("home", "other"):
        houses.put(id, HouseSetup.model_validate(slab_setup()))
    times = [START + timedelta(days=day) for day in range(5)]
    for time in times:
        houses.step("home", Step(time=time))
    assert [step.time for step in houses.recent("home", 9)] == times[2:]
    with contextlib.closing(sqlite3.connect(tmp_path / FILE_NAME)) as db:
        for id, left in (("other", (1, 3)), ("home", (0, 0))):
            houses.delete(id)
            counts = "SELECT (SELECT count(*) FROM sources), (SELECT count(*) FROM steps)"
            assert db.execute(counts).fetchall() == [left]


def goes_on_as_version_1_did(api):
    sent = json.loads((VERSION_1 / "steps.json").read_text())
    assert ok(api.post("/houses/home/step", json=sent["last"])) == sent["last_answer"]
    answer = ok(api.post("/houses/home/step", json=sent["next"]))["zones"][ZONE.name]
    then = sent["next_answer"]["zones"][ZONE.name]
    assert answer["alpha"] == then["alpha"] < 1
    assert answer["plan"]["room_c"] == pytest.approx(then["plan"]["room_c"], abs=1e-6)
    assert api.get("/").is_success


def test_a_database_of_version_1_opens(tmp_path):
    sql(tmp_path, (VERSION_1 / "gotl.sql").read_text())
    with Server(tmp_path) as server, server.client() as api:
        goes_on_as_version_1_did(api)


@pytest.mark.parametrize("older_settings", [False, True])
def test_an_export_of_version_1_opens_even_if_settings_have_gained_fields(api, older_settings):
    export = json.loads((VERSION_1 / "house.json").read_text())
    if older_settings:
        del export["settings"]["sensors"], export["settings"]["mpc"]["min_on_steps"]
    ok(api.put("/houses/home/state", json=export))
    goes_on_as_version_1_did(api)
