"""Houses that the release with state version 2 stored open whole, and go on much as they did.

That release wrote `version_2/`, after three days of `two_rooms.Rooms` in closed loop, while it kept
only six answers of each house. Never write these files again: add others for a new version.
"""

import contextlib
import json
import sqlite3
from pathlib import Path

import pytest

from gotl.live.store import FILE_NAME
from service.running import Server, ok

FOLDER = Path(__file__).parent / "version_2"
SENT = json.loads((FOLDER / "steps.json").read_text())


def stored_export(id):
    return json.loads((FOLDER / f"{id}.json").read_text())


def assert_kept(new, old, place=""):
    """Later versions may add keys."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_kept(new[key], value, f"{place}.{key}")
    elif isinstance(old, list):
        for i, pair in enumerate(zip(new, old, strict=True)):
            assert_kept(*pair, f"{place}.{i}")
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=1e-6, abs=1e-9), place
    else:
        assert new == old, place


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    folder = tmp_path_factory.mktemp("state")
    with contextlib.closing(sqlite3.connect(folder / FILE_NAME)) as db:
        db.executescript((FOLDER / "gotl.sql").read_text())
    with Server(folder) as server, server.client() as client:
        yield client


@pytest.mark.parametrize("id", SENT)
@pytest.mark.parametrize("kept_in", ["database", "export"])
def test_a_stored_house_keeps_its_settings_models_and_answers_and_goes_on(request, kept_in, id):
    api = request.getfixturevalue("database" if kept_in == "database" else "api")
    sent, export, url = SENT[id], stored_export(id), f"/houses/{id}"
    assert export["state"]["format_version"] == 2
    if kept_in == "export":
        ok(api.put(f"{url}/state", json=export))

    assert_kept(ok(api.get(url)), sent["view"])
    whole = ok(api.get(f"{url}/state"))
    assert_kept(whole, {key: export[key] for key in ("settings", "zones", "sources", "steps")})
    assert ok(api.post(f"{url}/step", json=sent["last"]["request"])) == sent["last"]["answer"]
    assert api.get("/").is_success
    days, answers = ok(api.get(f"{url}/days"))["days"], (one["answer"] for one in export["steps"])
    used_kwh = sum(answer["used"]["energy_kwh"] for answer in answers)
    assert sum(day["energy_kwh"] for day in days) == pytest.approx(used_kwh)

    assert_kept(ok(api.put(url, json=sent["setup"])), sent["view"])
    for then in sent["next"]:
        assert_much_alike(ok(api.post(f"{url}/step", json=then["request"])), then["answer"])


def test_a_stored_house_goes_on_with_its_model_and_not_with_that_of_the_fleets_homes(database):
    zones = [ok(database.get(f"/houses/{id}/state"))["state"]["zones"] for id in SENT]
    predictors = [zone["learner"]["predictor"] for some in zones for zone in some.values()]
    odds = [predictor["homes"]["log_odds"] for predictor in predictors if "homes" in predictor]
    assert odds
    assert max(odds) < -4


def assert_much_alike(answer, then):
    assert answer["supply_c"] == pytest.approx(then["supply_c"], abs=1.5)
    assert answer["used"]["energy_kwh"] == pytest.approx(then["used"]["energy_kwh"], rel=0.05)
    for name, old in then["zones"].items():
        new = answer["zones"][name]
        assert (new["decided_by"], new["faults"]) == ("mpc", [])
        assert new["alpha"] == pytest.approx(old["alpha"], abs=0.05)
        assert new["heating"] == pytest.approx(old["heating"], abs=0.15)
        assert new["plan"]["room_c"] == pytest.approx(old["plan"]["room_c"], abs=0.3)
        heat_kwh = old["plan"]["expected"]["heat_kwh"]
        assert new["plan"]["expected"]["heat_kwh"] == pytest.approx(heat_kwh, rel=0.1)
