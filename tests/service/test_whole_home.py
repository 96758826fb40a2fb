"""A home without valves, with a tank and solar power, lives three days through HTTP."""

import pandas as pd
import pytest

from service.running import ok
from service.whole_home import DAY, FEED_IN, PRICE, SETUP, START, WholeHome, is_blocked


@pytest.fixture(scope="module")
def lived(open_server):
    """The home, its answers, and the service's export and metrics after them."""
    with open_server.client() as api:
        ok(api.put("/houses/home", json=SETUP | {"trial": {"start": f"{START:%F}"}}))
        home = WholeHome()
        answers = home.live(lambda body: ok(api.post("/houses/home/step", json=body)), 3 * DAY)
        export, metrics = ok(api.get("/houses/home/state")), api.get("/metrics").text
        api.delete("/houses/home")
    return home, answers, export, metrics


def test_the_room_and_the_water_stay_warm_and_the_tank_is_heated_by_the_sun(lived):
    home, answers, *_ = lived
    log = pd.DataFrame(home.log[DAY:])
    assert log["room_c"].between(20, 23).all()
    assert log["tank_c"][log["drawn_kwh"] > 0].min() > 38
    assert log["tank_c"][32::DAY].min() > 50  # at sunset; its own thermostat would stop at 50 °C
    rooms = [answer["zones"]["room"] for answer in answers[1:]]
    assert {(room["heating"], room["decided_by"], *room["faults"]) for room in rooms} == {
        (1, "mpc")
    }


def test_own_solar_power_is_booked_at_the_feed_in_price(lived):
    home, answers, *_ = lived
    for true, answer in zip(home.log, answers[1:], strict=False):
        own_kw = min(true["electricity_kw"], true["surplus_kw"])
        cost = own_kw * FEED_IN + (true["electricity_kw"] - own_kw) * PRICE
        booked = [answer["used"][key] for key in ("solar_kwh", "export_kwh", "cost")]
        assert booked == pytest.approx([own_kw / 2, (true["surplus_kw"] - own_kw) / 2, cost / 2])


def test_a_day_of_a_trial_has_its_solar_power_and_its_true_cost(lived):
    day, true = lived[2]["days"][1], pd.DataFrame(lived[0].log[DAY : 2 * DAY]) / 2
    own_kwh = true[["electricity_kw", "surplus_kw"]].min(axis=1).sum()
    cost = PRICE * true["electricity_kw"].sum() - (PRICE - FEED_IN) * own_kwh
    assert (day["surplus_kwh"], day["cost"]) == pytest.approx((true["surplus_kw"].sum(), cost))


def test_the_costs_of_the_plans_add_up_to_the_bill_for_the_planned_power(lived):
    for answer in lived[1][DAY:]:
        power = zip(answer["planned_kw"], answer["forecast"]["surplus_kw"], strict=False)
        bill = sum(FEED_IN * min(kw, sun) + PRICE * max(kw - sun, 0) for kw, sun in power) / 2
        plans = answer["zones"]["room"]["plan"], answer["tank"]["plan"]
        assert sum(plan["expected"]["cost"] for plan in plans) == pytest.approx(bill, abs=1e-3)
        assert plans[1]["expected"]["energy_kwh"] > 0


def test_the_reasons_name_sun_hot_water_and_blocked_times_and_no_valve(lived):
    answers = lived[1]
    of_room = [answer["zones"]["room"]["why"] for answer in answers]
    blocked = "not heating, because the heat pump may not run until 18:30"
    assert [why == blocked for why in of_room] == [is_blocked(k) for k in range(len(answers))]
    assert "heating now, on solar power" in of_room
    assert not [why for why in of_room if "valve" in why]
    assert {answer["tank"]["why"] for answer in answers} >= {
        blocked,
        "heating now, to store solar power",
    }


def test_the_metrics_have_the_tank(lived):
    _, answers, _, metrics = lived
    assert f'gotl_tank_celsius{{house="home"}} {answers[-1]["house"]["tank_c"]}' in metrics
    assert f'setpoint_celsius{{house="home"}} {answers[-1]["tank"]["setpoint_c"]}' in metrics


def test_an_export_has_the_whole_home(lived, api):
    export = lived[2]
    ok(api.put("/houses/copy/state", json=export))
    assert ok(api.get("/houses/copy/state")) == export
    assert [step["answer"] for step in export["steps"]] == lived[1]
