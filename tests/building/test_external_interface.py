"""Models made for BCVTB and for EnergyPlusToFMU."""

import contextlib
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu

from building.driving import follow, simulator
from building.energyplus_alone import daily_schedule, report
from gotl.building.export import export_fmu
from gotl.config.dates import SeasonSettings
from gotl.config.houses import load_house
from gotl.core.actuators import Commands
from gotl.core.errors import InputError
from gotl.readers.weather.shipped import epw_file
from gotl.studies.check import check

BOX = Path(__file__).with_name("box.idf").read_text()
LAMP = """
EnergyManagementSystem:Actuator, lamp_w, Lamp, Lights, Electricity Rate;
EnergyManagementSystem:Program, Dim, SET lamp_w = 100 * Dimmer;
EnergyManagementSystem:ProgramCallingManager, Dimming, BeginZoneTimestepBeforeInitHeatBalance, Dim;
"""
BCVTB = """
ExternalInterface, PtolemyServer;
ExternalInterface:Schedule, Set Point, Temperature, 20;
ExternalInterface:Actuator, oven_w, Oven, ElectricEquipment, Electricity Rate;
ExternalInterface:Variable, Dimmer, 1;
"""
VARIABLES = """<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE BCVTB-variables SYSTEM "variables.dtd">
<BCVTB-variables>
  <!-- Geändert -->
  <variable source="Ptolemy"><EnergyPlus schedule="Set Point"/></variable>
  <variable source="Ptolemy"><EnergyPlus actuator="oven_w"/></variable>
  <variable source="Ptolemy"><EnergyPlus variable="Dimmer"/></variable>
  <variable source="EnergyPlus">
    <EnergyPlus name="ROOM" type="Zone Mean Air Temperature"/>
  </variable>
  <variable source="EnergyPlus">
    <EnergyPlus name="ROOM" type="Zone Air System Sensible Heating Energy"/>
  </variable>
  <variable source="EnergyPlus">
    <EnergyPlus name="Environment" type="Site Outdoor Air Drybulb Temperature"/>
  </variable>
</BCVTB-variables>
"""
TO_FMU = """
ExternalInterface, FunctionalMockupUnitExport;
@To:Schedule, Set Point, Temperature, TSet, 20;
@To:Actuator, oven_w, Oven, ElectricEquipment, Electricity Rate, QOven, 0;
@To:Variable, Dimmer, yLamp, 1;
@From:Variable, Room, Zone Mean Air Temperature, TRoom;
@From:Variable, Room, Zone Air System Sensible Heating Energy, EHeat;
@From:Variable, Environment, Site Outdoor Air Drybulb Temperature, TOut;
""".replace("@", "ExternalInterface:FunctionalMockupUnitExport:")
REPORTED = (
    "ROOM:Zone Mean Air Temperature",
    "ROOM:Zone Air System Sensible Heating Energy",
    "Environment:Site Outdoor Air Drybulb Temperature",
)
# Set point, oven and dimmer, hour by hour. The first day has the initial values, as warm-up does.
DAY = np.random.default_rng(1).integers([17, 0, 0], [25, 900, 4], (24, 3))
INPUTS = np.repeat(np.vstack([np.tile([20, 0, 1], (24, 1)), DAY]), 4, axis=0)


def house(folder, interface, variables=None):
    (folder / "box.idf").write_text(BOX + LAMP + interface)
    if variables:
        (folder / "variables.cfg").write_text(variables, encoding="latin-1")
    return load_house({"idf": "box.idf", "weather": "washington-dc"}, folder)


def export(folder, interface, variables=None):
    return export_fmu(house(folder, interface, variables), folder / "box.fmu", SeasonSettings())


def simulate(fmu, names, start_s):
    signals = np.zeros(len(INPUTS), [(name, float) for name in ("time", *names)])
    signals["time"] = start_s + 900 * np.arange(len(INPUTS))
    for name, values in zip(names, INPUTS.T, strict=True):
        signals[name] = values
    stop_s = start_s + 900 * len(INPUTS)
    return fmpy.simulate_fmu(str(fmu), start_time=start_s, stop_time=stop_s, input=signals)[1:]


def alone(folder, run_period):
    """The same inputs as plain schedules, which change on 6 January."""

    def schedule(model):
        del model["Schedule:Constant"]["Set Point"]
        model["RunPeriod"]["Two days"] |= run_period
        model["ElectricEquipment"]["Oven"] |= {"schedule_name": "oven", "design_level": 1}
        model["Lights"]["Lamp"]["schedule_name"] = "dimmer"
        model["Schedule:Compact"] = {}
        for name, usual, day in zip(("Set Point", "oven", "dimmer"), INPUTS[0], DAY.T, strict=True):
            before = [{"field": "Through: 1/5"}, *daily_schedule([usual])["data"][1:]]
            model["Schedule:Compact"][name] = {"data": before + daily_schedule(day)["data"]}

    (folder / "plain.idf").write_text(BOX + "Schedule:Constant, Set Point, , 20;")
    names = [name.partition(":")[2] for name in REPORTED]
    table, _ = report(folder / "plain.idf", epw_file("washington-dc"), names, schedule)
    return table[list(REPORTED)]


@pytest.mark.slow
def test_a_bcvtb_model_keeps_its_names_and_runs_as_it_would_alone(tmp_path):
    fmu = export(tmp_path, BCVTB, VARIABLES)
    assert validate_fmu(str(fmu)) == []
    result = simulate(fmu, ("Set Point", "oven_w", "Dimmer"), 0)
    assert result.dtype.names[1:] == REPORTED
    # The FMU can run two days longer, and the sun's path is a mean over the run.
    for name, expected in alone(tmp_path, {"end_day_of_month": 8}).items():
        assert result[name] == pytest.approx(expected[: len(INPUTS)].to_numpy(), rel=1e-6, abs=1e-6)


@pytest.mark.slow
def test_a_model_whose_mode_forces_hourly_steps_runs_as_it_would_alone(tmp_path):
    fast = "PerformancePrecisionTradeoffs, No, ScriptF, Mode01;"
    result = fmpy.simulate_fmu(str(export(tmp_path, BCVTB + fast, VARIABLES)))[1:]
    (tmp_path / "plain.idf").write_text(BOX + fast + "Schedule:Constant, Set Point, , 20;")
    names = [name.partition(":")[2] for name in REPORTED]

    def longer(model):
        model["RunPeriod"]["Two days"]["end_day_of_month"] = 8

    table, _ = report(tmp_path / "plain.idf", epw_file("washington-dc"), names, longer)
    for name in REPORTED:
        assert result[name] == pytest.approx(table[name][:48].to_numpy(), rel=1e-6, abs=1e-6)


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    return export(tmp_path_factory.mktemp("to-fmu"), TO_FMU)


def test_an_energyplustofmu_model_keeps_its_names_and_counts_from_1_january(exported, tmp_path):
    assert validate_fmu(str(exported)) == []
    result = simulate(exported, ("TSet", "QOven", "yLamp"), 4 * 86400)
    table = alone(tmp_path, {"begin_day_of_month": 1, "end_day_of_month": 31})
    for name, column in zip(("TRoom", "EHeat", "TOut"), REPORTED, strict=True):
        expected = table[column].to_numpy()[4 * 96 : 6 * 96]
        assert result[name] == pytest.approx(expected, rel=1e-6, abs=1e-6)
    units = {v.name: v.unit for v in fmpy.read_model_description(exported).modelVariables}
    assert (units["TSet"], units["TRoom"], units["EHeat"]) == ("degC", "degC", "J")


def test_the_exported_fmu_can_be_controlled_through_a_signal_map(exported):
    signals = {"room": "TRoom", "outdoor": "TOut", "heating": {"name": "TSet", "values": [15, 23]}}
    keys = {"fmu": exported, "signals": signals, "outputs": "means", "start_time": "calendar"}
    table = follow(simulator(keys, SeasonSettings(start="01-02", days=1)), [1] * 4 + [0] * 4)
    assert table.room_c[3] == pytest.approx(23, abs=0.01)
    assert table.room_c[7] < 20


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """People are in from Monday to Friday, and 5 January is a Tuesday."""
    weekdays = """
    Schedule:Compact, Work, , Through: 12/31, For: Weekdays, Until: 24:00, 1,
      For: AllOtherDays, Until: 24:00, 0;
    ExternalInterface:FunctionalMockupUnitExport:From:Variable, Work, Schedule Value, People;
    """
    folder = tmp_path_factory.mktemp("office")
    fmu = export_fmu(
        house(folder, TO_FMU + weekdays), folder / "a.fmu", SeasonSettings(end="01-20")
    )
    signals = {
        "room": "TRoom",
        "presence": "People",
        "heating": {"name": "TSet", "values": [15, 23]},
    }
    return {"fmu": fmu, "signals": signals, "outputs": "means"}


@pytest.mark.parametrize(
    ("keys", "start", "first"),
    [
        ({}, None, 1),
        ({}, "01-04", 4),
        ({"start_time": "calendar"}, "01-04", 4),
        ({"start_time": "2d"}, None, 3),
        ({"warm_up": "12h"}, None, 2),
    ],
)
def test_a_mapped_export_has_the_weekdays_of_its_season(office, keys, start, first):
    mapped = simulator(office | keys, SeasonSettings(start=start), 60)
    season = mapped.layout.season
    assert (season.start.day, season.days) == (first, 21 - first)
    at_work = [(season.start.weekday() + day) % 7 < 5 for day in range(7)]
    assert follow(mapped, [1] * 7 * 24).presence[12::24].tolist() == at_work


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        ({"year": 2009}, "Thursday 1 January 2009, but the FMU is then at Friday 1 January 2010"),
        ({"start": "11-01"}, "covers Friday 1 January 2010 to Wednesday 20 January 2010"),
    ],
)
def test_a_season_that_cannot_agree_with_the_export_is_refused(office, dates, message):
    with pytest.raises(InputError, match=message):
        simulator(office, SeasonSettings(**dates))


def test_a_model_with_no_radiant_floor_is_checked_for_export_and_refused_as_a_plant(tmp_path):
    box = house(tmp_path, BCVTB, VARIABLES)
    assert list(check(box).signals.index) == ["Set Point", "oven_w", "Dimmer", *REPORTED]
    with pytest.raises(InputError, match=r"model is made for BCVTB.*gotl export-fmu"):
        simulator(box)


@pytest.mark.slow
def test_with_a_zone_it_is_a_plant_whose_interface_keeps_its_initial_values(tmp_path):
    box = house(tmp_path, TO_FMU).model_copy(update={"zone": "room"})
    plant = simulator(box, SeasonSettings(start="01-05", days=1))
    with contextlib.closing(plant.start("fmpy")) as running:
        readings = [running.step(Commands({})) for _ in range(4)]
    assert readings[-1].zone(plant.layout.zones[0].name)["room_c"] == pytest.approx(20, abs=0.01)


@pytest.mark.parametrize(
    ("interface", "variables", "message"),
    [
        (BCVTB, None, "has no variables.cfg beside it"),
        (BCVTB, VARIABLES.replace('"Set Point"', '"SetPoint"'), "Did you mean 'Set Point'"),
        (BCVTB, VARIABLES[:-20], r"variables\.cfg: the file is not XML"),
        (BCVTB, "<!DOCTYPE a [<!ENTITY b 'c'>]><a/>", "XML entities"),
        (BCVTB, VARIABLES.replace("Mean Air", "Mean Ar"), "mean 'Zone Mean Air Temperature'"),
        (BCVTB, VARIABLES.replace('"ROOM"', '"RUM"'), "for 'RUM'. Did you mean 'ROOM'"),
        (TO_FMU.replace("TOut", "TRoom"), None, "a name of its own; found 'TRoom'"),
        ("ExternalInterface:FunctionalMockupUnitImport, a.fmu, 15, 0;", None, "imports an FMU"),
    ],
    ids=range(8),
)
def test_a_broken_interface_is_refused_with_the_cause(tmp_path, interface, variables, message):
    with pytest.raises(InputError, match=message):
        export(tmp_path, interface, variables)
    assert not (tmp_path / "box.fmu").exists()
