"""The reference, the list of houses and signing in, in a real browser."""

import functools
import http.server
import json
import re
import threading

import pytest

from service.running import TOKEN, ok, run_curl
from service.slab_house import START

JSON = {"Content-Type": "application/json"}


@pytest.fixture
def page(browser):
    with browser.new_context(http_credentials={"username": "me", "password": TOKEN}) as context:
        yield context.new_page()


def test_the_status_page_takes_the_token_as_a_password_and_loads_nothing_else(
    locked_api, locked_server, page
):
    ok(locked_api.put("/houses/home", json={}))
    ok(locked_api.post("/houses/home/step", json={"time": str(START)}))
    loaded, complaints = [], []
    page.on("request", lambda request: loaded.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.goto(locked_server.url)
    assert "No readings have come for" in page.get_by_role("region", name="home").inner_text()
    assert (loaded, complaints) == ([f"{locked_server.url}/"], [])
    page.goto(f"{locked_server.url}/?house=<b>x")
    assert "There is no house “<b>x”" in page.inner_text("main")


def test_many_houses_come_in_pages_that_fit_a_phone(api, open_server, page):
    for number in range(11):
        ok(api.put(f"/houses/h{number:02}", json={}))
    ok(api.post("/houses/h10/step", json={"time": str(START)}))
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(open_server.url)
    assert page.locator("section").count() == 10
    page.get_by_role("link", name="Next").click()
    page.wait_for_url("**/?page=2")
    assert page.locator("h2").all_inner_texts() == ["h10"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize("width", [1100, 360])
def test_the_reference_has_an_index_and_an_example_beside_each_request(
    api, open_server, page, width
):
    page.set_viewport_size({"width": width, "height": 700})
    page.goto(f"{open_server.url}/docs")
    paths = ok(api.get("/openapi.json"))["paths"]
    operations = {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    index = page.get_by_role("navigation", name="Index")
    assert set(index.locator("li a").all_inner_texts()) == operations
    assert page.locator(".request pre").count() == len(operations)
    targets = page.locator("a[href^='#']").evaluate_all("all => all.map(a => a.hash.slice(1))")
    assert "Step" in targets
    assert set(targets) <= set(page.locator("[id]").evaluate_all("all => all.map(e => e.id)"))
    index.get_by_role("link", name="POST /houses/{id}/step").click()
    assert 0 < page.locator("#step pre", has_text='"room_c": 20.4').bounding_box()["y"] < 700
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_reference_shows_no_default_predictor_that_a_new_house_does_not_get(api):
    settings = ok(api.get("/openapi.json"))["components"]["schemas"]["ControllerSettings"]
    got = ok(api.put("/houses/new", json={}))["settings"]["predictor"]
    assert settings["properties"]["predictor"].get("default", got) == got


def test_the_examples_of_the_reference_run_from_top_to_bottom(
    locked_api, locked_server, page, tmp_path
):
    page.goto(f"{locked_server.url}/docs")
    script = "\n".join(page.locator(".request pre").all_inner_texts())
    printed = run_curl(script, tmp_path, GOTL=locked_server.url)
    assert '{"steps":1}' in printed and '"setpoint_c":23.0' in printed
    assert ok(locked_api.get("/houses"))["houses"] == []


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_a_refused_sign_in_says_what_to_type(locked_server, browser, path):
    with browser.new_context(http_credentials={"username": "me", "password": "wrong"}) as context:
        page = context.new_page()
        assert page.goto(locked_server.url + path).status == 401
        told = page.inner_text("main")
    assert re.search(
        "not the token.*User name: anything.*Password: the service's token", told, re.S
    )


def test_a_page_from_elsewhere_cannot_drive_a_service_that_the_user_is_logged_in_to(
    locked_api, locked_server, page, tmp_path
):
    ok(locked_api.put("/houses/home", json={}))
    assert page.goto(locked_server.url).ok
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as elsewhere:
        threading.Thread(target=elsewhere.serve_forever, args=(0.02,), daemon=True).start()
        page.goto(f"http://127.0.0.1:{elsewhere.server_port}")
        outcomes = page.evaluate(
            """([url, body, headers]) => Promise.allSettled([
                [`${url}/step`, {method: "POST", body, mode: "no-cors"}],
                [`${url}/step`, {method: "POST", body, headers}],
                [url, {method: "DELETE"}],
                [`${url}/state`, {}],
            ].map(([to, how]) => fetch(to, {credentials: "include", ...how}).then(r => r.type)))
            .then(all => all.map(one => one.value ?? "blocked"))""",
            [f"{locked_server.url}/houses/home", json.dumps({"time": str(START)}), JSON],
        )
        elsewhere.shutdown()
    assert set(outcomes) <= {"opaque", "blocked"}
    assert ok(locked_api.get("/houses/home"))["latest"] is None
