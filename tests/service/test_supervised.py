"""The service as an app, under a stand-in for Home Assistant's Supervisor."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time

import httpx
import pytest

from service.running import live, ok, refusal, slab_setup
from service.slab_house import SlabHouse
from service.stand_in_supervisor import ADDRESS, App, Supervisor

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="loopback has one address")


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with (
        Supervisor(refusals=1) as supervisor,
        App(tmp_path_factory.mktemp("data"), supervisor) as app,
    ):
        with app.client() as api:
            ok(api.put("/houses/home", json=slab_setup()))
            live(api, "home", SlabHouse(), 3)
        yield app


def caller(address, server):
    transport = httpx.HTTPTransport(local_address=address)
    return httpx.Client(base_url=server.url, transport=transport, trust_env=False)


def test_it_announces_itself_until_that_is_accepted_and_switches_its_watchdog_on(app):
    config = {"host": socket.gethostname(), "port": app.port, "token": app.token}
    assert app.announced == ("/discovery", {"service": "gotl", "config": config})
    assert app.supervisor.posts.get(timeout=60) == ("/addons/self/options", {"watchdog": True})
    assert len(app.token) >= 32 and (app.state / "token").stat().st_mode & 0o077 == 0


def test_the_supervisor_may_read_the_pages_and_nothing_else(app):
    with caller(ADDRESS, app) as supervisor:
        for path in ("/", "/days?house=home", "/docs", "/health"):
            assert supervisor.get(path).is_success
        assert supervisor.get("/").headers["Content-Security-Policy"].endswith("ancestors 'self'")
        for method, path in (
            ("GET", "/houses/home/state"),
            ("DELETE", "/houses/home"),
            ("PUT", "/"),
        ):
            assert refusal(supervisor.request(method, path)) == (401, "Authorization")


def test_no_other_caller_passes_for_the_supervisor(app):
    claims = {"X-Forwarded-For": ADDRESS, "X-Ingress-Path": "/x", "X-Remote-User-Id": "1"}
    with caller("127.0.0.1", app) as other, app.client() as owner:
        assert refusal(other.get("/", headers=claims)) == (401, "Authorization")
        assert owner.get("/").headers["Content-Security-Policy"].endswith("ancestors 'none'")


def test_a_service_that_is_no_app_trusts_no_address(locked_server):
    with caller(ADDRESS, locked_server) as supervisor:
        assert refusal(supervisor.get("/")) == (401, "Authorization")


@pytest.mark.slow
def test_the_pages_work_in_a_frame_under_the_prefix_of_ingress(app, browser):
    with browser.new_context(viewport={"width": 375, "height": 700}) as context:
        page = context.new_page()
        page.goto(app.supervisor.url)
        frame = page.frame_locator("iframe")
        for link, shown in (
            ("home", "°C"),
            ("All days and months", "Together"),
            ("API", "Requests"),
            ("Status", "Saving"),
            ("Metrics", "gotl_houses 1"),
        ):
            frame.get_by_role("link", name=link, exact=True).click()
            frame.get_by_text(shown).first.wait_for()
        assert page.frames[1].url.endswith("/abc/metrics")


@pytest.mark.slow
def test_a_cold_backup_restores_the_house_and_the_token_and_an_owner_may_choose_another(tmp_path):
    (data := tmp_path / "data").mkdir()
    with Supervisor() as supervisor:
        with App(data, supervisor) as first, first.client() as api:
            ok(api.put("/houses/home", json=slab_setup()))
            live(api, "home", SlabHouse(), 3)
            export = ok(api.get("/houses/home/state"))
            supervisor.posts.get(timeout=60)
            while len(list((data / "state").glob("watchdog*"))) == 0:
                time.sleep(0.01)
            first.process.terminate()
            assert first.process.wait(60) == 0
        shutil.copytree(data, restored := tmp_path / "restored")
        with App(restored, supervisor) as second, second.client() as api:
            assert (second.token, ok(api.get("/houses/home/state"))) == (first.token, export)
            (restored / "options.json").write_text(json.dumps({"token": "chosen-by-the-owner"}))
            second.restart()
            assert second.token == "chosen-by-the-owner"
            assert refusal(api.get("/houses")) == (401, "Authorization")
        assert supervisor.posts.empty()


@pytest.mark.slow
def test_outside_an_app_it_does_not_start(tmp_path):
    with Supervisor() as supervisor:
        command, _ = App(tmp_path, supervisor).invocation()
        ended = subprocess.run(
            command,
            env=os.environ | {"SUPERVISOR_TOKEN": ""},
            capture_output=True,
            text=True,
            timeout=60,
        )
    assert (ended.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "Use `gotl serve`" in ended.stderr


@pytest.mark.slow
@pytest.mark.skipif(os.geteuid() != 0, reason="only root can become another user")
def test_it_hands_the_state_to_its_user_and_cannot_become_root_again(tmp_path):
    (file := tmp_path / "gotl.sqlite").touch()
    code = (
        "import os, pathlib, sys; from gotl.service.supervised import _become; "
        "_become(1000, pathlib.Path(sys.argv[1])); "
        "print(*os.getresuid(), *os.getresgid(), *os.getgroups())"
    )
    ids = subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True)
    assert ids.split() == ["1000"] * 6
    assert tmp_path.stat().st_uid == file.stat().st_uid == 1000
