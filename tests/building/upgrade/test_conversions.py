"""Objects whose structure changed, against what EnergyPlus's transition rules make of them."""

from pathlib import Path

import pytest

from gotl.building.output_names import current_name
from gotl.building.upgrade import upgrade
from gotl.building.upgrade.idf import parse_idf
from gotl.building.upgrade.schemas import schema_of
from gotl.core.errors import InputError


def upgraded(text, version=(9, 1)):
    return upgrade(parse_idf(text, schema_of(version)), version, Path("old.idf"))[0]


def only(model, kind):
    [fields] = model[kind].values()
    return fields


def test_a_heated_floor_is_split_into_its_layers_its_pipes_and_a_design():
    model = upgraded("""
        Construction:InternalSource, Slab, 1, 2, 1, 0.15, Concrete, Screed, Tiles;
        ZoneHVAC:LowTemperatureRadiant:VariableFlow, Coil, On, Room, Floor, 0.012, 100,
          OperativeTemperature, HeatingDesignCapacity, autosize, , , 1e-4, In, Out, 2, Wish;
    """)
    assert list(model["Construction"]["Slab"].values()) == ["Concrete", "Screed", "Tiles"]
    pipes = only(model, "ConstructionProperty:InternalHeatSource")
    assert (pipes["construction_name"], pipes["tube_spacing"]) == ("Slab", 0.15)
    assert pipes["thermal_source_present_after_layer_number"] == 1
    unit = only(model, "ZoneHVAC:LowTemperatureRadiant:VariableFlow")
    design = model["ZoneHVAC:LowTemperatureRadiant:VariableFlow:Design"][unit["design_object"]]
    assert (unit["hydronic_tubing_length"], unit["maximum_hot_water_flow"]) == (100, 1e-4)
    assert design["hydronic_tubing_inside_diameter"] == 0.012
    assert design["heating_control_temperature_schedule_name"] == "Wish"


def test_an_uncontrolled_terminal_gets_an_inlet_node_and_a_distribution_unit():
    model = upgraded("""
        AirTerminal:SingleDuct:Uncontrolled, Vent, On, Supply, autosize;
        AirLoopHVAC:ZoneSplitter, Split, Fan Outlet, SUPPLY;
        ZoneHVAC:EquipmentList, List, SequentialLoad, AirTerminal:SingleDuct:Uncontrolled, Vent,
          1, 1, , 0.4;
    """)
    terminal = only(model, "AirTerminal:SingleDuct:ConstantVolume:NoReheat")
    [outlet] = only(model, "AirLoopHVAC:ZoneSplitter")["nodes"]
    assert outlet["outlet_node_name"] == terminal["air_inlet_node_name"] != "Supply"
    [entry] = only(model, "ZoneHVAC:EquipmentList")["equipment"]
    unit = model[entry["zone_equipment_object_type"]][entry["zone_equipment_name"]]
    assert unit["air_distribution_unit_outlet_node_name"] == terminal["air_outlet_node_name"]
    share = entry["zone_equipment_sequential_heating_fraction_schedule_name"]
    assert model["Schedule:Constant"][share]["hourly_value"] == 0.4


def test_an_airflow_network_reaches_the_terminals_new_inlet():
    model = upgraded("""
        AirTerminal:SingleDuct:Uncontrolled, Vent, On, Supply, autosize;
        AirflowNetwork:Distribution:Node, Register, Supply, Other, 3;
        AirflowNetwork:Distribution:Linkage, Link, Trunk, Register, Duct;
    """)
    first, second = model["AirflowNetwork:Distribution:Linkage"].values()
    assert (first["node_1_name"], second["node_2_name"]) == ("Trunk", "Register")
    between = model["AirflowNetwork:Distribution:Node"][first["node_2_name"]]
    assert first["node_2_name"] == second["node_1_name"]
    assert between["component_name_or_node_name"] == "Supply ATInlet"


def test_heat_recovery_keeps_its_effectiveness_at_part_flow():
    model = upgraded("HeatExchanger:AirToAir:SensibleAndLatent, X, On, 1, 0.7, 0.5, 0.77, 0.5;")
    exchanger = only(model, "HeatExchanger:AirToAir:SensibleAndLatent")
    table = model["Table:Lookup"][
        exchanger["sensible_effectiveness_of_heating_air_flow_curve_name"]
    ]
    assert [one["output_value"] for one in table["values"]] == pytest.approx([1.1, 1])
    assert len(model["Table:Lookup"]) == 1  # the others do not depend on the flow


def test_a_heat_pumps_coefficients_become_curves():
    model = upgraded("""
        HeatPump:WaterToWater:EquationFit:Heating, Pump, A, B, C, D, 1e-3, 1e-3, 9000, 2000,
          1, 2, 3, 4, 5, 6, 7, 8, 9, 10;
    """)
    pump = only(model, "HeatPump:WaterToWater:EquationFit:Heating")
    power = model["Curve:QuadLinear"][pump["heating_compressor_power_curve_name"]]
    assert [power[key] for key in power if key.startswith("coefficient")] == [6, 7, 8, 9, 10]


def test_a_table_of_points_becomes_a_grid_whose_last_axis_runs_fastest():
    model = upgraded("""
        Table:TwoIndependentVariables, T, BiQuadratic, LinearInterpolationOfTable, , , , , , ,
          , , , 2, , 1, 5, 15, 0, 5, 5, 1, 3, 13, 0, 3, 3;
    """)
    table = model["Table:Lookup"]["T"]
    assert [one["output_value"] for one in table["values"]] == [3, 5, 13, 15]
    assert table["normalization_divisor"] == 2


def test_a_blank_field_keeps_the_default_of_its_own_version():
    assert only(upgraded("CoolingTower:SingleSpeed, T;"), "CoolingTower:SingleSpeed") == {
        "cell_control": "MinimalCell"
    }


def test_erl_keeps_its_sensors_actuators_and_functions():
    model = upgraded("""
        EnergyManagementSystem:Sensor, gas, , Heating:Gas;
        EnergyManagementSystem:Actuator, lamp, Lamp, Lights, Electric Power Level;
        EnergyManagementSystem:Program, P, SET cp = @CpAirFnWTdb w t;
    """)
    assert all(new in str(model) for new in ("Heating:NaturalGas", "Electricity Rate", "FnW w'"))


def test_a_variable_that_the_model_defines_keeps_its_name():
    own = {"EnergyManagementSystem:OutputVariable": {"Sauna Electric Power": {}}}
    assert current_name("Sauna Electric Power", own) == "Sauna Electric Power"
    assert current_name("Pump Electric Power", own) == "Pump Electricity Rate"


@pytest.mark.parametrize(
    ("text", "version", "message"),
    [
        ("Table:OneIndependentVariable, T, Linear, EvaluateCurveToLimits;", (9, 1), "fits a curve"),
        ("Construction:AirBoundary, T, InteriorWindow;", (9, 2), "solar_and_daylighting_method"),
    ],
)
def test_what_has_no_successor_is_refused_by_name(text, version, message):
    with pytest.raises(InputError, match=f"'T': .*{message}"):
        upgraded(text, version)
