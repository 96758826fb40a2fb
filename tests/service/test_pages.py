"""The pages, in a real browser."""

import functools
import http.server
import json
import re
import threading

import pytest

from service.running import TOKEN, live, ok, slab_setup
from service.slab_house import DAY, START, SlabHouse
from service.whole_home import SETUP, WholeHome

JSON = {"Content-Type": "application/json"}


@pytest.fixture
def page(browser):
    with browser.new_context(http_credentials={"username": "me", "password": TOKEN}) as context:
        yield context.new_page()


def figures(card):
    names, values = (card.locator(tag).all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(names, values, strict=True))


def test_the_status_page_shows_temperatures_plan_alpha_and_error(locked_api, locked_server, page):
    ok(locked_api.put("/houses/home", json=slab_setup()))
    latest = live(locked_api, "home", SlabHouse(), DAY + 1)[-1]
    loaded, complaints = [], []
    page.on("request", lambda request: loaded.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.goto(locked_server.url)
    card = page.get_by_role("region", name="home")
    assert figures(card) == {
        "Room": f"{latest['measured']['room_c']:.1f} °C",
        "Set point": "21.0 °C",
        "Heating": "on" if latest["heating"] else "off",
        "Decided by": "MPC",
        "α": f"{latest['alpha']:.3f}",
        "Prediction error": f"{latest['score']['rmse_k']:.2f} K",
    }
    lines = ("measured", "predicted", "plan", "alpha", "error", "mpc")
    boxes = {
        name: card.locator(f".desk .{name}").evaluate("p => p.getBBox().width") for name in lines
    }
    assert min(boxes.values()) > 0
    assert boxes["measured"] / boxes["plan"] == pytest.approx(24 / 6, rel=0.01)
    assert (loaded, complaints) == ([f"{locked_server.url}/"], [])


def test_the_page_opens_with_a_line_for_each_room_on_a_phone_too(api, open_server, page):
    setup = slab_setup(predictor="bayes", heat_pump={}) | {"currency": "<€>"}
    setup["zones"].append({"name": "a child's room with a very long name", "source": "fleet"})
    ok(api.put("/houses/home", json=setup))
    latest = live(api, "home", SlabHouse(), 13)[-1]
    used = [step["used"] for step in ok(api.get("/houses/home/history"))["steps"][1:]]
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto(open_server.url)
    lines = [row.bounding_box() for row in page.locator(".rooms tbody tr").all()]
    assert [line["height"] < 40 and line["y"] < 320 for line in lines] == [True, True]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.set_viewport_size({"width": 1100, "height": 640})
    assert latest["why"].partition(";")[0][1:] in page.locator(".rooms tbody tr").first.inner_text()
    kwh, cost = (sum(one[key] for one in used) for key in ("energy_kwh", "cost"))
    assert f"{kwh:.1f} kWh · {cost:.2f} <€>" in page.inner_text(".tiles")
    for name in ("price", "outdoor", "supply", "bought", "interval"):
        assert page.locator(f".desk .{name}").first.evaluate("p => p.getBBox().width") > 0
    assert f"± {latest['plan']['spread_k'][-1]:.2f} K" in page.inner_text("main")
    assert "α" not in page.content()


def test_tank_sun_and_grid_show_only_where_a_house_has_them(api, open_server, page):
    ok(api.put("/houses/plain", json=slab_setup()))
    live(api, "plain", SlabHouse(), 3)
    ok(api.put("/houses/whole", json=SETUP))
    home = WholeHome()
    home.step, home.tank_c = 14, 38
    answers = home.live(lambda body: ok(api.post("/houses/whole/step", json=body)), 6)
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto(open_server.url)
    plain, whole = (page.get_by_role("region", name=name) for name in ("plain", "whole"))
    for kind in ("grid", "sun", "water", "sun.coming", "water.coming", "surplus.ahead"):
        assert whole.locator(f".phone path.{kind}").first.evaluate("p => p.getBBox().width") > 0
        assert plain.locator(f".{kind}").count() == 0
    assert f"Hot water\t{answers[-1]['tank']['tank_c']:.1f} °C" in whole.inner_text()
    solar_kwh = sum(answer["used"]["solar_kwh"] for answer in answers[1:])
    assert f"Of that, solar\n{solar_kwh:.1f} kWh" in whole.inner_text()
    assert not re.search("valve|Heating\n", whole.inner_text())
    assert not re.search("Hot water|solar|may not run", plain.inner_text())
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_failing_house_says_why_and_its_names_stay_text(api, open_server, page):
    name = '<img src=x onerror="alert(1)">{{ 7 * 7 }}'
    ok(api.put("/houses/blind", json={"zones": [{"name": name}]}))
    ok(api.post("/houses/blind/step", json={"time": str(START)}))
    ok(api.put("/houses/new", json={}))
    page.goto(open_server.url)
    card = page.get_by_role("region", name="blind")
    assert card.locator("h3").inner_text() == name
    assert (figures(card)["Room"], figures(card)["Decided by"]) == ("–", "guard")
    assert re.search("no step for.*no room temperature.*room_c is missing", card.inner_text(), re.S)
    assert "waits for its first step" in page.get_by_role("region", name="new").inner_text()
    assert page.locator("img").count() == 0
    page.goto(f"{open_server.url}/?house=<b>x")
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


def test_the_reference_shows_every_operation_and_its_links_lead_somewhere(api, open_server, page):
    page.goto(f"{open_server.url}/docs")
    paths = ok(api.get("/openapi.json"))["paths"]
    operations = {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    assert operations <= set(page.locator("h2").all_inner_texts())
    targets = page.locator("a[href^='#']").evaluate_all("all => all.map(a => a.hash.slice(1))")
    assert "Step" in targets
    assert set(targets) <= set(page.locator("[id]").evaluate_all("all => all.map(e => e.id)"))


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
