"""What an owner reads on the status page, in a real browser, wide and at a phone's width."""

import json
import re
from datetime import datetime, timedelta

import pytest

from gotl.control.planning.review import OUTWEIGHED
from gotl.control.sensing import forecast_reader, room_sensor
from gotl.live.answers import Export
from gotl.live.bodies import HouseSetup, Past, Retune, Step
from gotl.service import owners_words, status
from live.test_saving import FIRST, made_up
from service.running import slab_setup
from service.slab_house import DAY, START, STEP, SlabHouse
from service.whole_home import SETUP, WholeHome

JARGON = r"\w_\w|guard|MPC|α|κ|\bK\b|None|nan\b"
LONG_NAMES = ["Upstairs bedroom on the north side", "Upstairs bedroom on the south side"]
HOURLY = {"predictor": "target", "step_minutes": 60, "mpc": {"gamma_kw_s_m3": 0}}
HOUR = timedelta(hours=1)


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page()


@pytest.fixture
def show(houses, tab):
    """Opens the page as it is at a time, and checks that nothing is wider than the screen."""

    def show(now, width=360):
        tab.set_viewport_size({"width": width, "height": 640})
        tab.set_content(status.page(houses, 1, "", now).body.decode())
        assert tab.evaluate("document.documentElement.scrollWidth") <= width
        cut = "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.innerText)"
        assert tab.locator("th, td, .wide").evaluate_all(cut) == []
        return tab

    return show


def ask(houses, body, id="home"):
    return json.loads(houses.step(id, Step.model_validate(body)))


def slab_answers(houses, steps, **setup):
    houses.put("home", HouseSetup.model_validate(slab_setup() | setup))
    house, answers = SlabHouse(), []
    for _ in range(steps):
        answers.append(ask(houses, house.request()))
        house.advance(answers[-1]["zones"]["living"]["heating"])
    return answers


def figures(part):
    names, values = (part.locator(tag).all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(names, values, strict=True))


def rows(page, table):
    return [row.split() for row in page.locator(f"{table} tbody tr").all_inner_texts()]


def width_of(page, selector):
    return page.locator(selector).first.evaluate("path => path.getBBox().width")


def test_a_room_shows_its_temperatures_plan_and_error_in_an_owners_words(houses, show):
    latest = slab_answers(houses, DAY + 1)[-1]["zones"]["living"]
    page = show(START + DAY * STEP, width=1100)
    assert figures(page.locator("#home-room-1")) == {
        "Room": f"{latest['measured']['room_c']:.1f} °C",
        "Set point": "21.0 °C",
        "Heating": "on" if latest["heating"] else "off",
        "Decided by": "the plan",
        "Weight of other houses' model": f"{latest['alpha']:.0%}",
        "Prediction error": f"{latest['score']['rmse_k']:.2f} °C",
    }
    lines = ("measured", "predicted", "plan", "alpha", "error", "mpc", "price", "supply", "bought")
    widths = {name: width_of(page, f".desk .{name}") for name in lines}
    assert min(widths.values()) > 0
    assert widths["measured"] / widths["plan"] == pytest.approx(24 / 6, rel=0.01)
    assert not re.search(JARGON, page.locator("main").text_content())


@pytest.mark.parametrize("width", [1100, 360])
def test_the_page_opens_with_each_rooms_whole_name_and_reason(houses, show, width):
    setup = slab_setup(predictor="bayes")
    setup["zones"] += [{"name": name, "source": "fleet"} for name in LONG_NAMES]
    zones = slab_answers(houses, 3, **setup)[-1]["zones"]
    page = show(START + 2 * STEP, width)
    for line, (name, zone) in zip(
        page.locator(".rooms tbody tr").all(), zones.items(), strict=True
    ):
        text = " ".join(line.inner_text().split())
        assert name in text and zone["why"].partition(";")[0][1:] in text
        assert line.bounding_box()["y"] < 450
    assert f"± {zones['living']['plan']['spread_k'][-1]:.2f} °C" in page.inner_text("main")
    assert width_of(page, f".{'desk' if width > 640 else 'phone'} .interval") > 0


def metered(hour):
    """Each day has its own power: 1 kW on the first, 2 kW on the second."""
    return Step(
        time=START + hour * HOUR,
        zones={"room": {"measured": {"room_c": 17 + hour / 99, "heating": 1, "outdoor_c": 3}}},
        house={"electricity_kw": -(-hour // 24) or None},
        forecast={"price": [0.25]},
    )


@pytest.fixture
def with_gaps(houses):
    """From Wednesday to Saturday 02:00. The Thursday is lost, and so are Friday's first 6 hours."""
    houses.put("home", HouseSetup(settings=HOURLY, currency="<€>"))
    houses.learn("home", Past(steps=[metered(hour) for hour in (*range(25), *range(55, 70))]))
    for hour in range(70, 75):
        houses.step("home", metered(hour))


@pytest.mark.parametrize("width", [1100, 360])
def test_each_day_has_its_energy_and_cost_and_names_the_hours_that_it_lacks(with_gaps, show, width):
    page = show(START + 74.5 * HOUR, width)
    assert rows(page, ".days") == [
        ["Today", "8.0", "2.00"],
        ["Yesterday", "6", "h", "missing", "54.0", "≈", "13.50"],
        ["Thu", "2", "Nov", "no", "readings"],
        ["Wed", "1", "Nov", "24.0", "6.00"],
    ]
    tiles = figures(page.locator(".tiles"))
    assert tiles["Yesterday"] == "54.0 kWh · ≈ 13.50 <€>\n6 h missing"
    assert tiles["Today so far"] == "8.0 kWh · 2.00 <€>"


def test_the_page_of_all_days_sums_each_month(with_gaps, houses, tab):
    tab.set_content(status.days_page(houses, "home").body.decode())
    assert (tab.inner_text("h3"), len(rows(tab, ".days"))) == ("November 2023", 4)
    assert tab.inner_text("tfoot").split() == ["Together", "86.0", "≈", "21.50"]
    tab.set_content(status.days_page(houses, "<b>x").body.decode())
    assert "There is no house '<b>x'." in tab.inner_text("main")


def test_a_silent_house_says_nothing_of_the_present(with_gaps, show):
    assert "Heating now" in show(START + 75 * HOUR).inner_text("main")
    text = show(START + (74 + 72) * HOUR).inner_text("main")
    assert "No readings have come for 3 days, since Sat 4 Nov 2023, 02:00" in text
    assert not re.search(r"Heating now|\bNow\b|Today|Yesterday|Planned for|\ton\b", text)


def test_a_watching_house_shows_the_old_controls_heat_apart_from_the_advice(houses, show):
    houses.put("home", HouseSetup(settings=HOURLY))
    for hour in range(2):
        measured = {"room_c": 25, "heating": 0.8, "outdoor_c": 3}
        body = {"time": START + hour * HOUR, "zones": {"room": {"measured": measured}}}
        ask(houses, body | {"advice": True})
    page = show(START + HOUR)
    assert re.search(r"80%\s+gotl would not heat", page.inner_text(".rooms tbody"))
    shown = figures(page.locator("#home-room-1"))
    assert (shown["Heating by the old control"], shown["gotl's advice"]) == ("80%", "off")
    assert "Heating" not in shown


def test_a_house_in_fahrenheit_shows_no_celsius(houses, show):
    zones = [SETUP["zones"][0] | {"temperature_unit": "degF"}]
    houses.put("home", HouseSetup.model_validate(SETUP | {"zones": zones}))
    for step in range(2):
        measured = {"room_c": 68, "outdoor_c": 23, "inlet_c": 95}
        body = {"time": START + step * STEP, "zones": {"room": {"measured": measured}}}
        answer = ask(houses, body | {"house": {"tank_c": 113}})
    page = show(START + STEP)
    assert "°C" not in page.content()
    assert rows(page, ".rooms")[0][1:5] == ["68.0", "°F", "69.8", "°F"]
    shown = figures(page.locator("main"))
    assert (shown["Outdoors"], shown["Tank"]) == ("23.0 °F", "113.0 °F")
    assert shown["Supply water"] == f"{1.8 * answer['supply_c'] + 32:.1f} °F"
    plan = answer["zones"]["room"]["plan"]
    assert shown["Likely range in 6 h"] == f"± {1.8 * plan['spread_k'][11 + plan['step']]:.2f} °F"
    for part, value in (("room-1", 68), ("tank", 113)):
        labels = page.locator(f"#home-{part} .phone text[text-anchor=end]").all_text_contents()
        ticks = [float(label) for label in labels if label]
        assert value - 20 < min(ticks) <= value <= max(ticks)


def test_the_saving_says_how_to_start_then_how_far_it_is_and_then_its_figures(houses, show):
    now = datetime.fromisoformat("2026-01-06T12:00Z")
    houses.put("home", HouseSetup())
    ask(houses, {"time": now})
    text = show(now).inner_text("main")
    assert re.search("not measured yet.*Alternate weeks", text, re.DOTALL)
    houses.retune("home", Retune.model_validate_json(re.search(r'\{"trial.*\}', text)[0]))
    assert "alternate weeks from Wed 7 Jan" in (page := show(now)).inner_text("main")
    assert page.get_by_role("heading", name="Saving").bounding_box()["height"] < 45
    houses.retune("home", Retune(trial={"start": FIRST, "weeks": 4}))
    assert "too few whole weeks" in show(now + timedelta(weeks=4)).inner_text("main")
    export = json.loads(houses.export("home")) | {"days": made_up(4)}
    houses.load("home", Export.model_validate(export), replace=True)
    assert rows(page := show(now), ".saving")[0][-4:] == ["10%", "(10%", "to", "10%)"]
    assert "not measured" not in page.inner_text("main")


def test_tank_sun_and_grid_show_only_where_a_house_has_them(houses, show):
    slab_answers(houses, 3)
    houses.put("whole", HouseSetup.model_validate(SETUP))
    home = WholeHome()
    home.step, home.tank_c = 14, 38
    answers = home.live(lambda body: ask(houses, body, "whole"), 6)
    page = show(datetime.fromisoformat(answers[-1]["time"]))
    plain, whole = (page.get_by_role("region", name=name) for name in ("home", "whole"))
    for kind in ("grid", "sun", "water", "sun.coming", "water.coming", "surplus.ahead"):
        assert width_of(whole, f".phone path.{kind}") > 0
        assert plain.locator(f".{kind}").count() == 0
    assert rows(whole, ".rooms")[1][:3] == ["Hot", "water", f"{answers[-1]['tank']['tank_c']:.1f}"]
    sums = [sum(one["used"][key] for one in answers[1:]) for key in ("solar_kwh", "export_kwh")]
    assert rows(whole, ".days")[0][-2:] == [f"{kwh:.1f}" for kwh in sums]
    assert not re.search(f"valve|Heating\n|{JARGON}", whole.inner_text())
    assert not re.search("Hot water|[Ss]olar|may not run", plain.inner_text())


def test_a_failing_house_says_why_and_its_names_stay_text(houses, show):
    name = '<img src=x onerror="alert(1)">{{ 7 * 7 }}'
    houses.put("home", HouseSetup(zones=[{"name": name}]))
    ask(houses, {"time": START})
    houses.put("new", HouseSetup())
    page = show(START)
    room = page.locator("#home-room-1")
    assert room.locator("h3").inner_text() == name
    assert (figures(room)["Room"], figures(room)["Decided by"]) == ("–", "a safety rule")
    assert "The room temperature is missing." in room.inner_text()
    assert not re.search(JARGON, page.inner_text("main"))
    assert "waits for its first readings" in page.get_by_role("region", name="new").inner_text()
    assert page.locator("img").count() == 0


def test_the_axis_follows_the_houses_clock_when_that_changes(houses, show):
    houses.put("home", HouseSetup(time_zone="Europe/Vienna"))
    ask(houses, {"time": (now := datetime.fromisoformat("2026-03-29T12:00+02:00"))})
    labels = show(now, width=1100).locator("#home-room-1 .desk text")
    at = dict(labels.evaluate_all("all => all.map(t => [t.textContent, +t.getAttribute('x')])"))
    saturday, until_noon = (
        at["Sun 29 Mar"] - at["Sat 28 Mar"],
        at["last reading"] - at["Sun 29 Mar"],
    )
    assert until_noon / saturday == pytest.approx(11 / 24, abs=0.002)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (room_sensor.STUCK, "The room temperature has not changed for too long."),
        (room_sensor.FAHRENHEIT, "seems to report in °F"),
        (forecast_reader.NO_CARBON, "The forecast has no carbon intensity"),
        (f"{OUTWEIGHED}, so the room is left cold: `mpc.kappa` is 1", "Give comfort more weight"),
        ("heating is missing", "The heater's state is missing."),
        ("the forecast of outdoor_c is out of range", "the outdoor temperature has an impossible"),
        ("my room_c jumped", "The reading “my room_c” has jumped"),
    ],
)
def test_a_fault_is_told_without_the_names_that_programs_use(fault, words):
    assert words in owners_words.fault(fault)
    assert not re.search(JARGON, re.sub("“.*”", "", owners_words.fault(fault)))
