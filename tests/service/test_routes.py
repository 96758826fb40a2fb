"""The API, on a real server."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from prometheus_client.parser import text_string_to_metric_families

from gotl.config.controller import PREDICTORS, MpcSettings
from gotl.live import limits
from gotl.live.answers import StepAnswer
from service.running import live, ok, refusal, slab_setup
from service.slab_house import DAY, START, STEP, ZONE, SlabHouse, controller

STEP_URL = "/houses/home/step"


@pytest.fixture
def house(api):
    ok(api.put("/houses/home", json=slab_setup()))
    return SlabHouse()


def learned(api, id="home"):
    return ok(api.get(f"/houses/{id}/state"))["state"]


@pytest.mark.parametrize("predictor", ["gotl", "bayes"])
def test_the_service_decides_and_learns_exactly_as_the_local_controller(api, predictor):
    assert api.put("/houses/home", json=slab_setup(predictor=predictor)).status_code == 201
    local = controller(predictor=predictor)
    decisions, answers = SlabHouse().live(local, DAY), live(api, "home", SlabHouse(), DAY)
    for decision, answer in zip(decisions, answers, strict=True):
        assert answer["flow_kg_s"] == decision.heating * ZONE.full_flow_kg_s
        assert answer["plan"]["room_c"] == decision.plan.room_c.tolist()
        assert answer["alpha"] == (None if math.isnan(decision.alpha) else decision.alpha)
    assert (answers[-1]["plan"]["spread_k"] is not None) == (predictor == "bayes")
    assert learned(api) == local.state()


@pytest.mark.parametrize(
    "setup",
    [{}, {"settings": {"predictor": "bayes"}}, {"zones": [{"inputs": []}]}],
    ids=["nothing", "bayes", "no outdoor temperature"],
)
def test_a_room_with_one_thermometer_is_kept_warm_from_the_shipped_fleet(api, setup):
    (zone,) = ok(api.put("/houses/home", json=setup))["zones"]
    names = {"room_c", "heating", *(signal["name"] for signal in zone["inputs"])}
    house, deciders = SlabHouse(), []
    for _ in range(2 * DAY):
        measured = {name: value for name, value in house.measured().items() if name in names}
        request = {"time": house.time.isoformat(), "zones": {"room": {"measured": measured}}}
        answer = ok(api.post(STEP_URL, json=request))["zones"]["room"]
        house.advance(answer["heating"])
        deciders.append(answer["decided_by"])
        assert 19.5 < house.room_c < 23
    assert deciders.count("mpc") > 0.9 * len(deciders)


@pytest.mark.parametrize("minutes", [15, 60])
def test_the_fleet_serves_other_lengths_of_step(api, minutes):
    ok(api.put("/houses/home", json={"settings": {"step_minutes": minutes}}))
    for time in (START, START + timedelta(minutes=minutes)):
        request = {"time": time.isoformat(), "zones": {"room": {"measured": {"room_c": 18}}}}
        answer = ok(api.post(STEP_URL, json=request))["zones"]["room"]
        assert (answer["heating"], answer["decided_by"]) == (1, "mpc")


def test_houses_are_listed_read_and_deleted(api, house):
    live(api, "home", house, 3)
    assert ok(api.get("/houses")) == {"houses": ["home"]}
    steps = ok(api.get("/houses/home/history", params={"steps": 2}))["steps"]
    assert [StepAnswer.model_validate(step).time for step in steps] == [
        START + STEP,
        START + 2 * STEP,
    ]
    assert ok(api.get("/houses/home"))["latest"] == steps[-1]
    assert api.delete("/houses/home").status_code == 204
    for path in ("", "/history", "/state"):
        assert refusal(api.get(f"/houses/home{path}")) == (404, "id")
    assert refusal(api.post(STEP_URL, json=house.request())) == (404, "id")
    assert ok(api.put("/houses/home", json=slab_setup()))["latest"] is None


def test_putting_a_house_again_never_makes_it_forget(api, house):
    live(api, "home", house, 14)
    before = learned(api)
    assert api.put("/houses/home", json=slab_setup()).status_code == 200
    assert refusal(api.put("/houses/home", json={})) == (409, "id")
    assert learned(api) == before
    view = ok(api.put("/houses/home", json=slab_setup(mpc={"kappa": 7})))
    assert view["settings"]["mpc"]["kappa"] == 7
    assert learned(api)["zones"]["living"]["learner"] == before["zones"]["living"]["learner"]


def test_retuning_changes_the_next_plan_and_keeps_the_rest(api, house):
    ok(api.patch("/houses/home", json={"settings": {"mpc": {"horizon": 8}}}))
    live(api, "home", house, 25)
    before = learned(api)["zones"]["living"]["learner"]
    settings = ok(api.patch("/houses/home", json={"kappa": 500, "setpoint_c": 25}))["settings"]
    assert (settings["mpc"]["kappa"], settings["mpc"]["horizon"]) == (500, 8)
    assert learned(api)["zones"]["living"]["learner"] == before
    request = house.request()
    del request["zones"]["living"]["forecast"]["setpoint_c"]
    answer = ok(api.post(STEP_URL, json=request))["zones"]["living"]
    assert (answer["setpoint_c"], answer["plan"]["heating"][:4]) == (25, [1] * 4)


def test_a_schedule_follows_the_senders_clock_and_is_replaced_whole(api, house):
    for schedule in ({"05:00": 30}, {"06:00": 22, "22:00": 17}):
        ok(api.patch("/houses/home", json={"settings": {"comfort": {"schedule": schedule}}}))
    answers = [
        ok(api.post(STEP_URL, json={"time": f"2024-01-10T{clock}+05:45"}))["zones"]["living"]
        for clock in ("05:30", "06:00")
    ]
    assert [answer["setpoint_c"] for answer in answers] == [17, 22]
    assert refusal(api.patch("/houses/home", json={"setpoint_c": 20})) == (422, "setpoint_c")


def test_a_repeated_step_gets_the_same_answer_and_is_learned_once(api, house):
    request = house.request()
    first = api.post(STEP_URL, json=request).content
    house.advance(1.0)
    live(api, "home", house, 14)
    before = learned(api)
    reworded = request | {"time": "2023-11-01T01:02:10+01:00"}
    body = json.dumps(reworded, sort_keys=True, indent=1).replace("21.0", "21")
    again = api.post(STEP_URL, content=body, headers={"Content-Type": "application/json"})
    assert again.content == first
    request["zones"]["living"]["measured"]["room_c"] += 0.1
    assert refusal(api.post(STEP_URL, json=request)) == (409, "time")
    assert learned(api) == before


@pytest.mark.parametrize(
    ("sent", "taken"),
    [
        ("2024-01-10T06:35:00+01:00", "2024-01-10T06:30:00+01:00"),
        ("2024-01-10T23:55:00Z", "2024-01-11T00:00:00+00:00"),
        ("2024-01-10T06:35:01+01:00", None),
        ("2024-01-10T06:30:00", None),
        ("9999-12-31T23:59:00-12:00", None),
        (1704864600, None),
    ],
)
def test_a_time_needs_an_offset_and_snaps_within_five_minutes(api, house, sent, taken):
    response = api.post(STEP_URL, json={"time": sent})
    assert response.json().get("time") == taken
    assert taken or refusal(response) == (422, "time")


def test_the_hour_that_repeats_in_autumn_is_new_steps(api, house):
    for clock in ("02:00+02:00", "02:30+02:00", "02:00+01:00", "02:30+01:00"):
        ok(api.post(STEP_URL, json={"time": f"2024-10-27T{clock}"}))
    assert learned(api)["zones"]["living"]["learner"]["steps"] == 4


def test_a_step_that_was_overtaken_gets_the_decision_in_force_and_is_not_learned(api, house):
    overtaken = house.request()
    house.advance(0.0)
    latest, before = ok(api.post(STEP_URL, json=house.request())), learned(api)
    assert ok(api.post(STEP_URL, json=overtaken)) == latest | {"late": True}
    assert refusal(api.post(STEP_URL, json={"time": "1970-01-01T00:00Z"})) == (409, "time")
    assert learned(api) == before


def test_a_step_from_the_far_future_does_not_lock_the_present_out(api, house):
    now = datetime.now(UTC)
    times = [now.replace(minute=now.minute // 30 * 30, second=0, microsecond=0)]
    times = [times[0] - STEP, times[0] + timedelta(days=9000), times[0]]
    answers = [ok(api.post(STEP_URL, json={"time": time.isoformat()})) for time in times]
    assert not answers[-1]["late"]
    assert ok(api.get("/houses/home/history"))["steps"] == [answers[0], answers[2]]


def test_values_that_are_old_or_not_finite_count_as_faults(api, house):
    live(api, "home", house, 2)
    request = house.request()
    zone = request["zones"]["living"]
    zone["measured"] |= {"outdoor_c": math.nan, "solar_w": math.inf}
    zone["measured_at"] = {
        "inlet_c": (START - 48 * STEP).isoformat(),
        "hall_c": (START + STEP).isoformat(),
    }
    zone["forecast"] = {"outdoor_c": [None, -math.inf]}
    headers = {"Content-Type": "application/json"}
    answer = ok(api.post(STEP_URL, content=json.dumps(request), headers=headers))["zones"]["living"]
    assert answer["faults"] == [
        "inlet_c is missing",
        "outdoor_c is missing",
        "solar_w is out of range",
        "the forecast of outdoor_c is out of range",
        "the forecast has no price, so the last day's prices stand in",
    ]
    assert answer["measured"]["inlet_c"] is None
    assert answer["measured"]["hall_c"] == house.hall_c
    assert answer["decided_by"] == "mpc"


def test_requests_for_one_house_never_interleave(api, house):
    twin = controller()
    with ThreadPoolExecutor(8) as pool:
        for _ in range(14):
            measured = [house.measured() | {"hall_c": 19 + i / 100} for i in range(8)]
            zones = [
                {"living": {"measured": one, "forecast": house.forecast()}} for one in measured
            ]
            rivals = [house.request() | {"zones": one} for one in zones]
            statuses = list(pool.map(lambda r: api.post(STEP_URL, json=r).status_code, rivals))
            assert sorted(statuses) == [200] + [409] * 7
            house.advance(house.ask(twin, measured[statuses.index(200)]).heating)
    assert learned(api) == twin.state()


def test_metrics_show_the_latest_step_and_keep_names_as_text(api):
    name = 'a "room"} 1 \\ ü'
    ok(api.put("/houses/home", json={"zones": [{"name": name}]}))
    ok(api.post(STEP_URL, json={"time": str(START), "zones": {name: {"measured": {"room_c": 12}}}}))
    api.get("/houses/nobody")
    families = text_string_to_metric_families(api.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples]
    of_zone = {s.name: s.value for s in samples if s.labels == {"house": "home", "zone": name}}
    assert (of_zone["gotl_room_celsius"], of_zone["gotl_guard"]) == (12, 1)
    routes = {sample.labels.get("route") for sample in samples}
    assert "/houses/{id}/step" in routes
    assert "/houses/nobody" not in routes


def settings(**sections):
    return {"settings": sections}


def other_inputs(count):
    return [{"name": f"x{i}", "role": "other", "unit": "1"} for i in range(count)]


@pytest.mark.parametrize("predictor", PREDICTORS)
@pytest.mark.parametrize("count", [4, limits.ZONES])
def test_default_settings_fit_the_limits_also_when_they_are_sent_in_full(api, predictor, count):
    zones = [{"name": str(i), "inputs": other_inputs(limits.INPUTS)} for i in range(count)]
    first = api.put("/houses/home", json=settings(predictor=predictor) | {"zones": zones})
    again = api.put("/houses/copy", json={"settings": ok(first)["settings"], "zones": zones})
    assert (first.status_code, again.status_code) == (201, 201)
    ok(api.patch("/houses/home", json=settings(mpc={"rounds": 10})))
    more = settings(mpc={"max_nodes": MpcSettings().max_nodes + 1})
    assert refusal(api.patch("/houses/home", json=more)) == (422, "settings.mpc.max_nodes")


@pytest.mark.parametrize(
    ("setup", "field"),
    [
        (settings(predictor="os:getcwd"), "settings.predictor"),
        (settings(target={"fmu": "plant.fmu"}), "settings.target"),
        (settings(prices={"file": "prices.csv"}), "settings.prices.file"),
        (settings(mpc={"solver": "milp"}), "settings.mpc.solver"),
        (settings(mpc={"solver": "enumerate", "horizon": 24}), "settings.mpc.solver"),
        (settings(mpc={"max_nodes": limits.NODES + 1}), "settings.mpc.max_nodes"),
        (settings(mpc={"horizon": 97}), "settings.mpc.horizon"),
        (settings(mpc={"kapa": 1}), "settings.mpc.kapa"),
        (settings(predictor="gotl", learning={"lags": 12}), "source"),
        ({"source": "runs/exp3/model.json"}, "source"),
        ({"source": None}, "settings.predictor"),
        ({"source": {"format": "gotl-model", "format_version": 9}}, "source.format_version"),
        ({"zones": []}, "zones"),
        ({"zones": [{}, {}]}, "zones"),
        ({"zones": [{"name": str(i)} for i in range(limits.ZONES + 1)]}, "zones"),
        ({"zones": [{"name": "a\nb"}]}, "zones.0.name"),
        ({"zones": [{"inputs": ["outdoor"]}]}, "zones.0.inputs.0"),
        ({"zones": [{"inputs": ["presence", "presence"]}]}, "zones.0.inputs.1"),
        ({"zones": [{"inputs": other_inputs(limits.INPUTS + 1)}]}, "zones.0.inputs"),
        (
            settings(predictor="target", learning={"lags": 12})
            | {"zones": [{"name": name, "inputs": other_inputs(16)} for name in "abc"]},
            "zones",
        ),
        ([], "body"),
    ],
)
def test_a_bad_or_dangerous_setup_is_refused_by_its_field(api, setup, field):
    assert refusal(api.put("/houses/home", json=setup)) == (422, field)
    assert ok(api.get("/houses"))["houses"] == []


def test_a_damaged_source_is_refused_by_its_field(api):
    setup = slab_setup()
    setup["source"]["houses"][0]["gram"].pop()
    assert refusal(api.put("/houses/home", json=setup)) == (422, "source.houses.0.gram")


@pytest.mark.parametrize(("more", "field"), [(0, "source"), (1, "source.houses")])
def test_a_source_is_limited_in_numbers_and_in_houses(api, more, field):
    setup = slab_setup()
    setup["source"]["houses"] *= limits.SOURCE_HOUSES + more
    assert refusal(api.put("/houses/home", json=setup)) == (422, field)


@pytest.mark.parametrize(
    ("zone", "field"),
    [
        ({"measured": {"room": 20}}, "measured.room"),
        ({"measured": {"room_c": "warm"}}, "measured.room_c"),
        ({"measured_at": {"room_c": "now"}}, "measured_at.room_c"),
        ({"forecast": {"room_c": [20]}}, "forecast.room_c"),
        ({"forecast": {"price": [1] * (limits.FORECAST_STEPS + 1)}}, "forecast.price"),
        ({"forecasts": {}}, "forecasts"),
    ],
)
def test_a_bad_step_is_refused_by_its_field_and_takes_no_time(api, house, zone, field):
    response = api.post(STEP_URL, json={"time": str(START), "zones": {"living": zone}})
    assert refusal(response) == (422, f"zones.living.{field}")
    assert learned(api)["time"] == ""


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"kappa": -1}, "kappa"),
        (settings(predictor="warm"), "settings.predictor"),
        (settings(mpc={"solver": "milp"}), "settings.mpc.solver"),
        (settings(guard={"minimum_c": "cold"}), "settings.guard.minimum_c"),
    ],
)
def test_a_bad_retuning_is_refused_by_its_field_and_changes_nothing(api, house, change, field):
    before = ok(api.get("/houses/home"))
    assert refusal(api.patch("/houses/home", json=change)) == (422, field)
    assert ok(api.get("/houses/home")) == before


@pytest.mark.parametrize("body", [b"{", b"\xff\xfe", b"[" * 10_000, b'{"\\ud800": 1}'])
def test_a_body_that_is_not_json_is_refused(api, body):
    response = api.put("/houses/home", content=body, headers={"Content-Type": "application/json"})
    assert refusal(response) == (400, "body")


@pytest.mark.parametrize("id", ["a b", ".hidden", "a" * 65, "x'; DROP TABLE houses;--", "a%0A"])
def test_an_id_is_a_plain_name(api, id):
    assert refusal(api.put(f"/houses/{id}", json={})) == (422, "id")


def test_a_neighbour_that_is_a_zone_need_not_be_sent_twice(api):
    hall = {"name": "hall_c", "role": "neighbour", "unit": "degC"}
    zones = [{"name": "bath", "inputs": [hall]}]
    zones += [{"name": "hall", "inputs": [], "temperature_unit": "degF"}]
    ok(api.put("/houses/home", json={"zones": zones}))
    rooms = {"bath": {"measured": {"room_c": 21}}, "hall": {"measured": {"room_c": 64.4}}}
    bath = ok(api.post(STEP_URL, json={"time": START.isoformat(), "zones": rooms}))["zones"]["bath"]
    assert (bath["measured"]["hall_c"], bath["faults"]) == (18, [])
