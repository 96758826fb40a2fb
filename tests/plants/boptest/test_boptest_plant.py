import contextlib
from datetime import datetime

import numpy as np
import pytest

from boptest_stand_in import COP, DAY_S, STARTS_S, TWO_ZONES, Rooms, price
from gotl.config.boptest_house import shipped_cases
from gotl.config.dates import SeasonSettings
from gotl.config.houses import load_house
from gotl.core.actuators import Commands
from gotl.core.errors import InputError
from gotl.plants import prepare

START_S = STARTS_S["peak_heat_day"]


def started(house, step_minutes=30, **season):
    simulator = prepare(load_house(house), SeasonSettings(**season), step_minutes)
    return contextlib.closing(simulator.start("auto"))


def heat(**shares):
    return Commands({zone: {"heating": share} for zone, share in shares.items()})


def own_map(server, **changes):
    points = load_house(server.house()).point_map().model_dump()
    points["zones"]["house"] |= changes
    return server.house(points=points)


@pytest.mark.parametrize("step_minutes", [15, 60])
def test_a_reading_has_the_means_over_its_step_in_our_units(server, step_minutes):
    with started(server.house(), step_minutes) as plant:
        before_c = plant.read().zone("house")["room_c"]
        reading = plant.step(heat(house=1.0))
    zone, step_s = reading.zone("house"), 60 * step_minutes
    outdoor_c = Rooms.weather(np.linspace(START_S, START_S + step_s, 1001))[0].mean()
    settled_c = outdoor_c + Rooms.FULL_W / Rooms.LOSS_W_K
    kept = np.exp(-step_s * Rooms.LOSS_W_K / Rooms.CAPACITY_J_K)
    assert zone["room_c"] == pytest.approx(settled_c + (before_c - settled_c) * kept, abs=1e-3)
    assert zone["outdoor_c"] == pytest.approx(outdoor_c, abs=0.01)
    assert zone["heat_kw"] == pytest.approx(6, rel=1e-4)
    assert reading.house()["electricity_kw"] == pytest.approx(6 / COP, rel=1e-4)


def test_each_zone_is_on_for_its_share_of_the_step_in_whole_minutes(server):
    with started(server.house(TWO_ZONES)) as plant:
        reading = plant.step(heat(day=0.51, night=0.2))
    assert [body["step"] for body in server.bodies("step")] == [360, 540, 900]
    valves = [f"hydronicSystem_oveM{zone}Z_u" for zone in ("Day", "Nig")]
    sent = [[body[valve] for valve in valves] for body in server.bodies("advance")]
    assert sent == [[1, 1], [1, 0], [0, 0]]
    assert reading.zone("day")["heating"] == 0.5
    assert reading.zone("night")["heat_kw"] == pytest.approx(1.2, rel=1e-4)
    assert reading.zone("day")["night_c"] == reading.zone("night")["room_c"]


def test_an_input_that_modulates_gets_a_value_between_off_and_on(server):
    with started(own_map(server, modulates=True, heating={"oveHeaPumY_u": [0.2, 1]})) as plant:
        plant.step(heat(house=0.5))
    assert server.bodies("advance") == [{"oveHeaPumY_activate": 1, "oveHeaPumY_u": 0.6}]


def test_a_shared_input_is_on_while_any_zone_heats(server):
    points = load_house(server.house(TWO_ZONES)).point_map().model_dump()
    points["shared"] = points["zones"].pop("night")["heating"]
    points["zones"]["day"]["neighbours"] = []
    with started(server.house(TWO_ZONES, points=points)) as plant:
        plant.step(heat(day=0.5))
    assert [body["hydronicSystem_oveMNigZ_u"] for body in server.bodies("advance")] == [1, 0]


def test_a_zone_without_a_command_returns_to_the_built_in_controller(server):
    with started(server.house()) as plant:
        plant.step(heat(house=0.0))
        zone = plant.step(Commands()).zone("house")
    assert 0.3 < zone["heating"] < 1
    assert zone["heat_kw"] == pytest.approx(6 * zone["heating"])


def test_the_warm_up_week_is_shown_with_the_heating_that_the_built_in_controller_gave(server):
    with started(server.house()) as plant:
        past = [reading.zone("house") for reading in plant.past]
    assert len(past) == 7 * 48
    assert [one["heat_kw"] for one in past] == pytest.approx([6 * one["heating"] for one in past])
    assert [one["presence"] for one in past[1:49]] == [1] * 16 + [0] * 20 + [1] * 12


def test_a_map_may_take_the_built_in_heating_from_the_heat(server):
    with started(own_map(server, full_heat_w=12000)) as plant:
        zone = plant.read().zone("house")
    assert zone["heating"] == pytest.approx(zone["heat_kw"] / 12)


def test_a_valve_gives_no_heat_while_the_pump_is_off(server):
    """The night zone's input stands in for the pump, and the day zone keeps its own controller."""
    points = load_house(server.house(TWO_ZONES)).point_map().model_dump()
    points["zones"]["night"]["heating"] = {"hydronicSystem_oveMNigZ_u": [0, 0.1]}
    heating = []
    for pump in (None, "hydronicSystem_oveMNigZ_u"):
        with started(server.house(TWO_ZONES, points=points | {"pump": pump})) as plant:
            heating.append([plant.step(heat(night=s)).zone("day")["heating"] for s in (0, 0.5, 1)])
    assert min(heating[0]) > 0.3
    assert heating[1] == pytest.approx(np.multiply(heating[0], [0, 0.5, 1]), abs=0.01)


def test_every_seed_repeats_its_own_forecast_errors(server):
    def outdoor_c(seed):
        scenario = {"temperature_uncertainty": "low", "seed": seed}
        with started(server.house(scenario=scenario)) as plant:
            return plant.forecast(4)["house"]["outdoor_c"].tolist()

    assert outdoor_c(0) == outdoor_c(0) != outdoor_c(1)


def test_forecasts_hold_over_steps_and_a_bound_holds_up_to_the_instant_that_it_ends(server):
    with started(server.house(scenario={"electricity_price": "highly_dynamic"})) as plant:
        ahead = plant.forecast(48)["house"]
        seen = plant.step(heat(house=0.0)).zone("house")
    assert ahead["setpoint_c"].tolist() == [21] * 16 + [15] * 20 + [21] * 12
    assert ahead["lowest_c"].tolist() == [21] * 17 + [15] * 19 + [21] * 12
    assert ahead["highest_c"].tolist() == [24] * 17 + [30] * 19 + [24] * 12
    assert ahead["price"] == pytest.approx(price(START_S + 1800 * np.arange(48), "HighlyDynamic"))
    assert {name: seen[name] for name in ahead} == pytest.approx(
        {name: values[0] for name, values in ahead.items()}
    )


def test_uncertain_weather_is_asked_for_48_hours_at_most_and_then_held(server):
    with started(server.house(scenario={"temperature_uncertainty": "low"}), 60) as plant:
        outdoor_c = plant.forecast(60)["house"]["outdoor_c"]
    assert len(outdoor_c) == 60
    assert outdoor_c[46] != outdoor_c[47] == outdoor_c[-1]


def test_the_last_step_takes_the_kpis_and_frees_the_worker(server):
    with started(server.house(), 60, days=1) as plant:
        readings = [plant.step(heat(house=1.0)) for _ in range(26)]
        assert not server.tests
    assert plant.kpis["ener_tot"] == pytest.approx(24 * 6 / COP / 100, rel=1e-4)
    assert plant.kpis["pgas_tot"] is None
    assert readings[-1] is readings[23]


@pytest.mark.parametrize(
    ("scenario", "dates", "start", "days"),
    [
        ({}, {}, datetime(2019, 1, 17), 14),
        ("typical_heat_day", {"days": 3}, datetime(2019, 4, 19), 3),
        ({}, {"start": "11-05"}, datetime(2019, 11, 5), 14),
        ({}, {"start": "11-05", "days": 30}, datetime(2019, 11, 5), 30),
        ({}, {"start": "11-05", "end": "11-05"}, datetime(2019, 11, 5), 1),
        ({}, {"start": "12-30", "end": "01-02"}, datetime(2019, 12, 30), 4),
    ],
)
def test_the_season_is_the_scenarios_period_or_the_users_dates(
    server, scenario, dates, start, days
):
    house = load_house(server.house(scenario=scenario))
    season = prepare(house, SeasonSettings(**dates), 30).layout.season
    assert (season.start, season.days) == (start, days)


@pytest.mark.parametrize("day", [0, 2])
def test_early_in_the_year_the_warm_up_is_as_long_as_it_can_be(server, day):
    with started(server.house(), start=f"01-{day + 1}") as plant:
        assert len(plant.past) == 48 * day
        plant.step(heat(house=1.0))
    assert server.bodies("initialize") == [{"start_time": day * DAY_S, "warmup_period": 7 * DAY_S}]


@pytest.mark.parametrize(
    ("keys", "dates", "message"),
    [
        ({"scenario": "peak_heat_day"}, {"start": "02-01"}, "season.start: .*Remove either"),
        ({}, {"end": "02-01"}, "season.end: .*needs `season.start`"),
        ({}, {"days": 15}, "season.days: found 15, but BOPTEST's periods have 14"),
        ({"scenario": "coldest_day"}, {}, "time_period is coldest_day, not .*peak_heat_day"),
        ({"scenario": {"time_perod": "x"}}, {}, "Did you mean 'time_period'"),
        ({"testcase": "bestest_hydronic_heatpump"}, {}, "Did you mean .*heat_pump'.*`points`"),
        ({"testcase": "../stop"}, {}, "testcase: found '../stop'"),
        ({"testcase": "bestest_hydronic"}, {}, "has no test case 'bestest_hydronic'. Did you"),
        ({"timeout": "0s"}, {}, "timeout: this must be longer than 0"),
    ],
)
def test_a_wrong_house_is_refused_with_its_cause(server, keys, dates, message):
    with pytest.raises(InputError, match=message):
        started(server.house(**keys), **dates)


@pytest.mark.parametrize("url", ["localhost:8000", "ftp://h", "http://a:b@h", "http://h:1e9", ""])
def test_a_house_takes_only_a_plain_http_url(url):
    with pytest.raises(InputError, match="boptest: this must be a URL"):
        load_house({"boptest": url, "testcase": "bestest_hydronic"})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"room": "reaTZone_y"}, "no point 'reaTZone_y'. Did you mean 'reaTZon_y'"),
        ({"room": "reaPFan_y"}, "reaPFan_y is in W"),
        ({"id": "2"}, r"no point 'Occupancy\[2\]'"),
        ({"heating": {"oveHeaPumY_u": [0, 100]}}, "oveHeaPumY_u accepts 0 to 1"),
        ({"neighbours": ["attic"]}, "neighbours: found 'attic'"),
    ],
)
def test_a_map_that_does_not_fit_the_test_case_is_refused(server, changes, message):
    with pytest.raises(InputError, match=message):
        started(own_map(server, **changes))


def test_each_hydronic_residential_case_has_a_map_that_loads():
    houses = [load_house({"boptest": "http://host", "testcase": name}) for name in shipped_cases()]
    assert {house.testcase: len(house.point_map().zones) for house in houses} == {
        "bestest_hydronic": 1,
        "bestest_hydronic_heat_pump": 1,
        "multizone_residential_hydronic": 5,
        "twozone_apartment_hydronic": 2,
    }
