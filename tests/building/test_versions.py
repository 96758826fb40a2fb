"""Models of other EnergyPlus versions, and those that cannot run."""

import json
import zipfile
from pathlib import Path

import fmpy
import pandas as pd
import pytest

from building.energyplus_alone import daily_schedule, report
from gotl.building.export import export_fmu
from gotl.building.model import idf_objects
from gotl.building.scheduled_vrf import drive_by_program
from gotl.building.versions import read_model
from gotl.config.dates import SeasonSettings
from gotl.config.houses import load_house
from gotl.core.errors import InputError
from gotl.readers.weather.shipped import epw_file
from gotl.studies.check import check

BOX = Path(__file__).with_name("box.idf").read_text() + "Schedule:Constant, Set Point, , 20;"
SHADE = "WindowMaterial:Shade, Blind, 0.1, 0.6, 0.1, 0.6, 0.9, 0, 0.003, 0.1;"
# One room with a blind, as each version has it. Fields came and went in the middle of objects.
NEW = (
    BOX
    + SHADE
    + """
WindowShadingControl, Sunny, Room, 1, ExteriorShade, , OnIfHighSolarOnWindow, , 100, No, No,
  Blind, , , , , Sequential, Pane;
OtherEquipment, Stove, Propane, Room, Always, Watts/Area, , 7;
"""
)
OLD = (
    BOX.replace("25.2;", "8.9;")
    .replace("1, 5, , 1, 6, , Tuesday", "1, 5, 1, 6, Tuesday")
    .replace("Room, , ", "Room, ")
    .replace("Glazing, South, ,", "Glazing, South, Sunny, ,")
    .replace("UpperLeftCorner, Counterclockwise, World", "ULC, CCW, Absolute")
    + SHADE
    + """
WindowProperty:ShadingControl, Sunny, ExteriorShade, , OnIfHighSolarOnWindow, , 100, No, No, Blind;
OtherEquipment, Stove, PropaneGas, Room, Always, Watts/Area, , 7;
"""
)
INTERFACE = """
ExternalInterface, FunctionalMockupUnitExport;
@From:Variable, Lamp, Lights Electric Power, PLamp;
""".replace("@", "ExternalInterface:FunctionalMockupUnitExport:")


def written(folder, text, name="mine.idf"):
    (folder / name).write_text(text)
    return folder / name


def house(path, **keys):
    return load_house({"idf": path, "weather": "washington-dc"} | keys)


def test_an_old_model_runs_as_its_twin_for_this_version_does_and_its_file_is_kept(tmp_path):
    variables = ["Zone Mean Air Temperature", "Zone Air System Sensible Heating Energy"]
    old, new = (
        report(written(tmp_path, text, name), epw_file("washington-dc"), variables)[0]
        for name, text in (("old.idf", OLD), ("new.idf", NEW))
    )
    pd.testing.assert_frame_equal(old, new, check_exact=True)
    assert (tmp_path / "old.idf").read_text() == OLD


def test_the_notes_say_what_changed(tmp_path):
    read_model(written(tmp_path, OLD), notes := [])
    assert notes[0] == "The model is for EnergyPlus 8.9, and was upgraded to 25.2 in memory."
    assert "OtherEquipment: PropaneGas is now Propane." in notes
    assert "Lights: watts_per" not in str(notes)  # the model does not use it


def test_an_old_epjson_is_upgraded_too(tmp_path):
    model = {
        "Version": {"Version 1": {"version_identifier": "9.1"}},
        "Zone": {"Room": {}},
        "Lights": {"Lamp": {"zone_or_zonelist_name": "Room", "watts_per_zone_floor_area": 3}},
    }
    lamp = read_model(written(tmp_path, json.dumps(model), "mine.epJSON"))["Lights"]["Lamp"]
    assert lamp == {
        "zone_or_zonelist_or_space_or_spacelist_name": "Room",
        "watts_per_floor_area": 3,
    }


def test_a_model_that_was_edited_for_this_version_but_kept_its_version_line_is_read(tmp_path):
    model = read_model(written(tmp_path, NEW.replace("25.2;", "9.4;")))
    assert model["Wall:Exterior"]["South"]["azimuth_angle"] == 180


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OLD.replace("8.9;", "8.4;"), r"8\.4.*from 8\.9 on.*energyplus\.net/downloads"),
        (OLD.replace("Rough, 0.12", "Rough, thick"), r"8\.9.*Material 'Timber'.*'thick'"),
        (OLD.replace("PropaneGas", "Peat"), "OtherEquipment 'Stove': found 'Peat' in fuel_type"),
        (NEW + "PythonPlugin:Instance, A, No, module, Class;", "PythonPlugin:Instance.*in EMS"),
        (OLD.replace("Rough, 0.12", "Rough, =$d") + "parametric:Logic, A;", "ParametricPrepro"),
    ],
    ids=range(5),
)
def test_what_cannot_be_converted_or_run_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"(?s)mine\.idf: .*{message}"):
        read_model(written(tmp_path, text))


@pytest.mark.slow
def test_a_scheduled_refrigerant_system_gets_its_mode_from_a_program(tmp_path):
    """A schedule of 9 stands in for the system's mode, and so shows where the program lets go."""

    def with_system(model):
        system = {
            "master_thermostat_priority_control_type": "Scheduled",
            "thermostat_priority_schedule_name": "Wish",
            "minimum_condenser_inlet_node_temperature_in_heating_mode": -40,
            "minimum_condenser_inlet_node_temperature_in_cooling_mode": 30,
        }
        model["AirConditioner:VariableRefrigerantFlow"] = {"Unit": system}
        assert "EMS program sets its mode" in drive_by_program(model)[0]
        del model["AirConditioner:VariableRefrigerantFlow"]
        [actuator] = model["EnergyManagementSystem:Actuator"].values()
        actuator["actuated_component_type"] = "Schedule:Constant"
        actuator["actuated_component_control_type"] = "Schedule Value"
        model["Schedule:Constant"]["Unit"] = {"hourly_value": 9}
        model["Schedule:Compact"] = {"Wish": daily_schedule([0, 1, 2])}

    path, weather = written(tmp_path, BOX), epw_file("washington-dc")
    table, _ = report(path, weather, ["Schedule Value"], with_system)
    assert table["UNIT:Schedule Value"].tolist()[16:96:32] == [2, 9, 0]  # too cold to cool


@pytest.fixture
def packed(tmp_path):
    """The files that EnergyPlusToFMU packs. The binary is text, so nothing could start it."""
    with zipfile.ZipFile(tmp_path / "box.fmu", "w") as archive:
        description = '<fmiModelDescription fmiVersion="1.0" generationTool="idf-to-fmu-export"/>'
        archive.writestr("modelDescription.xml", description)
        archive.writestr("binaries/linux64/box.so", "text")
        archive.writestr("resources/box.idf", OLD + INTERFACE)
        archive.writestr("resources/site.epw", "")
    return tmp_path / "box.fmu"


def test_an_fmu_from_energyplustofmu_is_not_started_and_its_model_is_offered(packed):
    mapped = load_house({"fmu": packed, "signals": {"room": "T", "heating": "Q"}})
    with pytest.raises(InputError, match=r"own installation.*`idf: box\.fmu`.*site\.epw"):
        check(mapped)


@pytest.mark.slow
def test_the_model_inside_it_exports_with_its_names_for_variables_that_were_renamed(packed):
    fmu = export_fmu(house(packed), packed.with_name("ours.fmu"), SeasonSettings(days=1))
    assert fmpy.simulate_fmu(str(fmu), stop_time=3600)["PLamp"][-1] == pytest.approx(100)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["schedule", "actuator", "apartments"])
def test_real_old_models_export_with_their_own_names(outside_data, tmp_path, name):
    [path] = (outside_data / "old-models" / name).glob("*.idf")
    fmu = export_fmu(house(path), tmp_path / "a.fmu", SeasonSettings(days=1))
    places = {"FROM:VARIABLE": 2, "TO:SCHEDULE": 2, "TO:ACTUATOR": 4, "TO:VARIABLE": 1}
    names = {
        cells[places[kind.partition("EXPORT:")[2]]]
        for kind, cells in idf_objects(path.read_text("latin-1"))
        if "UNITEXPORT:" in kind
    }
    assert {v.name for v in fmpy.read_model_description(fmu).modelVariables} == names
