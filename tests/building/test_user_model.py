"""Users' own EnergyPlus models. Most are edits of the shipped house's IDF text."""

import json
import re
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd
import pytest

import gotl
from building.driving import PLAN, follow, simulator
from gotl.building import shipped
from gotl.building.radiant import UNIT
from gotl.building.versions import read_model
from gotl.config.building_houses import ShippedHouse
from gotl.config.houses import load_house
from gotl.config.loading import load_config
from gotl.core.errors import InputError, RunError
from gotl.core.signals import GAINS
from gotl.studies.check import check
from gotl.studies.closed_loop import ClosedLoop

IDF = shipped.render(ShippedHouse(), [date(2009, 11, 1) + timedelta(day) for day in range(4)])


def house(folder, content=IDF, name="mine.idf", **keys):
    content = json.dumps(content) if isinstance(content, dict) else content
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return load_house({"idf": name, "weather": "alpine-foreland", "zone": "living"} | keys, folder)


@pytest.fixture(scope="module")
def epjson(tmp_path_factory):
    return json.dumps(read_model(house(tmp_path_factory.mktemp("model")).idf))


@pytest.fixture
def model(epjson):
    return json.loads(epjson)


def assert_same_plant(mine, ours):
    """But for rounding, since EnergyPlus gets the shipped house's objects in another order."""
    expected = follow(ours, PLAN)
    pd.testing.assert_frame_equal(follow(mine, PLAN)[expected.columns], expected, atol=1e-6)


def test_the_shipped_house_as_a_users_idf_is_the_same_plant_and_its_file_is_kept(tmp_path):
    mine, ours = simulator(house(tmp_path, zone="LIVING")), simulator()
    for zone, shipped_zone in zip(mine.layout.zones, ours.layout.zones, strict=True):
        assert zone == replace(
            shipped_zone, inputs=(*shipped_zone.inputs, GAINS), is_faultless=True
        )
    assert mine.layout.floor_m2 == pytest.approx(144)
    assert_same_plant(mine, ours)
    assert [file.read_text() for file in tmp_path.iterdir()] == [IDF]


def test_flow_and_supply_temperature_can_come_from_the_house_file(tmp_path, model):
    mine = house(tmp_path, model, "mine.epJSON", zone="top", flow_kg_s=0.6, supply_c=35)
    table = follow(simulator(mine), [0, 1, 1, 0])
    assert table.flow_kg_s.tolist() == pytest.approx([0, 0.6, 0.6, 0])
    assert table.inlet_c[1:3].tolist() == pytest.approx([35, 35])
    assert "living_c" in table
    assert "ground_c" not in table  # it is no neighbour of the top storey


@pytest.mark.slow
def test_a_windows_file_with_umlauts_and_a_schedule_file_is_read(tmp_path):
    (tmp_path / "wish.csv").write_text("wish\n" + "25\n" * 8760)
    text = re.sub(
        "Schedule:Constant, Room Set Point.*",
        r"Schedule:File, Room Set Point, Any Number, C:\\Users\\Jörg\\wish.csv, 1, 1;",
        IDF.replace("living", "Wohnküche"),
    )
    mine = simulator(
        house(tmp_path, text.replace("\n", "\r\n").encode("latin-1"), zone="Wohnküche")
    )
    assert follow(mine, PLAN).heating.tolist() == PLAN
    assert follow(mine, PLAN, zone="top").room_c.min() > 24


@pytest.mark.slow
def test_a_loop_that_stops_between_demands_still_delivers(tmp_path, model):
    model["Pump:VariableSpeed"]["Pump"] |= {
        "pump_control_type": "Intermittent",
        "design_minimum_flow_rate": 0,
    }
    model["Schedule:Constant"]["Room Set Point"]["hourly_value"] = 5
    plan = [0] * 30 + PLAN
    assert follow(simulator(house(tmp_path, model, "a.epJSON")), plan).heating.tolist() == plan


@pytest.mark.slow
def test_two_units_in_one_zone_are_driven_as_one(tmp_path):
    wall_heating = """
    Construction, Heated Wall, Render, Wall Insulation, Hollow Brick, Plaster;
    ConstructionProperty:InternalHeatSource, Wall Pipes, Heated Wall, 3, 3, 1, 0.2;
    ZoneHVAC:LowTemperatureRadiant:VariableFlow, wall heating, Floor Heating Design, Always,
      living, living north wall, 90, 2000, 2e-5, wall in, wall out, 0, 0, , , OnePerSurface;
    Branch, wall circuit, , ZoneHVAC:LowTemperatureRadiant:VariableFlow, wall heating,
      wall in, wall out;
    """
    text = IDF.replace("living north wall, Wall, Outer", "living north wall, Wall, Heated")
    text = text.replace("living circuit, top", "living circuit, wall circuit, top")
    text = text.replace(
        "living floor heating, 1, 1", f"living floor heating, 1, 1, , , {UNIT}, wall heating, 2, 2"
    )
    table = follow(simulator(house(tmp_path, text + wall_heating)), [0, 1, 0.5])
    assert table.flow_kg_s.to_numpy() == pytest.approx((0.0787 + 2e-5 * 983.2) * table.heating)
    assert table.heating.tolist() == pytest.approx([0, 1, 0.5])
    water_kw = 4.18 * table.flow_kg_s * (table.inlet_c - table.outlet_c)
    assert table.heat_kw.to_numpy() == pytest.approx(water_kw, rel=2e-3)


@pytest.mark.slow
def test_a_bcvtb_model_with_a_radiant_floor_and_no_people_is_a_plant_as_it_is(tmp_path):
    text = re.sub(r"(?s)\nPeople,.*?;", "", IDF).replace(
        "Schedule:Constant, Room Set Point,     Any Number, 21;",
        "ExternalInterface, PtolemyServer; ExternalInterface:Schedule, Room Set Point, , 24;",
    )
    config = {"target": house(tmp_path, text), "controller": "thermostat", "season": {"days": 1}}
    outcome = ClosedLoop(load_config(config)).run()
    assert outcome.season.whole["top"].room_c.min() > 23
    assert outcome.season.whole["living"].presence.all()
    assert "BCVTB schedules and variables keep their initial values" in outcome.summary["notes"][0]


def test_check_warns_when_the_models_own_plant_holds_the_flow_back(tmp_path, model):
    model["Schedule:Constant"]["Supply Temperature"]["hourly_value"] = 12
    warnings = check(house(tmp_path, model, "a.epJSON", season={"days": 1})).warnings
    assert "The flow was not the one commanded in 24 of 48 steps" in warnings[0]
    assert "does not warm the room" in warnings[1]


@pytest.mark.parametrize("runtime", ["fmpy", "pyfmi"])
def test_a_fatal_error_in_mid_run_comes_in_energyplus_own_words(tmp_path, runtime, monkeypatch):
    pytest.importorskip(runtime)
    halt = """
    EnergyManagementSystem:Program, Halt, IF DayOfMonth == 2, SET x = @FatalHaltEp 4711, ENDIF;
    EnergyManagementSystem:ProgramCallingManager, Halting, BeginTimestepBeforePredictor, Halt;
    """
    mine = simulator(house(tmp_path, IDF + halt))
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    with pytest.raises(RunError, match=r"(?s)EnergyPlus stopped.*\*\*  Fatal  \*\* .*4711"):
        follow(mine, PLAN * 2, runtime)
    assert not list(scratch.iterdir())
    assert follow(mine, PLAN, runtime).heating.tolist() == PLAN  # the process is unharmed


@pytest.mark.slow
def test_a_mode_that_forces_hourly_steps_is_switched_off_for_shorter_ones(tmp_path):
    mine = simulator(house(tmp_path, IDF + "PerformancePrecisionTradeoffs, No, ScriptF, Mode01;"))
    assert_same_plant(mine, simulator())
    assert "Mode01 of PerformancePrecisionTradeoffs forces zone steps of an hour" in str(
        mine.layout.notes
    )


OLD = IDF.replace("25.2;", "8.4;").replace("Ground Slab, ground, ,", "Ground Slab, ground,")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("! Zone, in a comment;", "has no Zone object"),
        (b"\x89PNG\0\0;Zone,", "is not text"),
        ("##include a.idf\n" + IDF, "Run EPMacro"),
        ('{"Zone": {"a": {}},}', "line 1: not JSON"),
        ('{"Zone": {"a": 1}}', "Zone: epJSON takes named objects"),
        ('{"a":' * 100_000, "nested too deeply"),
        (OLD, r"EnergyPlus 25\.2\.0 cannot run.*for EnergyPlus 8\.4.*IDFVersionUpdater"),
        (IDF.replace("25.2;", "31.1; Novelty, 1;"), r"25\.2\.0.*31\.1.*GOTL_ENERGYPLUS"),
        (IDF.replace("Wall, Outer Wall", "Wall, Missing"), r"cannot run.*Severe.*MISSING"),
        (IDF + "Schedule:File, A, , absent.csv, 1, 0;", "Put absent.csv beside the model"),
    ],
    ids=range(11),
)
def test_a_model_that_cannot_run_is_refused_with_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"(?s)mine\.idf: .*{message}"):
        simulator(house(tmp_path, content))


@pytest.mark.parametrize(
    ("zone", "without", "message"),
    [
        ("livng", [], "Did you mean 'living'.*ground, living, top"),
        ("top", ["top"], "These zones have such heating: ground, living"),
        ("top", ["top", "ground", "living"], "no zone has a hot water floor"),
    ],
)
def test_a_wrong_zone_gets_the_list_of_zones(tmp_path, model, zone, without, message):
    for storey in without:
        del model[UNIT][f"{storey} floor heating"]
    with pytest.raises(InputError, match=message):
        simulator(house(tmp_path, model, "a.epJSON", zone=zone))


@pytest.mark.slow
def test_the_outside_model_gets_the_flow_that_the_mpc_chose(outside_data):
    target = {
        "idf": outside_data / "buildings" / "radiant_residential_building.epJSON",
        "weather": "alpine-foreland",
        "zone": "FirstFloor:LivingRoom",
    }
    config = {"target": target, "predictor": "target", "season": {"days": 3}}
    outcome = ClosedLoop(load_config(config)).run()
    decided = outcome.decided[target["zone"]]
    delivered = outcome.season.whole[target["zone"]]["heating"].to_numpy()
    steps = [step for step in decided.plans if decided.decided_by[step] == "mpc"]
    chosen = [decided.plans[step].heating[0] for step in steps]
    assert set(chosen) == {0, 1}
    assert delivered[steps].tolist() == chosen


def test_a_zone_called_house_keeps_its_name_and_its_heat_apart_from_the_whole_houses(tmp_path):
    mine = house(tmp_path, re.sub(r"\btop\b", "house", IDF))
    settings = {"mpc.zones": "all", "comfort.zones": {"house": {"setpoint_c": 23}}}
    result = gotl.run({"target": mine}, controller="thermostat", days=1, settings=settings)
    rows = result.timeseries
    parts = rows[["heat_kwh", "ground_heat_kwh", "house_zone_heat_kwh"]]
    assert rows.house_heat_kwh.tolist() == pytest.approx(parts.sum(axis=1).tolist())
    assert parts.sum().iloc[-1] == pytest.approx(result.summary["zones"]["house"]["heat_kwh"])
    assert set(rows.house_setpoint_c) == {23}
