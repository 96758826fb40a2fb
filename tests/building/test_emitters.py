"""Zones that a set point heats, against EnergyPlus alone."""

import contextlib

import pandas as pd
import pytest

import gotl
from building import reference, rooms
from building.test_user_model import IDF
from gotl.building.emitters import heating_units
from gotl.building.versions import read_model
from gotl.config.loading import load_config
from gotl.core.actuators import SETPOINT, Commands
from gotl.simulation.scenario import Scenario

slow = pytest.mark.slow


def scenario(target):
    return Scenario(load_config({"target": target}))


def send(scenario, commands, zone=None):
    """A row for each step: the reading at its end. A command of None leaves the zone alone."""
    main = scenario.zones[0]
    name = SETPOINT.name if main.has_thermostat else "heating"
    with contextlib.closing(scenario._simulator.start("auto")) as plant:
        readings = [
            plant.step(Commands({} if value is None else {main.name: {name: value}}))
            for value in commands
        ]
    return pd.DataFrame([one.zone(zone or main.name) | one.house() for one in readings])


@pytest.mark.parametrize(
    "kind", [rooms.KINDS[0], *(pytest.param(kind, marks=slow) for kind in rooms.KINDS[1:])]
)
def test_a_command_does_what_the_same_schedule_does_in_energyplus_alone(tmp_path, kind):
    target = rooms.house(tmp_path, kind, days=1, record=reference.AIR)
    ours = scenario(target)
    assert ours.layout.facts["Heated by"] == kind
    table = send(ours, [None] * 20 + [22.0] * 8 + [None] * 20)

    program = """
    EnergyManagementSystem:Actuator, Wish, Set Point, Schedule:Compact, Schedule Value;
    EnergyManagementSystem:Program, Raise, SET Wish = Null,
      IF WarmupFlag == 0 && Hour >= 10 && Hour < 14, SET Wish = 22, ENDIF,
      IF Hour == 14, SET Wish = 20, ENDIF;
    EnergyManagementSystem:ProgramCallingManager, Early, BeginZoneTimestepBeforeInitHeatBalance,
      Raise;
    """
    (tmp_path / "alone").mkdir()
    theirs = reference.alone(rooms.house(tmp_path / "alone", kind, program), ours.layout.season)
    column = f"ROOM:{reference.AIR}"
    assert table[column].to_numpy() == pytest.approx(theirs[column].to_numpy(), abs=1e-3)
    assert table["room_c"][27] > 21 > table["room_c"][19]
    assert table["heat_kw"][20] > 1.1 * table["heat_kw"][19] > 0
    if kind != "ideal loads":  # which also conditions the air's moisture
        efficiency = 0.9 if kind == "radiant heater" else 1
        assert table["heat_kw"].sum() == pytest.approx(efficiency * table["bought_kw"].sum(), 0.02)


def test_a_command_above_the_cooling_set_point_is_capped_and_does_not_end_the_run(tmp_path):
    table = send(scenario(rooms.house(tmp_path, days=1, record=reference.AIR)), [35.0] * 6)
    assert table["room_c"].to_numpy() == pytest.approx(23, abs=0.01)
    assert table[SETPOINT.name].to_numpy() == pytest.approx(23)


@slow
def test_a_models_own_program_on_a_floors_schedule_acts_wherever_there_is_no_override(tmp_path):
    program = """
    EnergyManagementSystem:Actuator, Wish, Room Set Point, Schedule:Constant, Schedule Value;
    EnergyManagementSystem:Program, Raise, SET Wish = 25;
    EnergyManagementSystem:ProgramCallingManager, Raising, BeginTimestepBeforePredictor, Raise;
    """
    target = rooms.house(tmp_path, days=1, zone="living", record=reference.AIR)
    (tmp_path / "box.idf").write_text(IDF + program)
    ours = scenario(target)
    theirs, left_alone = reference.alone(target, ours.layout.season), send(ours, [None] * 48)
    assert theirs.min().min() > 23
    assert left_alone[theirs.columns].to_numpy() == pytest.approx(theirs.to_numpy(), abs=1e-3)
    shut = send(ours, [0.0] * 48)
    assert shut["heating"].max() == 0
    assert shut[f"TOP:{reference.AIR}"].min() > 23


@pytest.mark.parametrize(
    "name",
    [
        "QuickServiceRestaurant",
        pytest.param("WarehouseNew", marks=slow),
        pytest.param("RestaurantFastFood", marks=slow),
    ],
)
def test_a_reference_building_with_no_overrides_is_energyplus_alone(name):
    target = reference.house(name, 1, record=reference.AIR)
    assert reference.largest_difference_k(scenario(target), target) < 1e-6


@slow
def test_a_reference_buildings_fuels_are_its_hvac_meters():
    target = reference.house("QuickServiceRestaurant", 2)
    target["record"] = ["NaturalGas:HVAC", "Electricity:HVAC"]
    assert not gotl.check(target).warnings
    result = gotl.run("building", target=target)
    for fuel, meter in zip(("natural_gas", "electricity"), target["record"], strict=True):
        metered_kwh = result.timeseries[meter].sum() / 3.6e6
        assert result.summary["fuels"][fuel]["kwh"] == pytest.approx(metered_kwh)
        assert metered_kwh > 10


def test_unit_heaters_and_air_terminals_are_found_in_the_warehouse():
    units = heating_units(read_model(reference.DATA / "model/RefBldgWarehouseNew2004_Chicago.idf"))
    labels = {zone: [unit.label for unit in own] for zone, own in units.items()}
    assert labels["BULKSTORAGE"] == ["unit heater"]
    assert labels["OFFICE"] == ["air system"]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("Zone Air Temprature", "not an output variable or meter.*'Zone Air Temperature'"),
        ("Rom:Zone Air Temperature", "no 'Zone Air Temperature' for 'Rom'.*ROOM"),
    ],
)
def test_a_wrong_name_to_record_gets_the_nearest(tmp_path, entry, message):
    with pytest.raises(gotl.InputError, match=message):
        scenario(rooms.house(tmp_path, record=entry))
