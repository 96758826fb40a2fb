"""`gotl run --via`: the real FMU, driven through a real server."""

import random
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import gotl
from gotl.config.controller import ControllerSettings
from gotl.core.errors import InputError, RunError
from gotl.simulation.remote import RemoteController
from service.running import TOKEN, Server, ok
from service.slab_house import ZONE, SlabHouse, source_model

SEASON = {"config": "exp3", "source": "fleet"}


def remote(url, token=None, patience_s=60, **settings):
    settings = ControllerSettings.model_validate(settings)
    return RemoteController(url, [ZONE], settings, {ZONE.name: source_model()}, token, patience_s)


def assert_same_run(via, local):
    assert local.timeseries["flow_kg_s"].nunique() > 1
    pd.testing.assert_frame_equal(via.timeseries, local.timeseries, check_exact=True)
    pd.testing.assert_frame_equal(via.forecasts, local.forecasts, check_exact=True)
    assert via.summary | {"loop_seconds": 0} == local.summary | {"loop_seconds": 0}


@pytest.mark.slow
def test_a_run_via_the_service_equals_the_local_run(
    locked_api, locked_server, monkeypatch, tmp_path
):
    monkeypatch.setenv("GOTL_TOKEN", TOKEN)
    via = gotl.run(**SEASON, days=2, via=locked_server.url, out=tmp_path / "via")
    local = gotl.run(**SEASON, days=2, out=tmp_path / "local")
    assert_same_run(via, local)
    assert (via.folder / "model.json").read_text() == (local.folder / "model.json").read_text()
    assert ok(locked_api.get("/houses"))["houses"] == []


@pytest.mark.slow
def test_a_peak_charge_and_carbon_pass_through_the_service(open_server):
    carbon = {"schedule": {"06:00": 400, "22:00": 100}, "price_per_kg": 2}
    run = SEASON | {"settings": {"mpc.zones": "all", "prices.peak_per_kw": 300, "carbon": carbon}}
    local = gotl.run(**run, days=2)
    assert_same_run(gotl.run(**run, days=2, via=open_server.url), local)
    assert local.summary["largest_gap"] is None  # the charge has ended exact plans


@pytest.mark.slow
def test_a_planned_supply_and_the_meters_pass_through_the_service(locked_server, monkeypatch):
    monkeypatch.setenv("GOTL_TOKEN", TOKEN)
    via = gotl.run("heat-pump", days=1, via=locked_server.url)
    assert via.timeseries["supply_c"].nunique() > 3
    assert_same_run(via, gotl.run("heat-pump", days=1))


@pytest.mark.slow
@pytest.mark.parametrize(
    "run",
    [
        {"config": "exp4"},
        SEASON | {"predictor": "bayes", "settings": {"uncertainty.sensor_noise_k": 0.1}},
        SEASON | {"predictor": "target", "settings": {"mpc.zones": "all", "mpc.min_on_steps": 2}},
        {"config": "heat-pump", "predictor": "rc"},
    ],
    ids=["two sources", "bayes with noise", "all zones from nothing", "rc with a planned supply"],
)
def test_other_controllers_equal_their_local_runs_too(open_server, run):
    assert_same_run(gotl.run(**run, days=2, via=open_server.url), gotl.run(**run, days=2))


@pytest.mark.slow
def test_kill_9_at_twenty_random_moments_changes_no_flow(tmp_path, monkeypatch):
    draw, step, restarts = random.Random(6), RemoteController.step, []
    doomed = iter([i in set(random.Random(7).sample(range(4 * 48), 20)) for i in range(4 * 48)])

    def crash(delay_s):
        threading.Event().wait(delay_s)
        server.restart()

    def step_in_danger(*arguments):
        """The kill comes before, in or after this request, as the two processes happen to race."""
        if next(doomed):
            if restarts:
                restarts[-1].result()
            restarts.append(killer.submit(crash, draw.uniform(0, 0.005)))
        return step(*arguments)

    monkeypatch.setattr(RemoteController, "step", step_in_danger)
    with Server(tmp_path) as server, ThreadPoolExecutor(1) as killer:
        via = gotl.run(**SEASON, days=4, via=server.url)
    assert [restart.exception() for restart in restarts] == [None] * 20
    assert_same_run(via, gotl.run(**SEASON, days=4))


def test_set_points_of_zones_that_the_run_does_not_control_are_not_sent(api, open_server):
    own = {ZONE.name: {"setpoint_c": 20}, "top": {"setpoint_c": 18}}
    remote(open_server.url, comfort={"zones": own})
    (id,) = ok(api.get("/houses"))["houses"]
    assert list(ok(api.get(f"/houses/{id}"))["settings"]["comfort"]["zones"]) == [ZONE.name]


def test_it_gives_up_on_a_service_that_stays_away():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(RunError, match=r"has not answered for 0\.2 s: Connection refused"):
            remote(f"http://127.0.0.1:{deaf.getsockname()[1]}", patience_s=0.2)


def test_a_refusal_is_passed_on_at_once(locked_server):
    with pytest.raises(InputError, match=r"401.*Set GOTL_TOKEN"):
        remote(locked_server.url)
    with pytest.raises(InputError, match=r"422: settings\.mpc\.solver"):
        remote(locked_server.url, TOKEN, mpc={"solver": "milp"})


def test_a_house_that_was_deleted_ends_the_run(api, open_server):
    controller = remote(open_server.url)
    api.delete(f"/houses/{ok(api.get('/houses'))['houses'][0]}")
    with pytest.raises(RunError, match="404"):
        SlabHouse().ask(controller)
    controller.close()


@pytest.mark.parametrize(
    "url",
    [
        "localhost:8000",
        "file:///state",
        "http://",
        "http://[::1]:x",
        "http://127.0.0.1:65536",
        "http://me@127.0.0.1:0",
    ],
)
def test_what_is_no_url_is_refused(url):
    with pytest.raises(InputError, match="--via: this option takes a URL"):
        remote(url)


@pytest.mark.slow
@pytest.mark.parametrize(
    "run",
    [
        {"config": "home", "settings": {"heat_pump.blocked": {"17:00": "19:00"}}},
        {"config": "heat-pump", "settings": {"target.valves": False}},
    ],
    ids=["tank, sun and blocked times", "no valves"],
)
def test_a_whole_home_equals_its_local_run(open_server, run):
    via, local = gotl.run(**run, days=2, via=open_server.url), gotl.run(**run, days=2)
    assert local.timeseries["supply_c"].nunique() > 3
    pd.testing.assert_frame_equal(via.timeseries, local.timeseries, check_exact=True)
    assert via.summary | {"loop_seconds": 0} == local.summary | {"loop_seconds": 0}
