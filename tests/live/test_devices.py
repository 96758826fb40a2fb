"""Rooms without a valve, the tank and the house's own forecasts, in set-ups and steps."""

import json
from datetime import timedelta

import pytest

from gotl.core.errors import InputError
from gotl.live.bodies import HouseSetup, Past, Retune, Revision, Step
from gotl.live.houses import Houses
from gotl.live.store import Store
from service.whole_home import SETUP, START, STEP, WholeHome

OPEN_LOOP = {"zones": [{"name": "room", "drive": "none"}]}
ROOM = {"room": {"measured": {"room_c": 20, "outdoor_c": 0}}}


def put(houses, setup, id="home"):
    houses.put(id, HouseSetup.model_validate(setup))
    return houses.blueprint(id).settings


def step(houses, number=0, id="home", **body):
    request = Step.model_validate({"time": START + number * STEP, "zones": ROOM} | body)
    return json.loads(houses.step(id, request))


def state(houses):
    return json.loads(houses.export("home"))["state"]


@pytest.mark.parametrize(("minutes", "horizon"), [(15, 96), (30, 48), (60, 24)])
def test_a_room_without_a_valve_brings_the_settings_that_it_needs(houses, minutes, horizon):
    setup = OPEN_LOOP | {"settings": {"step_minutes": minutes}}
    settings = put(houses, setup)
    assert (settings.mpc.supply, settings.mpc.horizon) == ("planned", horizon)
    assert settings.heat_pump and put(houses, setup) == settings
    answer = step(houses)
    assert (answer["zones"]["room"]["heating"], answer["supply_c"] > 25) == (1, True)


def test_named_settings_stay_and_a_contradiction_is_refused(houses):
    settings = put(houses, OPEN_LOOP | {"settings": {"mpc": {"horizon": 20, "kappa": 7}}})
    assert (settings.mpc.horizon, put(houses, OPEN_LOOP).mpc.kappa) == (20, 7)
    for key, value in (("supply", "fixed"), ("solver", "enumerate")):
        with pytest.raises(InputError, match=rf"settings\.mpc\.{key}"):
            put(houses, OPEN_LOOP | {"settings": {"mpc": {key: value}}}, "other")
    with pytest.raises(InputError, match=r"settings\.mpc\.supply"):
        houses.retune("home", Retune(settings={"mpc": {"supply": "fixed"}}))


def test_a_room_keeps_its_model_while_its_valve_and_the_tank_come_and_go(houses):
    put(houses, SETUP)
    home = WholeHome()
    home.live(lambda body: step(houses, **body), 14)
    with_valve = {"zones": [{"name": "room"}], "settings": {"mpc": {"supply": "planned"}}}
    for setup in (with_valve, OPEN_LOOP, SETUP):
        learned = state(houses)["zones"]["room"]["learner"]["predictor"]
        put(houses, setup)
        assert state(houses)["zones"]["room"]["learner"]["predictor"] == learned
        (answer,) = home.live(lambda body: step(houses, **body), 1)
        assert answer["zones"]["room"]["plan"] and bool(answer["tank"]) == (setup is SETUP)
    houses.retune("home", Retune(settings={"tank": None}))
    assert step(houses, **home.request())["tank"] is None


def test_a_home_that_is_opened_from_the_disk_at_every_step_answers_the_same(houses, tmp_path):
    put(houses, SETUP)
    store, home = Store(tmp_path / "other"), WholeHome()
    put(Houses(store, 1), SETUP)
    home.step = 18
    for _ in range(8):
        answer = step(houses, **home.request())
        assert step(Houses(store, 1), **home.request()) == answer
        home.advance(answer)
    store.close()


def test_the_houses_price_serves_each_zone_that_has_none_of_its_own(houses):
    put(houses, {"zones": [{"name": "flat"}, {"name": "room"}]})
    zones = {name: {"measured": {"room_c": 18}} for name in ("flat", "room")}
    zones["flat"]["forecast"] = {"price": [0.5]}
    answer = step(houses, zones=zones, forecast={"price": [0.2]})
    plans = (zone["plan"]["expected"] for zone in answer["zones"].values())
    assert [one["cost"] / one["energy_kwh"] for one in plans] == pytest.approx([0.5, 0.2], abs=1e-3)
    assert answer["forecast"]["price"][0] == 0.2


def test_a_step_repeats_only_with_the_same_forecast_of_the_house(houses):
    put(houses, {})
    answer = step(houses, forecast={"blocked": [True, False]})
    assert step(houses, forecast={"blocked": [1, 0]}) == answer
    with pytest.raises(InputError, match="already sent"):
        step(houses, forecast={"blocked": [0, 1]})


@pytest.mark.parametrize(
    ("body", "problem"),
    [
        ({"forecast": {"surplus": [1]}}, r"forecast\.surplus: .*surplus_kw"),
        ({"zones": {"room": {"forecast": {"feed_in": [1]}}}}, "beside `zones`"),
        ({"house": {"tank": 50}}, r"house\.tank: .*tank_c"),
    ],
)
def test_a_name_in_the_wrong_form_or_place_is_refused_with_the_right_one(houses, body, problem):
    put(houses, {})
    with pytest.raises(InputError, match=problem):
        step(houses, **body)


def test_a_revision_takes_the_houses_forecast_and_keeps_what_was_measured(houses):
    put(houses, SETUP)
    before = step(houses, house={"tank_c": 45})
    revision = Revision(time=START + timedelta(minutes=10), forecast={"blocked": [1, 1, 0]})
    after = json.loads(houses.revise("home", revision))
    assert after["zones"]["room"]["why"].endswith("the heat pump may not run until 01:00")
    assert (after["house"], after["tank"]["tank_c"]) == (before["house"], 45)


def test_hot_water_runs_need_no_tank_in_steps_or_in_the_history(houses):
    put(houses, OPEN_LOOP)
    past = {"time": START, "zones": ROOM, "house": {"hot_water": True, "tank_c": 48}}
    assert houses.learn("home", Past(steps=[past])) == 1
    answer = step(houses, 1, house={"hot_water": 0.5, "tank_c": -127})
    assert (answer["tank"], answer["house"]) == (None, {"hot_water": 0.5})


def test_the_tank_is_in_fahrenheit_if_all_rooms_are(houses):
    zones = [{"name": "room", "temperature_unit": "degF"}]
    put(houses, {"zones": zones, "settings": {"tank": {}}})
    tank = step(houses, zones={"room": {"measured": {"room_c": 68}}}, house={"tank_c": 95})["tank"]
    assert tank["tank_c"] == 35 and "°C" not in tank["why"]
    put(houses, {"zones": [*zones, {"name": "bath"}], "settings": {"tank": {}}}, "mixed")
    assert step(houses, id="mixed", house={"tank_c": 50})["tank"]["tank_c"] == 50


@pytest.mark.parametrize(("measured", "solar_kw"), [({}, 1), ({"surplus_kw": 2}, 2)])
def test_a_step_is_booked_with_its_own_feed_in_price_and_surplus(houses, measured, solar_kw):
    put(houses, {})
    step(houses, forecast={"price": [0.3], "feed_in": [0.4, 0.1], "surplus_kw": [1, 5]})
    forecast = {"price": [0.2], "feed_in": [0.1], "surplus_kw": [5]}
    used = step(houses, 1, house={"electricity_kw": 3} | measured, forecast=forecast)["used"]
    assert used["cost"] == pytest.approx((0.4 * solar_kw + 0.3 * (3 - solar_kw)) / 2)


def test_the_reason_names_the_cold_room_that_is_heated_in_a_blocked_time(houses):
    put(houses, OPEN_LOOP)
    cold = {"room": {"measured": {"room_c": 14, "outdoor_c": 0}}}
    answer = step(houses, zones=cold, forecast={"blocked": [1, 1]})
    assert answer["zones"]["room"]["why"].startswith("heating now") and answer["supply_c"] > 30
    assert answer["supply_c"] % 0.5 == 0


def test_a_surplus_in_watts_is_named_and_not_believed(houses):
    put(houses, OPEN_LOOP)
    step(houses)
    answer = step(houses, 1, house={"surplus_kw": 1800}, forecast={"surplus_kw": [90, 2600]})
    assert "the forecast of surplus_kw is out of range" in answer["zones"]["room"]["faults"]
    assert not answer["house"] and "surplus_kw" not in answer["forecast"]
    assert not (answer["used"] or {}).get("export_kwh")


def test_a_forecast_that_is_null_is_as_one_that_is_absent(houses):
    put(houses, OPEN_LOOP)
    zones = {"room": ROOM["room"] | {"forecast": {"outdoor_c": None}}}
    assert step(houses, zones=zones, forecast={"surplus_kw": None, "price": None}) == step(houses)


def test_a_block_that_is_written_backwards_is_refused():
    with pytest.raises(ValueError, match=r"add up to 23\.0 hours"):
        HouseSetup.model_validate({"settings": {"heat_pump": {"blocked": {"12:00": "11:00"}}}})
