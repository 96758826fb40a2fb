"""Closed loops around a room's own thermostat."""

import re
from pathlib import Path

import numpy as np
import pytest

import gotl
from building import rooms
from building.energyplus_alone import totals
from building.test_user_model import IDF
from gotl.config.loading import load_config
from gotl.simulation.scenario import Scenario

TWO_RATES = {"prices.schedule": {"06:00": 0.36, "22:00": 0.12}}
PMV = "Zone Thermal Comfort Fanger Model PMV"
SENT = "heating_setpoint_c"


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    return rooms.house(tmp_path_factory.mktemp("box"), days=3, record=[PMV, "Electricity:Facility"])


@pytest.fixture(scope="module")
def planned(box):
    return gotl.run("building", target=box, settings=TWO_RATES)


def test_set_points_presence_and_baseline_are_the_models_own(planned):
    day = planned.timeseries[:48]
    assert day["setpoint_c"].tolist() == [17] * 14 + [20] * 24 + [17] * 10
    assert day["presence"].tolist() == [0] * 14 + [1] * 24 + [0] * 10
    assert planned.summary["baseline"] == "own"
    assert not [note for note in planned.summary["notes"] if note.startswith("Warning")]


def test_the_plan_heats_in_cheap_hours_within_the_limits_and_pays_less(planned):
    series, ours, own = planned.timeseries, planned.summary, planned.summary["thermostat"]
    occupied = series[series["presence"] == 1]
    assert (occupied[SENT] >= occupied["setpoint_c"] - 1e-9).all()
    assert 16 < series[SENT].min() < 17
    assert 20 < series[SENT][series["price"] < 0.2].max() <= 22.5  # clear of the cooling at 23
    assert ours["house_cost"] < own["house_cost"]
    assert ours["too_cold_h"] <= own["too_cold_h"]
    assert ours["refused_readings"] == 0


def test_outputs_and_meters_are_recorded_by_name(planned):
    series = planned.timeseries
    assert series["Electricity:Facility"].to_numpy() == pytest.approx(100 * 1800)  # the lamp
    assert np.corrcoef(series[f"SITTER:{PMV}"][:-1], series["room_c"][1:])[0, 1] > 0.8


def test_the_baseline_as_a_controller_is_the_baseline_and_fuels_have_their_own_prices(box):
    prices = TWO_RATES | {"prices.fuels": {"district_heating": 0.07}}
    summary = gotl.run("building", target=box, controller="own", settings=prices).summary
    heating = summary["fuels"]["district_heating"]
    assert heating["cost"] == pytest.approx(0.07 * heating["kwh"])
    assert heating["kwh"] == pytest.approx(summary["house_heat_kwh"], rel=0.02)
    assert summary["house_cost"] == pytest.approx(sum(f["cost"] for f in summary["fuels"].values()))
    assert summary["house_cost"] == pytest.approx(summary["thermostat"]["house_cost"])


@pytest.mark.slow
def test_blocked_times_hold_for_the_own_controls_too(box):
    blocked = {"heat_pump.blocked": {"07:00": "09:00"}}
    run = gotl.run("building", target=box, controller="own", settings=blocked)
    for steps in (run.timeseries, run.baseline):
        hour = steps["time"].dt.hour
        assert steps["heat_kwh"][hour.between(7, 8)].max() == 0 < steps["heat_kwh"][hour == 9].min()


def test_the_guards_maximum_holds_and_the_papers_predictor_runs_too(box):
    settings = TWO_RATES | {"guard.maximum_c": 20.5, "predictor": "target"}
    assert gotl.run("building", target=box, settings=settings).timeseries[SENT].max() <= 20.5


@pytest.mark.slow
def test_a_programmable_baseline_sends_its_target_and_a_share_becomes_a_set_point(box):
    settings = {"comfort.setpoint_c": 21}
    series = gotl.run(
        "building", target=box, controller="programmable", settings=settings
    ).timeseries
    assert set(series[SENT].round(6)) == {18, 21}

    class Mornings:
        def step(self, measurement, forecasts):
            return {"Room_zone": gotl.Decision(float(measurement.time.hour < 12))}

    series = gotl.run("building", target=box, controller=Mornings()).timeseries
    assert series[SENT][:48].round(6).tolist() == [20] * 14 + [22.5] * 10 + [5] * 24


@pytest.mark.slow
def test_an_agent_sets_the_set_point_and_its_rewards_add_up_to_the_objective(box):
    settings = TWO_RATES | {"prices.fuels": {"district_heating": 0.07}}
    with gotl.make_env("building", target=box, settings=settings) as env:
        assert (env.action_space.low.tolist(), env.action_space.high.tolist()) == ([5], [35])
        env.reset(seed=0)
        steps = [env.step([19.0]) for _ in range(144)]
        objective = env.unwrapped.summary()["objective"]
    assert -sum(step[1] for step in steps) == pytest.approx(objective)


@pytest.mark.parametrize(
    ("config", "changes", "follows"),
    [
        ({}, {}, True),
        ({"comfort": {"below_k": 2}}, {}, True),
        ({"comfort": {"setpoint_c": 21}}, {}, False),
        ({"comfort": {"schedule": {"06:00": 21}}}, {}, False),
        ({"comfort": {"zones": {"Room_zone": {}}}}, {}, False),
        ({}, {"comfort.setpoint_c": 21}, False),
    ],
)
def test_the_models_set_points_count_until_the_user_gives_any(box, config, changes, follows):
    loaded = load_config({"target": box} | config, changes)
    (zone,) = Scenario(loaded).zones
    assert loaded.follows_model(zone) == load_config(loaded.dump()).follows_model(zone) == follows


def test_a_list_takes_the_zones_that_it_names():
    result = gotl.run("building", days=1, settings={"mpc.zones": ["Top", "ground"]})
    assert set(result.forecasts["zone"]) == {"ground", "top"}
    assert list(result.summary["zones"]) == ["ground", "living", "top"]


@pytest.mark.slow
def test_floors_and_thermostats_are_controlled_side_by_side(tmp_path):
    target = rooms.house(tmp_path, zone="living")
    geometry = ("Version", "Timestep", "Building,", "GlobalGeometry", "RunPeriod", "Site:")
    lines = rooms.BOX.replace("Schedule:Constant, Always, , 1;", "").splitlines()
    room = "\n".join(line for line in lines if not line.startswith(geometry))
    (tmp_path / "box.idf").write_text(IDF + room)
    result = gotl.run("building", target=target, settings={"mpc.heating": "on-off"})
    assert set(result.forecasts["zone"]) == {"ground", "living", "top", "Room_zone"}
    assert set(result.timeseries["heating"].round(6)) == {0, 1}
    assert 16 < result.timeseries[f"Room_zone_{SENT}"].min() < 17


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"mpc.zones": ["livng"]}, "mpc.zones: .*Did you mean 'living'"),
        ({"mpc.zones": []}, "takes 'main', 'all', or a list"),
        ({"controller": "own"}, "'own' runs the controls of an EnergyPlus model"),
        (TWO_RATES | {"prices.fuels": {"natural_gas": 0.1}}, "does not meter each fuel"),
        (TWO_RATES | {"prices.fuels": {"gas": 0.1}}, "not a known fuel.*natural_gas"),
    ],
)
def test_a_setting_that_does_not_suit_the_house_is_refused(settings, message):
    with pytest.raises(gotl.InputError, match=message):
        gotl.run("exp3", days=1, settings=settings)


def edited(target, *pairs):
    path = Path(target["idf"])
    text = path.read_text()
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    path.write_text(text)
    return target


ALWAYS_IN = ("Sitter, Room, In", "Sitter, Room, Always")
DAY_AND_NIGHT = {"prices.schedule": {"06:00": 0.36, "22:00": 0.18}}


@pytest.mark.slow
@pytest.mark.parametrize("night_c", [16, 20])
def test_a_lived_in_room_is_planned_and_no_dearer_with_or_without_a_set_back(tmp_path, night_c):
    target = rooms.house(tmp_path, days=7)
    edited(
        target, ALWAYS_IN, ("07:00, 17", f"07:00, {night_c}"), ("24:00, 17", f"24:00, {night_c}")
    )
    result = gotl.run("building", target=target, settings=DAY_AND_NIGHT)
    assert (result.timeseries["decided_by"] == "guard").mean() < 0.03
    assert result.summary["house_cost"] <= result.summary["thermostat"]["house_cost"]
    assert result.summary["too_cold_h"] == 0


@pytest.mark.parametrize(
    ("heater_w", "is_early"), [(9000, False), pytest.param(700, True, marks=pytest.mark.slow)]
)
def test_only_a_room_that_has_fallen_behind_is_warmed_ahead_of_a_set_up(
    tmp_path, heater_w, is_early
):
    target = rooms.house(tmp_path, "baseboard")
    edited(target, ALWAYS_IN, ("Capacity, 3000", f"Capacity, {heater_w}"))
    result = gotl.run("building", target=target)
    ours, own = result.summary, result.summary["thermostat"]
    assert (result.timeseries[SENT][48 + 13] > 17.01) == is_early
    if is_early:
        assert ours["too_cold_kh"] < own["too_cold_kh"]
    else:
        assert ours["house_bought_kwh"] == pytest.approx(own["house_bought_kwh"], rel=1e-4)


@pytest.mark.slow
def test_heat_far_above_the_trial_days_is_believed(tmp_path):
    gale = """
    Schedule:Compact, Gale, , Through: 1/5, For: AllDays, Until: 24:00, 0,
      Through: 12/31, For: AllDays, Until: 12:00, 1, Until: 24:00, 0;
    ZoneInfiltration:DesignFlowRate, Door, Room, Gale, Flow/Zone, 0.5, , , , 1, 0, 0, 0;
    """
    result = gotl.run("building", target=rooms.house(tmp_path, more=gale))
    assert result.timeseries["heating"].max() > 2
    assert result.summary["refused_readings"] == 0


@pytest.mark.slow
def test_a_floors_room_may_jump_with_its_gains(tmp_path):
    kiln = """
    Schedule:Compact, Firing, , Through: 12/31, For: AllDays,
      Until: 09:00, 0, Until: 15:00, 1, Until: 24:00, 0;
    ElectricEquipment, Kiln, living, Firing, EquipmentLevel, 6000;
    """
    target = rooms.house(tmp_path, zone="living")
    (tmp_path / "box.idf").write_text(IDF + kiln)
    result = gotl.run("building", target=target)
    assert result.timeseries["room_c"].diff().abs().max() > 4
    assert result.summary["refused_readings"] == 0
    assert result.summary["objective"] < result.summary["thermostat"]["objective"]


@pytest.mark.slow
def test_several_floors_need_no_zone_and_are_compared_with_their_own_controls(tmp_path):
    target = rooms.house(tmp_path, days=1)
    text, count = re.subn(r"(Room Set Point, [^,]*), 21", r"\1, 23", IDF)
    (tmp_path / "box.idf").write_text(text)
    result = gotl.run("building", target=target, settings={"baseline": "own"})
    heat, days = "Zone Radiant HVAC Heating Energy", [result.timeseries["time"][0].date()]
    theirs_kwh = totals(target["idf"], target["weather"], days, [heat]).sum() / 3.6e6
    assert result.summary["thermostat"]["house_heat_kwh"] == pytest.approx(theirs_kwh, rel=0.01)
    assert count == 1 and result.timeseries["setpoint_c"].between(22, 23).all()
    assert "The main zone is" in " ".join(result.summary["notes"])
